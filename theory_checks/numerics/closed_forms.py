"""Holding an instrument's readings to values that are known in closed form."""

from collections.abc import Iterable

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments.jobs import Tables

# What is measured, the reading, the true value, and the relative error that is allowed.
Reading = tuple[str, float, float, float]
# For a reading that is exact but for round-off.
EXACT = 1e-11


def readings(rows: Iterable[Reading]) -> Tables:
    columns = ["instrument", "reading", "true value", "tolerance"]
    floats = [(name, *map(float, numbers)) for name, *numbers in rows]
    return {"readings": pd.DataFrame(floats, columns=columns)}


def calibrated(tables: Tables) -> Finding:
    """No true value is 0, which a dead instrument would read too."""
    table = tables["readings"]
    finding = Finding(f"{len(table)} readings agree with closed forms", tables={"readings": table})
    errors = (table["reading"] / table["true value"] - 1).abs()
    for name, rows in table.groupby("instrument", sort=False):
        worst = (errors[rows.index] / rows["tolerance"]).fillna(float("inf")).idxmax()
        row = rows.loc[worst]
        witness = f"it reads {row['reading']:.10g} for {row['true value']:.10g} ({row['run']})"
        finding.at_most(f"relative error: {name}", errors[worst], row["tolerance"], witness)
    return finding

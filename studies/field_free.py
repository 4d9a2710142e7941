"""The dendrite without a field, against an independent code (minutes)."""

from dendrite_verify.finding import Finding

from .dendrite import sweeps
from .instruments.jobs import Tables

# At t = 0.122: explicit finite differences, extrapolated to zero spacing.
REFERENCE = {"tip": 2.70, "u_mass": 1.56}
# The reference is itself extrapolated: its finest computed values are 1.1% and 1.7% from its limit.
_DISTANCE = 0.03
_RUNS: sweeps.Runs = {
    "own": {},
    "half-step": {"time.step": 3.05e-5},
    "quarter-step-finer": {"time.step": 1.525e-5, "domain.cells": [30, 30]},
}


def _assess(tables: Tables) -> Finding:
    table = tables["shapes"].groupby("run").tail(1).rename(columns={"solid area": "u_mass"})
    table = table[["run", "t", "tip", "u_mass", "unknowns"]]
    known = ", ".join(f"{name} {value}" for name, value in REFERENCE.items())
    finding = Finding(f"An independent finite-difference code, extrapolated, gives {known}.")
    for name, value in REFERENCE.items():
        distances = table[name] / value - 1
        table = table.assign(**{f"{name}, relative distance": distances})
        finding.at_most(f"{name}: distance of the finest run", abs(distances.iloc[-1]), _DISTANCE)
    finding.tables["runs"] = table
    return finding


STUDY = sweeps.study(sweeps.changed("dendrite_field_free", _RUNS), _assess)

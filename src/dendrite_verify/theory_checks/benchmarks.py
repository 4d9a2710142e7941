"""Agreement with outside benchmarks. These take minutes, so they are studies and not claims."""

from __future__ import annotations

import pandas as pd

from ..studies import convergence, pfhub, references
from ..studies.jobs import Tables
from .finding import Finding, Plot
from .ladders import BAND

# The reference is itself extrapolated: its finest computed values are 1.1% and 1.7% from its limit.
_FIELD_FREE_DISTANCE = 0.03


def check_pfhub(tables: Tables) -> Finding:
    finding = Finding(
        "The L² error at t = 8. Our orders are least-squares fits to the three finest rungs, "
        "the fewest that the benchmark allows. The fit to all rungs stands beside them."
    )
    errors, rows = tables["errors"], []
    for run, size, expected in (("P1", "h", 2), ("P2", "h", 3), ("time", "τ", 1)):
        ladder = errors[errors["run"] == run]
        inside = ladder["error"].between(*pfhub.WINDOW)
        finding.require(
            f"{run}: errors in the benchmark's range",
            inside.all() or None,
            inside.sum(),
            f"= {len(ladder)}",
        )
        whole = convergence.Rate.of(ladder[size], ladder["error"])
        order, spread = convergence.Rate(whole.sizes[-3:], whole.errors[-3:]).fit
        if run == "P2":
            finding.at_least("P2: order", order, expected - BAND)
        else:
            finding.require(
                f"{run}: order", abs(order - expected) <= BAND, order, f"{expected} ± {BAND}"
            )
        others = {
            "fit to all rungs": whole.fit[0],
            "pairwise": ", ".join(f"{each:.2f}" for each in whole.pairwise),
        }
        rows.append({"code": f"ours, {run}", "order": order, "±": spread} | others)
    rows += [{"code": name, "order": order} for name, (_, order) in references.PFHUB.items()]
    rows += [
        {"code": f"{name}, time", "order": order}
        for name, order in references.PFHUB_TIME_ORDER.items()
    ]
    in_time = errors["run"] == "time"
    ours = errors[~in_time].assign(code=lambda table: "ours, " + table["run"])[
        ["code", "h", "error"]
    ]
    finding.tables = {
        "space": pd.concat([ours, pfhub.published()], ignore_index=True),
        "time": errors[in_time].assign(code="ours, P2")[["code", "h", "τ", "error"]],
        "orders": pd.DataFrame(rows),
    }
    finding.plots = [
        Plot("space", "h", "error", "code", slopes=(2, 3)),
        Plot("time", "τ", "error", "code", slopes=(1,)),
    ]
    return finding


def check_field_free(tables: Tables) -> Finding:
    table = tables["shapes"].groupby("run").tail(1).rename(columns={"solid area": "u_mass"})
    table = table[["run", "t", "tip", "u_mass", "unknowns"]]
    known = ", ".join(f"{name} {value}" for name, value in references.FIELD_FREE.items())
    finding = Finding(f"An independent finite-difference code, extrapolated, gives {known}.")
    for name, value in references.FIELD_FREE.items():
        distances = table[name] / value - 1
        table = table.assign(**{f"{name}, relative distance": distances})
        finding.at_most(
            f"{name}: distance of the finest run", abs(distances.iloc[-1]), _FIELD_FREE_DISTANCE
        )
    finding.tables["runs"] = table
    return finding

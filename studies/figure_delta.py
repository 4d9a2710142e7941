"""The paper's second figure: the anisotropy δ (long, resumable)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .instruments import panels, sweeps
from .instruments.ladders import listed
from .instruments.remarks import VISIBLE, Remark, final_rows, rising, smoothness
from .instruments.sweeps import until

DELTAS = (0, 0.01, 0.02, 0.05, 0.065, 0.1)
# δ = 0.065 again, each time with one suspect for its ripples removed.
RIPPLES: dict[str, dict[str, Any]] = {
    "half-step": {"time.step": 3.05e-5},
    "rothe": {"scheme": "rothe"},
    "P2": {"domain.degree": 2},
}
_RUNS = {f"delta-{d}": until(0.122, 0.244, 0.366) | {"model.delta": d} for d in DELTAS} | {
    run: until(0.122, 0.244) | {"model.delta": 0.065} | own for run, own in RIPPLES.items()
}


def remarks(shapes: pd.DataFrame) -> Iterator[Remark]:
    rows = final_rows(shapes, [f"delta-{delta}" for delta in DELTAS])
    measured = (
        f"reach {listed(rows['reach'])} and solid area {listed(rows['solid area'])} as δ rises"
    )
    yield "Growth speeds up as δ decreases.", rising(-rows["reach"]), measured
    yield "The structure is smooth for δ ≤ 0.05.", *smoothness(rows.iloc[:4])
    near, beyond = rows.iloc[4], rows.iloc[5]

    def branching(row: pd.Series) -> str:
        return f"{row['side branches']:.0f} side branches, up to {row['branch length']:.2g} long"

    yield (
        "Small instabilities form at δ = 0.065.",
        near["branch length"] >= VISIBLE,
        branching(near),
    )
    more = beyond["branch length"] > near["branch length"]
    yield "They are more pronounced at δ = 0.1.", more, branching(beyond)
    finite = np.isfinite(beyond["solid area"])
    yield (
        "The scheme still gives solutions for δ > 1/15.",
        finite,
        f"δ = 0.1 ran to t = {beyond['t']:g}",
    )
    yield _ripples(shapes)


def _ripples(shapes: pd.DataFrame) -> Remark:
    """Ripples that time stepping makes refute the remark. A mesh's share leaves it open."""
    time = shapes.loc[shapes["run"] == "P2", "t"].max()
    rows = shapes[shapes["t"] == time].set_index("run").loc[["delta-0.065", *RIPPLES]]
    lengths = rows[["branch length", "wall branch length"]].max(axis=1)
    # Halving h or τ at least halves an error, and leaves a true feature as it is.
    kept = lengths.iloc[1:] > lengths.iloc[0] / 2
    agrees = bool(kept[["half-step", "rothe"]].all())
    undecided = lengths.iloc[0] < VISIBLE or (agrees and not kept["P2"])
    names = "as in the figure", "with τ/2", "with the Rothe scheme", "with P2"
    measured = ", ".join(f"{x:.2g} {name}" for x, name in zip(lengths, names, strict=True))
    remark = "The instabilities at δ = 0.065 come from the nearness of 1/15."
    return (
        remark,
        None if undecided else agrees,
        f"longest branch on either arm at t = {time:g}: {measured}",
    )


def _pictures(shapes: pd.DataFrame) -> dict[str, Any]:
    suspects = shapes[shapes["run"].isin(["delta-0.065", *RIPPLES])]
    shared = suspects.groupby("run")["t"].max().min()
    sweep = shapes[shapes["run"].str.startswith("delta")].groupby("run").tail(1)
    return {
        "panels": panels.sweep(sweep),
        "ripples": panels.sweep(suspects[suspects["t"] == shared]),
    }


STUDY = sweeps.figure(_RUNS, remarks, _pictures)

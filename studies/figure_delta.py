"""The paper's second figure: the anisotropy δ (long, resumable)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .dendrite import panels, sweeps
from .dendrite.error_bars import Shapes
from .dendrite.remarks import VISIBLE, Remark, decided, exceeds, rising, smoothness, trend
from .dendrite.sweeps import until

DELTAS = (0, 0.01, 0.02, 0.05, 0.065, 0.1)
# δ = 0.065 again, each time with one suspect for its ripples removed.
RIPPLES: dict[str, dict[str, Any]] = {
    "half-step": {"time.step": 3.05e-5},
    "rothe": {"scheme": "rothe"},
}
_SWEEP = [f"delta-{delta}" for delta in DELTAS]
_RUNS = {f"delta-{d}": until(0.122, 0.244, 0.366) | {"model.delta": d} for d in DELTAS} | {
    run: until(0.122, 0.244) | {"model.delta": 0.065} | own for run, own in RIPPLES.items()
}


def growth(rows: Shapes) -> tuple[bool | None, str]:
    """Whether it slows as δ rises. The paper names no measure, so either one can bear it out."""
    reach, area = rows["reach"], rows["solid area"]
    both = rising(-reach), rising(-area)
    measured = f"reach {trend(reach)} and solid area {trend(area)} as δ rises"
    return decided(any(both), both == (False, False)), measured


def remarks(shapes: Shapes) -> Iterator[Remark]:
    rows = shapes.at(_SWEEP)
    yield "Growth speeds up as δ decreases.", *growth(rows)
    yield "The structure is smooth for δ ≤ 0.05.", *smoothness(shapes.at(_SWEEP[:4]))
    lengths = rows["branch length"]
    near = lengths[4]
    yield "Small instabilities form at δ = 0.065.", exceeds(near, VISIBLE), f"branch length {near}"
    measured = f"branch length {trend(lengths[4:])}"
    yield "They are more pronounced at δ = 0.1.", rising(lengths[4:]), measured
    ran = np.isfinite(rows["solid area"].values[5])
    measured = f"δ = 0.1 {'ran to' if ran else 'broke down before'} t = {rows.own['t'].iloc[5]:g}"
    yield "The scheme still gives solutions for δ > 1/15.", ran, measured
    yield _ripples(shapes)


def _ripples(shapes: Shapes) -> Remark:
    """Ripples that time stepping makes refute the remark. No run can show that 1/15 makes them."""
    time = shapes.at(["rothe"]).own["t"].iloc[0]
    rows = shapes.at(["delta-0.065", *RIPPLES], time)
    arm = max(("branch length", "wall branch length"), key=lambda name: rows[name].values[0])
    own, others = rows[arm][0], rows[arm].values[1:]
    # An instability of the time step would all but vanish.
    vanish = own.above(VISIBLE).all() and (others < own.values / 4).any()
    return (
        "The instabilities at δ = 0.065 come from the nearness of 1/15.",
        decided(False, vanish),
        f"{arm} at t = {time:g}: {own}; {others[0]:.2g} with τ/2, "
        f"and {others[1]:.2g} with the Rothe scheme",
    )


def _pictures(shapes: pd.DataFrame) -> dict[str, Any]:
    suspects = shapes[shapes["run"].isin(["delta-0.065", *RIPPLES])]
    shared = suspects.groupby("run")["t"].max().min()
    sweep = shapes[shapes["run"].str.startswith("delta")].groupby("run").tail(1)
    return {
        "panels": panels.sweep(sweep),
        "ripples": panels.sweep(suspects[suspects["t"] == shared]),
    }


STUDY = sweeps.figure(_RUNS, remarks, _pictures, unbarred=RIPPLES)

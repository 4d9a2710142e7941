"""The paper's remarks on its figures, each set beside our measurement.

These are observations at one resolution, so they agree, disagree or are undecided: no verdicts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from ..studies.dendrites import BETAS, DELTAS, MUS, RIPPLES

# The least radius of a round shape is above 0.8 of its greatest, and a dendrite's is below a half.
_ROUND, _DENDRITIC = 0.8, 0.5
# A dent shallower than one finest cell would not show in a picture; four cells make a branch.
_VISIBLE, _BRANCH = 1 / 64, 4 / 64

Remark = tuple[str, bool | None, str]


def _listed(values: Sequence[float] | pd.Series) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


def _rising(values: pd.Series) -> bool | None:
    """True if the values rise throughout, False if they fall throughout, and otherwise None."""
    changes = np.diff(values)
    return True if (changes > 0).all() else False if (changes < 0).all() else None


def _last(shapes: pd.DataFrame, runs: list[str]) -> pd.DataFrame:
    return shapes.groupby("run").tail(1).set_index("run").loc[runs]


def _smooth(rows: pd.DataFrame) -> tuple[bool | None, str]:
    """Undecided if only the arm along the wall, whose tip has split, is rippled."""
    main, wall = rows["branch length"], rows["wall branch length"]
    agrees = False if main.max() >= _VISIBLE else True if wall.max() < _VISIBLE else None
    return agrees, f"branch length {_listed(main)} on the main arm, {_listed(wall)} on the wall arm"


def _evolution(shapes: pd.DataFrame) -> Iterator[Remark]:
    last = shapes.iloc[-1]
    yield "A dendritic structure forms.", *_shaped(shapes["roundness"].tail(1), False)
    wider = last["area of c's front"] / last["area of u's front"]
    extent = last["area with c < 1/2"] / last["solid area"]
    measured = (
        f"c < 1/2 on {extent:.2g} times the solid's area, with a front {wider:.2g} times as wide"
    )
    yield "c mirrors it, more diffusely.", wider > 1 and extent > 1, measured
    areas = shapes["area of highest |φ|"]
    remark = "The region where |φ| is greatest grows with the dendrite."
    yield remark, _rising(areas), f"area within 5% of the maximum: {_listed(areas)}"
    yield "It is smooth, with no side branches.", *_smooth(shapes.tail(1))


def _delta(shapes: pd.DataFrame) -> Iterator[Remark]:
    rows = _last(shapes, [f"delta-{delta}" for delta in DELTAS])
    measured = (
        f"reach {_listed(rows['reach'])} and solid area {_listed(rows['solid area'])} as δ rises"
    )
    yield "Growth speeds up as δ decreases.", _rising(-rows["reach"]), measured
    yield "The structure is smooth for δ ≤ 0.05.", *_smooth(rows.iloc[:4])
    near, beyond = rows.iloc[4], rows.iloc[5]

    def branching(row: pd.Series) -> str:
        return f"{row['side branches']:.0f} side branches, up to {row['branch length']:.2g} long"

    yield (
        "Small instabilities form at δ = 0.065.",
        near["branch length"] >= _VISIBLE,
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
    undecided = lengths.iloc[0] < _VISIBLE or (agrees and not kept["P2"])
    names = "as in the figure", "with τ/2", "with the Rothe scheme", "with P2"
    measured = ", ".join(f"{x:.2g} {name}" for x, name in zip(lengths, names, strict=True))
    remark = "The instabilities at δ = 0.065 come from the nearness of 1/15."
    return (
        remark,
        None if undecided else agrees,
        f"longest branch on either arm at t = {time:g}: {measured}",
    )


def _shaped(roundness: pd.Series, as_round: bool) -> tuple[bool | None, str]:
    """Whether all are round, or all dendritic. A shape between the two leaves it undecided."""
    is_round, is_dendritic = roundness > _ROUND, roundness < _DENDRITIC
    claimed, opposite = (is_round, is_dendritic) if as_round else (is_dendritic, is_round)
    agrees = True if claimed.all() else False if opposite.any() else None
    return agrees, f"roundness {_listed(roundness)}"


def _mu(shapes: pd.DataFrame) -> Iterator[Remark]:
    rows = _last(shapes, [f"mu-{mu}" for mu in MUS])
    small, large = rows["roundness"].iloc[:2], rows["roundness"].iloc[2:]
    yield "For μ = 0 and 0.5 the shape is nearly radially symmetric.", *_shaped(small, True)
    yield "For μ = 1, 1.5 and 2 it is dendritic.", *_shaped(large, False)
    yield "It is more pronounced as μ increases.", _rising(-large), f"roundness {_listed(large)}"
    tips = rows["tip"]
    yield "It grows more slowly as μ increases.", _rising(-tips), f"tip {_listed(tips)}"


def _noise(shapes: pd.DataFrame) -> Iterator[Remark]:
    lengths = _last(shapes, [f"beta-{beta}" for beta in BETAS])["branch length"]
    measured = f"branch length {_listed(lengths)} as β rises"
    started = True if lengths.iloc[2] >= _BRANCH else False if lengths.iloc[2] < _VISIBLE else None
    yield "At β = 0.03 side branches have started to form.", started, measured
    yield "They grow longer as β increases.", _rising(lengths.iloc[1:]), measured


_REMARKS: dict[str, Callable[[pd.DataFrame], Iterator[Remark]]] = {
    "figure-evolution": _evolution,
    "figure-delta": _delta,
    "figure-mu": _mu,
    "figure-noise": _noise,
}


def agreement(figure: str, shapes: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (remark, "undecided" if agrees is None else "agrees" if agrees else "disagrees", measured)
        for remark, agrees, measured in _REMARKS[figure](shapes)
    ]
    return pd.DataFrame(rows, columns=["the paper's remark", "ours", "measurement"])

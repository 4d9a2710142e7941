"""Setting one of the paper's remarks on its figures beside our measurement.

A remark agrees or disagrees only if the effect exceeds its error bar, and is otherwise undecided.
"""

from collections.abc import Iterator

import pandas as pd

from .error_bars import Measured, Shapes

# The least radius of a round shape is above 0.8 of its greatest, and a dendrite's is below a half.
_ROUND, DENDRITIC = 0.8, 0.5
# A dent shallower than one finest cell would not show in a picture.
VISIBLE = 1 / 64
Remark = tuple[str, bool | None, str]


def decided(shown: object, refuted: object) -> bool | None:
    return True if shown else False if refuted else None


def exceeds(measured: Measured, limit: float) -> bool | None:
    """Whether all are above the limit. One that is below it refutes that."""
    return decided(measured.above(limit).all(), measured.below(limit).any())


def rising(measured: Measured) -> bool | None:
    """The change from first to last decides, unless one between neighbours goes the other way."""
    whole, each = measured[-1] - measured[0], measured[1:] - measured[:-1]
    return decided(
        whole.above(0).all() and not each.below(0).any(),
        whole.below(0).all() and not each.above(0).any(),
    )


def trend(measured: Measured) -> str:
    return f"{measured} (last less first: {measured[-1] - measured[0]})"


def smoothness(shapes: Shapes) -> tuple[bool | None, str]:
    """Only an arm with one tip can refute it: the gap between split tips is no side branch.

    The arm along the wall always splits, and the main arm has if it reaches past its axis's end.
    """
    main, wall = shapes["branch length"], shapes["wall branch length"]
    whole = (shapes["reach"] - shapes["tip"]).values < VISIBLE
    smooth = main.below(VISIBLE).all() and wall.below(VISIBLE).all()
    split = f", with the tip split in {(~whole).sum()}" * (not whole.all())
    measured = f"branch length {main} on the main arm{split}; {wall} on the wall arm"
    return decided(smooth, (main.above(VISIBLE) & whole).any()), measured


def shaped(roundness: Measured, as_round: bool) -> tuple[bool | None, str]:
    """Whether all are round, or all dendritic. A shape between the two leaves it undecided."""
    is_round, is_dendritic = roundness.above(_ROUND), roundness.below(DENDRITIC)
    claimed, opposite = (is_round, is_dendritic) if as_round else (is_dendritic, is_round)
    return decided(claimed.all(), opposite.any()), f"roundness {roundness}"


def agreement(remarks: Iterator[Remark]) -> pd.DataFrame:
    rows = [
        (remark, "undecided" if agrees is None else "agrees" if agrees else "disagrees", measured)
        for remark, agrees, measured in remarks
    ]
    return pd.DataFrame(rows, columns=["the paper's remark", "ours", "measurement"])

"""Setting one of the paper's remarks on its figures beside our measurement.

These are observations at one resolution, so they agree, disagree or are undecided: no verdicts.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .ladders import listed

# The least radius of a round shape is above 0.8 of its greatest, and a dendrite's is below a half.
_ROUND, _DENDRITIC = 0.8, 0.5
# A dent shallower than one finest cell would not show in a picture; four cells make a branch.
VISIBLE, BRANCH = 1 / 64, 4 / 64
Remark = tuple[str, bool | None, str]


def rising(values: pd.Series) -> bool | None:
    """True if the values rise throughout, False if they fall throughout, and otherwise None."""
    changes = np.diff(values)
    return True if (changes > 0).all() else False if (changes < 0).all() else None


def final_rows(shapes: pd.DataFrame, runs: list[str]) -> pd.DataFrame:
    return shapes.groupby("run").tail(1).set_index("run").loc[runs]


def smoothness(rows: pd.DataFrame) -> tuple[bool | None, str]:
    """Undecided if only the arm along the wall, whose tip has split, is rippled."""
    main, wall = rows["branch length"], rows["wall branch length"]
    agrees = False if main.max() >= VISIBLE else True if wall.max() < VISIBLE else None
    return agrees, f"branch length {listed(main)} on the main arm, {listed(wall)} on the wall arm"


def shaped(roundness: pd.Series, as_round: bool) -> tuple[bool | None, str]:
    """Whether all are round, or all dendritic. A shape between the two leaves it undecided."""
    is_round, is_dendritic = roundness > _ROUND, roundness < _DENDRITIC
    claimed, opposite = (is_round, is_dendritic) if as_round else (is_dendritic, is_round)
    agrees = True if claimed.all() else False if opposite.any() else None
    return agrees, f"roundness {listed(roundness)}"


def agreement(remarks: Iterator[Remark]) -> pd.DataFrame:
    rows = [
        (remark, "undecided" if agrees is None else "agrees" if agrees else "disagrees", measured)
        for remark, agrees, measured in remarks
    ]
    return pd.DataFrame(rows, columns=["the paper's remark", "ours", "measurement"])

"""Setting one of the paper's remarks on its figures beside our measurement.

A measurement agrees or disagrees with a remark only if the effect exceeds its error bar. Otherwise
it leaves the remark undecided, which is written None.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .error_bars import Measured, PairedShapes
from .shapes import BRANCH_LENGTH, REACH, SOLID_AREA, TIP, WALL_BRANCH_LENGTH

# A shape is round if its least radius is above this share of its greatest,
ROUND = 0.8
# and it is dendritic if the share is below this.
DENDRITIC = 0.5
# A dent that is shallower than one finest cell would not show in a picture.
VISIBLE = 1 / 64

_AGREEMENT_IN_WORDS = {True: "agrees", False: "disagrees", None: "undecided"}


class Remark(NamedTuple):
    """One of the paper's remarks, and what we found.

    Attributes:
        text: What the paper says, in our words.
        agrees: True if our measurement bears it out, False if it refutes it, and otherwise None.
        measurement: The numbers that decided that, in words.

    Example:
        >>> Remark("It is round.", None, "roundness 0.8 ± 0.1").agrees is None
        True
    """

    text: str
    agrees: bool | None
    measurement: str


def decided(*, shown: bool | np.bool_, refuted: bool | np.bool_) -> bool | None:
    """Turn the evidence for and against a remark into one outcome.

    Args:
        shown: Whether the measurement bears the remark out.
        refuted: Whether it contradicts the remark.

    Returns:
        True if it is shown, or else False if it is refuted, or else None.

    Example:
        >>> decided(shown=False, refuted=False) is None
        True
    """
    if shown:
        return True
    if refuted:
        return False
    return None


def exceeds(measured: Measured, limit: float) -> bool | None:
    """Decide whether all values are above a limit.

    Args:
        measured: The values.
        limit: The limit.

    Returns:
        True if all are above it by more than their bars, False if one is below it by more than its
        bar, and otherwise None.

    Example:
        >>> tip = Measured(np.array([2.0]), np.array([2.01]))
        >>> [exceeds(tip, limit) for limit in (1, 1.95, 3)]
        [True, None, False]
    """
    return decided(shown=measured.above(limit).all(), refuted=measured.below(limit).any())


def rising(measured: Measured) -> bool | None:
    """Decide whether values rise from the first to the last.

    Args:
        measured: The values.

    Returns:
        True if they rise by more than the bar of that change, and False if they fall by more. None
        if they do neither, or if a change between two neighbours clearly goes the other way.

    Example:
        >>> tips = Measured(np.array([1.0, 2.0]), np.array([1.5, 2.5]))
        >>> rising(tips), rising(-tips)
        (True, False)
    """
    overall = measured[-1] - measured[0]
    between_neighbours = measured[1:] - measured[:-1]
    return decided(
        shown=overall.above(0).all() and not between_neighbours.below(0).any(),
        refuted=overall.below(0).all() and not between_neighbours.above(0).any(),
    )


def trend(measured: Measured) -> str:
    """Write out the numbers by which `rising` decides.

    Args:
        measured: The values.

    Returns:
        The values, and their change from the first to the last.

    Example:
        >>> trend(Measured(np.array([1.0, 2.0]), np.array([1.5, 2.5])))
        '1 ± 4.5, 2 ± 4.5 (last less first: 1 ± 0)'
    """
    return f"{measured} (last less first: {measured[-1] - measured[0]})"


def all_smooth(text: str, shapes: PairedShapes) -> Remark:
    """Test the remark that some dendrites have no side branches.

    Only an arm with one tip can refute it, since the dent between split tips is no side branch. The
    wall arm always splits. The main arm has split if it reaches farther off the x-axis than on it.

    Args:
        text: The remark.
        shapes: The dendrites.

    Returns:
        The remark. We agree if no arm has a visible dent.

    Example:
        >>> from dendrite_verify.studies.dendrite.shapes import Shape
        >>> branched = [Shape(time=1, tip=5, reach=5, branch_length=0.1, wall_branch_length=0)]
        >>> all_smooth("It is smooth.", PairedShapes(branched, branched)).agrees
        False
    """
    main, wall = shapes[BRANCH_LENGTH], shapes[WALL_BRANCH_LENGTH]
    has_one_tip = (shapes[REACH] - shapes[TIP]).values < VISIBLE
    agrees = decided(
        shown=main.below(VISIBLE).all() and wall.below(VISIBLE).all(),
        refuted=(main.above(VISIBLE) & has_one_tip).any(),
    )
    measurement = f"branch length {main} on the main arm"
    if not has_one_tip.all():
        measurement += f", with the tip split in {(~has_one_tip).sum()}"
    return Remark(text, agrees, f"{measurement}; {wall} on the wall arm")


def all_round(text: str, roundness: Measured) -> Remark:
    """Test the remark that some shapes are round.

    Args:
        text: The remark.
        roundness: That of each shape.

    Returns:
        The remark. Only a dendritic shape refutes it, and not one that is between the two kinds.

    Example:
        >>> all_round("It is round.", Measured(np.array([0.9]), np.array([0.901])))
        Remark(text='It is round.', agrees=True, measurement='roundness 0.9 ± 0.009')
    """
    agrees = decided(shown=roundness.above(ROUND).all(), refuted=roundness.below(DENDRITIC).any())
    return Remark(text, agrees, f"roundness {roundness}")


def all_dendritic(text: str, roundness: Measured) -> Remark:
    """Test the remark that some shapes are dendritic.

    Args:
        text: The remark.
        roundness: That of each shape.

    Returns:
        The remark. Only a round shape refutes it, and not one that is between the two kinds.

    Example:
        >>> all_dendritic("It is dendritic.", Measured(np.array([0.9]), np.array([0.901]))).agrees
        False
    """
    agrees = decided(shown=roundness.below(DENDRITIC).all(), refuted=roundness.above(ROUND).any())
    return Remark(text, agrees, f"roundness {roundness}")


def slower_as_delta_rises(text: str, shapes: PairedShapes) -> Remark:
    """Test the remark that growth slows as the anisotropy δ rises.

    Args:
        text: The remark.
        shapes: The dendrites at one time, in the order of rising δ.

    Returns:
        The remark. The paper names no measure of growth, so we agree if either the reach or the
        solid area falls, and disagree only if both rise.

    Example:
        >>> from dendrite_verify.studies.dendrite.shapes import Shape
        >>> shapes = [Shape(time=1, reach=1, solid_area=2), Shape(time=1, reach=2, solid_area=1)]
        >>> slower_as_delta_rises("It slows.", PairedShapes(shapes, shapes)).agrees
        True
    """
    reach, area = shapes[REACH], shapes[SOLID_AREA]
    reach_falls, area_falls = rising(-reach), rising(-area)
    agrees = decided(
        shown=reach_falls is True or area_falls is True,
        refuted=reach_falls is False and area_falls is False,
    )
    return Remark(text, agrees, f"reach {trend(reach)} and solid area {trend(area)} as δ rises")


def agreement_table(remarks: Iterable[Remark]) -> pd.DataFrame:
    """Tabulate remarks for a report.

    Args:
        remarks: The remarks, with what we found.

    Returns:
        A row for each.

    Example:
        >>> agreement_table([Remark("It is round.", None, "roundness 0.8 ± 0.1")])
          the paper's remark       ours          measurement
        0       It is round.  undecided  roundness 0.8 ± 0.1
    """
    rows = [(each.text, _AGREEMENT_IN_WORDS[each.agrees], each.measurement) for each in remarks]
    return pd.DataFrame(rows, columns=["the paper's remark", "ours", "measurement"])

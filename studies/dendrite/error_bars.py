"""Error bars from a coarse run, whose step and cells are both a third longer.

A bar is Roache's grid convergence index for order 1, which is the order of the slower of the errors
in τ and h. `study dendrite-accuracy` tests that it covers the error of the tip, of its speed and of
the solid area. Errors in τ and h of opposite signs, as a ripple may have, cancel in the coarse run
and make the bar too short.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dendrite_verify.solver.cases.case import Case

from ..analysis.refinement import Direction, refined
from .shapes import Measure, Shape

# The step and the cells of a coarse run are so many times as long.
_RATIO = 4 / 3
# Roache's factor of safety for two grids. With 1.25, his factor for three grids, the bar is shorter
# than the true error of the tip.
_SAFETY = 3


def coarse_case(case: Case) -> Case:
    """Make the case of the coarse run from which a run gets its error bars.

    Args:
        case: The run's own case.

    Returns:
        The case with its step and all its cells a third longer, and with β scaled so that the noise
        is as strong as before.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("dendrite")
        >>> case.time.steps, case.domain.cells
        (7000, (36, 36))
        >>> coarse_case(case).time.steps, coarse_case(case).domain.cells
        (5250, (27, 27))
    """
    coarse = refined(case, Direction.BOTH, _RATIO)
    step_ratio = case.time.steps / coarse.time.steps
    # The noise is drawn at each node and step, so its effect grows like (τhᵈ)^½.
    noise_ratio = (step_ratio * _RATIO**case.domain.dimension) ** 0.5
    return coarse.updated({"model.beta": case.model.parameters.beta / noise_ratio})


@dataclass(frozen=True)
class Measured:
    """Values with error bars. They can be indexed, negated, subtracted and divided.

    Each operation is applied to the coarse runs' values too. So a difference has a bar of its own,
    in which an error that both terms share cancels.

    Attributes:
        values: What the runs gave.
        coarse_values: What their coarse runs gave. It is NaN for a run that has none.
        detection_limit: The least length of a bar. Two runs that both record 0 may both have
            missed anything below it.

    Example:
        >>> tips = Measured(np.array([1.0, 2.0]), coarse_values=np.array([1.1, 2.11]))
        >>> print(tips)
        1 ± 0.9, 2 ± 0.99
        >>> print(tips[1] - tips[0])
        1 ± 0.09
        >>> tips.above(0.5).tolist()
        [False, True]
    """

    values: np.ndarray
    coarse_values: np.ndarray
    detection_limit: float = 0.0

    @property
    def bars(self) -> np.ndarray:
        """The error bars 3·|value − coarse value|/(4/3 − 1), or the detection limit if greater."""
        gci = _SAFETY * abs(self.values - self.coarse_values) / (_RATIO - 1)
        return np.maximum(gci, self.detection_limit)

    def above(self, limit: float) -> np.ndarray:
        """Tell which values are above a limit by more than their bars.

        Args:
            limit: The limit.

        Returns:
            True or False for each value. It is False where the value or its bar is NaN.
        """
        return self.values - self.bars > limit

    def below(self, limit: float) -> np.ndarray:
        """Tell which values are below a limit by more than their bars.

        Args:
            limit: The limit.

        Returns:
            True or False for each value. It is False where the value or its bar is NaN.
        """
        return self.values + self.bars < limit

    def __getitem__(self, chosen: int | slice) -> Measured:
        values = np.atleast_1d(self.values[chosen])
        coarse_values = np.atleast_1d(self.coarse_values[chosen])
        return replace(self, values=values, coarse_values=coarse_values)

    def __neg__(self) -> Measured:
        return replace(self, values=-self.values, coarse_values=-self.coarse_values)

    def __sub__(self, other: Measured) -> Measured:
        values = self.values - other.values
        coarse_values = self.coarse_values - other.coarse_values
        return replace(self, values=values, coarse_values=coarse_values)

    def __truediv__(self, other: Measured) -> Measured:
        # A ratio has other units than its terms, so it does not inherit their detection limit.
        with np.errstate(divide="ignore", invalid="ignore"):
            return Measured(self.values / other.values, self.coarse_values / other.coarse_values)

    def __str__(self) -> str:
        pairs = zip(self.values, self.bars, strict=True)
        return ", ".join(f"{value:.3g} ± {bar:.2g}" for value, bar in pairs)


@dataclass(frozen=True)
class PairedShapes:
    """Shapes, each with that of its coarse run. Indexing by a `Measure` gives values with bars.

    Attributes:
        own: The shapes: those of one run at several times, or one each of several runs.
        coarse: For each of them, the shape that its coarse run has at the nearest time.

    Example:
        >>> from dendrite_verify.studies.dendrite.shapes import TIP
        >>> coarse = [Shape(time=0.49, tip=1.01), Shape(time=0.98, tip=2.01)]
        >>> print(PairedShapes.by_time([Shape(time=1, tip=2)], coarse)[TIP])
        2 ± 0.09
    """

    own: list[Shape]
    coarse: list[Shape]

    @staticmethod
    def by_time(own: Sequence[Shape], coarse: Sequence[Shape] = ()) -> PairedShapes:
        """Pair the snapshots of a run with those of its coarse run, whose times may be a step off.

        Args:
            own: The shapes of the run.
            coarse: Those of its coarse run. If there are none, the error bars are NaN.

        Returns:
            The pairs, in the order of `own`.
        """
        return PairedShapes(list(own), [_nearest(coarse, shape.time) for shape in own])

    def __getitem__(self, measure: Measure) -> Measured:
        values = np.array([measure.of(shape) for shape in self.own], dtype=float)
        coarse_values = np.array([measure.of(shape) for shape in self.coarse], dtype=float)
        return Measured(values, coarse_values, measure.detection_limit)


def _nearest(shapes: Sequence[Shape], time: float) -> Shape:
    """The shape that is nearest in time, or one with no measurements if there is none."""
    return min(shapes, key=lambda shape: abs(shape.time - time), default=Shape(time=time))

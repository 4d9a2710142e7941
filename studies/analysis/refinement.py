"""Refining a case in τ, in h or in both, and planning a run on each level of a sequence."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Generic, TypeVar

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, in_list

from .series import ROUND_OFF, Measurement, Series

LevelResult = TypeVar("LevelResult")


class Direction(Enum):
    """What a refinement changes: the time step, the mesh, or both.

    Example:
        >>> Direction.SPACE.size_symbol
        'h'
    """

    TIME = "τ"
    SPACE = "h"
    BOTH = "τ and h"

    @property
    def size_symbol(self) -> str:
        """What errors are tabulated against. If both shrink together, that is τ."""
        return "h" if self is Direction.SPACE else "τ"


def _divided(count: int, factor: float) -> int:
    """A count of cells or steps over the factor, rounded down, but not by mere round-off."""
    return max(1, int(count / factor + 1e-9))


def refined(case: Case, direction: Direction, factor: float = 1 / 2) -> Case:
    """Multiply a case's step, or the sides of its cells, or both.

    The numbers of steps and of cells are rounded down to whole numbers. On an adaptive mesh the
    cells at the interface change by the same factor as those far from it.

    Args:
        case: The case.
        direction: What is to change.
        factor: Below 1 it refines, and above 1 it coarsens.

    Returns:
        The same problem on the new discretisation.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [4, 4], "time.step": 1 / 64})
        >>> finer = refined(case, Direction.BOTH)
        >>> finer.domain.cells, 1 / finer.time.step
        ((8, 8), 128.0)
    """
    if factor == 1:
        return case
    changes: dict[str, object] = {}
    if direction is not Direction.SPACE:
        steps = case.time.steps
        changes["time.step"] = case.time.step * (steps / _divided(steps, factor))
    if direction is not Direction.TIME:
        domain = case.domain
        cells = [_divided(count, factor) for count in domain.cells]
        changes["domain.cells"] = cells
        changes["domain.refine_above"] = domain.refine_above * factor
        if domain.finest is not None:
            side = max(length / count for length, count in zip(domain.size, cells, strict=True))
            changes["domain.finest"] = side / 2**domain.levels
    return case.updated(changes)


def halvings(levels: int) -> tuple[float, ...]:
    """List the factors of a sequence that halves at each level.

    Args:
        levels: How many levels there are.

    Returns:
        1, 1/2, 1/4 and so on.

    Example:
        >>> halvings(3)
        (1.0, 0.5, 0.25)
    """
    return tuple(0.5**level for level in range(levels))


def factors_for(counts: Sequence[int]) -> tuple[float, ...]:
    """List the factors of a sequence with given numbers of cells along a side, or of steps.

    Args:
        counts: The number on each level. The sequence's case must have the first.

    Returns:
        The first count over each of them.

    Example:
        >>> factors_for([3, 4, 6])
        (1.0, 0.75, 0.5)
    """
    return tuple(counts[0] / count for count in counts)


@dataclass(frozen=True)
class RefinementSequence:
    """One problem on finer and finer discretisations, which are its levels.

    Attributes:
        name: What the reports call it.
        case: The case that the factors apply to. It is usually the coarsest level.
        direction: What changes from level to level.
        factors: For each level, the multiple of the case's step or cell side. They decrease.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"time.step": 1 / 64})
        >>> 1 / RefinementSequence("smooth 2D", case, Direction.TIME, halvings(3)).sizes
        array([ 64., 128., 256.])
    """

    name: str
    case: Case
    direction: Direction
    factors: tuple[float, ...]

    @property
    def cases(self) -> list[Case]:
        """The case of each level."""
        return [refined(self.case, self.direction, factor) for factor in self.factors]

    @property
    def sizes(self) -> np.ndarray:
        """τ on each level, or the side h of an unrefined cell if only the mesh changes."""
        if self.direction is Direction.SPACE:
            return np.array([case.domain.cell_side for case in self.cases])
        return np.array([case.time.step for case in self.cases])

    def plan(
        self, plan_level: Callable[[Case], Plan[LevelResult]]
    ) -> Plan[SequenceResults[LevelResult]]:
        """Plan the same computation on every level.

        Args:
            plan_level: Gives the plan for one level, from its case.

        Returns:
            The plan of the results on all levels.
        """
        levels = in_list(map(plan_level, self.cases)).named(self.name)
        return levels.then(lambda results: SequenceResults(self, results))


@dataclass(frozen=True)
class SequenceResults(Generic[LevelResult]):
    """What was computed on each level of a refinement sequence.

    Attributes:
        sequence: The sequence.
        levels: The result on each level, the coarsest first.

    Example:
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.studies.analysis.series import Quantity
        >>> sequence = RefinementSequence("a", load_case("smooth_2d"), Direction.TIME, halvings(3))
        >>> results = SequenceResults(sequence, levels=[0.4, 0.2, 0.1])
        >>> [series] = results.series(lambda error: [Measurement(Quantity("u"), error)])
        >>> round(series.last_order, 6)
        1.0
    """

    sequence: RefinementSequence
    levels: list[LevelResult]

    def series(self, pick: Callable[[LevelResult], Iterable[Measurement]]) -> list[Series]:
        """Follow each quantity through the levels.

        Args:
            pick: Takes the measurements out of one level's result. It must give the same
                quantities, in the same order, on every level.

        Returns:
            A series for each quantity.
        """
        sizes = self.sequence.sizes
        by_quantity = zip(*map(pick, self.levels), strict=True)
        return [
            Series(
                run=self.sequence.name,
                quantity=measurements[0].quantity,
                sizes=sizes,
                values=np.array([each.value for each in measurements], dtype=float),
                floor=ROUND_OFF * max(each.scale for each in measurements),
                size_symbol=self.sequence.direction.size_symbol,
            )
            for measurements in by_quantity
        ]


def all_series(
    results: Iterable[SequenceResults[LevelResult]],
    pick: Callable[[LevelResult], Iterable[Measurement]],
) -> list[Series]:
    """Follow each quantity through the levels of several sequences.

    Args:
        results: Those of each sequence.
        pick: Takes the measurements out of one level's result.

    Returns:
        A series for each sequence and quantity.

    Example:
        >>> all_series([], lambda level: level.errors)
        []
    """
    return [series for each in results for series in each.series(pick)]

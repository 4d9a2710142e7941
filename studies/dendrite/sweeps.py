"""Sweeps: several runs that each change one built-in case in their own way, and their results."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case

from ..analysis.study import Request
from .error_bars import PairedShapes


@dataclass(frozen=True, eq=False)
class Run:
    """One run of a sweep. The object itself is the key to its results.

    Attributes:
        name: What the tables call it. It also names the run's folder.
        changes: What it changes in the built-in case.
        title: What stands above its picture, if not its name.
        has_coarse_run: Whether a figure's study makes a coarse run for it, to get error bars.

    Example:
        >>> run = Run("mu-1", {"model.mu": 1}, title="μ = 1")
        >>> case = run.case("dendrite", Request(out=None, changes={"domain.degree": 1}))
        >>> case.model.mu, case.domain.degree
        (1.0, 1)
    """

    name: str
    changes: Mapping[str, object]
    title: str = ""
    has_coarse_run: bool = True

    def __str__(self) -> str:
        return self.name

    def case(self, builtin: str, request: Request) -> Case:
        """Make the case that is run.

        Args:
            builtin: The name of the built-in case.
            request: What the user asked for.

        Returns:
            The built-in case with this run's changes, and the user's on top of them.
        """
        return builtin_case(builtin, self.changes).updated(request.changes)


# The shapes of each run, in the order of time.
SweepResults = Mapping[Run, PairedShapes]


def until(*times: float) -> dict[str, object]:
    """Make the changes with which a run takes snapshots at given times, and ends at the last.

    Args:
        *times: The times, in rising order.

    Returns:
        The changes to the case.

    Example:
        >>> until(0.061, 0.122)
        {'time.end': 0.122, 'output.times': (0.061, 0.122)}
    """
    return {"time.end": times[-1], "output.times": times}


def latest(results: SweepResults, runs: Iterable[Run], up_to: float = math.inf) -> PairedShapes:
    """Set the last shapes of several runs side by side.

    Args:
        results: Those of the sweep.
        runs: The runs that are wanted.
        up_to: Snapshots after this time are left out.

    Returns:
        One shape for each run, with that of its coarse run.

    Example:
        >>> from dendrite_verify.studies.dendrite.shapes import Shape
        >>> run = Run("table-1", {})
        >>> results = {run: PairedShapes.by_time([Shape(time=1), Shape(time=2), Shape(time=3)])}
        >>> [shape.time for shape in latest(results, [run], up_to=2.5).own]
        [2]
    """
    own, coarse = [], []
    for run in runs:
        shapes = results[run]
        last = max(index for index, shape in enumerate(shapes.own) if shape.time <= up_to)
        own.append(shapes.own[last])
        coarse.append(shapes.coarse[last])
    return PairedShapes(own, coarse)

"""Which cases a verification runs, and how far it refines them."""

import math
from dataclasses import dataclass
from typing import Literal

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.schemes import ROTHE

from . import initial_data
from .suite_cases import (
    default_case,
    noisy_case,
    rough_space_time_case,
    smooth_case,
    smooth_space_time_case,
    with_steps,
)

Depth = Literal["quick", "standard", "full"]

# If the theorem applies to a user's case, its coarsest level has at least so many steps.
_FEWEST_STEPS = 4
# A refinement in τ alone starts from no more than so many, unless the bound on τ needs more.
_USUAL_STEPS = 16
# By dimension: the node spacings along the longest side of the first mesh that is tried.
_FIRST_SPACINGS = {2: 8, 3: 2}
# By dimension: the most nodes times steps that the coarsest level in τ and h may have.
_WORK_LIMIT = {2: 20_000, 3: 2_000}


def _is_the_analysed_scheme(case: Case) -> bool:
    """Whether the theorem speaks of this model and this scheme."""
    return case.model.kind == "analysed" and case.time_scheme is ROTHE


def _steps_for_the_theorem(case: Case) -> int:
    """The fewest steps that meet the paper's bound on τ."""
    longest_step = bounds.paper_step(bounds.largest_rate(case.model.parameters))
    return math.floor(case.time.end / longest_step) + 1


def _first_steps(case: Case, steps: int) -> Case:
    """The first few steps of a case, on its unrefined mesh."""
    end = min(steps, case.time.steps) * case.time.step
    return case.updated({"time.end": end, "domain.finest": None})


def coarsest_in_time(case: Case) -> Case:
    """Choose the level from which a user's case is refined in τ.

    Args:
        case: The user's case.

    Returns:
        The case with its own number of steps, but with at least 4, and with no more than 16 or
        what the bound on τ needs. If the theorem does not apply, only the case's own step is known
        to work, and it is kept.

    Example:
        >>> coarsest_in_time(smooth_case(2, 4, {"time": {"end": 0.1, "step": 0.001}})).time.steps
        16
    """
    if not _is_the_analysed_scheme(case):
        return case
    most_steps = max(_USUAL_STEPS, _steps_for_the_theorem(case))
    return with_steps(case, max(_FEWEST_STEPS, min(case.time.steps, most_steps)))


def coarsest_in_space_time(case: Case, resolve_data: bool = True) -> Case:
    """Choose the level from which a user's case is refined in τ and h together.

    Args:
        case: The user's case. Its own mesh is ignored.
        resolve_data: Whether to halve h until the mesh resolves the data, as far as the limit on
            the work allows.

    Returns:
        The case with the longest step that the theorem allows, or with its own step if the theorem
        does not apply, on a coarse mesh.

    Example:
        >>> coarsest_in_space_time(smooth_case(2, 100)).domain.cells
        (8, 8)
    """
    if _is_the_analysed_scheme(case):
        case = with_steps(case, max(_FEWEST_STEPS, _steps_for_the_theorem(case)))
    case = initial_data.off_the_nodes(case)
    dimension = case.domain.dimension
    cells = _FIRST_SPACINGS[dimension] // case.domain.degree
    # No mesh resolves data that have no limit in h.
    if resolve_data and not initial_data.missing_limit(case):
        steps = max(_USUAL_STEPS, case.time.steps)
        while not initial_data.is_resolved(_meshed(case, cells)):
            if _meshed(case, 2 * cells).domain.unknowns * steps > _WORK_LIMIT[dimension]:
                break
            cells *= 2
    return _meshed(case, cells)


def _meshed(case: Case, cells: int) -> Case:
    """The case with so many cells along its longest side, and cells that are nearly square."""
    sides = case.domain.size
    # With one cell across x, the potential would have no unknown.
    return case.updated({"domain.cells": [max(2, round(cells * x / max(sides))) for x in sides]})


@dataclass(frozen=True)
class Scope:
    """What a verification covers. A claim's `evidence` is a function of this.

    Attributes:
        case: The case that is being verified.
        builtin: Whether the suite's own extra cases are run beside it: rough data, and three
            dimensions. They are, when `verify` is given no case.
        depth: How far the refinements go. "full" is `--full`, and "quick" serves the negative
            controls.

    Example:
        >>> from dendrite_verify import load_case
        >>> list(Scope(load_case("smooth_2d")).runs())
        ['case']
        >>> list(Scope(load_case("smooth_2d"), builtin=True, depth="quick").runs())
        ['smooth 2D', 'noise 2D', 'jumps 2D']
    """

    case: Case
    builtin: bool = False
    depth: Depth = "standard"

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The dimensions of space in which the suite's own cases are run."""
        return (2,) if self.depth == "quick" else (2, 3)

    @property
    def time_levels(self) -> int:
        """The number of levels of a refinement in τ."""
        return {"quick": 3, "standard": 5, "full": 7}[self.depth]

    @property
    def space_time_levels(self) -> int:
        """The number of levels of a refinement in τ and h together."""
        return 4 if self.depth == "full" else 3

    def runs(self) -> dict[str, Case]:
        """The cases that are run once, at their own τ, by the names that the reports give them."""
        if not self.builtin:
            if self.case.domain.levels:
                return {"first steps": _first_steps(self.case, 16)}
            return {"case": self.case}
        cases = self._smooth_cases(cells_in_3d=8)
        for dimension in self.dimensions:
            cases[f"noise {dimension}D"] = noisy_case(dimension)
            jumps = {"model.a0": 0.3, "initial.u": "floor(2*random(3))"}
            cases[f"jumps {dimension}D"] = noisy_case(dimension, jumps)
        return cases

    def time_cases(self) -> dict[str, Case]:
        """The coarsest level of each refinement in τ, by name."""
        if self.builtin:
            return self._smooth_cases(cells_in_3d=6)
        if self._is_refined_in_full():
            return {"case": coarsest_in_time(self.case)}
        return {"first steps": coarsest_in_time(_first_steps(self.case, 2))}

    def space_time_cases(self) -> dict[str, Case]:
        """The coarsest level of each refinement in τ and h together, by name."""
        if self.builtin:
            cases = {f"smooth {d}D": smooth_space_time_case(d) for d in self.dimensions}
            cases["rough 2D"] = rough_space_time_case()
        elif self._is_refined_in_full():
            cases = {"case": coarsest_in_space_time(self.case)}
        else:
            shortened = _first_steps(self.case, 2)
            cases = {"first steps": coarsest_in_space_time(shortened, resolve_data=False)}
        return {f"{name}, τ and h": case for name, case in cases.items()}

    def _smooth_cases(self, cells_in_3d: int) -> dict[str, Case]:
        cases = {"smooth 2D": self.case}
        if 3 in self.dimensions:
            cases["smooth 3D"] = smooth_case(3, cells_in_3d)
        return cases

    def _is_refined_in_full(self) -> bool:
        """If no theorem applies, only two steps are refined: a whole dendrite would take days."""
        return _is_the_analysed_scheme(self.case) and not self.case.domain.levels

    # Scope is public, and programs may use these released names.
    rungs = time_levels
    joint_rungs = space_time_levels
    ladders = time_cases
    joint_ladders = space_time_cases


# What a negative control runs on: the smallest of the suite's own cases.
CONTROL_SCOPE = Scope(default_case(), builtin=True, depth="quick")

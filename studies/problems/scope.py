"""Which cases a verification runs, and how deep its ladders go."""

import math
from dataclasses import dataclass
from typing import Literal

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.schemes import ROTHE

from . import initial_data
from .suite_cases import default_case, noisy_case, smooth_case, smooth_space_time_case, with_steps

Depth = Literal["quick", "standard", "full"]

# Data with only the regularity that the theorem asks: u₀ is in H¹ and c₀ in L², and barely so.
_BARELY_REGULAR = {
    "domain.size": [1, 0.25],
    "domain.cells": [16, 4],
    "time.end": 0.0625,
    "time.step": 1 / 128,
    "initial.u": "abs(x - 1/3)^0.55 * (1 + 0.2*cos(4*pi*y))",
    "initial.c": "abs(x - 2/3)^(-0.45) - 1.5",
}
# By dimension: the cells along the longest side of a joint ladder's first mesh. They are doubled to
# resolve the data, as long as the nodes times the steps of that rung stay within the budget.
_FIRST_MESH, _BUDGET = {2: 8, 3: 2}, {2: 20_000, 3: 2_000}


def _opening(case: Case, steps: int) -> Case:
    """The first few steps, on the unrefined mesh."""
    end = min(steps, case.time.steps) * case.time.step
    return case.updated({"time.end": end, "domain.finest": None})


def _is_the_papers(case: Case) -> bool:
    return case.model.kind == "analysed" and case.time_scheme is ROTHE


def _fewest_steps(case: Case) -> int:
    """That meet the paper's bound on τ."""
    return (
        math.floor(case.time.end / bounds.paper_step(bounds.largest_rate(case.model.parameters)))
        + 1
    )


def first_rung(case: Case) -> Case:
    """Of a ladder in τ. Outside the paper's analysis only the case's own step is known to work."""
    if not _is_the_papers(case):
        return case
    return with_steps(case, max(4, min(case.time.steps, max(16, _fewest_steps(case)))))


def first_joint_rung(case: Case, resolving: bool = True) -> Case:
    """The longest step that the theorem allows, on the coarsest mesh that resolves the data."""
    if _is_the_papers(case):
        case = with_steps(case, max(4, _fewest_steps(case)))
    case, size, dimension = (
        initial_data.off_the_nodes(case),
        case.domain.size,
        case.domain.dimension,
    )

    def meshed(along: int) -> Case:
        # Two cells at least, or the potential would have no unknown.
        cells = [max(2, round(along * side / max(size))) for side in size]
        return case.updated({"domain.cells": cells})

    along = _FIRST_MESH[dimension] // case.domain.degree
    while resolving and not (
        initial_data.missing_limit(case) or initial_data.is_resolved(meshed(along))
    ):
        if meshed(2 * along).domain.unknowns * max(16, case.time.steps) > _BUDGET[dimension]:
            break
        along *= 2
    return meshed(along)


@dataclass(frozen=True)
class Scope:
    """What a claim's evidence is gathered for. `case` is the case being verified.

    `builtin` adds the suite's own companions to it: rough data, and three dimensions.
    """

    case: Case
    builtin: bool = False
    depth: Depth = "standard"

    @property
    def dimensions(self) -> tuple[int, ...]:
        return (2,) if self.depth == "quick" else (2, 3)

    @property
    def rungs(self) -> int:
        return {"quick": 3, "standard": 5, "full": 7}[self.depth]

    def runs(self) -> dict[str, Case]:
        """Cases that are run once, at their own τ."""
        if not self.builtin:
            adaptive = self.case.domain.levels
            return {"first steps": _opening(self.case, 16)} if adaptive else {"case": self.case}
        found = {
            f"smooth {d}D": self.case if d == 2 else smooth_case(3, 8) for d in self.dimensions
        }
        for dimension in self.dimensions:
            found[f"noise {dimension}D"] = noisy_case(dimension)
            jumps = {"model.a0": 0.3, "initial.u": "floor(2*random(3))"}
            found[f"jumps {dimension}D"] = noisy_case(dimension, jumps)
        return found

    @property
    def joint_rungs(self) -> int:
        return 4 if self.depth == "full" else 3

    def _affordable(self) -> tuple[str, Case]:
        """The user's case. If no theorem applies, its first steps: a dendrite would take days."""
        if self.case.domain.levels or not _is_the_papers(self.case):
            return "first steps", _opening(self.case, 2)
        return "case", self.case

    def ladders(self) -> dict[str, Case]:
        """The coarsest rung of each ladder in τ."""
        if self.builtin:
            return {
                f"smooth {d}D": self.case if d == 2 else smooth_case(3, 6) for d in self.dimensions
            }
        name, case = self._affordable()
        return {name: first_rung(case)}

    def joint_ladders(self) -> dict[str, Case]:
        """The coarsest rung of each ladder in τ and h together."""
        if not self.builtin:
            name, case = self._affordable()
            return {f"{name}, τ and h": first_joint_rung(case, resolving=name == "case")}
        cases = {f"smooth {d}D": smooth_space_time_case(d) for d in self.dimensions}
        cases["rough 2D"] = smooth_case(2, 1, _BARELY_REGULAR)
        return {f"{name}, τ and h": case for name, case in cases.items()}


# What a control runs on.
CONTROL_SCOPE = Scope(default_case(), builtin=True, depth="quick")

"""Which cases a verification runs, and how deep its ladders go."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from dendrite_verify.solver.cases import formula
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.solver.model import bounds

Depth = Literal["quick", "standard", "full"]

# Data with only the regularity that the theorem asks: u₀ is in H¹ and c₀ in L², and barely so. The
# mesh is fine across the singularities, so that h² stays far below every τ and cannot smooth them.
_BARELY_REGULAR = {
    "domain.size": [1, 0.25],
    "domain.cells": [256, 2],
    "time.end": 0.0625,
    "initial.u": "abs(x - 0.5)^0.55 * (1.2 + 0.2*cos(4*pi*y))",
    "initial.c": "abs(x - 0.3)^(-0.45) - 1.5",
}
# Nodal noise that touches 0 and 1, c far outside [0, 1], δ just below 1/15, τ just below its bound.
_NOISE = {
    "model.a0": 0.02,
    "model.delta": 0.066,
    "model.C1": 1.0,
    "model.C2": 2.5,
    "time.step": "1/184",
    "time.end": "12/184",
    "initial.u": "max(0, min(1, 0.5 + 0.52*tanh(8*random(1) - 4)))",
    "initial.c": "3*random(2) - 1",
}


def smooth(dimension: int, cells: int, changes: Mapping[str, Any] | None = None) -> Case:
    case = builtin_case(f"smooth_{dimension}d", {"domain.cells": [cells] * dimension})
    return case.updated(changes) if changes else case


def noisy(dimension: int, changes: Mapping[str, Any] | None = None) -> Case:
    box = {"domain.size": [1, 0.75, 0.5][:dimension]}
    return smooth(dimension, {2: 16, 3: 6}[dimension], _NOISE | box | dict(changes or {}))


def default_case() -> Case:
    return smooth(2, 24)


def with_steps(case: Case, steps: int) -> Case:
    return case.updated({"time.step": case.time.end / steps})


def _opening(case: Case, steps: int) -> Case:
    """The first few steps, on the unrefined mesh."""
    end = min(steps, case.time.steps) * case.time.step
    return case.updated({"time.end": end, "domain.finest": None})


def has_smooth_data(case: Case) -> bool:
    return all(map(formula.is_smooth, (case.initial.u, case.initial.c)))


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
        found = {f"smooth {d}D": self.case if d == 2 else smooth(3, 8) for d in self.dimensions}
        for dimension in self.dimensions:
            found[f"noise {dimension}D"] = noisy(dimension)
            jumps = {"model.a0": 0.3, "initial.u": "floor(2*random(3))"}
            found[f"jumps {dimension}D"] = noisy(dimension, jumps)
        return found

    def ladders(self) -> dict[str, Case]:
        """The coarsest rung of each ladder in τ."""
        case = self.case
        if self.builtin:
            found = {f"smooth {d}D": case if d == 2 else smooth(3, 6) for d in self.dimensions}
            return found | {"rough 2D": smooth(2, 1, _BARELY_REGULAR)}
        if case.domain.levels or (case.model.kind, case.scheme) != ("analysed", "rothe"):
            # No theorem applies, and a ladder over a whole dendrite would take days.
            return {"first steps": _opening(case, 2)}
        allowed = math.floor(case.time.end / bounds.paper_step(bounds.largest_rate(case.model))) + 1
        steps = max(4, min(case.time.steps, max(16, allowed)))
        return {"case": with_steps(case, steps)}


# What a control runs on.
SMALLEST = Scope(default_case(), builtin=True, depth="quick")

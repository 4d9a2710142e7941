"""The suite's own cases."""

from collections.abc import Mapping
from typing import Any

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case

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


def smooth_case(dimension: int, cells: int, changes: Mapping[str, Any] | None = None) -> Case:
    case = builtin_case(f"smooth_{dimension}d", {"domain.cells": [cells] * dimension})
    return case.updated(changes) if changes else case


def noisy_case(dimension: int, changes: Mapping[str, Any] | None = None) -> Case:
    box = {"domain.size": [1, 0.75, 0.5][:dimension]}
    return smooth_case(dimension, {2: 16, 3: 6}[dimension], _NOISE | box | dict(changes or {}))


def default_case() -> Case:
    return smooth_case(2, 24)


def with_steps(case: Case, steps: int) -> Case:
    return case.updated({"time.step": case.time.end / steps})


def smooth_space_time_case(dimension: int, changes: Mapping[str, Any] | None = None) -> Case:
    """The first rung of the suite's own joint ladder."""
    cells, end = {2: (8, 1 / 8), 3: (2, 1 / 16)}[dimension]
    return smooth_case(dimension, cells, {"time.end": end} | dict(changes or {}))

"""The suite's own cases. All are changes of the built-in cases smooth_2d and smooth_3d."""

from collections.abc import Mapping
from typing import Any

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case

# New values for some keys of a case.
Changes = Mapping[str, Any]

# Data with only the regularity that the theorem asks: u₀ is in H¹ and c₀ in L², and barely so.
_BARELY_REGULAR = {
    "domain.size": [1, 0.25],
    "domain.cells": [16, 4],
    "time.end": 0.0625,
    "time.step": 1 / 128,
    "initial.u": "abs(x - 1/3)^0.55 * (1 + 0.2*cos(4*pi*y))",
    "initial.c": "abs(x - 2/3)^(-0.45) - 1.5",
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


def smooth_case(dimension: int, cells: int, changes: Changes | None = None) -> Case:
    """Make a case with smooth data on the unit square or cube, within the theorem's hypotheses.

    Args:
        dimension: 2 or 3.
        cells: The number of cells along each side.
        changes: Other values for any keys.

    Returns:
        The case.

    Example:
        >>> smooth_case(3, 4).domain.cells
        (4, 4, 4)
    """
    case = builtin_case(f"smooth_{dimension}d", {"domain.cells": [cells] * dimension})
    return case.updated(changes) if changes else case


def default_case() -> Case:
    """The case that `verify` checks if it is given none.

    Example:
        >>> default_case().domain.cells
        (24, 24)
    """
    return smooth_case(2, 24)


def noisy_case(dimension: int, changes: Changes | None = None) -> Case:
    """Make a case at the edge of the hypotheses, whose data are random at each node.

    Args:
        dimension: 2 or 3.
        changes: Other values for any keys, as dotted keys.

    Returns:
        The case. Its box has sides of different lengths.

    Example:
        >>> noisy_case(2).domain.size
        (1.0, 0.75)
    """
    cells = 16 if dimension == 2 else 6
    box = {"domain.size": [1, 0.75, 0.5][:dimension]}
    return smooth_case(dimension, cells, {**_NOISE, **box, **(changes or {})})


def smooth_space_time_case(dimension: int, changes: Changes | None = None) -> Case:
    """Make the coarsest level of the suite's refinement in τ and h, for smooth data.

    Args:
        dimension: 2 or 3.
        changes: Other values for any keys, as dotted keys.

    Returns:
        The case.

    Example:
        >>> smooth_space_time_case(2).domain.cells
        (8, 8)
    """
    cells, end = (8, 1 / 8) if dimension == 2 else (2, 1 / 16)
    return smooth_case(dimension, cells, {"time.end": end, **(changes or {})})


def rough_space_time_case() -> Case:
    """The coarsest level of the suite's refinement in τ and h, for barely regular data in 2D.

    Example:
        >>> rough_space_time_case().initial.c
        'abs(x - 2/3)^(-0.45) - 1.5'
    """
    return smooth_case(2, 1, _BARELY_REGULAR)


def with_steps(case: Case, steps: int) -> Case:
    """Divide a case's interval of time into a given number of steps.

    Args:
        case: The case.
        steps: The number of steps.

    Returns:
        The case with τ = T/steps.

    Example:
        >>> with_steps(default_case(), 5).time.steps
        5
    """
    return case.updated({"time.step": case.time.end / steps})

"""Bounds on a formula over boxes, by interval arithmetic."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from .formula import Constant, Coordinate, RandomField, instructions
from .functions import Function
from .intervals import Interval


def bounds(text: str, coordinates: Sequence[Interval]) -> Interval:
    """Bound the values that a formula takes on each of some boxes.

    The bounds are too wide if a coordinate occurs twice, but less so the smaller the box is.

    Args:
        text: The formula.
        coordinates: The ends of the boxes along each axis. The arrays must broadcast together.

    Returns:
        The bounds, with an entry for each box. They are NaN where a root, a logarithm or a quotient
        may be singular.

    Example:
        >>> x = Interval(np.array([0.0, 1.0]), np.array([1.0, 2.0]))
        >>> low, high = bounds("if(x > 1.5, x^2, 0)", [x])
        >>> low.tolist(), high.tolist()
        ([0.0, 0.0], [0.0, 4.0])
    """
    stack: list[Interval] = []
    with np.errstate(all="ignore"):
        for instruction in instructions(text, len(coordinates)):
            match instruction:
                case Constant(value):
                    stack.append(Interval(value, value))
                case Coordinate(axis):
                    stack.append(coordinates[axis])
                case RandomField():
                    stack.append(Interval(0.0, 1.0))
                case Function(arity):
                    stack[-arity:] = [_apply(instruction, stack[-arity:])]
    shape = np.broadcast_shapes(*[np.shape(coordinate.low) for coordinate in coordinates])
    low, high = stack.pop()
    return Interval(np.broadcast_to(low, shape), np.broadcast_to(high, shape))


def _apply(function: Function, arguments: list[Interval]) -> Interval:
    """Where all arguments are constant the value is too, even at a singular point, as acos(-1)."""
    result = function.on_intervals(*arguments)
    is_constant = reduce(np.logical_and, [np.equal(low, high) for low, high in arguments])
    if not is_constant.any():
        return result
    value = function.on_values(*[argument.low for argument in arguments])
    return Interval(
        np.where(is_constant, value, result.low), np.where(is_constant, value, result.high)
    )

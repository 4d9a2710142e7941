"""Interval arithmetic for conditions, and for the functions that choose between their arguments.

A condition has the bounds (1, 1) where it surely holds, (0, 0) where it surely does not, and (0, 1)
where it may do either. As in `intervals`, bounds of NaN mean that nothing is known.
"""

import ast
from collections.abc import Callable
from functools import reduce

import numpy as np

from .intervals import Interval, Values, subtract


def _condition(
    surely_holds: np.ndarray | np.bool_, surely_fails: np.ndarray | np.bool_
) -> Interval:
    return Interval(np.where(surely_holds, 1.0, 0.0), np.where(surely_fails, 0.0, 1.0))


def _is_not_zero(x: Interval) -> Interval:
    """Any number serves as a condition, which holds unless the number is 0."""
    is_zero = np.equal(x.low, 0) & np.equal(x.high, 0)
    return _condition(np.greater(x.low, 0) | np.less(x.high, 0), is_zero)


def negate(condition: Interval) -> Interval:
    """Bound the opposite of a condition.

    Args:
        condition: Bounds on the condition.

    Returns:
        Bounds on `not condition`.

    Example:
        >>> print(*negate(Interval(2, 3)), *negate(Interval(0, 1)))
        0.0 0.0 0.0 1.0
    """
    low, high = _is_not_zero(condition)
    return Interval(1 - high, 1 - low)


def compare(sign: ast.cmpop, left: Interval, right: Interval) -> Interval:
    """Bound a comparison.

    Args:
        sign: Python's node for <, <=, >, >=, == or !=.
        left: The term before the sign.
        right: The term after it.

    Returns:
        Bounds on the condition.

    Example:
        >>> print(*compare(ast.LtE(), Interval(0, 1), Interval(1, 2)))
        1.0 1.0
        >>> print(*compare(ast.Lt(), Interval(0, 1), Interval(1, 2)))
        0.0 1.0
    """
    match sign:
        case ast.Lt():
            return _condition(np.less(left.high, right.low), np.greater_equal(left.low, right.high))
        case ast.Gt():
            return compare(ast.Lt(), right, left)
        case ast.LtE():
            return negate(compare(ast.Gt(), left, right))
        case ast.GtE():
            return negate(compare(ast.Lt(), left, right))
        case ast.Eq():
            return negate(subtract(left, right))
    return _is_not_zero(subtract(left, right))


def rising_in_each(function: Callable[[Values, Values], Values]) -> Callable[..., Interval]:
    """Extend to intervals a function of two arguments that does not fall as either rises.

    Args:
        function: The function, such as the lesser or the greater of two numbers.

    Returns:
        The function on intervals.

    Example:
        >>> print(*rising_in_each(np.maximum)(Interval(0, 3), Interval(1, 2)))
        1 3
    """
    return lambda a, b: Interval(function(a.low, b.low), function(a.high, b.high))


def all_of(*conditions: Interval) -> Interval:
    """Bound conditions that are joined by `and`.

    Args:
        *conditions: Bounds on each.

    Returns:
        Bounds on the condition that all of them hold.

    Example:
        >>> print(*all_of(Interval(np.nan, np.nan), Interval(0, 0)))
        0.0 0.0
    """
    return reduce(rising_in_each(np.minimum), map(_is_not_zero, conditions))


def any_of(*conditions: Interval) -> Interval:
    """Bound conditions that are joined by `or`.

    Args:
        *conditions: Bounds on each.

    Returns:
        Bounds on the condition that one of them holds.

    Example:
        >>> print(*any_of(Interval(0, 1), Interval(1, 1)))
        1.0 1.0
    """
    return reduce(rising_in_each(np.maximum), map(_is_not_zero, conditions))


def choose(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    """Bound `if(condition, then, otherwise)` by the branches that may be taken.

    Args:
        condition: Bounds on the condition.
        then: Bounds on the value where it holds.
        otherwise: Bounds on the value where it does not.

    Returns:
        Bounds on the choice.

    Example:
        >>> print(*choose(Interval(0, 1), Interval(5, 6), Interval(1, 2)))
        1.0 6.0
    """
    truth = _is_not_zero(condition)
    may_hold, may_fail = truth.high == 1, truth.low == 0
    lows = np.where(may_hold, then.low, np.inf), np.where(may_fail, otherwise.low, np.inf)
    highs = np.where(may_hold, then.high, -np.inf), np.where(may_fail, otherwise.high, -np.inf)
    return Interval(np.minimum(*lows), np.maximum(*highs))

"""Interval arithmetic, which bounds a function and shows where it avoids its singular points.

Each function takes bounds on its arguments and returns bounds on its value. Where the arguments may
reach a point at which the function is not smooth, the bounds are NaN, and so are all that are
computed from them. Round-off is not accounted for.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

Values = np.ndarray | np.float64 | float


class Interval(NamedTuple):
    """Bounds on a quantity, with one entry for each cell of a grid.

    Attributes:
        low: The lower bounds, or NaN where the quantity may be singular.
        high: The upper bounds, or NaN in the same places.

    Example:
        >>> Interval(low=-1.0, high=2.0).high
        2.0
    """

    low: Values
    high: Values


def _hull(*values: Values) -> Interval:
    return Interval(reduce(np.minimum, values), reduce(np.maximum, values))


def _singular_unless(is_regular: np.ndarray | np.bool_ | bool, bounds: Interval) -> Interval:
    return Interval(
        np.where(is_regular, bounds.low, np.nan), np.where(is_regular, bounds.high, np.nan)
    )


def _magnitude(x: Interval) -> Interval:
    """Bounds on |x|."""
    return Interval(np.maximum(0, np.maximum(x.low, -x.high)), np.maximum(-x.low, x.high))


def monotone(
    function: Callable[[Values], Values], above: float | None = None, below: float | None = None
) -> Callable[[Interval], Interval]:
    """Extend a rising or falling function to intervals.

    Args:
        function: The function, on NumPy values.
        above: It is smooth only for arguments strictly above this, if given.
        below: It is smooth only for arguments strictly below this, if given.

    Returns:
        The function on intervals.

    Example:
        >>> root = monotone(np.sqrt, above=0)
        >>> print(*root(Interval(1, 4)), *root(Interval(0, 4)))
        1.0 2.0 nan nan
    """

    def extended(x: Interval) -> Interval:
        bounds = _hull(function(x.low), function(x.high))
        if above is not None:
            bounds = _singular_unless(x.low > above, bounds)
        if below is not None:
            bounds = _singular_unless(x.high < below, bounds)
        return bounds

    return extended


def even(function: Callable[[Values], Values]) -> Callable[[Interval], Interval]:
    """Extend to intervals an even function that is monotone on each side of 0.

    Args:
        function: The function, on NumPy values.

    Returns:
        The function on intervals.

    Example:
        >>> print(*even(np.square)(Interval(-3.0, 2.0)))
        0.0 9.0
    """
    return lambda x: monotone(function)(_magnitude(x))


def add(a: Interval, b: Interval) -> Interval:
    """Bound a sum.

    Args:
        a: The first term.
        b: The second term.

    Returns:
        Bounds on a + b.

    Example:
        >>> print(*add(Interval(0, 1), Interval(2, 4)))
        2 5
    """
    return Interval(a.low + b.low, a.high + b.high)


def subtract(a: Interval, b: Interval) -> Interval:
    """Bound a difference, taking its two terms to vary independently.

    Args:
        a: The first term.
        b: The term that is taken away.

    Returns:
        Bounds on a − b.

    Example:
        >>> print(*subtract(Interval(0, 1), Interval(0, 1)))
        -1 1
    """
    return Interval(a.low - b.high, a.high - b.low)


def multiply(a: Interval, b: Interval) -> Interval:
    """Bound a product by the four products of the factors' bounds.

    Args:
        a: The first factor.
        b: The second factor.

    Returns:
        Bounds on ab.

    Example:
        >>> print(*multiply(Interval(-1, 2), Interval(3, 4)))
        -4 8
    """
    return _hull(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)


def divide(a: Interval, b: Interval) -> Interval:
    """Bound a quotient, which is singular where the divisor may vanish.

    Args:
        a: The numerator.
        b: The divisor.

    Returns:
        Bounds on a/b.

    Example:
        >>> print(*divide(Interval(1, 2), Interval(-1, 1)))
        nan nan
    """
    reciprocal = _hull(np.divide(1, b.low), np.divide(1, b.high))
    return _singular_unless((b.low > 0) | (b.high < 0), multiply(a, reciprocal))


def power(base: Interval, exponent: Interval) -> Interval:
    """Bound a power. Unless the exponent is a whole number, the base must be positive.

    Args:
        base: The base, which a negative exponent also needs to be nonzero.
        exponent: The exponent.

    Returns:
        Bounds on base^exponent.

    Example:
        >>> print(*power(Interval(-1.0, 2.0), Interval(2, 2)))
        0.0 4.0
    """
    whole = float(np.min(exponent.low))
    if not (whole.is_integer() and whole == np.max(exponent.high)):
        return monotone(np.exp)(multiply(exponent, monotone(np.log, above=0)(base)))
    extend = even if whole % 2 == 0 else monotone
    bounds = extend(lambda x: np.power(x, abs(whole)))(base)
    return bounds if whole >= 0 else divide(Interval(1, 1), bounds)


def cos(x: Interval) -> Interval:
    """Bound a cosine by its values at the ends, and by ±1 where an extremum lies between them.

    Args:
        x: The angle.

    Returns:
        Bounds on cos x.

    Example:
        >>> print(*cos(Interval(-1, 4)))
        -1.0 1.0
    """

    def contains(angle: float) -> np.ndarray:
        """Whether the interval holds this angle, up to whole turns."""
        return np.ceil((x.low - angle) / math.tau) <= np.floor((x.high - angle) / math.tau)

    ends = _hull(np.cos(x.low), np.cos(x.high))
    return Interval(np.where(contains(math.pi), -1, ends.low), np.where(contains(0), 1, ends.high))


def sin(x: Interval) -> Interval:
    """Bound a sine, as cos(x − π/2).

    Args:
        x: The angle.

    Returns:
        Bounds on sin x.

    Example:
        >>> print(sin(Interval(1, 2)).high)
        1.0
    """
    return cos(Interval(x.low - math.pi / 2, x.high - math.pi / 2))


def tan(x: Interval) -> Interval:
    """Bound a tangent, which is singular where the cosine may vanish.

    Args:
        x: The angle.

    Returns:
        Bounds on tan x.

    Example:
        >>> print(*tan(Interval(1, 2)))
        nan nan
    """
    return divide(sin(x), cos(x))


def hypot(a: Interval, b: Interval) -> Interval:
    """Bound the length of a vector, which has a kink where the vector may vanish.

    Args:
        a: The first component.
        b: The second component.

    Returns:
        Bounds on √(a² + b²).

    Example:
        >>> print(*hypot(Interval(3.0, 3.0), Interval(-4.0, 4.0)))
        3.0 5.0
    """
    square = even(np.square)
    return monotone(np.sqrt, above=0)(add(square(a), square(b)))


def atan2(y: Interval, x: Interval) -> Interval:
    """Bound the angle of a point, which jumps across the ray y = 0, x ≤ 0.

    Args:
        y: The point's ordinate.
        x: Its abscissa.

    Returns:
        Bounds on the angle. Off the ray, its extremes are at the corners of the rectangle.

    Example:
        >>> print(*atan2(Interval(-1, 1), Interval(-2, -1)))
        nan nan
    """
    corners = [np.arctan2(ordinate, abscissa) for ordinate in y for abscissa in x]
    return _singular_unless((x.low > 0) | (y.low > 0) | (y.high < 0), _hull(*corners))

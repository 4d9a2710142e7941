"""Deciding an obligation in exact arithmetic, over the whole of its box.

An obligation is reduced to the signs of polynomials, which polynomials.py decides. Cut-offs (Min
and Max) are removed first, by splitting the box into parts on which each keeps to one branch.
"""

import itertools
import random
from collections.abc import Iterator
from functools import cache

import sympy as sp

from . import polynomials
from .obligations import NON_NEGATIVE, REAL, Box, Expression, NoCertificateError, Obligation, Point

# By convention a cut-off changes branch only where a variable has one of these values, as positive
# and negative parts and clipping to [0, 1] do. One that changes elsewhere is left undecided, unless
# the caller splits the box there.
BREAKPOINTS = (sp.S.Zero, sp.S.One)

# A false identity is shown at a sampled point. These are the number of samples, and the greatest
# length of the interval from which a variable is sampled, which keeps the witness short.
_SAMPLES = 20
_SAMPLED_LENGTH = 3


@cache
def violation(obligation: Obligation) -> str | None:
    """Decide an obligation.

    Args:
        obligation: An identity of rational functions or an inequality, either with cut-offs.

    Returns:
        None if it is provably true. Otherwise where it is false, in words; these are empty for an
        inequality that has no variables.

    Raises:
        NoCertificateError: If neither could be shown.

    Example:
        >>> x = sp.Symbol("x", real=True)
        >>> violation(Obligation.of(x**2, x, {x: (0, 1)})) is None
        True
        >>> violation(Obligation.of(x**2, x, {x: (0, 3)}))
        'at x = 2'
    """
    whole = sp.Add(obligation.right, -obligation.left, evaluate=False)
    for difference, box in _branches(whole, obligation.box):
        if obligation.identity:
            where = _where_nonzero(difference, box)
        else:
            where = _where_negative(difference, box)
        if where is not None:
            return where
    return None


def describe(point: Point) -> str:
    """Write a point for a witness.

    Args:
        point: The value of each variable.

    Returns:
        The assignments, in the point's own order.

    Example:
        >>> describe({"x": sp.S.Half, "y": 2})
        'x = 1/2, y = 2'
    """
    return ", ".join(f"{symbol} = {value}" for symbol, value in point.items())


def negative_point(expression: Expression, box: Box) -> Point | None:
    """Look for a point of a box where an expression is negative.

    Args:
        expression: A polynomial, or a polynomial over factors that are not negative on the box.
        box: The range of each of its variables.

    Returns:
        Such a point, or None if there is provably none.

    Raises:
        NoCertificateError: If neither could be shown.

    Example:
        >>> x = sp.Symbol("x", real=True)
        >>> negative_point((1 - x) / (1 + x**2), {x: (0, 2)})
        {x: 2}
    """
    obligation = Obligation.of(0, expression, box)
    numerator, denominator = polynomials.quotient(obligation.right)
    for factor, power in denominator.items():
        if power % 2 == 1 and polynomials.negative_point(factor, obligation.box) is not None:
            raise NoCertificateError(f"the denominator of {expression} is negative somewhere")
    point = polynomials.negative_point(numerator, obligation.box)
    if point is not None and any(factor.as_expr().subs(point) == 0 for factor in denominator):
        raise NoCertificateError(f"{expression} is not defined at {describe(point)}")
    return point


def resolve_cut_offs(expression: Expression, box: Box) -> Expression:
    """Replace each Min and Max by the argument that it provably equals on a box.

    Args:
        expression: A formula with cut-offs.
        box: The range of each variable that they have.

    Returns:
        A formula without cut-offs, which has the same values on the box.

    Raises:
        NoCertificateError: If a cut-off changes branch inside the box.

    Example:
        >>> x = sp.Symbol("x", real=True)
        >>> resolve_cut_offs(sp.Max(x, 0) + sp.Min(x, 1), {x: (0, 1)})
        2*x
    """
    expression = sp.sympify(expression, strict=True)
    return expression.xreplace({cut: _branch(cut, box) for cut in _cut_offs(expression)})


def _branch(cut_off: Expression, box: Box) -> Expression:
    """The argument of a Max that is greatest on the whole box, or that of a Min that is least."""
    sign = 1 if isinstance(cut_off, sp.Max) else -1
    choices = [resolve_cut_offs(argument, box) for argument in cut_off.args]
    for choice in choices:
        if all(negative_point(sign * (choice - other), box) is None for other in choices):
            return choice
    raise NoCertificateError(f"{cut_off} changes branch inside the box")


def _cut_offs(expression: Expression) -> list[Expression]:
    generators = polynomials.generators(expression)
    return [part for part in generators if isinstance(part, sp.Min | sp.Max)]


def _branches(expression: Expression, box: Box) -> Iterator[tuple[Expression, Box]]:
    """Split the box at the breakpoints, and yield the expression on each part, with the part."""
    variables = {symbol for cut_off in _cut_offs(expression) for symbol in cut_off.free_symbols}
    intervals = {}
    for symbol in sorted(variables, key=str):
        low, high = box.get(symbol, REAL)
        interior = [value for value in BREAKPOINTS if low < value < high]
        intervals[symbol] = list(itertools.pairwise([low, *interior, high]))
    for ranges in itertools.product(*intervals.values()):
        part = dict(box)
        part.update(zip(intervals, ranges, strict=True))
        yield resolve_cut_offs(expression, part), part


def _where_negative(difference: Expression, box: Box) -> str | None:
    point = negative_point(difference, box)
    if point is None:
        return None
    return f"at {describe(point)}" if point else ""


def _where_nonzero(difference: Expression, box: Box) -> str | None:
    """None if the difference is zero as a rational function, or else a point where it is not.

    A nonzero numerator does not refute the identity: what is not arithmetic, such as sin and cos,
    was taken as independent variables. So a refutation needs a point.
    """
    fixed = {symbol: low for symbol, (low, high) in box.items() if low == high}
    difference = difference.subs(fixed)
    if polynomials.quotient(difference).numerator == 0:
        return None
    for point in _sample_points(difference, box):
        value = difference.subs(point).doit()
        if value.is_finite and value.is_zero is False:
            place = f" at {describe(point)}" if point else ""
            return f"the sides differ by {value}{place}"
    raise NoCertificateError("the sides are not one rational function, yet agree at every sample")


def _sample_points(expression: Expression, box: Box) -> Iterator[Point]:
    """Rational points inside the box, the same on every run, with small denominators first."""
    generator = random.Random(0)
    for denominator in range(3, 3 + _SAMPLES):
        point = {}
        for symbol in sorted(expression.free_symbols, key=str):
            low, high = map(sp.S, box.get(symbol, NON_NEGATIVE))
            if not low.is_finite:
                low = min(high - _SAMPLED_LENGTH, 0)
            fraction = sp.Rational(generator.randint(1, denominator - 1), denominator)
            point[symbol] = low + fraction * min(high - low, _SAMPLED_LENGTH)
        yield point

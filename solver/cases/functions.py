"""The operators and functions that a formula may use, on NumPy values and on intervals.

A condition is 1 where it holds, 0 where it does not, and NaN where it is undefined, so that the
root of a negative number cannot hide in a comparison.
"""

import ast
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from . import intervals, piecewise_intervals
from .intervals import Interval, Values

MAX_EXPONENT = 1_000


class Function(NamedTuple):
    """An operator or a function of the formula language.

    Attributes:
        arity: How many arguments it takes.
        on_values: The function on NumPy values.
        on_intervals: The function on intervals.
        is_piecewise: Whether it makes a jump or a kink.

    Example:
        >>> print(FUNCTIONS["max"].arity, FUNCTIONS["max"].on_values(2, 3))
        2 3
    """

    arity: int
    on_values: Callable[..., Values]
    on_intervals: Callable[..., Interval]
    is_piecewise: bool = False


def _power(base: Values, exponent: Values) -> Values:
    if np.ndim(exponent) == 0 and np.abs(exponent) > MAX_EXPONENT:
        raise InputError(f"the exponent {exponent:g} is beyond the limit of ±{MAX_EXPONENT}")
    return np.power(base, exponent)


def _choose(condition: Values, then: Values, otherwise: Values) -> Values:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


def _negate(condition: Values) -> Values:
    return _choose(condition, 0.0, 1.0)


def _both(a: Values, b: Values) -> Values:
    """False if either is false, even where the other is undefined."""
    true_or_undefined = np.where(np.isnan(a) | np.isnan(b), np.nan, 1.0)
    return np.where((a == 0) | (b == 0), 0.0, true_or_undefined)


def _all(*conditions: Values) -> Values:
    return reduce(_both, conditions)


def _any(*conditions: Values) -> Values:
    return _negate(_all(*map(_negate, conditions)))


def connective(operator: ast.boolop, count: int) -> Function:
    """Make the function that joins conditions by `and`, or by `or`.

    Args:
        operator: Python's node for the word.
        count: How many conditions it joins.

    Returns:
        A function of that many conditions.

    Example:
        >>> print(connective(ast.Or(), 3).on_values(0.0, np.nan, 1.0))
        1.0
    """
    if isinstance(operator, ast.And):
        return Function(count, _all, piecewise_intervals.all_of, is_piecewise=True)
    return Function(count, _any, piecewise_intervals.any_of, is_piecewise=True)


def comparison(operators: Sequence[ast.cmpop]) -> Function:
    """Make the function for a comparison, or for several in a row as in a < x <= b.

    Args:
        operators: Python's nodes for the signs, from left to right. Each is in `COMPARISONS`.

    Returns:
        A function of the terms that are compared.

    Example:
        >>> print(comparison([ast.Lt(), ast.LtE()]).on_values(0, 1, 1))
        1.0
    """
    tests = [COMPARISONS[type(operator)] for operator in operators]

    def compare(*terms: Values) -> Values:
        conditions = [
            np.where(np.isnan(left) | np.isnan(right), np.nan, test(left, right))
            for test, (left, right) in zip(tests, pairwise(terms), strict=True)
        ]
        return _all(*conditions)

    def compare_intervals(*terms: Interval) -> Interval:
        conditions = [
            piecewise_intervals.compare(operator, left, right)
            for operator, (left, right) in zip(operators, pairwise(terms), strict=True)
        ]
        return piecewise_intervals.all_of(*conditions)

    return Function(len(tests) + 1, compare, compare_intervals, is_piecewise=True)


def _from_scipy(name: str) -> Callable[[Values], Values]:
    def function(x: Values) -> Values:
        # SciPy is slow to import, and would delay the report of every mistake in a case.
        import scipy.special

        return getattr(scipy.special, name)(x)

    return function


def _sech(x: Values) -> Values:
    return 1 / np.cosh(x)


def _monotone(
    function: Callable[[Values], Values], above: float | None = None, below: float | None = None
) -> Function:
    """A rising or falling function that is smooth strictly between `above` and `below`."""
    return Function(1, function, intervals.monotone(function, above, below))


def _staircase(function: Callable[[Values], Values]) -> Function:
    """A function that rises by jumps."""
    return Function(1, function, intervals.monotone(function), is_piecewise=True)


def _extreme(function: Callable[[Values, Values], Values]) -> Function:
    """The lesser or the greater of two numbers."""
    return Function(2, function, piecewise_intervals.rising_in_each(function), is_piecewise=True)


OPERATORS: dict[type[ast.operator | ast.unaryop], Function] = {
    ast.Add: Function(2, np.add, intervals.add),
    ast.Sub: Function(2, np.subtract, intervals.subtract),
    ast.Mult: Function(2, np.multiply, intervals.multiply),
    ast.Div: Function(2, np.divide, intervals.divide),
    ast.Pow: Function(2, _power, intervals.power),
    ast.UAdd: _monotone(np.positive),
    ast.USub: _monotone(np.negative),
    ast.Not: Function(1, _negate, piecewise_intervals.negate, is_piecewise=True),
}
COMPARISONS: dict[type[ast.cmpop], np.ufunc] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}

# Each of these has two spellings, such as asin and arcsin.
_INVERSES = {
    "sin": _monotone(np.arcsin, above=-1, below=1),
    "cos": _monotone(np.arccos, above=-1, below=1),
    "tan": _monotone(np.arctan),
    "sinh": _monotone(np.arcsinh),
    "cosh": _monotone(np.arccosh, above=1),
    "tanh": _monotone(np.arctanh, above=-1, below=1),
}
_CHOICE = Function(3, _choose, piecewise_intervals.choose, is_piecewise=True)
FUNCTIONS: dict[str, Function] = {
    "sin": Function(1, np.sin, intervals.sin),
    "cos": Function(1, np.cos, intervals.cos),
    "tan": Function(1, np.tan, intervals.tan),
    "sinh": _monotone(np.sinh),
    "cosh": Function(1, np.cosh, intervals.even(np.cosh)),
    "tanh": _monotone(np.tanh),
    "exp": _monotone(np.exp),
    "log": _monotone(np.log, above=0),
    "log10": _monotone(np.log10, above=0),
    "log2": _monotone(np.log2, above=0),
    "sqrt": _monotone(np.sqrt, above=0),
    **{f"a{name}": inverse for name, inverse in _INVERSES.items()},
    **{f"arc{name}": inverse for name, inverse in _INVERSES.items()},
    "erf": _monotone(_from_scipy("erf")),
    "erfc": _monotone(_from_scipy("erfc")),
    "atan2": Function(2, np.arctan2, intervals.atan2),
    "arctan2": Function(2, np.arctan2, intervals.atan2),
    "ln": _monotone(np.log, above=0),
    "sech": Function(1, _sech, intervals.even(_sech)),
    "hypot": Function(2, np.hypot, intervals.hypot),
    "pow": OPERATORS[ast.Pow],
    "abs": Function(1, np.abs, intervals.even(np.abs), is_piecewise=True),
    "sign": _staircase(np.sign),
    "floor": _staircase(np.floor),
    "ceil": _staircase(np.ceil),
    "heaviside": _staircase(lambda x: np.heaviside(x, 0.5)),
    "min": _extreme(np.minimum),
    "max": _extreme(np.maximum),
    "if": _CHOICE,
    "where": _CHOICE,
    "conditional": _CHOICE,
}

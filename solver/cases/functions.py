"""The operators and functions that a formula may use, on NumPy values.

A condition is 1 where it holds, 0 where it does not, and NaN where it is undefined, so that the
root of a negative number cannot hide in a comparison.
"""

import ast
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError

MAX_EXPONENT = 1_000


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and abs(exponent) > MAX_EXPONENT:
        raise InputError(f"the exponent {exponent:g} is beyond the limit of ±{MAX_EXPONENT}")
    return np.power(base, exponent)


def _choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


def _negate(condition: Any) -> Any:
    return _choose(condition, 0.0, 1.0)


def _all(*conditions: Any) -> Any:
    """One that is false decides, whatever the others are."""

    def both(a: Any, b: Any) -> Any:
        return np.where((a == 0) | (b == 0), 0.0, _choose(a, _choose(b, 1.0, 0.0), 0.0))

    return reduce(both, conditions)


def _any(*conditions: Any) -> Any:
    return _negate(_all(*map(_negate, conditions)))


def chain(tests: Sequence[Callable[..., Any]], *terms: Any) -> Any:
    """A comparison, or several in a row as in a < x <= b."""
    links = zip(tests, pairwise(terms), strict=True)
    return _all(
        *(np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b)) for test, (a, b) in links)
    )


def _special(name: str) -> Callable[[Any], Any]:
    def function(x: Any) -> Any:
        # On first use: it takes longer to import than a mistake takes to report.
        import scipy.special

        return getattr(scipy.special, name)(x)

    return function


OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: _power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
    ast.Not: _negate,
    ast.And: _all,
    ast.Or: _any,
}
COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}

_ANGULAR = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
# By name: the number of arguments, and the function.
_Table = dict[str, tuple[int, Callable[..., Any]]]
_SMOOTH: _Table = {
    **{name: (1, getattr(np, name)) for name in (*_ANGULAR, "exp", "log", "log10", "log2", "sqrt")},
    **{arc + name: (1, getattr(np, f"arc{name}")) for arc in ("a", "arc") for name in _ANGULAR},
    **{name: (1, _special(name)) for name in ("erf", "erfc")},
    **dict.fromkeys(("atan2", "arctan2"), (2, np.arctan2)),
    "ln": (1, np.log),
    "sech": (1, lambda x: 1 / np.cosh(x)),
    "hypot": (2, np.hypot),
    "pow": (2, _power),
}
# These make a jump or a kink.
PIECEWISE: _Table = {
    **{name: (1, getattr(np, name)) for name in ("abs", "sign", "floor", "ceil")},
    "heaviside": (1, lambda x: np.heaviside(x, 0.5)),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
    **dict.fromkeys(("if", "where", "conditional"), (3, _choose)),
}
FUNCTIONS = _SMOOTH | PIECEWISE

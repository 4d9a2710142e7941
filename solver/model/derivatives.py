"""Derivatives of polynomial laws, derived by SymPy and returned as ordinary functions.

A derived function uses only +, −, ×, / and integers, so it is exact on SymPy values and works on
UFL and NumPy values too. It is evaluated in factored form, so it is exactly 0 at its rational
roots, on which the discrete maximum principle relies.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .algebra import Value, Vector

ScalarLaw = Callable[[Value], Value]


def _as_function(polynomial: Value, variables: list[Value]) -> Callable[..., Value]:
    """Turn a SymPy polynomial with rational coefficients into a function of the variables."""
    import sympy as sp

    # The division comes last, because Python would make a float of a coefficient such as 1/2.
    numerator, denominator = sp.fraction(sp.factor(polynomial))
    evaluate = sp.lambdify(variables, numerator, modules=[], docstring_limit=0)
    if denominator == 1:
        return evaluate
    divisor = int(denominator)
    return lambda *values: evaluate(*values) / divisor


@cache
def derivative(law: ScalarLaw) -> ScalarLaw:
    """Differentiate a polynomial.

    Args:
        law: A polynomial f in one variable, with rational coefficients.

    Returns:
        The function f′.

    Example:
        >>> derivative(lambda s: s**3)(2)
        12
    """
    import sympy as sp

    s = sp.Symbol("s")
    return _as_function(sp.diff(law(s), s), [s])


@cache
def with_root_lagged(law: ScalarLaw, root: int) -> Callable[[Value, Value], Value]:
    """Evaluate one linear factor of a polynomial at a second point.

    Args:
        law: A polynomial f in one variable, with rational coefficients.
        root: A root z of f.

    Returns:
        The polynomial (s, r) ↦ f(s)(r − z)/(s − z), which is f(s) for r = s.

    Example:
        >>> with_root_lagged(lambda s: s**2, 0)(3, 5)
        15
    """
    import sympy as sp

    s, r = sp.symbols("s r")
    return _as_function(sp.exquo(law(s), s - root) * (r - root), [s, r])


@cache
def gradient(law: Callable[[Vector], Value], dimension: int) -> Callable[[Vector], list[Value]]:
    """Differentiate a polynomial in several variables.

    Args:
        law: A polynomial f with rational coefficients, which takes the list of its variables.
        dimension: The number of variables.

    Returns:
        The function ∇f.

    Example:
        >>> gradient(lambda q: q[0] ** 2 * q[1], 2)([3, 5])
        [30, 9]
    """
    import sympy as sp

    q = list(sp.symbols(f"q:{dimension}"))
    partials = [_as_function(sp.diff(law(q), variable), q) for variable in q]
    return lambda values: [partial(*values) for partial in partials]


@cache
def greatest_magnitude(law: ScalarLaw) -> float:
    """Compute the maximum of |f| on [0, 1], from the ends and the roots of f′.

    Args:
        law: A polynomial f in one variable.

    Returns:
        The maximum, to round-off.

    Example:
        >>> greatest_magnitude(lambda s: s * (s - 1))
        0.25
    """
    s = np.polynomial.Polynomial([0, 1])
    polynomial = law(s) + 0 * s
    critical_points = np.clip(polynomial.deriv().roots().real, 0, 1)
    return float(np.abs(polynomial(np.array([0, 1, *critical_points]))).max())

"""The few operations that SymPy, UFL and NumPy spell differently."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

Value = Any  # A number, a NumPy array, or an expression of SymPy or UFL.
Vector = Sequence[Value]

# This is far below any |∇u|² that matters. Yet its fourth power, which a kernel compiled with
# -ffast-math may form, does not underflow.
_TINY = 1e-60
_SPELLINGS = {
    "sympy": {"minimum": "Min", "maximum": "Max", "exp": "exp"},
    "ufl": {"minimum": "min_value", "maximum": "max_value", "exp": "exp"},
}


def _library(value: Value) -> str:
    """The name of the package whose functions act on this value."""
    # A subclass may be defined elsewhere, as Firedrake's functions and the proofs' symbols are.
    packages = [each.__module__.partition(".")[0] for each in type(value).__mro__]
    return next((name for name in packages if name in _SPELLINGS), packages[0])


def _apply(operation: str, *values: Value) -> Value:
    """Call NumPy's function of this name, or its counterpart if a value is symbolic."""
    for library in map(_library, values):
        if library in _SPELLINGS:
            # The library is already imported, since one of its values is here.
            function = getattr(sys.modules[library], _SPELLINGS[library][operation])
            return function(*values)
    return getattr(np, operation)(*values)


def negative_part(x: Value) -> Value:
    """Compute x⁻ = min(x, 0), which keeps its sign, as in the paper.

    Args:
        x: A real value.

    Returns:
        x⁻, so that x = x⁻ + x⁺.

    Example:
        >>> negative_part(np.array([-2, 3]))
        array([-2,  0])
    """
    return _apply("minimum", x, 0)


def positive_part(x: Value) -> Value:
    """Compute x⁺ = max(x, 0).

    Args:
        x: A real value.

    Returns:
        x⁺.

    Example:
        >>> positive_part(np.array([-2, 3]))
        array([0, 3])
    """
    return _apply("maximum", x, 0)


def clip(x: Value) -> Value:
    """Compute the cut-off min(max(x, 0), 1).

    Args:
        x: A real value.

    Returns:
        The point of [0, 1] that is nearest to x.

    Example:
        >>> clip(np.array([-2, 0.5, 3]))
        array([0. , 0.5, 1. ])
    """
    return _apply("minimum", positive_part(x), 1)


def exp(x: Value) -> Value:
    """Compute eˣ.

    Args:
        x: A real value.

    Returns:
        eˣ, from the library that x belongs to.

    Example:
        >>> float(exp(0))
        1.0
    """
    return _apply("exp", x)


def dot(p: Vector, q: Vector) -> Value:
    """Compute p·q = Σpᵢqᵢ.

    Args:
        p: A vector, as the list of its components.
        q: Another of the same length.

    Returns:
        Their scalar product.

    Example:
        >>> dot([1, 2], [3, 4])
        11
    """
    return sum(a * b for a, b in zip(p, q, strict=True))


def nonzero(x: Value) -> Value:
    """Make a value x ≥ 0 safe to divide by.

    Args:
        x: A squared length, such as |∇u|².

    Returns:
        x + 10⁻⁶⁰ in floating point. A SymPy value is returned as it is, since the exact claims
        treat x = 0 separately.

    Example:
        >>> nonzero(0.0), nonzero(2.0)
        (1e-60, 2.0)
    """
    return x if _library(x) == "sympy" else x + _TINY


def grad(function: Value) -> list[Value]:
    """Compute the gradient of a UFL expression.

    Args:
        function: A scalar function on a mesh.

    Returns:
        The list of its partial derivatives.

    Example:
        >>> import firedrake as fd
        >>> x, y = fd.SpatialCoordinate(fd.UnitSquareMesh(1, 1))
        >>> round(float(fd.assemble(grad(3 * x + y)[0] * fd.dx)), 12)
        3.0
    """
    # Imported here, so that a case can be read and the exact claims run without Firedrake.
    import ufl

    return list(ufl.grad(function))

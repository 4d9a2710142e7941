"""Vectors: scalar products, functions of a vector, and gradients.

A vector is one symbol, so a step is printed as a reader would write it. It is split into components
only for the certificate.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .cautious import is_plainly_positive, rebuilt
from .obligations import UNIT, Expression
from .printing import latex
from .quantities import (
    Defined,
    Given,
    IllFormedError,
    Nature,
    Quantity,
    varies_with_k,
    varies_with_x,
)

# What holds for all vectors with three components holds in 2D, where the third is 0.
_AXES = (1, 2, 3)

E_1 = Quantity("e_1", Nature(is_vector=True), Given(), "the unit vector along $x_1$")


class Dot(sp.Function):
    """The scalar product of two vectors.

    Example:
        >>> Dot(E_1, E_1).is_a_squared_length, Dot(0, E_1)
        (True, 0)
    """

    is_real = True

    @classmethod
    def eval(cls, one: Expression, other: Expression) -> Expression:
        """Give 0 for a product with 0. SymPy leaves any other product as it stands.

        Args:
            one: A vector.
            other: Another.
        """
        return sp.S.Zero if one == 0 or other == 0 else None

    @property
    def is_a_squared_length(self) -> bool:
        """Whether it is the product of a vector with itself."""
        one, other = self.args
        return bool(one == other)


def function_of_a_vector(name: str, about: str, *, gives_a_vector: bool = False) -> Any:
    """Make a function of which only the facts of a proof say more, such as a flux F(p).

    Args:
        name: Its LaTeX.
        about: What it is, in words.
        gives_a_vector: Whether its value is a vector, and not a number.

    Returns:
        A function that is the same at every point and time step.

    Example:
        >>> F = function_of_a_vector("F", "the flux", gives_a_vector=True)
        >>> is_vector(F(E_1))
        True
    """
    return sp.Function(name, real=True, about=about, gives_a_vector=gives_a_vector)


def is_vector(expression: Expression) -> bool:
    """Tell whether a formula is a vector, and check that it means something everywhere.

    Args:
        expression: A formula in quantities.

    Returns:
        True for a vector, and False for a number.

    Raises:
        IllFormedError: If it mixes up vectors and numbers, may divide by 0, or has anything but
            exact arithmetic, cut-offs, scalar products and functions of a vector.

    Example:
        >>> is_vector(2 * E_1), is_vector(Dot(E_1, E_1))
        (True, False)
    """
    expression = sp.S(expression)
    if expression.is_Rational:
        return False
    if isinstance(expression, Quantity):
        return expression.nature.is_vector
    vectors = [is_vector(argument) for argument in expression.args]
    if expression.is_Add and len(set(vectors)) == 1:
        return vectors[0]
    if expression.is_Mul and sum(vectors) <= 1:
        return any(vectors)
    if expression.is_Pow and not any(vectors):
        _require_a_real_power(*expression.args)
        return False
    if isinstance(expression, sp.Min | sp.Max) and not any(vectors):
        return False
    if isinstance(expression, Dot) and all(vectors):
        return False
    is_ours = isinstance(expression, AppliedUndef) and hasattr(expression, "gives_a_vector")
    if is_ours and (vectors == [True] or expression.args == (0,)):
        return expression.gives_a_vector
    raise IllFormedError(f"${latex(expression)}$ is not an exact formula in quantities")


def _require_a_real_power(base: Expression, exponent: Expression) -> None:
    if is_plainly_positive(base) or (exponent.is_Integer and exponent >= 0):
        return
    if not exponent.is_Integer:
        raise IllFormedError(f"a formula takes a root of ${latex(base)}$, which may be negative")
    if not is_plainly_positive(-base):
        raise IllFormedError(f"a formula divides by ${latex(base)}$, which may be 0")


def in_components(expression: Expression, axis: int | None = None) -> Expression:
    """Write a formula without vectors, for a certificate.

    Args:
        expression: A number, or a vector if `axis` is given.
        axis: The component that is wanted, from 1 to 3.

    Returns:
        A formula with a symbol for each component, and for each value of a function.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import vector_field
        >>> in_components(Dot(2 * vector_field("E"), E_1))
        2*(E)_1
    """
    if expression == E_1:
        return sp.S.One if axis == 1 else sp.S.Zero
    if isinstance(expression, Dot):
        one, other = expression.args
        return sp.Add(*(in_components(one, i) * in_components(other, i) for i in _AXES))
    if isinstance(expression, AppliedUndef):
        return _symbol_for(expression, axis if expression.gives_a_vector else None)
    if isinstance(expression, Quantity) and expression.nature.is_vector:
        return _symbol_for(expression, axis)
    parts = [in_components(argument, axis) for argument in expression.args]
    return expression if tuple(parts) == expression.args else rebuilt(expression, parts)


@dataclass(frozen=True)
class Component:
    """The meaning of a certificate's symbol for a component, or for a function's value."""


@cache
def _symbol_for(value: Expression, axis: int | None) -> Quantity:
    name = latex(value) if axis is None else f"({latex(value)})_{axis}"
    return Quantity(name, Nature(), Component())


@dataclass(frozen=True)
class Gradient:
    """The meaning of the gradient of a field.

    Attributes:
        field: A quantity that lies in a `Space`, or that has a definition.
    """

    field: Quantity


@dataclass(frozen=True)
class Indicator:
    """The meaning of the field that is 1 where one formula is below another, and 0 elsewhere.

    Attributes:
        smaller: The one.
        larger: The other.
    """

    smaller: Expression
    larger: Expression


def gradient(expression: Expression) -> Expression:
    r"""Differentiate a function that is in H¹ because of how it is made.

    Args:
        expression: It is made of fields that have a gradient, by sums, by constant factors, and by
            cutting off at a constant level.

    Returns:
        Its gradient.

    Raises:
        IllFormedError: If it is not made so. A product of two fields need not be in H¹.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import H1, field
        >>> gradient(2 * field("f", space=H1) + 1)
        2*\nabla f
    """
    expression = sp.S(expression)
    varying = [argument for argument in expression.args if varies_with_x(argument)]
    if not varies_with_x(expression):
        return sp.S.Zero
    if isinstance(expression, Quantity):
        return _gradient_of_a_field(expression)
    if expression.is_Add:
        return sp.Add(*map(gradient, varying))
    if len(varying) == 1:
        (function,) = varying
        others = [argument for argument in expression.args if argument != function]
        if expression.is_Mul:
            return sp.Mul(*others) * gradient(function)
        if isinstance(expression, sp.Min):
            return indicator(function, rebuilt(expression, others)) * gradient(function)
        if isinstance(expression, sp.Max):
            return indicator(rebuilt(expression, others), function) * gradient(function)
    raise IllFormedError(f"${latex(expression)}$ need not have a gradient")


@cache
def _gradient_of_a_field(field: Quantity) -> Quantity:
    in_a_space = isinstance(field.meaning, Given) and field.meaning.space is not None
    if field.nature.is_vector or not (in_a_space or isinstance(field.meaning, Defined)):
        raise IllFormedError(f"${field.name}$ need not have a gradient")
    nature = Nature(varies_with_x=True, varies_with_k=field.nature.varies_with_k, is_vector=True)
    return Quantity(rf"\nabla {field.name}", nature, Gradient(field))


@cache
def indicator(smaller: Expression, larger: Expression) -> Quantity:
    """Make the field that is 1 where smaller < larger, and 0 elsewhere.

    Args:
        smaller: A number or a field.
        larger: Another.

    Returns:
        The field. A certificate knows only that it lies in [0, 1].

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import field
        >>> indicator(field("f"), 0).nature.within
        (0, 1)
    """
    smaller, larger = sp.S(smaller), sp.S(larger)
    with_k = varies_with_k(smaller) or varies_with_k(larger)
    nature = Nature(varies_with_x=True, varies_with_k=with_k, within=UNIT)
    name = rf"1_{{\{{{latex(smaller)} < {latex(larger)}\}}}}"
    return Quantity(name, nature, Indicator(smaller, larger))

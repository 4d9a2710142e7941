"""The quantities that are integrals. Each knows its integrand, and takes its nature from that."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from .cautious import is_plainly_non_negative, is_plainly_positive
from .obligations import NON_NEGATIVE, REAL, Expression
from .printing import latex
from .quantities import IllFormedError, Nature, Quantity, quantities_in, varies_with_k
from .vectors import Dot, is_vector


@dataclass(frozen=True)
class Integral:
    """The meaning of an integral.

    Attributes:
        integrand: Its value at a point.
        in_time: False for an integral over Ω at step k. True for one over Q = Ω × (0, t_k).
        factors: The two factors of an inner product, from which its name is made. There are none
            if the name was chosen, and the report must then print the integrand.
    """

    integrand: Expression
    in_time: bool
    factors: tuple[Expression, ...] = ()


# The same integral is the same quantity, however often it is asked for.
@cache
def _quantity(name: str, meaning: Integral) -> Quantity:
    integrand = meaning.integrand
    inside = [each.meaning for each in quantities_in(integrand)]
    if meaning.in_time and any(isinstance(each, Integral) and each.in_time for each in inside):
        raise IllFormedError("one integral over Q inside another would not show its time")
    nature = Nature(
        varies_with_k=meaning.in_time or varies_with_k(integrand),
        within=NON_NEGATIVE if is_plainly_non_negative(integrand) else REAL,
        is_positive=is_plainly_positive(integrand),
    )
    return Quantity(name, nature, meaning)


def integral(name: str, integrand: Expression, *, in_time: bool = False) -> Quantity:
    """Make an integral with a name of your choice.

    Args:
        name: Its LaTeX.
        integrand: A number at each point.
        in_time: Whether it is over Q = Ω × (0, t_k), and not over Ω.

    Returns:
        A quantity with the sign that the integrand plainly has.

    Example:
        >>> integral("V", 1).is_positive
        True
    """
    return _quantity(name, Integral(sp.S(integrand), in_time))


def inner(one: Expression, other: Expression, *, in_time: bool = False) -> Quantity:
    """Make the inner product of L², of two functions or of two vector fields.

    Args:
        one: A number or a vector, at each point.
        other: Another of the same sort.
        in_time: Whether the integral is over Q = Ω × (0, t_k), and not over Ω.

    Returns:
        The quantity. Its name is made of the two factors.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import field
        >>> inner(field("f"), 2 * field("g"))
        (f, 2 g)
    """
    one, other = sp.S(one), sp.S(other)
    if is_vector(one) != is_vector(other) and 0 not in (one, other):
        raise IllFormedError("an inner product mixes up a vector and a number")
    integrand = Dot(one, other) if is_vector(one) else one * other
    subscript = "_Q" if in_time else ""
    if one == other:
        name = rf"\|{latex(one)}\|{subscript}^2"
    else:
        name = f"({latex(one)}, {latex(other)}){subscript}"
    return _quantity(name, Integral(integrand, in_time, (one, other)))


def squared_norm(function: Expression, *, in_time: bool = False) -> Quantity:
    r"""Make the square of the norm of L².

    Args:
        function: A number or a vector, at each point.
        in_time: Whether the integral is over Q = Ω × (0, t_k), and not over Ω.

    Returns:
        The quantity.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import field
        >>> squared_norm(field("f"))
        \|f\|^2
    """
    return inner(function, function, in_time=in_time)

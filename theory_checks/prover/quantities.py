"""The quantities of a proof: constants, fields, and numbers that belong to a time step.

Each is a SymPy symbol whose name is its LaTeX. It is given its meaning once, when it is made, and
equals no other symbol. So no proof can give it a second meaning. integrals.py and sequences.py make
further quantities of these.

A quantity without a definition stands for anything of its nature and in its range. That range is a
hypothesis, and the report prints it. For one with a definition, well_defined.py proves both the
nature and the range.
"""

import dataclasses
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

import sympy as sp

from .obligations import NON_NEGATIVE, REAL, Expression, NoCertificateError, Range

# What a name stands for: an expression, or a function that makes one of the formulas under test.
Value = Expression | Callable[[Any], Expression]


class IllFormedError(NoCertificateError):
    """A formula or a step breaks a rule of the checker, so nothing may be concluded from it.

    Example:
        >>> issubclass(IllFormedError, NoCertificateError)
        True
    """


class Space(Enum):
    """The two spaces of functions with a gradient, by their LaTeX.

    V is the part of H¹ that vanishes on one fixed part of the boundary. The checker relies on both
    being closed under cut-offs, which a finite element space would not be.

    Example:
        >>> Space.H1.value
        'H^1'
    """

    H1 = "H^1"
    V = "V"


H1 = Space.H1


@dataclass(frozen=True)
class Given:
    """The meaning of a quantity of which only the facts of a proof say more.

    Attributes:
        space: For a field with a gradient, the space in which it lies from k = 1 on.
        initial_space: The same for its value at k = 0.
    """

    space: Space | None = None
    initial_space: Space | None = None


@dataclass(frozen=True)
class Defined:
    """The meaning of a name for an expression.

    Attributes:
        value: Makes the expression, of the formulas that are under test.
    """

    value: Callable[[Any], Expression]
    _made: list[tuple[Any, Expression]] = dataclasses.field(default_factory=list, compare=False)

    def value_for(self, formulas: Any) -> Expression:
        """Give the expression. It is made once for each set of formulas, so it cannot change.

        Args:
            formulas: Those that are under test.
        """
        for earlier, expression in self._made:
            if earlier == formulas:
                return expression
        expression = sp.S(self.value(formulas))
        self._made.append((formulas, expression))
        return expression


@dataclass(frozen=True)
class Arbitrary:
    """The meaning of a vector for all values of which a fact is stated."""


@dataclass(frozen=True, kw_only=True)
class Nature:
    """What sort of thing a quantity is.

    Attributes:
        varies_with_x: Whether it may differ from point to point.
        varies_with_k: Whether it may differ from one time step to the next.
        is_vector: Whether it is a vector, and not a number.
        within: The closed interval in which it lies, at every point and step. Its ends are rational
            or infinite. A range with other ends is a fact, `Within`.
        is_positive: Whether it is also never 0.

    Example:
        >>> field("f").nature.varies_with_x, step_value("N").nature.varies_with_x
        (True, False)
    """

    varies_with_x: bool = False
    varies_with_k: bool = False
    is_vector: bool = False
    within: Range = REAL
    is_positive: bool = False

    def __post_init__(self) -> None:
        low, high = map(sp.S, self.within)
        is_fixed = (low.is_Rational or low == -sp.oo) and (high.is_Rational or high == sp.oo)
        if not is_fixed or low > high:
            raise IllFormedError(f"[{low}, {high}] is not an interval with fixed ends")


class Quantity(sp.Symbol):
    """A symbol that carries its nature and its meaning. The functions of this package make them.

    Attributes:
        nature: What it varies with, and its range.
        meaning: How it is made of other quantities, as a record such as `Defined`.
        about: What it is, in words for the reader. The checker does not use them.
        at_step_k: If it is a value at step k − 1 or at the start, the same quantity at step k.
        serial: A number that no other quantity has, and that grows with each one that is made.

    Example:
        >>> constant("C") == constant("C")
        False
    """

    nature: Nature
    meaning: Any
    about: str
    at_step_k: "Quantity | None" = None
    serial: int
    _serials = itertools.count()

    def __new__(cls, name: str, nature: Nature, meaning: Any, about: str = "") -> "Quantity":
        """Make a new object, where `Symbol` would return a cached one of the same name."""
        low, _ = nature.within
        if nature.is_positive:
            sign = "positive"
        elif low >= 0:
            sign = "nonnegative"
        else:
            sign = "real"
        quantity = sp.Symbol.__xnew__(cls, name, **{sign: True})
        quantity.nature = nature
        quantity.meaning = meaning
        quantity.about = about
        quantity.serial = next(cls._serials)
        return quantity

    def _hashable_content(self) -> tuple[str, int]:
        """SymPy compares symbols by this."""
        return self.name, self.serial


def _meaning(equal_to: Value | None, otherwise: Given) -> Given | Defined:
    if equal_to is None:
        return otherwise
    if isinstance(equal_to, sp.Basic | int):
        return Defined(lambda _: equal_to)
    return Defined(equal_to)


def constant(
    name: str, about: str = "", *, within: Range = REAL, equal_to: Value | None = None
) -> Quantity:
    """Make a number that is the same at every point and time step.

    Args:
        name: Its LaTeX.
        about: What it is, in words.
        within: Its range.
        equal_to: Its definition, if it has one.

    Returns:
        A quantity that a proof may not divide by.

    Example:
        >>> K = constant("K", within=NON_NEGATIVE)
        >>> K.is_nonnegative, K.is_positive
        (True, None)
    """
    return Quantity(name, Nature(within=within), _meaning(equal_to, Given()), about)


def positive_constant(name: str, about: str = "", *, equal_to: Value | None = None) -> Quantity:
    """Make a constant that is greater than 0.

    Args:
        name: Its LaTeX.
        about: What it is, in words.
        equal_to: Its definition, if it has one.

    Returns:
        A quantity that a proof may divide by.

    Example:
        >>> positive_constant("C").is_positive
        True
    """
    nature = Nature(within=NON_NEGATIVE, is_positive=True)
    return Quantity(name, nature, _meaning(equal_to, Given()), about)


def step_value(
    name: str, about: str = "", *, within: Range = REAL, equal_to: Value | None = None
) -> Quantity:
    """Make a number that changes from one time step to the next, such as a dual norm.

    Args:
        name: Its LaTeX.
        about: What it is, in words.
        within: Its range, at every step.
        equal_to: Its definition, if it has one.

    Returns:
        Its value at step k.

    Example:
        >>> varies_with_k(step_value("N"))
        True
    """
    nature = Nature(varies_with_k=True, within=within)
    return Quantity(name, nature, _meaning(equal_to, Given()), about)


def field(
    name: str,
    about: str = "",
    *,
    space: Space | None = None,
    initial_space: Space | None = None,
    within: Range = REAL,
    equal_to: Value | None = None,
) -> Quantity:
    """Make a real function of the point x and of the time step k.

    Args:
        name: Its LaTeX.
        about: What it is, in words.
        space: Where it lies, if it has a gradient and no definition.
        initial_space: The same for its value at k = 0.
        within: Its range, at every point and step.
        equal_to: Its definition, if it has one.

    Returns:
        Its value at one point, at step k.

    Example:
        >>> varies_with_x(field("f") ** 2)
        True
    """
    nature = Nature(varies_with_x=True, varies_with_k=True, within=within)
    return Quantity(name, nature, _meaning(equal_to, Given(space, initial_space)), about)


def vector_field(name: str, about: str = "", *, equal_to: Value | None = None) -> Quantity:
    """Make a vector that depends on the point x and on the time step k.

    Args:
        name: Its LaTeX.
        about: What it is, in words.
        equal_to: Its definition, if it has one.

    Returns:
        Its value at one point, at step k. Vectors are added, and multiplied by numbers, as usual.

    Example:
        >>> vector_field("E").nature.is_vector
        True
    """
    nature = Nature(varies_with_x=True, varies_with_k=True, is_vector=True)
    return Quantity(name, nature, _meaning(equal_to, Given()), about)


def arbitrary_vector(name: str) -> Quantity:
    """Make a vector for all values of which a fact is stated.

    Args:
        name: Its LaTeX.

    Returns:
        A quantity for which a step may put any vector, by `Relation.at`. It may not stand in an
        integral, a sequence or a definition.

    Example:
        >>> arbitrary_vector("p").meaning
        Arbitrary()
    """
    return Quantity(name, Nature(is_vector=True), Arbitrary())


def quantities_in(*expressions: Expression) -> list[Quantity]:
    """List the quantities that some formulas have, without looking into their meanings.

    Args:
        *expressions: The formulas.

    Returns:
        Each quantity once, in the order of the names.

    Raises:
        IllFormedError: If there is a plain symbol, of which nobody has said what it varies with.

    Example:
        >>> quantities_in(field("f") * constant("C"), 1)
        [C, f]
    """
    symbols = set().union(*(sp.S(expression).free_symbols for expression in expressions))
    for symbol in symbols:
        if not isinstance(symbol, Quantity):
            raise IllFormedError(f"{symbol} is a plain symbol, and not a quantity")
    return sorted(symbols, key=lambda quantity: quantity.name)


def varies_with_x(expression: Expression) -> bool:
    """Tell whether a formula may differ from point to point.

    Args:
        expression: A formula in quantities.

    Returns:
        Whether any of them may.

    Example:
        >>> varies_with_x(2 * constant("C"))
        False
    """
    return any(quantity.nature.varies_with_x for quantity in quantities_in(expression))


def varies_with_k(expression: Expression) -> bool:
    """Tell whether a formula may differ from one time step to the next.

    Args:
        expression: A formula in quantities.

    Returns:
        Whether any of them may.

    Example:
        >>> varies_with_k(constant("C") + field("f"))
        True
    """
    return any(quantity.nature.varies_with_k for quantity in quantities_in(expression))

"""The symbols of a proof: constants, values at a point, integrals and sequences.

Each is a SymPy symbol whose name is its LaTeX, and which carries its own meaning. The prover reads
from the symbol whether it varies from point to point, what it is the integral of, and how it passes
from one time step to the next.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from .obligations import NON_NEGATIVE, Box, Expression, Range, Symbol


@dataclass(frozen=True)
class Region:
    """A set to integrate over. Integrals can be compared pointwise only over the same region.

    Attributes:
        name: What tells it from other regions.
        box: The ranges that the integrands' variables have there, where they are restricted.

    Example:
        >>> f = local("f")
        >>> integral("N", f**2, over=Region("where f ≥ 1", {f: (1, sp.oo)})).region.box
        {f: (1, oo)}
    """

    name: str
    box: Box = field(default_factory=dict, hash=False)


WHOLE_DOMAIN = Region("the whole domain")


@dataclass(frozen=True)
class Recurrence:
    """What an induction over the time steps k needs to know of a quantity.

    Attributes:
        before: The symbol for its value at step k − 1.
        now: Its value at step k in terms of `before`, or None if no formula gives it.
        start: Its value at k = 0.
        range: The interval in which it lies at every step.

    Example:
        >>> recursive_sequence("k", lambda before: before + 1, start=0).recurrence.range
        (0, oo)
    """

    before: Symbol
    now: Expression | None
    start: Expression
    range: Range = NON_NEGATIVE


class Total(sp.Symbol):
    """A number that belongs to a time step: an integral, or a term of a sequence.

    Two are equal only if their meanings are. SymPy's cache takes equal symbols for one another, so
    it could otherwise hand back a symbol of the same name with another meaning.

    Attributes:
        integrand: What it is the integral of, or None if it is not an integral.
        region: Where it is integrated, or None.
        recurrence: How it passes from step to step, or None if an induction cannot use it.

    Example:
        >>> f = local("f")
        >>> integral("N", f**2) == integral("N", f**2), integral("N", f**2) == integral("N", f**4)
        (True, False)
    """

    integrand: Expression | None
    region: Region | None
    recurrence: Recurrence | None

    def __new__(
        cls,
        name: str,
        integrand: Expression | None = None,
        region: Region | None = None,
        recurrence: Recurrence | None = None,
        **assumptions: bool,
    ) -> "Total":
        """Make a new object, where `Symbol` would return a cached one of the same name."""
        total = sp.Symbol.__xnew__(cls, name, **assumptions)
        total.integrand = integrand
        total.region = region
        total.recurrence = recurrence
        return total

    @property
    def _meaning(self) -> tuple[Expression | None, Region | None, Recurrence | None]:
        return self.integrand, self.region, self.recurrence

    def __eq__(self, other: object) -> bool:
        """Compare the meanings, as well as the names and the signs."""
        if not isinstance(other, Total):
            return False
        return self is other or (super().__eq__(other) and self._meaning == other._meaning)

    __hash__ = sp.Symbol.__hash__

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, bool]]:
        """Keep the meaning when the symbol is pickled or copied."""
        return (self.name, *self._meaning), self.assumptions0


def positive_constant(name: str) -> Symbol:
    """Make a positive number that is the same at every point and time step.

    Args:
        name: Its LaTeX.

    Returns:
        A symbol that a certificate may divide by.

    Example:
        >>> positive_constant("C").is_positive
        True
    """
    return sp.Symbol(name, positive=True)


def non_negative_constant(name: str) -> Symbol:
    """Make a constant that is positive or zero, such as a bound on a norm.

    Args:
        name: Its LaTeX.

    Returns:
        A symbol that a certificate may not divide by.

    Example:
        >>> K = non_negative_constant("K")
        >>> K.is_nonnegative, K.is_positive
        (True, None)
    """
    return sp.Symbol(name, nonnegative=True)


def local(name: str) -> Symbol:
    """Make the value of a real function at one point.

    Args:
        name: Its LaTeX.

    Returns:
        A symbol that may stand in an integrand, but not as a factor of an integral.

    Example:
        >>> local("f") ** 2
        f**2
    """
    # SymPy keeps an assumption that it does not know, and compares and pickles it with the symbol.
    return sp.Symbol(name, real=True, local=True)


def is_local(symbol: Symbol) -> bool:
    """Tell whether a symbol stands for a function's value at one point.

    Args:
        symbol: Any SymPy symbol.

    Returns:
        Whether `local` or `vector` made it.

    Example:
        >>> is_local(local("f")), is_local(sp.Symbol("f", real=True))
        (True, False)
    """
    return symbol.assumptions0.get("local", False)


def vector(name: str) -> list[Symbol]:
    """Make the value of a vector field at one point.

    Args:
        name: Its LaTeX.

    Returns:
        Its three components. What holds for all of these holds in 2D, where the third is 0.

    Example:
        >>> vector("z")
        [(z)_1, (z)_2, (z)_3]
    """
    return [local(f"({name})_{axis}") for axis in (1, 2, 3)]


def integral(name: str, integrand: Expression, over: Region = WHOLE_DOMAIN) -> Symbol:
    """Make the symbol for an integral.

    Args:
        name: Its LaTeX. Within one proof, a name must stand for one integral.
        integrand: An expression in local values and constants.
        over: The region of integration.

    Returns:
        A `Total`, with the sign that SymPy can see the integrand to have.

    Example:
        >>> norm = integral("N", local("f") ** 2)
        >>> norm.integrand, norm.is_nonnegative
        (f**2, True)
    """
    integrand = sp.S(integrand)
    if integrand.is_positive:
        return Total(name, integrand, over, positive=True)
    if integrand.is_nonnegative:
        return Total(name, integrand, over, nonnegative=True)
    return Total(name, integrand, over, real=True)


def with_previous_value(
    total: Symbol, before: Symbol, start: Expression, within: Range = NON_NEGATIVE
) -> Symbol:
    """Say what an integral was at the step before and at the start, so an induction can use it.

    Args:
        total: The integral at step k.
        before: The same integral at step k − 1.
        start: Its value at k = 0.
        within: The interval in which it lies at every step.

    Returns:
        The symbol to use in place of `total`.

    Example:
        >>> new, old = integral("N_k", local("f") ** 2), integral("N_j", local("g") ** 2)
        >>> with_previous_value(new, before=old, start=1).recurrence.before
        N_j
    """
    recurrence = Recurrence(before, None, sp.S(start), within)
    return Total(total.name, total.integrand, total.region, recurrence, **total.assumptions0)


def step_value(name: str) -> Symbol:
    """Make a number ≥ 0 that changes from step to step and is no integral, such as a dual norm.

    Args:
        name: Its LaTeX.

    Returns:
        A `Total`, of which only the facts of a proof say more.

    Example:
        >>> step_value("N").integrand is None
        True
    """
    return Total(name, nonnegative=True)


def recursive_sequence(
    name: str,
    now: Callable[[Expression], Expression],
    start: Expression,
    highest: Expression = sp.oo,
) -> Symbol:
    """Make the k-th term of a sequence in [0, highest] that is defined by recursion.

    Args:
        name: Its LaTeX.
        now: Gives each term from the one before.
        start: The term at k = 0.
        highest: An upper bound on the terms. An induction checks that each step keeps it.

    Returns:
        A `Total`, whose `recurrence` holds the symbol for the term before.

    Example:
        >>> power = recursive_sequence("2^k", lambda before: 2 * before, start=1)
        >>> power.recurrence.now / power.recurrence.before
        2
    """
    before = step_value(rf"[{name}]_\text{{before}}")
    recurrence = Recurrence(before, now(before), sp.S(start), (0, highest))
    return Total(name, recurrence=recurrence, nonnegative=True)


def require_one_meaning_per_name(formulas: Iterable[Expression]) -> None:
    """Refuse two integrals or sequences of one name, which a reader could not tell apart.

    Args:
        formulas: All those of one proof. The recurrences of their symbols are searched too.

    Raises:
        ValueError: If a name has two meanings.

    Example:
        >>> f = local("f")
        >>> require_one_meaning_per_name([integral("N", f**2), 1 + integral("N", f**4)])
        Traceback (most recent call last):
        ValueError: N has two meanings
    """
    by_name: dict[str, Total] = {}
    pending = list(formulas)
    while pending:
        for total in sp.S(pending.pop()).atoms(Total):
            if total.name in by_name:
                if by_name[total.name] != total:
                    raise ValueError(f"{total.name} has two meanings")
                continue
            by_name[total.name] = total
            if total.recurrence is not None:
                pending.append(total.recurrence.before)
                if total.recurrence.now is not None:
                    pending.append(total.recurrence.now)

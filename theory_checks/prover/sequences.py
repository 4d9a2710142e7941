"""Quantities at other time steps: the step before, the start, and sequences made by recursion.

The value of a formula at k − 1 or at 0 is worked out from the meanings of its quantities. Nobody
declares it, so an induction cannot be handed a wrong one.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache

import sympy as sp

from .cautious import substituted
from .integrals import Integral, inner, integral
from .obligations import NON_NEGATIVE, REAL, Expression, Range
from .quantities import Defined, Given, IllFormedError, Nature, Quantity, quantities_in
from .vectors import Gradient, Indicator, gradient, indicator


@dataclass(eq=False)
class Recursion:
    """The meaning of the k-th term of a sequence.

    Attributes:
        start: The term at k = 0.
        now: The term at step k, as a formula in the one before.
        is_a_sum: Whether the name shows all this, so that the report need not print it.
    """

    start: Expression
    now: Expression = None
    is_a_sum: bool = False


class _Time(Enum):
    """A time step other than k. The values are what a name has in place of ^k and of _k."""

    BEFORE = ("^{k-1}", "_{k-1}")
    START = ("_0", "_0")


# The index k in a name, as a superscript or a subscript.
_INDEX = re.compile(r"[\^_]k(?![a-z])")
# The letter k of that index, or of the index k − 1.
_INDEX_OF_A_TERM = re.compile(r"(?<=[\^_])k(?![a-z])|(?<=[\^_]\{)k(?=-1\})")


def recursive_sequence(
    name: str,
    now: Callable[[Expression], Expression],
    start: Expression,
    within: Range = REAL,
    about: str = "",
) -> Quantity:
    """Make the k-th term of a sequence of numbers.

    Args:
        name: Its LaTeX.
        now: Gives each term from the one before.
        start: The term at k = 0.
        within: The range of the terms. Each proof that has the sequence proves it, by induction.
        about: What it is, in words.

    Returns:
        The quantity.

    Example:
        >>> recursive_sequence("x_k", lambda before: 2 * before, start=1).meaning.now
        2*x_{k-1}
    """
    recursion = Recursion(sp.S(start))
    term = Quantity(name, Nature(varies_with_k=True, within=within), recursion, about)
    recursion.now = sp.S(now(previous(term)))
    return term


@cache
def running_sum(term: Quantity, factor: Expression) -> Quantity:
    r"""Make a constant times the sum of a quantity over the time steps 1 to k.

    Args:
        term: A number of step k, such as a squared norm.
        factor: A quantity that is a positive constant, such as the length of a step, or 1.

    Returns:
        A sequence that starts at 0. It is known to be ≥ 0 only if the term is.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import step_value
        >>> running_sum(step_value("N^k"), 1)
        \sum_{i=1}^k N^i
    """
    is_one_constant = isinstance(factor, Quantity) and factor.nature == Nature(
        within=NON_NEGATIVE, is_positive=True
    )
    if factor != 1 and not is_one_constant:
        raise IllFormedError("the factor of a sum must be 1, or one positive constant")
    if r"\sum" in term.name:
        raise IllFormedError(
            "a sum of sums would print two indices alike. Give the inner one a name"
        )
    is_plain = _shows_its_time_step(term)
    summand = _INDEX_OF_A_TERM.sub("i", term.name) if is_plain else f"[{term.name}]_i"
    name = rf"{'' if factor == 1 else factor}\sum_{{i=1}}^k {summand}"
    within = NON_NEGATIVE if term.is_nonnegative else REAL
    total = recursive_sequence(name, lambda before: before + factor * term, 0, within)
    total.meaning.is_a_sum = is_plain
    return total


def _shows_its_time_step(quantity: Quantity) -> bool:
    """Whether the parts of its name that have an index k are just those that vary with k."""
    meaning = quantity.meaning
    if isinstance(meaning, Integral) and meaning.in_time:
        return False
    if isinstance(meaning, Integral) and meaning.factors:
        return all(map(_shows_its_time_step, quantities_in(*meaning.factors)))
    return bool(_INDEX_OF_A_TERM.search(quantity.name)) == quantity.nature.varies_with_k


def previous(expression: Expression) -> Expression:
    """Give a formula's value at step k − 1.

    Args:
        expression: A formula of step k.

    Returns:
        The same formula, with each quantity at step k − 1.

    Raises:
        IllFormedError: If it has a quantity of step k − 1 already. There is no step −1.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import field
        >>> previous(2 * field("f^k"))
        2*f^{k-1}
    """
    return _at(expression, _Time.BEFORE)


def initial(expression: Expression) -> Expression:
    """Give a formula's value at k = 0.

    Args:
        expression: A formula of step k.

    Returns:
        The same formula, with each quantity at its start.

    Raises:
        IllFormedError: If it has a quantity of step k − 1. There is no step −1.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import field
        >>> initial(2 * field("f^k"))
        2*f_0
    """
    return _at(expression, _Time.START)


def _at(expression: Expression, time: _Time) -> Expression:
    varying = [each for each in quantities_in(expression) if each.nature.varies_with_k]
    return substituted(expression, {each: _quantity_at(each, time) for each in varying})


@cache
def _quantity_at(quantity: Quantity, time: _Time) -> Expression:
    meaning = quantity.meaning
    if quantity.at_step_k is not None or (isinstance(meaning, Integral) and meaning.in_time):
        raise IllFormedError(f"${quantity.name}$ has no value at k = 0")
    if isinstance(meaning, Gradient):
        return gradient(_at(meaning.field, time))
    if isinstance(meaning, Indicator):
        return indicator(_at(meaning.smaller, time), _at(meaning.larger, time))
    if isinstance(meaning, Integral) and meaning.factors:
        return inner(*(_at(factor, time) for factor in meaning.factors))
    if isinstance(meaning, Integral):
        return integral(_renamed(quantity.name, time), _at(meaning.integrand, time))
    if isinstance(meaning, Recursion) and time is _Time.START:
        return meaning.start
    nature = replace(quantity.nature, varies_with_k=time is _Time.BEFORE)
    shifted = Quantity(_renamed(quantity.name, time), nature, _meaning_at(meaning, time))
    shifted.at_step_k = quantity
    return shifted


def _meaning_at(meaning: Given | Defined | Recursion, time: _Time) -> Given | Defined:
    if isinstance(meaning, Defined):
        return Defined(lambda formulas: _at(meaning.value_for(formulas), time))
    if isinstance(meaning, Given) and meaning.initial_space == meaning.space:
        return meaning
    # Step k − 1 may be the start, so it has a gradient only if the start has.
    return Given()


def _renamed(name: str, time: _Time) -> str:
    """Change each index k in a name. A name without one gets an index."""
    superscript, subscript = time.value
    if _INDEX.search(name) is None:
        return f"[{name}]{subscript}"
    return _INDEX.sub(lambda index: superscript if index[0] == "^k" else subscript, name)

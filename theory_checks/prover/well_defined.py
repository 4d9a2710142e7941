"""Every quantity of a proof is what it was declared to be.

The steps rely on the nature of each quantity: on its sign, on its range, and on whether it varies
with x and with k. For a quantity with a definition or a recursion, all of that is proved here.
"""

import re
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from dendrite_verify.finding import Finding

from . import entailment
from .cautious import is_plainly_positive
from .definitions import Definitions
from .entailment import Entailment
from .facts import Within, at_most
from .integrals import Integral
from .obligations import Expression
from .printing import plain_name
from .quantities import (
    Arbitrary,
    Defined,
    IllFormedError,
    Quantity,
    quantities_in,
    varies_with_k,
    varies_with_x,
)
from .sequences import Recursion
from .vectors import Component, Gradient, is_vector

CONDITION = "each quantity is as declared"


def require(
    finding: Finding,
    formulas: Sequence[Expression],
    assumed: Sequence[Within],
    definitions: Definitions,
) -> None:
    """Add the condition that the quantities of a proof are what they were declared to be.

    Args:
        finding: Where the condition is added.
        formulas: All those of the proof.
        assumed: The ranges of constants that the proof assumes. A declared range may rest on them.
        definitions: What the quantities stand for.

    Raises:
        IllFormedError: If a name has two meanings, or a definition is not of the declared nature.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> finding, size = Finding(), constant("K", within=(0, sp.oo), equal_to=constant("x"))
        >>> require(finding, [size], [], Definitions(None))
        >>> finding.witness
        'each quantity is as declared: false, counterexample x = −1'
    """
    quantities = definitions.all_beneath(formulas)
    parts = [part for quantity in quantities for part in definitions.parts_of(quantity)]
    _require_one_meaning_per_name(quantities, [*formulas, *parts])
    cases: list[Entailment] = []
    done: set[Quantity] = set()
    # Each quantity comes after its parts. Its range may rest only on quantities that are done, or
    # it could come to prove itself.
    for quantity in quantities:
        _require_its_nature(quantity, definitions)
        usable = [within for within in assumed if done.issuperset(quantities_in(*within.numbers))]
        cases += _range_is_kept(quantity, usable, definitions)
        done.add(quantity)
    if cases:
        entailment.require(finding, CONDITION, *cases, about="The declared signs and ranges.")
    else:
        finding.require(CONDITION, True, "yes")


def _require_one_meaning_per_name(
    quantities: Sequence[Quantity], formulas: Sequence[Expression]
) -> None:
    """The checker tells two quantities or functions of one name apart, but a reader could not."""
    named: list[tuple[str, object]] = [(quantity.name, quantity) for quantity in quantities]
    for formula in formulas:
        named += [(each.func.__name__, each.func) for each in sp.S(formula).atoms(AppliedUndef)]
    by_name: dict[str, object] = {"χ": "the test function of a weak form"}
    for name, thing in named:
        # A reader does not see the braces of C_{1}.
        as_seen = plain_name(re.sub(r"([\^_])\{(\w)\}", r"\1\2", name))
        if by_name.setdefault(as_seen, thing) != thing:
            raise IllFormedError(f"${name}$ has two meanings")


def _require_its_nature(quantity: Quantity, definitions: Definitions) -> None:
    nature, meaning, name = quantity.nature, quantity.meaning, f"${quantity.name}$"
    parts = definitions.parts_of(quantity)
    if any(each.meaning == Arbitrary() for each in quantities_in(*parts)):
        raise IllFormedError(f"{name} is made of an arbitrary vector, and so has no one value")
    if isinstance(meaning, Component):
        raise IllFormedError(f"{name} belongs in a certificate, and not in a proof")
    for part in parts:
        # This call also refuses a division by what may be 0.
        is_of_its_sort = is_vector(part) == nature.is_vector or part == 0
        is_a_factor = isinstance(meaning, Integral) and part in meaning.factors
        if not (is_of_its_sort or is_a_factor or isinstance(meaning, Gradient)):
            raise IllFormedError(f"{name} mixes up a vector and a number")
    if not isinstance(meaning, Defined | Recursion):
        return
    value = sp.S(definitions.value_of(quantity))
    if varies_with_x(value) and not nature.varies_with_x:
        raise IllFormedError(f"{name} is declared the same at every point, and varies with x")
    if varies_with_k(value) and not nature.varies_with_k:
        raise IllFormedError(f"{name} is declared the same at every step, and varies with k")
    if isinstance(meaning, Recursion) and (
        varies_with_x(meaning.start) or varies_with_k(meaning.start)
    ):
        raise IllFormedError(f"{name} does not start from a constant")
    # A certificate shows only weak inequalities, so this must be plain from the parts' signs.
    if nature.is_positive and not is_plainly_positive(value):
        raise IllFormedError(f"{name} is declared positive, and its definition need not be")


def _range_is_kept(
    quantity: Quantity, assumed: Sequence[Within], definitions: Definitions
) -> Iterator[Entailment]:
    """The definition lies in the declared range. For a sequence this is an induction."""
    meaning = quantity.meaning
    if not isinstance(meaning, Defined | Recursion) or quantity.nature.is_positive:
        return
    values = [definitions.value_of(quantity)]
    if isinstance(meaning, Recursion):
        values.append(meaning.start)
    low, high = map(sp.S, quantity.nature.within)
    for value in values:
        if low.is_finite:
            yield Entailment(at_most(low, value), ranges=assumed)
        if high.is_finite:
            yield Entailment(at_most(value, high), ranges=assumed)

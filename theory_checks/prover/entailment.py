"""One algebraic step: a conclusion that is a weighted sum of premises and squares.

The surplus of left ≤ right is right − left. A step is certified by writing

    conclusion's surplus = Σ weight·(premise's surplus) + Σ weight·square + a remainder.

Each weight and the remainder must be ≥ 0 over the whole range of every variable. The weight of an
equation may have either sign, and if the conclusion is an equation the remainder must be 0.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import sympy as sp

from dendrite_verify.finding import Finding

from . import certificates, exact, smt
from .cautious import substituted
from .facts import Relation, Within
from .obligations import Expression, Obligation, Point, Range, Symbol
from .printing import plain_name
from .quantities import Given, IllFormedError, Nature, Quantity, quantities_in
from .vectors import Dot, Indicator, in_components, is_vector

# For each number or vector that is squared, the weight of its square.
Squares = Mapping[Expression, Expression]


class _Term(NamedTuple):
    """A term of the weighted sum. Its value is known to be ≥ 0, or to be 0 if `vanishes`."""

    weight: Expression
    value: Expression
    vanishes: bool


def _unchanged(expression: Expression) -> Expression:
    return expression


@dataclass(frozen=True)
class Entailment:
    """A conclusion, with the weights that show it to follow from some premises.

    Attributes:
        conclusion: What is to be shown.
        premises: The weight of each premise.
        squares: The weight of the square of each of these numbers or vectors.
        ranges: The ranges that it uses, besides those that the quantities have by their nature.
        substitute: Replaces quantities by what they equal. It is applied to every formula.
        context: Ranges that the certificate does without, and that a counterexample must respect.

    Example:
        Young's inequality 2xy ≤ x² + y² has the surplus (x − y)², so nothing remains.

        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> x, y = constant("x"), constant("y")
        >>> Entailment(at_most(2 * x * y, x**2 + y**2), squares={x - y: 1}).remainder()
        0
    """

    conclusion: Relation
    premises: Mapping[Relation, Expression] = field(default_factory=dict)
    squares: Squares = field(default_factory=dict)
    ranges: Sequence[Within] = ()
    substitute: Callable[[Expression], Expression] = _unchanged
    context: Sequence[Within] = ()

    @property
    def formulas(self) -> list[Expression]:
        """Every formula that it has, before any substitution. All must be numbers."""
        facts = [self.conclusion, *self.premises, *self.ranges]
        of_terms = [part for term in self._terms for part in (term.weight, term.value)]
        return [number for fact in facts for number in fact.numbers] + of_terms

    def obligations(self) -> Iterator[Obligation]:
        """Yield what must be decided: that each weight is ≥ 0, and then that the remainder is."""
        if any(map(is_vector, self.formulas)):
            raise IllFormedError("a vector stands where a number should")
        identity = self.conclusion.is_equation
        products = []
        for term in self._terms:
            weight = self._on_a_box(term.weight)
            products.append(sp.Mul(weight, self._on_a_box(term.value), evaluate=False))
            if term.vanishes:
                continue
            if identity:
                raise IllFormedError("an equation cannot follow from an inequality")
            if not (weight.is_Rational and weight >= 0):
                yield Obligation.of(0, weight, self._box(weight))
        right = self._on_a_box(self.conclusion.right)
        for side in self._left_sides:
            left = sp.Add(self._on_a_box(side), *products, evaluate=False)
            yield Obligation.of(left, right, self._box(left, right), identity)

    def remainder(self) -> Expression:
        """What is left of right − left, once the weighted premises and squares are taken off."""
        taken = sp.Add(*(term.weight * term.value for term in self._terms))
        return sp.expand(self._scalar(self.conclusion.right - self.conclusion.left - taken))

    def counterexample(self) -> Point | None:
        """Return values that meet the premises and not the conclusion, if Z3 finds any."""
        given = [self._for_z3(premise.surplus, premise.is_equation) for premise in self.premises]
        for side in self._left_sides:
            goal = self._for_z3(self.conclusion.right - side, self.conclusion.is_equation)
            conditions = list(given)
            for within in (*self.ranges, *self.context):
                if any(each.has(self._scalar(within.quantity)) for each in (goal, *given)):
                    conditions += [self._for_z3(end.surplus, False) for end in within.relations]
            for quantity in quantities_in(goal, *conditions):
                conditions += self._what_an_indicator_says(quantity)
            quantities = quantities_in(goal, *conditions)
            # A range is closed, but a quantity that is positive must not be 0.
            conditions += [sp.Gt(x, 0, evaluate=False) for x in quantities if x.is_positive]
            point = smt.counterexample(conditions, goal, {x: x.nature.within for x in quantities})
            # Z3 lets a root or another such power be any number, which refutes nothing.
            if point is not None and all(each.is_Symbol for each in point):
                return point
        return None

    @property
    def _terms(self) -> list[_Term]:
        terms = [
            _Term(sp.S(weight), premise.surplus, vanishes=premise.is_equation)
            for premise, weight in self.premises.items()
        ]
        for base, weight in self.squares.items():
            terms.append(_Term(sp.S(weight), square_of(base), vanishes=False))
        return terms

    @property
    def _left_sides(self) -> list[Expression]:
        """|left| ≤ right is two relations."""
        left = self.conclusion.left
        return [left, -left] if self.conclusion.is_absolute else [left]

    def _scalar(self, expression: Expression) -> Expression:
        return in_components(sp.S(self.substitute(sp.S(expression))))

    def _for_z3(self, surplus: Expression, is_equation: bool) -> Expression:
        return (sp.Eq if is_equation else sp.Ge)(self._scalar(surplus), 0, evaluate=False)

    def _what_an_indicator_says(self, quantity: Quantity) -> list[Expression]:
        """It is 1 where smaller < larger, and 0 where smaller > larger."""
        if not isinstance(quantity.meaning, Indicator):
            return []
        gap = quantity.meaning.larger - quantity.meaning.smaller
        return [self._for_z3(quantity * gap, False), self._for_z3((quantity - 1) * gap, False)]

    def _on_a_box(self, expression: Expression) -> Expression:
        """A box has fixed ends. So a range with other ends is mapped to [−1, 1]."""
        expression = self._scalar(expression)
        for within in self.ranges:
            if not _has_fixed_ends(within):
                low, high = self._scalar(within.low), self._scalar(within.high)
                value = (low + high) / 2 + _position_in(within) * (high - low) / 2
                expression = substituted(expression, {within.quantity: value})
        return expression

    def _box(self, *expressions: Expression) -> dict[Symbol, Range]:
        """The range of each quantity: that of its nature, unless a fact gives it one."""
        box = {quantity: quantity.nature.within for quantity in quantities_in(*expressions)}
        for within in self.ranges:
            if _has_fixed_ends(within) and within.quantity in box:
                box[within.quantity] = within.low, within.high
        return box


def square_of(base: Expression) -> Expression:
    """Square a number or a vector.

    Args:
        base: Either.

    Returns:
        base², or the scalar product of the vector with itself.

    Example:
        >>> square_of(3)
        9
    """
    return Dot(base, base) if is_vector(base) else sp.S(base) ** 2


def _has_fixed_ends(within: Within) -> bool:
    return sp.S(within.low).is_Rational and sp.S(within.high).is_Rational


@cache
def _position_in(within: Within) -> Quantity:
    return Quantity(f"place of {within.quantity}", Nature(within=(-1, 1)), Given())


def require(finding: Finding, name: str, *cases: Entailment, about: str = "") -> None:
    """Add the certificate of one or more entailments.

    Weights that do not fit refute nothing, since others might. So the condition is violated only if
    a counterexample is found, and is otherwise undecided.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        *cases: The entailments, which must all hold.
        about: A comment for the head of the certificate's file. By default it is the conclusion.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> x, finding = constant("x"), Finding()
        >>> require(finding, "right weight", Entailment(at_most(2 * x, 3), {at_most(x, 1): 2}))
        >>> require(finding, "wrong weight", Entailment(at_most(2 * x, 3), {at_most(x, 1): 1}))
        >>> require(finding, "false", Entailment(at_most(2 * x, 1), {at_most(x, 1): 2}))
        >>> [condition.met for condition in finding.conditions]
        [True, None, False]
    """
    attempt = Finding()
    obligations = [obligation for case in cases for obligation in case.obligations()]
    certificates.require(attempt, name, obligations, about or cases[-1].conclusion.text)
    if attempt.met:
        finding.conditions += attempt.conditions
        return
    for case in cases:
        point = case.counterexample()
        if point is not None:
            finding.require(name, False, "false", witness=f"counterexample {_in_words(point)}")
            return
    finding.require(name, None, "no certificate", witness=attempt.conditions[0].witness)


def _in_words(point: Point) -> str:
    """The point as plain text, in the order of its variables' names."""
    values = {plain_name(symbol.name): value for symbol, value in point.items()}
    return exact.describe(dict(sorted(values.items()))).replace("= -", "= −")

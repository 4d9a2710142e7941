"""One algebraic step: a conclusion that is a weighted sum of premises and squares.

The slack of left ≤ right is right − left. A step is certified by writing

    conclusion's slack = Σ weight·(premise's slack) + Σ weight·square + a remainder.

Each weight and the remainder must be ≥ 0 over the whole range of every variable. The weight of an
equation may have either sign, and if the conclusion is an equation the remainder must be 0.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from dendrite_verify.finding import Finding

from . import certificates, exact, smt
from .facts import Fact, Substitution
from .obligations import (
    NON_NEGATIVE,
    REAL,
    Box,
    Expression,
    NoCertificateError,
    Obligation,
    Point,
    Range,
    Symbol,
)

# For each expression that is squared, the weight of its square.
Squares = Mapping[Expression, Expression]


class _Term(NamedTuple):
    """A term of the weighted sum. Its value is known to be ≥ 0, or to be 0 if `vanishes`."""

    weight: Expression
    value: Expression
    vanishes: bool


@dataclass(frozen=True)
class Entailment:
    """A conclusion, with the weights that show it to follow from some premises.

    Attributes:
        conclusion: A fact with a relation.
        premises: The weight of each premise. One that has no relation gives only its ranges and
            substitutions, and its weight is not used.
        squares: The weight of the square of each of these expressions.
        substitutions: What symbols stand for. They are made in turn, in everything.
        box: Ranges of variables, besides those that the premises give.
        context: Ranges that the certificate does without, and that a counterexample must respect.

    Example:
        Young's inequality 2xy ≤ x² + y² has the slack (x − y)², so nothing remains.

        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> x, y = sp.symbols("x y", real=True)
        >>> young = Entailment(at_most(2 * x * y, x**2 + y**2), squares={x - y: 1})
        >>> [sp.expand(each.right - each.left) for each in young.obligations()]
        [0]
    """

    conclusion: Fact
    premises: Mapping[Fact, Expression] = field(default_factory=dict)
    squares: Squares = field(default_factory=dict)
    substitutions: Sequence[Substitution] = ()
    box: Box = field(default_factory=dict)
    context: Box = field(default_factory=dict)

    def substituted(self, expression: Expression) -> Expression:
        """Replace symbols by what they stand for in this step.

        Args:
            expression: A formula of the step.

        Returns:
            The formula after the step's own substitutions, and then those of its premises.
        """
        expression = sp.S(expression)
        for substitution in (*self.substitutions, *(fact.meaning for fact in self.premises)):
            expression = sp.S(expression.xreplace(substitution))
        return expression

    def ranges(self, *expressions: Expression) -> dict[Symbol, Range]:
        """Find the range of each variable of some formulas.

        Args:
            *expressions: The formulas, after substitution.

        Returns:
            For each variable, the range that a premise gives it, or else that in `box`, or else
            all that its declared sign allows.
        """
        symbols = set().union(*(expression.free_symbols for expression in expressions))
        # Sorted, so that a counterexample does not depend on the order of a set.
        box = {x: NON_NEGATIVE if x.is_nonnegative else REAL for x in sorted(symbols, key=str)}
        for narrower in (self.box, *(fact.box for fact in self.premises)):
            box.update({x: ends for x, ends in narrower.items() if x in symbols})
        return box

    def obligations(self) -> Iterator[Obligation]:
        """Yield what must be decided: that each weight is ≥ 0, and then that the remainder is."""
        identity = self.conclusion.is_equation
        products = []
        for term in self._terms:
            weight = self.substituted(term.weight)
            self._require_defined(weight, term.value)
            products.append(sp.Mul(weight, self.substituted(term.value), evaluate=False))
            if term.vanishes:
                continue
            if identity:
                raise ValueError("an equation cannot follow from an inequality")
            if not (weight.is_Rational and weight >= 0):
                yield Obligation.of(0, weight, self.ranges(weight))
        for goal in self._goals:
            left = sp.Add(goal.lhs, *products, evaluate=False)
            yield Obligation.of(left, goal.rhs, self.ranges(left, goal.rhs), identity)

    def counterexample(self) -> Point | None:
        """Return values that meet the premises and not the conclusion, if Z3 finds any."""
        given = []
        for fact in self._relations:
            comparison = sp.Eq if fact.is_equation else sp.Ge
            given.append(comparison(self.substituted(fact.slack), 0, evaluate=False))
        for goal in self._goals:
            box = self.ranges(goal, *given)
            for x, ends in self.context.items():
                if x in box and x not in self.box:
                    box[x] = ends
            # A box is closed, but a symbol that is declared positive must not be 0.
            positive = [sp.Gt(x, 0, evaluate=False) for x in sorted(box, key=str) if x.is_positive]
            point = smt.counterexample([*given, *positive], goal, box)
            if point is not None:
                return point
        return None

    @property
    def _relations(self) -> list[Fact]:
        return [fact for fact in self.premises if fact.relation is not None]

    @property
    def _terms(self) -> list[_Term]:
        slacks = [
            _Term(self.premises[fact], fact.slack, vanishes=fact.is_equation)
            for fact in self._relations
        ]
        squares = [_Term(weight, base**2, vanishes=False) for base, weight in self.squares.items()]
        return slacks + squares

    @property
    def _goals(self) -> list[Expression]:
        """The conclusion's relation after substitution. |left| ≤ right is two relations."""
        relation = self.conclusion.relation
        left, right = map(self.substituted, relation.args)
        sides = [left, -left] if self.conclusion.absolute else [left]
        return [relation.func(side, right, evaluate=False) for side in sides]

    def _require_defined(self, *expressions: Expression) -> None:
        """An obligation says nothing where a divisor is 0, but the conclusion must hold there."""
        powers = set().union(*(sp.S(each).atoms(sp.Pow) for each in expressions))
        for divisor in (power.base for power in powers if power.exp.is_negative):
            # A divisor is safe if it is declared positive, or if what it stands for is never 0.
            if not (divisor.is_positive or sp.factor(self.substituted(divisor)).is_nonzero):
                raise NoCertificateError(f"the certificate divides by {divisor}, which may be 0")


def require(
    finding: Finding, name: str, *cases: Entailment, also: Sequence[Obligation] = ()
) -> None:
    """Add the certificate of one or more entailments.

    Weights that do not fit refute nothing, since others might. So the condition is violated only if
    a counterexample is found, and is otherwise undecided.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        *cases: The entailments, which must all hold.
        also: Further obligations of the same certificate.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> x, finding = sp.Symbol("x", real=True), Finding()
        >>> require(finding, "right weight", Entailment(at_most(2 * x, 3), {at_most(x, 1): 2}))
        >>> require(finding, "wrong weight", Entailment(at_most(2 * x, 3), {at_most(x, 1): 1}))
        >>> require(finding, "false", Entailment(at_most(2 * x, 1), {at_most(x, 1): 2}))
        >>> [condition.met for condition in finding.conditions]
        [True, None, False]
    """
    attempt = Finding()
    obligations = [obligation for case in cases for obligation in case.obligations()]
    certificates.require(attempt, name, [*obligations, *also], about=cases[-1].conclusion.text)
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
    values = {_plain_name(symbol): value for symbol, value in point.items()}
    return exact.describe(dict(sorted(values.items()))).replace("= -", "= −")


def _plain_name(symbol: Symbol) -> str:
    """A symbol's LaTeX name in Unicode."""
    from pylatexenc.latex2text import LatexNodes2Text

    text = LatexNodes2Text().latex_to_text(str(symbol).replace(r"\|", "‖"))
    # The braces of a superscript are lost, so the index of the step before needs brackets.
    return text.replace(" ", "").replace("k-1", "(k−1)")

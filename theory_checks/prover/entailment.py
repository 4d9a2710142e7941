"""One algebraic step: a conclusion that is a weighted sum of premises and squares.

    conclusion's gap = Σ weight·(premise's gap) + Σ weight·square + a remainder.

Each weight and the remainder must be ≥ 0 over the whole range of every variable. The weight of an
equation may have either sign, and if the conclusion is an equation the remainder must be 0.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding

from . import certificates, exact, smt
from .facts import Fact
from .obligations import NON_NEGATIVE, REAL, Box, NoCertificateError, Obligation, Point


@dataclass(frozen=True)
class Entailment:
    """`substitutions` are made in turn, in everything: they say what the symbols stand for.

    `context` holds ranges that the certificate does without, and a counterexample must respect.
    """

    conclusion: Fact
    premises: Mapping[Fact, Any] = field(default_factory=dict)
    squares: Mapping[Any, Any] = field(default_factory=dict)
    substitutions: Sequence[Mapping[Any, Any]] = ()
    box: Box = field(default_factory=dict)
    context: Box = field(default_factory=dict)

    def meant(self, expression: Any) -> Any:
        expression = sp.S(expression)
        for meaning in (*self.substitutions, *(fact.meaning for fact in self.premises)):
            expression = sp.S(expression.xreplace(meaning))
        return expression

    def ranges(self, *expressions: Any) -> Box:
        symbols = set().union(*(expression.free_symbols for expression in expressions))
        box = {x: NON_NEGATIVE if x.is_nonnegative else REAL for x in symbols}
        for narrower in (self.box, *(fact.box for fact in self.premises)):
            box |= {x: ends for x, ends in narrower.items() if x in symbols}
        return box

    @property
    def _algebraic(self) -> list[Fact]:
        return [fact for fact in self.premises if fact.relation is not None]

    @property
    def _goals(self) -> list[Any]:
        left, right = map(self.meant, self.conclusion.relation.args)
        kind = self.conclusion.relation.func
        sides = [left, -left] if self.conclusion.absolute else [left]
        return [kind(side, right, evaluate=False) for side in sides]

    def _require_defined(self, *expressions: Any) -> None:
        """An obligation says nothing where a divisor is 0, and the conclusion must hold there."""
        powers = set().union(*(sp.S(each).atoms(sp.Pow) for each in expressions))
        for divisor in (power.base for power in powers if power.exp.is_negative):
            # Declared positive, and so defined; or else so by what it stands for.
            if not (divisor.is_positive or sp.factor(self.meant(divisor)).is_nonzero):
                raise NoCertificateError(f"the certificate divides by {divisor}, which may be 0")

    def obligations(self) -> Iterator[Obligation]:
        identity = self.conclusion.is_equation
        parts = [(self.premises[f], f.slack, f.is_equation) for f in self._algebraic]
        parts += [(weight, base**2, False) for base, weight in self.squares.items()]
        terms = []
        for weight, term, is_zero in parts:
            weight = self.meant(weight)
            self._require_defined(weight, term)
            terms.append(sp.Mul(weight, self.meant(term), evaluate=False))
            if not is_zero and identity:
                raise ValueError("an equation cannot follow from an inequality")
            if not is_zero and not (weight.is_Rational and weight >= 0):
                yield Obligation.of(0, weight, self.ranges(weight))
        for goal in self._goals:
            left = sp.Add(goal.lhs, *terms, evaluate=False)
            yield Obligation.of(left, goal.rhs, self.ranges(left, goal.rhs), identity)

    def counterexample(self) -> Point | None:
        """Values that meet the premises and not the conclusion."""
        gaps = {fact: self.meant(fact.slack) for fact in self._algebraic}
        given = [(sp.Eq if f.is_equation else sp.Ge)(g, 0, evaluate=False) for f, g in gaps.items()]
        for goal in self._goals:
            box = {**self.ranges(goal, *given)}
            box |= {x: ends for x, ends in self.context.items() if x in box and x not in self.box}
            positive = [sp.Gt(x, 0, evaluate=False) for x in sorted(box, key=str) if x.is_positive]
            if (point := smt.counterexample([*given, *positive], goal, box)) is not None:
                return point
        return None


def _in_words(point: Point) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    spell = LatexNodes2Text().latex_to_text
    names = {
        spell(str(x).replace(r"\|", "‖")).replace(" ", "").replace("k-1", "(k−1)"): v
        for x, v in point.items()
    }
    return exact.describe(dict(sorted(names.items()))).replace("= -", "= −")


def require(
    finding: Finding, name: str, *cases: Entailment, also: Sequence[Obligation] = ()
) -> None:
    """Add the certificate. One that does not fit refutes nothing: only a counterexample does."""
    attempt = Finding()
    asked = [each for case in cases for each in case.obligations()]
    certificates.require(attempt, name, [*asked, *also], cases[-1].conclusion.text)
    if attempt.met:
        finding.conditions += attempt.conditions
        return
    point = next((p for case in cases if (p := case.counterexample()) is not None), None)
    if point is None:
        finding.require(name, None, "no certificate", witness=attempt.conditions[0].witness)
    else:
        finding.require(name, False, "false", witness=f"counterexample {_in_words(point)}")

"""Obligations in SMT-LIB, and Z3's answers. None of the algebra of exact.py is used here."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import sympy as sp

from .obligations import Box, Obligation, Point

# In Z3's own count of work, which unlike a time limit gives one answer on every machine.
_EFFORT = 20_000_000
# A numerator, and the power of each factor of the denominator, as SMT-LIB terms.
_Quotient = tuple[str, Counter[str]]


def _apply(operator: str, terms: Iterable[str], empty: str = "") -> str:
    kept = [term for term in terms if term != empty]
    return f"({operator} {' '.join(kept)})" if len(kept) > 1 else kept[0] if kept else empty


def _times(top: str, factors: Counter[str]) -> str:
    return _apply("*", [top, *factors.elements()], "1")


def _number(value: Any) -> str:
    size = str(abs(value.p)) if value.q == 1 else f"(/ {abs(value.p)} {value.q})"
    return f"(- {size})" if value < 0 else size


class _Query:
    """Declarations and definitions, gathered as formulas are translated."""

    def __init__(self) -> None:
        self.names: dict[Any, str] = {}
        self._definitions: dict[str, str] = {}
        self._seen: dict[Any, _Quotient] = {}

    def _variable(self, symbol: Any) -> str:
        if symbol not in self.names:
            spelt = "".join(
                unicodedata.name(letter).split()[-1].lower() if "α" <= letter <= "ω" else letter
                for letter in str(symbol)
            )
            stem = "_".join(re.findall("[A-Za-z0-9]+", spelt))
            self.names[symbol] = f"v{len(self.names) + 1}.{stem}"
        return self.names[symbol]

    def _shared(self, term: str) -> str:
        if len(term) < 60:
            return term
        return self._definitions.setdefault(term, f"t{len(self._definitions) + 1}")

    def _quotient(self, expression: Any) -> _Quotient:
        """Z3 is slow to divide, so everything is put over a common denominator."""
        if expression not in self._seen:
            top, below = self._translate(expression)
            self._seen[expression] = self._shared(top), below
        return self._seen[expression]

    def _translate(self, expression: Any) -> _Quotient:
        if expression.is_Rational:
            return _number(expression), Counter()
        if expression.is_Pow and expression.exp.is_Integer:
            (top, below), power = self._quotient(expression.base), abs(int(expression.exp))
            if expression.exp < 0:
                top, below = _times("1", below), Counter([top])
            return _apply("*", [top] * power, "1"), Counter([*below.elements()] * power)
        if not isinstance(expression, sp.Add | sp.Mul | sp.Min | sp.Max):
            return self._variable(expression), Counter()
        if expression.is_Add:
            terms, common = self._over_one_denominator(expression.args)
            return _apply("+", terms), common
        tops, belows = zip(*map(self._quotient, expression.args), strict=True)
        if expression.is_Mul:
            return _apply("*", tops, "1"), sum(belows, Counter())
        chosen, *others = (
            f"(/ {top} {_times('1', below)})" if below else top
            for top, below in zip(tops, belows, strict=True)
        )
        for other in others:
            order = "<=" if isinstance(expression, sp.Min) else ">="
            chosen = f"(ite ({order} {chosen} {other}) {chosen} {other})"
        return chosen, Counter()

    def _over_one_denominator(self, terms: Iterable[Any]) -> tuple[list[str], Counter[str]]:
        parts, common = list(map(self._quotient, terms)), Counter[str]()
        for _, below in parts:
            common |= below
        return [_times(top, common - below) for top, below in parts], common

    def relation(self, operator: str, left: Any, right: Any) -> str:
        """left `operator` right, and no denominator is zero."""
        sides, common = self._over_one_denominator((left, right))
        if operator in ("=", "distinct"):
            compared = f"({operator} {' '.join(sides)})"
        else:
            # Multiplied through by the square of the denominator, which keeps the order.
            odd = Counter(factor for factor, power in common.items() if power % 2)
            compared = f"({operator} {_times(f'(- {sides[0]} {sides[1]})', odd)} 0)"
        return _apply("and", [*(f"(distinct {factor} 0)" for factor in common), compared])

    def within(self, box: Box) -> list[str]:
        return [
            f"({order} {self._variable(symbol)} {_number(sp.S(end))})"
            for symbol, ends in box.items()
            for order, end in zip((">=", "<="), ends, strict=True)
            if sp.S(end).is_finite
        ]

    def text(self, assertion: str) -> str:
        lines = ["(set-logic QF_NRA)"]
        lines += [f"(declare-const {name} Real) ; {symbol}" for symbol, name in self.names.items()]
        lines += [f"(define-fun {name} () Real {term})" for term, name in self._definitions.items()]
        return "\n".join([*lines, f"(assert {assertion})", "(check-sat)", ""])


@cache
def _search_for_failure(obligation: Obligation) -> str:
    query, operator = _Query(), "distinct" if obligation.identity else ">"
    wrong = query.relation(operator, obligation.left, obligation.right)
    return query.text(_apply("and", [*query.within(obligation.box), wrong]))


def script(obligations: Iterable[Obligation], about: str) -> str:
    """A query for each obligation, which asks for a point where it is false."""
    lines = [*about.splitlines(), "The certificate stands if every answer is unsat."]
    return "".join(f"; {line}\n" for line in lines) + "(reset)\n".join(
        map(_search_for_failure, obligations)
    )


def _solved(text: str) -> tuple[str, Any]:
    import z3

    solver = z3.Tactic("qfnra-nlsat").solver()
    solver.set("rlimit", _EFFORT)
    solver.from_string(text)
    return str(solver.check()), solver


@cache
def _answer(query: str) -> str:
    return _solved(query)[0]


def answer(text: str) -> str:
    """Z3's to a script: "sat" if any query is, else "unknown" if any is, else "unsat"."""
    queries = re.split(r"(?m)^(?=\(set-logic)", text)[1:]
    answers = {_answer(query.removesuffix("(reset)\n")) for query in queries}
    return "unsat" if answers == {"unsat"} else "sat" if "sat" in answers else "unknown"


def counterexample(premises: Sequence[Any], conclusion: Any, box: Box) -> Point | None:
    """A rational point of the box at which the relations in `premises` hold, and not `conclusion`.

    Z3 only proposes it. It is returned if substituting it bears that out.
    """
    query, relations = _Query(), [*premises, conclusion.negated]
    operators = {"==": "=", "!=": "distinct"}
    asserted = [query.relation(operators.get(r.rel_op, r.rel_op), r.lhs, r.rhs) for r in relations]
    box = {symbol: ends for symbol, ends in box.items() if symbol in query.names}
    found, solver = _solved(query.text(_apply("and", [*query.within(box), *asserted])))
    if found != "sat":
        return None
    import z3

    point = {}
    for symbol, name in query.names.items():
        value = solver.model().eval(z3.Real(name), model_completion=True)
        value = value.approx(12) if z3.is_algebraic_value(value) else value
        point[symbol] = sp.Rational(value.numerator_as_long(), value.denominator_as_long())
    holds = all(r.func(r.lhs.subs(point), r.rhs.subs(point)) is sp.true for r in relations)
    inside = all(low <= point[symbol] <= high for symbol, (low, high) in box.items())
    return point if holds and inside else None

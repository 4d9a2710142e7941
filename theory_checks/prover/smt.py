"""Obligations in SMT-LIB, and Z3's answers to them.

None of the algebra of exact.py or polynomials.py is used here, so Z3's opinion is independent. Z3
is imported only when it is asked.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

import sympy as sp

from .obligations import Box, Expression, Obligation, Point, Symbol

Answer = Literal["sat", "unsat", "unknown"]
Solver = Any  # of Z3

# The limit on a query in Z3's own count of work, which unlike a time limit gives the same answer on
# every machine.
_EFFORT = 20_000_000
# A term of this many characters gets a name, so that a script does not repeat it.
_LONG_TERM = 60
# The decimals to which an irrational value in Z3's counterexample is rounded.
_DECIMALS = 12
# SMT-LIB spells the other relations as SymPy does.
_OPERATORS = {"==": "=", "!=": "distinct"}
_RESET = "(reset)\n"


class _Quotient(NamedTuple):
    """A numerator, and the power of each factor of the denominator, as SMT-LIB terms."""

    numerator: str
    denominator: Counter[str]


def _apply(operator: str, terms: Iterable[str], neutral: str = "") -> str:
    """The operator applied to those terms that are not its neutral element."""
    kept = [term for term in terms if term != neutral]
    if not kept:
        return neutral
    if len(kept) == 1:
        return kept[0]
    return f"({operator} {' '.join(kept)})"


def _product(terms: Iterable[str]) -> str:
    return _apply("*", terms, neutral="1")


def _times(term: str, factors: Counter[str]) -> str:
    return _product([term, *factors.elements()])


def _number(value: Expression) -> str:
    """A rational number. SMT-LIB has no negative literals."""
    magnitude = str(abs(value.p)) if value.q == 1 else f"(/ {abs(value.p)} {value.q})"
    return f"(- {magnitude})" if value < 0 else magnitude


def _ascii_name(symbol: Symbol) -> str:
    """The letters and digits of a symbol's name, with Greek letters spelt out."""
    spelt = re.sub("[α-ω]", lambda found: _greek_name(found[0]), str(symbol))
    return "_".join(re.findall("[A-Za-z0-9]+", spelt))


def _greek_name(letter: str) -> str:
    return unicodedata.name(letter).split()[-1].lower()


class _Query:
    """One query, whose declarations and definitions are gathered as formulas are translated."""

    def __init__(self) -> None:
        self.names: dict[Symbol, str] = {}
        self._long_terms: dict[str, str] = {}
        self._translated: dict[Expression, _Quotient] = {}
        # Every term that is divided by, also inside a cut-off or another denominator.
        self._divisors: list[str] = []

    def relation(self, operator: str, left: Expression, right: Expression) -> str:
        """Write that left `operator` right, and that no denominator is zero."""
        (left_term, right_term), common = self._over_one_denominator((left, right))
        if operator in ("=", "distinct"):
            compared = f"({operator} {left_term} {right_term})"
        else:
            # Multiply through by an even power of each factor, which keeps the order.
            odd = Counter(factor for factor, power in common.items() if power % 2 == 1)
            difference = _times(f"(- {left_term} {right_term})", odd)
            compared = f"({operator} {difference} 0)"
        # SMT-LIB lets x/0 be any number, which could make a true relation false.
        defined = [f"(distinct {divisor} 0)" for divisor in dict.fromkeys(self._divisors)]
        return _apply("and", [*defined, compared])

    def within(self, box: Box) -> list[str]:
        """Write the bounds that the box puts on its variables."""
        bounds = []
        for symbol, (low, high) in box.items():
            for operator, end in ((">=", sp.S(low)), ("<=", sp.S(high))):
                if end.is_finite:
                    bounds.append(f"({operator} {self._variable(symbol)} {_number(end)})")
        return bounds

    def text(self, assertions: list[str]) -> str:
        """Write the query that asks whether all the assertions can hold at once."""
        lines = ["(set-logic QF_NRA)"]
        lines += [f"(declare-const {name} Real) ; {symbol}" for symbol, name in self.names.items()]
        lines += [f"(define-fun {name} () Real {term})" for term, name in self._long_terms.items()]
        lines += [f"(assert {_apply('and', assertions)})", "(check-sat)"]
        return "\n".join(lines) + "\n"

    def _variable(self, symbol: Symbol) -> str:
        if symbol not in self.names:
            # The number keeps apart symbols whose names differ only in what ASCII drops.
            self.names[symbol] = f"v{len(self.names) + 1}.{_ascii_name(symbol)}"
        return self.names[symbol]

    def _named_if_long(self, term: str) -> str:
        if len(term) < _LONG_TERM:
            return term
        return self._long_terms.setdefault(term, f"t{len(self._long_terms) + 1}")

    def _quotient(self, expression: Expression) -> _Quotient:
        """Z3 is slow to divide, so everything is put over a common denominator."""
        if expression not in self._translated:
            numerator, denominator = self._translate(expression)
            self._translated[expression] = _Quotient(self._named_if_long(numerator), denominator)
        return self._translated[expression]

    def _translate(self, expression: Expression) -> _Quotient:
        if expression.is_Rational:
            return _Quotient(_number(expression), Counter())
        if expression.is_Pow and expression.exp.is_Integer:
            return self._power(expression.base, int(expression.exp))
        if expression.is_Add:
            terms, common = self._over_one_denominator(expression.args)
            return _Quotient(_apply("+", terms), common)
        if expression.is_Mul:
            numerators, denominators = zip(*map(self._quotient, expression.args), strict=True)
            return _Quotient(_product(numerators), sum(denominators, Counter()))
        if isinstance(expression, sp.Min | sp.Max):
            return _Quotient(self._cut_off(expression), Counter())
        # A symbol, or something that is not arithmetic, such as exp(x), which may take any value.
        return _Quotient(self._variable(expression), Counter())

    def _power(self, base: Expression, exponent: int) -> _Quotient:
        numerator, denominator = self._quotient(base)
        if exponent < 0:
            self._divisors.append(numerator)
            numerator, denominator = _product(denominator.elements()), Counter([numerator])
        count = abs(exponent)
        powers = Counter({factor: power * count for factor, power in denominator.items()})
        return _Quotient(_product([numerator] * count), powers)

    def _cut_off(self, cut_off: Expression) -> str:
        """A Min or a Max, as a chain of if-then-else."""
        arguments = []
        for numerator, denominator in map(self._quotient, cut_off.args):
            if denominator:
                arguments.append(f"(/ {numerator} {_product(denominator.elements())})")
            else:
                arguments.append(numerator)
        order = "<=" if isinstance(cut_off, sp.Min) else ">="
        chosen, *others = arguments
        for other in others:
            chosen = f"(ite ({order} {chosen} {other}) {chosen} {other})"
        return chosen

    def _over_one_denominator(self, terms: Iterable[Expression]) -> tuple[list[str], Counter[str]]:
        """The numerators of the terms over their common denominator, and that denominator."""
        parts = [self._quotient(term) for term in terms]
        common: Counter[str] = Counter()
        for part in parts:
            common |= part.denominator
        return [_times(part.numerator, common - part.denominator) for part in parts], common


@cache
def _query_for_violation(obligation: Obligation) -> str:
    query = _Query()
    operator = "distinct" if obligation.identity else ">"
    violated = query.relation(operator, obligation.left, obligation.right)
    return query.text([*query.within(obligation.box), violated])


def script(obligations: Iterable[Obligation], about: str) -> str:
    """Write a certificate as an SMT-LIB file, which any solver of real arithmetic can check.

    Args:
        obligations: The certificate's obligations.
        about: Lines for the comment at the head of the file.

    Returns:
        The text, with a query for each obligation that asks for a point where it is false.

    Example:
        >>> print(script([Obligation.of(0, sp.Symbol("x") ** 2, {})], "A square is ≥ 0."))
        ; A square is ≥ 0.
        ; The certificate stands if every answer is unsat.
        (set-logic QF_NRA)
        (declare-const v1.x Real) ; x
        (assert (> (- 0 (* v1.x v1.x)) 0))
        (check-sat)
    """
    comments = [*about.splitlines(), "The certificate stands if every answer is unsat."]
    head = "".join(f"; {line}\n" for line in comments)
    return head + _RESET.join(map(_query_for_violation, obligations))


def _solver(query: str) -> Solver:
    import z3

    solver = z3.Tactic("qfnra-nlsat").solver()
    solver.set("rlimit", _EFFORT)
    # Z3 would otherwise take Ctrl-C for itself, and merely answer "unknown".
    solver.set("ctrl_c", False)
    solver.from_string(query)
    return solver


@cache
def _answer_to_query(query: str) -> str:
    return str(_solver(query).check())


def answer(text: str) -> Answer:
    """Put a script to Z3.

    Args:
        text: What `script` wrote.

    Returns:
        "unsat" if every obligation is true, "sat" if one is false, and otherwise "unknown".

    Example:
        >>> x = sp.Symbol("x")
        >>> answer(script([Obligation.of(0, x**2, {})], ""))
        'unsat'
        >>> answer(script([Obligation.of(0, x**3, {})], ""))
        'sat'
    """
    _comments, *queries = re.split(r"(?m)^(?=\(set-logic)", text)
    answers = {_answer_to_query(query.removesuffix(_RESET)) for query in queries}
    if answers == {"unsat"}:
        return "unsat"
    return "sat" if "sat" in answers else "unknown"


def counterexample(
    premises: Sequence[Expression], conclusion: Expression, box: Box
) -> Point | None:
    """Look for a rational point at which the premises hold and the conclusion does not.

    Z3 only proposes the point. It is returned if substituting it bears that out.

    Args:
        premises: SymPy relations, such as x ≤ 1.
        conclusion: Another.
        box: Ranges for their variables.

    Returns:
        The point, or None if none was found. That does not prove the conclusion.

    Example:
        >>> x = sp.Symbol("x")
        >>> counterexample([x >= 1], x**2 > 1, {x: (0, 2)})
        {x: 1}
    """
    query = _Query()
    relations = [*premises, conclusion.negated]
    assertions = []
    for relation in relations:
        operator = _OPERATORS.get(relation.rel_op, relation.rel_op)
        assertions.append(query.relation(operator, relation.lhs, relation.rhs))
    box = {symbol: ends for symbol, ends in box.items() if symbol in query.names}
    solver = _solver(query.text([*query.within(box), *assertions]))
    if str(solver.check()) != "sat":
        return None
    point = {symbol: _rational_value(solver, name) for symbol, name in query.names.items()}
    holds = all(_holds_at(relation, point) for relation in relations)
    inside = all(low <= point[symbol] <= high for symbol, (low, high) in box.items())
    return point if holds and inside else None


def _rational_value(solver: Solver, name: str) -> Expression:
    """The value that Z3 found for a variable, rounded if it is irrational."""
    import z3

    value = solver.model().eval(z3.Real(name), model_completion=True)
    if z3.is_algebraic_value(value):
        value = value.approx(_DECIMALS)
    return sp.Rational(value.numerator_as_long(), value.denominator_as_long())


def _holds_at(relation: Expression, point: Point) -> bool:
    return relation.func(relation.lhs.subs(point), relation.rhs.subs(point)) is sp.true

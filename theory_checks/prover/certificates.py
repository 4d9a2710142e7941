"""Exact certificates: identities, and signs of polynomials over whole ranges. No floating point."""

import itertools
import random
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding

from . import polynomials
from .obligations import (
    NON_NEGATIVE,
    REAL,
    UNIT,
    Box,
    Certificate,
    NoCertificateError,
    Obligation,
    Point,
)


def describe(point: Point) -> str:
    return ", ".join(f"{symbol} = {value}" for symbol, value in point.items())


def negative_point(expression: Any, box: Box) -> Point | None:
    """A point of the box where the expression is negative, or None if there is provably none.

    It is a polynomial, or one over factors that are not negative on the box.
    """
    obligation = Obligation.of(0, expression, box)
    (top, below), box = polynomials.quotient(obligation.right), obligation.box
    if any(n % 2 and polynomials.negative_point(f, box) is not None for f, n in below.items()):
        raise NoCertificateError(f"the denominator of {expression} is negative somewhere")
    point = polynomials.negative_point(top, box)
    if point is not None and any(factor.as_expr().subs(point) == 0 for factor in below):
        raise NoCertificateError(f"{expression} is not defined at {describe(point)}")
    return point


def resolve_cut_offs(expression: Any, box: Box) -> Any:
    """The expression with each cut-off replaced by the branch that provably holds on the box."""

    def branch(cut: Any) -> Any:
        sign, choices = (
            1 if isinstance(cut, sp.Max) else -1,
            [resolve_cut_offs(one, box) for one in cut.args],
        )
        for one in choices:
            if all(negative_point(sign * (one - other), box) is None for other in choices):
                return one
        raise NoCertificateError(f"{cut} changes branch inside the box")

    expression = sp.sympify(expression, strict=True)
    return expression.xreplace({cut: branch(cut) for cut in _cut_offs(expression)})


def _cut_offs(expression: Any) -> list[Any]:
    return [g for g in polynomials.generators(expression) if isinstance(g, sp.Min | sp.Max)]


def _branches(expression: Any, box: Box) -> Iterator[tuple[Any, Box]]:
    """The box, cut at 0 and 1 along each variable of a cut-off, and the expression on each part."""
    cut = {symbol for part in _cut_offs(expression) for symbol in part.free_symbols}
    pieces = {}
    for symbol in sorted(cut, key=str):
        low, high = box.get(symbol, REAL)
        ends = [low, *(end for end in sp.S(UNIT) if low < end < high), high]
        pieces[symbol] = list(itertools.pairwise(ends))
    for ranges in itertools.product(*pieces.values()):
        part = {**box, **dict(zip(pieces, ranges, strict=True))}
        yield resolve_cut_offs(expression, part), part


@cache
def violation(obligation: Obligation) -> str | None:
    """Where the obligation is false, in words, or None if it is provably true."""
    whole = sp.Add(obligation.right, -obligation.left, evaluate=False)
    for gap, box in _branches(whole, obligation.box):
        if obligation.identity:
            if (where := _where_nonzero(gap, box)) is not None:
                return where
        elif (point := negative_point(gap, box)) is not None:
            return f"at {describe(point)}" if point else ""
    return None


def _where_nonzero(gap: Any, box: Box) -> str | None:
    gap = gap.subs({symbol: low for symbol, (low, high) in box.items() if low == high})
    if not polynomials.quotient(gap)[0]:
        return None
    draws = random.Random(0)
    for attempt in range(20):
        point = {}
        for symbol in sorted(gap.free_symbols, key=str):
            low, high = map(sp.S, box.get(symbol, NON_NEGATIVE))
            low = low if low.is_finite else min(high - 3, 0)
            share = sp.Rational(draws.randint(1, 2 + attempt), 3 + attempt)
            point[symbol] = low + share * min(high - low, 3)
        value = gap.subs(point).doit()
        if value.is_finite and value.is_zero is False:
            return f"the sides differ by {value}" + (f" at {describe(point)}" if point else "")
    raise NoCertificateError("the sides are not one rational function, yet no point parts them")


def require(
    finding: Finding, name: str, obligations: Iterable[Obligation], about: str = ""
) -> None:
    """Add the certificate that consists of these obligations, with its outcome."""
    try:
        asked = tuple(dict.fromkeys(obligations))
        if not asked:
            raise NoCertificateError("there is nothing to certify")
        wrong = next((found for found in map(violation, asked) if found is not None), None)
    except NoCertificateError as error:
        finding.require(name, None, "no certificate", witness=str(error))
        return
    passed = "identity" if all(each.identity for each in asked) else "certified"
    outcome = (True, passed, "", "") if wrong is None else (False, "false", "", wrong)
    finding.conditions.append(Certificate(name, *outcome, obligations=asked, about=about))


def non_negative(finding: Finding, name: str, *pieces: tuple[Any, Box]) -> None:
    """Require each expression to be ≥ 0 over the whole of its box."""
    require(finding, name, (Obligation.of(0, expression, box) for expression, box in pieces))


def between(finding: Finding, name: str, *pieces: tuple[Any, Any, Any, Box]) -> None:
    """Require low ≤ value ≤ high over the whole box, for each (low, value, high, box)."""
    sides = ((pair, box) for *chain, box in pieces for pair in itertools.pairwise(chain))
    require(finding, name, (Obligation.of(*pair, box) for pair, box in sides))


def equal(finding: Finding, name: str, left: Any, right: Any, box: Box | None = None) -> None:
    """Require an identity of rational functions, or of lists of them."""
    pairs = zip(left, right, strict=True) if isinstance(left, list) else [(left, right)]
    require(finding, name, (Obligation.of(*pair, box or {}, identity=True) for pair in pairs))


def require_all(finding: Finding, name: str, parts: Finding) -> None:
    """Add the conditions of another finding as one."""
    if not parts.met:
        finding.require(name, parts.met, "not certified", witness=parts.witness)
        return
    certificates = [part for part in parts.conditions if isinstance(part, Certificate)]
    require(finding, name, (each for part in certificates for each in part.obligations))


def certified(finding: Finding) -> Finding:
    """Sum up a finding that consists of certificates."""
    count = sum(isinstance(condition, Certificate) for condition in finding.conditions)
    finding.summary = finding.summary or f"{count} exact certificates"
    return finding

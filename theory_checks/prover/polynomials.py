"""Rational functions in normal form, and the sign of a polynomial over a whole box."""

import itertools
import math
from collections import Counter, defaultdict
from functools import cache
from typing import Any

import sympy as sp

from .obligations import REAL, Box, NoCertificateError, Point

# A numerator, and the power of each factor of the denominator.
Quotient = tuple[Any, Counter[Any]]


@cache
def generators(expression: Any) -> frozenset[Any]:
    """Its symbols, and whatever else in it is not arithmetic, such as exp(x)."""
    if expression.is_Add or expression.is_Mul:
        return frozenset().union(*map(generators, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return generators(expression.base)
    if expression.is_number and not expression.is_finite:
        raise NoCertificateError("a formula is not finite")
    return frozenset() if expression.is_Rational else frozenset([expression])


def quotient(expression: Any) -> Quotient:
    """Nothing is cancelled: finding common factors would take most of the time."""
    ring = sp.ring(sorted(generators(expression), key=sp.default_sort_key), sp.QQ)[0]
    return _quotient(expression, ring)


@cache
def _quotient(expression: Any, ring: Any) -> Quotient:
    def product(factors: Counter[Any], start: Any) -> Any:
        for factor, power in factors.items():
            start = start * factor**power
        return start

    if expression.is_Rational:
        return ring(expression), Counter()
    if expression in ring.symbols:
        return ring.gens[ring.symbols.index(expression)], Counter()
    if expression.is_Pow:
        (top, below), power = _quotient(expression.base, ring), abs(int(expression.exp))
        if expression.exp < 0:
            if not top:
                raise NoCertificateError("a formula divides by zero")
            top, below = product(below, ring.one), Counter({top: 1})
        return top**power, Counter({factor: n * power for factor, n in below.items()})
    parts = [_quotient(argument, ring) for argument in expression.args]
    top, common = ring.one, Counter[Any]()
    for numerator, below in parts:
        if expression.is_Mul:
            top, common = top * numerator, common + below
        else:
            common |= below
    if expression.is_Add:
        top = sum((product(common - below, numerator) for numerator, below in parts), ring.zero)
    return top, common


def coefficients(polynomial: Any, variable: Any) -> dict[Any, Any]:
    """For each monomial in the other symbols, its coefficient as an expression in `variable`."""
    symbols, terms = polynomial.ring.symbols, defaultdict(list)
    for powers, number in polynomial.terms():
        factors = dict(zip(symbols, powers, strict=True))
        own = variable ** factors.pop(variable, 0)
        terms[tuple(factors.items())].append(polynomial.ring.domain.to_sympy(number) * own)
    return {sp.Mul(*(x**n for x, n in key)): sp.Add(*parts) for key, parts in terms.items()}


def inside(low: Any, high: Any) -> Any:
    """A rational number strictly between two algebraic ones, either of which may be infinite."""
    if low == high:
        return low
    if low == -sp.oo:
        return sp.S.Zero if high == sp.oo else sp.floor(high) - 1
    if high == sp.oo:
        return sp.ceiling(low) + 1
    # The decimals only propose a candidate: the comparison that accepts it is exact.
    for digits in itertools.count():
        candidate = sp.Rational(round(sp.N((low + high) / 2, digits + 20) * 10**digits), 10**digits)
        if low < candidate < high:
            return candidate
    raise AssertionError


def negative_point(polynomial: Any, box: Box) -> Point | None:
    """A point of the box where the polynomial is negative, or None if there is provably none."""
    if {*polynomial.ring.symbols} - {*box}:
        raise NoCertificateError(f"{polynomial.as_expr()} is not a polynomial on the box")
    found = _search(polynomial, box)
    if found is None:
        return None
    return {x: found[x] if x in found else inside(*box[x]) for x in polynomial.ring.symbols}


def _search(polynomial: Any, box: Box) -> Point | None:
    """As negative_point, but a variable that the sign does not depend on may be left out."""
    ring = polynomial.ring
    if polynomial.is_ground:
        return None if polynomial.LC >= 0 else {}
    degrees = {x: n for x, n in zip(ring.symbols, polynomial.degrees(), strict=True) if n}
    for x, degree in degrees.items():
        if degree == 1 or box[x][0] == box[x][1]:
            return _at_an_end(polynomial, x, box)
    if _has_no_negative_coefficient(polynomial, box):
        return None
    if len(degrees) == 1:
        # Between neighbouring real roots the sign is constant.
        (x,), expression = degrees, polynomial.as_expr()
        low, high = box[x]
        roots = sorted({root for root in sp.real_roots(expression) if low < root < high})
        samples = itertools.starmap(inside, itertools.pairwise([low, *roots, high]))
        return next(({x: value} for value in samples if expression.subs(x, value) < 0), None)
    square = math.prod((f ** (n - n % 2) for f, n in polynomial.sqf_list()[1]), start=ring.one)
    if square != ring.one and _search(polynomial.exquo(square), box) is None:
        return None
    if _has_no_negative_coefficient(polynomial, box, elevation=4):
        return None
    raise NoCertificateError(f"no method decides the sign of {polynomial.as_expr()}")


def _at_an_end(polynomial: Any, x: Any, box: Box) -> Point | None:
    """A polynomial that is affine in x is least at an end of x's range."""
    ring = polynomial.ring
    variable, (low, high) = ring(x), box[x]
    slope = polynomial.diff(variable)
    for end in dict.fromkeys((low, high)):
        if end.is_finite:
            reduced = polynomial.subs(variable, ring.domain.convert(end))
        else:
            reduced = slope if end > 0 else -slope
        if (point := _search(reduced, box)) is None:
            continue
        point = {y: point[y] if y in point else inside(*box[y]) for y in ring.symbols if y != x}
        if end.is_infinite:
            root = (polynomial.as_expr() / slope.as_expr()).subs(point).subs(x, 0)
            end = sp.sign(end) * (sp.ceiling(abs(root) + abs(inside(low, high))) + 1)
        return point | {x: end}
    return _search(polynomial.subs(variable, 0), box) if (low, high) == REAL else None


def _has_no_negative_coefficient(polynomial: Any, box: Box, elevation: int = 0) -> bool:
    """As a polynomial in the distances to the box's faces, which are not negative inside it.

    On bounded ranges these are Bernstein's coefficients, which a higher degree brings nearer to
    the polynomial's values.
    """
    ring = polynomial.ring
    for index, (x, y) in enumerate(zip(ring.symbols, ring.gens, strict=True)):
        (low, high), degree = box[x], polynomial.degree(y)
        if (low, high) == REAL:
            if any(monomial[index] % 2 for monomial in polynomial):
                return False
        elif degree > 0:
            # x = top/bottom runs over the range as y runs from 0 to ∞.
            if low.is_finite and high.is_finite:
                top, bottom = ring(low) + ring(high) * y, 1 + y
            else:
                top, bottom = ring(low) + y if low.is_finite else ring(high) - y, ring.one
            terms = (
                polynomial.coeff_wrt(y, n) * (top**n * bottom ** (degree + elevation - n))
                for n in range(degree + 1)
            )
            polynomial = sum(terms, ring.zero)
    return all(coefficient >= 0 for coefficient in polynomial.values())

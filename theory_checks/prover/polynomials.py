"""Rational functions in normal form, and the sign of a polynomial over a whole box.

Polynomials are SymPy's sparse ones, with rational coefficients. Every decision here is exact.
"""

import itertools
from collections import Counter, defaultdict
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from .obligations import REAL, Box, Expression, NoCertificateError, Point, Symbol

Polynomial = Any  # SymPy's PolyElement
Ring = Any  # SymPy's PolyRing

# How far the degree of Bernstein's basis is raised in the last attempt to show a sign.
_DEGREE_ELEVATION = 4


class Quotient(NamedTuple):
    """A rational function whose denominator is kept in factors.

    Attributes:
        numerator: A polynomial.
        denominator: The power of each polynomial factor.
    """

    numerator: Polynomial
    denominator: Counter[Polynomial]


@cache
def generators(expression: Expression) -> frozenset[Expression]:
    """Find what an expression is a rational function of.

    Args:
        expression: Any finite expression.

    Returns:
        Its symbols, and each part that is not arithmetic, such as exp(x) or Max(x, 0).

    Example:
        >>> x = sp.Symbol("x")
        >>> sorted(generators(x**2 / (1 + sp.exp(x))), key=str)
        [exp(x), x]
    """
    if expression.is_Add or expression.is_Mul:
        return frozenset().union(*map(generators, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return generators(expression.base)
    if expression.is_number and not expression.is_finite:
        raise NoCertificateError("a formula is not finite")
    return frozenset() if expression.is_Rational else frozenset([expression])


def quotient(expression: Expression) -> Quotient:
    """Put an expression over one denominator, and expand its numerator.

    Nothing is cancelled: finding common factors would take most of the time.

    Args:
        expression: A rational function of its `generators`.

    Returns:
        Polynomials in those generators. The numerator is zero just if the rational function is.

    Example:
        >>> x = sp.Symbol("x")
        >>> quotient(1 + 1 / (1 + x) ** 2)
        Quotient(numerator=x**2 + 2*x + 2, denominator=Counter({x + 1: 2}))
    """
    ring = sp.ring(sorted(generators(expression), key=sp.default_sort_key), sp.QQ)[0]
    return _quotient(expression, ring)


@cache
def _quotient(expression: Expression, ring: Ring) -> Quotient:
    if expression.is_Rational:
        return Quotient(ring(expression), Counter())
    if expression in ring.symbols:
        return Quotient(ring.gens[ring.symbols.index(expression)], Counter())
    if expression.is_Pow:
        return _power(_quotient(expression.base, ring), int(expression.exp), ring)
    parts = [_quotient(argument, ring) for argument in expression.args]
    return _product(parts, ring) if expression.is_Mul else _sum(parts, ring)


def _times(polynomial: Polynomial, factors: Counter[Polynomial]) -> Polynomial:
    for factor, power in factors.items():
        polynomial = polynomial * factor**power
    return polynomial


def _power(base: Quotient, exponent: int, ring: Ring) -> Quotient:
    if exponent < 0:
        if not base.numerator:
            raise NoCertificateError("a formula divides by zero")
        reciprocal = Quotient(_times(ring.one, base.denominator), Counter({base.numerator: 1}))
        return _power(reciprocal, -exponent, ring)
    denominator = Counter({factor: power * exponent for factor, power in base.denominator.items()})
    return Quotient(base.numerator**exponent, denominator)


def _product(factors: list[Quotient], ring: Ring) -> Quotient:
    numerator = ring.one
    denominator: Counter[Polynomial] = Counter()
    for factor in factors:
        numerator = numerator * factor.numerator
        denominator += factor.denominator
    return Quotient(numerator, denominator)


def _sum(terms: list[Quotient], ring: Ring) -> Quotient:
    # The union of Counters keeps the highest power of each factor.
    common: Counter[Polynomial] = Counter()
    for term in terms:
        common |= term.denominator
    numerators = (_times(term.numerator, common - term.denominator) for term in terms)
    return Quotient(sum(numerators, ring.zero), common)


def coefficients(polynomial: Polynomial, variable: Symbol) -> dict[Expression, Expression]:
    """Collect a polynomial by the monomials in all its symbols but one.

    Args:
        polynomial: A polynomial, such as the numerator of a `quotient`.
        variable: The symbol that is left in the coefficients.

    Returns:
        For each monomial in the other symbols, its coefficient as an expression in `variable`.

    Example:
        >>> a, x = sp.symbols("a x")
        >>> coefficients(quotient(a * x**2 + x**2 + 3 * a).numerator, a)
        {x**2: a + 1, 1: 3*a}
    """
    ring = polynomial.ring
    terms = defaultdict(list)
    for powers, number in polynomial.terms():
        power_of = dict(zip(ring.symbols, powers, strict=True))
        own_power = power_of.pop(variable, 0)
        terms[tuple(power_of.items())].append(ring.domain.to_sympy(number) * variable**own_power)
    collected = {}
    for other_powers, parts in terms.items():
        monomial = sp.Mul(*(symbol**power for symbol, power in other_powers))
        collected[monomial] = sp.Add(*parts)
    return collected


def negative_point(polynomial: Polynomial, box: Box) -> Point | None:
    """Look for a point of a box where a polynomial is negative.

    These methods are tried in turn: the ends of a variable in which it is affine; Bernstein's
    coefficients; the real roots, if there is one variable; and dividing out a square.

    Args:
        polynomial: A polynomial, such as the numerator of a `quotient`.
        box: The range of each of its variables, with SymPy's numbers as ends.

    Returns:
        Such a point, or None if there is provably none.

    Raises:
        NoCertificateError: If no method decides.

    Example:
        >>> x = sp.Symbol("x")
        >>> negative_point(quotient(x**2 - x).numerator, {x: (sp.S(0), sp.oo)})
        {x: 1/2}
    """
    symbols = polynomial.ring.symbols
    if any(symbol not in box for symbol in symbols):
        raise NoCertificateError(f"{polynomial.as_expr()} is not a polynomial on the box")
    found = _search(polynomial, box)
    return None if found is None else _completed(found, symbols, box)


def _completed(point: Point, symbols: list[Symbol], box: Box) -> Point:
    """The point, with some value in its range for each symbol that it leaves open."""
    return {x: point[x] if x in point else _rational_between(*box[x]) for x in symbols}


def _rational_between(low: Expression, high: Expression) -> Expression:
    """A short rational strictly between two algebraic or infinite numbers, or `low` if they tie."""
    if low == high:
        return low
    if low == -sp.oo:
        return sp.S.Zero if high == sp.oo else sp.floor(high) - 1
    if high == sp.oo:
        return sp.ceiling(low) + 1
    # Round the midpoint to ever more decimals. They only propose a candidate: the comparison that
    # accepts it is exact.
    spare_digits = 20
    decimals = 0
    while True:
        midpoint = sp.N((low + high) / 2, decimals + spare_digits)
        candidate = sp.Rational(round(midpoint * 10**decimals), 10**decimals)
        if low < candidate < high:
            return candidate
        decimals += 1


def _search(polynomial: Polynomial, box: Box) -> Point | None:
    """As negative_point, but a variable that the sign does not depend on may be left out."""
    ring = polynomial.ring
    if polynomial.is_ground:
        return None if polynomial.LC >= 0 else {}
    all_degrees = zip(ring.symbols, polynomial.degrees(), strict=True)
    degrees = {x: degree for x, degree in all_degrees if degree > 0}
    for x, degree in degrees.items():
        low, high = box[x]
        if degree == 1 or low == high:
            return _search_at_ends(polynomial, x, box)
    if _has_no_negative_coefficient(polynomial, box):
        return None
    if len(degrees) == 1:
        (x,) = degrees
        return _search_between_roots(polynomial.as_expr(), x, box)
    square = _square_factor(polynomial)
    if square != ring.one and _search(polynomial.exquo(square), box) is None:
        return None
    if _has_no_negative_coefficient(polynomial, box, _DEGREE_ELEVATION):
        return None
    raise NoCertificateError(f"no method decides the sign of {polynomial.as_expr()}")


def _search_between_roots(expression: Expression, x: Symbol, box: Box) -> Point | None:
    """A polynomial in one variable has one sign between neighbouring real roots."""
    low, high = box[x]
    roots = sorted({root for root in sp.real_roots(expression) if low < root < high})
    for left, right in itertools.pairwise([low, *roots, high]):
        value = _rational_between(left, right)
        if expression.subs(x, value) < 0:
            return {x: value}
    return None


def _square_factor(polynomial: Polynomial) -> Polynomial:
    """The greatest square that divides the polynomial."""
    _, factors = polynomial.sqf_list()
    even_powers = Counter({factor: power - power % 2 for factor, power in factors})
    return _times(polynomial.ring.one, even_powers)


def _search_at_ends(polynomial: Polynomial, x: Symbol, box: Box) -> Point | None:
    """A polynomial that is affine in x is least at an end of x's range.

    Towards an infinite end its sign is that of its slope in that direction.
    """
    ring = polynomial.ring
    low, high = box[x]
    slope = polynomial.diff(ring(x))
    for end in [low] if low == high else [low, high]:
        if end.is_finite:
            at_end = polynomial.subs(ring(x), ring.domain.convert(end))
        else:
            at_end = slope if end > 0 else -slope
        found = _search(at_end, box)
        if found is None:
            continue
        point = _completed(found, [y for y in ring.symbols if y != x], box)
        if end.is_finite:
            point[x] = end
        else:
            # Go towards that end until x is both past the root and inside its range.
            minus_root = (polynomial.as_expr() / slope.as_expr()).subs(point).subs(x, 0)
            distance = abs(minus_root) + abs(_rational_between(low, high))
            point[x] = sp.sign(end) * (sp.ceiling(distance) + 1)
        return point
    if (low, high) == REAL:
        # It falls in neither direction, so its slope is zero and any x will do.
        return _search(polynomial.subs(ring(x), 0), box)
    return None


def _has_no_negative_coefficient(polynomial: Polynomial, box: Box, elevation: int = 0) -> bool:
    """Whether it has none as a polynomial in the distances to the box's faces, and so is ≥ 0.

    On bounded ranges these are Bernstein's coefficients, up to positive factors. Raising the degree
    of the basis by `elevation` brings them nearer to the polynomial's values.
    """
    ring = polynomial.ring
    for index, (symbol, variable) in enumerate(zip(ring.symbols, ring.gens, strict=True)):
        low, high = box[symbol]
        if (low, high) == REAL:
            # There is no face to measure from, so only even powers have a sign.
            if any(monomial[index] % 2 == 1 for monomial in polynomial):
                return False
        elif polynomial.degree(variable) > 0:
            polynomial = _on_half_line(polynomial, variable, low, high, elevation)
    return all(coefficient >= 0 for coefficient in polynomial.values())


def _on_half_line(
    polynomial: Polynomial, y: Polynomial, low: Expression, high: Expression, elevation: int
) -> Polynomial:
    """Change a variable, so that the signs on [low, high] are those of the result for y ≥ 0.

    The old variable is top/bottom. The result is multiplied by bottom^(degree + elevation).
    """
    ring = polynomial.ring
    if low.is_finite and high.is_finite:
        top, bottom = ring(low) + ring(high) * y, 1 + y
    elif low.is_finite:
        top, bottom = ring(low) + y, ring.one
    else:
        top, bottom = ring(high) - y, ring.one
    degree = polynomial.degree(y)
    terms = (
        polynomial.coeff_wrt(y, n) * (top**n * bottom ** (degree + elevation - n))
        for n in range(degree + 1)
    )
    return sum(terms, ring.zero)

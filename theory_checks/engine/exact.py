"""Exact certificates: identities, and signs of polynomials over whole ranges. No floating point."""

import itertools
import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import sympy as sp

from dendrite_verify.solver.model import anisotropy, bounds, constitutive
from dendrite_verify.studies.instruments.finding import Finding

Box = Mapping[Any, tuple[Any, Any]]
Point = dict[Any, Any]

s, r, c, m, delta = sp.symbols("s r c m δ", real=True)
x = sp.Symbol("x", positive=True)
UNIT, NON_NEGATIVE, NON_POSITIVE, REAL = (0, 1), (0, sp.oo), (-sp.oo, 0), (-sp.oo, sp.oo)
SQUARE = {s: UNIT, r: UNIT}
RATE_SIGNS = {"m ≥ 0": NON_NEGATIVE, "m ≤ 0": NON_POSITIVE}
C_BRANCHES = {"c < 0": NON_POSITIVE, "0 ≤ c ≤ 1": UNIT, "c > 1": (1, sp.oo)}


class NoCertificateError(Exception):
    """Neither a proof nor a counterexample was found."""


def formulas(**replacements: Any) -> SimpleNamespace:
    """The solver's own formulas, and the claimed threshold. A control replaces one of them."""
    own = vars(anisotropy) | vars(constitutive) | {"threshold": sp.S(bounds.CONVEXITY_THRESHOLD)}
    return SimpleNamespace(**own | replacements)


def parameters(kind: str = "analysed", **values: Any) -> SimpleNamespace:
    names = ["a0", "C1", "C2", "D_metal", "D_electrolyte", "sigma_metal", "sigma_electrolyte"]
    symbols = {name: sp.Symbol(name, positive=True) for name in names}
    return SimpleNamespace(**symbols | {"kind": kind, "delta": delta, "growth_sign": 1} | values)


def typeset(text: object) -> str:
    """SymPy's spelling of a formula, as people write it."""
    spellings = {"**2": "²", "**": "^", "*": "·", "-": "−", "a0": "a₀"}
    return re.sub("|".join(map(re.escape, spellings)), lambda found: spellings[found[0]], str(text))


def describe(point: Point) -> str:
    return ", ".join(f"{symbol} = {value}" for symbol, value in point.items())


def _between(low: Any, high: Any) -> Any:
    """A rational number strictly between two algebraic ones, either of which may be infinite."""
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


def negative_point(expression: Any, box: Box) -> Point | None:
    """A point of the box where the polynomial is negative, or None if there is provably none."""
    polynomial = sp.expand(expression)
    variables = sorted(polynomial.free_symbols, key=str)
    if polynomial.atoms(sp.Float) or not polynomial.is_polynomial() or {*variables} - {*box}:
        raise NoCertificateError(f"{expression} is not an exact polynomial on the box")
    if not variables:
        return None if polynomial >= 0 else {}
    if len(variables) == 1:
        # Between neighbouring real roots the sign is constant.
        (x,) = variables
        low, high = map(sp.S, box[x])
        roots = sorted({root for root in sp.real_roots(polynomial) if low < root < high})
        samples = itertools.starmap(_between, itertools.pairwise([low, *roots, high]))
        return next(({x: value} for value in samples if polynomial.subs(x, value) < 0), None)
    for x in variables:
        if sp.degree(polynomial, x) == 1:
            return _negative_at_an_end(polynomial, x, box)
    raise NoCertificateError(f"{expression} is affine in none of its variables")


def _negative_at_an_end(polynomial: Any, x: Any, box: Box) -> Point | None:
    """A polynomial that is affine in x is least at an end of x's range."""
    for end in map(sp.S, box[x]):
        reduced = sp.sign(end) * polynomial.diff(x) if end.is_infinite else polynomial.subs(x, end)
        if (point := negative_point(reduced, box)) is None:
            continue
        others = sorted(polynomial.free_symbols - {x}, key=str)
        point = {y: point.get(y, _between(*map(sp.S, box[y]))) for y in others}
        if end.is_infinite:
            slope, offset = sp.Poly(polynomial.subs(point), x).all_coeffs()
            far = abs(offset / slope) + abs(_between(*map(sp.S, box[x])))
            end = sp.sign(end) * (sp.ceiling(far) + 1)
        return point | {x: end}
    if all(sp.S(end).is_infinite for end in box[x]):
        return negative_point(polynomial.subs(x, 0), box)
    return None


def on(expression: Any, box: Box) -> Any:
    """The expression with each cut-off replaced by the branch that provably holds on the box."""

    def branch(cut: Any) -> Any:
        sign = 1 if isinstance(cut, sp.Max) else -1
        for one in cut.args:
            if all(negative_point(sign * (one - other), box) is None for other in cut.args):
                return one
        raise NoCertificateError(f"{cut} changes branch inside the box")

    return sp.S(expression).replace(lambda part: isinstance(part, sp.Min | sp.Max), branch)


def non_negative(finding: Finding, name: str, *pieces: tuple[Any, Box]) -> None:
    """Require each expression to be ≥ 0 over the whole of its box."""
    try:
        points = [negative_point(on(expression, box), box) for expression, box in pieces]
    except NoCertificateError as error:
        finding.require(name, None, "no certificate", witness=str(error))
        return
    wrong = next((point for point in points if point is not None), None)
    observed = "certified" if wrong is None else "false"
    finding.require(name, wrong is None, observed, witness=f"at {describe(wrong)}" if wrong else "")


def between(finding: Finding, name: str, *pieces: tuple[Any, Any, Any, Box]) -> None:
    """Require low ≤ value ≤ high over the whole box, for each (low, value, high, box)."""
    sides = [(gap, box) for low, value, high, box in pieces for gap in (value - low, high - value)]
    non_negative(finding, name, *sides)


def equal(finding: Finding, name: str, left: Any, right: Any, box: Box | None = None) -> None:
    """Require an identity of rational functions, or of lists of them."""
    pairs = zip(left, right, strict=True) if isinstance(left, list) else [(left, right)]
    try:
        gaps = [_gap(one - two, box or {}) for one, two in pairs]
    except NoCertificateError as error:
        finding.require(name, None, "no certificate", witness=str(error))
        return
    wrong = next((gap for gap in gaps if gap != 0), None)
    if wrong is None:
        finding.require(name, True, "identity")
    else:
        finding.require(name, False, "false", witness=_where_nonzero(wrong, box or {}))


def _gap(difference: Any, box: Box) -> Any:
    if isinstance(difference, sp.polys.fields.FracElement):
        return difference.as_expr()
    if sp.S(difference).atoms(sp.Float):
        raise NoCertificateError("a formula holds a floating-point number")
    return sp.cancel(on(difference, box))


def _where_nonzero(gap: Any, box: Box) -> str:
    symbols = sorted(gap.free_symbols, key=str)
    for attempt in range(2, 100):
        point = {}
        for index, symbol in enumerate(symbols):
            low, high = box.get(symbol, UNIT)
            start = high - 1 if low == -sp.oo else low
            point[symbol] = start + sp.Rational(1, attempt + index)
        if (value := gap.subs(point)) != 0:
            return f"the sides differ by {value}" + (f" at {describe(point)}" if point else "")
    return f"the sides differ by {gap}"


def certified(finding: Finding) -> Finding:
    """Sum up a finding that consists of certificates."""
    finding.summary = finding.summary or f"{len(finding.conditions)} exact certificates"
    return finding

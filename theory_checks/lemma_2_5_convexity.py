"""Lemma 2.5: the anisotropic Dirichlet energy is convex for δ < 1/15."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.solver.model.algebra import dot

from .prover import polynomials, textbook
from .prover.certificates import certified, equal
from .prover.facts import Fact, at_most, equals
from .prover.proofs import Proof
from .prover.quantities import integral, local
from .runner.claims import Control
from .section_2_4_anisotropy import GRADIENT, flux
from .shared import hessian
from .shared import notation as n
from .shared.declarations import claim, erratum, lemma, proof, weakened
from .shared.formulas import Formulas, parameters
from .shared.hessian import TYPICAL, RationalFunctions, require_convex
from .shared.hypotheses import CONVEX
from .shared.printing import typeset
from .shared.symbols import delta

# The coefficients of 1, δ and δ², as the proof lists them.
_LISTED_QUADRATICS = [
    (1, 10, -87),
    (1, 6, -27),
    (1, -10, 21),
    (1, -14, -15),
    (3, -26, 3),
    (5, 22, -15),
    (1, -15, 0),
    (1, 6, -315),
    (1, 18, -15),
]
BEYOND = Control("it is claimed up to δ = 1/10", lambda _: Formulas(threshold=sp.Rational(1, 10)))


def _polar_table(f: Any) -> pd.DataFrame:
    theta = sp.Symbol("θ")
    a = f.a([sp.cos(theta), sp.sin(theta)], parameters(a0=1))
    curves = {"a/a₀": a, "stiffness (a + a″)/a₀": a + a.diff(theta, 2)}
    angles = np.linspace(0, 2 * np.pi, 121)
    return pd.concat(
        pd.DataFrame(
            {"curve": name, "δ": f"δ = {value}", "θ": angles}
            | {"value": sp.lambdify((theta, delta), curve)(angles, float(value))}
        )
        for name, curve in curves.items()
        for value in (Fraction(1, 20), Fraction(1, 15), Fraction(1, 10))
    )


@claim(
    "anisotropy.hessian",
    paper="Lemma 2.5",
    statement=r"For $0 \le \delta < \frac{1}{15}$ the Hessian $H$ of $\frac12 a^2(p)|p|^2$ is "
    r"positive definite at every $p \ne 0$, in two and three dimensions. The bound is sharp.",
    method=r"With $G = |p|^2\nabla a + ap$, write $H = GG^T/|p|^2 + aK$. The form of $K$ "
    "across $p$ is derived from the solver's energy density, as a sum of terms whose signs "
    "are plain. The threshold is the root of the first.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    control=BEYOND,
)
def positive_hessian(f: Any) -> Finding:
    finding = Finding()
    thresholds = {hessian.certify(finding, f, dimension) for dimension in (2, 3)}
    finding.summary = f"threshold δ = {min(thresholds)}, computed and sharp, in 2D and 3D"
    finding.notes.append(
        "So vᵀHv = (G·v)²/|p|² + a·tᵀKt, where t is the part of v across p. The second term is "
        "positive unless v is along p, and then the first is. The plots only illustrate this: the "
        "stiffness turns negative along the axes beyond 1/15."
    )
    finding.tables["polar"] = _polar_table(f)
    finding.plots.append(Plot("polar", "θ", "value", line="δ", panel="curve", kind="polar"))
    return finding


@cache
def _first_root(polynomial: Any) -> Any:
    """The least δ ≥ 0 at which the polynomial is not positive."""
    polynomial = sp.Poly(polynomial, delta)
    if polynomial.eval(0) <= 0:
        return sp.S.Zero
    return min((root for root in polynomial.real_roots() if root > 0), default=sp.oo)


@cache
def _coefficients(entries: Any, a: Any) -> list[dict[Any, Any]]:
    """Of a minor with |p|¹⁰ cleared from every row, and with its factors a and |p| taken out."""
    anisotropy, _ = polynomials.quotient(a)
    ring = anisotropy.ring
    length2 = ring(sum(x for x in ring.symbols if x != delta))

    def cleared(entry: Any) -> Any:
        top, below = polynomials.quotient(entry)
        return (top * length2**5).exquo(math.prod(f**power for f, power in below.items()))

    matrix = [list(map(cleared, row)) for row in entries]
    whole = reduced = hessian.minor(matrix, tuple(range(len(matrix))))
    for factor in (length2, anisotropy):
        while not (division := reduced.div(factor))[1]:
            reduced = division[0]
    return [
        {
            key: sp.Poly(part, delta, domain=sp.QQ)
            for key, part in polynomials.coefficients(form, delta).items()
        }
        for form in (whole, reduced)
    ]


@claim(
    "anisotropy.sylvester",
    paper="Lemma 2.5, (2.21), (2.22), (2.23)",
    statement=r"In three dimensions the leading minors of the Hessian are positive for "
    r"$0 \le \delta < \frac{1}{15}$, and the listed quadratics in $\delta$ are all positive "
    "exactly there.",
    method="Each minor, cleared of its denominator, is a polynomial in the $p_i^2$. The "
    r"first root in $\delta$ of each coefficient is isolated exactly.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    control=BEYOND,
)
def sylvester(f: Any) -> Finding:
    finding, rows, every, factored = Finding(), [], set(), set()
    q, matrix = hessian.in_squares(finding, f, 3)
    for size in (1, 2, 3):
        minor = hessian.minor(matrix, tuple(range(size)))
        hessian.require_on_orthant(finding, f"minor {size} ≥ 0, term by term", minor, f.threshold)
        a = f.a(list(map(sp.sqrt, q)), parameters(a0=1))
        by_monomial, reduced = _coefficients(tuple(tuple(row[:size]) for row in matrix[:size]), a)
        coefficients = set(by_monomial.values())
        every |= coefficients
        factored |= set(reduced.values())
        pure = {square ** (5 * size) for square in q}
        name = f"minor {size}"
        finding.require(
            f"{name}: only even powers of p, each pure power among them",
            pure <= {*by_monomial},
            "certified",
        )
        root = min(map(_first_root, coefficients))
        finding.require(
            f"{name}: its {len(coefficients)} distinct coefficients are > 0",
            root >= f.threshold,
            f"up to δ = {root}",
            f"≥ {f.threshold}",
        )
    roots, seen = [], 0
    for numbers in _LISTED_QUADRATICS:
        listed = sp.Poly(numbers[::-1], delta, domain=sp.QQ)
        roots.append(_first_root(listed))
        text = " ".join(
            f"{'+-'[n < 0]} {abs(n)}{power}"
            for n, power in zip(numbers, ("", "δ", "δ²"), strict=True)
            if n
        )
        divides = [any(c.rem(listed).is_zero for c in found) for found in (every, factored)]
        seen += any(divides)
        rows.append(
            {
                "listed": text[2:].replace("-", "−"),
                "first root": float(roots[-1]),
                "divides a coefficient": divides[0],
                "divides one of a factored minor": divides[1],
            }
        )
    finding.require(
        "the listed quadratics are all > 0 exactly up to the threshold",
        min(roots) == f.threshold,
        f"up to δ = {min(roots)}",
        f"= {f.threshold}",
    )
    finding.tables["quadratics"] = pd.DataFrame(rows)
    finding.notes.append(
        f"Of the {len(rows)} listed quadratics, {seen} divide a coefficient of a minor, either as "
        "it stands or with its factors a and |p| taken out. The paper does not say how it "
        "arranges the minors, and the certificate does not depend on its list."
    )
    return certified(finding)


SPECTRUM = Fact(r"for $p \ne 0$ the eigenvalues of the Hessian $H(p)$ lie in $[\lambda, \Lambda]$")


@lemma(
    "anisotropy.strongly-monotone",
    paper="Lemma 2.5, beyond the paper",
    statement=r"For $0 \le \delta \le \frac{1}{15}$ and $p \ne 0$, in two and three dimensions, "
    r"the eigenvalues of $H(p)$ lie between $\lambda = a_0^2(1+\delta)(1-15\delta)$ and "
    r"$\Lambda = a_0^2(1-\delta)(1+15\delta)$, and both are attained. These are the best constants "
    "of strong monotonicity and of Lipschitz continuity for $F$.",
    method=r"A symmetric matrix is semi-definite if the sum of its principal minors of each order "
    r"is not negative. For $H - \lambda I$ and $\Lambda I - H$ these sums are written in "
    r"$p_1^2 - p_2^2$, $p_2^2 - p_3^2$ and $p_3^2$, which by symmetry may be taken $\ge 0$. No "
    r"coefficient is negative for these $\delta$.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    assumes=(n.WEAK_ANISOTROPY,),
    gives=(SPECTRUM,),
    control=Control(
        "λ is a₀²(1 + δ)(1 − 14δ)",
        lambda _: Formulas(
            monotonicity=lambda k: (
                k.a0**2 * (1 + k.delta) * (1 - 14 * k.delta),
                Formulas().monotonicity(k)[1],
            )
        ),
    ),
)
def strongly_monotone(f: Any) -> Finding:
    finding = Finding("λ = a₀²(1 + δ)(1 − 15δ) and Λ = a₀²(1 − δ)(1 + 15δ), sharp in 2D and 3D")
    k = parameters()
    lowest, highest = f.monotonicity(k)
    for dimension in (2, 3):
        field, axes = RationalFunctions(dimension), range(dimension)
        H = hessian.hessian_of(f.energy_density, dimension)
        for name, bound, point, vector in (
            ("λ is attained at p = e₁, along e₂", lowest, (1, 0, 0), (0, 1, 0)),
            ("Λ is attained at p = e₁ + e₂, along e₁ − e₂", highest, (1, 1, 0), (1, -1, 0)),
        ):
            v, at = vector[:dimension], dict(zip(field.p, sp.S(point), strict=False))
            image = [dot(row, v).xreplace(at) for row in H]
            equal(finding, f"{dimension}D: {name}", image, [bound * x for x in v])
        if not finding.met:
            break
        q, matrix = hessian.in_squares(finding, f, dimension)
        gaps = sp.symbols("x y z")[:dimension]
        ordered = {square: sum(gaps[i:]) for i, square in enumerate(q)}
        for name, sign, bound in (("H − λI", 1, lowest), ("ΛI − H", -1, highest)):
            shift = bound / k.a0**2
            shifted = [
                [sign * (matrix[i][j].xreplace(ordered) - shift * int(i == j)) for j in axes]
                for i in axes
            ]
            for order in range(1, dimension + 1):
                total = sum(hessian.minor(shifted, c) for c in itertools.combinations(axes, order))
                label = f"{dimension}D: the principal minors of order {order} of {name} sum to ≥ 0"
                hessian.require_on_orthant(finding, label, total, f.threshold)
    return finding


_apart, _flux_apart = n.minus(n.p, n.q), n.minus(n.F, n.F_q)
_distance, _excess = dot(_apart, _apart), n.j_q - n.j + dot(n.F, _apart)
POSITIVE = Fact(r"$\lambda > 0$")
STRONGLY_MONOTONE = at_most(
    n.lowest * _distance, dot(_flux_apart, _apart), r"$\lambda|p-q|^2 \le (F(p)-F(q))\cdot(p-q)$"
)
LIPSCHITZ = at_most(
    dot(_flux_apart, _flux_apart), n.highest**2 * _distance, r"$|F(p)-F(q)| \le \Lambda|p-q|$"
)
SUPPORTED = at_most(n.j - n.j_q, dot(n.F, _apart), r"$j(p) - j(q) \le F(p)\cdot(p-q)$")
CONVEX_DENSITY = Fact("$j$ is strictly convex, and $J$ is convex, strictly so up to constants")
DIFFERENTIABLE = Fact("$J$ is Fréchet differentiable on $H^1$, with the derivative (2.17)")


@proof(
    "lemma-2-5",
    paper="Lemma 2.5",
    statement=r"For $0 \le \delta < \frac{1}{15}$ the density $j(p) = \frac12 a^2(p)|p|^2$ is "
    r"strictly convex, and $J(w) = \int j(\nabla w)$ is convex on $H^1$, strictly so up to "
    "constants. Moreover $J$ is Fréchet differentiable, and $F$ is strongly monotone and "
    "Lipschitz.",
    rests_on=(flux, strongly_monotone),
    assumes=(n.WEAK_ANISOTROPY,),
    gives=(POSITIVE, STRONGLY_MONOTONE, LIPSCHITZ, SUPPORTED, CONVEX_DENSITY, DIFFERENTIABLE),
    control=weakened(
        "δ may be as large as 1/10", n.WEAK_ANISOTROPY, Fact(box={delta: (0, sp.Rational(1, 10))})
    ),
)
def convexity(steps: Proof, f: Any) -> None:
    steps.recall(flux, GRADIENT)
    steps.recall(strongly_monotone, SPECTRUM)
    field = RationalFunctions(3)
    k, p = field.k, field.p
    for name, value in zip((n.lowest, n.highest), f.monotonicity(k), strict=True):
        steps.define(name, value)
    least = steps.certify(
        "A bound on the least eigenvalue.",
        at_most(k.a0**2 * (1 - 15 * delta), n.lowest),
        [n.WEAK_ANISOTROPY],
    )
    positive = steps.argue(
        r"As $\delta < 1/15$ strictly:", POSITIVE, using=[least, n.WEAK_ANISOTROPY], supplied=True
    )
    H, own = hessian.hessian_of(f.energy_density, 3), f.flux(p, k)
    meanings = {
        local(r"q\cdot H(p)p"): dot(n.q, [dot(row, p) for row in H]),
        local(r"q\cdot F(p)"): dot(n.q, own),
        local(r"p\cdot F(p)"): dot(p, own),
        n.j: f.energy_density(p, k),
    }
    curved, sloped, radial, _ = meanings
    euler = [
        steps.certify("$F$ is 1-homogeneous.", equals(curved, sloped), where=meanings),
        steps.certify("$j$ is 2-homogeneous.", equals(radial, 2 * n.j), where=meanings),
    ]
    smooth = steps.argue(
        r"The Hessian need not exist at $p = 0$. But $|F(p)| \le \Lambda|p|$ and "
        r"$|j(p)| \le \Lambda|p|^2/2$, so with $j(0) = 0$ and $F(0) = 0$:",
        Fact("$j$ is $C^1$ everywhere, with the gradient $F$"),
        using=[*euler, GRADIENT, SPECTRUM],
        supplied=True,
    )
    taylor = r"j(q) - j(p) - F(p)\cdot(q-p)"
    below = at_most(n.lowest * _distance / 2, _excess, rf"$\lambda|p-q|^2/2 \le {taylor}$")
    above = at_most(_excess, n.highest * _distance / 2, rf"${taylor} \le \Lambda|p-q|^2/2$")
    steps.cite(
        textbook.TAYLOR,
        "Integrate the bounds on $H$ along the segment from $p$ to $q$, once and twice.",
        STRONGLY_MONOTONE,
        LIPSCHITZ,
        below,
        above,
        by=[smooth, SPECTRUM],
    )
    steps.certify(
        "$j$ lies above its tangent planes.",
        SUPPORTED,
        [below, n.WEAK_ANISOTROPY],
        dict.fromkeys(_apart, n.lowest / 2),
    )
    change, excess = (
        n.squared_norm(r"\nabla z", _apart),
        integral("J(w+z) - J(w) - J'(w)[z]", _excess),
    )
    lower = steps.integrate(
        r"Take $p = \nabla w$ and $q = \nabla(w+z)$.",
        at_most(n.lowest * change / 2, excess),
        [below],
    )
    upper = steps.integrate(
        "Likewise.", at_most(excess, n.highest * change / 2), [above], supplied=True
    )
    steps.argue(
        r"The first bound is positive unless $\nabla z = 0$, and the second is $o(\|z\|_1)$.",
        CONVEX_DENSITY,
        DIFFERENTIABLE,
        using=[positive, below, lower, upper, LIPSCHITZ],
    )


_x, _y = sp.symbols("x y", real=True)


@erratum(
    "strict-convexity",
    "Lemma 2.5",
    grade="statement",
    printed=r"For $\delta < 1/15$, $J_a(w)$ is strictly convex in $w \in H^1(\Omega)$.",
    correction=r"$J_a$ is convex, and strictly so up to constants.",
    consequence=r"None. Uniqueness in Lemma 3.5 comes from the term $\|w - u^{k-1}\|^2/2\tau$.",
    # For which differences w − v the inequality is said to be strict.
    printed_formula=lambda difference: difference != 0,
    corrected_formula=lambda difference: not difference.is_number,
)
def strict_convexity(finding: Finding, f: Any, is_strict: Callable[[Any], bool]) -> None:
    def J(w: Any) -> Any:
        """On the unit square, of an affine function."""
        return f.energy_density([w.diff(_x), w.diff(_y)], TYPICAL)

    for w, v in ((_x + 2, _x), (_x + _y, _x), (9 * _x + _y, 9 * _x - _y)):
        if is_strict(w - v):
            middle, mean = J((w + v) / 2), (J(w) + J(v)) / 2
            witness = (
                f"J({(w + v) / 2}) = {middle} and (J({v}) + J({w}))/2 = {mean} on the unit square"
            )
            finding.require(
                typeset(f"strictly convex from {v} to {w}"), middle < mean, witness=witness
            )
    require_convex(finding, f)

"""The anisotropy: its flux, its convexity and its bounds. Exact, in two and three dimensions."""

from __future__ import annotations

import itertools
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from ..model import anisotropy, bounds
from ..model.algebra import dot
from . import hessian
from .claim import Claim, Control
from .exact import certified, delta, equal, formulas, non_negative, parameters
from .finding import Finding, Plot
from .hessian import rational_functions
from .hypotheses import CONVEX

_DIMENSIONS = (2, 3)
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


def _flux(f: Any) -> Finding:
    finding = Finding()
    for dimension in _DIMENSIONS:
        field, label = rational_functions(dimension), f"{dimension}D"
        p, k = field.p, field.k
        a, F, slope = f.a(p, k), f.flux(p, k), field.gradient(f.a(p, k))
        printed = k.a0 * (1 - 3 * k.delta) * (1 + 4 * k.delta / (1 - 3 * k.delta) * field.S)
        equal(finding, f"{label}: a is as printed", a, printed)
        equal(
            finding,
            f"{label}: the density is a²|p|²/2",
            f.energy_density(p, k),
            a**2 * dot(p, p) / 2,
        )
        equal(finding, f"{label}: F = ∇(a²|p|²/2)", F, field.gradient(f.energy_density(p, k)))
        units = np.eye(dimension, dtype=int).tolist()
        used = [entry for unit in units for entry in f.apply_tensor(p, unit, k)]
        stated = [a * slope[i] * dot(p, e) + a**2 * e[i] for e in units for i in range(dimension)]
        equal(finding, f"{label}: A = a∇a pᵀ + a²I", used, stated)
        equal(finding, f"{label}: A(p)p = F", f.apply_tensor(p, p, k), F)
        spare = 1 - 15 * k.delta + 12 * k.delta * field.mixed
        parts = [
            a * k.a0 * (spare + 16 * k.delta * n2) * x
            for n2, x in zip(field.squares, p, strict=True)
        ]
        equal(finding, f"{label}: Fᵢ = a·a₀((1 − 15δ) + 12δ(1 − S) + 16δnᵢ²)pᵢ", F, parts)
        equal(finding, f"{label}: p·∇a = 0, so a is 0-homogeneous", dot(p, slope), 0)
        images = [[-p[0], *p[1:]], *map(list, itertools.permutations(p))]
        equal(finding, f"{label}: cubic symmetry", [f.a(q, k) for q in images], [a] * len(images))
    return certified(finding)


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


def _hessian(f: Any) -> Finding:
    finding = Finding()
    thresholds = {hessian.certify(finding, f, dimension) for dimension in _DIMENSIONS}
    finding.summary = f"threshold δ = {min(thresholds)}, computed and sharp, in 2D and 3D"
    finding.notes.append(
        "So vᵀHv = (G·v)²/|p|² + a·tᵀKt, where t is the part of v across p. The second term is "
        "positive unless v is along p, and then the first is. The plots only illustrate this: the "
        "stiffness turns negative along the axes beyond 1/15."
    )
    finding.tables["polar"] = _polar_table(f)
    finding.plots.append(Plot("polar", "θ", "value", line="δ", panel="curve", kind="polar"))
    return finding


def _first_root(polynomial: Any) -> Any:
    """The least δ ≥ 0 at which the polynomial is not positive."""
    polynomial = sp.Poly(polynomial, delta)
    if polynomial.eval(0) <= 0:
        return sp.S.Zero
    return min((root for root in polynomial.real_roots() if root > 0), default=sp.oo)


def _minors(f: Any) -> list[Any]:
    """The leading minors in 3D for a₀ = 1, times the power of |p|² that makes them polynomials."""
    field = rational_functions(3)
    clearing = dot(field.p, field.p) ** 5 / field.k.a0**2
    cleared = [
        [entry * clearing for entry in row] for row in hessian.hessian_of(f.energy_density, 3)
    ]
    H = [[entry.numer.exquo(entry.denom) for entry in row] for row in cleared]
    cofactors = [H[1][i - 2] * H[2][i - 1] - H[1][i - 1] * H[2][i - 2] for i in range(3)]
    return [H[0][0], H[0][0] * H[1][1] - H[0][1] * H[1][0], dot(H[0], cofactors)]


def _sylvester(f: Any) -> Finding:
    finding, rows, every = Finding(), [], set()
    for size, minor in enumerate(_minors(f), start=1):
        by_monomial: dict[tuple[int, ...], dict[int, Any]] = {}
        for (power, _, *monomial), number in minor.terms():
            by_monomial.setdefault(tuple(monomial), {})[power] = number
        coefficients = {
            sp.Poly.from_dict(terms, delta, domain=sp.QQ) for terms in by_monomial.values()
        }
        every |= coefficients
        degree = sum(next(iter(by_monomial)))
        pure = {tuple(degree * (i == j) for j in range(3)) for i in range(3)}
        even = not any(power % 2 for monomial in by_monomial for power in monomial)
        name = f"minor {size}"
        finding.require(
            f"{name}: only even powers of p, each pure power among them",
            even and pure <= {*by_monomial},
            "certified",
        )
        root = min(map(_first_root, coefficients))
        finding.require(
            f"{name}: its {len(coefficients)} distinct coefficients are > 0",
            root >= f.threshold,
            f"up to δ = {root}",
            f"≥ {f.threshold}",
        )
    roots = []
    for numbers in _LISTED_QUADRATICS:
        listed = sp.Poly(numbers[::-1], delta, domain=sp.QQ)
        roots.append(_first_root(listed))
        text = " ".join(
            f"{'+-'[n < 0]} {abs(n)}{power}"
            for n, power in zip(numbers, ("", "δ", "δ²"), strict=True)
            if n
        )
        divides = any(coefficient.rem(listed).is_zero for coefficient in every)
        rows.append(
            {
                "listed": text[2:].replace("-", "−"),
                "first root": float(roots[-1]),
                "divides a coefficient": divides,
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
        "The paper does not say how its quadratics arise, and not all of them divide a coefficient "
        "of these minors. The certificate does not depend on them."
    )
    return certified(finding)


def _monotone(f: Any) -> Finding:
    finding = Finding()
    for dimension in _DIMENSIONS:
        field, label, convex = rational_functions(dimension), f"{dimension}D", Finding()
        p, k = field.p, field.k
        F, H = f.flux(p, k), hessian.hessian_of(f.energy_density, dimension)
        equal(finding, f"{label}: F = ∇j", F, field.gradient(f.energy_density(p, k)))
        equal(
            finding,
            f"{label}: Hp = F, so F is 1-homogeneous and continuous at 0",
            [dot(row, p) for row in H],
            F,
        )
        # Two nearby slopes that straddle an axis are where monotonicity is lost first.
        k = parameters(a0=1, delta=f.threshold)
        pair = [[sp.S(20), sp.S(side), *[sp.S.Zero] * (dimension - 2)] for side in (1, -1)]
        jump = [np.subtract(*both) for both in ([f.flux(q, k) for q in pair], pair)]
        name = f"{label}: (F(p) − F(q))·(p − q) for p, q = (20, ±1), δ = {f.threshold}"
        finding.require(name, dot(*jump) >= 0, float(dot(*jump)), "≥ 0")
        hessian.certify(convex, f, dimension)
        finding.require(
            f"{label}: H > 0 away from 0", convex.met, "certified", witness=convex.witness
        )
    finding.notes.append(
        "Along any segment, t ↦ F(q + t(p − q))·(p − q) is continuous, and increasing except where "
        "the segment meets 0. That is monotonicity, and its integral is the inequality."
    )
    return certified(finding)


def _elliptic(f: Any) -> Finding:
    finding = Finding()
    for dimension in _DIMENSIONS:
        field, label = rational_functions(dimension), f"{dimension}D"
        p, k, n2 = field.p, field.k, field.squares
        a = f.a(p, k)
        equal(finding, f"{label}: F·p = a²|p|²", dot(f.flux(p, k), p), a**2 * dot(p, p))
        spread = sum((x - y) ** 2 for x, y in itertools.combinations(n2, 2)) / dimension
        lowest, highest = 1 - 3 * k.delta + 4 * k.delta / dimension, 1 + k.delta
        equal(
            finding,
            f"{label}: a − √c_A is δ times a sum of squares",
            a / k.a0 - lowest,
            4 * k.delta * spread,
        )
        equal(
            finding,
            f"{label}: √C_A − a is δ times a sum of squares",
            highest - a / k.a0,
            4 * k.delta * field.mixed,
        )
        non_negative(
            finding,
            f"{label}: √c_A ≥ a₀/2",
            (lowest.as_expr() - sp.S.Half, {delta: (0, f.threshold)}),
        )
        attained = [field.at(a**2, point) for point in ((1, 1, 1), (1, 0, 0))]
        name = f"{label}: c_A is attained on the diagonal and C_A on an axis"
        equal(finding, name, attained, list(bounds.ellipticity(parameters(), dimension)))
    return certified(finding)


def _isotropic_flux(p: Any, k: Any) -> list[Any]:
    return [anisotropy.a(p, k) ** 2 * component for component in p]


_BEYOND = Control("it is claimed up to δ = 1/10", lambda _: formulas(threshold=sp.Rational(1, 10)))

CLAIMS = [
    Claim(
        id="anisotropy.flux",
        paper="anisotropy_tensor",
        statement=r"$A(p)p = F(p) = \nabla(\frac12 a^2|p|^2) = \mathrm{diag}(w)\,p$ with "
        r"$w_i \ge a\,a_0(1-15\delta)$, and $a$ is 0-homogeneous with cubic symmetry.",
        method=r"Identities of rational functions in $p$, $a_0$ and $\delta$, on the solver's own "
        "formulas.",
        evidence=lambda _: formulas(),
        check=_flux,
        control=Control("the ∇a term is dropped from F", lambda _: formulas(flux=_isotropic_flux)),
        exact=True,
    ),
    Claim(
        id="anisotropy.hessian",
        paper="lem:hessianpositive",
        statement=r"For $0 \le \delta < \frac{1}{15}$ the Hessian $H$ of $\frac12 a^2(p)|p|^2$ is "
        r"positive definite at every $p \ne 0$, in two and three dimensions. The bound is sharp.",
        method=r"With $G = |p|^2\nabla a + ap$, write $H = GG^T/|p|^2 + aK$. The form of $K$ "
        "across $p$ is derived from the solver's energy density, as a sum of terms whose signs "
        "are plain. The threshold is the root of the first.",
        hypotheses=(CONVEX,),
        rests_on=("anisotropy.flux",),
        evidence=lambda _: formulas(),
        check=_hessian,
        control=_BEYOND,
        exact=True,
    ),
    Claim(
        id="anisotropy.sylvester",
        paper="lem:hessianpositive, proof",
        statement=r"In three dimensions the leading minors of the Hessian are positive for "
        r"$0 \le \delta < \frac{1}{15}$, and the listed quadratics in $\delta$ are all positive "
        "exactly there.",
        method="Each minor, cleared of its denominator, is a polynomial in the $p_i^2$. The "
        r"first root in $\delta$ of each coefficient is isolated exactly.",
        hypotheses=(CONVEX,),
        rests_on=("anisotropy.flux",),
        evidence=lambda _: formulas(),
        check=_sylvester,
        control=_BEYOND,
        exact=True,
    ),
    Claim(
        id="anisotropy.monotone",
        paper="monotone",
        statement=r"$(F(p)-F(q))\cdot(p-q) \ge 0$, and $J(w) - J(v) \le J'(w)[w-v]$.",
        method="$F$ is shown to be the gradient of the density $j$, to be continuous at 0, and "
        "to have a positive definite Jacobian elsewhere.",
        hypotheses=(CONVEX,),
        rests_on=("anisotropy.hessian", "anisotropy.sylvester"),
        evidence=lambda _: formulas(),
        check=_monotone,
        control=_BEYOND,
        exact=True,
    ),
    Claim(
        id="anisotropy.elliptic",
        paper="anisotropicbounds",
        statement=r"$c_A|p|^2 \le F(p)\cdot p \le C_A|p|^2$ with "
        r"$c_A = a_0^2(1-3\delta+4\delta/d)^2$ and $C_A = a_0^2(1+\delta)^2$, and both are "
        "attained.",
        method="Each gap is written as a sum of squares.",
        hypotheses=(CONVEX,),
        rests_on=("anisotropy.flux",),
        evidence=lambda _: formulas(),
        check=_elliptic,
        control=Control(
            "δ is doubled in a",
            lambda _: formulas(
                a=lambda p, k: anisotropy.a(p, parameters(a0=k.a0, delta=2 * k.delta))
            ),
        ),
        exact=True,
    ),
]

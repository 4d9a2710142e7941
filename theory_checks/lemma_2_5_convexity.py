"""Lemma 2.5: the anisotropic Dirichlet energy is convex for δ < 1/15."""

from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from .engine import Control, Finding, Plot, claim, dot, erratum, hessian, refuted
from .engine.exact import certified, delta, formulas, parameters
from .engine.hessian import TYPICAL, rational_functions, require_convex
from .engine.hypotheses import CONVEX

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
BEYOND = Control("it is claimed up to δ = 1/10", lambda _: formulas(threshold=sp.Rational(1, 10)))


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
    paper="lem:hessianpositive",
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


@claim(
    "anisotropy.sylvester",
    paper="lem:hessianpositive, proof",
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


@erratum(
    "strict-convexity",
    "lem:hessianpositive",
    printed=r"$J$ is strictly convex on $H^1(\Omega)$.",
    correction=r"$J$ is convex, and strictly so up to constants.",
    consequence=r"The argument survives: uniqueness comes from the term $\|w - u^{k-1}\|^2/2\tau$.",
)
def strict_convexity(f: Any) -> Finding:
    x, y = sp.symbols("x y", real=True)

    def J(w: Any) -> Any:
        return sp.integrate(f.energy_density([w.diff(x), w.diff(y)], TYPICAL), (x, 0, 1), (y, 0, 1))

    middle, mean = J(x + 1), (J(x) + J(x + 2)) / 2
    finding = refuted(middle == mean, f"J(x + 1) = (J(x) + J(x + 2))/2 = {mean} on the unit square")
    require_convex(finding, f)
    return finding

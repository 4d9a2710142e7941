"""Errata inside the proofs, and in the hypotheses of the results."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ...model import bounds
from ..constitutive import swapped
from ..exact import (
    C_BRANCHES,
    NON_NEGATIVE,
    REAL,
    UNIT,
    between,
    c,
    equal,
    m,
    non_negative,
    on,
    parameters,
    r,
    s,
)
from ..finding import Finding
from .witness import erratum, refuted

_HALF, _SQUARE = sp.S.Half, {s: UNIT, r: UNIT}
_x = sp.Symbol("x", positive=True)


def _antiderivatives(f: Any) -> list[Any]:
    return [sp.integrate(H(s, r), s) for H in (f.H1, f.H2)]


@erratum(
    "antiderivatives",
    "eqdfg",
    printed=r"$h_1 = 15r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{4}$ and "
    r"$h_2 = 15(r-1)(\frac{s^4}{4} + \frac{s^3}{3}) - \frac{5r}{4}$ are antiderivatives of $H_1$ "
    "and $H_2$, and $h_1(s,s) + h_2(s,s) = h(s)$.",
    correction=r"$h_1 = 30r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{2}$ and "
    r"$h_2 = 30(r-1)(\frac{s^4}{4} - \frac{s^3}{3})$. The remark on their sum can go.",
    consequence="The argument survives: it needs some antiderivatives, and never their sum.",
)
def antiderivatives(f: Any) -> Finding:
    first = (s - 1) ** 4 / 4 + (s - 1) ** 3 / 3
    h1, h2 = 15 * r * first + 5 * r / 4, 15 * (r - 1) * (s**4 / 4 + s**3 / 3) - 5 * r / 4
    ratios = [sp.factor(h.diff(s) / H(s, r)) for h, H in ((h1, f.H1), (h2, f.H2))]
    total = (h1 + h2).subs({s: 1, r: 1})
    witness = (
        f"∂ₛh₁/H₁ = {ratios[0]}, ∂ₛh₂/H₂ = {ratios[1]}, and at s = 1 the sum is {total}, not 1"
    )
    finding = refuted(1 not in ratios and total != f.h(1), witness)
    corrected = [30 * r * first + 5 * r / 2, 30 * (r - 1) * (s**4 / 4 - s**3 / 3)]
    equal(finding, "the corrected ones are antiderivatives", corrected, _antiderivatives(f))
    return finding


@erratum(
    "sigma-max",
    "hgf",
    printed=r"$\sigma'_{\max} := \max_{s \in \mathbb{R}} \sigma'(s)$ bounds the source.",
    correction=r"$\max_{[0,1]}|\sigma'| = \frac{15}{8}|\sigma^e - \sigma^s|$.",
    consequence="The argument survives, by the maximum principle.",
)
def sigma_max(f: Any) -> Finding:
    falling = -f.h_prime(s)
    highest, middle = sp.maximum(falling, s), falling.subs(s, _HALF)
    witness = (
        f"for σᵉ − σˢ = −1 it is {highest}, though σ′(1/2) = {middle}; "
        f"for +1 it is {sp.limit(-falling, s, sp.oo)}".replace("oo", "∞")
    )
    finding = refuted(highest < abs(middle), witness)
    limit = sp.S(bounds.MAX_H_PRIME)
    between(finding, "0 ≤ h′ ≤ 15/8 on [0, 1]", (0, f.h_prime(s), limit, _SQUARE))
    equal(finding, "it is attained at 1/2", f.h_prime(_HALF), limit)
    return finding


@erratum(
    "bounded-potential",
    "polynomialbounds",
    printed=r"$-\gamma_1 \le g(\xi) - m^-h_1 - m^+h_2 \le \gamma_2$, for every $\xi$.",
    correction=r"The lower bound holds on the whole line, with $\gamma_1 = 5M/2$. The upper bound "
    r"holds on $[0,1]$, with $\gamma_2 = 1/64 + 5M/2$.",
    consequence="The argument survives: the direct method needs only the lower bound, and quartic "
    "growth is admissible since $H^1$ embeds in $L^4$.",
)
def bounded_potential(f: Any) -> Finding:
    limit = sp.limit(f.g(s), s, sp.oo)
    finding = refuted(
        limit == sp.oo, f"with m = 0 it is g, and g(1000) = {f.g(sp.S(1000))}, with no bound"
    )
    h1, h2 = _antiderivatives(f)
    box = _SQUARE | {m: NON_NEGATIVE}
    # m stands for |m|: one of m⁻ and m⁺ is zero.
    potentials = [f.g(s) + m * h1, f.g(s) - m * h2]
    non_negative(
        finding, "the lower bound", *((V + 5 * m / 2, box | {s: REAL}) for V in potentials)
    )
    top = sp.Rational(1, 64) + 5 * m / 2
    non_negative(finding, "the upper bound on [0, 1]", *((top - V, box) for V in potentials))
    return finding


@erratum(
    "swapped-splitting",
    "inteq1",
    printed=r"The uniqueness proof pairs $m^+$ with $H_1$ and $m^-$ with $H_2$.",
    correction=r"$m^-H_1 + m^+H_2$, as in the scheme.",
    consequence=r"The argument survives: both are Lipschitz on $[0,1]$. The constants $C^*$ and "
    r"$C^\star$ also change places there and in the next proof, harmlessly, for both conditions "
    "are assumed.",
)
def swapped_splitting(f: Any) -> Finding:
    printed, true = (split(_HALF, 0, sp.S.One) for split in (swapped, f.split_reaction))
    finding = refuted(printed != true, f"at s = 1/2, r = 0, m = 1 it gives {printed}, not {true}")
    slopes = [(-30, H(s, r).diff(s), 30, _SQUARE) for H in (f.H1, f.H2)]
    between(finding, "H₁ and H₂ are 30-Lipschitz in s on [0, 1]", *slopes)
    return finding


@erratum(
    "previous-step",
    "lemsemidiscreteAC",
    printed=r"The step has a unique solution for any $u^{k-1} \in L^2(\Omega)$.",
    correction=r"It has for $0 \le u^{k-1} \le 1$.",
    consequence="The argument survives: the maximum principle supplies that, step by step.",
)
def previous_step(f: Any) -> Finding:
    tau, old, rate = sp.Rational(1, 64), sp.Rational(-1, 2), -_HALF
    residual = (s - old) / tau + f.g_prime(s) - f.split_reaction(s, old, rate)
    count = len(set(sp.real_roots(residual)))
    witness = (
        f"for u = {old} at the last step, m = {rate} and τ = {tau}, {count} constants solve it"
    )
    finding = refuted(count > 1 and tau < bounds.paper_step(abs(rate)), witness)
    box = {s: REAL, r: UNIT, m: NON_NEGATIVE}
    slopes = [f.g_prime(s).diff(s) + part.diff(s) for part in (m * f.H1(s, r), -m * f.H2(s, r))]
    convex = [(1 / bounds.convex_step(m) + slope, box) for slope in slopes]
    non_negative(
        finding, "in [0, 1], the functional is strictly convex for τ < 1/(1/4 + 10M)", *convex
    )
    return finding


@erratum(
    "concentration-constants",
    "lemexistenceconcentration, proof",
    printed=r"$b_2(w,w) \ge D_{\min}\|w\|_1^2$ and $|b_2(w,v)| \le \frac1\tau\|w\|_1\|v\|_1$.",
    correction=r"The constants are $\min(D_{\min}, 1/\tau)$ and $\max(D_{\max}, 1/\tau)$. The "
    r"printed ones need $\tau D_{\max} \le 1$, which is not assumed.",
    consequence="The argument survives: any positive constants will do.",
)
def concentration_constants(_: Any) -> Finding:
    D, tau, w = 100, sp.Rational(1, 64), _x
    size, slope = (sp.integrate(part**2, (_x, 0, 1)) for part in (w, w.diff(_x)))
    quotient = (D * slope + size / tau) / (size + slope)
    witness = f"for D = 100, τ = 1/64 and w = x, b₂(w,w)/‖w‖₁² = {quotient}: below D, above 1/τ"
    finding = refuted(1 / tau < quotient < D, witness)
    low, spread, size, slope = sp.symbols("low spread size slope")
    box = dict.fromkeys((low, spread, size, slope), NON_NEGATIVE)
    high, norm = low + spread, size + slope
    forms = [low * slope + high * size, high * slope + low * size]
    between(finding, "the corrected constants", *((low * norm, b, high * norm, box) for b in forms))
    return finding


@erratum(
    "interpolant-sign",
    "lemstrongconvergencediffcond, proof",
    printed=r"$\tau\,\partial_t\hat u_\tau = u_\tau^- - u_\tau^+$.",
    correction=r"$\tau\,\partial_t\hat u_\tau = u_\tau^+ - u_\tau^-$.",
    consequence="The argument survives: only the norm is used.",
)
def interpolant_sign(_: Any) -> Finding:
    t, tau = sp.symbols("t τ", positive=True)
    change = tau * (t / tau * s + (tau - t) / tau * r).diff(t)
    found = change.subs({s: 1, r: 0})
    finding = refuted(found != -1, f"for u⁻ = 0 and u⁺ = 1 it reads {found} = −1")
    equal(finding, "the corrected identity", change, s - r)
    return finding


@erratum(
    "first-interval",
    "lemselectionofthelimits",
    printed=r"For $c_0 \in L^2$, $c_\tau^-$ converges in $L^2(0,T;L^p)$ for $p < 6$, and weakly "
    "in $L^2(0,T;H^1)$.",
    correction=r"On the first interval $c_\tau^- = c_0$, so take $p \le 2$, or start from any "
    r"$t > 0$. The same goes for $\hat c_\tau$, and $\phi_\tau^-$ is undefined there.",
    consequence=r"The argument survives: $c_\tau^-$ enters only through the cut-off, which is "
    "bounded and Lipschitz, and so turns convergence in $L^2$ into convergence in every $L^p$.",
)
def first_interval(f: Any) -> Finding:
    c0 = _x ** sp.Rational(-1, 4)
    square, fourth = (sp.integrate(c0**power, (_x, 0, 1)) for power in (2, 4))
    witness = f"c₀ = x^(−1/4) has ∫c₀² = {square} and ∫c₀⁴ = {fourth}".replace("oo", "∞")
    finding = refuted(square.is_finite and fourth == sp.oo, witness)
    cut = f.mobility(s, c, parameters(D_metal=1, D_electrolyte=1))
    branches = [(on(cut, {c: interval}), {c: interval}) for interval in C_BRANCHES.values()]
    pieces = [(0, part, 1, box) for value, box in branches for part in (value, value.diff(c))]
    between(finding, "the cut-off and its slope lie in [0, 1]", *pieces)
    return finding


@erratum(
    "exponent-range",
    "lemweakconvergence",
    printed=r"The fluxes converge for some $1 \le r \le 2p/(p+2)$, with $p \ge 1$.",
    correction=r"This needs $p \ge 2$.",
    consequence=r"The argument survives: such $p$ are available.",
)
def exponent_range(_: Any) -> Finding:
    p = sp.Symbol("p")
    highest = 2 * p / (p + 2)
    finding = refuted(highest.subs(p, 1) < 1, f"for p = 1 it asks 1 ≤ r ≤ {highest.subs(p, 1)}")
    non_negative(
        finding, "2p/(p + 2) ≥ 1 for p ≥ 2", (sp.cancel((highest - 1) * (p + 2)), {p: (2, sp.oo)})
    )
    return finding


@erratum(
    "initial-range",
    "thmexistence",
    printed=r"For every $u_0 \in H^1(\Omega)$ there is a solution with "
    r"$u \in L^\infty(0,T;L^\infty)$.",
    correction=r"For every $u_0 \in H^1(\Omega)$ with $0 \le u_0 \le 1$. A bounded "
    r"$u \in C([0,T];L^2)$ has a bounded initial value.",
    consequence="The proof assumes this throughout, so only the theorem's statement changes.",
)
def initial_range(f: Any) -> Finding:
    u0 = _x ** sp.Rational(-1, 4)
    norm = sp.integrate(4 * sp.pi * _x**2 * (u0**2 + u0.diff(_x) ** 2), (_x, 0, 1))
    witness = f"u₀ = |x|^(−1/4) is unbounded, with ‖u₀‖₁² = {norm} on the unit ball in 3D".replace(
        "pi", "π"
    )
    finding = refuted(norm.is_finite and sp.limit(u0, _x, 0) == sp.oo, witness)
    rates = [f.split_reaction(end, r, m) - f.g_prime(end) for end in (sp.S.Zero, sp.S.One)]
    equal(
        finding, "the reaction vanishes at u = 0 and u = 1, which keeps that range", rates, [0, 0]
    )
    return finding


CLAIMS = [
    antiderivatives,
    sigma_max,
    bounded_potential,
    swapped_splitting,
    previous_step,
    concentration_constants,
    interpolant_sign,
    first_interval,
    exponent_range,
    initial_range,
]

"""Theorem 2.8: a weak solution exists."""

from typing import Any

import sympy as sp

from .engine import Finding, Tables, claim, erratum, plans, refuted
from .engine.exact import equal, m, r, x
from .engine.hypotheses import ASSUMPTIONS
from .engine.limits import broken_ladder, vanishing


@claim(
    "limit.weak-solution",
    paper="thmexistence",
    statement=r"The limit solves the weak form, with $u(0) = u_0$ and $c(0) = c_0$.",
    method=r"$\hat u_\tau$, $\hat c_\tau$ and $\phi_\tau^+$ are put into the continuous weak "
    "form, with no splitting and no lag, and the largest residual over the test fields is "
    "taken.",
    hypotheses=ASSUMPTIONS,
    rests_on=("limit.fluxes",),
    evidence=plans.ladders,
    control=broken_ladder("∂ₜu enters the concentration equation with the other sign", {"mu": -1}),
)
def weak_solution(tables: Tables) -> Finding:
    return vanishing("weak_form", True, tables)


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
    u0 = x ** sp.Rational(-1, 4)
    norm = sp.integrate(4 * sp.pi * x**2 * (u0**2 + u0.diff(x) ** 2), (x, 0, 1))
    witness = f"u₀ = |x|^(−1/4) is unbounded, with ‖u₀‖₁² = {norm} on the unit ball in 3D".replace(
        "pi", "π"
    )
    finding = refuted(norm.is_finite and sp.limit(u0, x, 0) == sp.oo, witness)
    rates = [f.split_reaction(end, r, m) - f.g_prime(end) for end in (sp.S.Zero, sp.S.One)]
    equal(
        finding, "the reaction vanishes at u = 0 and u = 1, which keeps that range", rates, [0, 0]
    )
    return finding

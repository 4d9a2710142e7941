"""Lemma 4.2: the interpolants converge along a subsequence."""

from typing import Any

import sympy as sp

from .engine import Finding, Tables, claim, erratum, plans, refuted
from .engine.exact import C_BRANCHES, between, c, on, parameters, s, x
from .engine.hypotheses import ASSUMPTIONS
from .engine.limits import TWO_PROBLEMS, vanishing


@claim(
    "limit.compact",
    paper="lemselectionofthelimits",
    statement=r"$\hat u_\tau$, $u_\tau^\pm$ have one limit, and so have $\hat c_\tau$, "
    r"$c_\tau^\pm$: strongly in $L^2(L^p)$ and weakly in $L^2(H^1)$. The time derivatives and "
    r"$\phi_\tau^+$ converge weakly.",
    method="Each interpolant's distance from the linear interpolant of the run with "
    r"$\tau/2$, for $p = 4$, by the midpoint rule in time. Weak distances are the largest "
    "difference of a pairing.",
    hypotheses=ASSUMPTIONS,
    rests_on=("limit.stable",),
    evidence=plans.ladders,
    control=TWO_PROBLEMS,
)
def compact(tables: Tables) -> Finding:
    return vanishing("compact", True, tables)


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
    c0 = x ** sp.Rational(-1, 4)
    square, fourth = (sp.integrate(c0**power, (x, 0, 1)) for power in (2, 4))
    witness = f"c₀ = x^(−1/4) has ∫c₀² = {square} and ∫c₀⁴ = {fourth}".replace("oo", "∞")
    finding = refuted(square.is_finite and fourth == sp.oo, witness)
    cut = f.mobility(s, c, parameters(D_metal=1, D_electrolyte=1))
    branches = [(on(cut, {c: interval}), {c: interval}) for interval in C_BRANCHES.values()]
    pieces = [(0, part, 1, box) for value, box in branches for part in (value, value.diff(c))]
    between(finding, "the cut-off and its slope lie in [0, 1]", *pieces)
    return finding

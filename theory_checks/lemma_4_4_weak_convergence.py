"""Lemma 4.4: the fluxes converge weakly."""

from typing import Any

import sympy as sp

from .engine import Finding, Tables, claim, erratum, plans, refuted
from .engine.exact import non_negative
from .engine.hypotheses import ASSUMPTIONS
from .engine.limits import TWO_PROBLEMS, vanishing


@claim(
    "limit.fluxes",
    paper="lemweakconvergence",
    statement=r"$D\nabla c$, $D_1\nabla\phi$, $\sigma\nabla\phi$ and $A(\nabla u)\nabla u$ "
    "converge weakly.",
    method=r"The largest change of a pairing when $\tau$ is halved. The source "
    r"$\sigma'(u)\partial_x u$ is added: the theorem needs its limit too, and the lemma omits "
    "it.",
    hypotheses=ASSUMPTIONS,
    rests_on=("limit.nonlinear", "anisotropy.monotone"),
    evidence=plans.ladders,
    control=TWO_PROBLEMS,
)
def fluxes(tables: Tables) -> Finding:
    return vanishing("fluxes", True, tables)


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

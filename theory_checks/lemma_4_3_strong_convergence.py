"""Lemma 4.3: the nonlinear terms converge strongly."""

from typing import Any

import sympy as sp

from .engine import Finding, Tables, claim, erratum, plans, refuted
from .engine.exact import equal, r, s
from .engine.hypotheses import ASSUMPTIONS
from .engine.limits import TWO_PROBLEMS, vanishing


@claim(
    "limit.nonlinear",
    paper="lemstrongconvergencediffcond",
    statement="Each of the eight nonlinear terms converges strongly in $L^2(L^p)$ to the "
    "limit that the lemma names, the last to 0.",
    method=r"The term's distance in $L^2(L^4)$ from its named limit, evaluated on the run with "
    r"$\tau/2$. The last term is measured itself, in $L^2(L^2)$.",
    hypotheses=ASSUMPTIONS,
    rests_on=("limit.compact", "splitting.consistent"),
    evidence=plans.ladders,
    control=TWO_PROBLEMS,
)
def nonlinear(tables: Tables) -> Finding:
    return vanishing("nonlinear", False, tables)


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

"""The passage to the limit τ → 0, seen on a fixed mesh."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ..studies import plans
from ..studies.jobs import Plan, Tables
from ..studies.scope import Scope, smooth
from .claim import Claim, Control
from .energy import require_uniform
from .estimates import Estimates, Sides, runs
from .finding import Finding
from .hypotheses import ASSUMPTIONS
from .ladders import require_vanishing, show

_WEAK = (
    "Weak convergence is seen only against 21 test fields, 7 in space times 3 in time, and on a "
    "fixed mesh, where all norms are equivalent. No computation can show it against all."
)


def _bochner_norms(estimates: Estimates) -> Sides:
    squares = (
        estimates.phase_terms() | estimates.concentration_terms() | estimates.potential_terms()
    )
    names = {
        "τΣ‖u‖₁²": "u⁺ in L²(H¹)",
        "τΣ‖d_τu‖²": "∂ₜû in L²(L²)",
        "max‖c‖²": "c⁺ in L∞(L²)",
        "τΣ‖c‖₁²": "c⁺ in L²(H¹)",
        "τΣ‖d_τc‖² in (H¹)′": "∂ₜĉ in L²((H¹)′)",
        "τΣ‖φ‖₁²": "φ⁺ in L²(H¹)",
    }
    run = estimates.run
    # Without lumping u may overshoot a little, and the lemma asks only for some bound.
    height = max(run.u_max.max(), -run.u_min.min()), 1 if run.case.domain.lumped else 2
    norms = {
        name: (np.sqrt(squares[key][0]), np.sqrt(squares[key][1])) for key, name in names.items()
    }
    return {"u⁺ in L∞(L∞)": height} | norms


def _stable(tables: Tables) -> Finding:
    finding, audited = Finding(), runs(tables["ledger"])
    require_uniform(finding, audited, _bochner_norms)
    steps = [run.tau for run in audited]
    finding.summary = f"7 norms bounded for τ from {max(steps):.2g} to {min(steps):.2g}"
    return finding


def _vanishing(table: str, weak: bool, tables: Tables) -> Finding:
    finding = Finding(notes=[_WEAK] * weak)
    require_vanishing(finding, tables[table])
    show(finding, "distances", tables[table], "τ", (0.5, 1))
    return finding


def broken_ladder(
    description: str, fault: Mapping[str, float] | None = None, **fine_fault: float
) -> Control:
    def evidence(_: Scope) -> Plan:
        return plans.ladder({"control": smooth(2, 6)}, 3, fault, fine_fault)

    return Control(description, evidence)


TWO_PROBLEMS = broken_ladder("the finer run of each pair has a₀ doubled", a0=0.6)


def _growing_source(_: Scope) -> Plan:
    cases = [smooth(2, 6, {"time.end": 1 / 32, "time.step": 1 / n}) for n in (512, 1024, 2048)]
    return Plan(job for c in cases for job in plans.audits({"control": c}, {"nu": 1 / c.time.step}))


CLAIMS = [
    Claim(
        id="limit.stable",
        paper="lemapproxsystem",
        statement=r"The Bochner norms of $u_\tau^+$, $\partial_t\hat u_\tau$, $c_\tau^+$, "
        r"$\partial_t\hat c_\tau$ and $\phi_\tau^+$ are bounded uniformly in $\tau$.",
        method=r"Each norm against an explicit bound that is free of $\tau$, and settling as "
        r"$\tau$ is halved.",
        hypotheses=ASSUMPTIONS,
        rests_on=("concentration.energy", "step.unique"),
        evidence=plans.ladders,
        check=_stable,
        control=Control("the potential's source is divided by τ twice", _growing_source),
    ),
    Claim(
        id="limit.compact",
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
        check=partial(_vanishing, "compact", True),
        control=TWO_PROBLEMS,
    ),
    Claim(
        id="limit.nonlinear",
        paper="lemstrongconvergencediffcond",
        statement="Each of the eight nonlinear terms converges strongly in $L^2(L^p)$ to the "
        "limit that the lemma names, the last to 0.",
        method=r"The term's distance in $L^2(L^4)$ from its named limit, evaluated on the run with "
        r"$\tau/2$. The last term is measured itself, in $L^2(L^2)$.",
        hypotheses=ASSUMPTIONS,
        rests_on=("limit.compact", "splitting.consistent"),
        evidence=plans.ladders,
        check=partial(_vanishing, "nonlinear", False),
        control=TWO_PROBLEMS,
    ),
    Claim(
        id="limit.fluxes",
        paper="lemweakconvergence",
        statement=r"$D\nabla c$, $D_1\nabla\phi$, $\sigma\nabla\phi$ and $A(\nabla u)\nabla u$ "
        "converge weakly.",
        method=r"The largest change of a pairing when $\tau$ is halved. The source "
        r"$\sigma'(u)\partial_x u$ is added: the theorem needs its limit too, and the lemma omits "
        "it.",
        hypotheses=ASSUMPTIONS,
        rests_on=("limit.nonlinear", "anisotropy.monotone"),
        evidence=plans.ladders,
        check=partial(_vanishing, "fluxes", True),
        control=TWO_PROBLEMS,
    ),
    Claim(
        id="limit.weak-solution",
        paper="thmexistence",
        statement=r"The limit solves the weak form, with $u(0) = u_0$ and $c(0) = c_0$.",
        method=r"$\hat u_\tau$, $\hat c_\tau$ and $\phi_\tau^+$ are put into the continuous weak "
        "form, with no splitting and no lag, and the largest residual over the test fields is "
        "taken.",
        hypotheses=ASSUMPTIONS,
        rests_on=("limit.fluxes",),
        evidence=plans.ladders,
        check=partial(_vanishing, "weak_form", True),
        control=broken_ladder(
            "∂ₜu enters the concentration equation with the other sign", {"mu": -1}
        ),
    ),
]

"""Lemma 4.1: the interpolants are bounded uniformly in τ."""

import numpy as np

from .engine import Control, Finding, Plan, Scope, Tables, claim, plans, smooth
from .engine.audits import require_uniform
from .engine.estimates import Estimates, Sides, runs
from .engine.hypotheses import ASSUMPTIONS
from .lemma_3_6_phase_energy import phase_terms
from .lemma_3_9_potential_energy import potential_terms
from .lemma_3_10_concentration_energy import concentration_terms


def _bochner_norms(estimates: Estimates) -> Sides:
    squares = phase_terms(estimates) | concentration_terms(estimates) | potential_terms(estimates)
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


def _growing_source(_: Scope) -> Plan:
    cases = [smooth(2, 6, {"time.end": 1 / 32, "time.step": 1 / n}) for n in (512, 1024, 2048)]
    return Plan(job for c in cases for job in plans.audits({"control": c}, {"nu": 1 / c.time.step}))


@claim(
    "limit.stable",
    paper="lemapproxsystem",
    statement=r"The Bochner norms of $u_\tau^+$, $\partial_t\hat u_\tau$, $c_\tau^+$, "
    r"$\partial_t\hat c_\tau$ and $\phi_\tau^+$ are bounded uniformly in $\tau$.",
    method=r"Each norm against an explicit bound that is free of $\tau$, and settling as "
    r"$\tau$ is halved.",
    hypotheses=ASSUMPTIONS,
    rests_on=("concentration.energy", "step.unique"),
    evidence=plans.ladders,
    control=Control("the potential's source is divided by τ twice", _growing_source),
)
def stable(tables: Tables) -> Finding:
    finding, audited = Finding(), runs(tables["ledger"])
    require_uniform(finding, audited, _bochner_norms)
    steps = [run.tau for run in audited]
    finding.summary = f"7 norms bounded for τ from {max(steps):.2g} to {min(steps):.2g}"
    return finding

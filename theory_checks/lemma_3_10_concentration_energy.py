"""Lemma 3.10: energy estimates for c."""

import numpy as np

from .engine import Finding, Tables, claim, plans
from .engine.audits import THREE_WAYS, UPTAKE_SIGN, energy_lemma
from .engine.estimates import Estimates, Sides, gronwall
from .engine.hypotheses import ASSUMPTIONS


def concentration_steps(k: Estimates) -> Sides:
    e, tau = k.run, k.run.tau
    forcing = e.du2 + k.D_max**2 / k.D_min * e.grad_phi2
    slope, field = np.sqrt(e.grad_c2), np.sqrt(e.grad_phi2)
    return {
        "D_min|c|₁² ≤ (D∇c, ∇c)": (k.D_min * e.grad_c2, e.diffusion),
        "|(D₁∇φ, ∇c)| ≤ D_max|φ|₁|c|₁": (abs(e.drift), k.D_max * field * slope),
        "τ²‖d_τc‖² + ‖cᵏ‖² + τD_min|c|₁² ≤ ‖cᵏ⁻¹‖² + τ‖cᵏ‖² + τf": (
            tau**2 * e.dc2 + e.c2 + tau * k.D_min * e.grad_c2,
            e.before("c2") + tau * (e.c2 + forcing),
        ),
        "‖cˡ‖² + D_minτΣ|c|₁² ≤ (‖c⁰‖² + τΣf)(1 − τ)⁻ˡ": (
            e.c2 + k.D_min * e.summed(e.grad_c2),
            (e.before("c2")[0] + e.summed(forcing)) * gronwall(tau, e.step),
        ),
        "‖d_τc‖ in (H¹)′ ≤ D_max(|c|₁ + |φ|₁) + ‖d_τu‖": (
            np.sqrt(e.dc_dual2),
            k.D_max * (slope + field) + np.sqrt(e.du2),
        ),
    }


def concentration_terms(k: Estimates) -> Sides:
    e = k.run
    forcing = k.rate_bound + k.D_max**2 / k.D_min * k.field_bound
    # (1 − τ)^(−T/τ) ≤ 4^T for τ ≤ 1/2.
    energy = (e.before("c2")[0] + forcing) * gronwall(0.75, k.T)
    slopes = energy / k.D_min
    dual = 3 * (k.D_max**2 * (slopes + k.field_bound) + k.rate_bound)
    return {
        "max‖c‖²": (e.ledger["c2"].max(), energy),
        "τΣ‖c‖₁²": (e.summed(e.c2 + e.grad_c2)[-1], k.T * energy + slopes),
        "τΣ‖d_τc‖² in (H¹)′": (e.summed(e.dc_dual2)[-1], dual),
    }


@claim(
    "concentration.energy",
    paper="lemenergyestimatesconcentration",
    statement=r"$\max_l \|c^l\|^2 + \tau\sum_k \|c^k\|_1^2 + \tau\sum_k \|d_\tau "
    r"c^k\|_{(H^1)'}^2 \le C$.",
    method=THREE_WAYS + r" The dual norm comes from a Riesz solve, and "
    r"$f = \|d_\tau u\|^2 + D_{\max}^2|\phi|_1^2/D_{\min}$.",
    hypotheses=ASSUMPTIONS,
    rests_on=("potential.energy", "concentration.well-posed"),
    evidence=plans.ledgers,
    control=UPTAKE_SIGN,
)
def concentration_energy(tables: Tables) -> Finding:
    identities = {"identity: tested with cᵏ": "identity_c"}
    return energy_lemma(identities, concentration_steps, concentration_terms, tables)

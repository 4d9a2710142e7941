"""Lemma 3.6: energy estimates for u."""

from .engine import Finding, Tables, claim, plans
from .engine.audits import THREE_WAYS, broken, energy_lemma
from .engine.estimates import Estimates, Sides, gronwall
from .engine.hypotheses import ASSUMPTIONS


def phase_steps(k: Estimates) -> Sides:
    e, tau = k.run, k.run.tau
    growth = gronwall(2 * tau * k.C_star, e.step)
    return {
        "c_A|u|₁² ≤ (F, ∇u)": (k.c_A * e.grad_u2, e.flux_u),
        "(F, ∇u) ≤ C_A|u|₁²": (e.flux_u, k.C_A * e.grad_u2),
        "|(R, u)| ≤ C*‖u‖²": (abs(e.R_u), k.C_star * e.u2),
        "τ²‖d_τu‖² + ‖uᵏ‖² + 2τc_A|u|₁² ≤ ‖uᵏ⁻¹‖² + 2τC*‖uᵏ‖²": (
            tau**2 * e.du2 + e.u2 + 2 * tau * k.c_A * e.grad_u2,
            e.before("u2") + 2 * tau * k.C_star * e.u2,
        ),
        "‖uˡ‖² + 2c_AτΣ|u|₁² ≤ ‖u⁰‖²(1 − 2τC*)⁻ˡ": (
            e.u2 + 2 * k.c_A * e.summed(e.grad_u2),
            e.before("u2")[0] * growth,
        ),
        "J(uᵏ) ≤ J(uᵏ⁻¹) + τ(F, ∇d_τu)": (e.J, e.before("J") + tau * e.flux_du),
        "τΣ‖d_τu‖² + 2J(uˡ) ≤ 2J(u⁰) + τΣ‖R‖²": (
            e.summed(e.du2) + 2 * e.J,
            2 * e.before("J")[0] + e.summed(e.R2),
        ),
        "‖R‖² ≤ |Ω|R_max²": (e.R2, e.volume * k.R_max**2),
    }


def phase_terms(k: Estimates) -> Sides:
    e = k.run
    return {
        "max‖u‖²": (e.ledger["u2"].max(), e.volume),
        "τΣ‖u‖₁²": (e.summed(e.u2 + e.grad_u2)[-1], k.T * e.volume + k.slope_bound),
        "τΣ‖d_τu‖²": (e.summed(e.du2)[-1], k.rate_bound),
    }


@claim(
    "phase.energy",
    paper="lemenergyestimatesorder",
    statement=r"$\max_l \|u^l\|^2 + \tau\sum_k \|u^k\|_1^2 + \tau\sum_k \|d_\tau u^k\|^2 \le "
    "C$.",
    method=THREE_WAYS,
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.max-principle", "anisotropy.monotone", "constitutive.bounds"),
    evidence=plans.ledgers,
    control=broken({"gamma": -1}, "g′ has the wrong sign"),
)
def phase_energy(tables: Tables) -> Finding:
    identities = {
        "identity: tested with uᵏ": "identity_u",
        "identity: tested with d_τuᵏ": "identity_du",
    }
    return energy_lemma(identities, phase_steps, phase_terms, tables)

"""Lemma 3.9: the energy estimate for φ."""

from typing import Any

import numpy as np
import sympy as sp

from .engine import Finding, Tables, bounds, claim, erratum, plans, refuted
from .engine.audits import THREE_WAYS, broken, energy_lemma
from .engine.estimates import Estimates, Sides
from .engine.exact import SQUARE, between, equal, s
from .engine.hypotheses import ASSUMPTIONS


def potential_steps(k: Estimates) -> Sides:
    e = k.run
    sources = np.sqrt(e.du2) + k.sigma_slope * np.sqrt(e.ux2)
    return {
        "σ_min|φ|₁² ≤ (σ∇φ, ∇φ)": (k.sigma_min * e.grad_phi2, e.conduction),
        "‖φ‖² ≤ C_f²|φ|₁²": (e.phi2, k.C_f**2 * e.grad_phi2),
        "σ_min|φ|₁ ≤ C_f(‖d_τu‖ + max|σ′|‖∂ₓu‖)": (
            k.sigma_min * np.sqrt(e.grad_phi2),
            k.C_f * sources,
        ),
    }


def potential_terms(k: Estimates) -> Sides:
    e = k.run
    return {"τΣ‖φ‖₁²": (e.summed(e.phi2 + e.grad_phi2)[-1], (1 + k.C_f**2) * k.field_bound)}


@claim(
    "potential.energy",
    paper="lemenergyestimatespoisson",
    statement=r"$\tau\sum_k \|\phi^k\|_1^2 \le C$.",
    method=THREE_WAYS + r" $C_f$ is $L_1/\pi$, or $h/(2\sin(\pi h/2L_1))$ with lumping.",
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.energy", "potential.well-posed"),
    evidence=plans.ledgers,
    control=broken({"nu": -1}, "∂ₜu enters the potential equation with the other sign"),
)
def potential_energy(tables: Tables) -> Finding:
    identities = {"identity: tested with φᵏ": "identity_phi"}
    return energy_lemma(identities, potential_steps, potential_terms, tables)


@erratum(
    "sigma-max",
    "hgf",
    printed=r"$\sigma'_{\max} := \max_{s \in \mathbb{R}} \sigma'(s)$ bounds the source.",
    correction=r"$\max_{[0,1]}|\sigma'| = \frac{15}{8}|\sigma^e - \sigma^s|$.",
    consequence="The argument survives, by the maximum principle.",
)
def sigma_max(f: Any) -> Finding:
    falling = -f.h_prime(s)
    highest, middle = sp.maximum(falling, s), falling.subs(s, sp.S.Half)
    witness = (
        f"for σᵉ − σˢ = −1 it is {highest}, though σ′(1/2) = {middle}; "
        f"for +1 it is {sp.limit(-falling, s, sp.oo)}".replace("oo", "∞")
    )
    finding = refuted(highest < abs(middle), witness)
    limit = sp.S(bounds.MAX_H_PRIME)
    between(finding, "0 ≤ h′ ≤ 15/8 on [0, 1]", (0, f.h_prime(s), limit, SQUARE))
    equal(finding, "it is attained at 1/2", f.h_prime(sp.S.Half), limit)
    return finding

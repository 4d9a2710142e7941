"""Lemma 3.10: energy estimates for c."""

from typing import Any

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Tables

from .lemma_3_6_phase_energy import RATES, K_u, phase_estimates, rates
from .lemma_3_9_potential_energy import DRIFTS, K_E, drifts, potential_estimate
from .prover import textbook
from .prover.facts import Fact, at_most, equals
from .prover.proofs import Proof
from .prover.quantities import (
    integral,
    non_negative_constant,
    positive_constant,
    recursive_sequence,
    step_value,
)
from .remark_3_4_bounds import DIFFUSIVE, DIFFUSIVITY, MOBILITY, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof
from .shared.energy_checks import THREE_WAYS, UPTAKE_SIGN, energy_lemma
from .shared.energy_constants import Estimates, Sides, gronwall
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS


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
    data = k.rate_bound, bounds.drift_bound(k.field_bound, k.T, e.volume), k.D_min, k.D_max
    growth = gronwall(1 - 1 / bounds.GROWTH_BASE, k.T)
    energy = bounds.energy_bound(e.before("c2")[0], *data, growth)
    dual = bounds.dual_bound(energy, *data)
    return {
        "max‖c‖²": (e.ledger["c2"].max(), energy),
        "τΣ‖c‖₁²": (
            e.summed(e.c2 + e.grad_c2)[-1],
            bounds.concentration_bound(energy, k.T, k.D_min),
        ),
        "τΣ‖d_τc‖² in (H¹)′": (e.summed(e.dc_dual2)[-1], dual),
    }


@claim(
    "concentration.energy",
    revision=2,
    paper="Lemma 3.10, (3.52)",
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


K_c = non_negative_constant("K_c")
jumps = recursive_sequence(
    r"\Sigma\|c^k - c^{k-1}\|^2", lambda before: before + n.tau**2 * n.dc2, 0
)
_dual = step_value(r"\|d_\tau c^k\|_*^2")
_sizes, _slopes, _duals = map(n.summed, (n.c2, n.grad_c2, _dual))
ENERGY = at_most(n.c2 + n.D_min * _slopes + jumps, K_c)
CONCENTRATION_NORM = at_most(_sizes + _slopes, bounds.concentration_bound(K_c, n.T, n.D_min))
DUAL_NORM = at_most(_duals, bounds.dual_bound(K_c, K_u, K_E, n.D_min, n.D_max))


@proof(
    "lemma-3-10",
    paper="Lemma 3.10",
    statement=r"Under (3.6), and for any $\kappa$ and $b$, $\max_k\|c^k\|^2 + "
    r"\tau\sum\|c^k\|_1^2 + \tau\sum\|d_\tau c^k\|_*^2$ is bounded independently of $\tau$, where "
    r"$\|\cdot\|_*$ is the norm of $(H^1)'$. So is $\sum\|c^k - c^{k-1}\|^2$.",
    remarks=(
        r"The recursion gives the factor $(1-\tau)^{-T/\tau} \le 4^T$, which is more than the "
        r"$\exp(T/2)$ of (3.56). No harm is done, since $C$ may depend on $T$.",
    ),
    rests_on=(useful_inequalities, phase_estimates, potential_estimate),
    assumes=n.AFTER_STEP,
    gives=(ENERGY, CONCENTRATION_NORM, DUAL_NORM),
    control=Control("the Gronwall factor is 3^T", lambda _: Formulas(GROWTH_BASE=3)),
)
def concentration_estimates(steps: Proof, f: Any) -> None:
    steps.recall(useful_inequalities, DIFFUSIVE, DIFFUSIVITY, MOBILITY)
    steps.recall(phase_estimates, RATES)
    steps.recall(potential_estimate, DRIFTS)
    base, tau, ratio = f.GROWTH_BASE, n.tau, n.D_max**2 / n.D_min
    growth = positive_constant(f"{base}^T")
    steps.define(K_c, f.energy_bound(n.c2_start, K_u, K_E, n.D_min, n.D_max, growth))
    one_step = _tested_with_c(steps)
    decay = recursive_sequence(r"(1 - \tau)^k", lambda before: before * (1 - tau), 1, highest=1)
    energy = ENERGY.relation.lhs
    summed = steps.induct(
        "The discrete Gronwall lemma, as an induction on $k$. Unlike (3.55), it keeps the jumps "
        r"$\|c^k - c^{k-1}\|^2 = \tau^2\|d_\tau c^k\|^2$, which our proof of Lemma 4.2 uses.",
        at_most(decay * energy, n.c2_start + rates + ratio * drifts),
        {one_step: decay.recurrence.before, n.SHORT_STEPS: 1, n.EARLIER_STEPS: 1},
        supplied=True,
    )
    end = steps.certify(
        rf"At $\tau = 1/2$ this says ${base}^{{-\tau}} \le 1 - \tau$.",
        at_most(1, base * (1 - tau) ** 2),
        [n.SHORT_STEPS],
    )
    factor = steps.cite(
        textbook.CHORD,
        rf"So ${base}^{{-\tau}} \le 1 - \tau$ for $0 \le \tau \le 1/2$. Take the $k$-th power, "
        r"and use $k\tau \le T$.",
        at_most(1, growth * decay),
        by=[end, n.SHORT_STEPS],
    )
    steps.certify(
        r"Insert the bounds on $u$ and $\phi$. At $k = 0$ it is plain, so this is the first bound "
        "of (3.52).",
        ENERGY,
        {factor: energy, summed: growth, RATES: growth, DRIFTS: growth * ratio},
    )
    values = steps.induct(
        "Sum the norms.", at_most(_sizes, n.t * K_c), {ENERGY: tau, n.EARLIER_STEPS: 1}
    )
    weights = {values: 1, n.HORIZON: K_c, ENERGY: 1 / n.D_min}
    steps.certify("The second bound of (3.52).", CONCENTRATION_NORM, weights)
    top = 3 * n.D_max**2
    duals = steps.induct(
        "Sum over the steps.",
        at_most(_duals, top * (_slopes + drifts) + 3 * rates),
        {_dual_bound(steps): tau, n.EARLIER_STEPS: 1},
    )
    weights = {duals: 1, ENERGY: top / n.D_min, DRIFTS: top, RATES: 3}
    steps.certify("The third bound of (3.52).", DUAL_NORM, weights)


def _tested_with_c(steps: Proof) -> Fact:
    tau, slope, ratio = n.tau, dot(n.grad_c, n.grad_c), n.D_max**2 / n.D_min
    rate = integral(r"(d_\tau c^k, c^k)", n.dc * n.c)
    uptake = integral(r"(d_\tau u^k, c^k)", n.du * n.c)
    diffusion = integral(r"(D\nabla c^k, \nabla c^k)", n.D * slope)
    drift = integral(r"(D_1E^k, \nabla c^k)", n.D1 * dot(n.E, n.grad_c))
    tested = steps.test(
        "Test with $c^k$.",
        n.CONCENTRATION,
        (n.c, n.grad_c),
        equals(rate + diffusion, -uptake - drift),
    )
    telescoping = steps.integrate(
        "The identity (3.29).", equals(tau**2 * n.dc2 + n.c2 - n.c2_old, 2 * tau * rate)
    )
    coercive = steps.integrate(
        "Coercivity.", at_most(n.D_min * n.grad_c2, diffusion), {DIFFUSIVE: slope}
    )
    first = steps.integrate(
        "Young's inequality, with the weight 1.",
        at_most(-2 * uptake, n.du2 + n.c2),
        squares={n.du + n.c: 1},
    )
    second = steps.integrate(
        r"Young's inequality, with the weight $D_{\min}$.",
        at_most(-2 * drift, ratio * n.E2 + n.D_min * n.grad_c2),
        {MOBILITY: dot(n.E, n.E) / n.D_min},
        {n.D1 * e + n.D_min * g: 1 / n.D_min for e, g in zip(n.E, n.grad_c, strict=True)},
    )
    return steps.certify(
        "Add these, for (3.54).",
        at_most(
            tau**2 * n.dc2 + n.c2 + tau * n.D_min * n.grad_c2,
            n.c2_old + tau * (n.c2 + n.du2 + ratio * n.E2),
        ),
        {tested: 2 * tau, telescoping: 1, coercive: 2 * tau, first: tau, second: tau},
    )


def _dual_bound(steps: Proof) -> Fact:
    diffusive, drifting = [n.D * g for g in n.grad_c], [n.D1 * e for e in n.E]
    flux = [one + other for one, other in zip(diffusive, drifting, strict=True)]
    rate = integral(r"(d_\tau c^k, v)", n.dc * n.v)
    uptake = integral(r"(d_\tau u^k, v)", n.du * n.v)
    transport = integral(r"(D\nabla c^k + D_1E^k, \nabla v)", dot(flux, n.grad_v))
    tested = steps.test(
        r"Test with any $v \in H^1$.",
        n.CONCENTRATION,
        (n.v, n.grad_v),
        equals(rate, -uptake - transport),
    )
    bound = 3 * n.D_max**2 * (n.grad_c2 + n.E2) + 3 * n.du2
    squares = {one + other: 1 for one, other in zip(flux, n.grad_v, strict=True)}
    squares |= dict.fromkeys([*n.minus(diffusive, drifting), n.du + n.v], 1) | {n.du: 2}
    young = steps.integrate(
        "Young's inequality on each term.",
        at_most(-2 * (uptake + transport), bound + n.v2 + n.grad_v2),
        {DIFFUSIVITY: 2 * dot(n.grad_c, n.grad_c), MOBILITY: 2 * dot(n.E, n.E)},
        squares,
    )
    functional = steps.certify(
        "Add these.", at_most(2 * rate - n.v2 - n.grad_v2, bound), {tested: 2, young: 1}
    )
    return steps.cite(
        textbook.RIESZ,
        "The greatest value of the left side over $v$ is the squared dual norm. This is (3.59).",
        at_most(_dual, bound),
        by=[functional],
    )

"""Lemma 3.10: the energy estimates for c.

`concentration.energy` holds runs to the lemma and to each inequality on the way to it, and
`proof.lemma-3-10` checks its proof. Each has a negative control: a false variant on which the same
check must fail.

|·|₁ is the H¹ seminorm, (H¹)′ is the dual of H¹, and a sum runs over the steps up to l.
"""

from typing import NamedTuple

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.analysis.step_norms import RunNorms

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
from .shared.energy_checks import ENERGY_METHOD, Inequality, Residual, Term, check_energy_lemma
from .shared.energy_constants import constants_of, gronwall
from .shared.energy_runs import WRONG_UPTAKE_SIGN, Runs, single_and_refined_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS


def _identities(run: RunNorms) -> list[Residual]:
    return [Residual("identity: tested with cᵏ", run.steps.identity_c)]


def concentration_inequalities(run: RunNorms) -> list[Inequality]:
    """Evaluate the inequalities of the proof of Lemma 3.10, at each step of a run.

    In their names, f is the forcing ‖d_τu‖² + D_max²|φ|₁²/D_min.

    Args:
        run: The run.

    Returns:
        Those that come from testing with cᵏ, and then the bound on d_τcᵏ in the dual norm.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> coercivity = concentration_inequalities(example_run())[0]
        >>> coercivity.name, coercivity.left <= coercivity.right
        ('D_min|c|₁² ≤ (D∇c, ∇c)', array([ True,  True]))
    """
    constants = constants_of(run)
    tau, D_min, D_max = run.tau, constants.D_min, constants.D_max
    old, new, steps = run.old, run.new, run.steps
    forcing = steps.du2 + D_max**2 / D_min * new.grad_phi2
    c_seminorm = np.sqrt(new.grad_c2)
    phi_seminorm = np.sqrt(new.grad_phi2)
    return [
        Inequality("D_min|c|₁² ≤ (D∇c, ∇c)", left=D_min * new.grad_c2, right=steps.diffusion),
        Inequality(
            "|(D₁∇φ, ∇c)| ≤ D_max|φ|₁|c|₁",
            left=abs(steps.drift),
            right=D_max * phi_seminorm * c_seminorm,
        ),
        # One step, (3.54).
        Inequality(
            "τ²‖d_τc‖² + ‖cᵏ‖² + τD_min|c|₁² ≤ ‖cᵏ⁻¹‖² + τ‖cᵏ‖² + τf",
            left=tau**2 * steps.dc2 + new.c2 + tau * D_min * new.grad_c2,
            right=old.c2 + tau * (new.c2 + forcing),
        ),
        # After the discrete Gronwall lemma.
        Inequality(
            "‖cˡ‖² + D_minτΣ|c|₁² ≤ (‖c⁰‖² + τΣf)(1 − τ)⁻ˡ",
            left=new.c2 + D_min * run.summed(new.grad_c2),
            right=(run.states.c2[0] + run.summed(forcing)) * gronwall(tau, run.step_numbers),
        ),
        # Its square gives (3.59).
        Inequality(
            "‖d_τc‖ in (H¹)′ ≤ D_max(|c|₁ + |φ|₁) + ‖d_τu‖",
            left=np.sqrt(steps.dc_dual2),
            right=D_max * (c_seminorm + phi_seminorm) + np.sqrt(steps.du2),
        ),
    ]


class ConcentrationTerms(NamedTuple):
    """The three terms of (3.52), each with its bound.

    Attributes:
        max_L2: maxₖ‖cᵏ‖², which is at most K_c = 4ᵀ(‖c⁰‖² + K_u + K_E·D_max²/D_min).
        L2_H1: τΣ‖cᵏ‖₁², which is at most (T + 1/D_min)K_c.
        rate: τΣ‖d_τcᵏ‖² in (H¹)′, which is at most 3(D_max²(K_c/D_min + K_E) + K_u).
    """

    max_L2: Term
    L2_H1: Term
    rate: Term


def concentration_terms(run: RunNorms) -> ConcentrationTerms:
    """Evaluate the terms that Lemma 3.10 bounds.

    Args:
        run: The run.

    Returns:
        The terms, over all its steps.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> [bool(term.value <= term.bound) for term in concentration_terms(example_run())]
        [True, True, True]
    """
    constants = constants_of(run)
    T, D_min, D_max = constants.T, constants.D_min, constants.D_max
    rate_bound = constants.rate_bound
    drift_bound = bounds.drift_bound(constants.field_bound, T, run.volume)
    # This is GROWTH_BASE^T, computed so that it cannot overflow.
    growth = gronwall(1 - 1 / bounds.GROWTH_BASE, T)
    energy_bound = bounds.energy_bound(
        run.states.c2[0], rate_bound, drift_bound, D_min, D_max, growth
    )
    return ConcentrationTerms(
        max_L2=Term("max‖c‖²", value=run.states.c2.max(), bound=energy_bound),
        L2_H1=Term(
            "τΣ‖c‖₁²",
            value=run.summed(run.new.c2 + run.new.grad_c2)[-1],
            bound=bounds.concentration_bound(energy_bound, T, D_min),
        ),
        rate=Term(
            "τΣ‖d_τc‖² in (H¹)′",
            value=run.summed(run.steps.dc_dual2)[-1],
            bound=bounds.dual_bound(energy_bound, rate_bound, drift_bound, D_min, D_max),
        ),
    )


@claim(
    "concentration.energy",
    revision=2,
    paper="Lemma 3.10, (3.52)",
    statement=r"On every run, and with an explicit constant $C$, $\max_l \|c^l\|^2 + \tau\sum_k "
    r"\|c^k\|_1^2 + \tau\sum_k \|d_\tau c^k\|_{(H^1)'}^2 \le C$.",
    method=ENERGY_METHOD
    + " The norm in $(H^1)'$ is computed by solving for the Riesz representative. In the tables, "
    r"$f = \|d_\tau u\|^2 + D_{\max}^2|\phi|_1^2/D_{\min}$.",
    hypotheses=ASSUMPTIONS,
    rests_on=("potential.energy", "concentration.well-posed"),
    evidence=single_and_refined_runs,
    control=WRONG_UPTAKE_SIGN,
)
def concentration_energy(runs: Runs) -> Finding:
    return check_energy_lemma(runs, _identities, concentration_inequalities, concentration_terms)


# The symbols of the proof. Each sum runs over the steps up to k.
K_c = non_negative_constant("K_c")
jumps = recursive_sequence(
    r"\Sigma\|c^k - c^{k-1}\|^2", lambda before: before + n.tau**2 * n.dc2, start=0
)
_dual_rate = step_value(r"\|d_\tau c^k\|_*^2")
_norms = n.summed(n.c2)
_gradients = n.summed(n.grad_c2)
_dual_rates = n.summed(_dual_rate)
# Young's inequality puts this factor on ‖E‖² when it absorbs the drift into the diffusion.
_drift_factor = n.D_max**2 / n.D_min

# What the proof shows, and later proofs recall.
ENERGY = at_most(n.c2 + n.D_min * _gradients + jumps, K_c)
CONCENTRATION_NORM = at_most(_norms + _gradients, bounds.concentration_bound(K_c, n.T, n.D_min))
DUAL_NORM = at_most(_dual_rates, bounds.dual_bound(K_c, K_u, K_E, n.D_min, n.D_max))


@proof(
    "lemma-3-10",
    paper="Lemma 3.10",
    statement=r"Under the standing assumptions (3.6), and for any $\kappa$ and "
    r"$E_{\mathrm{lift}}$, "
    r"$\max_k\|c^k\|^2 + \tau\sum\|c^k\|_1^2 + \tau\sum\|d_\tau c^k\|_*^2$ is bounded "
    r"independently of $\tau$, where $\|\cdot\|_*$ is the norm of $(H^1)'$. So is "
    r"$\sum\|c^k - c^{k-1}\|^2$.",
    remarks=(
        r"The discrete Gronwall lemma gives the factor $(1-\tau)^{-T/\tau} \le 4^T$, which is more "
        r"than the $\exp(T/2)$ that the paper has in (3.56). No harm is done, since $C$ may depend "
        "on $T$.",
    ),
    rests_on=(useful_inequalities, phase_estimates, potential_estimate),
    assumes=n.AFTER_STEP,
    gives=(ENERGY, CONCENTRATION_NORM, DUAL_NORM),
    control=Control("the Gronwall factor is 3^T", lambda _: Formulas(GROWTH_BASE=3)),
)
def concentration_estimates(steps: Proof, formulas: Formulas) -> None:
    steps.recall(useful_inequalities, DIFFUSIVE, DIFFUSIVITY, MOBILITY)
    steps.recall(phase_estimates, RATES)
    steps.recall(potential_estimate, DRIFTS)
    tau = n.tau
    base = formulas.GROWTH_BASE
    growth = positive_constant(f"{base}^T")
    steps.define(K_c, formulas.energy_bound(n.c2_start, K_u, K_E, n.D_min, n.D_max, growth))

    one_step = _tested_with_c(steps)
    decay = recursive_sequence(
        r"(1 - \tau)^k", lambda before: before * (1 - tau), start=1, highest=1
    )
    energy = ENERGY.relation.lhs
    after_gronwall = steps.induct(
        "Apply the discrete Gronwall lemma, as an induction on $k$. Unlike the paper's (3.55), "
        r"this keeps the jumps $\|c^k - c^{k-1}\|^2 = \tau^2\|d_\tau c^k\|^2$, which our proof of "
        "Lemma 4.2 uses.",
        at_most(decay * energy, n.c2_start + rates + _drift_factor * drifts),
        {one_step: decay.recurrence.before, n.SHORT_STEPS: 1, n.EARLIER_STEPS: 1},
        supplied=True,
    )
    at_longest_step = steps.certify(
        rf"At $\tau = 1/2$ the next bound says that ${base}^{{-\tau}} \le 1 - \tau$.",
        at_most(1, base * (1 - tau) ** 2),
        [n.SHORT_STEPS],
    )
    bounded_factor = steps.cite(
        textbook.CHORD,
        rf"So ${base}^{{-\tau}} \le 1 - \tau$ for $0 \le \tau \le 1/2$. Take the $k$-th power, "
        r"and use $k\tau \le T$.",
        at_most(1, growth * decay),
        by=[at_longest_step, n.SHORT_STEPS],
    )
    steps.certify(
        r"Insert the bounds on $u$ and $\phi$. The result also holds at $k = 0$, so it bounds the "
        "lemma's first term, in (3.52).",
        ENERGY,
        {
            bounded_factor: energy,
            after_gronwall: growth,
            RATES: growth,
            DRIFTS: growth * _drift_factor,
        },
    )

    summed_norms = steps.induct(
        "Sum the norms.", at_most(_norms, n.t * K_c), {ENERGY: tau, n.EARLIER_STEPS: 1}
    )
    weights = {summed_norms: 1, n.HORIZON: K_c, ENERGY: 1 / n.D_min}
    steps.certify("Add these. This bounds the lemma's second term.", CONCENTRATION_NORM, weights)

    one_dual_rate = _tested_with_any_function(steps)
    flux_factor = 3 * n.D_max**2
    summed_dual_rates = steps.induct(
        "Sum over the steps.",
        at_most(_dual_rates, flux_factor * (_gradients + drifts) + 3 * rates),
        {one_dual_rate: tau, n.EARLIER_STEPS: 1},
    )
    weights = {summed_dual_rates: 1, ENERGY: flux_factor / n.D_min, DRIFTS: flux_factor, RATES: 3}
    steps.certify(
        "Insert the bounds on the three sums. This bounds the lemma's third term.",
        DUAL_NORM,
        weights,
    )


def _tested_with_c(steps: Proof) -> Fact:
    """The energy inequality (3.54) of one step."""
    tau = n.tau
    grad_c_squared = dot(n.grad_c, n.grad_c)
    rate = integral(r"(d_\tau c^k, c^k)", n.dc * n.c)
    uptake = integral(r"(d_\tau u^k, c^k)", n.du * n.c)
    diffusion = integral(r"(D\nabla c^k, \nabla c^k)", n.D * grad_c_squared)
    drift = integral(r"(D_1E^k, \nabla c^k)", n.D1 * dot(n.E, n.grad_c))
    tested = steps.test(
        "Test with $c^k$.",
        n.CONCENTRATION,
        (n.c, n.grad_c),
        equals(rate + diffusion, -uptake - drift),
    )
    telescoping = steps.integrate(
        "Use $2s(s - r) = s^2 - r^2 + (s - r)^2$ for the new and the old value, as in (3.29).",
        equals(tau**2 * n.dc2 + n.c2 - n.c2_old, 2 * tau * rate),
    )
    coercive = steps.integrate(
        "The diffusivity is bounded below.",
        at_most(n.D_min * n.grad_c2, diffusion),
        {DIFFUSIVE: grad_c_squared},
    )
    young_on_uptake = steps.integrate(
        "Young's inequality, with the weight 1.",
        at_most(-2 * uptake, n.du2 + n.c2),
        squares={n.du + n.c: 1},
    )
    young_on_drift = steps.integrate(
        r"Young's inequality, with the weight $D_{\min}$.",
        at_most(-2 * drift, _drift_factor * n.E2 + n.D_min * n.grad_c2),
        {MOBILITY: dot(n.E, n.E) / n.D_min},
        squares={
            n.D1 * E_i + n.D_min * grad_c_i: 1 / n.D_min
            for E_i, grad_c_i in zip(n.E, n.grad_c, strict=True)
        },
    )
    return steps.certify(
        "Add these, for the energy inequality of one step, (3.54).",
        at_most(
            tau**2 * n.dc2 + n.c2 + tau * n.D_min * n.grad_c2,
            n.c2_old + tau * (n.c2 + n.du2 + _drift_factor * n.E2),
        ),
        {
            tested: 2 * tau,
            telescoping: 1,
            coercive: 2 * tau,
            young_on_uptake: tau,
            young_on_drift: tau,
        },
    )


def _tested_with_any_function(steps: Proof) -> Fact:
    """The bound (3.59) on d_τcᵏ in the dual norm."""
    diffusive_flux = [n.D * part for part in n.grad_c]
    drift_flux = [n.D1 * part for part in n.E]
    flux = [one + other for one, other in zip(diffusive_flux, drift_flux, strict=True)]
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
    # The squares that Young's inequality drops, each with its weight.
    squares = {one + other: 1 for one, other in zip(flux, n.grad_v, strict=True)}
    for difference in n.minus(diffusive_flux, drift_flux):
        squares[difference] = 1
    squares[n.du + n.v] = 1
    squares[n.du] = 2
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
        "The greatest value of the left side over $v$ is the squared dual norm. This gives (3.59).",
        at_most(_dual_rate, bound),
        by=[functional],
    )

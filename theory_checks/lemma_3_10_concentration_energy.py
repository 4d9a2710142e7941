"""Lemma 3.10: the energy estimates for c.

`proof.lemma-3-10` checks the proof, and `concentration.energy` holds runs to each of its steps.
Both have negative controls: false variants on which the same check must fail.

(H¹)′ is the dual of H¹, and a sum runs over the steps up to k.
"""

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import Value

from .lemma_3_6_phase_energy import RATES, K_u, phase_estimates, rates
from .lemma_3_9_potential_energy import DRIFTS, K_E, drifts, potential_estimate
from .prover import textbook
from .prover.facts import Fact, at_most, equals
from .prover.integrals import inner, squared_norm
from .prover.obligations import NON_NEGATIVE, UNIT
from .prover.printing import latex
from .prover.proofs import Proof
from .prover.quantities import constant, positive_constant
from .prover.sequences import previous, recursive_sequence, running_sum
from .prover.vectors import Dot
from .remark_3_4_bounds import DIFFUSIVE, DIFFUSIVITY, MOBILITY, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof
from .shared.energy_checks import ENERGY_METHOD, BoundedTerm, check_energy_lemma
from .shared.energy_runs import WRONG_UPTAKE_SIGN, Runs, single_and_refined_runs, too_small_a_bound
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS

_growth = positive_constant("G", equal_to=lambda formulas: formulas.GROWTH_BASE**n.T)
K_c = constant(
    "K_c",
    "the constant of Lemma 3.10",
    within=NON_NEGATIVE,
    equal_to=lambda formulas: formulas.energy_bound(
        n.c2_start, K_u, K_E, n.D_min, n.D_max, _growth
    ),
)
_decay = recursive_sequence(r"(1 - \tau)^k", lambda before: before * (1 - n.tau), 1, UNIT)
_jump = squared_norm(n.c - n.c_old)
jumps = running_sum(_jump, 1)
_norms = n.summed(n.c2)
_gradients = n.summed(n.grad_c2)
_dual_rates = n.summed(n.dual_rate)
# Young's inequality puts this factor on ‖E‖² when it absorbs the drift into the diffusion.
_drift_factor = n.D_max**2 / n.D_min

# What the proof shows, and later proofs recall.
ENERGY = at_most(n.c2 + n.D_min * _gradients + jumps, K_c)
CONCENTRATION_IN_L2 = at_most(n.c2, K_c)
CONCENTRATION_NORM = at_most(_norms + _gradients, bounds.concentration_bound(K_c, n.T, n.D_min))
DUAL_NORM = at_most(_dual_rates, bounds.dual_bound(K_c, K_u, K_E, n.D_min, n.D_max))

# The three terms of (3.52).
C_MAX_L2 = BoundedTerm("max‖c‖²", CONCENTRATION_IN_L2)
C_L2_H1 = BoundedTerm("τΣ‖c‖₁²", CONCENTRATION_NORM)
C_RATE = BoundedTerm("τΣ‖d_τc‖² in (H¹)′", DUAL_NORM)


def _without_gronwalls_factor(*data: Value) -> Value:
    """The factor is the last argument."""
    return bounds.energy_bound(*data) / data[-1]


@claim(
    "concentration.energy",
    revision=3,
    paper="Lemma 3.10, (3.52)",
    statement=r"On every run, and with an explicit constant $C$, $\max_l \|c^l\|^2 + \tau\sum_k "
    r"\|c^k\|_1^2 + \tau\sum_k \|d_\tau c^k\|_{(H^1)'}^2 \le C$.",
    method=ENERGY_METHOD
    + " The norm in $(H^1)'$ is computed by solving for the Riesz representative.",
    hypotheses=ASSUMPTIONS,
    rests_on=("potential.energy", "concentration.well-posed"),
    evidence=single_and_refined_runs,
    control=WRONG_UPTAKE_SIGN,
    further_controls=(
        too_small_a_bound(
            "K_c lacks the factor from Gronwall's lemma",
            Formulas(energy_bound=_without_gronwalls_factor),
        ),
    ),
)
def concentration_energy(runs: Runs) -> Finding:
    return check_energy_lemma(runs, concentration_estimates, [C_MAX_L2, C_L2_H1, C_RATE])


@proof(
    "lemma-3-10",
    revision=2,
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
    gives=(ENERGY, CONCENTRATION_IN_L2, CONCENTRATION_NORM, DUAL_NORM),
    control=Control("the Gronwall factor is 3^T", lambda _: Formulas(GROWTH_BASE=3)),
)
def concentration_estimates(steps: Proof, formulas: Formulas) -> None:
    steps.recall(useful_inequalities, DIFFUSIVE, DIFFUSIVITY, MOBILITY)
    steps.recall(phase_estimates, RATES)
    steps.recall(potential_estimate, DRIFTS)

    one_step = _tested_with_c(steps)
    _gronwall(steps, one_step, formulas.GROWTH_BASE)
    summed_norms = steps.induct(
        "Sum the norms over the steps.", at_most(_norms, n.t * K_c), {CONCENTRATION_IN_L2: n.tau}
    )
    steps.certify(
        "With the sum of the gradients, this bounds the lemma's second term.",
        CONCENTRATION_NORM,
        {summed_norms: 1, n.HORIZON: K_c, ENERGY: 1 / n.D_min},
    )

    one_dual_rate = _tested_with_any_function(steps)
    flux_factor = 3 * n.D_max**2
    summed_dual_rates = steps.induct(
        "Sum over the steps.",
        at_most(_dual_rates, flux_factor * (_gradients + drifts) + 3 * rates),
        {one_dual_rate: n.tau},
    )
    steps.certify(
        "Insert the bounds on the three sums. This bounds the lemma's third term.",
        DUAL_NORM,
        {summed_dual_rates: 1, ENERGY: flux_factor / n.D_min, DRIFTS: flux_factor, RATES: 3},
    )


def _tested_with_c(steps: Proof) -> Fact:
    """The energy inequality (3.54) of one step."""
    tau = n.tau
    rate = inner(n.dc, n.c)
    uptake = inner(n.du, n.c)
    diffusion = inner(n.D * n.grad_c, n.grad_c)
    drift = inner(n.D1 * n.E, n.grad_c)
    tested = steps.test(
        "Test with $c^k$.", n.CONCENTRATION, n.c, equals(rate + diffusion, -uptake - drift)
    )
    telescoping = steps.integrate(
        "Use $2s(s - r) = s^2 - r^2 + (s - r)^2$ for the new and the old value, as in (3.29).",
        equals(_jump + n.c2 - n.c2_old, 2 * tau * rate),
        unfold=[n.dc],
    )
    coercive = steps.integrate(
        "The diffusivity is bounded below.",
        at_most(n.D_min * n.grad_c2, diffusion),
        {DIFFUSIVE: Dot(n.grad_c, n.grad_c)},
    )
    young_on_uptake = steps.integrate(
        "Young's inequality, with the weight 1.",
        at_most(-2 * uptake, n.du2 + n.c2),
        squares={n.du + n.c: 1},
    )
    young_on_drift = steps.integrate(
        r"Young's inequality, with the weight $D_{\min}$.",
        at_most(-2 * drift, _drift_factor * n.E2 + n.D_min * n.grad_c2),
        {MOBILITY: Dot(n.E, n.E) / n.D_min},
        squares={n.D1 * n.E + n.D_min * n.grad_c: 1 / n.D_min},
    )
    return steps.certify(
        "Together these give the energy inequality of one step, (3.54).",
        at_most(
            _jump + n.c2 + tau * n.D_min * n.grad_c2,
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


def _gronwall(steps: Proof, one_step: Fact, base: int) -> None:
    """From the inequality of one step to the bound on ‖cᵏ‖², with the Gronwall factor base^T."""
    energy = ENERGY.left
    after_gronwall = steps.induct(
        "Apply the discrete Gronwall lemma, as an induction on $k$. Let "
        f"$X_k = {latex(energy)}$. Step 6 gives "
        r"$(1 - \tau)X_k \le X_{k-1} + \tau\|d_\tau u^k\|^2 + \tau\|E^k\|^2 D_{\max}^2/D_{\min}$. "
        r"Multiply by $(1 - \tau)^{k-1}$, and drop that factor, which is at most 1, from the last "
        r"two terms. Unlike the paper's (3.55), this keeps the jumps $\|c^k - c^{k-1}\|^2$, which "
        "our proof of Lemma 4.2 uses.",
        at_most(_decay * energy, n.c2_start + rates + _drift_factor * drifts),
        {one_step: previous(_decay), n.SHORT_STEP: 1},
        supplied=True,
    )
    at_longest_step = steps.certify(
        rf"This holds for every $\tau \le 1/2$. At $\tau = 1/2$ it says that "
        rf"${base}^{{-\tau}} \le 1 - \tau$.",
        at_most(1, base * (1 - n.tau) ** 2),
        [n.SHORT_STEP],
    )
    bounded_factor = steps.cite(
        textbook.CHORD,
        rf"The bound ${base}^{{-\tau}} \le 1 - \tau$ holds at $\tau = 0$ and at $\tau = 1/2$, and "
        r"its left side is convex. So it holds in between. Take the $k$-th power, and use "
        rf"$k\tau = t_k \le T$ and $G = {base}^T$.",
        at_most(1, _growth * _decay),
        by=[at_longest_step, n.SHORT_STEP],
        using=[n.HORIZON],
    )
    steps.certify(
        r"Remove the factor $(1 - \tau)^k$, and insert the bounds on $u$ and $\phi$.",
        ENERGY,
        {
            bounded_factor: energy,
            after_gronwall: _growth,
            RATES: _growth,
            DRIFTS: _growth * _drift_factor,
        },
        unfold=[K_c],
    )
    steps.certify(
        r"Drop the two sums. Since $G \ge 1$, the result also holds at $k = 0$. So it bounds the "
        "lemma's first term, in (3.52).",
        CONCENTRATION_IN_L2,
        [ENERGY],
    )


def _tested_with_any_function(steps: Proof) -> Fact:
    """The bound (3.59) on d_τcᵏ in the dual norm."""
    diffusive_flux = n.D * n.grad_c
    drift_flux = n.D1 * n.E
    rate = inner(n.dc, n.v)
    uptake = inner(n.du, n.v)
    transport = inner(diffusive_flux + drift_flux, n.grad_v)
    tested = steps.test(
        r"For the time derivative, test with any $v \in H^1$.",
        n.CONCENTRATION,
        n.v,
        equals(rate, -uptake - transport),
    )
    bound = 3 * n.D_max**2 * (n.grad_c2 + n.E2) + 3 * n.du2
    young = steps.integrate(
        "Young's inequality on each term. The last three squares only round the constants up to 3.",
        at_most(-2 * (uptake + transport), bound + n.v2 + n.grad_v2),
        {DIFFUSIVITY: 2 * Dot(n.grad_c, n.grad_c), MOBILITY: 2 * Dot(n.E, n.E)},
        squares={
            diffusive_flux + drift_flux + n.grad_v: 1,
            diffusive_flux - drift_flux: 1,
            n.du + n.v: 1,
            n.du: 2,
            n.grad_c: n.D_max**2,
            n.E: n.D_max**2,
        },
    )
    functional = steps.certify(
        "Gather the terms with $v$ on the left.",
        at_most(2 * rate - n.v2 - n.grad_v2, bound),
        {tested: 2, young: 1},
    )
    return steps.cite(
        textbook.RIESZ,
        r"The left side is greatest if $v$ represents $d_\tau c^k$ in the inner product of $H^1$. "
        "It then equals the squared dual norm. This gives (3.59).",
        at_most(n.dual_rate, bound),
        by=[functional],
    )

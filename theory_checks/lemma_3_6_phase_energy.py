"""Lemma 3.6: the energy estimates for u.

`proof.lemma-3-6` checks the proof, and `phase.energy` holds runs to each of its steps. Both have
negative controls: false variants on which the same check must fail.

F is the anisotropic flux, R = m⁻H₁ + m⁺H₂ − g′ is the reaction, and J is the Dirichlet energy
∫a²|∇u|²/2. A sum is τΣ over the steps up to k.
"""

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import Value
from dendrite_verify.studies.analysis.serial_run import Perturbation

from .lemma_2_5_convexity import SUPPORTED, convexity
from .prover.facts import Fact, at_most, equals
from .prover.integrals import inner
from .prover.obligations import NON_NEGATIVE
from .prover.proofs import Proof
from .prover.quantities import constant
from .prover.sequences import previous, recursive_sequence
from .prover.vectors import gradient
from .remark_2_7_ellipticity import ELLIPTIC, EULER, elliptic
from .remark_3_4_bounds import REACTION, SUBLINEAR, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof
from .shared.energy_checks import ENERGY_METHOD, BoundedTerm, check_energy_lemma
from .shared.energy_runs import Runs, perturbed_solver, single_and_refined_runs, too_small_a_bound
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS

K_u = constant(
    "K_u",
    "the constant of Lemma 3.6",
    within=NON_NEGATIVE,
    equal_to=lambda formulas: formulas.rate_bound(n.J_start, n.T, n.volume, n.R_max),
)
rates = n.summed(n.du2)
slopes = n.summed(n.grad_u2)
_norms = n.summed(n.u2)
_slope_bound = bounds.slope_bound(K_u, n.T, n.c_A)

# What the proof shows, and later proofs recall.
RATES = at_most(rates, K_u)
SLOPES = at_most(slopes, _slope_bound)
ONE_STEP = at_most(n.tau * n.du2 + n.c_A * n.grad_u2, K_u)
PHASE_IN_L2 = at_most(n.u2, n.volume)
PHASE_NORM = at_most(_norms + slopes, bounds.phase_bound(_slope_bound, n.T, n.volume))

# The three terms of (3.28).
U_MAX_L2 = BoundedTerm("max‖u‖²", PHASE_IN_L2)
U_L2_H1 = BoundedTerm("τΣ‖u‖₁²", PHASE_NORM)
U_RATE = BoundedTerm("τΣ‖d_τu‖²", RATES)


@claim(
    "phase.energy",
    revision=3,
    paper="Lemma 3.6, (3.28)",
    statement=r"On every run, and with an explicit constant $C$, $\max_l \|u^l\|^2 + \tau\sum_k "
    r"\|u^k\|_1^2 + \tau\sum_k \|d_\tau u^k\|^2 \le C$.",
    method=ENERGY_METHOD,
    hypotheses=ASSUMPTIONS,
    rests_on=(
        "phase.max-principle",
        "anisotropy.monotone",
        "constitutive.bounds",
        "instrument.constants",
        "instrument.orders",
        "instrument.interpolants",
    ),
    evidence=single_and_refined_runs,
    control=perturbed_solver("g′ has the wrong sign", Perturbation.of(gamma=-1)),
    further_controls=(
        too_small_a_bound(
            "K_u is a tenth too small",
            Formulas(rate_bound=lambda *data: 9 * bounds.rate_bound(*data) / 10),
        ),
    ),
)
def phase_energy(runs: Runs) -> Finding:
    return check_energy_lemma(runs, phase_estimates, [U_MAX_L2, U_L2_H1, U_RATE])


def _too_small_rate_bound(J0: Value, T: Value, volume: Value, R_max: Value) -> Value:
    return bounds.rate_bound(J0 / 2, T, volume, R_max)


@proof(
    "lemma-3-6",
    paper="Lemma 3.6",
    statement=r"Under the standing assumptions (3.6), $\max_k\|u^k\|^2 + \tau\sum\|u^k\|_1^2 + "
    r"\tau\sum\|d_\tau u^k\|^2$ is bounded independently of $\tau$.",
    remarks=(
        "The Gronwall argument, steps 1 to 6, is right. The later steps bound the same norms "
        "without exponential growth in $T$, and the other lemmas use those bounds.",
    ),
    rests_on=(convexity, elliptic, useful_inequalities),
    assumes=n.AFTER_PHASE,
    gives=(RATES, SLOPES, ONE_STEP, PHASE_IN_L2, PHASE_NORM),
    control=Control(
        "K_u has J(u₀) in place of 2J(u₀)", lambda _: Formulas(rate_bound=_too_small_rate_bound)
    ),
)
def phase_estimates(steps: Proof, _: Formulas) -> None:
    steps.recall(convexity, SUPPORTED)
    steps.recall(elliptic, ELLIPTIC, EULER)
    steps.recall(useful_inequalities, SUBLINEAR, REACTION)

    _tested_with_u(steps)
    energy = _tested_with_rate(steps)
    at_u = {n.p: n.grad_u}
    coercive = steps.integrate(
        "$J$ controls the gradient.",
        at_most(n.c_A * n.grad_u2, 2 * n.J),
        [ELLIPTIC.at(at_u), EULER.at(at_u)],
    )
    rates_and_gradient = steps.certify(
        r"Insert this, and use $t_k \le T$.",
        at_most(rates + n.c_A * n.grad_u2, K_u),
        {energy: 1, coercive: 1, n.HORIZON: n.volume * n.R_max**2},
        unfold=[K_u],
    )
    steps.certify(
        "Drop the gradient. This bounds the lemma's third term, in (3.28).",
        RATES,
        [rates_and_gradient],
    )
    steps.certify(
        "A sum is at least its last term. This bounds a single step, as in (3.40).",
        ONE_STEP,
        [rates_and_gradient],
        unfold=[rates],
    )
    steps.integrate(
        r"Since $0 \le u^k \le 1$, the lemma's first term is bounded.", PHASE_IN_L2, [n.IN_RANGE]
    )
    summed_gradients = steps.induct(
        "Sum the gradients.",
        at_most(slopes, n.t * K_u / n.c_A),
        {rates_and_gradient: n.tau / n.c_A},
    )
    summed_norms = steps.induct(
        "Sum the norms.", at_most(_norms, n.t * n.volume), {PHASE_IN_L2: n.tau}
    )
    steps.certify(r"Use $t_k \le T$.", SLOPES, {summed_gradients: 1, n.HORIZON: K_u / n.c_A})
    steps.certify(
        "Together these bound the lemma's second term.",
        PHASE_NORM,
        {SLOPES: 1, summed_norms: 1, n.HORIZON: n.volume},
    )


def _tested_with_u(steps: Proof) -> None:
    """The paper's Gronwall argument, which ends in (3.32)."""
    tau = n.tau
    rate = inner(n.du, n.u)
    flux = inner(n.F(n.grad_u), n.grad_u)
    reaction = inner(n.R, n.u)
    tested = steps.test("Test with $u^k$.", n.PHASE, n.u, equals(rate + flux, reaction))
    telescoping = steps.integrate(
        "Use $2s(s - r) = s^2 - r^2 + (s - r)^2$ for the new and the old value, as in (3.29).",
        equals(tau**2 * n.du2 + n.u2 - n.u2_old, 2 * tau * rate),
        unfold=[n.du],
    )
    elliptic_flux = steps.integrate(
        "The flux is elliptic.", at_most(n.c_A * n.grad_u2, flux), [ELLIPTIC.at({n.p: n.grad_u})]
    )
    sublinear = steps.integrate(
        "The reaction is at most linear in $u^k$.",
        at_most(reaction, n.C_star * n.u2),
        {SUBLINEAR: n.u, n.IN_RANGE: 1},
    )
    one_step = steps.certify(
        "Together these give the energy inequality of one step, (3.30).",
        at_most(
            tau**2 * n.du2 + n.u2 + 2 * tau * n.c_A * n.grad_u2,
            n.u2_old + 2 * tau * n.C_star * n.u2,
        ),
        {tested: 2 * tau, telescoping: 1, elliptic_flux: 2 * tau, sublinear: 2 * tau},
    )
    decay = recursive_sequence(
        r"(1 - 2\tau C^*)^k", lambda before: before * (1 - 2 * tau * n.C_star), 1, NON_NEGATIVE
    )
    steps.induct(
        "Apply the discrete Gronwall lemma, as an induction on $k$. This gives (3.32).",
        at_most(decay * (n.u2 + 2 * n.c_A * slopes), n.u2_start),
        {one_step: previous(decay), n.SLOW_REACTION: 1},
    )


def _tested_with_rate(steps: Proof) -> Fact:
    """The energy inequality (3.35), which has no Gronwall factor."""
    tau = n.tau
    flux = inner(n.F(n.grad_u), gradient(n.du))
    reaction = inner(n.R, n.du)
    tested = steps.test(
        r"Test with $d_\tau u^k$, which is in $H^1$ from the first step on.",
        n.PHASE,
        n.du,
        equals(n.du2 + flux, reaction),
        [n.DATA, n.EARLIER_STEPS],
    )
    convex = steps.integrate(
        "The energy density is convex.",
        at_most(n.J - n.J_old, tau * flux),
        [SUPPORTED.at({n.p: n.grad_u, n.q: previous(n.grad_u)})],
        unfold=[n.du],
    )
    young = steps.integrate(
        "Young's inequality, with the weight 1.",
        at_most(2 * reaction, n.du2 + n.R_max**2 * n.volume),
        [REACTION],
        squares={n.R - n.du: 1},
    )
    return steps.induct(
        "Sum these over the steps. This gives (3.35).",
        at_most(rates + 2 * n.J, 2 * n.J_start + n.t * n.volume * n.R_max**2),
        {tested: 2 * tau, convex: 2, young: tau},
    )

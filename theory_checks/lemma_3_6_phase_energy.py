"""Lemma 3.6: the energy estimates for u.

`phase.energy` holds runs to the lemma and to each inequality on the way to it, and
`proof.lemma-3-6` checks its proof. Each has a negative control: a false variant on which the same
check must fail.

F is the anisotropic flux, R = m⁻H₁ + m⁺H₂ − g′ is the reaction, and J is the Dirichlet energy
∫a²|∇u|²/2. |·|₁ is the H¹ seminorm, and a sum runs over the steps up to l.
"""

from typing import NamedTuple

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import Value, dot
from dendrite_verify.studies.analysis.serial_run import Perturbation
from dendrite_verify.studies.analysis.step_norms import RunNorms

from .lemma_2_5_convexity import SUPPORTED, convexity
from .prover.facts import Fact, at_most, equals
from .prover.proofs import Proof
from .prover.quantities import integral, non_negative_constant, recursive_sequence
from .remark_2_7_ellipticity import ELLIPTIC, EULER, elliptic
from .remark_3_4_bounds import REACTION, SUBLINEAR, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof
from .shared.energy_checks import ENERGY_METHOD, Inequality, Residual, Term, check_energy_lemma
from .shared.energy_constants import constants_of, gronwall
from .shared.energy_runs import Runs, perturbed_solver, single_and_refined_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS


def _identities(run: RunNorms) -> list[Residual]:
    return [
        Residual("identity: tested with uᵏ", run.steps.identity_u),
        Residual("identity: tested with d_τuᵏ", run.steps.identity_du),
    ]


def phase_inequalities(run: RunNorms) -> list[Inequality]:
    """Evaluate the inequalities of the proof of Lemma 3.6, at each step of a run.

    Args:
        run: The run.

    Returns:
        Those that come from testing with uᵏ, and then those that come from testing with d_τuᵏ.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> ellipticity = phase_inequalities(example_run())[0]
        >>> ellipticity.name, ellipticity.left <= ellipticity.right
        ('c_A|u|₁² ≤ (F, ∇u)', array([ True,  True]))
    """
    constants = constants_of(run)
    tau, c_A, C_star = run.tau, constants.c_A, constants.C_star
    old, new, steps = run.old, run.new, run.steps
    return [
        Inequality("c_A|u|₁² ≤ (F, ∇u)", left=c_A * new.grad_u2, right=steps.flux_u),
        Inequality("(F, ∇u) ≤ C_A|u|₁²", left=steps.flux_u, right=constants.C_A * new.grad_u2),
        Inequality("|(R, u)| ≤ C*‖u‖²", left=abs(steps.R_u), right=C_star * new.u2),
        # One step, (3.30).
        Inequality(
            "τ²‖d_τu‖² + ‖uᵏ‖² + 2τc_A|u|₁² ≤ ‖uᵏ⁻¹‖² + 2τC*‖uᵏ‖²",
            left=tau**2 * steps.du2 + new.u2 + 2 * tau * c_A * new.grad_u2,
            right=old.u2 + 2 * tau * C_star * new.u2,
        ),
        # After the discrete Gronwall lemma, (3.32).
        Inequality(
            "‖uˡ‖² + 2c_AτΣ|u|₁² ≤ ‖u⁰‖²(1 − 2τC*)⁻ˡ",
            left=new.u2 + 2 * c_A * run.summed(new.grad_u2),
            right=run.states.u2[0] * gronwall(2 * tau * C_star, run.step_numbers),
        ),
        # The convexity of J, which needs δ < 1/15.
        Inequality("J(uᵏ) ≤ J(uᵏ⁻¹) + τ(F, ∇d_τu)", left=new.J, right=old.J + tau * steps.flux_du),
        # These two together are (3.35).
        Inequality(
            "τΣ‖d_τu‖² + 2J(uˡ) ≤ 2J(u⁰) + τΣ‖R‖²",
            left=run.summed(steps.du2) + 2 * new.J,
            right=2 * run.states.J[0] + run.summed(steps.R2),
        ),
        Inequality("‖R‖² ≤ |Ω|R_max²", left=steps.R2, right=run.volume * constants.R_max**2),
    ]


class PhaseTerms(NamedTuple):
    """The three terms of (3.28), each with its bound.

    Attributes:
        max_L2: maxₖ‖uᵏ‖², which is at most |Ω| by the maximum principle.
        L2_H1: τΣ‖uᵏ‖₁², which is at most T|Ω| + T·K_u/c_A.
        rate: τΣ‖d_τuᵏ‖², which is at most K_u = 2J(u⁰) + T|Ω|R_max².
    """

    max_L2: Term
    L2_H1: Term
    rate: Term


def phase_terms(run: RunNorms) -> PhaseTerms:
    """Evaluate the terms that Lemma 3.6 bounds.

    Args:
        run: The run.

    Returns:
        The terms, over all its steps.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> term = phase_terms(example_run()).max_L2
        >>> term.name, term.bound
        ('max‖u‖²', 1.0)
    """
    constants = constants_of(run)
    return PhaseTerms(
        max_L2=Term("max‖u‖²", value=run.states.u2.max(), bound=run.volume),
        L2_H1=Term(
            "τΣ‖u‖₁²",
            value=run.summed(run.new.u2 + run.new.grad_u2)[-1],
            bound=bounds.phase_bound(constants.slope_bound, constants.T, run.volume),
        ),
        rate=Term("τΣ‖d_τu‖²", value=run.summed(run.steps.du2)[-1], bound=constants.rate_bound),
    )


@claim(
    "phase.energy",
    revision=2,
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
)
def phase_energy(runs: Runs) -> Finding:
    return check_energy_lemma(runs, _identities, phase_inequalities, phase_terms)


# The symbols of the proof. Each sum is τΣ over the steps up to k.
K_u = non_negative_constant("K_u")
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
def phase_estimates(steps: Proof, formulas: Formulas) -> None:
    steps.recall(convexity, SUPPORTED)
    steps.recall(elliptic, ELLIPTIC, EULER)
    steps.recall(useful_inequalities, SUBLINEAR, REACTION)
    steps.define(K_u, formulas.rate_bound(n.J_start, n.T, n.volume, n.R_max))

    _tested_with_u(steps)
    energy = _tested_with_rate(steps)
    coercive = steps.integrate(
        "$J$ controls the gradient.", at_most(n.c_A * n.grad_u2, 2 * n.J), [ELLIPTIC, EULER]
    )
    rates_and_gradient = steps.certify(
        r"Insert this, and use $t_k \le T$.",
        at_most(rates + n.c_A * n.grad_u2, K_u),
        {energy: 1, coercive: 1, n.HORIZON: n.volume * n.R_max**2},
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
        where={rates: rates.recurrence.now},
    )
    steps.integrate(
        r"Since $0 \le u^k \le 1$, the lemma's first term is bounded.", PHASE_IN_L2, [n.IN_RANGE]
    )
    summed_gradients = steps.induct(
        "Sum the gradients.",
        at_most(slopes, n.t * K_u / n.c_A),
        {rates_and_gradient: n.tau / n.c_A, n.EARLIER_STEPS: 1},
    )
    summed_norms = steps.induct(
        "Sum the norms.", at_most(_norms, n.t * n.volume), {PHASE_IN_L2: n.tau, n.EARLIER_STEPS: 1}
    )
    steps.certify(r"Use $t_k \le T$.", SLOPES, {summed_gradients: 1, n.HORIZON: K_u / n.c_A})
    steps.certify(
        "Add these. This bounds the lemma's second term.",
        PHASE_NORM,
        {SLOPES: 1, summed_norms: 1, n.HORIZON: n.volume},
    )


def _tested_with_u(steps: Proof) -> None:
    """The paper's Gronwall argument, which ends in (3.32)."""
    tau = n.tau
    rate = integral(r"(d_\tau u^k, u^k)", n.du * n.u)
    flux = integral(r"(F, \nabla u^k)", dot(n.F, n.p))
    reaction = integral("(R, u^k)", n.R * n.u)
    tested = steps.test("Test with $u^k$.", n.PHASE, (n.u, n.p), equals(rate + flux, reaction))
    telescoping = steps.integrate(
        "Use $2s(s - r) = s^2 - r^2 + (s - r)^2$ for the new and the old value, as in (3.29).",
        equals(tau**2 * n.du2 + n.u2 - n.u2_old, 2 * tau * rate),
    )
    elliptic_flux = steps.integrate(
        "The flux is elliptic.", at_most(n.c_A * n.grad_u2, flux), [ELLIPTIC]
    )
    sublinear = steps.integrate(
        "The reaction is at most linear in $u^k$.",
        at_most(reaction, n.C_star * n.u2),
        {SUBLINEAR: n.u, n.IN_RANGE: 1},
    )
    one_step = steps.certify(
        "Add these, for the energy inequality of one step, (3.30).",
        at_most(
            tau**2 * n.du2 + n.u2 + 2 * tau * n.c_A * n.grad_u2,
            n.u2_old + 2 * tau * n.C_star * n.u2,
        ),
        {tested: 2 * tau, telescoping: 1, elliptic_flux: 2 * tau, sublinear: 2 * tau},
    )
    decay = recursive_sequence(
        r"(1 - 2\tau C^*)^k", lambda before: before * (1 - 2 * tau * n.C_star), start=1
    )
    steps.induct(
        "Apply the discrete Gronwall lemma, as an induction on $k$. This gives (3.32).",
        at_most(decay * (n.u2 + 2 * n.c_A * slopes), n.u2_start),
        {one_step: decay.recurrence.before, n.SHORT_STEPS: 1, n.EARLIER_STEPS: 1},
    )


def _tested_with_rate(steps: Proof) -> Fact:
    """The energy inequality (3.35), which has no Gronwall factor."""
    tau = n.tau
    # p is ∇uᵏ, and q is ∇uᵏ⁻¹.
    grad_du = [part / tau for part in n.minus(n.p, n.q)]
    flux = integral(r"(F, \nabla d_\tau u^k)", dot(n.F, grad_du))
    reaction = integral(r"(R, d_\tau u^k)", n.R * n.du)
    tested = steps.test(
        r"Test with $d_\tau u^k$, which is in $H^1$ from the first step on.",
        n.PHASE,
        (n.du, grad_du),
        equals(n.du2 + flux, reaction),
        [n.DATA, n.EARLIER_STEPS],
    )
    convex = steps.integrate(
        r"Use the convexity of $j$, with $q = \nabla u^{k-1}$.",
        at_most(n.J - n.J_old, tau * flux),
        [SUPPORTED],
    )
    young = steps.integrate(
        "Young's inequality, with the weight 1.",
        at_most(2 * reaction, n.du2 + n.R_max**2 * n.volume),
        [REACTION],
        squares={n.R - n.du: 1},
    )
    return steps.induct(
        "Add these and sum over the steps. This gives (3.35).",
        at_most(rates + 2 * n.J, 2 * n.J_start + n.t * n.volume * n.R_max**2),
        {tested: 2 * tau, convex: 2, young: tau, n.EARLIER_STEPS: 1},
    )

"""Lemma 3.6: energy estimates for u."""

from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Tables

from .lemma_2_5_convexity import SUPPORTED, convexity
from .prover.facts import Fact, at_most, equals
from .prover.proofs import Proof
from .prover.quantities import integral, non_negative_constant, recursive_sequence
from .remark_2_7_ellipticity import ELLIPTIC, EULER, elliptic
from .remark_3_4_bounds import REACTION, SUBLINEAR, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof
from .shared.energy_checks import THREE_WAYS, broken, energy_lemma
from .shared.energy_constants import Estimates, Sides, gronwall
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS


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
        "τΣ‖u‖₁²": (
            e.summed(e.u2 + e.grad_u2)[-1],
            bounds.phase_bound(k.slope_bound, k.T, e.volume),
        ),
        "τΣ‖d_τu‖²": (e.summed(e.du2)[-1], k.rate_bound),
    }


@claim(
    "phase.energy",
    revision=2,
    paper="Lemma 3.6, (3.28)",
    statement=r"$\max_l \|u^l\|^2 + \tau\sum_k \|u^k\|_1^2 + \tau\sum_k \|d_\tau u^k\|^2 \le "
    "C$.",
    method=THREE_WAYS,
    hypotheses=ASSUMPTIONS,
    rests_on=(
        "phase.max-principle",
        "anisotropy.monotone",
        "constitutive.bounds",
        "instrument.constants",
        "instrument.orders",
        "instrument.interpolants",
    ),
    evidence=plans.ledgers,
    control=broken({"gamma": -1}, "g′ has the wrong sign"),
)
def phase_energy(tables: Tables) -> Finding:
    identities = {
        "identity: tested with uᵏ": "identity_u",
        "identity: tested with d_τuᵏ": "identity_du",
    }
    return energy_lemma(identities, phase_steps, phase_terms, tables)


K_u, rates, slopes = non_negative_constant("K_u"), n.summed(n.du2), n.summed(n.grad_u2)
_sizes, _slope_bound = n.summed(n.u2), bounds.slope_bound(K_u, n.T, n.c_A)
RATES, SLOPES = at_most(rates, K_u), at_most(slopes, _slope_bound)
ONE_STEP = at_most(n.tau * n.du2 + n.c_A * n.grad_u2, K_u)
HEIGHT = at_most(n.u2, n.volume)
PHASE_NORM = at_most(_sizes + slopes, bounds.phase_bound(_slope_bound, n.T, n.volume))


@proof(
    "lemma-3-6",
    paper="Lemma 3.6",
    statement=r"Under (3.6), $\max_k\|u^k\|^2 + \tau\sum\|u^k\|_1^2 + \tau\sum\|d_\tau u^k\|^2$ is "
    r"bounded independently of $\tau$.",
    remarks=(
        "The Gronwall argument, steps 1 to 6, is right. The later steps bound the same norms "
        "without exponential growth in $T$, and the other lemmas take those bounds.",
    ),
    rests_on=(convexity, elliptic, useful_inequalities),
    assumes=n.AFTER_PHASE,
    gives=(RATES, SLOPES, ONE_STEP, HEIGHT, PHASE_NORM),
    control=Control(
        "K_u has J(u₀) in place of 2J(u₀)",
        lambda _: Formulas(rate_bound=lambda J0, *rest: bounds.rate_bound(J0 / 2, *rest)),
    ),
)
def phase_estimates(steps: Proof, f: Any) -> None:
    steps.recall(convexity, SUPPORTED)
    steps.recall(elliptic, ELLIPTIC, EULER)
    steps.recall(useful_inequalities, SUBLINEAR, REACTION)
    steps.define(K_u, f.rate_bound(n.J_start, n.T, n.volume, n.R_max))
    _tested_with_u(steps)
    energy = _tested_with_rate(steps)
    coercive = steps.integrate(
        "$J$ controls the gradient.", at_most(n.c_A * n.grad_u2, 2 * n.J), [ELLIPTIC, EULER]
    )
    both = steps.certify(
        "Insert this.",
        at_most(rates + n.c_A * n.grad_u2, K_u),
        {energy: 1, coercive: 1, n.HORIZON: n.volume * n.R_max**2},
    )
    steps.certify("The third bound of (3.28).", RATES, [both])
    steps.certify(
        "A sum is at least its last term. This is (3.40).",
        ONE_STEP,
        [both],
        where={rates: rates.recurrence.now},
    )
    steps.integrate("The first bound of (3.28).", HEIGHT, [n.IN_RANGE])
    steep = steps.induct(
        "Sum the gradients.",
        at_most(slopes, n.t * K_u / n.c_A),
        {both: n.tau / n.c_A, n.EARLIER_STEPS: 1},
    )
    large = steps.induct(
        "Sum the norms.", at_most(_sizes, n.t * n.volume), {HEIGHT: n.tau, n.EARLIER_STEPS: 1}
    )
    steps.certify("Up to the end.", SLOPES, {steep: 1, n.HORIZON: K_u / n.c_A})
    steps.certify(
        "The second bound of (3.28).", PHASE_NORM, {SLOPES: 1, large: 1, n.HORIZON: n.volume}
    )


def _tested_with_u(steps: Proof) -> None:
    tau = n.tau
    rate = integral(r"(d_\tau u^k, u^k)", n.du * n.u)
    flux, reaction = integral(r"(F, \nabla u^k)", dot(n.F, n.p)), integral("(R, u^k)", n.R * n.u)
    tested = steps.test("Test with $u^k$.", n.PHASE, (n.u, n.p), equals(rate + flux, reaction))
    telescoping = steps.integrate(
        "The identity (3.29).", equals(tau**2 * n.du2 + n.u2 - n.u2_old, 2 * tau * rate)
    )
    elliptic_flux = steps.integrate("Ellipticity.", at_most(n.c_A * n.grad_u2, flux), [ELLIPTIC])
    small = steps.integrate(
        "The reaction.", at_most(reaction, n.C_star * n.u2), {SUBLINEAR: n.u, n.IN_RANGE: 1}
    )
    one_step = steps.certify(
        "Add these, for (3.30).",
        at_most(
            tau**2 * n.du2 + n.u2 + 2 * tau * n.c_A * n.grad_u2,
            n.u2_old + 2 * tau * n.C_star * n.u2,
        ),
        {tested: 2 * tau, telescoping: 1, elliptic_flux: 2 * tau, small: 2 * tau},
    )
    decay = recursive_sequence(
        r"(1 - 2\tau C^*)^k", lambda before: before * (1 - 2 * tau * n.C_star), 1
    )
    steps.induct(
        "The discrete Gronwall lemma, as an induction on $k$, for (3.32).",
        at_most(decay * (n.u2 + 2 * n.c_A * slopes), n.u2_start),
        {one_step: decay.recurrence.before, n.SHORT_STEPS: 1, n.EARLIER_STEPS: 1},
    )


def _tested_with_rate(steps: Proof) -> Fact:
    tau, slope = n.tau, [part / n.tau for part in n.minus(n.p, n.q)]
    flux = integral(r"(F, \nabla d_\tau u^k)", dot(n.F, slope))
    reaction = integral(r"(R, d_\tau u^k)", n.R * n.du)
    tested = steps.test(
        r"Test with $d_\tau u^k$, which is in $H^1$ from the first step on.",
        n.PHASE,
        (n.du, slope),
        equals(n.du2 + flux, reaction),
        [n.DATA, n.EARLIER_STEPS],
    )
    convex = steps.integrate(
        r"Convexity, with $q = \nabla u^{k-1}$.", at_most(n.J - n.J_old, tau * flux), [SUPPORTED]
    )
    young = steps.integrate(
        "Young's inequality, with the weight 1.",
        at_most(2 * reaction, n.du2 + n.R_max**2 * n.volume),
        [REACTION],
        {n.R - n.du: 1},
    )
    return steps.induct(
        "Add these and sum over the steps, for (3.35).",
        at_most(rates + 2 * n.J, 2 * n.J_start + n.t * n.volume * n.R_max**2),
        {tested: 2 * tau, convex: 2, young: tau, n.EARLIER_STEPS: 1},
    )

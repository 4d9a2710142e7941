"""Lemma 4.4: the fluxes converge weakly."""

from dendrite_verify.finding import Finding
from dendrite_verify.studies import limit
from dendrite_verify.studies.analysis.plans import SpaceTimeResults

from .lemma_2_5_convexity import LIPSCHITZ, POSITIVE, STRONGLY_MONOTONE, convexity, highest, lowest
from .lemma_3_6_phase_energy import K_u
from .lemma_4_1_stability import RATE_IN_Q, rate_in_Q, stability
from .lemma_4_2_compactness import STRONGLY, WEAKLY, compactness
from .lemma_4_3_strong_convergence import POINTWISE, UNIFORM, strong_convergence
from .prover import textbook
from .prover.facts import Sentence, at_most, equals
from .prover.integrals import inner, integral, squared_norm
from .prover.proofs import Proof
from .prover.quantities import field, positive_constant
from .prover.vectors import gradient
from .remark_3_4_bounds import REACTION, useful_inequalities
from .runner.claims import Withdrawn
from .shared import notation as n
from .shared.declarations import claim, proof, weakened
from .shared.energy_runs import refined_runs
from .shared.formulas import Formulas
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import FINER_RUN, NOT_CONVEX, TEST_FIELDS
from .theorem_3_2_discrete_solution import AT_EACH_STEP, discrete_solution


@claim(
    "limit.fluxes",
    revision=2,
    paper="Lemma 4.4",
    statement=r"The fluxes converge weakly in $L^2(L^2)$ to $D(u)\nabla c$, $D_1(u,c)\nabla\phi$, "
    r"$\sigma(u)\nabla\phi$ and $A(\nabla u)\nabla u$, and the source to "
    r"$\sigma'(u)\partial_{x_1}u$.",
    method=FINER_RUN
    + "A weak limit averages out oscillations, and the flux of an average need not be the average "
    r"of the flux. So $A(\nabla u)\nabla u$ is also evaluated at that run's mean gradient over "
    "blocks of four cells a side, and compared with the mean flux. The source is included because "
    "the theorem needs its limit, which the paper's lemma omits." + TEST_FIELDS,
    hypotheses=IN_THE_LIMIT,
    rests_on=("limit.nonlinear", "anisotropy.monotone"),
    evidence=refined_runs,
    control=NOT_CONVEX,
)
def fluxes(results: SpaceTimeResults) -> Finding:
    return limit.differences_vanish_at_their_order(results, lambda level: level.fluxes)


FLUXES = Sentence(
    r"$D\nabla c^+$, $D_1E^+$, $\sigma\nabla\phi^+$ and $\sigma'\partial_{x_1}u^+$ converge weakly "
    "in $L^2(Q)$, to the same products of the limits"
)
GRADIENTS = Sentence(r"$\nabla u^+ \to \nabla u$ and $F(\nabla u^+) \to F(\nabla u)$ in $L^2(Q)$")


@proof(
    "lemma-4-4",
    paper="Lemma 4.4",
    statement=n.FOR_ANY_LIFT + "along a subsequence, the fluxes "
    r"$D\nabla c^+$, $D_1E^+$ and $\sigma\nabla\phi^+$ of (4.13a) to (4.13c), and the source "
    r"$\sigma'\partial_{x_1}u^+$, converge weakly in $L^2(Q)$ to the same expressions in $u$, $c$ "
    r"and $\phi$. The gradient $\nabla u^+$ and the flux $F(\nabla u^+)$ of (4.13d) converge "
    "strongly there.",
    remarks=(
        r"The paper states the first three limits in $L^1(L^r)$, for some $1 \le r \le 2p/(p+2)$, "
        "with $p$ as in Lemma 4.2. They are true, but with $r < 2$ they cannot be paired with "
        r"$\nabla\chi \in L^2$. Steps 1 and 2 give $L^2(Q)$; smooth test functions and density "
        "would also do.",
        r"The paper takes the weak limit (4.13d) of $F(\nabla u^+)$ from a published lemma on "
        "another system, which we have not checked. Steps 3 to 8 prove it here, as a strong limit.",
        r"The range $1 \le r \le 2p/(p+2)$ is empty for $p < 2$. The lemma needs only some $p$.",
    ),
    rests_on=(
        convexity,
        useful_inequalities,
        discrete_solution,
        stability,
        compactness,
        strong_convergence,
    ),
    assumes=n.STANDING,
    gives=(FLUXES, GRADIENTS),
    control=weakened(
        "F is monotone, but not strongly",
        STRONGLY_MONOTONE,
        at_most(0, STRONGLY_MONOTONE.right),
    ),
)
def weak_convergence(steps: Proof, _: Formulas) -> None:
    steps.recall(convexity, POSITIVE, STRONGLY_MONOTONE, LIPSCHITZ)
    steps.recall(discrete_solution, *AT_EACH_STEP)
    steps.recall(useful_inequalities, REACTION)
    steps.recall(stability, RATE_IN_Q)
    steps.recall(compactness, WEAKLY, STRONGLY)
    steps.recall(strong_convergence, POINTWISE, UNIFORM)
    steps.let(n.INTERPOLANTS)
    _fluxes_that_are_linear_in_the_gradient(steps)
    _strong_convergence_of_the_gradient(steps)


def _fluxes_that_are_linear_in_the_gradient(steps: Proof) -> None:
    weighted = steps.cite(
        textbook.DOMINATED,
        r"Let $G_\tau$ be $D$, $D_1$, $\sigma$ or $\sigma'$, with the limit $G$, and fix "
        r"$\psi \in L^2(Q)$.",
        Sentence(r"$G_\tau\psi \to G\psi$ in $L^2(Q)$"),
        by=[POINTWISE, UNIFORM],
        supplied=True,
    )
    field_of_ions = steps.let(r"$E^+ = \nabla\phi^+ + E_{\mathrm{lift}} e_1$")
    steps.argue(
        "Pair this with a gradient or with $E^+$, which converge weakly. The inner product of a "
        "strongly and a weakly convergent sequence converges.",
        FLUXES,
        using=[weighted, field_of_ions, WEAKLY],
        supplied=True,
    )


def _strong_convergence_of_the_gradient(steps: Proof) -> None:
    """Strong monotonicity bounds ‖∇e‖², for the error e = u⁺ − u, by terms that tend to 0."""
    e = field("e", equal_to=n.u - n.u_limit)
    grad_e, grad_limit = gradient(e), gradient(n.u_limit)
    gradients = {n.p: n.grad_u, n.q: grad_limit}
    epsilon = positive_constant(r"\epsilon")
    e2 = squared_norm(e, in_time=True)
    grad_e2 = squared_norm(grad_e, in_time=True)
    flux = inner(n.F(n.grad_u), grad_e, in_time=True)
    limit_flux = inner(n.F(grad_limit), grad_e, in_time=True)
    force = inner(n.R - n.du, e, in_time=True)
    tested = steps.test(
        "Test with $e$ at almost every time, and integrate.",
        n.PHASE,
        e,
        equals(flux, force),
        admissible=[WEAKLY],
        supplied=True,
    )
    monotone = steps.integrate(
        "$F$ is strongly monotone.",
        at_most(lowest * grad_e2, flux - limit_flux),
        [STRONGLY_MONOTONE.at(gradients)],
        unfold=[e],
        supplied=True,
    )
    # This bounds ‖R‖² over Q.
    reaction_bound = n.R_max**2 * integral("|Q|", 1, in_time=True)
    young = steps.integrate(
        r"Young's inequality, with any weight $\epsilon > 0$.",
        at_most(force, epsilon * (reaction_bound + rate_in_Q) + e2 / (2 * epsilon)),
        {REACTION: epsilon},
        squares={epsilon * (n.R - n.du) - e: 1 / (2 * epsilon), n.R + n.du: epsilon / 2},
        supplied=True,
    )
    estimate = steps.certify(
        "Combine these.",
        at_most(
            lowest * grad_e2, epsilon * (reaction_bound + K_u) + e2 / (2 * epsilon) - limit_flux
        ),
        {tested: 1, monotone: 1, young: 1, RATE_IN_Q: epsilon},
        supplied=True,
    )
    flux_error = squared_norm(n.F(n.grad_u) - n.F(grad_limit), in_time=True)
    lipschitz = steps.integrate(
        "$F$ is Lipschitz.",
        at_most(flux_error, highest**2 * grad_e2),
        [LIPSCHITZ.at(gradients)],
        unfold=[e],
        supplied=True,
    )
    steps.argue(
        r"As $\tau \to 0$, $\|e\|_Q \to 0$, and $\nabla e \rightharpoonup 0$ against the fixed "
        r"$F(\nabla u) \in L^2(Q)$. Then let $\epsilon \to 0$, and use $\lambda > 0$.",
        GRADIENTS,
        using=[estimate, POSITIVE, lipschitz, STRONGLY, WEAKLY],
        supplied=True,
    )


exponent_range = Withdrawn(
    id="erratum.exponent-range",
    paper="Lemma 4.4",
    statement=r"We objected that the lemma's range of exponents $1 \le r \le 2p/(p+2)$ is empty "
    "for $p < 2$.",
    reason="But the lemma says “for some r”, and such r exist for every p ≥ 2 that it admits.",
)

"""Lemma 4.1: the interpolants in time are bounded uniformly in τ.

On the k-th interval of time, u⁺ is uᵏ, u⁻ is uᵏ⁻¹, and û is linear between them. So the norms
of u⁺, c⁺, φ⁺, ∂ₜû and ∂ₜĉ are the square roots of the terms that Lemmas 3.6, 3.9 and 3.10 bound.
The maximum of u⁺ is bounded by Lemma 3.3.

`limit.stable` follows those norms as τ and h shrink, and `proof.lemma-4-1` checks the proof. Each
has a negative control: a false variant on which the same check must fail.
"""

import math

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis.order_rules import require_no_blow_up
from dendrite_verify.studies.analysis.plans import SpaceTimeResults
from dendrite_verify.studies.analysis.step_norms import RunNorms

from .lemma_3_6_phase_energy import PHASE_NORM, RATES, U_L2_H1, U_RATE, K_u, phase_estimates, rates
from .lemma_3_9_potential_energy import PHI_L2_H1, POTENTIAL_NORM, potential_estimate
from .lemma_3_10_concentration_energy import (
    C_L2_H1,
    C_MAX_L2,
    C_RATE,
    CONCENTRATION_NORM,
    DUAL_NORM,
    ENERGY,
    K_c,
    concentration_estimates,
    jumps,
)
from .prover.facts import Sentence, at_most, equals
from .prover.integrals import integral
from .prover.obligations import UNIT
from .prover.proofs import Proof
from .prover.quantities import field
from .prover.sequences import previous
from .shared import notation as n
from .shared.declarations import claim, proof, weakened
from .shared.energy_checks import (
    Term,
    require_terms_below_bounds,
    require_terms_to_converge,
    series_of_terms,
)
from .shared.energy_runs import Runs, refined_runs
from .shared.formulas import Formulas
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import SHORT, limit_control
from .shared.run_conditions import slack_table
from .shared.run_values import RunValues
from .shared.step_checks import STEPS_METHOD, hold_to_steps, within_the_hypotheses
from .theorem_3_2_discrete_solution import AT_EACH_STEP, EVERY_STEP, discrete_solution


def _bochner_norms(run: RunNorms) -> list[Term]:
    """The norms (4.6) to (4.8), each with its bound."""
    values = RunValues(run)
    return [
        _maximum_norm_of_u(run),
        _square_root("u⁺ in L²(H¹)", U_L2_H1.on(values)),
        _square_root("∂ₜû in L²(L²)", U_RATE.on(values)),
        _square_root("c⁺ in L∞(L²)", C_MAX_L2.on(values)),
        _square_root("c⁺ in L²(H¹)", C_L2_H1.on(values)),
        _square_root("∂ₜĉ in L²((H¹)′)", C_RATE.on(values)),
        _square_root("φ⁺ in L²(H¹)", PHI_L2_H1.on(values)),
    ]


def _maximum_norm_of_u(run: RunNorms) -> Term:
    # The maximum includes step 0, as it does for c. Over the later steps alone it could converge
    # as slowly as u¹ approaches u⁰, which is like √τ.
    greatest = np.abs([run.states.u_min, run.states.u_max]).max()
    # Without lumping u may overshoot 1 a little, and the lemma asks only for some bound.
    bound = 1 if run.case.domain.lumped else 2
    return Term("u⁺ in L∞(L∞)", greatest, bound, typical=1)


def _square_root(name: str, squared: Term) -> Term:
    return Term(name, *map(math.sqrt, (squared.value, squared.bound, squared.typical)))


@claim(
    "limit.stable",
    revision=2,
    paper="Lemma 4.1",
    statement=r"These are bounded uniformly in $\tau$: $u^+$ in $L^\infty(L^\infty)$ and "
    r"$L^2(H^1)$, $\partial_t\hat u$ in $L^2(L^2)$, $c^+$ in $L^\infty(L^2)$ and $L^2(H^1)$, "
    r"$\partial_t\hat c$ in $L^2((H^1)')$, and $\phi^+$ in $L^2(H^1)$.",
    method=r"$\tau$ and $h$ are halved together. Each norm must stay below an explicit bound that "
    "depends on neither, and must not blow up. On smooth data it must also converge."
    + STEPS_METHOD,
    hypotheses=IN_THE_LIMIT,
    rests_on=("concentration.energy", "step.unique"),
    evidence=refined_runs,
    control=limit_control(
        "u₀ has a jump, so is not in H¹", SHORT | {"initial.u": "0.5 + 0.4*sign(x - 1/3)"}
    ),
)
def stable(results: SpaceTimeResults) -> Finding:
    finding = Finding()
    runs = Runs(sequences=results.runs_by_sequence())
    slacks = require_terms_below_bounds(finding, runs.all, _bochner_norms)
    finding.tables["slack"] = slack_table(slacks, runs.all)
    require_terms_to_converge(finding, runs.sequences, _bochner_norms)
    # The bounds grow with J(u⁰) on each mesh, so they alone would pass data that are not in H¹.
    norms = series_of_terms(runs.sequences, _bochner_norms)
    require_no_blow_up(finding, norms, results.may_be_preasymptotic)
    hold_to_steps(finding, stability, within_the_hypotheses(runs.all))
    count = len(finding.tables["slack"])
    taus = [run.tau for run in runs.all]
    finding.summary = (
        f"{count} norms stay bounded as τ falls from {max(taus):.2g} to {min(taus):.2g}"
    )
    return finding


# Q is Ω × (0, T). At each time, u⁺ and u⁻ are uᵏ and uᵏ⁻¹, and ∂ₜû is d_τuᵏ. The lag of a field is
# the squared distance between its two piecewise constant interpolants.
rate_in_Q = integral(r"\|\partial_t\hat u\|_Q^2", n.du**2, in_time=True)
u_lag = integral(r"\|u^+ - u^-\|_Q^2", (n.u - n.u_old) ** 2, in_time=True)
_c_lag = integral(r"\|c^+ - c^-\|_Q^2", (n.c - n.c_old) ** 2, in_time=True)

# What the proof shows, and later proofs recall.
RATE_IN_Q = at_most(rate_in_Q, K_u)
U_LAG = at_most(u_lag, n.tau**2 * K_u)
C_LAG = at_most(_c_lag, n.tau * K_c)
STABLE = Sentence(
    r"$0 \le u^+ \le 1$, and these are bounded independently of $\tau$: $u^+$ and $c^+$ in "
    r"$L^2(H^1)$, $\phi^+$ in $L^2(V)$, $c^+$ in $L^\infty(L^2)$, $\partial_t\hat u$ in $L^2(Q)$ "
    r"and $\partial_t\hat c$ in $L^2((H^1)')$"
)
OTHERS_STABLE = Sentence(
    r"$u^-$ and $\hat u$ lie in $[0,1]$ and are bounded in $L^2(H^1)$, $c^-$ and $\hat c$ are "
    r"bounded in $L^\infty(L^2)$, and $c^-$, $\hat c$ and $\phi^-$ are bounded in $L^2(\tau,T;H^1)$"
)
BETWEEN = Sentence(r"$\hat u$ lies between $u^-$ and $u^+$, and $\hat c$ between $c^-$ and $c^+$")


@proof(
    "lemma-4-1",
    paper="Lemma 4.1",
    statement=n.FOR_ANY_LIFT + r"these are bounded independently of $\tau$, "
    r"as (4.6) to (4.8) state: $u^+$ in $L^\infty(L^\infty)$ and $L^2(H^1)$, $\partial_t\hat u$ in "
    r"$L^2(L^2)$, $c^+$ in $L^\infty(L^2)$ and $L^2(H^1)$, $\partial_t\hat c$ in $L^2((H^1)')$, "
    r"and $\phi^+$ in $L^2(H^1)$. Moreover $\|u^+ - u^-\|_Q \le C\tau$ and "
    r"$\|c^+ - c^-\|_Q \le C\sqrt\tau$.",
    rests_on=(discrete_solution, phase_estimates, potential_estimate, concentration_estimates),
    assumes=n.STANDING,
    gives=(STABLE, OTHERS_STABLE, BETWEEN, RATE_IN_Q, U_LAG, C_LAG),
    control=weakened(
        "the jumps cᵏ − cᵏ⁻¹ are dropped from Lemma 3.10, as in the printed proof",
        ENERGY,
        at_most(ENERGY.left - jumps, K_c),
    ),
)
def stability(steps: Proof, _: Formulas) -> None:
    steps.recall(discrete_solution, EVERY_STEP, *AT_EACH_STEP)
    steps.recall(phase_estimates, RATES, PHASE_NORM)
    steps.recall(potential_estimate, POTENTIAL_NORM)
    steps.recall(concentration_estimates, ENERGY, CONCENTRATION_NORM, DUAL_NORM)

    interpolants = steps.let(n.INTERPOLANTS)
    share = field("s", r"the share $(t - t_{k-1})/\tau$ of the step that has passed", within=UNIT)
    new = field("y^k", "any of $u^k$, $c^k$ and the components of their gradients")
    old = previous(new)
    line = share * new + (1 - share) * old
    linear = field(r"\hat y", equal_to=line)
    rate = field(r"\partial_t\hat y", "its derivative in $t$", equal_to=line.diff(share) / n.tau)
    derivative = steps.certify(
        "The derivative of the linear interpolant (4.2) is the difference quotient.",
        equals(n.tau * rate, new - old),
        unfold=[rate],
    )
    convex = steps.certify(
        "The square of the linear interpolant is at most the interpolant of the squares.",
        at_most(linear**2, share * new**2 + (1 - share) * old**2),
        squares={new - old: share * (1 - share)},
        unfold=[linear],
        supplied=True,
    )
    between_ends = steps.certify(
        "The linear interpolant lies between its values at the ends of the step.",
        at_most((linear - new) * (linear - old), 0),
        squares={new - old: share * (1 - share)},
        unfold=[linear],
        supplied=True,
    )

    rate_as_sum = equals(rate_in_Q, rates)
    u_lag_as_sum = equals(u_lag, n.tau**2 * rates)
    c_lag_as_sum = equals(_c_lag, n.tau * jumps)
    steps.argue(
        r"The time integral of a function that is constant on each step is $\tau$ times the sum of "
        "its $K$ values. So each norm is a maximum or a sum that Lemma 3.3, 3.6, 3.9 or 3.10 has "
        "bounded.",
        STABLE,
        rate_as_sum,
        u_lag_as_sum,
        c_lag_as_sum,
        using=[
            interpolants,
            EVERY_STEP,
            derivative,
            RATES,
            PHASE_NORM,
            POTENTIAL_NORM,
            ENERGY,
            CONCENTRATION_NORM,
            DUAL_NORM,
        ],
    )
    steps.argue(
        r"$y^-$ is $y^+$ one step late, and is $y_0$ on the first interval. There $u_0$ is in "
        "$H^1$, but $c_0$ is only in $L^2$.",
        OTHERS_STABLE,
        BETWEEN,
        using=[STABLE, EVERY_STEP, convex, between_ends, n.DATA],
        supplied=True,
    )
    steps.certify(
        "Insert the bound on the difference quotients of $u$.", RATE_IN_Q, [rate_as_sum, RATES]
    )
    steps.certify(
        "The same bound gives the distance between $u^+$ and $u^-$.",
        U_LAG,
        {u_lag_as_sum: 1, RATES: n.tau**2},
    )
    steps.certify(
        "The bound on the jumps of $c$ gives the distance between $c^+$ and $c^-$.",
        C_LAG,
        {c_lag_as_sum: 1, ENERGY: n.tau},
        supplied=True,
    )

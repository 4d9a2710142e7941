"""Lemma 4.1: the interpolants are bounded uniformly in τ."""

from typing import Any

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments import convergence, plans
from dendrite_verify.studies.instruments.jobs import Tables
from dendrite_verify.studies.instruments.ladders import listed
from dendrite_verify.studies.problems.suite_cases import smooth_space_time_case

from .lemma_3_6_phase_energy import PHASE_NORM, RATES, K_u, phase_estimates, phase_terms, rates
from .lemma_3_9_potential_energy import POTENTIAL_NORM, potential_estimate, potential_terms
from .lemma_3_10_concentration_energy import (
    CONCENTRATION_NORM,
    DUAL_NORM,
    ENERGY,
    K_c,
    concentration_estimates,
    concentration_terms,
    jumps,
)
from .prover.facts import Fact, at_most, equals
from .prover.obligations import UNIT
from .prover.proofs import Proof
from .prover.quantities import Region, integral, local
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof, weakened
from .shared.energy_checks import require_uniform
from .shared.energy_constants import Estimates, Sides, runs
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import SHORT
from .theorem_3_2_discrete_solution import AT_EACH_STEP, EVERY_STEP, discrete_solution


def _bochner_norms(estimates: Estimates) -> Sides:
    squares = phase_terms(estimates) | concentration_terms(estimates) | potential_terms(estimates)
    names = {
        "τΣ‖u‖₁²": "u⁺ in L²(H¹)",
        "τΣ‖d_τu‖²": "∂ₜû in L²(L²)",
        "max‖c‖²": "c⁺ in L∞(L²)",
        "τΣ‖c‖₁²": "c⁺ in L²(H¹)",
        "τΣ‖d_τc‖² in (H¹)′": "∂ₜĉ in L²((H¹)′)",
        "τΣ‖φ‖₁²": "φ⁺ in L²(H¹)",
    }
    run = estimates.run
    # Without lumping u may overshoot a little, and the lemma asks only for some bound.
    # As for c, the maximum over time includes u⁰, which u¹ approaches only as √τ.
    height = (
        run.ledger[["u_min", "u_max"]].abs().to_numpy().max(),
        1 if run.case.domain.lumped else 2,
    )
    norms = {
        name: (np.sqrt(squares[key][0]), np.sqrt(squares[key][1])) for key, name in names.items()
    }
    return {"u⁺ in L∞(L∞)": height} | norms


def _require_no_blow_up(finding: Finding, tables: Tables) -> None:
    """The bounds above grow with J(u⁰), so they alone would pass data that are not in H¹."""
    # A user's norm may only be climbing towards a layer that the meshes do not yet see.
    violated = False if tables["rungs"]["ours"].all() else None
    for labels, rows in convergence.series(
        finding.tables["terms"].drop(columns="bound C"), "τ", "value"
    ):
        norms = rows["value"].to_numpy()[-3:]
        # Across a jump the squared norm doubles with each halving. Half that order is a blow-up.
        blows_up = (norms[1:] > 2**0.25 * norms[:-1]).all()
        finding.require(
            f"no blow-up: {', '.join(labels.values())}",
            not blows_up or violated,
            witness=f"as τ and h are halved: {listed(rows['value'])}",
        )


@claim(
    "limit.stable",
    revision=2,
    paper="Lemma 4.1",
    statement=r"The Bochner norms of $u_\tau^+$, $\partial_t\hat u_\tau$, $c_\tau^+$, "
    r"$\partial_t\hat c_\tau$ and $\phi_\tau^+$ are bounded uniformly in $\tau$.",
    method=r"$\tau$ and $h$ are halved together. Each norm must stay below an explicit bound "
    "that is free of both, must not blow up, and on smooth data must settle.",
    hypotheses=IN_THE_LIMIT,
    rests_on=("concentration.energy", "step.unique"),
    evidence=plans.joint_ladders,
    control=Control(
        "u₀ has a jump, so is not in H¹",
        lambda _: plans.joint_ladder(
            {
                "control": smooth_space_time_case(
                    2, SHORT | {"initial.u": "0.5 + 0.4*sign(x - 1/3)"}
                )
            },
            3,
        ),
    ),
)
def stable(tables: Tables) -> Finding:
    finding, audited = Finding(), runs(tables["ledger"])
    require_uniform(finding, audited, _bochner_norms)
    _require_no_blow_up(finding, tables)
    steps = [run.tau for run in audited]
    finding.summary = f"7 norms bounded for τ from {max(steps):.2g} to {min(steps):.2g}"
    return finding


# Q = Ω × (0, T). At each time, u⁺ and u⁻ are uᵏ and uᵏ⁻¹, and ∂ₜû is d_τuᵏ.
Q = Region("space and time")
rate_in_Q = integral(r"\|\partial_t\hat u\|_Q^2", n.du**2, Q)
u_lag = integral(r"\|u^+ - u^-\|_Q^2", (n.u - n.u_old) ** 2, Q)
_c_lag = integral(r"\|c^+ - c^-\|_Q^2", (n.c - n.c_old) ** 2, Q)
RATE_IN_Q = at_most(rate_in_Q, K_u)
U_LAG, C_LAG = at_most(u_lag, n.tau**2 * K_u), at_most(_c_lag, n.tau * K_c)
STABLE = Fact(
    r"the norms (4.6) to (4.8) are bounded: $u^+$, $c^+$ and $\phi^+$ in $L^2(H^1)$, $c^+$ in "
    r"$L^\infty(L^2)$, $\partial_t\hat u$ in $L^2(Q)$ and $\partial_t\hat c$ in $L^2((H^1)')$"
)
OTHERS_STABLE = Fact(
    r"$u^-$ and $\hat u$ lie in $[0,1]$ and are bounded in $L^2(H^1)$; $c^-$ and $\hat c$ are "
    r"bounded in $L^\infty(L^2)$, and in $L^2(\tau,T;H^1)$"
)
BETWEEN = Fact(r"$\hat u$ lies between $u^-$ and $u^+$, and $\hat c$ between $c^-$ and $c^+$")


@proof(
    "lemma-4-1",
    paper="Lemma 4.1",
    statement=r"Under (3.6) the bounds (4.6) to (4.8) hold. Moreover, on "
    r"$Q = \Omega \times (0,T)$, $\|u^+ - u^-\|_Q \le C\tau$ and $\|c^+ - c^-\|_Q \le C\sqrt\tau$.",
    rests_on=(discrete_solution, phase_estimates, potential_estimate, concentration_estimates),
    assumes=n.STANDING,
    gives=(STABLE, OTHERS_STABLE, BETWEEN, RATE_IN_Q, U_LAG, C_LAG),
    control=weakened(
        "the jumps of c are dropped from Lemma 3.10, as in the printed proof",
        ENERGY,
        at_most(ENERGY.relation.lhs - jumps, K_c),
    ),
)
def stability(steps: Proof, _: Any) -> None:
    steps.recall(discrete_solution, EVERY_STEP, *AT_EACH_STEP)
    steps.recall(phase_estimates, RATES, PHASE_NORM)
    steps.recall(potential_estimate, POTENTIAL_NORM)
    steps.recall(concentration_estimates, ENERGY, CONCENTRATION_NORM, DUAL_NORM)
    share, new, old = local("s"), local("w^k"), local("w^{k-1}")
    within = Fact(r"$s = (t - t_{k-1})/\tau$ lies in $[0,1]$", box={share: UNIT})
    steps.let(within)
    linear, rate, line = (
        local(r"\hat w"),
        local(r"\partial_t\hat w"),
        share * new + (1 - share) * old,
    )
    meanings = {linear: line, rate: line.diff(share) / n.tau}
    derivative = steps.certify(
        "Let $w$ be $u$, $c$ or a component of a gradient, and differentiate (4.2).",
        equals(rate, (new - old) / n.tau),
        where=meanings,
    )
    convex = steps.certify(
        r"The linear interpolant is no larger than its ends.",
        at_most(linear**2, share * new**2 + (1 - share) * old**2),
        [within],
        {new - old: share * (1 - share)},
        meanings,
        supplied=True,
    )
    steps.certify(
        "And it lies between them.",
        between_ends := at_most((linear - new) * (linear - old), 0),
        [within],
        {new - old: share * (1 - share)},
        meanings,
        supplied=True,
    )
    sums = (
        equals(rate_in_Q, rates),
        equals(u_lag, n.tau**2 * rates),
        equals(_c_lag, n.tau * jumps),
    )
    steps.argue(
        r"A function that is constant on each interval has the time integral $\tau\Sigma$, at "
        "$k = K$. So each norm is a maximum or a sum that Section 3 has bounded.",
        STABLE,
        *sums,
        using=[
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
        r"$w^-$ is $w^+$ one step late, and is $w_0$ on the first interval. There $u_0$ is in "
        "$H^1$, but $c_0$ is only in $L^2$.",
        OTHERS_STABLE,
        BETWEEN,
        using=[STABLE, EVERY_STEP, convex, between_ends, n.DATA],
        supplied=True,
    )
    steps.certify("The rate.", RATE_IN_Q, [sums[0], RATES])
    steps.certify("The lag of $u$.", U_LAG, {sums[1]: 1, RATES: n.tau**2})
    steps.certify("The lag of $c$.", C_LAG, {sums[2]: 1, ENERGY: n.tau}, supplied=True)

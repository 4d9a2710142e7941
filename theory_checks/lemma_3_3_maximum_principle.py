"""Lemma 3.3, the maximum principle: u stays in [0, 1].

It is checked in three ways:

1. `splitting.signs` proves that each term of the reaction pushes u back towards [0, 1].
2. `phase.max-principle` looks at every node and every step of some runs.
3. `proof.lemma-3-3` checks the proof, step by step.

Each has a negative control: a false variant on which the same check must fail.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, both
from dendrite_verify.studies.analysis.plans import recorded_runs
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import Changes, noisy_case

from .prover import textbook
from .prover.certificates import certified, non_negative
from .prover.facts import Sentence, Within, at_most, equals
from .prover.integrals import inner, squared_norm
from .prover.obligations import NON_NEGATIVE, NON_POSITIVE, UNIT
from .prover.proofs import Proof
from .prover.quantities import field
from .prover.vectors import gradient, indicator
from .remark_2_2_cut_offs import RATE, cut_offs
from .remark_2_7_ellipticity import ELLIPTIC, elliptic
from .remark_3_1_splitting import SWAP, consistent
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof, weakened
from .shared.energy_runs import measured_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS, LUMPED
from .shared.step_checks import RANGE_TOLERANCE, STEPS_METHOD, hold_to_steps
from .shared.symbols import m, r, s

_AT_LEAST_ONE = (1, sp.oo)


@claim(
    "splitting.signs",
    paper="Lemma 3.3, (3.10)",
    statement=r"For $0 \le r \le 1$, each of $-g'(s)$, $m^-H_1(s,r)$ and $m^+H_2(s,r)$ is "
    r"$\ge 0$ where $s \le 0$, and $\le 0$ where $s \ge 1$.",
    method="Exact root isolation on each half-line, at both ends of the ranges of $r$ and $m$.",
    rests_on=("splitting.consistent",),
    control=SWAP,
)
def signs(formulas: Formulas) -> Finding:
    finding = Finding()
    # The excess of s over [0, 1] is negative below the interval and positive above it. So both
    # halves of the statement say that a term, times the excess, is at most 0.
    half_lines = [("s ≤ 0", NON_POSITIVE, "s", s), ("s ≥ 1", _AT_LEAST_ONE, "(s − 1)", s - 1)]
    # For each sign of m, only one term of the split reaction m⁻H₁ + m⁺H₂ is left.
    signs_of_m = [("m ≥ 0", NON_NEGATIVE, "m⁺H₂"), ("m ≤ 0", NON_POSITIVE, "m⁻H₁")]
    for side, range_of_s, factor, excess in half_lines:
        box = {s: range_of_s, r: UNIT}
        well = formulas.g_prime(s) * excess
        non_negative(finding, f"g′(s)·{factor} ≥ 0 for {side}", (well, box))
        for sign, range_of_m, term in signs_of_m:
            name = f"{term}·{factor} ≤ 0 for {side}, {sign}"
            reaction = -formulas.split_reaction(s, r, m) * excess
            non_negative(finding, name, (reaction, box | {m: range_of_m}))
    return certified(finding)


@dataclass(frozen=True)
class RangeRuns:
    """The runs whose range of u is reported.

    Attributes:
        claimed: Those that must keep u in [0, 1].
        unclaimed: Those that drop a hypothesis. They are only shown, for comparison.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> max_principle.check(RangeRuns(claimed=[example_run()])).summary
        'u stays in [0, 1], and is never clipped'
    """

    claimed: Sequence[RunNorms]
    unclaimed: Sequence[RunNorms] = ()


def _cases_without_a_hypothesis(scope: Scope) -> dict[str, Case]:
    """The noisy case without lumping, and then without a convex energy."""
    variants: dict[str, Changes] = {
        "consistent P1, δ = 0.05": {"domain.mass": "consistent", "model.delta": 0.05},
        "P2, δ = 0.05": {"domain.degree": 2, "model.delta": 0.05},
        "lumped P1, δ = 0.1": {"model.delta": 0.1},
    }
    cases = {}
    for dimension in scope.dimensions:
        for name, changes in variants.items():
            cases[f"noise {dimension}D, {name}"] = noisy_case(dimension, changes)
    return cases


def _plan_runs(scope: Scope) -> Plan[RangeRuns]:
    claimed = measured_runs(scope.runs())
    unclaimed = recorded_runs(_cases_without_a_hypothesis(scope))
    return both(claimed, unclaimed, RangeRuns)


def _plan_consistent_mass(_: Scope) -> Plan[RangeRuns]:
    case = noisy_case(2, {"domain.mass": "consistent"})
    return measured_runs({"control": case}).then(RangeRuns)


@claim(
    "phase.max-principle",
    paper="Lemma 3.3, (3.8)",
    statement=r"If $0 \le u^{k-1} \le 1$ then $0 \le u^k \le 1$.",
    method="The value of $u$ is read at every node and step, and is never clipped. The paper's "
    "proof has no mesh. It carries over to P1 with mass lumping, if each simplex has a path of "
    "axis-parallel edges through all its vertices, as ours do." + STEPS_METHOD,
    hypotheses=(*ASSUMPTIONS, LUMPED),
    rests_on=("splitting.signs", "anisotropy.elliptic", "instrument.norms"),
    evidence=_plan_runs,
    control=Control("the mass matrix is consistent", _plan_consistent_mass),
)
def max_principle(runs: RangeRuns) -> Finding:
    finding = Finding()
    for run in runs.claimed:
        excess = _excess(run).max()
        finding.at_most(f"excess over [0, 1]: {run.name}", excess, RANGE_TOLERANCE, _witness(run))
    hold_to_steps(finding, maximum_principle, runs.claimed)

    excess_after_start = max(_excess(run)[1:].max() for run in runs.claimed)
    if excess_after_start > 0:
        finding.summary = f"u leaves [0, 1] by {excess_after_start:.0e} at most"
    else:
        finding.summary = "u stays in [0, 1], and is never clipped"
    rows = [_table_row(run, claimed=True) for run in runs.claimed]
    rows += [_table_row(run, claimed=False) for run in runs.unclaimed]
    finding.tables["range"] = pd.DataFrame(rows)
    finding.notes.append(
        "The runs that are not claimed decide nothing. Each drops one hypothesis, on the data of "
        "the runs called noise, and shows how far u then leaves [0, 1]."
    )
    return finding


def _excess(run: RunNorms) -> np.ndarray:
    """How far u is outside [0, 1] at each k = 0, …, K. It is negative if u is strictly inside."""
    return np.maximum(-run.states.u_min, run.states.u_max - 1)


def _witness(run: RunNorms) -> str:
    """The value, the step and the node at which the excess is greatest."""
    step = np.argmax(_excess(run))
    lowest, highest = run.states.u_min[step], run.states.u_max[step]
    value = lowest if -lowest > highest - 1 else highest
    node = ", ".join(f"{x:.4g}" for x in run.extreme_points[step])
    return f"u = {value:.10g} at step {step}, node ({node})"


def _table_row(run: RunNorms, claimed: bool) -> dict[str, str | bool | float]:
    """The range of u over the computed steps. The data may touch 0 and 1, and are left out."""
    return {
        "run": run.name,
        "claimed": claimed,
        "min u": run.new.u_min.min(),
        "1 − max u": 1 - run.new.u_max.max(),
        "nodes": run.case.domain.unknowns,
        "steps": run.case.time.steps,
    }


# The parts of uᵏ outside [0, 1].
_BELOW = field("v_-", equal_to=sp.Min(n.u, 0))
_ABOVE = field("v_+", equal_to=sp.Max(n.u - 1, 0))


@proof(
    "lemma-3-3",
    paper="Lemma 3.3",
    statement=r"Let $0 \le \delta < 1/15$ and $0 \le u^{k-1} \le 1$. Every solution $u^k \in H^1$ "
    r"of the scheme's equation for $u$, (3.1a), has $0 \le u^k \le 1$, whatever $\tau$ is.",
    remarks=(
        "The lemma comes before Lemma 3.5 gives a solution. The argument is not circular, since "
        "it bounds any solution that there may be, and assumes no bound on $u^k$.",
        r"On a run that keeps $u$ in $[0,1]$ both truncations are 0. So steps 3 to 10 read "
        r"$0 \le 0$ or $0 = 0$ there, and their slack of 0 says no more than that.",
    ),
    rests_on=(elliptic, cut_offs, consistent),
    assumes=(n.BOX, n.WEAK_ANISOTROPY, n.OLD_IN_RANGE, n.PHASE),
    gives=(n.IN_RANGE,),
    control=weakened(
        "uᵏ⁻¹ may be as low as −1/10", n.OLD_IN_RANGE, Within(n.u_old, sp.Rational(-1, 10), 1)
    ),
)
def maximum_principle(steps: Proof, _: Formulas) -> None:
    steps.recall(elliptic, ELLIPTIC)
    steps.recall(cut_offs, RATE)
    reaction_in_L2 = steps.cite(
        textbook.SOBOLEV,
        "$u^k$ is in $L^6$, and $R$ is a cubic in it whose coefficients are bounded.",
        Sentence("$R \\in L^2$"),
        by=[n.BOX],
        using=[RATE, n.OLD_IN_RANGE],
    )
    truncations_in_H1 = steps.cite(
        textbook.STAMPACCHIA,
        "",
        Sentence(
            r"$v_\pm \in H^1$, with the gradient $\nabla u^k$ where $v_\pm \ne 0$, and else 0"
        ),
        by=[n.PHASE],
    )
    # The same four steps for each truncation v. Its gradient is ∇uᵏ times the indicator.
    vanishing = []
    for v, where_not_zero in ((_BELOW, indicator(n.u, 0)), (_ABOVE, indicator(0, n.u - 1))):
        rate = inner(n.du, v)
        flux = inner(n.F(n.grad_u), gradient(v))
        reaction = inner(n.R, v)
        tested = steps.test(
            f"Test with ${v}$.",
            n.PHASE,
            v,
            equals(rate + flux, reaction),
            [reaction_in_L2, truncations_in_H1],
        )
        left_side = steps.integrate(
            f"The left side controls ${v}$.",
            at_most(squared_norm(v), n.tau * (rate + flux)),
            {n.OLD_IN_RANGE: 1, ELLIPTIC.at({n.p: n.grad_u}): n.tau * where_not_zero},
            squares={n.grad_u: n.tau * n.c_A * where_not_zero},
            unfold=[v, n.du],
        )
        right_side = steps.integrate(
            "The reaction has the other sign, whatever $m$ is. This is what the splitting is for.",
            at_most(reaction, 0),
            [n.OLD_IN_RANGE],
            unfold=[v, n.R],
        )
        vanishes = steps.certify(
            "Combine these.",
            at_most(squared_norm(v), 0),
            {left_side: 1, tested: n.tau, right_side: n.tau},
        )
        vanishing.append(vanishes)
    steps.argue("Both truncations vanish almost everywhere.", n.IN_RANGE, using=vanishing)

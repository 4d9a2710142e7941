"""Lemma 3.5: the step for u has a unique solution."""

import math
from collections.abc import Callable

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.studies.analysis import far_apart_starts
from dendrite_verify.studies.analysis.far_apart_starts import Solutions
from dendrite_verify.studies.problems.suite_cases import smooth_case

from .lemma_2_5_convexity import (
    CONVEX_DENSITY,
    DIFFERENTIABLE,
    STRONGLY_MONOTONE,
    convexity,
    lowest,
)
from .lemma_3_3_maximum_principle import maximum_principle
from .prover import textbook
from .prover.certificates import between, equal
from .prover.facts import Sentence, WeakForm, Within, at_most, bounded, equals
from .prover.integrals import inner, integral, squared_norm
from .prover.obligations import NON_NEGATIVE, NON_POSITIVE, REAL, UNIT, Expression
from .prover.proofs import Proof
from .prover.quantities import H1, field
from .prover.vectors import gradient
from .remark_2_2_cut_offs import RATE, cut_offs
from .remark_2_7_ellipticity import ELLIPTIC, EULER, elliptic
from .remark_3_1_splitting import true_antiderivatives
from .runner.claims import Control, Withdrawn
from .shared import notation as n
from .shared.declarations import claim, erratum, proof, weakened
from .shared.energy_runs import WithRuns, with_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS
from .shared.step_checks import STEPS_METHOD, hold_to_steps, within_the_hypotheses
from .shared.symbols import m, r, s

# Two solves have found the same solution if they agree to this. The error of each is about 1e-11,
# divided by the modulus of convexity of I_k, which is at least 3/(4τ).
SAME_SOLUTION = 1e-9
# The relative round-off in a value of I_k.
_ROUND_OFF = 1e-12
# The case of the negative control.
_TWO_WELLS = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}


@claim(
    "phase.unique",
    revision=2,
    paper="Lemma 3.5",
    statement="The equation (3.1a) for $u^k$ has exactly one solution. It minimises the functional "
    r"$I_k(w) = \|w - u^{k-1}\|^2/2\tau + J(w) + \int (g(w) - m^-h_1 - m^+h_2)$.",
    method="Newton's method solves the first step from six starting guesses that lie far apart. "
    "The value of $I_k$ at the solution is compared with its values at those guesses and at "
    "perturbations of the solution. The “least rise” is the least amount by which they exceed it."
    + STEPS_METHOD,
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.max-principle", "anisotropy.monotone", "constitutive.bounds"),
    evidence=lambda scope: with_runs(far_apart_starts.plan(scope.runs()), scope),
    control=Control(
        "τ = 16, at which the functional has two wells",
        lambda _: far_apart_starts.plan({"control": smooth_case(2, 4, _TWO_WELLS)}).then(WithRuns),
    ),
)
def unique(measured: WithRuns[dict[str, Solutions]]) -> Finding:
    runs = measured.evidence
    finding = Finding(tables={"starts": _table_of_starts(runs)})
    distances = []
    for run, solutions in runs.items():
        _require_one_minimiser(finding, run, solutions)
        found = far_apart_starts.converged(solutions)
        distances += [solution.distance_from_first for solution in found.values()]
    hold_to_steps(finding, phase_step, within_the_hypotheses(measured.runs))
    spread = max(distances, default=math.nan)
    finding.summary = f"all starting guesses lead to the same minimiser, to within {spread:.0e}"
    return finding


def _require_one_minimiser(finding: Finding, run: str, solutions: Solutions) -> None:
    """Require all starts to lead to one solution, at which I_k is least."""
    found = far_apart_starts.converged(solutions)
    failed = [start for start in solutions if start not in found]
    # A solve that fails says nothing about the equation, so it leaves the claim undecided.
    finding.require(
        f"starts that converge: {run}",
        None if failed else True,
        len(found),
        f"= {len(solutions)}",
        f"Newton stalled from {', '.join(failed)}",
    )
    if not found:
        return
    farthest = max(found, key=lambda start: found[start].distance_from_first)
    finding.at_most(
        f"distance between solutions: {run}",
        found[farthest].distance_from_first,
        SAME_SOLUTION,
        f"from the start {farthest}",
    )
    size = max(abs(solution.functional) for solution in found.values())
    least_rise = min(solution.least_rise for solution in found.values())
    finding.at_least(f"least rise of I_k: {run}", least_rise, -_ROUND_OFF * max(1, size))


def _table_of_starts(runs: dict[str, Solutions]) -> pd.DataFrame:
    """A row for each run and start. Its numbers are NaN if Newton's method failed."""
    rows = []
    for run, solutions in runs.items():
        for start, solution in solutions.items():
            row: dict[str, object] = {"run": run, "start": start, "converged": solution is not None}
            if solution is not None:
                row["distance from the first"] = solution.distance_from_first
                row["excess over [0, 1]"] = solution.excess
                row["I_k"] = solution.functional
                row["least rise of I_k"] = solution.least_rise
            rows.append(row)
    # The columns are there even if every solve has failed.
    measured = ["distance from the first", "excess over [0, 1]", "I_k", "least rise of I_k"]
    return pd.DataFrame(rows, columns=["run", "start", "converged", *measured])


def _potential(
    formulas: Formulas, value: Expression, old: Expression, rate: Expression
) -> Expression:
    """W = g − m⁻h₁ − m⁺h₂ at uᵏ = value, uᵏ⁻¹ = old and m = rate, with the corrected (3.4)."""
    h1, h2 = (h.xreplace({s: value, r: old}) for h in true_antiderivatives(formulas))
    return formulas.g(value) - sp.Min(rate, 0) * h1 - sp.Max(rate, 0) * h2


UNIQUE_PHASE = Sentence("$u^k$ is the only solution")


@proof(
    "lemma-3-5",
    paper="Lemma 3.5",
    statement=r"Under the standing assumptions (3.6), let $0 \le u^{k-1} \le 1$, which follows "
    r"from $0 \le u_0 \le 1$ by Lemma 3.3. Then the equation (3.1a) has exactly one solution "
    r"$u^k \in H^1$.",
    remarks=(
        r"The paper has two constants: $C^*$ bounds $|R|/u^k$, and $C^\star$ is a Lipschitz "
        "constant of $R$. They change places at the end of this proof and in the next. No harm is "
        r"done, since (3.6) bounds $\tau$ by both. One value, $\frac12 + 30M$, serves for the two.",
    ),
    rests_on=(convexity, elliptic, cut_offs, maximum_principle),
    assumes=(n.BOX, n.WEAK_ANISOTROPY, n.SLOW_REACTION, n.OLD_IN_RANGE),
    gives=(n.PHASE, UNIQUE_PHASE),
    control=weakened("τ may reach 1/C*", n.SLOW_REACTION, Within(n.C_star, 0, 1 / n.tau)),
)
def phase_step(steps: Proof, _: Formulas) -> None:
    steps.recall(convexity, CONVEX_DENSITY, DIFFERENTIABLE, STRONGLY_MONOTONE)
    steps.recall(elliptic, ELLIPTIC, EULER)
    steps.recall(cut_offs, RATE)
    _minimiser(steps)
    steps.recall(maximum_principle, n.IN_RANGE)
    _uniqueness(steps)


_W = field(
    "W(w)",
    "that is, $g - m^-h_1 - m^+h_2$ with the corrected $h_1$ and $h_2$ of Remark 3.1",
    equal_to=lambda formulas: _potential(formulas, n.w, n.u_old, n.m),
)
_W_prime = field(
    "W'(w)",
    "its derivative",
    equal_to=lambda formulas: _potential(formulas, n.w, n.u_old, n.m).diff(n.w),
)
_R_at_w = field("R(w)", equal_to=lambda formulas: n.reaction(formulas, n.w))


def _minimiser(steps: Proof) -> None:
    """Existence, by the direct method."""
    w = n.w
    ranges = [RATE, n.OLD_IN_RANGE]
    derivative = steps.certify(
        "We will minimise $I_k$. The derivative of its part $W$ is minus the reaction.",
        equals(_W_prime, -_R_at_w),
        unfold=[_W_prime, _R_at_w],
    )
    bounded_below = steps.certify(
        "$W$ is bounded below for every real $w$.", at_most(-5 * n.M / 2, _W), ranges, unfold=[_W]
    )
    growth = steps.certify(
        "$W$ has no upper bound, though the paper states one in (3.22). But it grows slowly "
        "enough.",
        bounded(_W_prime, 4 * n.C_star * (1 + w**4)),
        ranges,
        unfold=[_W_prime, n.C_star],
        supplied=True,
    )
    functional = integral("I_k(w)", (w - n.u_old) ** 2 / (2 * n.tau) + n.j(n.grad_w) + _W)
    at_w = {n.p: n.grad_w}
    coercive = steps.integrate(
        r"$I_k$ is coercive, by Young's inequality on $2wu^{k-1}$.",
        at_most(
            n.c_A * n.grad_w2 / 2 + n.w2 / (4 * n.tau),
            functional + (1 / (2 * n.tau) + 5 * n.M / 2) * n.volume,
        ),
        {
            ELLIPTIC.at(at_w): sp.S.Half,
            EULER.at(at_w): sp.S.Half,
            bounded_below: 1,
            n.OLD_IN_RANGE: 1,
        },
        squares={w - 2 * n.u_old: 1 / (4 * n.tau)},
    )
    embedded = steps.cite(
        textbook.SOBOLEV, "", Sentence("$H^1$ embeds in $L^5$"), by=[n.BOX], supplied=True
    )
    differentiable = steps.cite(
        textbook.NEMYTSKII,
        "Take $q = 5$.",
        Sentence(r"$\int W(w)$ is finite and differentiable on $H^1$, with the derivative $-R(w)$"),
        by=[derivative, growth, embedded],
        supplied=True,
    )
    minimiser = steps.cite(
        textbook.DIRECT_METHOD,
        "",
        Sentence("$I_k$ has a minimiser $u^k \\in H^1$"),
        by=[derivative, bounded_below, CONVEX_DENSITY, coercive, differentiable],
    )
    steps.argue(
        "At a minimiser the derivative of $I_k$ vanishes.",
        n.PHASE,
        using=[minimiser, differentiable, DIFFERENTIABLE],
    )


def _uniqueness(steps: Proof) -> None:
    """Uniqueness, by testing the difference of two solutions' equations with their difference."""
    u_other = field(r"\tilde u", "any solution of (3.1a), a minimiser or not", space=H1)
    R_other = field(r"\tilde R", equal_to=lambda formulas: n.reaction(formulas, u_other))
    z = field("z", equal_to=n.u - u_other)
    flux_difference = n.F(n.grad_u) - n.F(gradient(u_other))
    in_range = Within(u_other, 0, 1)
    difference = WeakForm("the difference", z / n.tau - n.R + R_other, flux_difference)
    steps.argue(
        r"Lemma 3.3 applies to $\tilde u$ too. Subtract its equation from that of $u^k$.",
        in_range,
        difference,
        using=[n.PHASE, n.IN_RANGE],
    )
    z2 = squared_norm(z)
    flux = inner(flux_difference, gradient(z))
    reaction = inner(n.R - R_other, z)
    tested = steps.test("Test with $z$.", difference, z, equals(z2 / n.tau + flux, reaction))
    monotone = steps.integrate(
        "$F$ is monotone.",
        at_most(0, flux),
        [STRONGLY_MONOTONE.at({n.p: n.grad_u, n.q: gradient(u_other)})],
        squares={gradient(z): lowest},
        unfold=[z],
    )
    lipschitz = steps.integrate(
        "The reaction is Lipschitz on $[0,1]$, where both solutions lie.",
        at_most(reaction, n.C_star * z2),
        [RATE, n.OLD_IN_RANGE, n.IN_RANGE, in_range],
        unfold=[z, n.R, R_other, n.C_star],
    )
    # With τC* ≤ 1/4, the factor 1/τ − C* of ‖z‖² is at least 3/(4τ).
    weight = 4 * n.tau / 3
    z_vanishes = steps.certify(
        r"Absorb the right side, since $\tau C^* \le 1/4$.",
        at_most(z2, 0),
        {tested: weight, monotone: weight, lipschitz: weight, n.SLOW_REACTION: 1},
    )
    steps.argue(r"So $\tilde u = u^k$.", UNIQUE_PHASE, using=[z_vanishes])


@erratum(
    "bounded-potential",
    "Lemma 3.5, (3.22)",
    grade="step",
    printed=r"There are constants with $-\gamma_1 \le g(\xi) - m^-h_1 - m^+h_2 \le \gamma_2$, "
    r"because $g'$, $h'$ and $m$ are bounded, by (3.14). This is used for every real $\xi$, since "
    "$I_k$ is minimised over all of $H^1$.",
    correction="The bounds (3.14) on $g'$ and $h'$ hold only on $[0,1]$. On the whole line the "
    r"lower bound stays, with $\gamma_1 = 5M/2$, and the upper one becomes $2C^*(1 + \xi^4)$.",
    consequence="The direct method needs only the lower bound. The quartic growth is admissible, "
    r"since $H^1$ embeds in $L^6$ for $d \le 3$.",
    # The upper bound, up to a constant.
    printed_formula=sp.S.One,
    corrected_formula=1 + s**4,
    near_miss="the corrected upper bound has ξ⁴ in place of 1 + ξ⁴",
    near_miss_formula=s**4,
)
def bounded_potential(finding: Finding, formulas: Formulas, growth: Expression) -> None:
    limit = sp.limit(formulas.g(s) / growth, s, sp.oo)
    witness = (
        "with m = 0 the function is g, which has no upper bound: "
        f"g(1000) = {formulas.g(sp.S(1000))}"
    )
    finding.require("some constant bounds it for m = 0", bool(limit.is_finite), witness=witness)
    W = _potential(formulas, s, r, m)
    pieces = []
    # Each sign of m is taken apart, with the least M that it admits: M = |m|.
    for rates, M in ((NON_NEGATIVE, m), (NON_POSITIVE, -m)):
        upper_bound = 2 * bounds.reaction_slope(M) * growth
        pieces.append((-5 * M / 2, W, upper_bound, {s: REAL, r: UNIT, m: rates}))
    between(finding, "both bounds, on the whole line", *pieces)


@erratum(
    "swapped-splitting",
    "Lemma 3.5, (3.25)",
    grade="misprint",
    printed="The difference between the equations (3.1a) for two solutions $w_1$ and $w_2$ has the "
    "terms $m^+(H_1(w_1) - H_1(w_2))$ and $m^-(H_2(w_1) - H_2(w_2))$.",
    correction=r"$m^-$ goes with $H_1$ and $m^+$ with $H_2$, as in (3.1a).",
    consequence="None. Both $H_1$ and $H_2$ are Lipschitz on $[0,1]$.",
    # The factors of H₁ and of H₂, as functions of (m, 0): m⁺ is Max and m⁻ is Min.
    printed_formula=(sp.Max, sp.Min),
    corrected_formula=(sp.Min, sp.Max),
    near_miss="the correction takes m⁻ to be −min(m, 0), with the other usual sign",
    near_miss_formula=(lambda *values: -sp.Min(*values), sp.Max),
)
def swapped_splitting(
    finding: Finding, formulas: Formulas, factors: tuple[Callable[..., Expression], ...]
) -> None:
    of_H1, of_H2 = factors
    stated = of_H1(m, 0) * formulas.H1(s, r) + of_H2(m, 0) * formulas.H2(s, r)
    true = formulas.split_reaction(s, r, m)

    def difference_of_two_constants(reaction: Expression) -> Expression:
        in_s = reaction.subs({r: 0, m: 1})
        return in_s.subs(s, sp.S.Half) - in_s.subs(s, 0)

    given = difference_of_two_constants(stated)
    right = difference_of_two_constants(true)
    witness = (
        f"for w₁ = 1/2, w₂ = 0, uᵏ⁻¹ = 0 and m = 1 the printed terms give {given}, and the "
        f"scheme gives {right}"
    )
    finding.require("it is right for two constants", given == right, witness=witness)
    equal(finding, "it is the scheme's reaction", stated, true)


previous_step = Withdrawn(
    id="erratum.previous-step",
    paper="Lemma 3.5",
    statement=r"We objected that the lemma claims a unique $u^k$ for any $u^{k-1} \in L^2$.",
    reason="But the lemma makes the standing assumptions (3.6), so 0 ≤ uᵏ⁻¹ ≤ 1 by Lemma 3.3. Our "
    "paraphrase dropped that, and our witness had uᵏ⁻¹ = −1/2.",
)

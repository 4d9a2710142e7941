"""Lemma 4.3: the nonlinear terms converge strongly."""

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.studies import limit
from dendrite_verify.studies.analysis.plans import SpaceTimeResults
from dendrite_verify.studies.analysis.serial_run import Perturbation

from .lemma_3_6_phase_energy import K_u
from .lemma_4_1_stability import U_LAG, stability, u_lag
from .lemma_4_2_compactness import STRONGLY, compactness
from .prover import textbook
from .prover.certificates import equal
from .prover.facts import Sentence, Within, at_most, bounded
from .prover.integrals import integral
from .prover.obligations import Expression
from .prover.proofs import Proof
from .prover.quantities import field
from .remark_2_2_cut_offs import CONTINUOUS, RATE, cut_offs
from .shared import notation as n
from .shared.declarations import claim, erratum, proof, weakened
from .shared.energy_runs import Runs, refined_runs
from .shared.formulas import Formulas
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import FINER_RUN, SHORT, limit_control
from .shared.step_checks import STEPS_METHOD, hold_to_steps, within_the_hypotheses
from .shared.symbols import r, s
from .theorem_3_2_discrete_solution import AT_EACH_STEP, discrete_solution


@claim(
    "limit.nonlinear",
    revision=2,
    paper="Lemma 4.3",
    statement="Each of the seven nonlinear terms (4.10a) to (4.10g) converges strongly in "
    "$L^2(L^p)$ to the same expression in $u$ and $c$. The remainder $m^+(u^+ - 1)u^+(u^- - u^+)$ "
    "of the splitting, (4.10h), tends to 0.",
    method=FINER_RUN
    + "Each term is compared in $L^2(L^4)$ with its limit, which is evaluated on the finer run "
    "with $u$ and $c$ at one and the same time. The remainder is measured in $L^2(L^2)$."
    + STEPS_METHOD,
    hypotheses=IN_THE_LIMIT,
    rests_on=("limit.compact", "splitting.consistent"),
    evidence=refined_runs,
    control=limit_control(
        "a source that changes sign at every step lets u converge only weakly",
        SHORT,
        Perturbation(oscillating_source_in="u"),
    ),
)
def nonlinear(results: SpaceTimeResults) -> Finding:
    finding = limit.differences_vanish(results, lambda level: level.nonlinear_terms)
    runs = Runs(sequences=results.runs_by_sequence()).all
    hold_to_steps(finding, strong_convergence, within_the_hypotheses(runs))
    return finding


POINTWISE = Sentence(
    r"$\sigma'(u^+)$ and the nonlinear terms (4.10a) to (4.10g) converge almost everywhere to the "
    "same expressions in $u$ and $c$"
)
UNIFORM = Sentence(r"they are bounded independently of $\tau$")
NONLINEAR = Sentence(
    "the nonlinear terms (4.10a) to (4.10g) converge in $L^2(L^p)$ for every finite $p$"
)
# The last term, (4.10h), is B(u⁻ − u⁺). LAGGING bounds its squared norm.
_B = field("B", equal_to=sp.Max(n.m, 0) * (n.u - 1) * n.u)
_last_term = integral(r"\|B(u^- - u^+)\|_Q^2", (_B * (n.u_old - n.u)) ** 2, in_time=True)
LAGGING = at_most(_last_term, n.M**2 * n.tau**2 * K_u / 16)


@proof(
    "lemma-4-3",
    paper="Lemma 4.3",
    statement=n.FOR_ANY_LIFT + "along a subsequence, the nonlinear terms "
    r"$g'(u^+)$, $u^-u^+(u^+-1)^2$, $D(u^+)$, $\sigma(u^+)$, $m(c^-)$, $D_1(u^+,c^-)$ and "
    r"$30\,m(c^-)u^-u^+(u^+-1)^2$ converge to the same expressions in $u$ and $c$. They do so in "
    "$L^2(L^p)$ for every finite $p$, which gives (4.10a) to (4.10g). The remainder "
    "$m^+(u^+ - 1)u^+(u^- - u^+)$ of the splitting, (4.10h), tends to 0 in $L^2(Q)$.",
    rests_on=(cut_offs, discrete_solution, stability, compactness),
    assumes=n.STANDING,
    gives=(POINTWISE, UNIFORM, NONLINEAR, LAGGING),
    control=weakened("u⁺ may be as large as 3/2", n.IN_RANGE, Within(n.u, 0, sp.Rational(3, 2))),
)
def strong_convergence(steps: Proof, _: Formulas) -> None:
    steps.recall(cut_offs, RATE, CONTINUOUS)
    steps.recall(discrete_solution, *AT_EACH_STEP)
    steps.recall(stability, U_LAG)
    steps.recall(compactness, STRONGLY)
    steps.let(n.INTERPOLANTS)
    almost_everywhere = steps.cite(
        textbook.RIESZ_FISCHER,
        "Pass to a further subsequence.",
        Sentence(r"$u^\pm \to u$ and $c^- \to c$ almost everywhere"),
        by=[STRONGLY],
    )
    steps.argue(
        r"Each term is a polynomial in $u^\pm \in [0,1]$ and in a cut-off of $c^-$.",
        POINTWISE,
        UNIFORM,
        using=[almost_everywhere, CONTINUOUS, n.IN_RANGE, n.OLD_IN_RANGE],
    )
    steps.cite(
        textbook.DOMINATED,
        r"They converge in every $L^q(Q)$. This needs $c^- \to c$ only in $L^2(Q)$, and not in "
        "$L^2(L^p)$ as the paper's (4.9i) has it.",
        NONLINEAR,
        by=[POINTWISE, UNIFORM],
        supplied=True,
    )
    bounded_factor = steps.certify(
        "The remainder is $B(u^- - u^+)$, and its factor $B$ is bounded.",
        bounded(_B, n.M / 4),
        [RATE, n.IN_RANGE],
        unfold=[_B],
    )
    integrated = steps.integrate(
        "Integrate over $Q$.",
        at_most(_last_term, n.M**2 * u_lag / 16),
        {bounded_factor: (n.u - n.u_old) ** 2},
    )
    steps.certify(
        "Insert the bound on $u^+ - u^-$, as in (4.12). So the remainder tends to 0.",
        LAGGING,
        {integrated: 1, U_LAG: n.M**2 / 16},
    )


@erratum(
    "interpolant-sign",
    "Lemma 4.3, (4.12)",
    grade="misprint",
    printed="By the definition (4.2) of the linear interpolant, "
    r"$\tau\,\partial_t\hat u_\tau = u_\tau^- - u_\tau^+$.",
    correction=r"$\tau\,\partial_t\hat u_\tau = u_\tau^+ - u_\tau^-$.",
    consequence="None. Only its norm is used.",
    # s stands for u⁺ and r for u⁻.
    printed_formula=r - s,
    corrected_formula=s - r,
    near_miss="the corrected right side has 9/10 of u⁻",
    near_miss_formula=s - 9 * r / 10,
)
def interpolant_sign(finding: Finding, _: Formulas, stated: Expression) -> None:
    t, tau = sp.symbols("t τ", positive=True)
    change = tau * sp.interpolate([(0, r), (tau, s)], t).diff(t)
    rising = {r: 0, s: 1}
    left = change.subs(rising)
    right = stated.subs(rising)
    witness = f"for u⁻ = 0 and u⁺ = 1 the printed identity reads {left} = {right}"
    finding.require("it is right for a rising u", left == right, witness=witness)
    equal(finding, "it is the slope of the line through u⁻ and u⁺", change, stated)

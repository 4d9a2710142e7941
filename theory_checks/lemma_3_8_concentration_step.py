"""Lemma 3.8: the step for c has a unique solution."""

from collections.abc import Callable

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis import step_spectra
from dendrite_verify.studies.analysis.step_spectra import StepSpectra

from .lemma_3_6_phase_energy import ONE_STEP, K_u, phase_estimates
from .lemma_3_7_potential_step import FIELD, K_1, ONE_STEP_GRADIENT, potential_step
from .prover import textbook
from .prover.certificates import between
from .prover.facts import Fact, Sentence, at_most
from .prover.integrals import integral
from .prover.obligations import NON_NEGATIVE, Expression
from .prover.proofs import Proof
from .prover.quantities import positive_constant
from .prover.vectors import Dot
from .remark_3_4_bounds import DIFFUSIVE, DIFFUSIVITY, MOBILITY, useful_inequalities
from .shared import notation as n
from .shared.declarations import claim, erratum, proof, weakened
from .shared.energy_runs import WithRuns, with_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ANALYSED, FIXED_MESH
from .shared.spectra import (
    BY_EIGENVALUES,
    require_spectrum,
    summary_of,
    table_row,
    weak_coefficient,
)
from .shared.step_checks import STEPS_METHOD, hold_to_steps, within_the_hypotheses
from .shared.symbols import x


@claim(
    "concentration.well-posed",
    revision=2,
    paper="Lemma 3.8, (3.45), (3.46)",
    statement=r"The form $b_2(v,w) = (D\nabla v, \nabla w) + (v,w)/\tau$ has "
    r"$\min(D_{\min}, 1/\tau)\|v\|_1^2 \le b_2(v,v)$ and "
    r"$|b_2(v,w)| \le \max(D_{\max}, 1/\tau)\|v\|_1\|w\|_1$.",
    method=BY_EIGENVALUES + STEPS_METHOD,
    hypotheses=(ANALYSED, FIXED_MESH),
    rests_on=("constitutive.bounds", "instrument.norms"),
    evidence=lambda scope: with_runs(step_spectra.plan(scope.runs()), scope),
    control=weak_coefficient("D_metal", "D"),
)
def well_posed(measured: WithRuns[dict[str, StepSpectra]]) -> Finding:
    runs = measured.evidence
    finding = Finding(summary_of([spectra.concentration for spectra in runs.values()]))
    rows = []
    for run, spectra in runs.items():
        model = spectra.units.model
        constants = model.D_metal, model.D_electrolyte, 1 / spectra.case.time.step
        require_spectrum(finding, run, spectra.concentration, min(constants), max(constants))
        rows.append(table_row(run, "b₂", spectra.concentration))
    hold_to_steps(finding, concentration_step, within_the_hypotheses(measured.runs))
    finding.tables["spectra"] = pd.DataFrame(rows)
    return finding


# Lax–Milgram needs only some constants. These are within a factor of 2 of the best ones,
# min(D_min, 1/τ) and max(D_max, 1/τ), and have no cases to tell apart.
_alpha = positive_constant(
    r"\alpha", "a constant of coercivity", equal_to=n.D_min / (1 + n.tau * n.D_min)
)
_omega = positive_constant(r"\omega", "a constant of continuity", equal_to=n.D_max + 1 / n.tau)
_ALPHA_BELOW_RATE = at_most(_alpha, 1 / n.tau)
UNIQUE_CONCENTRATION = Sentence("$c^k$ is the only solution")


@proof(
    "lemma-3-8",
    revision=2,
    paper="Lemma 3.8",
    statement=r"Under the standing assumptions (3.6), if $c^{k-1} \in L^2$ then the equation "
    r"(3.1c) has exactly one solution $c^k \in H^1$. This holds for any $E_{\mathrm{lift}}$ in the "
    r"field $E^k = \nabla\phi^k + E_{\mathrm{lift}} e_1$.",
    rests_on=(useful_inequalities, phase_estimates, potential_step),
    assumes=(*n.AFTER_POTENTIAL, n.OLD_IN_L2),
    gives=(n.CONCENTRATION, UNIQUE_CONCENTRATION),
    control=weakened("the constant of coercivity may exceed 1/τ, as printed", _ALPHA_BELOW_RATE),
)
def concentration_step(steps: Proof, _: Formulas) -> None:
    steps.recall(useful_inequalities, DIFFUSIVE, DIFFUSIVITY, MOBILITY)
    steps.recall(phase_estimates, ONE_STEP)
    steps.recall(potential_step, FIELD, ONE_STEP_GRADIENT)
    hilbert = steps.let("the space is $H^1$")

    alpha_below_D = steps.certify(
        r"$\alpha$ is below the least diffusivity.", at_most(_alpha, n.D_min), unfold=[_alpha]
    )
    steps.certify(r"It is below $1/\tau$ too.", _ALPHA_BELOW_RATE, unfold=[_alpha], supplied=True)
    v, w = n.v, n.w
    # |∇v|² and |∇w|² at a point.
    dv2 = Dot(n.grad_v, n.grad_v)
    dw2 = Dot(n.grad_w, n.grad_w)
    coercive = steps.integrate(
        "So the form $b_2$ is coercive.",
        at_most(_alpha * (n.v2 + n.grad_v2), integral("b_2(v,v)", n.D * dv2 + v**2 / n.tau)),
        {DIFFUSIVE: dv2, alpha_below_D: dv2, _ALPHA_BELOW_RATE: v**2},
    )
    form = integral("b_2(v,w)", n.D * Dot(n.grad_v, n.grad_w) + v * w / n.tau)
    continuous = steps.integrate(
        "$b_2$ is bounded.",
        at_most(2 * form, _omega * (n.v2 + n.grad_v2 + n.w2 + n.grad_w2)),
        {DIFFUSIVITY: dw2 / n.D_max},
        squares={v - w: 1 / n.tau, n.D_max * n.grad_v - n.D * n.grad_w: 1 / n.D_max},
        unfold=[_omega],
    )
    bounded_load = _bound_the_load(steps)
    steps.cite(
        textbook.LAX_MILGRAM,
        "",
        n.CONCENTRATION,
        UNIQUE_CONCENTRATION,
        by=[hilbert, continuous, coercive, bounded_load],
    )


def _bound_the_load(steps: Proof) -> Fact:
    """The right side of (3.44) is a bounded functional on H¹."""
    data = steps.certify(
        r"The data of the step are in $L^2$, as in (3.47).",
        at_most(
            n.tau * (n.du2 + n.D_max**2 * n.E2),
            K_u + n.D_max**2 * (K_1 + n.tau * n.lift_drift**2 * n.volume),
        ),
        {ONE_STEP: 1, FIELD: n.tau * n.D_max**2, ONE_STEP_GRADIENT: n.D_max**2},
    )
    load = integral(r"\ell(v)", (n.c_old / n.tau - n.du) * n.v - n.D1 * Dot(n.E, n.grad_v))
    return steps.integrate(
        r"The equation is $b_2(c^k,v) = \ell(v)$, as in (3.44). Young's inequality on each term "
        r"bounds $\ell$.",
        at_most(2 * load, n.c2_old / n.tau**2 + n.du2 + n.D_max**2 * n.E2 + 2 * n.v2 + n.grad_v2),
        # The weight 0 lists a fact that the algebra does not need: it makes the bound finite.
        {MOBILITY: Dot(n.E, n.E), data: 0, n.OLD_IN_L2: 1},
        squares={n.c_old / n.tau - n.v: 1, n.du + n.v: 1, n.D1 * n.E + n.grad_v: 1},
    )


# From D_min, D_max and the rate 1/τ, this gives the constants of coercivity and of continuity.
_Constants = Callable[[Expression, Expression, Expression], tuple[Expression, Expression]]


@erratum(
    "concentration-constants",
    "Lemma 3.8, (3.45), (3.46)",
    grade="step",
    printed=r"Under the standing assumptions (3.6), $b_2(w,w) \ge D_{\min}\|w\|_1^2$ and "
    r"$|b_2(w,v)| \le \frac1\tau\|w\|_1\|v\|_1$.",
    correction=r"The constants are $\min(D_{\min}, 1/\tau)$ and $\max(D_{\max}, 1/\tau)$. The "
    r"printed ones hold once $\tau D_{\max} \le 1$, which (3.6) does not ask.",
    consequence="None: any positive constants will do.",
    printed_formula=lambda D_min, D_max, rate: (D_min, rate),
    corrected_formula=lambda D_min, D_max, rate: (sp.Min(D_min, rate), sp.Max(D_max, rate)),
    near_miss="the corrected constant of continuity has the least value of D in place of the "
    "greatest",
    near_miss_formula=lambda D_min, D_max, rate: (sp.Min(D_min, rate), sp.Max(D_min, rate)),
)
def concentration_constants(finding: Finding, formulas: Formulas, constants: _Constants) -> None:
    _try_a_fast_diffusion(finding, formulas, constants)
    _certify_for_all_coefficients(finding, constants)


def _try_a_fast_diffusion(finding: Finding, formulas: Formulas, constants: _Constants) -> None:
    D = 100
    tau = sp.Rational(1, 64)
    w = x
    w2 = sp.integrate(w**2, (x, 0, 1))
    grad_w2 = sp.integrate(w.diff(x) ** 2, (x, 0, 1))
    quotient = (D * grad_w2 + w2 / tau) / (w2 + grad_w2)
    low, high = constants(D, D + 1, 1 / tau)
    step_is_admitted = tau < formulas.paper_step(sp.S.Half)
    finding.require(
        "they hold for a fast diffusion, at a step that (3.6) admits",
        low <= quotient <= high or not step_is_admitted,
        witness=f"for D = D_min = 100, τ = 1/64, M = 1/2 and w = x, b₂(w,w)/‖w‖₁² = {quotient}: "
        "below D_min, above 1/τ",
    )


def _certify_for_all_coefficients(finding: Finding, constants: _Constants) -> None:
    # w2 and grad_w2 stand for ‖w‖² and ‖∇w‖².
    a, b, c, w2, grad_w2 = sp.symbols("a b c size slope", nonnegative=True)
    box = dict.fromkeys((a, b, c, w2, grad_w2), NON_NEGATIVE)
    # These are any three numbers in increasing order. The rate 1/τ may be each of them in turn, and
    # the other two are then D_min and D_max.
    increasing = [a, a + b, a + b + c]
    pieces = []
    for rate in increasing:
        D_min, D_max = (value for value in increasing if value != rate)
        low, high = constants(D_min, D_max, rate)
        # b₂ is linear in D, so its two extreme values stand for all.
        for D in (D_min, D_max):
            form = D * grad_w2 + rate * w2
            pieces.append((low * (w2 + grad_w2), form, high * (w2 + grad_w2), box))
    between(finding, "they bound b₂(w,w)/‖w‖₁²", *pieces)

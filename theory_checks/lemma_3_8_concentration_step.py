"""Lemma 3.8: the step for c has a unique solution."""

import itertools
from typing import Any

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.analysis import step_spectra
from dendrite_verify.studies.analysis.step_spectra import StepSpectra

from .lemma_3_6_phase_energy import ONE_STEP, K_u, phase_estimates
from .lemma_3_7_potential_step import FIELD, K_1, ONE_FIELD, potential_step
from .prover import textbook
from .prover.certificates import between
from .prover.facts import Fact, at_most
from .prover.obligations import NON_NEGATIVE
from .prover.proofs import Proof
from .prover.quantities import integral, positive_constant
from .remark_3_4_bounds import DIFFUSIVE, DIFFUSIVITY, MOBILITY, useful_inequalities
from .shared import notation as n
from .shared.declarations import claim, erratum, proof, weakened
from .shared.hypotheses import ANALYSED, FIXED_MESH
from .shared.spectra import (
    BY_EIGENVALUES,
    require_spectrum,
    summary_of,
    table_row,
    weak_coefficient,
)
from .shared.symbols import x


@claim(
    "concentration.well-posed",
    revision=2,
    paper="Lemma 3.8, (3.45), (3.46)",
    statement=r"$\min(D_{\min}, 1/\tau)\|v\|_1^2 \le b_2(v,v)$ and "
    r"$|b_2(v,w)| \le \max(D_{\max}, 1/\tau)\|v\|_1\|w\|_1$.",
    method=BY_EIGENVALUES,
    hypotheses=(ANALYSED, FIXED_MESH),
    rests_on=("constitutive.bounds", "instrument.norms"),
    evidence=lambda scope: step_spectra.plan(scope.runs()),
    control=weak_coefficient("D_metal", "D"),
)
def well_posed(runs: dict[str, StepSpectra]) -> Finding:
    finding = Finding(summary_of([spectra.concentration for spectra in runs.values()]))
    rows = []
    for run, spectra in runs.items():
        model = spectra.units.model
        constants = model.D_metal, model.D_electrolyte, 1 / spectra.case.time.step
        require_spectrum(finding, run, spectra.concentration, min(constants), max(constants))
        rows.append(table_row(run, "b₂", spectra.concentration))
    finding.tables["spectra"] = pd.DataFrame(rows)
    return finding


_low, _high = positive_constant(r"\alpha"), positive_constant(r"\omega")
_BELOW_RATE = at_most(_low, 1 / n.tau)
UNIQUE_CONCENTRATION = Fact("$c^k$ is the only solution")


@proof(
    "lemma-3-8",
    paper="Lemma 3.8",
    statement=r"Under (3.6), if $c^{k-1} \in L^2$ then (3.1c) has exactly one solution "
    r"$c^k \in H^1$. This holds for any $b$ in the field $E^k = \nabla\phi^k + b e_1$.",
    rests_on=(useful_inequalities, phase_estimates, potential_step),
    assumes=(*n.AFTER_POTENTIAL, n.OLD_IN_L2),
    gives=(n.CONCENTRATION, UNIQUE_CONCENTRATION),
    control=weakened("the constant of coercivity may exceed 1/τ, as printed", _BELOW_RATE),
)
def concentration_step(steps: Proof, _: Any) -> None:
    steps.recall(useful_inequalities, DIFFUSIVE, DIFFUSIVITY, MOBILITY)
    steps.recall(phase_estimates, ONE_STEP)
    steps.recall(potential_step, FIELD, ONE_FIELD)
    below, above = at_most(_low, n.D_min), (at_most(n.D_max, _high), at_most(1 / n.tau, _high))
    hilbert = Fact("the space is $H^1$")
    steps.let(below, _BELOW_RATE, *above, hilbert)
    v, w, slope_v, slope_w = n.v, n.w, dot(n.grad_v, n.grad_v), dot(n.grad_w, n.grad_w)
    coercive = steps.integrate(
        r"$b_2$ is coercive, with $\alpha = \min(D_{\min}, 1/\tau)$.",
        at_most(_low * (n.v2 + n.grad_v2), integral("b_2(v,v)", n.D * slope_v + v**2 / n.tau)),
        {DIFFUSIVE: slope_v, below: slope_v, _BELOW_RATE: v**2},
    )
    form = integral("b_2(v,w)", n.D * dot(n.grad_v, n.grad_w) + v * w / n.tau)
    pairs = zip(n.grad_v, n.grad_w, strict=True)
    continuous = steps.integrate(
        r"$b_2$ is bounded, with $\omega = \max(D_{\max}, 1/\tau)$.",
        at_most(2 * form, _high * (n.v2 + n.grad_v2 + n.w2 + n.grad_w2)),
        {DIFFUSIVITY: slope_w / n.D_max, above[0]: slope_v + slope_w, above[1]: v**2 + w**2},
        {v - w: 1 / n.tau} | {n.D_max * one - n.D * other: 1 / n.D_max for one, other in pairs},
    )
    data = steps.certify(
        r"The data of the step are in $L^2$, as in (3.47).",
        at_most(
            n.tau * (n.du2 + n.D_max**2 * n.E2),
            K_u + n.D_max**2 * (K_1 + n.tau * n.lift_drift**2 * n.volume),
        ),
        {ONE_STEP: 1, FIELD: n.tau * n.D_max**2, ONE_FIELD: n.D_max**2},
    )
    old = n.c_old / n.tau
    load = integral(r"\ell(v)", (old - n.du) * v - n.D1 * dot(n.E, n.grad_v))
    functional = steps.integrate(
        r"So the right side $\ell$ of (3.44) is bounded, by Young's inequality on each term.",
        at_most(2 * load, n.c2_old / n.tau**2 + n.du2 + n.D_max**2 * n.E2 + 2 * n.v2 + n.grad_v2),
        {MOBILITY: dot(n.E, n.E), data: 0, n.OLD_IN_L2: 1},
        {old - v: 1, n.du + v: 1} | {n.D1 * e + g: 1 for e, g in zip(n.E, n.grad_v, strict=True)},
    )
    steps.cite(
        textbook.LAX_MILGRAM,
        "",
        n.CONCENTRATION,
        UNIQUE_CONCENTRATION,
        by=[hilbert, continuous, coercive, functional],
    )


@erratum(
    "concentration-constants",
    "Lemma 3.8, (3.45), (3.46)",
    grade="step",
    printed=r"Under (3.6), $b_2(w,w) \ge D_{\min}\|w\|_1^2$ and "
    r"$|b_2(w,v)| \le \frac1\tau\|w\|_1\|v\|_1$.",
    correction=r"The constants are $\min(D_{\min}, 1/\tau)$ and $\max(D_{\max}, 1/\tau)$. The "
    r"printed ones hold once $\tau D_{\max} \le 1$, which (3.6) does not ask.",
    consequence="None: any positive constants will do.",
    printed_formula=lambda D_min, D_max, rate: (D_min, rate),
    corrected_formula=lambda D_min, D_max, rate: (sp.Min(D_min, rate), sp.Max(D_max, rate)),
)
def concentration_constants(finding: Finding, f: Any, constants: Any) -> None:
    D, tau, w = 100, sp.Rational(1, 64), x
    size, slope = (sp.integrate(part**2, (x, 0, 1)) for part in (w, w.diff(x)))
    quotient, (low, high) = (D * slope + size / tau) / (size + slope), constants(D, D + 1, 1 / tau)
    finding.require(
        "they hold for a fast diffusion, at a step that (3.6) admits",
        low <= quotient <= high or not tau < f.paper_step(sp.S.Half),
        witness=f"for D = D_min = 100, τ = 1/64, M = 1/2 and w = x, b₂(w,w)/‖w‖₁² = {quotient}: "
        "below D_min, above 1/τ",
    )
    *gaps, size, slope = symbols = sp.symbols("a b c size slope", nonnegative=True)
    box, levels, pieces = dict.fromkeys(symbols, NON_NEGATIVE), list(itertools.accumulate(gaps)), []
    # 1/τ may lie below, between or above the values of D.
    for rate in levels:
        extremes = [level for level in levels if level != rate]
        low, high = (bound * (size + slope) for bound in constants(*extremes, rate))
        pieces += [(low, D * slope + rate * size, high, box) for D in extremes]
    between(finding, "they bound b₂(w,w)/‖w‖₁²", *pieces)

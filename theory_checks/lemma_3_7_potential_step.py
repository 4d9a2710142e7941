"""Lemma 3.7: the step for φ has a unique solution."""

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis import step_spectra
from dendrite_verify.studies.analysis.step_spectra import StepSpectra

from .lemma_3_6_phase_energy import ONE_STEP, K_u, phase_estimates
from .prover import textbook
from .prover.facts import Fact, Sentence, at_most, equals
from .prover.integrals import inner, squared_norm
from .prover.obligations import NON_NEGATIVE, Expression
from .prover.proofs import Proof
from .prover.quantities import constant
from .prover.vectors import E_1, Dot
from .remark_3_4_bounds import CONDUCTIVE, CONDUCTIVITY, SIGMA_SLOPE, useful_inequalities
from .shared import by_parts
from .shared import notation as n
from .shared.by_parts import chi, coefficient_at_u, phi, t, u, x
from .shared.declarations import claim, erratum, proof, weakened
from .shared.energy_runs import WithRuns, with_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ANALYSED, FIXED_MESH
from .shared.run_quantities import friedrichs
from .shared.spectra import (
    BY_EIGENVALUES,
    EIGENVALUE_TOLERANCE,
    require_spectrum,
    summary_of,
    table_row,
    weak_coefficient,
)
from .shared.step_checks import STEPS_METHOD, hold_to_steps, within_the_hypotheses


@claim(
    "potential.well-posed",
    revision=2,
    paper="Lemma 3.7, (3.38), (3.39)",
    statement=r"The form $b_1(v,w) = (\sigma\nabla v, \nabla w)$ has "
    r"$\sigma_{\min}|v|_1^2 \le b_1(v,v)$ and $|b_1(v,w)| \le \sigma_{\max}|v|_1|w|_1$, for "
    r"$v, w \in V$. Friedrichs' inequality $\|v\| \le C_f|v|_1$ holds too.",
    method=BY_EIGENVALUES + STEPS_METHOD,
    hypotheses=(ANALYSED, FIXED_MESH),
    rests_on=("constitutive.bounds", "instrument.norms"),
    evidence=lambda scope: with_runs(step_spectra.plan(scope.runs()), scope),
    control=weak_coefficient("sigma_metal", "σ"),
)
def well_posed(measured: WithRuns[dict[str, StepSpectra]]) -> Finding:
    runs = measured.evidence
    finding = Finding(summary_of([spectra.potential for spectra in runs.values()]))
    rows = []
    for run, spectra in runs.items():
        units = spectra.units
        require_spectrum(finding, run, spectra.potential, units.sigma_min, units.sigma_max)
        limit = friedrichs(units.domain) * (1 + EIGENVALUE_TOLERANCE)
        finding.at_most(f"Friedrichs constant: {run}", spectra.friedrichs_constant, limit)
        rows.append(table_row(run, "b₁", spectra.potential))
        rows.append(table_row(run, "Friedrichs", spectra.friedrichs))
    hold_to_steps(finding, potential_step, within_the_hypotheses(measured.runs))
    finding.tables["spectra"] = pd.DataFrame(rows)
    return finding


# The constants in ‖∇φᵏ‖² ≤ (C_f/σ_min)²‖fᵏ‖² and in ‖κσ′∂ₓuᵏ‖² ≤ (κσ′_max)²‖∇uᵏ‖².
_STABILITY_FACTOR = (n.C_f / n.sigma_min) ** 2
_SOURCE_FACTOR = (n.kappa * n.sigma_slope) ** 2
K_1 = constant(
    "K_1",
    "the constant of Lemma 3.7",
    within=NON_NEGATIVE,
    equal_to=2 * _STABILITY_FACTOR * K_u * (1 + n.T * _SOURCE_FACTOR / n.c_A),
)

# What the proof shows, and later proofs recall.
UNIQUE_POTENTIAL = Sentence(r"$\phi^k$ is the only solution")
SOURCE = at_most(n.source2, 2 * (n.du2 + _SOURCE_FACTOR * n.grad_u2))
FIELD = equals(n.E2, n.grad_phi2 + n.lift_drift**2 * n.volume)
ONE_STEP_GRADIENT = at_most(n.tau * n.grad_phi2, K_1)


@proof(
    "lemma-3-7",
    revision=2,
    paper="Lemma 3.7",
    statement="Under the standing assumptions (3.6), the equation (3.1b) has exactly one solution "
    r"$\phi^k \in V$, and $\|\nabla\phi^k\|^2 \le C/\tau$. This holds for any $\kappa$ in the "
    r"source $f^k = -d_\tau u^k + \kappa\sigma'(u^k)\partial_{x_1}u^k$.",
    remarks=(
        r"The paper's bound $\|\phi^k\|_1 \le C/\tau$, (3.42), is true but generous. It holds with "
        r"$C/\sqrt\tau$, which is what the proof of Lemma 3.8 needs in (3.47).",
    ),
    rests_on=(useful_inequalities, phase_estimates),
    assumes=n.AFTER_PHASE,
    gives=(n.POTENTIAL, UNIQUE_POTENTIAL, SOURCE, FIELD, ONE_STEP_GRADIENT),
    control=weakened("σ may be as low as σ_min/2", CONDUCTIVE, at_most(n.sigma_min / 2, n.sigma)),
)
def potential_step(steps: Proof, _: Formulas) -> None:
    steps.recall(useful_inequalities, CONDUCTIVE, CONDUCTIVITY, SIGMA_SLOPE)
    steps.recall(phase_estimates, ONE_STEP)
    stable = _lax_milgram(steps)
    _bound_the_gradient(steps, stable)
    _norm_of_the_field(steps)


def _lax_milgram(steps: Proof) -> Fact:
    """Existence and uniqueness. The fact that is returned bounds ‖∇φᵏ‖ by ‖fᵏ‖."""
    eta, grad_eta, grad_w = n.eta, n.grad_eta, n.grad_w
    eta2, grad_eta2 = squared_norm(eta), squared_norm(grad_eta)
    vanishing = steps.let(r"the electrodes are the faces $x_1 = 0$ and $x_1 = L_1$ of $\Omega$")
    friedrichs_bound = at_most(eta2, n.C_f**2 * grad_eta2)
    hilbert = Sentence(r"$\|\nabla\eta\|$ is a Hilbert norm on $V$")
    steps.cite(
        textbook.FRIEDRICHS,
        r"It holds for every $\eta \in V$, with $C_f = L_1/\pi$. Runs with lumped mass need a "
        "slightly larger constant.",
        friedrichs_bound,
        hilbert,
        by=[vanishing],
    )
    coercive = steps.integrate(
        r"The form $b_1(\eta,w) = (\sigma\nabla\eta, \nabla w)$ is coercive, as in (3.38).",
        at_most(n.sigma_min * grad_eta2, inner(n.sigma * grad_eta, grad_eta)),
        {CONDUCTIVE: Dot(grad_eta, grad_eta)},
    )
    continuous = steps.integrate(
        r"$b_1$ is bounded. Scaling $\eta$ and $w$ turns the right side into a product of norms, "
        "as in (3.39).",
        at_most(2 * inner(n.sigma * grad_eta, grad_w), n.sigma_max * (grad_eta2 + n.grad_w2)),
        {CONDUCTIVITY: Dot(grad_w, grad_w) / n.sigma_max},
        squares={n.sigma_max * grad_eta - n.sigma * grad_w: 1 / n.sigma_max},
    )
    slope = Dot(n.grad_u, E_1)
    steps.integrate(
        "The source is in $L^2$.",
        SOURCE,
        {SIGMA_SLOPE: 2 * (n.kappa * slope) ** 2},
        squares={
            n.du + n.kappa * n.sigma_prime * slope: 1,
            n.grad_u - slope * E_1: 2 * _SOURCE_FACTOR,
        },
        unfold=[n.source],
    )
    load = inner(n.source, eta)
    young = steps.integrate(
        "Young's inequality, with the weight $C_f^2$.",
        at_most(2 * load, n.C_f**2 * n.source2 + eta2 / n.C_f**2),
        squares={n.C_f * n.source - eta / n.C_f: 1},
    )
    bounded_load = steps.certify(
        r"So the right side has norm at most $C_f\|f^k\|$, which is finite.",
        at_most(2 * load, n.C_f**2 * n.source2 + grad_eta2),
        # The weight 0 lists a fact that the algebra does not need: it makes the bound finite.
        {young: 1, friedrichs_bound: 1 / n.C_f**2, SOURCE: 0},
    )
    stable = at_most(n.grad_phi2, _STABILITY_FACTOR * n.source2)
    steps.cite(
        textbook.LAX_MILGRAM,
        "",
        n.POTENTIAL,
        UNIQUE_POTENTIAL,
        stable,
        by=[hilbert, continuous, coercive, bounded_load],
    )
    return stable


def _bound_the_gradient(steps: Proof, stable: Fact) -> None:
    step_within_horizon = steps.certify(
        "There is at least one step.", at_most(n.tau, n.T), [n.HORIZON], unfold=[n.t]
    )
    steps.certify(
        "Insert the bound on one step of $u$. This gives (3.41) and (3.42).",
        ONE_STEP_GRADIENT,
        {
            stable: n.tau,
            SOURCE: _STABILITY_FACTOR * n.tau,
            ONE_STEP: 2 * _STABILITY_FACTOR * (1 + n.tau * _SOURCE_FACTOR / n.c_A),
            step_within_horizon: 2 * _STABILITY_FACTOR * K_u * _SOURCE_FACTOR / n.c_A,
        },
        unfold=[K_1],
    )


def _norm_of_the_field(steps: Proof) -> None:
    """‖Eᵏ‖² has no mixed term, since ∂φᵏ/∂x₁ has the mean 0."""
    mean = inner(n.grad_phi, E_1)
    mean_vanishes = steps.cite(
        textbook.GAUSS,
        r"$\phi^k$ vanishes on both electrodes.",
        equals(mean, 0),
        by=[n.POTENTIAL, n.BOX],
        supplied=True,
    )
    expanded = steps.integrate(
        "Expand the square of the field that drives $c$.",
        equals(n.E2, n.grad_phi2 + 2 * n.lift_drift * mean + n.lift_drift**2 * n.volume),
        unfold=[n.E],
        supplied=True,
    )
    steps.certify(
        "Drop the mixed term.", FIELD, {expanded: 1, mean_vanishes: 2 * n.lift_drift}, supplied=True
    )


@erratum(
    "potential-sign",
    "Lemma 3.7, (3.37), (4.4c)",
    grade="misprint",
    printed=r"The equation (3.1b) for $\phi^k$ is rewritten with the right side "
    r"$-(d_\tau u^k + \sigma'(u^k)\partial_{x_1}u^k, \eta)$, in (3.37) and again in (4.4c).",
    correction=r"The right side is $(-d_\tau u^k + \sigma'(u^k)\partial_{x_1}u^k, \eta)$, as in "
    "(3.1b) and (2.11c).",
    consequence="None. The estimates use only the term's absolute value.",
    # The signs of the terms ∂ₜu and σ′∂ₓu.
    printed_formula=(-1, -1),
    corrected_formula=(-1, +1),
    near_miss="the correction changes the sign of both terms of the right side",
    near_miss_formula=(+1, +1),
)
def potential_sign(finding: Finding, formulas: Formulas, signs: tuple[int, int]) -> None:
    of_rate, of_slope = signs
    sigma = coefficient_at_u(formulas.conductivity)
    sigma_prime = coefficient_at_u(formulas.conductivity_prime)
    flux = sigma * phi.diff(x)
    source = of_rate * u.diff(t) + of_slope * sigma_prime * u.diff(x)

    def tested_on_a_front(term: Expression) -> Expression:
        front = {u: x, by_parts.MODEL.sigma_metal: 1, by_parts.MODEL.sigma_electrolyte: 2}
        return sp.integrate(sp.expand(term.subs(front).doit() * x * (1 - x)), (x, 0, 1))

    given = tested_on_a_front(source)
    right = tested_on_a_front(sigma.diff(x))
    witness = (
        "for the steady u = x, with σ(0) = 2, σ(1) = 1 and η = x(1 − x), the printed right side "
        f"is {given}, not {right}"
    )
    finding.require("it is right for a planar front", given == right, witness=witness)

    weak = flux * chi.diff(x) - source * chi
    strong = u.diff(t) - sigma.diff(x) - flux.diff(x)
    by_parts.require_weak_form(finding, "it is (2.3), by parts", weak, strong, flux)

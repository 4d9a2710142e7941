"""Lemma 3.9: the energy estimate for φ.

`potential.energy` holds runs to the lemma and to each inequality on the way to it, and
`proof.lemma-3-9` checks its proof. Each has a negative control: a false variant on which the same
check must fail. `erratum.sigma-max` corrects the constant σ′_max.

|·|₁ is the H¹ seminorm, and C_f is the constant of Friedrichs' inequality.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.analysis.serial_run import Perturbation
from dendrite_verify.studies.analysis.step_norms import RunNorms

from .lemma_3_6_phase_energy import RATES, SLOPES, K_u, phase_estimates, rates, slopes
from .lemma_3_7_potential_step import FIELD, SOURCE, potential_step
from .prover import textbook
from .prover.certificates import between, equal
from .prover.exact import resolve_cut_offs
from .prover.facts import at_most, equals
from .prover.obligations import UNIT, Expression
from .prover.proofs import Proof
from .prover.quantities import integral, non_negative_constant
from .remark_3_4_bounds import CONDUCTIVE, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, erratum, proof
from .shared.energy_checks import ENERGY_METHOD, Inequality, Residual, Term, check_energy_lemma
from .shared.energy_constants import constants_of
from .shared.energy_runs import Runs, perturbed_solver, single_and_refined_runs
from .shared.formulas import Formulas, parameters
from .shared.hypotheses import ASSUMPTIONS
from .shared.symbols import s


def _identities(run: RunNorms) -> list[Residual]:
    return [Residual("identity: tested with φᵏ", run.steps.identity_phi)]


def potential_inequalities(run: RunNorms) -> list[Inequality]:
    """Evaluate the inequalities of the proof of Lemma 3.9, at each step of a run.

    Args:
        run: The run.

    Returns:
        Coercivity, Friedrichs' inequality, and the bound on one step that follows from them.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> coercivity = potential_inequalities(example_run())[0]
        >>> coercivity.name, coercivity.left <= coercivity.right
        ('σ_min|φ|₁² ≤ (σ∇φ, ∇φ)', array([ True,  True]))
    """
    constants = constants_of(run)
    sigma_min, C_f = constants.sigma_min, constants.C_f
    new, steps = run.new, run.steps
    return [
        Inequality(
            "σ_min|φ|₁² ≤ (σ∇φ, ∇φ)", left=sigma_min * new.grad_phi2, right=steps.conduction
        ),
        Inequality("‖φ‖² ≤ C_f²|φ|₁²", left=new.phi2, right=C_f**2 * new.grad_phi2),
        # One step, as in (3.50).
        Inequality(
            "σ_min|φ|₁ ≤ C_f(‖d_τu‖ + max|σ′|‖∂ₓu‖)",
            left=sigma_min * np.sqrt(new.grad_phi2),
            right=C_f * (np.sqrt(steps.du2) + constants.sigma_slope * np.sqrt(new.ux2)),
        ),
    ]


class PotentialTerms(NamedTuple):
    """The one term of (3.48), with its bound.

    Attributes:
        L2_H1: τΣ‖φᵏ‖₁², which is at most (1 + C_f²)K_φ.
    """

    L2_H1: Term


def potential_terms(run: RunNorms) -> PotentialTerms:
    """Evaluate the term that Lemma 3.9 bounds.

    Args:
        run: The run.

    Returns:
        The term, over all its steps.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> term = potential_terms(example_run()).L2_H1
        >>> term.name, bool(term.value <= term.bound)
        ('τΣ‖φ‖₁²', True)
    """
    constants = constants_of(run)
    return PotentialTerms(
        L2_H1=Term(
            "τΣ‖φ‖₁²",
            value=run.summed(run.new.phi2 + run.new.grad_phi2)[-1],
            bound=bounds.potential_bound(constants.field_bound, constants.C_f),
        )
    )


@claim(
    "potential.energy",
    revision=2,
    paper="Lemma 3.9, (3.48)",
    statement="On every run, and with an explicit constant $C$, "
    r"$\tau\sum_k \|\phi^k\|_1^2 \le C$.",
    method=ENERGY_METHOD
    + r" The constant $C_f$ is $L_1/\pi$, or $h/(2\sin(\pi h/2L_1))$ with lumping.",
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.energy", "potential.well-posed"),
    evidence=single_and_refined_runs,
    control=perturbed_solver(
        "∂ₜu enters the potential equation with the other sign", Perturbation.of(nu=-1)
    ),
)
def potential_energy(runs: Runs) -> Finding:
    return check_energy_lemma(runs, _identities, potential_inequalities, potential_terms)


# The symbols of the proof. Each sum is τΣ over the steps up to k. E = ∇φ + E_lift·e₁ is the
# gradient of the potential with the lift of its boundary values, which drives the drift of c.
K_phi = non_negative_constant(r"K_\phi")
K_E = non_negative_constant("K_E")
drifts = n.summed(n.E2)
_gradients = n.summed(n.grad_phi2)
_norms = n.summed(n.phi2)

# What the proof shows, and later proofs recall.
POTENTIAL_NORM = at_most(_norms + _gradients, bounds.potential_bound(K_phi, n.C_f))
DRIFTS = at_most(drifts, K_E)


@proof(
    "lemma-3-9",
    paper="Lemma 3.9",
    statement=r"Under the standing assumptions (3.6), and for any $\kappa$ and "
    r"$E_{\mathrm{lift}}$, $\tau\sum\|\phi^k\|_1^2$ and $\tau\sum\|E^k\|^2$ are bounded "
    r"independently of $\tau$.",
    rests_on=(useful_inequalities, phase_estimates, potential_step),
    assumes=n.AFTER_POTENTIAL,
    gives=(POTENTIAL_NORM, DRIFTS),
    control=Control(
        "K_φ loses its factor 2",
        lambda _: Formulas(field_bound=lambda *data: bounds.field_bound(*data) / 2),
    ),
)
def potential_estimate(steps: Proof, formulas: Formulas) -> None:
    steps.recall(useful_inequalities, CONDUCTIVE)
    steps.recall(phase_estimates, RATES, SLOPES)
    steps.recall(potential_step, SOURCE, FIELD)
    slope_bound = formulas.slope_bound(K_u, n.T, n.c_A)
    field_bound = formulas.field_bound(K_u, slope_bound, n.C_f, n.sigma_min, n.sigma_slope, n.kappa)
    steps.define(K_phi, field_bound)
    steps.define(K_E, formulas.drift_bound(K_phi, n.T, n.volume, n.lift_drift))

    grad_phi_squared = dot(n.grad_phi, n.grad_phi)
    conduction = integral(r"(\sigma\nabla\phi^k, \nabla\phi^k)", n.sigma * grad_phi_squared)
    load = integral(r"(f^k, \phi^k)", n.source * n.phi)
    tested = steps.test(
        r"Test with $\phi^k$.", n.POTENTIAL, (n.phi, n.grad_phi), equals(conduction, load)
    )
    coercive = steps.integrate(
        "The conductivity is bounded below.",
        at_most(n.sigma_min * n.grad_phi2, conduction),
        {CONDUCTIVE: grad_phi_squared},
    )
    weight = n.C_f**2 / n.sigma_min
    young = steps.integrate(
        r"Young's inequality, with the weight $C_f^2/\sigma_{\min}$.",
        at_most(2 * load, weight * n.source2 + n.phi2 / weight),
        squares={weight * n.source - n.phi: 1 / weight},
    )
    friedrichs = steps.cite(
        textbook.FRIEDRICHS, "", at_most(n.phi2, n.C_f**2 * n.grad_phi2), by=[n.POTENTIAL]
    )
    stability_constant = weight / n.sigma_min
    one_step = steps.certify(
        r"Add these, and absorb $\phi^k$, as in (3.50).",
        at_most(n.grad_phi2, stability_constant * n.source2),
        {
            tested: 2 / n.sigma_min,
            coercive: 2 / n.sigma_min,
            young: 1 / n.sigma_min,
            friedrichs: 1 / n.C_f**2,
        },
    )

    # The source is f = −d_τu + κσ′∂ₓu, so ‖f‖² ≤ 2(‖d_τu‖² + slope_factor·|u|₁²).
    slope_factor = (n.kappa * n.sigma_slope) ** 2
    summed_gradients = steps.induct(
        "Sum over the steps. This gives (3.51).",
        at_most(_gradients, 2 * stability_constant * (rates + slope_factor * slopes)),
        {one_step: n.tau, SOURCE: n.tau * stability_constant, n.EARLIER_STEPS: 1},
    )
    bounded_gradients = steps.certify(
        "Insert the bounds on $u$.",
        at_most(_gradients, K_phi),
        {
            summed_gradients: 1,
            RATES: 2 * stability_constant,
            SLOPES: 2 * stability_constant * slope_factor,
        },
    )
    summed_norms = steps.induct(
        "Sum Friedrichs' inequality.",
        at_most(_norms, n.C_f**2 * _gradients),
        {friedrichs: n.tau, n.EARLIER_STEPS: 1},
    )
    steps.certify(
        r"Add these. This is the lemma's bound on $\phi$, (3.48).",
        POTENTIAL_NORM,
        {summed_norms: 1, bounded_gradients: 1 + n.C_f**2},
    )

    lifted = steps.induct(
        "Sum the norms of the field $E^k$.",
        equals(drifts, _gradients + n.lift_drift**2 * n.t * n.volume),
        {FIELD: n.tau, n.EARLIER_STEPS: 1},
        supplied=True,
    )
    weights = {lifted: 1, bounded_gradients: 1, n.HORIZON: n.lift_drift**2 * n.volume}
    steps.certify(r"Use $t_k \le T$.", DRIFTS, weights, supplied=True)


def _maximum_on_the_line(function: Expression) -> Expression:
    return sp.maximum(function, s)


def _greatest_size_on_the_unit_interval(function: Expression) -> Expression:
    unit = sp.Interval(0, 1)
    return max(sp.maximum(function, s, unit), sp.maximum(-function, s, unit))


@erratum(
    "sigma-max",
    "Lemma 3.9, (3.49)",
    grade="misprint",
    printed=r"$\sigma'_{\max} := \max_{s \in \mathbb{R}} \sigma'(s)$ bounds the factor "
    r"$\sigma'(u^k)$ of the source. The paper has $\sigma^e < \sigma^s$.",
    correction=r"$\sigma'_{\max} := \max_{[0,1]}|\sigma'| = \frac{15}{8}|\sigma^e - \sigma^s|$.",
    consequence="None, since $u^k$ stays in $[0,1]$ by the maximum principle.",
    printed_formula=_maximum_on_the_line,
    corrected_formula=_greatest_size_on_the_unit_interval,
    near_miss="the corrected constant is a hundredth too small",
    near_miss_formula=lambda function: 99 * _greatest_size_on_the_unit_interval(function) / 100,
)
def sigma_max(
    finding: Finding, formulas: Formulas, bound_of: Callable[[Expression], Expression]
) -> None:
    # σ′ is proportional to σᵉ − σˢ, so one value of that stands for all.
    model = parameters(sigma_metal=1, sigma_electrolyte=2)
    slope = resolve_cut_offs(formulas.conductivity_prime(s, model), {s: UNIT})
    bound = bound_of(slope)
    middle = slope.subs(s, sp.S.Half)
    witness = f"for σᵉ − σˢ = −1 the constant is {bound}, though σ′(1/2) = {middle}"
    finding.require("it bounds |σ′(1/2)|", abs(middle) <= bound, witness=witness)
    between(finding, "it bounds |σ′| on [0, 1]", (-bound, slope, bound, {s: UNIT}))
    equal(finding, "it is 15/8 of the jump", bound, bounds.conductivity_slope(sp.S.One))

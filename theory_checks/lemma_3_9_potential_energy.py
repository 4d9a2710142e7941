"""Lemma 3.9: the energy estimate for φ.

`proof.lemma-3-9` checks the proof, and `potential.energy` holds runs to each of its steps. Both
have negative controls: false variants on which the same check must fail. `erratum.sigma-max`
corrects the constant σ′_max.

A sum is τΣ over the steps up to k. E = ∇φ + E_lift·e₁ is the gradient of the potential with the
lift of its boundary values, which drives the drift of c.
"""

from collections.abc import Callable

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.studies.analysis.serial_run import Perturbation

from .lemma_3_6_phase_energy import RATES, SLOPES, K_u, phase_estimates, rates, slopes
from .lemma_3_7_potential_step import FIELD, SOURCE, potential_step
from .prover import textbook
from .prover.certificates import between, equal
from .prover.exact import resolve_cut_offs
from .prover.facts import at_most, equals
from .prover.integrals import inner
from .prover.obligations import NON_NEGATIVE, UNIT, Expression
from .prover.proofs import Proof
from .prover.quantities import constant
from .prover.vectors import Dot
from .remark_3_4_bounds import CONDUCTIVE, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, erratum, proof
from .shared.energy_checks import ENERGY_METHOD, BoundedTerm, check_energy_lemma
from .shared.energy_runs import Runs, perturbed_solver, single_and_refined_runs, too_small_a_bound
from .shared.formulas import Formulas, parameters
from .shared.hypotheses import ASSUMPTIONS
from .shared.symbols import s


def _field_bound(formulas: Formulas) -> Expression:
    slope_bound = formulas.slope_bound(K_u, n.T, n.c_A)
    return formulas.field_bound(K_u, slope_bound, n.C_f, n.sigma_min, n.sigma_slope, n.kappa)


K_phi = constant(
    r"K_\phi", "the first constant of Lemma 3.9", within=NON_NEGATIVE, equal_to=_field_bound
)
K_E = constant(
    "K_E",
    r"the second constant of Lemma 3.9, which equals $K_\phi$ in the paper's system",
    within=NON_NEGATIVE,
    equal_to=lambda formulas: formulas.drift_bound(K_phi, n.T, n.volume, n.lift_drift),
)
drifts = n.summed(n.E2)
_gradients = n.summed(n.grad_phi2)
_norms = n.summed(n.phi2)

# What the proof shows, and later proofs recall.
POTENTIAL_NORM = at_most(_norms + _gradients, bounds.potential_bound(K_phi, n.C_f))
DRIFTS = at_most(drifts, K_E)

# The one term of (3.48).
PHI_L2_H1 = BoundedTerm("τΣ‖φ‖₁²", POTENTIAL_NORM)


@claim(
    "potential.energy",
    revision=3,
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
    further_controls=(
        too_small_a_bound(
            "K_φ is divided by 4", Formulas(field_bound=lambda *data: bounds.field_bound(*data) / 4)
        ),
    ),
)
def potential_energy(runs: Runs) -> Finding:
    return check_energy_lemma(runs, potential_estimate, [PHI_L2_H1])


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
def potential_estimate(steps: Proof, _: Formulas) -> None:
    steps.recall(useful_inequalities, CONDUCTIVE)
    steps.recall(phase_estimates, RATES, SLOPES)
    steps.recall(potential_step, SOURCE, FIELD)

    conduction = inner(n.sigma * n.grad_phi, n.grad_phi)
    load = inner(n.source, n.phi)
    tested = steps.test(r"Test with $\phi^k$.", n.POTENTIAL, n.phi, equals(conduction, load))
    coercive = steps.integrate(
        "The conductivity is bounded below.",
        at_most(n.sigma_min * n.grad_phi2, conduction),
        {CONDUCTIVE: Dot(n.grad_phi, n.grad_phi)},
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
        r"Absorb $\phi^k$, as in (3.50).",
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
        {one_step: n.tau, SOURCE: n.tau * stability_constant},
    )
    bounded_gradients = steps.certify(
        "Insert the bounds on $u$.",
        at_most(_gradients, K_phi),
        {
            summed_gradients: 1,
            RATES: 2 * stability_constant,
            SLOPES: 2 * stability_constant * slope_factor,
        },
        unfold=[K_phi],
    )
    summed_norms = steps.induct(
        "Sum Friedrichs' inequality.",
        at_most(_norms, n.C_f**2 * _gradients),
        {friedrichs: n.tau},
    )
    steps.certify(
        r"Together these give the lemma's bound on $\phi$, (3.48).",
        POTENTIAL_NORM,
        {summed_norms: 1, bounded_gradients: 1 + n.C_f**2},
    )

    lifted = steps.induct(
        "Sum the norms of the field $E^k$.",
        equals(drifts, _gradients + n.lift_drift**2 * n.t * n.volume),
        {FIELD: n.tau},
        supplied=True,
    )
    steps.certify(
        r"Use $t_k \le T$.",
        DRIFTS,
        {lifted: 1, bounded_gradients: 1, n.HORIZON: n.lift_drift**2 * n.volume},
        unfold=[K_E],
        supplied=True,
    )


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

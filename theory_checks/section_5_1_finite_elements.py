"""Section 5.1: the simulations use another time scheme than the proof, with the same limit.

The proof has Rothe's scheme (3.1), and the simulations have the lagged scheme (5.1). The negative
control, on which the check must fail, gives one of the two another coefficient. An erratum corrects
the boundary values of φ in (5.1).
"""

from dataclasses import dataclass

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model.schemes import LAGGED, ROTHE
from dendrite_verify.solver.system.jobs import Plan, both, in_list
from dendrite_verify.studies.analysis.order_rules import require_orders
from dendrite_verify.studies.analysis.order_tables import add_convergence_tables
from dendrite_verify.studies.analysis.plans import recorded_runs
from dendrite_verify.studies.analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    all_series,
    halvings,
)
from dendrite_verify.studies.analysis.serial_run import UNPERTURBED, Perturbation, seconds_to_run
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.analysis.time_comparison import TimeComparison, compare_on_one_mesh
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE, Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case, with_steps

from .prover.certificates import equal
from .prover.obligations import Expression
from .runner.claims import Control
from .shared.by_parts import at_a_point, coefficient_at_u, phi, u, x
from .shared.declarations import claim, erratum
from .shared.formulas import Formulas
from .shared.residuals import require_small_residuals

# None of these is 0 or 1, so a misplaced one changes the solution.
_PHYSICAL_MODEL = {
    "kind": "physical",
    "epsilon2": 0.8,
    "gamma": 1.5,
    "nu": 2.0,
    "mu": 0.7,
    "phi_left": -0.4,
    "C1": 0.3,
}
# The residuals are also checked with noise, and with a concentration that leaves [0, 1].
_NOISE_AND_CUT_OFFS = {"model.beta": 0.5, "initial.c": "0.5 + cos(pi*x)"}
_CELLS = 10
_COARSEST_STEPS = 16


@dataclass(frozen=True)
class _SchemeRuns:
    """The evidence of `scheme.agreement`.

    Attributes:
        distances: For each model, the distance between the two schemes as τ is halved.
        physical_runs: One run of each scheme on the physical model, with its residuals.
    """

    distances: list[SequenceResults[TimeComparison]]
    physical_runs: list[RunNorms]


def _plan(scope: Scope, perturbation: Perturbation = UNPERTURBED) -> Plan[_SchemeRuns]:
    """The perturbation is planted in the lagged run of each comparison."""

    def plan_level(case: Case) -> Plan[TimeComparison]:
        lagged = case.updated({"scheme": LAGGED.name})
        seconds = 2 * seconds_to_run(case)
        return Plan.of(compare_on_one_mesh, case, lagged, perturbation).costing(seconds)

    analysed = smooth_case(2, _CELLS)
    physical = smooth_case(2, _CELLS, {"model": _PHYSICAL_MODEL})
    # An order needs at least three levels.
    factors = halvings(max(3, scope.time_levels - 1))
    sequences = [
        RefinementSequence(name, with_steps(case, _COARSEST_STEPS), Direction.TIME, factors)
        for name, case in (("analysed", analysed), ("physical", physical))
    ]
    distances = in_list(sequence.plan(plan_level) for sequence in sequences)

    noisy = physical.updated(_NOISE_AND_CUT_OFFS)
    with_each_scheme = {
        f"physical, {scheme.name}": noisy.updated({"scheme": scheme.name})
        for scheme in (ROTHE, LAGGED)
    }
    return both(distances, recorded_runs(with_each_scheme), _SchemeRuns)


@claim(
    "scheme.agreement",
    paper="Section 5.1, (5.1)",
    statement="The lagged scheme of the simulations and the Rothe scheme of the proof have the "
    r"same limit as $\tau \to 0$, for the analysed model and for the physical one.",
    method=r"Both schemes are run with the same $\tau$, and the distance between their solutions "
    r"is measured as $\tau$ is halved. On the physical model, with a random noise term, each "
    "solution is also put into its scheme's equations, which are coded a second time for this "
    "check.",
    rests_on=("limit.weak-solution",),
    evidence=_plan,
    control=Control(
        "the lagged scheme has a₀ doubled", lambda _: _plan(CONTROL_SCOPE, Perturbation.of(a0=0.6))
    ),
)
def agreement(runs: _SchemeRuns) -> Finding:
    finding = Finding()
    distances = all_series(runs.distances, lambda level: level.errors)
    observed = require_orders(finding, distances)
    require_small_residuals(finding, runs.physical_runs)
    finding.summary = f"the two schemes approach each other at orders {observed} in τ"
    add_convergence_tables(finding, "distances", distances, slopes=(ROTHE.order,))
    return finding


# The potential φ₋ of the electrode Γ₁, and the distance L₁ between the electrodes.
_PHI_LEFT = sp.Symbol("φ_left", real=True)
_LENGTH = sp.Symbol("L1", positive=True)


@erratum(
    "electrode-potential",
    "Section 5.1, (5.1b)",
    grade="misprint",
    printed=r"The simulations' potential $\phi_h^k$ is sought in $V_{0,h}$, whose functions are 0 "
    r"on both electrodes $\Gamma_1$ and $\Gamma_2$. Its equation (5.1b) lacks the source "
    r"$\sigma'(u)\partial_{x_1}u$, which is said to be incorporated in the boundary conditions.",
    correction=r"$\phi_h^k$ is sought in $V_h$, with $\phi_h^k = \phi_-$ on $\Gamma_1$ and "
    r"$\phi_h^k = 0$ on $\Gamma_2$, as in (2.5). Only the test functions lie in $V_{0,h}$.",
    consequence="None for the analysis. Taken literally, (5.1) applies no voltage. The paper's "
    "text makes plain that boundary values are meant, and our simulations impose them. The paper "
    r"gives no value of $\phi_-$, so that of our simulations is our own choice.",
    # The values of φ on Γ₁ and on Γ₂.
    printed_formula=(0, 0),
    corrected_formula=(_PHI_LEFT, 0),
    near_miss="the corrected value on Γ₁ is φ₋/L₁, which is right only for L₁ = 1",
    near_miss_formula=(_PHI_LEFT / _LENGTH, 0),
)
def electrode_potential(
    finding: Finding, formulas: Formulas, on_electrodes: tuple[Expression, Expression]
) -> None:
    left, right = on_electrodes
    # Where u is constant, (5.1b) is Laplace's equation. Its one solution is this, which is in Vₕ.
    linear = left + (right - left) * x / _LENGTH
    found = linear.subs({_PHI_LEFT: -1, _LENGTH: 1})
    finding.require(
        "a uniform electrolyte feels the applied voltage",
        found.diff(x) == 1,
        witness=f"for u = 0, φ₋ = −1 and L₁ = 1 the printed problem has the solution φ = {found}, "
        "and not x₁ − 1",
    )

    # Subtracting the linear function must bring back the source that (5.1b) has dropped. That
    # source is the one of (2.3), times the applied field, which (2.3) takes to be 1.
    sigma = coefficient_at_u(formulas.conductivity)
    source = -_PHI_LEFT / _LENGTH * coefficient_at_u(formulas.conductivity_prime) * u.diff(x)
    with_boundary_values = at_a_point((sigma * (phi + linear).diff(x)).diff(x))
    with_source = at_a_point((sigma * phi.diff(x)).diff(x) + source)
    equal(finding, "the boundary values stand for the source", with_boundary_values, with_source)
    equal(finding, "they are those of (2.5)", [left, right], [_PHI_LEFT, 0])

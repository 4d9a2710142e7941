"""Convergence in h to a manufactured solution, for P1 and P2.

The sources are those of the time-discrete equations, so the error is that of the mesh alone. The
claim `rate.space` has the same `plan` and the same `assess`.
"""

from dataclasses import dataclass

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, both, in_list

from .analysis.manufactured_errors import manufactured_case, plan_errors
from .analysis.order_rules import expected_order, require_negligible, require_orders
from .analysis.order_tables import add_convergence_tables
from .analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    all_series,
    factors_for,
    refined,
)
from .analysis.serial_run import UNPERTURBED, Perturbation
from .analysis.series import Measurement
from .analysis.study import Study
from .problems.scope import Depth, Scope

# By dimension and degree: the cells along a side on each level, and on the one that --full adds.
_CELLS = {
    (2, 1): (8, 16, 32, 64),
    (2, 2): (4, 8, 16, 32),
    (3, 1): (6, 9, 13),
    (3, 2): (3, 4, 6),
}
_EXTRA_CELLS = {(2, 1): 128, (2, 2): 64, (3, 1): 24, (3, 2): 12}
_STEPS = 8
# The second level is run again with τ/2, to show that its errors do not depend on τ.
_REPEATED_LEVEL = 1


@dataclass(frozen=True)
class ElementResults:
    """The errors of one kind of element in one dimension.

    Attributes:
        errors: Those on each mesh.
        with_half_step: Those on the second mesh, with τ/2.
    """

    errors: SequenceResults[list[Measurement]]
    with_half_step: list[Measurement]

    @property
    def change_with_half_step(self) -> float:
        """The greatest relative change of an error when τ is halved."""
        pairs = zip(self.errors.levels[_REPEATED_LEVEL], self.with_half_step, strict=True)
        return max(abs(halved.value / whole.value - 1) for whole, halved in pairs)


def plan(scope: Scope, perturbation: Perturbation = UNPERTURBED) -> Plan[list[ElementResults]]:
    """Plan a refinement in h for each dimension and degree, and one more run of each with τ/2.

    Args:
        scope: What is being verified.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The plan of the results of each refinement.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> sorted({job.name for job in plan(CONTROL_SCOPE).jobs})
        ['P1 2D', 'P2 2D']
    """

    def plan_run(case: Case) -> Plan[list[Measurement]]:
        return plan_errors(case, Direction.SPACE, time_discrete=True, perturbation=perturbation)

    plans = []
    for dimension in scope.dimensions:
        for degree in (1, 2):
            name = f"P{degree} {dimension}D"
            cells = _cells(dimension, degree, scope.depth)
            coarsest = manufactured_case(scope, dimension, degree, cells[0], _STEPS)
            sequence = RefinementSequence(name, coarsest, Direction.SPACE, factors_for(cells))
            half_step = refined(sequence.cases[_REPEATED_LEVEL], Direction.TIME)
            repeated_run = plan_run(half_step).named(name)
            plans.append(both(sequence.plan(plan_run), repeated_run, ElementResults))
    return in_list(plans)


def _cells(dimension: int, degree: int, depth: Depth) -> tuple[int, ...]:
    """The number of cells along a side, on each level."""
    cells = _CELLS[dimension, degree]
    if depth == "quick":
        return cells[:3]
    if depth == "full":
        return (*cells, _EXTRA_CELLS[dimension, degree])
    return cells


def assess(results: list[ElementResults]) -> Finding:
    """Require the orders k + 1 in L² and k in H¹ of elements of degree k, and tabulate the errors.

    Args:
        results: Those of each dimension and degree.

    Returns:
        A condition on each order, a condition for each refinement that τ hardly affects its errors,
        and the tables "errors" and "errors-orders".

    Example:
        >>> from dendrite_verify.solver.system.jobs import Outcome
        >>> from dendrite_verify.studies.analysis.series import Quantity
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> runs = plan(CONTROL_SCOPE)
        >>> constant_error = Outcome([Measurement(Quantity("u in L²", expected_order=2), 0.1)])
        >>> assess(runs.assemble(dict.fromkeys(runs.jobs, constant_error))).met
        False
    """
    finding = Finding()
    errors = all_series([each.errors for each in results], lambda level: level)
    require_orders(finding, errors)
    for each in results:
        name = f"change when τ is halved: {each.errors.sequence.name}"
        require_negligible(finding, name, each.change_with_half_step)
    deviation = max(abs(series.last_order - expected_order(series)) for series in errors)
    finding.summary = f"P1 and P2 have their optimal orders in L² and H¹, to within {deviation:.2f}"
    add_convergence_tables(finding, "errors", errors, slopes=(1, 2, 3))
    return finding


STUDY = Study(lambda request: plan(request.scope), assess)

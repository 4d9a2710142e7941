"""Convergence in τ to a manufactured solution, for P1 and P2.

The claim `rate.manufactured` has the same `plan` and the same `assess`.
"""

from dataclasses import dataclass

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, both, in_list

from .analysis.manufactured_errors import manufactured_case, plan_errors
from .analysis.order_rules import require_negligible, require_orders
from .analysis.order_tables import add_convergence_tables
from .analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    all_series,
    halvings,
    refined,
)
from .analysis.serial_run import UNPERTURBED, Perturbation
from .analysis.series import Measurement
from .analysis.study import Study
from .problems.scope import Scope

# By dimension and degree: the cells along a side.
_CELLS = {(2, 1): 16, (2, 2): 6, (3, 1): 6, (3, 2): 3}
_FIRST_STEPS = 8
# It takes three levels to tell whether an order has stopped changing.
_FEWEST_LEVELS = 3


@dataclass(frozen=True)
class ElementResults:
    """The errors of one kind of element in one dimension, all on one mesh.

    Attributes:
        errors: Those with each step.
        errors_in_space: Those of a run with the time-discrete sources, which has no error in time.
    """

    errors: SequenceResults[list[Measurement]]
    errors_in_space: list[Measurement]

    @property
    def share_of_space(self) -> float:
        """A field's error in space over its smallest total error: the greatest of these ratios."""
        pairs = zip(self.errors_in_space, self.errors.series(lambda level: level), strict=True)
        return max(in_space.value / total.values.min() for in_space, total in pairs)


def plan(scope: Scope, perturbation: Perturbation = UNPERTURBED) -> Plan[list[ElementResults]]:
    """Plan a refinement in τ for each dimension and degree, and a run for its error in space.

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

    def plan_run(case: Case, time_discrete: bool = False) -> Plan[list[Measurement]]:
        return plan_errors(case, Direction.TIME, time_discrete, perturbation)

    factors = halvings(max(_FEWEST_LEVELS, scope.time_levels - 1))
    plans = []
    for dimension in scope.dimensions:
        for degree in (1, 2):
            name = f"P{degree} {dimension}D"
            cells = _CELLS[dimension, degree]
            coarsest = manufactured_case(scope, dimension, degree, cells, _FIRST_STEPS)
            if scope.depth == "full":
                # Shorter steps leave smaller errors, and the error in space must stay below them.
                coarsest = refined(coarsest, Direction.SPACE)
            sequence = RefinementSequence(name, coarsest, Direction.TIME, factors)
            space_only = plan_run(coarsest, time_discrete=True).named(name)
            plans.append(both(sequence.plan(plan_run), space_only, ElementResults))
    return in_list(plans)


def assess(results: list[ElementResults]) -> Finding:
    """Require the errors in L∞(L²) to fall at the order of the scheme, and tabulate them.

    Args:
        results: Those of each dimension and degree.

    Returns:
        A condition on each order, a condition for each refinement that its error in space is
        negligible, and the tables "errors" and "errors-orders".

    Example:
        >>> from dendrite_verify.solver.system.jobs import Outcome
        >>> from dendrite_verify.studies.analysis.series import Quantity
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> runs = plan(CONTROL_SCOPE)
        >>> constant_error = Outcome([Measurement(Quantity("u in L∞(L²)", expected_order=1), 0.1)])
        >>> assess(runs.assemble(dict.fromkeys(runs.jobs, constant_error))).met
        False
    """
    finding = Finding()
    errors = all_series([each.errors for each in results], lambda level: level)
    observed = require_orders(finding, errors)
    finding.summary = f"orders {observed} in τ, against the exact solution"
    for each in results:
        name = f"error in space over the smallest error: {each.errors.sequence.name}"
        require_negligible(finding, name, each.share_of_space)
    order = results[0].errors.sequence.case.time_scheme.order
    add_convergence_tables(finding, "errors", errors, slopes=(order,))
    return finding


STUDY = Study(lambda request: plan(request.scope), assess)

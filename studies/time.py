"""Self-convergence in τ on a fixed mesh: of smooth data, or of your own case.

The claim `rate.time` has the same `plan` and the same `assess`.
"""

from collections.abc import Mapping

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, in_list

from .analysis.order_rules import require_orders
from .analysis.order_tables import add_convergence_tables, extrapolation_columns
from .analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    all_series,
    halvings,
    refined,
)
from .analysis.serial_run import UNPERTURBED, Perturbation, seconds_to_run
from .analysis.study import Request, Study
from .analysis.time_comparison import TimeComparison, compare_on_one_mesh
from .problems.initial_data import has_smooth_data
from .problems.scope import Scope, coarsest_in_time

TimeResults = list[SequenceResults[TimeComparison]]


def self_convergence(
    cases: Mapping[str, Case], levels: int, perturbation: Perturbation = UNPERTURBED
) -> Plan[TimeResults]:
    """Plan sequences in which τ is halved. Each level is compared with the run with half its step.

    Args:
        cases: The coarsest level of each sequence, by the sequence's name.
        levels: The number of levels.
        perturbation: An error to plant in the finer run of each pair, for a negative control.

    Returns:
        The plan of the results of each sequence.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> len(self_convergence({"smooth 2D": smooth_case(2, 8)}, levels=3).jobs)
        3
    """

    def plan_level(case: Case) -> Plan[TimeComparison]:
        finer = refined(case, Direction.TIME)
        seconds = seconds_to_run(case) + seconds_to_run(finer)
        return Plan.of(compare_on_one_mesh, case, finer, perturbation).costing(seconds)

    return in_list(
        RefinementSequence(name, case, Direction.TIME, halvings(levels)).plan(plan_level)
        for name, case in cases.items()
    )


def plan(scope: Scope) -> Plan[TimeResults]:
    """Plan the runs of `rate.time`.

    Args:
        scope: What is being verified.

    Returns:
        The plan of the results of each sequence.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> [job.name for job in plan(CONTROL_SCOPE).jobs]
        ['smooth 2D', 'smooth 2D', 'smooth 2D']
    """
    return self_convergence(scope.time_cases(), scope.time_levels)


def assess(results: TimeResults) -> Finding:
    """Require every error to fall at the order of its scheme, and tabulate the errors.

    Args:
        results: Those of each sequence.

    Returns:
        A condition for each sequence, field and norm, and the tables "errors", "errors-orders"
        and "richardson".

    Example:
        >>> from dendrite_verify.solver.system.pool import carry_out
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> case = smooth_case(2, 2, {"time.end": 1 / 16})
        >>> list(assess(carry_out(self_convergence({"tiny": case}, 3), workers=1)).tables)
        ['errors', 'errors-orders', 'richardson']
    """
    finding = _tabulated(results)
    errors = all_series(results, lambda level: level.errors)
    # The case may be a user's, whose order can still be rising on the finest level that is run.
    observed = require_orders(finding, errors, may_be_preasymptotic=True)
    finding.summary = f"orders {observed} in L∞(L²) and L²(H¹)"
    return finding


def _tabulated(results: TimeResults) -> Finding:
    """A finding with the tables and the plot, and no condition."""
    finding = Finding()
    errors = all_series(results, lambda level: level.errors)
    order = results[0].sequence.case.time_scheme.order
    add_convergence_tables(finding, "errors", errors, slopes=(order,))
    finding.tables["richardson"] = pd.DataFrame(
        {"run": series.run, "quantity": series.quantity.name, **extrapolation_columns(series)}
        for series in all_series(results, lambda level: level.final_values)
    )
    return finding


def _plan_study(request: Request) -> Plan[TimeResults]:
    case = request.own_case()
    if case is None:
        return plan(request.scope)
    name = "case" if has_smooth_data(case) else "rough case"
    return self_convergence({name: coarsest_in_time(case)}, request.scope.time_levels)


def _assess_study(results: TimeResults) -> Finding:
    if all(has_smooth_data(each.sequence.case) for each in results):
        return assess(results)
    finding = _tabulated(results)
    finding.summary = "The data have a jump or a kink, so no order is claimed."
    return finding


STUDY = Study(_plan_study, _assess_study, takes_changes=True, takes_case=True)

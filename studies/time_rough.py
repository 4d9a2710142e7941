"""Self-convergence in τ on data only as regular as the theorem asks."""

from dendrite_verify.finding import Finding
from dendrite_verify.solver.system.jobs import Plan

from .analysis.order_tables import add_convergence_tables
from .analysis.refinement import all_series
from .analysis.study import Request, Study
from .problems.suite_cases import smooth_case
from .time import TimeResults, self_convergence

# The mesh is fine across the singularities, so that it smooths them less than one step does: h² is
# far below Dτ. For u, h² comes near a₀²τ on the finest levels.
_BARELY_REGULAR = {
    "domain.size": [1, 0.25],
    "domain.cells": [256, 2],
    "time.end": 0.0625,
    "initial.u": "abs(x - 0.5)^0.55 * (1.2 + 0.2*cos(4*pi*y))",
    "initial.c": "abs(x - 0.3)^(-0.45) - 1.5",
}


def _plan(request: Request) -> Plan[TimeResults]:
    case = smooth_case(2, 1, _BARELY_REGULAR)
    return self_convergence({"rough 2D": case}, request.scope.time_levels)


def _assess(results: TimeResults) -> Finding:
    finding = Finding(
        "The orders in τ when u₀ is barely in H¹ and c₀ barely in L². None is claimed."
    )
    errors = all_series(results, lambda level: level.errors)
    add_convergence_tables(finding, "errors", errors, slopes=(0.5, 1))
    return finding


STUDY = Study(_plan, _assess)

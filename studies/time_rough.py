"""Self-convergence in τ on data only as regular as the theorem asks."""

from dendrite_verify.finding import Finding

from .analysis import plans
from .analysis.study import Request, Study
from .instruments.jobs import Plan, Tables
from .instruments.ladders import show
from .problems.suite_cases import smooth_case

# The mesh is fine across the singularities, so h² is far below every τ and cannot smooth them.
_BARELY_REGULAR = {
    "domain.size": [1, 0.25],
    "domain.cells": [256, 2],
    "time.end": 0.0625,
    "initial.u": "abs(x - 0.5)^0.55 * (1.2 + 0.2*cos(4*pi*y))",
    "initial.c": "abs(x - 0.3)^(-0.45) - 1.5",
}


def _plan(request: Request) -> Plan:
    return plans.ladder({"rough 2D": smooth_case(2, 1, _BARELY_REGULAR)}, request.scope.rungs)


def _assess(tables: Tables) -> Finding:
    finding = Finding(
        "The orders in τ when u₀ is barely in H¹ and c₀ barely in L². None is claimed."
    )
    show(finding, "errors", tables["errors"], "τ", (0.5, 1))
    return finding


STUDY = Study(_plan, _assess)

"""Self-convergence in τ on a fixed mesh: of smooth data, or of your own case."""

from dendrite_verify.finding import Finding

from .analysis import plans
from .analysis.study import Request, Study
from .instruments import convergence
from .instruments.jobs import Plan, Tables
from .instruments.ladders import require_orders, show
from .problems.initial_data import has_smooth_data
from .problems.scope import Scope, first_rung


def plan(scope: Scope) -> Plan:
    return plans.ladder(scope.ladders(), scope.rungs)


def _plan(request: Request) -> Plan:
    if (case := request.own_case()) is None:
        return plan(request.scope)
    return plans.ladder(
        {"case" if has_smooth_data(case) else "rough case": first_rung(case)}, request.scope.rungs
    )


def assess(tables: Tables) -> Finding:
    finding, errors = Finding(), tables["errors"]
    if (errors["run"] == "rough case").all():
        finding.summary = "The data are not smooth, so no order is claimed."
    else:
        seen = require_orders(finding, errors, "τ", lambda _: 1, may_lag=True)
        finding.summary = f"orders {seen} in L∞(L²) and L²(H¹)"
    show(finding, "errors", errors, "τ", (1,))
    finding.tables["richardson"] = convergence.richardson(tables["final"], "τ")
    return finding


STUDY = Study(_plan, assess, takes_changes=True, takes_case=True)

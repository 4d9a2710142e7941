"""Self-convergence in τ on smooth data."""

from .instruments import convergence, plans
from .instruments.ladders import require_orders, show
from .instruments.scope import Scope, has_smooth_data
from .instruments.study import Finding, Plan, Study, Tables


def plan(scope: Scope) -> Plan:
    cases = {
        run: c for run, c in scope.ladders().items() if has_smooth_data(c) or not scope.builtin
    }
    return plans.ladder(cases, scope.rungs)


def assess(tables: Tables) -> Finding:
    finding, errors = Finding(), tables["errors"]
    seen = require_orders(finding, errors, "τ", lambda _: 1, may_lag=True)
    finding.summary = f"orders {seen} in L∞(L²) and L²(H¹)"
    show(finding, "errors", errors, "τ", (1,))
    finding.tables["richardson"] = convergence.richardson(tables["final"], "τ")
    return finding


STUDY = Study(lambda request: plan(request.scope), assess)

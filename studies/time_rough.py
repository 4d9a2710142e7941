"""Self-convergence in τ on data only as regular as the theorem asks."""

from .instruments import plans
from .instruments.ladders import show
from .instruments.study import Finding, Plan, Request, Study, Tables


def _plan(request: Request) -> Plan:
    return plans.ladder({"rough 2D": request.scope.ladders()["rough 2D"]}, request.scope.rungs)


def _assess(tables: Tables) -> Finding:
    finding = Finding(
        "The orders in τ when u₀ is barely in H¹ and c₀ barely in L². None is claimed."
    )
    show(finding, "errors", tables["errors"], "τ", (0.5, 1))
    return finding


STUDY = Study(_plan, _assess)

"""Manufactured solutions, ladders in h."""

from collections.abc import Mapping
from typing import Any

from dendrite_verify.finding import Finding

from .analysis import manufactured
from .analysis.study import Study
from .instruments import convergence, plans
from .instruments.jobs import Job, Plan, Tables
from .instruments.ladders import NEGLIGIBLE, require_orders, show
from .problems.scope import Scope


def plan(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    """Ladders in h, and the second mesh again with half the step."""
    meshes = {
        (2, 1): (8, 16, 32, 64),
        (2, 2): (4, 8, 16, 32),
        (3, 1): (6, 9, 13),
        (3, 2): (3, 4, 6),
    }
    deeper = {(2, 1): 128, (2, 2): 64, (3, 1): 24, (3, 2): 12}
    jobs = []
    for dimension in scope.dimensions:
        for degree in (1, 2):
            counts = meshes[dimension, degree][: 3 if scope.depth == "quick" else None]
            counts += (deeper[dimension, degree],) * (scope.depth == "full")
            for cells, steps in [*((count, 8) for count in counts), (counts[1], 16)]:
                case = manufactured.case_for(scope, dimension, degree, cells, steps)
                labels = {"run": f"P{degree} {dimension}D", "steps": steps}
                jobs.append(
                    Job.of(manufactured.errors, case, "h", True, plans.frozen(fault)).tagged(
                        3, **labels
                    )
                )
    return Plan(jobs)


def _optimal_order(labels: dict[str, Any]) -> int:
    return int(labels["run"][1]) + labels["quantity"].endswith("L²")


def assess(tables: Tables) -> Finding:
    finding, table = Finding(), tables["errors"]
    halved = table["steps"] > table["steps"].min()
    errors = table[~halved].drop(columns="steps")
    require_orders(finding, errors, "h", _optimal_order)
    both = errors.merge(table[halved], on=["run", "quantity", "h"], suffixes=("", " at τ/2"))
    for run, rows in both.groupby("run", sort=False):
        change = (rows["error at τ/2"] / rows["error"] - 1).abs().max()
        finding.require(
            f"change when τ is halved: {run}",
            change <= NEGLIGIBLE or None,
            change,
            f"≤ {NEGLIGIBLE}",
        )
    gap = max(
        abs(r.pairwise[-1] - _optimal_order(labels)) for labels, r in convergence.rates(errors, "h")
    )
    finding.summary = f"P1 and P2 within {gap:.2f} of orders k + 1 in L² and k in H¹"
    show(finding, "errors", errors, "h", (1, 2, 3))
    return finding


STUDY = Study(lambda request: plan(request.scope), assess)

"""Manufactured solutions, ladders in τ."""

from collections.abc import Mapping

from dendrite_verify.finding import Finding

from .analysis import manufactured
from .analysis.study import Study
from .instruments import plans
from .instruments.jobs import Job, Plan, Tables
from .instruments.ladders import NEGLIGIBLE, require_orders, show
from .problems.scope import Scope


def plan(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    """Ladders in τ, and one run whose sources leave the error in space alone."""
    meshes = {(2, 1): 16, (2, 2): 6, (3, 1): 6, (3, 2): 3}
    counts = [8 * 2**rung for rung in range(max(3, scope.rungs - 1))]
    refinement = 2 if scope.depth == "full" else 1
    return Plan(
        Job.of(
            manufactured.errors,
            manufactured.case_for(
                scope, dimension, degree, refinement * meshes[dimension, degree], steps
            ),
            "τ",
            discrete,
            plans.frozen(fault),
        ).tagged(3, run=f"P{degree} {dimension}D", space_only=discrete)
        for dimension in scope.dimensions
        for degree in (1, 2)
        for steps, discrete in [*((count, False) for count in counts), (counts[0], True)]
    )


def assess(tables: Tables) -> Finding:
    finding, table = Finding(), tables["errors"]
    errors = table[~table["space_only"]].drop(columns="space_only")
    finding.summary = (
        f"orders {require_orders(finding, errors, 'τ', lambda _: 1)} against the exact solution"
    )
    smallest = errors.groupby(["run", "quantity"])["error"].min()
    for run, rows in table[table["space_only"]].groupby("run", sort=False):
        share = (rows.set_index("quantity")["error"] / smallest[run]).max()
        name = f"error in space over the smallest error: {run}"
        finding.require(name, share <= NEGLIGIBLE or None, share, f"≤ {NEGLIGIBLE}")
    show(finding, "errors", errors, "τ", (1,))
    return finding


STUDY = Study(lambda request: plan(request.scope), assess)

"""Agreement with values computed without Firedrake, and without this package."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments import convergence, serial_run
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.instruments.ladders import require_orders, show
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE, Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from ..shared.declarations import claim

# The Rothe scheme at the case's own τ and final time, converged in space: NGSolve with P3, good to
# about 1e-6.
SMOOTH = {
    "smooth_2d": {
        "u_mass": 0.510824,
        "c_mass": 0.489176,
        "u_l2": 0.547414,
        "c_l2": 0.489595,
        "phi_l2": 0.0573192,
        "dirichlet_energy": 0.0170840,
    },
    "smooth_3d": {
        "u_mass": 0.502801,
        "c_mass": 0.497199,
        "u_l2": 0.539122,
        "c_l2": 0.506472,
        "phi_l2": 0.055688,
        "dirichlet_energy": 0.016289,
    },
}
# How near that computation found lumped P1 to land, on the case's own mesh.
LUMPED_DISTANCE = {"smooth_2d": 4e-4, "smooth_3d": 6e-3}


def _plan(scope: Scope, changes: Mapping[str, Any] | None = None) -> Plan:
    """The two smooth cases on their own meshes, and on two coarser ones."""
    meshes = {2: (16, 32, 64), 3: (4, 8, 16)}
    return Plan(
        Job.of(serial_run.history, smooth_case(d, cells, changes)).tagged(
            run=f"smooth_{d}d", h=1 / cells
        )
        for d in scope.dimensions
        for cells in meshes[d]
    )


@claim(
    "solver.reference",
    statement="The solver tends to values computed independently, without Firedrake.",
    method="Six integrals at the final time of the two smooth cases, against NGSolve with "
    "P3. GCI is the grid convergence index.",
    rests_on=("step.unique", "instrument.orders"),
    evidence=_plan,
    control=Control(
        "δ is 0.04 instead of 0.05", lambda _: _plan(CONTROL_SCOPE, {"model.delta": 0.04})
    ),
)
def reference(tables: Tables) -> Finding:
    finding = Finding()
    last = tables["history"].groupby(["run", "h"], sort=False, as_index=False).last()
    values = pd.DataFrame(
        {"run": row["run"], "quantity": name, "h": row["h"], "value": row[name], "reference": known}
        for _, row in last.iterrows()
        for name, known in SMOOTH[row["run"]].items()
    )
    errors = values.assign(error=(values["value"] / values["reference"] - 1).abs())
    largest = errors.groupby(["run", "h"], sort=False, as_index=False)["error"].max()
    for run, rows in largest.groupby("run", sort=False):
        limit = LUMPED_DISTANCE[str(run)]
        finding.at_most(
            f"relative distance on the case's own mesh: {run}", rows["error"].iloc[-1], limit
        )
    largest.insert(1, "quantity", "largest relative distance")
    seen = require_orders(finding, largest, "h", lambda _: 2)
    finding.summary = f"tends to the independent values at orders {seen}"
    finding.tables["richardson"] = convergence.richardson(values, "h")
    show(finding, "distances", largest, "h", (2,))
    return finding

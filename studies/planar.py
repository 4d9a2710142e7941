"""The exact planar profile at oblique angles."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy

from .analysis.quadrature import Quadrature
from .analysis.study import Study
from .instruments import plans
from .instruments.jobs import Job, Plan, Tables
from .instruments.ladders import require_orders, show
from .instruments.serial_run import Fault, serial_space, started
from .problems.scope import Scope
from .problems.suite_cases import smooth_case


def drift(case: Case, direction: tuple[float, ...], fault: Fault = ()) -> Tables:
    """How far the stationary profile 1/(1 + exp(n·x/(√2·a(n)))) drifts, with the boundary held."""
    normal = np.array(direction) / np.linalg.norm(direction)
    width = np.sqrt(2) * anisotropy.a(list(normal), case.model.parameters)

    def profile(points: Any) -> np.ndarray:
        return 1 / (1 + np.exp(normal @ (np.array(points) - 0.5) / width))

    space = serial_space(case)
    walls = [space.on_plane(axis, side) for axis in range(space.dimension) for side in (0, 1)]
    stepper = started(case, fault, space, np.any(walls, axis=0))
    stepper.assign({"u": profile(space.points.T)}, 0)
    for _ in range(case.time.steps):
        stepper.advance(("u",))
    rule = Quadrature(space, ("default", 4))
    error = rule.square(rule(stepper.state()["u"]) - profile(rule.points)) ** 0.5
    return {
        "errors": pd.DataFrame(
            [{"quantity": "u in L²", "h": case.domain.cell_side, "error": error}]
        )
    }


def plan(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    angles = (30,) if scope.depth == "quick" else (0, 15, 30, 45)
    normals: dict[str, tuple[float, ...]] = {
        f"{angle}°": (math.cos(math.radians(angle)), math.sin(math.radians(angle)))
        for angle in angles
    }
    if 3 in scope.dimensions:
        normals["n ∥ (3, 2, 1)"] = (3, 2, 1)
    still = {"model.a0": 0.1, "model.C1": 0, "model.C2": 0, "time.step": 0.25, "time.end": 1}
    return Plan(
        Job.of(drift, smooth_case(len(n), cells, still), n, plans.frozen(fault)).tagged(run=run)
        for run, n in normals.items()
        for cells in ((12, 24, 48) if len(n) == 2 else (6, 9, 13))
    )


def assess(tables: Tables) -> Finding:
    finding = Finding()
    finding.summary = (
        f"orders {require_orders(finding, tables['errors'], 'h', lambda _: 2)} at every angle"
    )
    by_angle = tables["errors"].assign(quantity=lambda table: table["run"], run="u in L²")
    show(finding, "errors", by_angle, "h", (2,))
    return finding


STUDY = Study(lambda request: plan(request.scope), assess)

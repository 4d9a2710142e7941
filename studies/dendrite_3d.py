"""A dendrite in three dimensions, which the paper proves and does not run (minutes)."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.mesh.snapshot import Snapshot
from dendrite_verify.solver.runs import driver
from dendrite_verify.solver.runs.checkpoint import Checkpoint
from dendrite_verify.solver.runs.folder import snapshot_path, snapshot_steps
from dendrite_verify.solver.runs.pictures import draw_surface

from .dendrite import sweeps
from .dendrite.remarks import DENDRITIC
from .instruments.jobs import Tables

_ARMS = [f"arm along {axis}" for axis in "xyz"]


def arms(snapshot: Snapshot) -> dict[str, float]:
    """The surface's reach along each axis and at over 30° from all, and its least radius."""
    points = snapshot.surface().reshape(-1, 3)
    radii = np.linalg.norm(points, axis=1)
    between = points.max(axis=1) < np.cos(np.pi / 6) * radii
    reach = dict(zip(_ARMS, points.max(axis=0, initial=0), strict=True))
    least = radii.min() if len(radii) else np.nan
    return reach | {"reach off the axes": radii[between].max(initial=0), "least radius": least}


def count(reach: Any) -> int:
    """As in 2D, an arm is over twice the least radius, which an octahedron's corner is not."""
    return sum(reach["least radius"] < DENDRITIC * reach[arm] for arm in _ARMS)


def _grow(case: Case, folder: Path, progress: bool) -> Tables:
    driver.run(case, folder, resume=True, progress=progress, alone=True)
    rows = []
    for step in snapshot_steps(case):
        stored = Checkpoint.load(path := snapshot_path(folder, step))
        row = {"t": round(stored.row["time"], 12), "solid volume": stored.row["u_mass"]}
        rows.append(row | arms(stored.snapshot) | {"unknowns": stored.row["dofs"], "file": path})
    return {"shapes": pd.DataFrame(rows)}


def _assess(tables: Tables) -> Finding:
    shapes = tables["shapes"].drop(columns="file")
    finding = Finding(
        "An octant is computed, whose share of a crystal's six arms is one along each axis. The "
        "picture adds its images in y = 0 and z = 0, so five arms stand on the electrode."
    )
    finding.at_least("axes with an arm", count(shapes.iloc[-1]), 3)
    finding.tables["shapes"] = shapes
    return finding


def _pictures(tables: Tables) -> dict[str, Any]:
    last, figure = tables["shapes"].iloc[-1], Figure((7, 7))
    axes = figure.add_axes((0, 0, 0.95, 0.95), projection="3d", title=f"u = 1/2, t = {last['t']:g}")
    draw_surface(axes, Checkpoint.load(last["file"]).snapshot, mirrored=True)
    return {"surface": figure}


STUDY = replace(
    sweeps.study(sweeps.changed("dendrite_3d", {"octant": {}}), _assess, _grow), pictures=_pictures
)

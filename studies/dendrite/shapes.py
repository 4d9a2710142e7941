"""A dendrite grown into a folder, and the shape of each of its snapshots."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.signal import find_peaks
from scipy.spatial import ConvexHull

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import BreakdownError
from dendrite_verify.solver.mesh.snapshot import Snapshot
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.runs import driver
from dendrite_verify.solver.runs.checkpoint import CHECKPOINT, Checkpoint
from dendrite_verify.solver.runs.folder import HISTORY, snapshot_path, snapshot_steps
from dendrite_verify.solver.runs.pictures import flat_triangles

from ..instruments.jobs import Tables

# Within this distance of the seed the arms meet in a notch, which is no side branch.
_ROOT = 1.2
# The least dent that counts: a third of the finest cell, above the facets of a discrete contour.
DENT = 0.005
# The tip's speed is its mean over this last share of the steps.
_SPEED_WINDOW = 0.1
_OUTLINE = "reach", "roundness", "side branches", "branch length", "wall branch length"


def outline(snapshot: Snapshot) -> np.ndarray:
    """[point, axis] along the longest curve u = 1/2, from its end nearer the x-axis."""
    axes = Figure().subplots()
    x, y = snapshot.points.T[:2]
    curves = axes.tricontour(x, y, flat_triangles(snapshot), snapshot.fields["u"], [0.5]).allsegs[0]
    curve = max(curves, key=len, default=np.empty((0, 2)))
    return curve[::-1] if len(curve) and curve[0, 1] > curve[-1, 1] else curve


def dents(curve: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The depths of the gaps between side branches: on the main arm, and on the arm along the wall.

    A smooth arm is convex, so a gap is where the outline falls short of the arm's convex hull.
    """
    first, last = sorted(np.argmax(curve, axis=0))
    between = curve[first : last + 1]
    outside = np.hypot(*between.T) > _ROOT
    main: list[float] = []
    wall: list[float] = []
    for stretch in np.split(between, np.flatnonzero(np.diff(outside)) + 1):
        if len(stretch) < 3 or np.hypot(*stretch[0]) <= _ROOT:
            continue
        # With the origin in it, the hull has no side that lies along a straight flank.
        sides = ConvexHull(np.vstack([stretch, [0, 0]]), qhull_options="QJ").equations
        depth = -(stretch @ sides[:, :2].T + sides[:, 2]).max(axis=1)
        peaks, found = find_peaks(depth, prominence=DENT)
        for (x, y), prominence in zip(stretch[peaks], found["prominences"], strict=True):
            (main if x > y else wall).append(prominence)
    return np.array(main), np.array(wall)


def _area_where(snapshot: Snapshot, chosen: np.ndarray) -> float:
    return float(snapshot.simplices.volumes @ chosen[snapshot.cells].mean(axis=1))


def shape(snapshot: Snapshot) -> dict[str, float]:
    """`roundness` is the outline's least radius over its greatest; NaN with no outline."""
    curve = outline(snapshot)
    found = dict.fromkeys(_OUTLINE, np.nan)
    if len(curve):
        radii, (main, wall) = np.hypot(*curve.T), dents(curve)
        values = (
            radii.max(),
            radii.min() / radii.max(),
            len(main),
            main.max(initial=0),
            wall.max(initial=0),
        )
        found = dict(zip(found, values, strict=True))
    u, c, phi = (snapshot.fields[name] for name in ("u", "c", "phi"))
    return found | {
        "area with c < 1/2": _area_where(snapshot, c < 0.5),
        "area of u's front": _area_where(snapshot, abs(u - 0.5) < 0.4),
        "area of c's front": _area_where(snapshot, abs(c - 0.5) < 0.4),
        "area of highest |φ|": _area_where(snapshot, abs(phi) >= 0.95 * abs(phi).max()),
    }


def grow(case: Case, folder: Path, progress: bool) -> Tables:
    """Run the case, or what is left of it. The table has a row for each snapshot.

    Where the energy is not convex a breakdown is a finding: a row with no measurements.
    """
    try:
        driver.run(case, folder, resume=True, progress=progress, alone=True)
    except BreakdownError:
        if case.model.delta < bounds.CONVEXITY_THRESHOLD:
            raise
        names = "tip", "tip speed", "solid area", *_OUTLINE, "unknowns"
        row = {"t": case.time.end} | dict.fromkeys(names, np.nan) | {"file": folder / CHECKPOINT}
        return {"shapes": pd.DataFrame([row])}
    tips = pd.read_csv(folder / HISTORY)["tip"]
    rows = []
    for step in snapshot_steps(case):
        path = snapshot_path(folder, step)
        stored, window = Checkpoint.load(path), max(1, round(_SPEED_WINDOW * step))
        speed = (tips[step] - tips[max(0, step - window)]) / (window * case.time.step)
        row = {"t": round(stored.row["time"], 12), "tip": tips[step], "tip speed": speed}
        row |= {"solid area": stored.row["u_mass"]} | shape(stored.snapshot)
        rows.append(row | {"unknowns": stored.row["dofs"], "file": path})
    return {"shapes": pd.DataFrame(rows)}

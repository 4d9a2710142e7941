"""What is measured on a dendrite, and the job that grows one and measures each of its snapshots."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import BreakdownError
from dendrite_verify.solver.mesh.snapshot import Snapshot
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.runs import driver
from dendrite_verify.solver.runs.checkpoint import CHECKPOINT, Checkpoint
from dendrite_verify.solver.runs.folder import HISTORY, snapshot_path, snapshot_steps

from .outline import LEAST_DENT, dents, outline

# The tip's speed is its mean over this last share of the steps that have been taken.
_SPEED_WINDOW = 0.1
# The front of u or of c is where that field is within this distance of 1/2.
_FRONT_HALF_WIDTH = 0.4
# |φ| counts as greatest where it is at least this share of its maximum.
_PEAK_SHARE = 0.95
# Times are rounded to so many decimals, so that runs with different steps have equal times.
TIME_DECIMALS = 12


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The measurements of one snapshot, on the half y ≥ 0 that is computed.

    What could not be measured is NaN: all that needs an outline if there is none, and everything
    if the run broke down. A NaN is neither above nor below any limit, so it decides no remark.

    Attributes:
        time: The time t.
        tip: How far the metal reaches along the x-axis.
        tip_speed: The tip's mean speed over the last tenth of the time.
        solid_area: ∫u.
        reach: The outline's greatest distance from the origin.
        roundness: Its least distance from the origin, over its greatest.
        side_branches: The number of dents in the main arm.
        branch_length: The depth of the deepest of them, or 0 if there is none.
        wall_branch_length: The same for the arm along the electrode.
        depleted_area: The area on which c < 1/2.
        u_front_area: The area on which 0.1 < u < 0.9.
        c_front_area: The area on which 0.1 < c < 0.9.
        peak_potential_area: The area on which |φ| is within 5% of its maximum.
        unknowns: The number of unknowns on the snapshot's mesh.
        file: The archive that holds the fields, if the shape was measured from one.

    Example:
        >>> Shape(time=0.061, tip=1.45).reach
        nan
    """

    time: float
    tip: float = nan
    tip_speed: float = nan
    solid_area: float = nan
    reach: float = nan
    roundness: float = nan
    side_branches: float = nan
    branch_length: float = nan
    wall_branch_length: float = nan
    depleted_area: float = nan
    u_front_area: float = nan
    c_front_area: float = nan
    peak_potential_area: float = nan
    unknowns: float = nan
    file: Path | None = None

    def snapshot(self) -> Snapshot:
        """Load the mesh and the fields that were measured."""
        if self.file is None:
            raise ValueError("this shape was not measured from a file")
        return Checkpoint.load(self.file).snapshot


@dataclass(frozen=True)
class Measure:
    """One of the numbers in a `Shape`, as something to tabulate or to give an error bar.

    Attributes:
        name: What the reports call it.
        of: Takes it out of a shape.
        detection_limit: Values below this are recorded as 0, so no error bar is shorter.

    Example:
        >>> TIP.name, TIP.of(Shape(time=0.061, tip=1.45))
        ('tip', 1.45)
    """

    name: str
    of: Callable[[Shape], float]
    detection_limit: float = 0.0


TIP = Measure("tip", lambda shape: shape.tip)
TIP_SPEED = Measure("tip speed", lambda shape: shape.tip_speed)
SOLID_AREA = Measure("solid area", lambda shape: shape.solid_area)
REACH = Measure("reach", lambda shape: shape.reach)
ROUNDNESS = Measure("roundness", lambda shape: shape.roundness)
SIDE_BRANCHES = Measure("side branches", lambda shape: shape.side_branches)
BRANCH_LENGTH = Measure("branch length", lambda shape: shape.branch_length, LEAST_DENT)
WALL_BRANCH_LENGTH = Measure(
    "wall branch length", lambda shape: shape.wall_branch_length, LEAST_DENT
)
DEPLETED_AREA = Measure("area with c < 1/2", lambda shape: shape.depleted_area)
U_FRONT_AREA = Measure("area of u's front", lambda shape: shape.u_front_area)
C_FRONT_AREA = Measure("area of c's front", lambda shape: shape.c_front_area)
PEAK_POTENTIAL_AREA = Measure("area of highest |φ|", lambda shape: shape.peak_potential_area)
UNKNOWNS = Measure("unknowns", lambda shape: shape.unknowns)


def grow(case: Case, folder: Path, progress: bool) -> list[Shape]:
    """Run a case, or what is left of it, and measure its snapshots.

    Args:
        case: The case.
        folder: The run's folder. A run that it holds is resumed.
        progress: Whether to show a progress bar.

    Returns:
        The shape of each snapshot, in the order of time. For δ ≥ 1/15 the theorem does not apply,
        and a breakdown is a result: one shape, at the final time, with no measurements.

    Raises:
        BreakdownError: If the run breaks down with δ < 1/15.

    Example:
        >>> from dendrite_verify import load_case
        >>> one_step = {"domain.cells": [2, 2], "time.end": 1 / 64, "output.times": [1 / 64]}
        >>> [shape.time for shape in grow(load_case("smooth_2d", one_step), Path("run"), False)]
        [0.015625]
    """
    try:
        driver.run(case, folder, resume=True, progress=progress, alone=True)
    except BreakdownError:
        if case.model.parameters.delta < bounds.CONVEXITY_THRESHOLD:
            raise
        return [Shape(time=case.time.end, file=folder / CHECKPOINT)]
    tips = pd.read_csv(folder / HISTORY)["tip"].to_numpy()
    return [
        _measured(snapshot_path(folder, step), tips[step], _mean_speed(tips, step, case.time.step))
        for step in snapshot_steps(case)
    ]


def _mean_speed(tips: np.ndarray, step: int, tau: float) -> float:
    """The tip's mean speed over the last steps up to this one."""
    window = max(1, round(_SPEED_WINDOW * step))
    return (tips[step] - tips[max(0, step - window)]) / (window * tau)


def _measured(file: Path, tip: float, tip_speed: float) -> Shape:
    """The shape of a stored snapshot. The tip and its speed come from the run's history."""
    stored = Checkpoint.load(file)
    snapshot = stored.snapshot
    u, c, phi = (snapshot.fields[name] for name in ("u", "c", "phi"))
    shape = Shape(
        time=round(stored.row["time"], TIME_DECIMALS),
        tip=tip,
        tip_speed=tip_speed,
        solid_area=stored.row["u_mass"],
        depleted_area=_area_where(snapshot, c < 0.5),
        u_front_area=_area_where(snapshot, abs(u - 0.5) < _FRONT_HALF_WIDTH),
        c_front_area=_area_where(snapshot, abs(c - 0.5) < _FRONT_HALF_WIDTH),
        peak_potential_area=_area_where(snapshot, abs(phi) >= _PEAK_SHARE * abs(phi).max()),
        unknowns=stored.row["dofs"],
        file=file,
    )
    curve = outline(snapshot)
    if len(curve) == 0:
        return shape
    radii = np.hypot(*curve.T)
    depths = dents(curve)
    return replace(
        shape,
        reach=radii.max(),
        roundness=radii.min() / radii.max(),
        side_branches=len(depths.main_arm),
        branch_length=depths.main_arm.max(initial=0),
        wall_branch_length=depths.wall_arm.max(initial=0),
    )


def _area_where(snapshot: Snapshot, chosen_nodes: np.ndarray) -> float:
    """The sum of the cells' areas, each weighted by the share of its nodes that are chosen."""
    return float(snapshot.simplices.volumes @ chosen_nodes[snapshot.cells].mean(axis=1))

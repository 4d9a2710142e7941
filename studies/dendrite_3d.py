"""A dendrite in three dimensions, which the paper does not simulate (minutes)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.solver.mesh.snapshot import Snapshot
from dendrite_verify.solver.runs import driver
from dendrite_verify.solver.runs.checkpoint import Checkpoint
from dendrite_verify.solver.runs.folder import snapshot_path, snapshot_steps
from dendrite_verify.solver.runs.pictures import draw_surface
from dendrite_verify.solver.system.jobs import Plan

from .analysis.study import Picture, Request, Study
from .dendrite.remarks import DENDRITIC
from .dendrite.resumable import plan_run, resolution
from .dendrite.shapes import TIME_DECIMALS

_RUN_NAME = "octant"
# A point is off the axes if its direction makes more than this angle with each of them.
_OFF_AXIS_ANGLE = np.pi / 6


@dataclass(frozen=True)
class Arms:
    """How far the surface u = 1/2 reaches from the origin, in one octant.

    Attributes:
        along_axes: Its greatest x, y and z.
        off_axes: Its greatest radius in the directions that are more than 30° from every axis.
        least_radius: Its least radius, or NaN if there is no surface.
    """

    along_axes: tuple[float, ...]
    off_axes: float
    least_radius: float

    @property
    def count(self) -> int:
        """The number of axes along which the surface reaches more than twice its least radius.

        That is the test for a dendrite in two dimensions. An octahedron's corners do not pass it.
        """
        return sum(1 for reach in self.along_axes if self.least_radius < DENDRITIC * reach)


def measure_arms(snapshot: Snapshot) -> Arms:
    """Measure the surface u = 1/2 of a crystal that has grown from the origin.

    Args:
        snapshot: A state in three dimensions.

    Returns:
        The surface's reach in each kind of direction.

    Example:
        >>> corners = np.array([[0.0, 0, 0], [4, 0, 0], [0, 1, 0], [0, 0, 1]])
        >>> cell = Snapshot(corners, np.array([[0, 1, 2, 3]]), {"u": np.array([1.0, 0, 0, 0])})
        >>> measure_arms(cell).along_axes, measure_arms(cell).count
        ((2.0, 0.5, 0.5), 1)
    """
    points = snapshot.surface().reshape(-1, 3)
    radii = np.linalg.norm(points, axis=1)
    is_off_axes = points.max(axis=1) < np.cos(_OFF_AXIS_ANGLE) * radii
    return Arms(
        along_axes=tuple(points.max(axis=0, initial=0).tolist()),
        off_axes=radii[is_off_axes].max(initial=0),
        least_radius=radii.min() if len(radii) > 0 else np.nan,
    )


@dataclass(frozen=True)
class _Crystal:
    """The measurements of one snapshot, and the archive that holds its fields."""

    time: float
    solid_volume: float
    arms: Arms
    unknowns: float
    file: Path


def _grow(case: Case, folder: Path, progress: bool) -> list[_Crystal]:
    """Run the case, or what is left of it, and measure each snapshot."""
    driver.run(case, folder, resume=True, progress=progress, alone=True)
    return [_measured(snapshot_path(folder, step)) for step in snapshot_steps(case)]


def _measured(file: Path) -> _Crystal:
    stored = Checkpoint.load(file)
    return _Crystal(
        time=round(stored.row["time"], TIME_DECIMALS),
        solid_volume=stored.row["u_mass"],
        arms=measure_arms(stored.snapshot),
        unknowns=stored.row["dofs"],
        file=file,
    )


def _case(request: Request) -> Case:
    return builtin_case("dendrite_3d").updated(request.changes)


def _plan(request: Request) -> Plan[list[_Crystal]]:
    return plan_run(_grow, _RUN_NAME, _case(request), request)


def _resolution(request: Request) -> str:
    return resolution({_RUN_NAME: _case(request)})


def _assess(crystals: list[_Crystal]) -> Finding:
    finding = Finding(
        "An octant is computed, whose share of a crystal's six arms is one along each axis. The "
        "picture adds its images in y = 0 and z = 0, so five arms stand on the electrode."
    )
    finding.at_least("axes with an arm", crystals[-1].arms.count, 3)
    finding.tables["shapes"] = pd.DataFrame(map(_row, crystals))
    return finding


def _row(crystal: _Crystal) -> dict[str, str | float]:
    along_x, along_y, along_z = crystal.arms.along_axes
    return {
        "run": _RUN_NAME,
        "t": crystal.time,
        "solid volume": crystal.solid_volume,
        "arm along x": along_x,
        "arm along y": along_y,
        "arm along z": along_z,
        "reach off the axes": crystal.arms.off_axes,
        "least radius": crystal.arms.least_radius,
        "unknowns": crystal.unknowns,
    }


def _draw(crystals: list[_Crystal]) -> Figure:
    final = crystals[-1]
    figure = Figure((7, 7))
    title = f"u = 1/2, t = {final.time:g}"
    axes = figure.add_axes((0, 0, 0.95, 0.95), projection="3d", title=title)
    draw_surface(axes, Checkpoint.load(final.file).snapshot, mirrored=True)
    return figure


_SURFACE = Picture(
    "surface",
    _draw,
    caption=(
        "The surface u = 1/2 of the phase field separates the metal from the electrolyte. It is "
        "shown at the last time. The electrode is the plane x = 0. One octant is computed, and is "
        "mirrored in y = 0 and z = 0."
    ),
    alternative=(
        "A crystal in three dimensions. With the study's own parameters it has five pointed arms "
        "of about equal length: one along the x-axis, and four along the electrode in the "
        "directions of ±y and ±z."
    ),
)

STUDY = Study(_plan, _assess, takes_changes=True, resolution=_resolution, pictures=[_SURFACE])

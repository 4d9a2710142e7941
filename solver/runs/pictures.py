"""Snapshots for people: PNG panels, and files for ParaView."""

from pathlib import Path
from typing import Any

import numpy as np

from ..snapshot import Snapshot
from ..storage import replacing, write_text

LABELS = {"u": "$u$", "c": "$c$", "phi": r"$\phi$"}
_COLOURS = {"u": "cividis", "c": "viridis", "phi": "magma"}
# By dimension and degree: VTK's cell, and where its nodes are in FIAT's numbering.
_VTK_CELLS = {
    (2, 1): ("triangle", [0, 1, 2]),
    (2, 2): ("triangle6", [0, 1, 2, 5, 3, 4]),
    (3, 1): ("tetra", [0, 1, 2, 3]),
    (3, 2): ("tetra10", [0, 1, 2, 3, 9, 6, 8, 7, 5, 4]),
}
# By dimension: VTK's nodes once the second and third vertices have changed places.
_MIRRORED = {2: [0, 2, 1, 5, 4, 3], 3: [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]}
_QUARTERS = [[0, 5, 4], [1, 3, 5], [2, 4, 3], [3, 4, 5]]


def flat_triangles(snapshot: Snapshot) -> np.ndarray:
    """[triangle, corner] nodes that tile a 2D mesh, or the face z = 0 of a 3D one."""
    if snapshot.dimension == 3:
        on_face = snapshot.points[snapshot.vertices, 2] == 0
        touching = on_face.sum(axis=1) == 3
        return snapshot.vertices[touching][on_face[touching]].reshape(-1, 3)
    return snapshot.cells[:, _QUARTERS].reshape(-1, 3) if snapshot.degree == 2 else snapshot.cells


def draw(axes: Any, snapshot: Snapshot, name: str, mirrored: bool = False, **limits: float) -> Any:
    """One field. `mirrored` adds the half y < 0, which the simulations leave out by symmetry."""
    x, y = snapshot.points.T[:2]
    triangles, values = flat_triangles(snapshot), snapshot.fields[name]
    for sign in (1, -1) if mirrored else (1,):
        image = axes.tripcolor(
            x, sign * y, triangles, values, shading="gouraud", cmap=_COLOURS[name], **limits
        )
    axes.set_aspect("equal")
    axes.margins(0)
    return image


def save_png(path: Path, snapshot: Snapshot, time: float) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 3.8), layout="constrained")
    for axes, name in zip(figure.subplots(1, 3), LABELS, strict=True):
        figure.colorbar(draw(axes, snapshot, name), ax=axes, shrink=0.85)
        plane = ", z = 0" if snapshot.dimension == 3 else ""
        axes.set_title(f"{LABELS[name]} at t = {time:.6g}{plane}")
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=110)


def save_vtu(path: Path, snapshot: Snapshot) -> None:
    import meshio

    kind, order = _VTK_CELLS[snapshot.dimension, snapshot.degree]
    points = np.pad(snapshot.points, ((0, 0), (0, 3 - snapshot.dimension)))
    # Firedrake orders a cell's vertices by their numbers, and VTK counts a mirrored cell negative.
    cells, mirrored = snapshot.cells[:, order], snapshot.simplices.determinants < 0
    cells[mirrored] = cells[mirrored][:, _MIRRORED[snapshot.dimension][: len(order)]]
    mesh = meshio.Mesh(points, [(kind, cells)], point_data=dict(snapshot.fields))
    with replacing(path) as scratch:
        mesh.write(scratch, file_format="vtu")


def save_series(path: Path, files: dict[float, str]) -> None:
    """The index through which ParaView plays the snapshots in time."""
    entries = "".join(f'  <DataSet timestep="{t!r}" file="{name}"/>\n' for t, name in files.items())
    write_text(path, f'<VTKFile type="Collection"><Collection>\n{entries}</Collection></VTKFile>\n')

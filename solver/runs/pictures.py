"""Snapshots for people: PNG panels, and files for ParaView."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ..mesh.snapshot import Snapshot
from ..system.files import replacing, write_text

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
_LIGHT, _METAL = np.array([0.64, 0.48, 0.6]), np.array([0.95, 0.8, 0.4])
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


def draw_surface(axes: Any, snapshot: Snapshot, mirrored: bool = False) -> None:
    """u = 1/2, on 3D axes. `mirrored` adds its images in the walls y = 0 and z = 0."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    signs = np.array(list(product([1], *[(1, -1) if mirrored else (1,)] * 2)))
    triangles = (signs[:, None, None] * snapshot.surface()).reshape(-1, 3, 3)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    # The triangles have no common orientation, so both sides are lit alike.
    light = abs(normals @ _LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    colours = np.outer(0.3 + 0.7 * light, _METAL)
    axes.add_collection(Poly3DCollection(triangles, facecolors=colours, antialiased=False), False)
    high = snapshot.points.max(axis=0)
    if mirrored and len(triangles):
        high = np.full(3, triangles.max())
    low = high * np.minimum(signs.min(axis=0), 0)
    axes.auto_scale_xyz(*zip(low, high, strict=True))
    axes.set(xlabel="x", ylabel="y", zlabel="z", box_aspect=high - low)
    axes.locator_params(nbins=4)
    axes.view_init(22, 35)


def save_png(path: Path, snapshot: Snapshot, time: float) -> None:
    from matplotlib.figure import Figure

    solid = snapshot.dimension == 3
    panels = len(LABELS) + solid
    figure = Figure(figsize=(4 * panels, 3.8), layout="constrained")
    for place, name in enumerate(LABELS, start=1):
        axes = figure.add_subplot(1, panels, place)
        figure.colorbar(draw(axes, snapshot, name), ax=axes, shrink=0.85)
        axes.set_title(f"{LABELS[name]} at t = {time:.6g}{', z = 0' * solid}")
    if solid:
        draw_surface(figure.add_subplot(1, 4, 4, projection="3d", title="$u = 1/2$"), snapshot)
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

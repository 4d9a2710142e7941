"""Pictures of a snapshot, drawn with Matplotlib: each field, and in 3D the metal's surface."""

from pathlib import Path
from typing import Any

import numpy as np

from ..mesh.snapshot import Snapshot
from ..system.files import replacing

Axes = Any  # of Matplotlib
Image = Any  # of Matplotlib: whatever a colour bar can be made for

LABELS = {"u": "$u$", "c": "$c$", "phi": r"$\phi$"}
_COLOUR_MAPS = {"u": "cividis", "c": "viridis", "phi": "magma"}
# The four triangles into which the midpoints of its edges cut a P2 triangle, in FIAT's numbering.
_SUBTRIANGLES = [[0, 5, 4], [1, 3, 5], [2, 4, 3], [3, 4, 5]]
_TOWARDS_THE_LIGHT = np.array([0.64, 0.48, 0.6])
_METAL_RGB = np.array([0.95, 0.8, 0.4])
# The brightness of a face that the light only grazes.
_AMBIENT_LIGHT = 0.3
# The signs of x, y and z in the identity and in the reflections in the walls y = 0 and z = 0.
_REFLECTIONS = np.array([[1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1]])


def flat_triangles(snapshot: Snapshot) -> np.ndarray:
    """Tile a 2D mesh, or the face z = 0 of a 3D one, with triangles on which to plot linearly.

    Args:
        snapshot: The state. In 2D a P2 cell gives four triangles. In 3D only vertices are used.

    Returns:
        The numbers of the nodes, indexed by [triangle, corner].

    Example:
        >>> corners = np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0], [1, 0, 0]])
        >>> flat_triangles(Snapshot(corners, np.array([[0, 1, 2, 3]]), {})).tolist()
        [[0, 2, 3]]
    """
    if snapshot.dimension == 3:
        on_face = snapshot.points[snapshot.vertices, 2] == 0
        has_facet_on_face = on_face.sum(axis=1) == 3
        cells = snapshot.vertices[has_facet_on_face]
        return cells[on_face[has_facet_on_face]].reshape(-1, 3)
    if snapshot.degree == 2:
        return snapshot.cells[:, _SUBTRIANGLES].reshape(-1, 3)
    return snapshot.cells


def draw(
    axes: Axes, snapshot: Snapshot, name: str, mirrored: bool = False, **limits: float
) -> Image:
    """Draw one field in colour: over the box in 2D, and over its face z = 0 in 3D.

    Args:
        axes: Where to draw.
        snapshot: The state.
        name: "u", "c" or "phi".
        mirrored: Whether to add the half y < 0, which the simulations leave out by symmetry.
        **limits: `vmin` and `vmax`, the values at the ends of the colour scale.

    Returns:
        What was drawn, for a colour bar.

    Example:
        >>> from matplotlib.figure import Figure
        >>> corners = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
        >>> triangle = Snapshot(corners, np.array([[0, 1, 2]]), {"u": np.ones(3)})
        >>> print(*draw(Figure().add_subplot(), triangle, "u", vmin=0, vmax=1).get_clim())
        0.0 1.0
    """
    x, y = snapshot.points.T[:2]
    triangles = flat_triangles(snapshot)
    values = snapshot.fields[name]
    halves = [y, -y] if mirrored else [y]
    for ordinates in halves:
        image = axes.tripcolor(
            x, ordinates, triangles, values, shading="gouraud", cmap=_COLOUR_MAPS[name], **limits
        )
    axes.set_aspect("equal")
    axes.margins(0)
    return image


def draw_surface(axes: Axes, snapshot: Snapshot, mirrored: bool = False) -> None:
    """Draw the surface u = 1/2 of a state in three dimensions.

    Args:
        axes: Where to draw. They must have the projection "3d".
        snapshot: The state.
        mirrored: Whether to add the surface's images in the walls y = 0 and z = 0. The view then
            fits the crystal, and not the box.

    Example:
        >>> from matplotlib.figure import Figure
        >>> corners = np.vstack([np.zeros(3), np.eye(3)])
        >>> cell = Snapshot(corners, np.array([[0, 1, 2, 3]]), {"u": np.array([1.0, 0, 0, 0])})
        >>> draw_surface(Figure().add_subplot(projection="3d"), cell, mirrored=True)
    """
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    signs = _REFLECTIONS if mirrored else _REFLECTIONS[:1]
    triangles = (signs[:, None, None] * snapshot.surface()).reshape(-1, 3, 3)
    surface = Poly3DCollection(triangles, facecolors=_shaded(triangles), antialiased=False)
    axes.add_collection(surface, autolim=False)
    if mirrored and len(triangles) > 0:
        high = np.full(3, triangles.max())
    else:
        high = snapshot.points.max(axis=0)
    is_reflected = (signs < 0).any(axis=0)
    low = np.where(is_reflected, -high, 0)
    axes.auto_scale_xyz(*zip(low, high, strict=True))
    axes.set(xlabel="x", ylabel="y", zlabel="z", box_aspect=high - low)
    axes.locator_params(nbins=4)
    axes.view_init(elev=22, azim=35)


def _shaded(triangles: np.ndarray) -> np.ndarray:
    """The colour of each triangle, which is brighter the more squarely it faces the light."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    # A triangle can have no area, where the surface passes through a vertex.
    lengths = np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    # The triangles have no common orientation, so both sides are lit alike.
    cosines = abs(normals @ _TOWARDS_THE_LIGHT) / lengths
    return np.outer(_AMBIENT_LIGHT + (1 - _AMBIENT_LIGHT) * cosines, _METAL_RGB)


def save_png(path: Path, snapshot: Snapshot, time: float) -> None:
    """Write a picture with a panel for each field, and in 3D a fourth for the surface u = 1/2.

    Args:
        path: The .png file to write.
        snapshot: The state.
        time: Its time, for the titles.

    Example:
        >>> corners = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
        >>> triangle = Snapshot(corners, np.array([[0, 1, 2]]), dict.fromkeys(LABELS, np.ones(3)))
        >>> save_png(Path("state.png"), triangle, time=0.25)
        >>> Path("state.png").exists()
        True
    """
    from matplotlib.figure import Figure

    is_3d = snapshot.dimension == 3
    panels = len(LABELS) + 1 if is_3d else len(LABELS)
    face = ", z = 0" if is_3d else ""
    figure = Figure(figsize=(4 * panels, 3.8), layout="constrained")
    for position, name in enumerate(LABELS, start=1):
        axes = figure.add_subplot(1, panels, position)
        figure.colorbar(draw(axes, snapshot, name), ax=axes, shrink=0.85)
        axes.set_title(f"{LABELS[name]} at t = {time:.6g}{face}")
    if is_3d:
        axes = figure.add_subplot(1, panels, panels, projection="3d", title="$u = 1/2$")
        draw_surface(axes, snapshot)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=110)

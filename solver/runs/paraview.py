"""Snapshots as files for ParaView."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..mesh.snapshot import Snapshot
from ..system.files import replacing, write_text


class _VtkCell(NamedTuple):
    """A kind of cell in VTK.

    Attributes:
        name: Its name in meshio.
        from_fiat: For each of its nodes in VTK's order, that node's number in FIAT's.
        flipped: The order of its nodes once the second and third vertices have changed places,
            which reverses its orientation.
    """

    name: str
    from_fiat: list[int]
    flipped: list[int]


# By dimension and degree.
_VTK_CELLS = {
    (2, 1): _VtkCell("triangle", [0, 1, 2], [0, 2, 1]),
    (2, 2): _VtkCell("triangle6", [0, 1, 2, 5, 3, 4], [0, 2, 1, 5, 4, 3]),
    (3, 1): _VtkCell("tetra", [0, 1, 2, 3], [0, 2, 1, 3]),
    (3, 2): _VtkCell("tetra10", [0, 1, 2, 3, 9, 6, 8, 7, 5, 4], [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]),
}


def save_vtu(path: Path, snapshot: Snapshot) -> None:
    """Write the mesh and the fields in VTK's linear or quadratic cells, all positively oriented.

    Args:
        path: The .vtu file to write.
        snapshot: The state.

    Example:
        >>> import meshio
        >>> corners = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
        >>> clockwise = Snapshot(corners, np.array([[0, 2, 1]]), {"u": np.ones(3)})
        >>> save_vtu(Path("state.vtu"), clockwise)
        >>> meshio.read("state.vtu").cells_dict["triangle"].tolist()
        [[0, 1, 2]]
    """
    import meshio

    kind = _VTK_CELLS[snapshot.dimension, snapshot.degree]
    # VTK's points have three coordinates, even in 2D.
    points = np.pad(snapshot.points, ((0, 0), (0, 3 - snapshot.dimension)))
    cells = snapshot.cells[:, kind.from_fiat]
    # Firedrake orders a cell's vertices by their numbers, whatever orientation that gives. VTK
    # would give a cell of negative orientation a negative volume in its integrals.
    negative = snapshot.simplices.determinants < 0
    cells[negative] = cells[negative][:, kind.flipped]
    mesh = meshio.Mesh(points, [(kind.name, cells)], point_data=dict(snapshot.fields))
    with replacing(path) as scratch:
        mesh.write(scratch, file_format="vtu")


def save_series(path: Path, names_by_time: dict[float, str]) -> None:
    """Write the index through which ParaView plays the snapshots in time.

    Args:
        path: The .pvd file to write.
        names_by_time: The names of the .vtu files, which are in the same folder.

    Example:
        >>> save_series(Path("series.pvd"), {0.25: "step_00000016.vtu"})
        >>> print(Path("series.pvd").read_text())
        <VTKFile type="Collection"><Collection>
          <DataSet timestep="0.25" file="step_00000016.vtu"/>
        </Collection></VTKFile>
    """
    entries = "".join(
        f'  <DataSet timestep="{time!r}" file="{name}"/>\n' for time, name in names_by_time.items()
    )
    write_text(path, f'<VTKFile type="Collection"><Collection>\n{entries}</Collection></VTKFile>\n')

"""The whole state at one step as plain arrays, the same on any number of ranks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .geometry import Simplices

FIELDS = ("u", "c", "phi")
# The value of u that marks the front. The metal is where u is at least this.
FRONT_VALUE = 0.5


class _Cut(NamedTuple):
    """A triangle of the front in a tetrahedron whose vertices in the metal are numbered first."""

    vertices_in_metal: int
    crossed_edges: list[tuple[int, int]]


# With two vertices on each side the front is a quadrilateral, which takes two triangles.
_CUTS = (
    _Cut(1, [(0, 1), (0, 2), (0, 3)]),
    _Cut(2, [(0, 2), (0, 3), (1, 3)]),
    _Cut(2, [(0, 2), (1, 3), (1, 2)]),
    _Cut(3, [(0, 3), (1, 3), (2, 3)]),
)


def lagrange_basis(dimension: int, degree: int, points: np.ndarray) -> list[np.ndarray]:
    """Tabulate the Lagrange basis on the reference cell.

    Args:
        dimension: 2 for the triangle, or 3 for the tetrahedron.
        degree: The element's degree.
        points: [point, axis] reference coordinates.

    Returns:
        [node, point] tables: first the basis functions, then their derivatives along each axis.

    Example:
        >>> values, d_dx, d_dy = lagrange_basis(2, 1, np.array([[0.25, 0.5]]))
        >>> values.round(9).tolist()
        [[0.25], [0.25], [0.5]]
    """
    # FIAT comes with Firedrake, and a stored state must open without it.
    import FIAT

    tables = FIAT.Lagrange(FIAT.ufc_simplex(dimension), degree).tabulate(1, points)
    # FIAT's key for a table is the multi-index of the derivative.
    multi_indices = np.vstack([np.zeros(dimension, dtype=int), np.eye(dimension, dtype=int)])
    return [tables[tuple(index)] for index in multi_indices]


@dataclass(frozen=True)
class Snapshot:
    """A mesh with P1 or P2 fields on it.

    Attributes:
        points: The [node, axis] coordinates.
        cells: [cell, node] node numbers: a cell's vertices, then for P2 its edges' midpoints.
        fields: Each field's value at every node, by the field's name.

    Example:
        >>> points = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
        >>> snapshot = Snapshot(points, np.array([[0, 1, 2]]), {"u": np.array([0.0, 3.0, 4.0])})
        >>> snapshot.degree, snapshot.steepest("u")
        (1, 5.0)
        >>> snapshot.at(np.array([[0.5, 0.25]]))["u"].round(9).tolist()
        [2.5]
    """

    points: np.ndarray
    cells: np.ndarray
    fields: dict[str, np.ndarray]

    @property
    def dimension(self) -> int:
        """2 or 3, as the points have coordinates."""
        return self.points.shape[1]

    @property
    def degree(self) -> int:
        """The element's degree, told from the number of nodes in a cell."""
        return 1 if self.cells.shape[1] == self.dimension + 1 else 2

    @property
    def vertices(self) -> np.ndarray:
        """The [cell, vertex] node numbers, without P2's midpoints."""
        return self.cells[:, : self.dimension + 1]

    @cached_property
    def simplices(self) -> Simplices:
        """The geometry of the cells."""
        return Simplices(self.points[self.vertices])

    def steepest(self, name: str) -> float:
        """Find a field's steepest slope, taking it as linear between the vertices.

        Args:
            name: The name of a field f.

        Returns:
            The greatest |∇f| over the cells.
        """
        gradients = self.simplices.gradients(self.fields[name][self.vertices])
        return float(np.linalg.norm(gradients, axis=1).max())

    def surface(self) -> np.ndarray:
        """Triangulate the front u = 1/2 in 3D, taking u as linear between the vertices.

        Returns:
            The triangles' [triangle, corner, axis] coordinates.
        """
        height = self.fields["u"] - FRONT_VALUE
        vertices_in_metal = (height[self.vertices] >= 0).sum(axis=1)
        triangles = []
        for cut in _CUTS:
            cells = self.vertices[vertices_in_metal == cut.vertices_in_metal]
            metal_first = np.argsort(-height[cells], axis=1)
            cells = np.take_along_axis(cells, metal_first, axis=1)
            metal_ends, electrolyte_ends = np.transpose(cut.crossed_edges)
            a, b = cells[:, metal_ends], cells[:, electrolyte_ends]
            share = (height[a] / (height[a] - height[b]))[..., None]
            triangles.append((1 - share) * self.points[a] + share * self.points[b])
        return np.concatenate(triangles)

    def at(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """Evaluate the finite element fields, as is needed to move them to another mesh.

        Args:
            points: [point, axis] coordinates inside the mesh.

        Returns:
            Each field's values at those points, by the field's name.
        """
        cells, reference = self.simplices.locate(points)
        basis = lagrange_basis(self.dimension, self.degree, reference)[0]
        nodes = self.cells[cells]
        return {
            name: np.einsum("pn,np->p", data[nodes], basis) for name, data in self.fields.items()
        }

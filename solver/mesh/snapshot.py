"""The whole state at one step as plain arrays, the same on any number of ranks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .geometry import Simplices

FIELDS = ("u", "c", "phi")
# With so many vertices of a tetrahedron in the metal, listed first: the edges under a triangle.
_CUTS = (
    (1, [(0, 1), (0, 2), (0, 3)]),
    (2, [(0, 2), (0, 3), (1, 3)]),
    (2, [(0, 2), (1, 3), (1, 2)]),
    (3, [(0, 3), (1, 3), (2, 3)]),
)


def lagrange_basis(dimension: int, degree: int, points: np.ndarray) -> list[np.ndarray]:
    """[node, point] tables at reference points: the basis, then its derivative along each axis."""
    import FIAT

    tables = FIAT.Lagrange(FIAT.ufc_simplex(dimension), degree).tabulate(1, points)
    orders = np.vstack([np.zeros(dimension, dtype=int), np.eye(dimension, dtype=int)])
    return [tables[tuple(order)] for order in orders]


@dataclass(frozen=True)
class Snapshot:
    """Nodal fields. A row of `cells` lists a cell's vertices, then for P2 its edges' midpoints."""

    points: np.ndarray
    cells: np.ndarray
    fields: dict[str, np.ndarray]

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def degree(self) -> int:
        return 1 if self.cells.shape[1] == self.dimension + 1 else 2

    @property
    def vertices(self) -> np.ndarray:
        """[cell, vertex] node numbers."""
        return self.cells[:, : self.dimension + 1]

    @cached_property
    def simplices(self) -> Simplices:
        return Simplices(self.points[self.vertices])

    def steepest(self, name: str) -> float:
        """The greatest gradient of a field, taken as linear between the vertices."""
        slopes = self.simplices.gradients(self.fields[name][self.vertices])
        return float(np.linalg.norm(slopes, axis=1).max())

    def surface(self) -> np.ndarray:
        """[triangle, corner, axis]: u = 1/2 in 3D, taken as linear between the vertices."""
        u = self.fields["u"] - 0.5
        inside = (u[self.vertices] >= 0).sum(axis=1)
        triangles = []
        for count, edges in _CUTS:
            cells = self.vertices[inside == count]
            cells = np.take_along_axis(cells, np.argsort(-u[cells], axis=1), axis=1)
            a, b = (cells[:, ends] for ends in np.transpose(edges))
            share = (u[a] / (u[a] - u[b]))[..., None]
            triangles.append((1 - share) * self.points[a] + share * self.points[b])
        return np.concatenate(triangles)

    def at(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """The finite element fields' values at other points."""
        cells, reference = self.simplices.locate(points)
        basis = lagrange_basis(self.dimension, self.degree, reference)[0]
        nodes = self.cells[cells]
        return {
            name: np.einsum("pn,np->p", data[nodes], basis) for name, data in self.fields.items()
        }

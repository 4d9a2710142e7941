"""The geometry of a mesh of triangles or tetrahedra, and the location of points in it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

# A point counts as inside a cell if no barycentric coordinate is below minus this.
_INSIDE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Simplices:
    """Cells given by their corners. Each is the image x = x₀ + Σ ξⱼ(xⱼ − x₀) of the reference cell.

    Attributes:
        corners: [cell, vertex, axis] coordinates, with the vertices in the reference cell's order.

    Example:
        >>> triangle = Simplices(np.array([[[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]]]))
        >>> triangle.gradients(np.array([[0.0, 1.0, 3.0]])).tolist()
        [[0.5, 3.0]]
        >>> cells, reference = triangle.locate(np.array([[1.0, 0.25]]))
        >>> cells.tolist(), reference.tolist()
        ([0], [[0.5, 0.25]])
    """

    corners: np.ndarray

    @property
    def dimension(self) -> int:
        """2 for triangles, and 3 for tetrahedra."""
        return self.corners.shape[2]

    @cached_property
    def _edges(self) -> np.ndarray:
        """[cell, j, axis]: the vectors xⱼ − x₀."""
        return self.corners[:, 1:] - self.corners[:, :1]

    @property
    def determinants(self) -> np.ndarray:
        """Each cell's det(∂x/∂ξ), which is negative for a mirror image of the reference cell."""
        return np.linalg.det(self._edges)

    @cached_property
    def volumes(self) -> np.ndarray:
        """Each cell's area or volume, |det(∂x/∂ξ)|/d! in dimension d."""
        return np.abs(self.determinants) / math.factorial(self.dimension)

    @cached_property
    def centroids(self) -> np.ndarray:
        """The [cell, axis] means of the corners."""
        return self.corners.mean(axis=1)

    @cached_property
    def radii(self) -> np.ndarray:
        """The distance from each cell's centroid to its farthest vertex."""
        return np.linalg.norm(self.corners - self.centroids[:, None], axis=2).max(axis=1)

    @cached_property
    def inverse_maps(self) -> np.ndarray:
        """The array [cell, i, j] = ∂ξⱼ/∂xᵢ."""
        return np.linalg.inv(self._edges)

    def gradients(self, vertex_values: np.ndarray) -> np.ndarray:
        """Differentiate a function that is linear in each cell: ∂ᵢf = Σⱼ (∂ξⱼ/∂xᵢ)(fⱼ − f₀).

        Args:
            vertex_values: The function's [cell, vertex] values.

        Returns:
            Its [cell, axis] gradient.
        """
        rises = vertex_values[:, 1:] - vertex_values[:, :1]
        return np.einsum("cij,cj->ci", self.inverse_maps, rises)

    def place(self, reference_points: np.ndarray) -> np.ndarray:
        """Map points of the reference cell into every cell.

        Args:
            reference_points: [point, axis] coordinates ξ.

        Returns:
            The [cell, point, axis] coordinates x.
        """
        return self.corners[:, :1] + reference_points @ self._edges

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find a cell that holds each point.

        A point's candidates are the cells with the nearest centroids, and it takes the one in which
        it lies deepest: where its least barycentric coordinate is greatest. On a graded mesh it
        may be outside all of them, and the search is then repeated with about four times as many.

        Args:
            points: [point, axis] coordinates.

        Returns:
            The number of each point's cell, and its [point, axis] reference coordinates there.

        Raises:
            ValueError: A point lies in no cell.
        """
        tree = scipy.spatial.KDTree(self.centroids, balanced_tree=False)
        cells = np.zeros(len(points), dtype=int)
        reference = np.zeros_like(points)
        unlocated = np.arange(len(points))
        candidate_count = 0
        while len(unlocated):
            if candidate_count == tree.n:
                raise ValueError(f"the point {points[unlocated[0]]} lies outside the mesh")
            candidate_count = min(tree.n, 4 * candidate_count + 2)
            # Equally near cells come in another order in each query, so the last round's
            # candidates cannot be skipped.
            _, candidates = tree.query(points[unlocated], k=list(range(1, candidate_count + 1)))
            offsets = points[unlocated, None] - self.corners[candidates, 0]
            xi = np.einsum("pki,pkij->pkj", offsets, self.inverse_maps[candidates])
            depth = np.minimum(xi.min(axis=2), 1 - xi.sum(axis=2))
            deepest = np.arange(len(unlocated)), depth.argmax(axis=1)
            cells[unlocated] = candidates[deepest]
            reference[unlocated] = xi[deepest]
            unlocated = unlocated[depth[deepest] < -_INSIDE_TOLERANCE]
        return cells, reference

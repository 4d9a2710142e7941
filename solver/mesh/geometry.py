"""A simplicial mesh as plain arrays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy


@dataclass(frozen=True)
class Simplices:
    """`corners[cell, vertex, axis]`, with the vertices in the order of the reference cell."""

    corners: np.ndarray

    @property
    def dimension(self) -> int:
        return self.corners.shape[2]

    @cached_property
    def _edges(self) -> np.ndarray:
        return self.corners[:, 1:] - self.corners[:, :1]

    @property
    def determinants(self) -> np.ndarray:
        """Negative for a cell that is a mirror image of the reference cell."""
        return np.linalg.det(self._edges)

    @cached_property
    def volumes(self) -> np.ndarray:
        return np.abs(self.determinants) / math.factorial(self.dimension)

    @cached_property
    def centroids(self) -> np.ndarray:
        return self.corners.mean(axis=1)

    @cached_property
    def radii(self) -> np.ndarray:
        """From each centroid to its farthest vertex."""
        return np.linalg.norm(self.corners - self.centroids[:, None], axis=2).max(axis=1)

    @cached_property
    def inverse_maps(self) -> np.ndarray:
        """[cell, i, j] = ∂ξⱼ/∂xᵢ, for reference coordinates ξ."""
        return np.linalg.inv(self._edges)

    def gradients(self, vertex_values: np.ndarray) -> np.ndarray:
        """[cell, axis]: the gradient of the linear function with these [cell, vertex] values."""
        rises = vertex_values[:, 1:] - vertex_values[:, :1]
        return np.einsum("cij,cj->ci", self.inverse_maps, rises)

    def place(self, reference_points: np.ndarray) -> np.ndarray:
        """[cell, point, axis]: where reference points lie in each cell."""
        return self.corners[:, :1] + reference_points @ self._edges

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cell that holds each point, and the point's reference coordinates in it."""
        tree = scipy.spatial.KDTree(self.centroids, balanced_tree=False)
        cells, reference = np.zeros(len(points), dtype=int), np.zeros_like(points)
        lost, tried = np.arange(len(points)), 0
        while len(lost):
            if tried == tree.n:
                raise ValueError(f"the point {points[lost[0]]} lies outside the mesh")
            # Equally near cells come in another order each time, so none is taken as tried.
            ranks = range(1, min(tree.n, 4 * tried + 2) + 1)
            nearest = tree.query(points[lost], k=list(ranks))[1]
            offsets = points[lost, None] - self.corners[nearest, 0]
            xi = np.einsum("pki,pkij->pkj", offsets, self.inverse_maps[nearest])
            depth = np.minimum(xi.min(axis=2), 1 - xi.sum(axis=2))
            best = np.arange(len(lost)), depth.argmax(axis=1)
            cells[lost], reference[lost] = nearest[best], xi[best]
            lost, tried = lost[depth[best] < -1e-9], ranks[-1]
        return cells, reference

"""The position of the front u = 1/2 between the metal and the electrolyte."""

import numpy as np
from mpi4py import MPI

from ..mesh.snapshot import FRONT_VALUE
from .space import Space


class Front:
    """Finds u = 1/2 on one mesh, taking u as linear from node to node.

    All ranks must call each method together.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> x, y = space.points_with_halo.T
        >>> u = 0.75 - x + y / 2
        >>> front = Front(space)
        >>> round(front.tip(u), 9), round(front.reach(u), 9)
        (0.25, 0.75)
    """

    def __init__(self, space: Space) -> None:
        """Find the nodes on the x-axis, and the extent in x of each cell.

        Args:
            space: The space of u.
        """
        self._space = space
        on_axis = np.all([space.on_plane(axis, 0.0) for axis in range(1, space.dimension)], axis=0)
        self._axis_nodes = np.flatnonzero(on_axis[: len(space.points)])
        x = space.simplices.corners[:, :, 0]
        # The margin allows for round-off between a node's position and its cell's corners.
        self._cell_left = x.min(axis=1) - 1e-6 * space.simplices.radii
        self._cell_right = x.max(axis=1)
        self._segments = _segments_of_a_cell(space)

    def tip(self, u: np.ndarray) -> float:
        """Find the tip of the metal on the x-axis.

        Args:
            u: This rank's nodal values.

        Returns:
            The x of the last crossing of u = 1/2. With no crossing, the length of the box if the
            axis lies in the metal, and otherwise 0.
        """
        local = np.array([self._space.points[self._axis_nodes, 0], u[self._axis_nodes]])
        x, u = np.hstack(self._space.comm.allgather(local))
        order = np.argsort(x)
        x, u = x[order], u[order]
        in_metal = u >= FRONT_VALUE
        crossed = np.flatnonzero(in_metal[:-1] != in_metal[1:])
        if not len(crossed):
            return float(x[-1]) if in_metal[0] else 0.0
        return float(_crossings(x, u, crossed, crossed + 1)[-1])

    def reach(self, u: np.ndarray) -> float:
        """Find how far the metal has come anywhere in the box.

        Args:
            u: This rank's nodal values, the halo included.

        Returns:
            The greatest x at which u ≥ 1/2, or 0 if there is no metal.
        """
        x = self._space.points_with_halo[:, 0]
        in_metal = u >= FRONT_VALUE
        last_node = x[in_metal].max(initial=0.0)
        # A crossing beyond the last node in the metal lies in a cell that spans that node's x.
        cells = self._space.cells[(self._cell_left <= last_node) & (last_node < self._cell_right)]
        starts, ends = cells[:, self._segments].reshape(-1, 2).T
        crossed = in_metal[starts] != in_metal[ends]
        crossings = _crossings(x, u, starts[crossed], ends[crossed])
        return self._space.comm.allreduce(float(crossings.max(initial=last_node)), MPI.MAX)


def _segments_of_a_cell(space: Space) -> np.ndarray:
    """List the pairs of a cell's nodes that are neighbours along an edge."""
    if space.degree == 1:
        return np.array(space.edges)
    segments = []
    for midpoint, (start, end) in enumerate(space.edges, start=space.dimension + 1):
        segments += [(start, midpoint), (end, midpoint)]
    return np.array(segments)


def _crossings(x: np.ndarray, u: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Interpolate the x at which u = 1/2 between each node of `a` and its partner in `b`."""
    return x[a] + (x[b] - x[a]) * (u[a] - FRONT_VALUE) / (u[a] - u[b])

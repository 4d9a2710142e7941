"""How far the metal has come."""

import numpy as np
from mpi4py import MPI

from .space import Space


class Front:
    """Finds u = 1/2 on one mesh, taking u as linear from node to node."""

    def __init__(self, space: Space) -> None:
        self._space, dimension = space, space.dimension
        on_axis = np.all([space.on_plane(axis, 0.0) for axis in range(1, dimension)], axis=0)
        self._axis_nodes = np.flatnonzero(on_axis[: len(space.points)])
        x = space.simplices.corners[:, :, 0]
        # A node's position and its cell's differ by round-off.
        self._cell_ends = x.min(axis=1) - 1e-6 * space.simplices.radii, x.max(axis=1)
        links = space.edges
        if space.degree == 2:
            links = [(end, mid) for mid, edge in enumerate(links, dimension + 1) for end in edge]
        self._links = np.array(links)

    def tip(self, u: np.ndarray) -> float:
        """The last crossing on the x-axis; with none, the length of metal on it."""
        mine = self._space.points[self._axis_nodes, 0], u[self._axis_nodes]
        x, u = np.hstack(self._space.comm.allgather(np.array(mine)))
        order = np.argsort(x)
        x, u = x[order], u[order]
        crossings = np.flatnonzero((u[:-1] >= 0.5) != (u[1:] >= 0.5))
        if not len(crossings):
            return float(x[-1]) if u[0] >= 0.5 else 0.0
        i = crossings[-1]
        return float(x[i] + (x[i + 1] - x[i]) * (u[i] - 0.5) / (u[i] - u[i + 1]))

    def reach(self, u: np.ndarray) -> float:
        """The greatest x at which u ≥ 1/2, or 0. `u` includes the halo."""
        x = self._space.points_with_halo[:, 0]
        farthest = x[u >= 0.5].max(initial=0.0)
        left, right = self._cell_ends
        cells = self._space.cells[(left <= farthest) & (farthest < right)]
        a, b = cells[:, self._links].reshape(-1, 2).T
        crossed = (u[a] >= 0.5) != (u[b] >= 0.5)
        a, b = a[crossed], b[crossed]
        crossings = x[a] + (x[b] - x[a]) * (u[a] - 0.5) / (u[a] - u[b])
        return self._space.comm.allreduce(float(crossings.max(initial=farthest)), MPI.MAX)

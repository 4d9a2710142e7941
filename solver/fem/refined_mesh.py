"""Building a mesh that reaches given levels of refinement.

Each mesh is refined anew from the base mesh, so it is also coarser than the last one wherever it
can be. Rank 0 refines alone and the result is then distributed, which balances the load and gives
the same mesh on any number of ranks.
"""

from functools import lru_cache

import firedrake as fd
import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from ..cases.sections import MAX_UNKNOWNS, Domain
from ..errors import InputError
from ..mesh import bisection
from ..mesh.geometry import Simplices
from ..system.runtime import on_first_rank
from .adaptivity import TargetLevels, cell_levels
from .space import box_mesh, mesh_from_cells

# A cell is refined if a target lies in the ball about its centroid that holds the cell. The ball is
# enlarged by this factor, so that round-off cannot lose a target on a vertex.
_BALL_FACTOR = 1.01


def refined_mesh(domain: Domain, targets: TargetLevels, comm: MPI.Comm) -> fd.MeshGeometry:
    """Refine the base mesh until it meets the targets, and distribute it.

    Args:
        domain: Gives the base mesh and the finest level.
        targets: Where the mesh must be fine. Only rank 0's are read.
        comm: The ranks that share the mesh, which must all call this together.

    Returns:
        A conforming mesh of the box.

    Raises:
        InputError: The mesh would have more unknowns than a case may have.

    Example:
        >>> from dendrite_verify import load_case
        >>> domain = load_case("smooth_2d", {"domain.cells": [2, 2], "domain.finest": 0.25}).domain
        >>> corner = TargetLevels(np.array([[0.0, 0.0]]), np.array([1]))
        >>> 8 < int(refined_mesh(domain, corner, MPI.COMM_SELF).num_cells()) < 32
        True
    """
    points = np.empty((0, domain.dimension))
    cells = np.empty((0, domain.dimension + 1), dtype=int)

    def refine() -> None:
        # The arrays are not returned, because `on_first_rank` would send them to every rank.
        nonlocal points, cells
        points, cells = _refine(domain, targets)

    on_first_rank(comm, refine)
    return mesh_from_cells(points, cells, comm)


@lru_cache(maxsize=1)
def _base_mesh(domain: Domain) -> tuple[np.ndarray, np.ndarray]:
    """Return the points and the cells of the whole unrefined mesh."""
    coordinates = box_mesh(domain, fd.COMM_SELF).coordinates
    return coordinates.dat.data_ro.copy(), coordinates.cell_node_map().values.copy()


def _refine(domain: Domain, targets: TargetLevels) -> tuple[np.ndarray, np.ndarray]:
    """Return the points and the cells of the refined mesh, built one level at a time."""
    points, cells = _base_mesh(domain)
    for level in range(domain.levels):
        candidates = np.flatnonzero(cell_levels(domain, Simplices(points[cells])) < level + 1)
        simplices = Simplices(points[cells[candidates]])
        finer_targets = targets.points[targets.levels > level]
        tree = KDTree(finer_targets, balanced_tree=False, compact_nodes=False)
        search_radius = 2 * domain.cell_side / 2**level
        distances, _ = tree.query(simplices.centroids, distance_upper_bound=search_radius)
        marked = candidates[distances < simplices.radii * _BALL_FACTOR]
        if len(marked) * domain.degree**domain.dimension > MAX_UNKNOWNS:
            raise InputError(f"domain.finest: needs over the limit of {MAX_UNKNOWNS:,} unknowns")
        points, cells = bisection.refined(points, cells, marked)
    return points, cells

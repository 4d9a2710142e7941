"""Where the mesh must be fine, and a mesh that is.

The indicator is the paper's, η = (|∇u|² + |∇c|²)^½, times the node spacing h, which frees it of
units. As in the paper the two thresholds are 2 to 1: a mesh is outgrown where η·h exceeds
`refine_above`, and the next is built to half of that. To coarsen too, each mesh is
refined anew from the base mesh. Rank 0 does that alone, which balances the result and makes it the
same on any number of ranks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import firedrake as fd
import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from ..cases.case import Case
from ..cases.sections import MAX_UNKNOWNS, Domain
from ..errors import InputError
from ..mesh import bisection
from ..mesh.geometry import Simplices
from ..mesh.snapshot import Snapshot
from ..system.runtime import on_first_rank
from .space import Space, box_mesh, mesh_from_cells

# Cells that meet the inner range of u must be finest; those that meet the outer one are made so.
_INNER, _OUTER = 0.1, 0.04
# The band reaches this many finest cells ahead of the fastest point, and in proportion elsewhere.
_LOOKAHEAD = {2: 20, 3: 4}
# The initial data are sampled on a lattice of at most this many points.
_MAX_SAMPLES = 4_000_000


@dataclass(frozen=True)
class Demand:
    """Points, and the level of refinement wanted at each."""

    points: np.ndarray
    levels: np.ndarray

    @classmethod
    def joined(cls, demands: Sequence[Demand]) -> Demand:
        return cls(np.vstack([d.points for d in demands]), np.hstack([d.levels for d in demands]))


def _cell_levels(domain: Domain, simplices: Simplices) -> np.ndarray:
    """Halvings since the base mesh. A cell that closes a refined patch has a fractional level."""
    base = math.prod(domain.size) / math.prod(domain.cells) / math.factorial(domain.dimension)
    return np.round(np.log2(base / simplices.volumes) / domain.dimension, 6)


def _indicator(simplices: Simplices, u: np.ndarray, c: np.ndarray) -> np.ndarray:
    return np.sqrt(sum(slope**2 for data in (u, c) for slope in simplices.gradients(data).T))


def _meets(u: np.ndarray, edge: float) -> np.ndarray:
    """Which rows of nodal values reach into (edge, 1 − edge)."""
    # Column by column is five times as fast as NumPy's reduction along a short row.
    return (reduce(np.maximum, u.T) > edge) & (reduce(np.minimum, u.T) < 1 - edge)


def _wanted_levels(domain: Domain, eta: np.ndarray, interface: np.ndarray) -> np.ndarray:
    excess = np.maximum(1, eta * domain.cell_side / domain.degree / (domain.refine_above / 2))
    return np.where(interface, domain.levels, np.minimum(np.ceil(np.log2(excess)), domain.levels))


class Watch:
    """Tells when a state has outgrown one mesh."""

    def __init__(self, domain: Domain, space: Space) -> None:
        levels = _cell_levels(domain, space.simplices)
        coarse = levels < domain.levels
        self._comm = space.comm
        self._simplices = Simplices(space.simplices.corners[coarse])
        self._vertices = space.cells[coarse, : domain.dimension + 1]
        self._limits = domain.refine_above * 2 ** levels[coarse] * domain.degree / domain.cell_side

    def is_outgrown(self, u: Any, c: Any) -> bool:
        u, c = (function.dat.data_ro_with_halos[self._vertices] for function in (u, c))
        steep = _indicator(self._simplices, u, c) > self._limits
        return bool(self._comm.allreduce(bool((steep | _meets(u, _INNER)).any()), MPI.LOR))


def initial_demand(case: Case) -> Demand:
    """From a lattice finer than the base mesh, so that a small seed is not missed."""
    domain = case.domain
    room = (_MAX_SAMPLES / math.prod(domain.cells)) ** (1 / domain.dimension)
    grid = domain.grid(2 ** min(domain.levels, max(0, int(math.log2(room)))))
    u, c = (case.initial_values(name, grid) for name in ("u", "c"))
    lines = [axis.ravel() for axis in grid]
    eta = np.sqrt(sum(slope**2 for data in (u, c) for slope in np.gradient(data, *lines)))
    levels = _wanted_levels(domain, eta, (u > _OUTER) & (u < 1 - _OUTER))
    wanted = np.nonzero(levels)
    return Demand(
        np.column_stack([x[i] for x, i in zip(lines, wanted, strict=True)]), levels[wanted]
    )


def demand(domain: Domain, before: Snapshot, after: Snapshot) -> Demand:
    """What two successive states on one mesh need, carried ahead at the interface's velocity."""
    simplices = after.simplices
    u_old, c_old, u, c = (s.fields[name][s.vertices] for s in (before, after) for name in "uc")
    eta = np.maximum(_indicator(simplices, u, c), _indicator(simplices, u_old, c_old))
    levels = _wanted_levels(domain, eta, _meets(np.hstack([u, u_old]), _OUTER))
    here = Demand(simplices.centroids[levels > 0], levels[levels > 0])
    parts = [here]
    # A centroid does not stand for a whole cell that has to be split.
    splitting = levels > _cell_levels(domain, simplices)
    for corner in simplices.corners[splitting].swapaxes(0, 1):
        parts.append(Demand((2 * corner + simplices.centroids[splitting]) / 3, levels[splitting]))

    slope = simplices.gradients(u)
    steepness = (slope**2).sum(axis=1)
    front = _meets(u, 0.4) & (steepness * domain.cell_side**2 > 1e-6)
    velocity = (u_old - u)[front].mean(axis=1)[:, None] * slope[front] / steepness[front, None]
    speed = np.linalg.norm(velocity, axis=1)
    if speed.any():
        finest, cells = domain.cell_side / 2**domain.levels, _LOOKAHEAD[domain.dimension]
        # A lattice is full of equally near points; the nudge picks one whatever the cells' order.
        nudge = 1e-6 * finest * np.sqrt([1, 2, 3])[: domain.dimension]
        nearest = KDTree(simplices.centroids[front]).query(here.points + nudge)[1]
        reach = velocity[nearest] * cells * finest / speed.max()
        length = np.linalg.norm(reach, axis=1)
        for stride in range(1, cells + 1):
            moving = length > (stride - 0.5) * finest
            shift = reach[moving] * (stride * finest / length[moving, None])
            parts.append(Demand(here.points[moving] + shift, here.levels[moving]))
    return Demand.joined(parts)


@lru_cache(maxsize=1)
def _base_mesh(domain: Domain) -> tuple[np.ndarray, np.ndarray]:
    coordinates = box_mesh(domain, fd.COMM_SELF).coordinates
    return coordinates.dat.data_ro.copy(), coordinates.cell_node_map().values.copy()


def _refined(domain: Domain, wanted: Demand) -> tuple[np.ndarray, np.ndarray]:
    points, cells = _base_mesh(domain)
    for level in range(domain.levels):
        candidates = np.flatnonzero(_cell_levels(domain, Simplices(points[cells])) < level + 1)
        simplices = Simplices(points[cells[candidates]])
        tree = KDTree(
            wanted.points[wanted.levels > level], balanced_tree=False, compact_nodes=False
        )
        limit = 2 * domain.cell_side / 2**level
        distances = tree.query(simplices.centroids, distance_upper_bound=limit)[0]
        marked = candidates[distances < simplices.radii * 1.01]
        if len(marked) * domain.degree**domain.dimension > MAX_UNKNOWNS:
            raise InputError(f"domain.finest: needs over the limit of {MAX_UNKNOWNS:,} unknowns")
        points, cells = bisection.refined(points, cells, marked)
    return points, cells


def refined_mesh(domain: Domain, wanted: Demand, comm: Any) -> Any:
    """The base mesh, refined until it meets the demand, then distributed."""
    arrays = [np.empty((0, domain.dimension)), np.empty((0, domain.dimension + 1), dtype=int)]

    def refine() -> None:
        arrays[:] = _refined(domain, wanted)

    on_first_rank(comm, refine)
    return mesh_from_cells(arrays[0], arrays[1], comm)

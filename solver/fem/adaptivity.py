"""Where an adaptive mesh must be fine.

The refinement indicator is that of the paper's Section 5, η = (|∇u|² + |∇c|²)^½, times the node
spacing h, which frees it of units. As in the paper the two thresholds are 2 to 1: a mesh needs
refinement where η·h exceeds `domain.refine_above`, and the next mesh is built to half of that.
Besides, the interface must lie in the finest cells. A cell's level is the number of times that its
sides have been halved since the base mesh.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import firedrake as fd
import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from ..cases.sections import Domain
from ..mesh.geometry import Simplices
from ..mesh.snapshot import Snapshot
from .space import Space

# A margin m stands for the band m < u < 1 − m. A mesh needs refinement once a coarse cell meets
# the first band. The next mesh is finest in the second, which is wider, so that it lasts a while.
_CHECKED_MARGIN = 0.1
REFINED_MARGIN = 0.04
# The front's velocity is taken in this narrow band, and only where (|∇u| · cell side)² is above
# the bound, since the velocity has |∇u|² as its denominator.
_FRONT_MARGIN = 0.4
_MIN_SQUARED_RISE = 1e-6
# By dimension, how many finest cells the refinement reaches ahead of the front's fastest point.
_CELLS_AHEAD = {2: 20, 3: 4}


@dataclass(frozen=True)
class TargetLevels:
    """The levels that a new mesh must reach, at scattered points.

    Attributes:
        points: [point, axis] coordinates.
        levels: The least level of the cell around each point.

    Example:
        >>> corner = TargetLevels(np.array([[0.0, 0.0]]), np.array([3]))
        >>> centre = TargetLevels(np.array([[0.5, 0.5]]), np.array([1]))
        >>> TargetLevels.joined([corner, centre]).levels.tolist()
        [3, 1]
    """

    points: np.ndarray
    levels: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[TargetLevels]) -> TargetLevels:
        """Combine several sets of targets.

        Args:
            parts: At least one set.

        Returns:
            Targets that a mesh meets only if it meets all of the parts.
        """
        points = np.vstack([part.points for part in parts])
        levels = np.hstack([part.levels for part in parts])
        return cls(points, levels)


class RefinementCheck:
    """Tells when one mesh has become too coarse for the fields on it.

    Example:
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> domain = load_case("smooth_2d", {"domain.cells": [2, 2], "domain.finest": 0.25}).domain
        >>> space = unit_square_space()
        >>> zero, half = fd.Function(space.V), fd.Function(space.V).assign(0.5)
        >>> check = RefinementCheck(domain, space)
        >>> check.needs_refinement(u=zero, c=zero), check.needs_refinement(u=half, c=zero)
        (False, True)
    """

    def __init__(self, domain: Domain, space: Space) -> None:
        """Find the cells that could be finer, and the greatest η that each may have.

        Args:
            domain: Gives the base mesh, the finest level and the threshold.
            space: The space on the mesh to be checked.
        """
        levels = cell_levels(domain, space.simplices)
        coarse = levels < domain.levels
        self._comm = space.comm
        self._simplices = Simplices(space.simplices.corners[coarse])
        self._vertices = space.cells[coarse, : domain.dimension + 1]
        self._max_eta = domain.refine_above * 2 ** levels[coarse] * domain.degree / domain.cell_side

    def needs_refinement(self, u: fd.Function, c: fd.Function) -> bool:
        """Check the cells that are not yet finest. All ranks must call this together.

        Args:
            u: The phase field.
            c: The concentration.

        Returns:
            Whether any such cell meets the interface or has η·h above the threshold.
        """
        u_values = u.dat.data_ro_with_halos[self._vertices]
        c_values = c.dat.data_ro_with_halos[self._vertices]
        too_steep = _eta(self._simplices, u_values, c_values) > self._max_eta
        too_coarse = too_steep | _meets_band(u_values, _CHECKED_MARGIN)
        return bool(self._comm.allreduce(bool(too_coarse.any()), MPI.LOR))


def cell_levels(domain: Domain, simplices: Simplices) -> np.ndarray:
    """Compute each cell's level from its volume: log₂(base volume / volume) / dimension.

    Args:
        domain: Gives the base mesh.
        simplices: Cells of a refinement of that mesh.

    Returns:
        The levels. A cell that was cut only to keep the mesh conforming has a fractional one.

    Example:
        >>> from dendrite_verify import load_case
        >>> domain = load_case("smooth_2d", {"domain.cells": [2, 2]}).domain
        >>> cell_levels(domain, Simplices(np.array([[[0, 0], [0.25, 0], [0, 0.25]]]))).tolist()
        [1.0]
    """
    base = domain.volume / math.prod(domain.cells) / math.factorial(domain.dimension)
    return np.round(np.log2(base / simplices.volumes) / domain.dimension, 6)


def required_levels(domain: Domain, eta: np.ndarray, in_interface: np.ndarray) -> np.ndarray:
    """Give the finest level in the interface, and elsewhere the least with η·h ≤ refine_above/2.

    Args:
        domain: Gives the base mesh, the finest level and the threshold.
        eta: The indicator η at some places.
        in_interface: True for those of them that lie in the interface.

    Returns:
        The level that each place needs.

    Example:
        >>> domain = Domain(size=[1, 1], cells=[2, 2], finest=1 / 16)
        >>> required_levels(domain, np.array([0, 0.3, 0]), np.array([False, False, True])).tolist()
        [0.0, 2.0, 3.0]
    """
    base_ratio = eta * domain.cell_side / domain.degree / (domain.refine_above / 2)
    halvings = np.ceil(np.log2(np.maximum(1, base_ratio)))
    return np.where(in_interface, domain.levels, np.minimum(halvings, domain.levels))


def targets_for_step(domain: Domain, before: Snapshot, after: Snapshot) -> TargetLevels:
    """Find where a mesh must be fine for one step, and for the steps that are likely to follow.

    Args:
        domain: Gives the base mesh, the finest level and the threshold.
        before: The fields before the step.
        after: The fields after it, on the same mesh.

    Returns:
        The levels that either state needs, and the same levels on the way ahead of the front.

    Example:
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> domain = load_case("smooth_2d", {"domain.cells": [2, 2], "domain.finest": 0.25}).domain
        >>> state = unit_square_space().gather({"u": np.full(9, 0.5), "c": np.zeros(9)})
        >>> set(targets_for_step(domain, state, state).levels.tolist())
        {1.0}
    """
    simplices, vertices = after.simplices, after.vertices
    u_old, c_old = before.fields["u"][vertices], before.fields["c"][vertices]
    u, c = after.fields["u"][vertices], after.fields["c"][vertices]
    eta = np.maximum(_eta(simplices, u, c), _eta(simplices, u_old, c_old))
    in_interface = _meets_band(np.hstack([u, u_old]), REFINED_MARGIN)
    levels = required_levels(domain, eta, in_interface)

    at_centroids = TargetLevels(simplices.centroids[levels > 0], levels[levels > 0])
    near_corners = _targets_near_corners(domain, simplices, levels)
    ahead = _targets_ahead_of_front(domain, at_centroids, simplices, u_old, u)
    return TargetLevels.joined([at_centroids, *near_corners, *ahead])


def _targets_near_corners(
    domain: Domain, simplices: Simplices, levels: np.ndarray
) -> list[TargetLevels]:
    """Add a point near each corner of a cell to be split, so that all of its parts are refined."""
    to_split = levels > cell_levels(domain, simplices)
    centroids = simplices.centroids[to_split]
    return [
        TargetLevels((2 * corner + centroids) / 3, levels[to_split])
        for corner in simplices.corners[to_split].swapaxes(0, 1)
    ]


def _targets_ahead_of_front(
    domain: Domain, targets: TargetLevels, simplices: Simplices, u_old: np.ndarray, u: np.ndarray
) -> list[TargetLevels]:
    """Repeat each target along the velocity of the nearest part of the front, a finest cell apart.

    The front's normal velocity is −∂ₜu ∇u/|∇u|². How far a target is carried is in proportion to
    that speed, so the factor 1/τ is left out.
    """
    gradient = simplices.gradients(u)
    squared_slope = (gradient**2).sum(axis=1)
    is_sloped = squared_slope * domain.cell_side**2 > _MIN_SQUARED_RISE
    on_front = _meets_band(u, _FRONT_MARGIN) & is_sloped
    fall = (u_old - u)[on_front].mean(axis=1)
    velocity = fall[:, None] * gradient[on_front] / squared_slope[on_front, None]
    speed = np.linalg.norm(velocity, axis=1)
    if not speed.any():
        return []

    finest_side = domain.cell_side / 2**domain.levels
    cells_ahead = _CELLS_AHEAD[domain.dimension]
    # On a lattice many centroids are equally near. A tiny shift in an irrational direction picks
    # one of them, whatever the order of the cells.
    tie_breaker = 1e-6 * finest_side * np.sqrt([1, 2, 3])[: domain.dimension]
    _, nearest = KDTree(simplices.centroids[on_front]).query(targets.points + tie_breaker)
    displacement = velocity[nearest] * cells_ahead * finest_side / speed.max()
    distance = np.linalg.norm(displacement, axis=1)

    ahead = []
    for cells in range(1, cells_ahead + 1):
        gets_there = distance > (cells - 0.5) * finest_side
        shift = displacement[gets_there] * (cells * finest_side / distance[gets_there, None])
        ahead.append(TargetLevels(targets.points[gets_there] + shift, targets.levels[gets_there]))
    return ahead


def _eta(simplices: Simplices, u: np.ndarray, c: np.ndarray) -> np.ndarray:
    """Compute η = (|∇u|² + |∇c|²)^½ in each cell, from [cell, vertex] values."""
    derivatives = [*simplices.gradients(u).T, *simplices.gradients(c).T]
    return np.sqrt(sum(derivative**2 for derivative in derivatives))


def _meets_band(u: np.ndarray, margin: float) -> np.ndarray:
    """Tell which cells, given as rows of nodal values, reach into margin < u < 1 − margin."""
    # Column by column is five times as fast as NumPy's reduction along a short row.
    return (reduce(np.maximum, u.T) > margin) & (reduce(np.minimum, u.T) < 1 - margin)

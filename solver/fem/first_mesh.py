"""Where the first adaptive mesh must be fine, found by sampling the initial data.

The data are sampled at every vertex that a finest cell could have, so that no seed is missed which
those cells could resolve. If that is too many, the whole domain is sampled more coarsely, and the
finer samples are taken only where `small_features` cannot rule out a feature.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..cases.case import Case
from ..cases.sections import Domain
from ..mesh.small_features import Boxes, boxes_with_features
from .adaptivity import REFINED_MARGIN, TargetLevels, required_levels

# The lattice that covers the whole domain has at most about this many points.
_MAX_SAMPLES = 4_000_000
# So many points are sampled at a time, which limits the memory.
_POINTS_AT_A_TIME = 2**16


def initial_targets(case: Case) -> TargetLevels:
    """Find where the first mesh must be fine.

    Args:
        case: An adaptive case.

    Returns:
        The sampled points that need more than the base mesh, with their levels.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "domain.finest": 0.25})
        >>> targets = initial_targets(case)
        >>> len(targets.points), int(targets.levels.max())
        (25, 1)
    """
    parts = []
    for lattice, positions in _samples(case):
        for first in range(0, len(positions), _POINTS_AT_A_TIME):
            parts.append(_targets_at(case, lattice, positions[first : first + _POINTS_AT_A_TIME]))
    return TargetLevels.joined(parts)


def sampled_level(case: Case) -> int:
    """Tell how small a feature `initial_targets` is sure to find.

    Args:
        case: A case, with a fixed or an adaptive mesh.

    Returns:
        The level of the finest cells whose vertices were sampled wherever a feature may be. It is
        below `domain.levels` only if the search for features gave up.

    Example:
        >>> from dendrite_verify import load_case
        >>> sampled_level(load_case("dendrite", {"domain.finest": 1 / 256}))
        6
    """
    levels = [boxes.level for boxes in _finer_boxes(case)]
    return max(levels, default=_level_sampled_everywhere(case.domain))


def _level_sampled_everywhere(domain: Domain) -> int:
    max_subdivisions = (_MAX_SAMPLES / math.prod(domain.cells)) ** (1 / domain.dimension)
    return min(domain.levels, max(0, int(math.log2(max_subdivisions))))


def _finer_boxes(case: Case) -> Iterator[Boxes]:
    """Give the boxes that may hold a feature, on each level that is not sampled everywhere."""
    domain = case.domain
    sampled_everywhere = _level_sampled_everywhere(domain)
    if sampled_everywhere == domain.levels:
        return
    # A cell over which the fields vary by less than this has η·h below the threshold already.
    variation = domain.degree * domain.refine_above / 2
    for boxes in boxes_with_features(case, variation, REFINED_MARGIN):
        if boxes.level > sampled_everywhere:
            yield boxes


def _samples(case: Case) -> Iterator[tuple[Boxes, np.ndarray]]:
    """Give each lattice that is sampled, with the positions of its sampled points."""
    domain = case.domain
    no_boxes = np.empty((0, domain.dimension), dtype=int)
    whole = Boxes(domain, _level_sampled_everywhere(domain), no_boxes)
    yield whole, np.indices(whole.counts + 1).reshape(domain.dimension, -1).T
    for boxes in _finer_boxes(case):
        yield boxes, boxes.corners()


def _targets_at(case: Case, lattice: Boxes, positions: np.ndarray) -> TargetLevels:
    """Compare the data at each point with those at its neighbours along the axes."""
    points = lattice.points(positions)
    least_u = greatest_u = u = case.initial_values("u", points.T)
    squared_eta = np.zeros(len(points))
    for axis, shift in enumerate(np.eye(case.domain.dimension, dtype=int)):
        # On a wall, the point itself takes the place of its missing neighbour.
        behind, ahead = lattice.points(positions - shift), lattice.points(positions + shift)
        distance = ahead[:, axis] - behind[:, axis]
        u_behind, u_ahead = case.initial_values("u", behind.T), case.initial_values("u", ahead.T)
        c_behind, c_ahead = case.initial_values("c", behind.T), case.initial_values("c", ahead.T)
        squared_eta += ((u_ahead - u_behind) ** 2 + (c_ahead - c_behind) ** 2) / distance**2
        least_u = np.minimum(least_u, np.minimum(u_behind, u_ahead))
        greatest_u = np.maximum(greatest_u, np.maximum(u_behind, u_ahead))

    is_in_band = (u > REFINED_MARGIN) & (u < 1 - REFINED_MARGIN)
    # A sharp interface passes from 0 to 1 between two points, and has no point in the band.
    jumps_over_band = (least_u <= REFINED_MARGIN) & (greatest_u >= 1 - REFINED_MARGIN)
    levels = required_levels(case.domain, np.sqrt(squared_eta), is_in_band | jumps_over_band)
    return TargetLevels(points[levels > 0], levels[levels > 0])

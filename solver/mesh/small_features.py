"""Searching the initial data for features that lie between the points at which they are sampled.

No sampling can show that a small seed is absent, but interval arithmetic can. Both searches here
start from the cells of the base mesh. They drop each box on which the bounds of the data rule out a
feature, and halve the others. So their cost follows the size of the features, and not the domain's.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..cases import formula
from ..cases.case import Case
from ..cases.formula_bounds import bounds
from ..cases.intervals import Interval
from ..cases.sections import Domain

# A search gives up once it would have to examine more boxes of one size than this.
MAX_BOXES = 4_000_000
# The bounds are computed for so many boxes at a time, which limits the memory.
_BOXES_AT_A_TIME = 2**16
# A feature within a finest cell counts if it stands out by this share of its field's size,
# which is the greater of 1 and the field's largest magnitude.
_SHARE_OF_SIZE = 0.25
# The search within the finest cells stops after this many halvings, or at this many boxes.
_HALVINGS_WITHIN_A_CELL = 10
_MAX_BOXES_WITHIN_CELLS = 2**18


@dataclass(frozen=True)
class Boxes:
    """Some boxes of the lattice that comes from halving the base mesh's cells `level` times.

    Attributes:
        domain: Gives the base mesh.
        level: The number of halvings.
        indices: [box, axis] position in the lattice of each box's corner nearest to the origin.

    Example:
        >>> boxes = Boxes.of_base_mesh(Domain(size=[2, 1], cells=[2, 1]))
        >>> len(boxes), len(boxes.halved()), boxes.halved().counts.tolist()
        (2, 8, [4, 2])
    """

    domain: Domain
    level: int
    indices: np.ndarray

    @classmethod
    def of_base_mesh(cls, domain: Domain) -> Boxes:
        """Take all the cells of the unrefined mesh.

        Args:
            domain: Gives that mesh.

        Returns:
            The boxes of level 0.
        """
        return cls(domain, 0, np.indices(domain.cells).reshape(domain.dimension, -1).T)

    def __len__(self) -> int:
        """The number of boxes."""
        return len(self.indices)

    @property
    def counts(self) -> np.ndarray:
        """The number of boxes of the whole lattice along each axis."""
        return np.array(self.domain.cells) * 2**self.level

    @property
    def count_after_halving(self) -> int:
        """The number of boxes that `halved` gives."""
        return len(self) * 2**self.domain.dimension

    def where(self, is_kept: np.ndarray) -> Boxes:
        """Select some of the boxes.

        Args:
            is_kept: True for each box to keep.

        Returns:
            Those boxes.
        """
        return Boxes(self.domain, self.level, self.indices[is_kept])

    def halved(self) -> Boxes:
        """Halve each box along every axis."""
        offsets = np.array(list(itertools.product((0, 1), repeat=self.domain.dimension)))
        parts = 2 * self.indices[:, None] + offsets
        return Boxes(self.domain, self.level + 1, parts.reshape(-1, self.domain.dimension))

    def corners(self) -> np.ndarray:
        """List the positions in the lattice of the boxes' corners, each once."""
        corners = self.indices
        # Repeats are dropped after each axis, so that there are never many more than are needed.
        for shift in np.eye(self.domain.dimension, dtype=int):
            corners = _distinct_rows(np.vstack([corners, corners + shift]))
        return corners

    def points(self, positions: np.ndarray) -> np.ndarray:
        """Turn positions in the lattice into coordinates.

        Args:
            positions: [point, axis] positions, which need not be whole numbers.

        Returns:
            Their coordinates. A point outside the domain is moved onto its wall.
        """
        return np.clip(positions / self.counts, 0, 1) * self.domain.size

    def bounds_of(self, text: str) -> Interval:
        """Bound a formula on each box.

        Args:
            text: The formula.

        Returns:
            The bounds, which are infinite where nothing is known.
        """
        low, high = np.empty(len(self)), np.empty(len(self))
        for first in range(0, len(self), _BOXES_AT_A_TIME):
            part = slice(first, first + _BOXES_AT_A_TIME)
            near, far = self.points(self.indices[part]), self.points(self.indices[part] + 1)
            low[part], high[part] = bounds(text, list(map(Interval, near.T, far.T)))
        is_known = np.isfinite(low) & np.isfinite(high)
        return Interval(np.where(is_known, low, -np.inf), np.where(is_known, high, np.inf))


def _distinct_rows(rows: np.ndarray) -> np.ndarray:
    """Drop the repeated rows. `np.unique` along an axis does the same, but slowly."""
    rows = rows[np.lexsort(rows.T)]
    is_first = np.ones(len(rows), dtype=bool)
    is_first[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return rows[is_first]


def boxes_with_features(case: Case, variation: float, margin: float) -> Iterator[Boxes]:
    """Narrow down where the initial data may have a feature, one level at a time.

    Args:
        case: Gives the data, the base mesh and the finest level.
        variation: A box may have a feature if u or c may vary over it by more than this.
        margin: It also may if margin < u < 1 − margin may hold somewhere in it.

    Yields:
        For each level from 0 to the finest, boxes that hold every feature. The levels end early if
        there would be more than `MAX_BOXES`.

    Example:
        >>> from dendrite_verify import load_case
        >>> seed = {"initial.u": "hypot(x - 0.3, y - 0.3) < 0.01", "initial.c": "1"}
        >>> case = load_case("smooth_2d", seed | {"domain.cells": [2, 2], "domain.finest": 1 / 8})
        >>> [len(boxes) for boxes in boxes_with_features(case, variation=0.05, margin=0.04)]
        [4, 4, 4]
    """

    def may_have_feature(boxes: Boxes) -> np.ndarray:
        u, c = boxes.bounds_of(case.initial.u), boxes.bounds_of(case.initial.c)
        may_vary = np.maximum(u.high - u.low, c.high - c.low) > variation
        return may_vary | ((u.high > margin) & (u.low < 1 - margin))

    yield from _narrowed(case.domain, may_have_feature)


def _narrowed(domain: Domain, is_kept: Callable[[Boxes], np.ndarray]) -> Iterator[Boxes]:
    """Give the base mesh's cells, and then on each level the halves of the boxes that are kept."""
    boxes = Boxes.of_base_mesh(domain)
    yield boxes
    for _ in range(domain.levels):
        boxes = boxes.where(is_kept(boxes))
        if boxes.count_after_halving > MAX_BOXES:
            return
        boxes = boxes.halved()
        yield boxes


@dataclass(frozen=True)
class UnresolvedFeature:
    """A point at which the initial data have a value that no vertex nearby comes close to.

    Attributes:
        field: "u" or "c".
        point: Its coordinates.
        value: The field's value there.
        cell_side: The longest side of the finest cells.

    Example:
        >>> print(UnresolvedFeature("u", (0.3, 0.3), 1.0, 0.5))
        initial.u is 1 at (0.3, 0.3), in a feature that is too small for cells of side 0.5
    """

    field: str
    point: tuple[float, ...]
    value: float
    cell_side: float

    def __str__(self) -> str:
        """Say where the feature is, as the start of a warning."""
        point = ", ".join(f"{coordinate:.4g}" for coordinate in self.point)
        return (
            f"initial.{self.field} is {self.value:.3g} at ({point}), in a feature that is too "
            f"small for cells of side {self.cell_side:.3g}"
        )


@lru_cache(maxsize=16)
def first_unresolved_feature(case: Case) -> UnresolvedFeature | None:
    """Look for a feature of the initial data that fits between the vertices of the finest cells.

    Args:
        case: Gives the data and the mesh, which may be fixed or adaptive.

    Returns:
        A point of such a feature of u, or else of c, if one is found. A formula with a random field
        is not searched, since it differs between any two points.

    Example:
        >>> from dendrite_verify import load_case
        >>> seed = {"initial.u": "hypot(x - 0.25, y - 0.75) < 0.01", "domain.cells": [2, 2]}
        >>> first_unresolved_feature(load_case("smooth_2d", seed)).point
        (0.25, 0.75)
    """
    return _unresolved_feature(case, "u") or _unresolved_feature(case, "c")


def _unresolved_feature(case: Case, field: str) -> UnresolvedFeature | None:
    domain, text = case.domain, getattr(case.initial, field)
    program = formula.instructions(text, domain.dimension)
    if any(isinstance(instruction, formula.RandomField) for instruction in program):
        return None
    at_vertices = np.abs(formula.evaluate(text, domain.grid(1)))
    height = _SHARE_OF_SIZE * at_vertices.max(initial=1.0, where=np.isfinite(at_vertices))

    boxes = _finest_cells_that_may_vary(domain, text, height)
    if boxes is None:
        return None
    for _ in range(_HALVINGS_WITHIN_A_CELL + 1):
        # Keep the boxes in which some point may stand out from the vertices near it.
        nearby = _range_at_nearby_vertices(text, boxes, at_centres=False)
        boxes = boxes.where(_stands_out(boxes.bounds_of(text), nearby, height))

        centres = boxes.points(boxes.indices + 0.5)
        values = formula.evaluate(text, list(centres.T))
        nearby = _range_at_nearby_vertices(text, boxes, at_centres=True)
        found = np.flatnonzero(_stands_out(Interval(values, values), nearby, height))
        if len(found):
            point, value = tuple(centres[found[0]].tolist()), float(values[found[0]])
            return UnresolvedFeature(field, point, value, domain.cell_side / 2**domain.levels)
        if not 0 < boxes.count_after_halving <= _MAX_BOXES_WITHIN_CELLS:
            break
        boxes = boxes.halved()
    return None


def _stands_out(values: Interval, nearby: Interval, height: float) -> np.ndarray:
    return np.less(values.low, nearby.low - height) | np.greater(values.high, nearby.high + height)


def _range_at_nearby_vertices(text: str, boxes: Boxes, at_centres: bool) -> Interval:
    """Find a formula's range over the vertices that are near each box's centre, or near all of it.

    Near means within a finest cell's diagonal. A point of a disc or of a rectangle that the mesh
    resolves is never farther than that from a vertex inside the shape.
    """
    dimension = boxes.domain.dimension
    # In this function the unit of length is the side of a finest cell.
    side = 2.0 ** (boxes.domain.levels - boxes.level)
    centres = (boxes.indices + 0.5) * side
    half_width = 0 if at_centres else side / 2
    least, greatest = np.full(len(boxes), math.inf), np.full(len(boxes), -math.inf)
    for offset in itertools.product((-1, 0, 1, 2), repeat=dimension):
        vertices = np.floor(centres) + offset
        is_near = ((np.abs(vertices - centres) + half_width) ** 2).sum(axis=1) <= dimension
        values = formula.evaluate(text, list(boxes.points(vertices[is_near] / side).T))
        least[is_near] = np.fmin(least[is_near], values)
        greatest[is_near] = np.fmax(greatest[is_near], values)
    return Interval(least, greatest)


def _finest_cells_that_may_vary(domain: Domain, text: str, height: float) -> Boxes | None:
    """Find those on which a formula may vary by over `height`, or None if they are too many."""

    def may_vary(boxes: Boxes) -> np.ndarray:
        low, high = boxes.bounds_of(text)
        return np.subtract(high, low) > height

    for boxes in _narrowed(domain, may_vary):
        if boxes.level == domain.levels:
            return boxes.where(may_vary(boxes))
    return None

"""Initial data as functions on the box, for studies that refine the mesh.

Runs on finer and finer meshes can converge only if they all start from one function. This module
says whether a case's formulas define one in the theorem's spaces, whether a mesh resolves it, and
what values the mesh's nodes get. In each function, `name` is "u" or "c".
"""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dendrite_verify.solver.cases import formula
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.smoothness import is_smooth_on_box
from dendrite_verify.solver.errors import InputError

# A projection evaluates the formula at up to about this many points.
_PROJECTION_SAMPLES = 2**21
# The data are examined along this many lines parallel to each axis.
_LINES_PER_AXIS = 64
# The points on each line, when looking for singularities and when measuring slopes.
_POINTS_FOR_SINGULARITIES = 2**13
_POINTS_FOR_SLOPES = 2**10
# A squared difference below this is round-off.
_SQUARED_ROUND_OFF = 1e-20


def has_smooth_data(case: Case) -> bool:
    """Whether u₀ and c₀ are both smooth on the case's box, as `is_smooth_on_box` defines it.

    Args:
        case: The case whose initial data are examined.

    Returns:
        False if either may have a jump, a kink or a singular point, or is random.

    Example:
        >>> from dendrite_verify import load_case
        >>> has_smooth_data(load_case("smooth_2d", {"initial.c": "sqrt(1 + x)"}))
        True
        >>> has_smooth_data(load_case("smooth_2d", {"initial.u": "x^0.6"}))
        False
    """
    return _is_smooth(case, "u") and _is_smooth(case, "c")


def _is_smooth(case: Case, name: str) -> bool:
    return is_smooth_on_box(getattr(case.initial, name), case.domain.size)


def _is_random(case: Case, name: str) -> bool:
    program = formula.instructions(getattr(case.initial, name), case.domain.dimension)
    return any(isinstance(instruction, formula.RandomField) for instruction in program)


def _needs_projection(case: Case, name: str) -> bool:
    """Whether the field is rough. A random field has values only at nodes, so does not count."""
    return not (_is_smooth(case, name) or _is_random(case, name))


def off_the_nodes(case: Case) -> Case:
    """Shift rough data by about 1e-12 of the box, so that no node falls on a singular point.

    A case is refused if its data are infinite at a node. Without the shift that would happen to
    abs(x - 0.5)^(-0.45) as soon as a refined mesh had a node at x = 0.5.

    Args:
        case: The case on the coarsest mesh.

    Returns:
        The case with each coordinate in its rough formulas replaced by a shifted one.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = off_the_nodes(load_case("smooth_2d", {"initial.u": "x", "initial.c": "abs(x)"}))
        >>> case.initial.u, case.initial.c
        ('x', 'abs((x*(1 - 1e-12) + 3.678...e-13))')
    """
    sides = dict(zip(formula.AXES, case.domain.size, strict=False))

    def shifted(match: re.Match[str]) -> str:
        # This shrinks the box towards an irrational point inside it, so no point leaves the box.
        axis = match[0]
        return f"({axis}*(1 - 1e-12) + {sides[axis] * 1e-12 / math.e!r})"

    changes = {
        f"initial.{name}": re.sub(r"\b[xyz]\b", shifted, getattr(case.initial, name))
        for name in ("u", "c")
        if _needs_projection(case, name)
    }
    return case.updated(changes)


class _LineSamples(NamedTuple):
    """A field's values along lines parallel to one axis.

    Attributes:
        values: Indexed by [point, line].
        spacing: The distance between the points, over the box's longest side.
    """

    values: np.ndarray
    spacing: float

    def slopes(self) -> np.ndarray:
        """The difference quotients between neighbouring points, indexed by [interval, line]."""
        return np.diff(self.values, axis=0) / self.spacing


def _along_lines(case: Case, name: str, points: int) -> Iterator[_LineSamples]:
    """Sample a field along lines parallel to each axis in turn, with so many points on a line."""
    size = case.domain.size
    dimension = len(size)
    lines_per_side = round(_LINES_PER_AXIS ** (1 / (dimension - 1)))
    for axis, length in enumerate(size):
        counts = [points if each == axis else lines_per_side for each in range(dimension)]
        # An irrational offset misses the singular points that people write down.
        coordinates = [
            (np.arange(count) + 0.5**0.5) * side / count
            for count, side in zip(counts, size, strict=True)
        ]
        grid = np.meshgrid(*coordinates, indexing="ij", sparse=True)
        values = np.moveaxis(case.initial_values(name, grid), axis, 0).reshape(points, -1)
        yield _LineSamples(values, length / max(size) / points)


def slope_energy(case: Case, name: str, points: int) -> float:
    """Estimate L² times the mean of |∇f|² over the box, whose longest side is L.

    Args:
        case: The case whose initial data are examined.
        name: Which field f is.
        points: How many points along each side the difference quotients use. With few, the result
            is what a mesh of that many cells sees of the gradient.

    Returns:
        The sum over the axes of the mean square of the difference quotients, times L².

    Example:
        >>> from dendrite_verify import load_case
        >>> round(slope_energy(load_case("smooth_2d", {"initial.c": "3*x + 4*y"}), "c", 10), 9)
        25.0
    """
    return float(sum(np.mean(lines.slopes() ** 2) for lines in _along_lines(case, name, points)))


def _leaves_h1(values: np.ndarray) -> bool:
    """Whether samples along lines, indexed by [point, line], look too rough for H¹.

    Take second differences over a distance d. For |x|^α their mean square, divided by d², is
    proportional to d^(2α − 1). So it grows as d shrinks just when α < 1/2. The case α = 1/2 is
    outside H¹ too, but there the test may go either way.
    """

    def roughness(d: int) -> float:
        second_differences = values[2 * d :] - 2 * values[d:-d] + values[: -2 * d]
        return np.mean(second_differences**2) / d**2

    round_off = _SQUARED_ROUND_OFF * np.mean(values**2)
    return bool(roughness(8) > max(roughness(32), round_off))


def _leaves_l2(values: np.ndarray) -> bool:
    """Whether samples along lines, indexed by [point, line], look too singular for L².

    For |x|^(−α), the n-th greatest value on a line is proportional to n^(−α). So its rise from
    n = 64 to 16 is 4^α times its rise from n = 256 to 64, even if a constant has been added. That
    factor exceeds 2 just when α > 1/2. The case α = 1/2 is outside L² too, but there the test may
    go either way.
    """
    lines = values.shape[1]
    magnitudes = np.sort(np.abs(values), axis=None)
    peak, high, middle, low = (magnitudes[-n * lines] for n in (1, 16, 64, 256))
    # A narrow bump rises as steeply, but levels off at its top.
    keeps_rising = peak > 2 * high
    return bool(keeps_rising and high - middle > 2 * (middle - low) > 0)


@lru_cache(maxsize=16)
def missing_limit(case: Case) -> str:
    """Say why the data have no limit under refinement: u₀ is not in H¹, or c₀ is not in L².

    This is judged from samples along lines. They see a jump or a singular surface, but can miss a
    single singular point.

    Args:
        case: The case whose initial data are examined.

    Returns:
        The reason, or "" if the samples show none.

    Example:
        >>> from dendrite_verify import load_case
        >>> missing_limit(load_case("smooth_2d", {"initial.u": "x < 1/3"}))
        'initial.u has a jump or a cusp that looks too sharp for H¹'
        >>> missing_limit(load_case("smooth_2d", {"initial.c": "x < 1/3"}))
        ''
    """
    tests = (
        ("u", _leaves_h1, "has a jump or a cusp that looks too sharp for H¹"),
        ("c", _leaves_l2, "has a singularity that looks too strong for L²"),
    )
    for name, leaves_its_space, reason in tests:
        if _is_random(case, name):
            return f"initial.{name} has random(N), which is another function on each mesh"
        try:
            for lines in _along_lines(case, name, _POINTS_FOR_SINGULARITIES):
                if leaves_its_space(lines.values):
                    return f"initial.{name} {reason}"
        except InputError as undefined_between_nodes:
            return str(undefined_between_nodes)
    return ""


def _starts_a_layer(case: Case, name: str) -> bool:
    """Whether diffusion forms a thin layer in this field at early times.

    It does from rough data, and from data that break the no-flux condition: those whose slope
    across a wall is more than a tenth of their root-mean-square slope.
    """
    if not _is_smooth(case, name):
        return True
    squared_slope_at_walls = max(
        np.mean(lines.slopes()[[0, -1]] ** 2)
        for lines in _along_lines(case, name, _POINTS_FOR_SLOPES)
    )
    squared_slope = slope_energy(case, name, _POINTS_FOR_SLOPES)
    return bool(10**2 * squared_slope_at_walls > squared_slope + _SQUARED_ROUND_OFF)


def _sees_half_of_the_gradient(case: Case, name: str, spacing: float) -> bool:
    """Whether differences over this spacing give at least half of the mean of |∇f|²."""
    points = max(2, round(max(case.domain.size) / spacing))
    seen = slope_energy(case, name, points)
    return 2 * seen + _SQUARED_ROUND_OFF >= slope_energy(case, name, _POINTS_FOR_SLOPES)


def is_resolved(case: Case) -> bool:
    """Whether the case's unrefined mesh is fine enough to begin a refinement sequence.

    With h the spacing of its nodes, three things are asked:

    - h is at most 1.25 widths of the interface.
    - If a field starts a layer, h is at most the layer's width at the final time, 2√(DT). Here D
      is a₀²/ε² for u, and the lesser diffusivity for c.
    - If a field is smooth, differences over h give at least half of the mean of |∇f|².

    Args:
        case: The case, on the mesh in question.

    Returns:
        True if all three hold.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"initial.c": "cos(16*pi*x)"})
        >>> [is_resolved(case.updated({"domain.cells": [n, n]})) for n in (8, 32)]
        [False, True]
    """
    model = case.model
    spacing = case.domain.cell_side / case.domain.degree
    diffusivities = {
        "u": model.a0**2 / model.epsilon2,
        "c": min(model.D_metal, model.D_electrolyte),
    }
    for name, diffusivity in diffusivities.items():
        layer_width = 2 * math.sqrt(diffusivity * case.time.end)
        if spacing > layer_width and _starts_a_layer(case, name):
            return False
        if _is_smooth(case, name) and not _sees_half_of_the_gradient(case, name, spacing):
            return False
    return spacing <= model.resolving_spacing


def _projected(case: Case, name: str, points: np.ndarray) -> np.ndarray:
    """At each of these nodes of the box mesh, the mean ∫fψ / ∫ψ under the node's hat function ψ.

    This is the lumped L² projection, with hats that are products along the axes. It needs no point
    values, keeps the function's range, and converges in L² and in H¹. The integrals use the
    midpoint rule. Halving the mesh leaves the rule's points where they were, so every level of a
    refinement sequence projects one and the same function.
    """
    domain = case.domain
    intervals = [domain.degree * cells for cells in domain.cells]
    spacings = np.divide(domain.size, intervals)
    # Along each axis, an interval between nodes gets as many samples as the budget allows. Their
    # number is a power of 2, and at least 2.
    exponent = math.floor(math.log2(_PROJECTION_SAMPLES / math.prod(intervals)) / domain.dimension)
    per_interval = 2 ** max(1, exponent)
    # In units of the nodes' spacing, so that the nodes are at whole numbers.
    samples = [(np.arange(count * per_interval) + 0.5) / per_interval for count in intervals]
    coordinates = [line * spacing for line, spacing in zip(samples, spacings, strict=True)]
    means = case.initial_values(name, np.meshgrid(*coordinates, indexing="ij", sparse=True))
    # Each pass averages over the first axis of samples, and appends an axis of nodes.
    for line, count in zip(samples, intervals, strict=True):
        hats = np.maximum(0, 1 - np.abs(line[:, None] - np.arange(count + 1)))
        means = np.tensordot(means, hats / hats.sum(axis=0), axes=(0, 0))
    node_indices = np.rint(points / spacings).astype(int)
    return means[tuple(node_indices.T)]


def on_nodes(case: Case, name: str, points: np.ndarray) -> np.ndarray:
    """Give the nodes their initial values: smooth data are interpolated, and rough data projected.

    The projection is the lumped one in L², ∫fψ / ∫ψ with ψ the node's hat function. Random data are
    drawn at the nodes.

    Args:
        case: The case, on the mesh in question.
        name: Which field f is.
        points: Nodes of the case's unrefined mesh, indexed by [node, axis].

    Returns:
        The value at each of these nodes.

    Example:
        >>> from dendrite_verify import load_case
        >>> data = {"initial.u": "x", "initial.c": "abs(x)", "domain.cells": [2, 2]}
        >>> case, corner = load_case("smooth_2d", data), np.zeros((1, 2))
        >>> on_nodes(case, "u", corner), on_nodes(case, "c", corner).round(3)
        (array([0.]), array([0.167]))
    """
    if _needs_projection(case, name):
        return _projected(case, name, points)
    return case.initial_values(name, points.T)

"""Initial data as fixed functions: whether they have a limit in h, and their values on a mesh."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from dendrite_verify.solver.cases import formula
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.smoothness import is_smooth_on_box
from dendrite_verify.solver.errors import InputError

# A projection reads the function at no more than this many points.
_SAMPLES = 2**21
# Data are judged along this many lines an axis, with this many points on each.
_LINES, _ALONG, _FINE = 64, 2**13, 2**10
# Of a squared difference.
_ROUND_OFF = 1e-20


def is_noise(text: str) -> bool:
    return "random" in text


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


def off_the_nodes(case: Case) -> Case:
    """Rough data moved by 1e-12 of the box, so that no finer mesh has a node on a singularity."""
    sides = dict(zip(formula.AXES, case.domain.size, strict=False))

    def moved(axis: re.Match[str]) -> str:
        return f"({axis[0]}*(1 - 1e-12) + {sides[axis[0]] * 1e-12 / math.e!r})"

    texts = {name: getattr(case.initial, name) for name in "uc"}
    rough = {n: text for n, text in texts.items() if not (_is_smooth(case, n) or is_noise(text))}
    return case.updated({"initial": {n: re.sub(r"\b[xyz]\b", moved, t) for n, t in rough.items()}})


def _along_lines(case: Case, name: str, points: int) -> Iterator[tuple[np.ndarray, float]]:
    """For each axis: [point, line] values along it, and the points' spacing in box units."""
    size = case.domain.size
    across = round(_LINES ** (1 / (len(size) - 1)))
    for axis, length in enumerate(size):
        counts = [points if each == axis else across for each in range(len(size))]
        # An irrational offset misses the singular points that people write down.
        lines = [(np.arange(n) + 0.5**0.5) * side / n for n, side in zip(counts, size, strict=True)]
        values = case.initial_values(name, np.meshgrid(*lines, indexing="ij", sparse=True))
        yield np.moveaxis(values, axis, 0).reshape(points, -1), length / max(size) / points


def slope_energy(case: Case, name: str, points: int) -> float:
    """The mean of |∇f|² in box units, from differences between so many points along lines."""
    lines = _along_lines(case, name, points)
    return float(sum(np.mean((np.diff(values, axis=0) / h) ** 2) for values, h in lines))


def _leaves_h1(values: np.ndarray) -> bool:
    """For |x|^α the mean square of second differences over d² goes as d^(2α − 1)."""
    near, far = (
        np.mean((values[2 * d :] - 2 * values[d:-d] + values[: -2 * d]) ** 2) / d**2
        for d in (8, 32)
    )
    return bool(near > max(far, _ROUND_OFF * np.mean(values**2)))


def _leaves_l2(values: np.ndarray) -> bool:
    """For |x|^(−α) each quartering of the share of greatest values raises them by 4^α."""
    ranks = -values.shape[1] * np.array([1, 16, 64, 256])
    peak, high, middle, low = np.sort(np.abs(values), axis=None)[ranks]
    return bool(peak > 2 * high and high - middle > 2 * (middle - low) > 0)


@lru_cache(maxsize=16)
def missing_limit(case: Case) -> str:
    """Why u₀ is not one function of H¹ or c₀ not one of L², or "" if lines show no reason."""
    flaws = {
        "u": (_leaves_h1, "has a jump or a cusp that looks too sharp for H¹"),
        "c": (_leaves_l2, "has a singularity that looks too strong for L²"),
    }
    for name, (is_flawed, flaw) in flaws.items():
        if is_noise(getattr(case.initial, name)):
            return f"initial.{name} has random(N), which is another function on each mesh"
        try:
            if any(is_flawed(values) for values, _ in _along_lines(case, name, _ALONG)):
                return f"initial.{name} {flaw}"
        except InputError as undefined_between_nodes:
            return str(undefined_between_nodes)
    return ""


def _starts_a_layer(case: Case, name: str) -> bool:
    """Rough data do, and so do data whose slope across a wall is a tenth of their usual one."""
    if not _is_smooth(case, name):
        return True
    slopes = (np.diff(values, axis=0) / h for values, h in _along_lines(case, name, _FINE))
    at_walls = max(np.mean(slope[[0, -1]] ** 2) for slope in slopes)
    return bool(100 * at_walls > slope_energy(case, name, _FINE) + _ROUND_OFF)


def is_resolved(case: Case) -> bool:
    """Whether the mesh sees the interface, any layer at the end, and half of a smooth gradient."""
    k, domain, end = case.model, case.domain, case.time.end
    spacing = domain.cell_side / domain.degree
    spreading = {"u": k.a0**2 / k.epsilon2, "c": min(k.D_metal, k.D_electrolyte)}
    for name, rate in spreading.items():
        if spacing > 2 * math.sqrt(rate * end) and _starts_a_layer(case, name):
            return False
        if _is_smooth(case, name):
            seen = slope_energy(case, name, max(2, round(max(domain.size) / spacing)))
            if 2 * seen + _ROUND_OFF < slope_energy(case, name, _FINE):
                return False
    return spacing <= 1.25 * k.interface_width


def projected(case: Case, name: str, points: np.ndarray) -> np.ndarray:
    """At each node of the box mesh, the function's mean under that node's hat.

    This is the lumped L² projection, with hats that are products along the axes. It needs no point
    values, keeps the function's range, and converges in L² and in H¹. Halving the mesh leaves the
    sample points where they were, so every rung of a ladder projects one and the same function.
    """
    domain = case.domain
    counts = [domain.degree * cells for cells in domain.cells]
    each = 2 ** max(1, math.floor(math.log2(_SAMPLES / math.prod(counts)) / domain.dimension))
    # In units of the node spacing.
    samples = [(np.arange(count * each) + 0.5) / each for count in counts]
    spacings = np.divide(domain.size, counts)
    lines = [line * spacing for line, spacing in zip(samples, spacings, strict=True)]
    means = case.initial_values(name, np.meshgrid(*lines, indexing="ij", sparse=True))
    for line, count in zip(samples, counts, strict=True):
        hats = np.maximum(0, 1 - np.abs(line[:, None] - np.arange(count + 1)))
        means = np.tensordot(means, hats / hats.sum(axis=0), axes=(0, 0))
    return means[tuple(np.rint(points / spacings).astype(int).T)]


def on_nodes(case: Case, name: str, points: np.ndarray) -> np.ndarray:
    """Smooth data are interpolated and rough data projected. Noise is drawn at the nodes."""
    text = getattr(case.initial, name)
    if _is_smooth(case, name) or is_noise(text):
        return case.initial_values(name, points.T)
    return projected(case, name, points)

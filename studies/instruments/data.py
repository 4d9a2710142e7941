"""Initial data as fixed functions: whether they have a limit in h, and their values on a mesh."""

import math
import re
from functools import lru_cache

import numpy as np

from dendrite_verify.solver.cases import formula
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError

# A projection reads the function at no more than this many points.
_SAMPLES = 2**21
# Gradients are judged along this many lines an axis, with this many points on each.
_LINES, _ALONG = 64, 2**13
# What can make a singularity out of smooth parts: a root, a logarithm, or a broken power.
_SINGULAR = re.compile(r"sqrt|hypot|pow|log|ln|a(rc)?(sin|cos|tanh|tan2)|\^ ?(?! ?\d+(?![\d.e]))")


def is_noise(text: str) -> bool:
    return "random" in text


def is_regular(text: str) -> bool:
    """Whether the formula is plainly smooth, so that its values at the nodes stand for it."""
    return formula.is_smooth(text) and not _SINGULAR.search(text)


def off_the_nodes(case: Case) -> Case:
    """Rough data moved by 1e-12 of the box, so that no finer mesh has a node on a singularity."""
    sides = dict(zip(formula.AXES, case.domain.size, strict=False))

    def moved(axis: re.Match[str]) -> str:
        return f"({axis[0]}*(1 - 1e-12) + {sides[axis[0]] * 1e-12 / math.e!r})"

    texts = {name: getattr(case.initial, name) for name in "uc"}
    rough = {n: text for n, text in texts.items() if not (is_regular(text) or is_noise(text))}
    return case.updated({"initial": {n: re.sub(r"\b[xyz]\b", moved, t) for n, t in rough.items()}})


def slope_energy(case: Case, name: str, points: int) -> float:
    """The mean of |∇f|² in box units, from differences between so many points along lines."""
    size, total = case.domain.size, 0.0
    across = round(_LINES ** (1 / (len(size) - 1)))
    for axis, length in enumerate(size):
        counts = [points if each == axis else across for each in range(len(size))]
        # An irrational offset misses the singular points that people write down.
        lines = [(np.arange(n) + 0.5**0.5) * side / n for n, side in zip(counts, size, strict=True)]
        values = case.initial_values(name, np.meshgrid(*lines, indexing="ij", sparse=True))
        total += np.mean((np.diff(values, axis=axis) * points * max(size) / length) ** 2)
    return float(total)


@lru_cache(maxsize=16)
def missing_limit(case: Case) -> str:
    """Why u₀ is not one function of H¹ or c₀ not one of L², or "" if they are."""
    for name in "uc":
        if is_noise(getattr(case.initial, name)):
            return f"initial.{name} has random(N), which is another function on each mesh"
    # Across a jump the energy doubles with the points: four times over two halvings, against 1.
    try:
        coarse, fine = (slope_energy(case, "u", points) for points in (_ALONG // 4, _ALONG))
        slope_energy(case, "c", _ALONG // 4)
    except InputError as undefined_between_nodes:
        return str(undefined_between_nodes)
    return "initial.u has a jump, so is not in H¹" if fine > 2 * coarse + 1e-12 else ""


def is_resolved(case: Case) -> bool:
    """Whether the mesh sees the interface, and half of the gradient of any smooth data."""
    domain = case.domain
    if domain.cell_side / domain.degree > 1.25 * case.model.interface_width:
        return False
    points = max(2, round(domain.degree * max(domain.size) / domain.cell_side))
    regular = [name for name in "uc" if formula.is_smooth(getattr(case.initial, name))]
    return all(
        2 * slope_energy(case, n, points) + 1e-12 >= slope_energy(case, n, _ALONG // 8)
        for n in regular
    )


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
    if is_regular(text) or is_noise(text):
        return case.initial_values(name, points.T)
    return projected(case, name, points)

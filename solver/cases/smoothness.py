"""Whether a formula is smooth on a box, decided by interval arithmetic."""

from functools import lru_cache

import numpy as np

from .formula import RandomField, instructions
from .formula_bounds import bounds
from .functions import Function
from .intervals import Interval

# The box is enlarged by this share of each side, so that a singular point on a wall counts even if
# round-off moves it just outside, as in sqrt(cos(pi*x/2)) at x = 1.
_MARGIN = 1e-9
# Bounds over the whole box are too wide if a coordinate occurs twice, as in 1/(1 + x - x^2). The
# box is then cut into this many cells: 512² or 64³.
_CELLS = 2**18


@lru_cache(maxsize=64)
def is_smooth_on_box(text: str, size: tuple[float, ...]) -> bool:
    """Whether a formula is smooth on the closed box [0, L₁] × … × [0, L_d].

    It is if it has no piecewise function, condition or random field, and if the argument of every
    root, logarithm, quotient, fractional or negative power stays away from its singular point. The
    same goes for tan, hypot, atan2 and the inverse functions whose domain ends. The test errs
    towards rough: it does not see that a singularity cancels, as in sqrt(x^4).

    Args:
        text: The formula.
        size: The lengths of the box's sides.

    Returns:
        True if the formula is shown to be smooth.

    Example:
        >>> is_smooth_on_box("sqrt(1 + x)", (1, 1)), is_smooth_on_box("x^0.6", (1, 1))
        (True, False)
    """
    for instruction in instructions(text, len(size)):
        match instruction:
            case RandomField() | Function(is_piecewise=True):
                return False
    for cells_per_axis in (1, round(_CELLS ** (1 / len(size)))):
        # The bounds are NaN wherever a part of the formula may be singular.
        low, high = bounds(text, _cells(size, cells_per_axis))
        if not (np.isnan(low).any() or np.isnan(high).any()):
            return True
    return False


def _cells(size: tuple[float, ...], cells_per_axis: int) -> list[Interval]:
    """The bounds on each coordinate, which broadcast to a grid of cells over the enlarged box."""
    edges = np.linspace(-_MARGIN, 1 + _MARGIN, cells_per_axis + 1)
    lows = np.meshgrid(*[side * edges[:-1] for side in size], indexing="ij", sparse=True)
    highs = np.meshgrid(*[side * edges[1:] for side in size], indexing="ij", sparse=True)
    return [Interval(low, high) for low, high in zip(lows, highs, strict=True)]

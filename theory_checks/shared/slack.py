"""By how much a run stays inside an inequality, and how much round-off may excuse."""

import numpy as np

from ..prover.evaluation import Numbers

# Some inequalities are equalities for δ = 0 or for a constant field. So that round-off does not
# decide them, the left side may exceed the right by this share of the size of their terms.
RELATION_TOLERANCE = 1e-10


def slack(left: Numbers, right: Numbers, size: Numbers) -> np.ndarray:
    """Compute (right − left)/|right|, up to 1. For positive sides this is 1 − left/right.

    Args:
        left: The side that should be smaller, as a number or an array.
        right: The other side.
        size: The size of the terms of both sides, before they cancel.

    Returns:
        The slack, which is negative only where left exceeds right by more than round-off. It is
        masked where both sides are round-off, since 0 ≤ 0 says nothing of how tight a bound is.

    Example:
        >>> slack(np.array([1, 4, 5, 0]), np.array([4, 4, 4, 0]), size=1).tolist()
        [0.75, 0.0, -0.25, None]
    """
    left, right, round_off = np.broadcast_arrays(left, right, RELATION_TOLERANCE * size)
    # The least positive float keeps 0/0 away, if even the size is 0.
    divisor = np.maximum(np.maximum(np.abs(right), round_off), np.finfo(float).tiny)
    share = np.minimum(right - left, divisor) / divisor
    holds = left - right <= round_off
    is_empty = holds & (np.maximum(np.abs(left), np.abs(right)) <= round_off)
    return np.ma.masked_where(is_empty, np.where(holds, np.maximum(share, 0), share))


def relative_residual(left: Numbers, right: Numbers, size: Numbers) -> np.ndarray:
    """Compute by how much an equation is missed, relative to the size of its terms.

    Args:
        left: One side, as a number or an array.
        right: The other side.
        size: The size of the terms of both sides, before they cancel.

    Returns:
        |left − right|/size.

    Example:
        >>> float(relative_residual(3, 4, size=8))
        0.125
    """
    return np.asarray(np.abs(left - right) / np.maximum(size, np.finfo(float).tiny))

"""Random fields that depend on position alone, so on neither node order nor the number of ranks."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

# Positions are rounded to multiples of this, since two ways of computing one differ in their last
# bits.
GRAIN = 2.0**-30


def _hash(word: np.ndarray) -> np.ndarray:
    """Scramble 64-bit words, with the constants of SplitMix64 (Steele, Lea and Flood)."""
    word = word + np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        word = (word ^ (word >> np.uint64(shift))) * np.uint64(multiplier)
    return word ^ (word >> np.uint64(31))


def uniform(coordinates: Iterable[ArrayLike], *keys: int) -> np.ndarray:
    """Draw a uniform random number at each point, by hashing its position.

    Args:
        coordinates: An array for each axis. They are broadcast together.
        *keys: Whole numbers, such as a seed and a step. Other keys give an independent field.

    Returns:
        A value in [0, 1) for each point.

    Example:
        >>> values = uniform([[0.25, 0.5, 0.25]], 1)
        >>> bool(values[0] == values[2] != values[1])
        True
    """
    word = np.zeros(1, dtype=np.uint64)
    for key in keys:
        word = _hash(word ^ np.uint64(key))
    for axis in coordinates:
        position = np.rint(np.asarray(axis) / GRAIN).astype(np.int64)
        word = _hash(word ^ position.view(np.uint64))
    # The top 53 bits fill the mantissa of a double.
    return (word >> np.uint64(11)) / 2.0**53

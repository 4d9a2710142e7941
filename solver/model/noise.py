"""Random fields that depend on position alone, so on neither node order nor the number of ranks."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

# Positions are rounded to this, since two ways of computing one differ in their last bits.
GRAIN = 2.0**-30


def _mix(word: np.ndarray) -> np.ndarray:
    # The shifts and multipliers are those of the SplitMix64 generator (Steele, Lea and Flood).
    word = word + np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        word = (word ^ (word >> np.uint64(shift))) * np.uint64(multiplier)
    return word ^ (word >> np.uint64(31))


def uniform(coordinates: Iterable[ArrayLike], *keys: int) -> np.ndarray:
    """A value in [0, 1) at each point, independent between points and between keys."""
    word = np.zeros(1, dtype=np.uint64)
    for key in keys:
        word = _mix(word ^ np.uint64(key))
    for axis in coordinates:
        word = _mix(word ^ np.rint(np.asarray(axis) / GRAIN).astype(np.int64).view(np.uint64))
    return (word >> np.uint64(11)) / 2.0**53

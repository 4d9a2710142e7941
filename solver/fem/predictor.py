"""A guess at the next step's change, and how much a solve must improve on it."""

from typing import Any

import numpy as np

# However good the guesses have been, a solve takes at least one iteration.
_SLACKEST = 0.3
# After a sudden change the guess is poor, so a solve may leave only this many times the last one's.
_GROWTH = 3


class Forecast:
    """Extrapolates from the last two changes. `tolerance` is relative to a step's change."""

    def __init__(self, comm: Any, size: int, tolerance: float) -> None:
        self._comm, self._tolerance = comm, tolerance
        self.change, self._last = np.zeros(size), np.zeros(size)
        self.forget()

    def forget(self) -> None:
        self.change[:], self._known = 0, False
        # The last change over its guess's error, and the residual that its solve might leave.
        self._quality, self._allowed = 1.0, 0.0

    def reduction(self, residual: float) -> float:
        """The share of the guess's residual that this step's solve may leave."""
        share = min(_SLACKEST, self._tolerance * self._quality)
        if share * residual > _GROWTH * self._allowed:
            share = max(min(share, self._tolerance), _GROWTH * self._allowed / residual)
        self._allowed = share * residual
        return share

    def record(self, change: np.ndarray) -> None:
        miss = change - self.change
        size, error = np.sqrt(self._comm.allreduce(np.array([change @ change, miss @ miss])))
        self._quality = size / error if size and error else 1.0
        self.change = 2 * change - self._last if self._known else change.copy()
        self._last, self._known = change, True

"""A guess at the next step's change, and how much a solve must improve on it."""

from typing import Any

import numpy as np

# However good the guesses have been, a solve takes at least one iteration.
_SLACKEST = 0.3


class Forecast:
    """Extrapolates from the last two changes. `tolerance` is relative to a step's change."""

    def __init__(self, comm: Any, size: int, tolerance: float) -> None:
        self._comm, self._tolerance = comm, tolerance
        self.change, self._last = np.zeros(size), np.zeros(size)
        self.forget()

    def forget(self) -> None:
        self.change[:], self._known = 0, False
        # The share of the guess's residual that a solve may leave.
        self.reduction = self._tolerance

    def record(self, change: np.ndarray) -> None:
        """The next guess is taken to be as good as this one was."""
        miss = change - self.change
        size, error = np.sqrt(self._comm.allreduce(np.array([change @ change, miss @ miss])))
        quality = size / error if size and error else 1.0
        self.reduction = min(_SLACKEST, self._tolerance * quality)
        self.change = 2 * change - self._last if self._known else change.copy()
        self._last, self._known = change, True

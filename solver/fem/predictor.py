"""A prediction of the next step's change, and how far a solve must improve on it."""

import numpy as np
from mpi4py import MPI

# However good the predictions have been, a solve must cut the residual to this share, so that it
# takes at least one iteration.
_MAX_RELATIVE_TOLERANCE = 0.3
# A sudden change makes the prediction poor and its residual large. So a solve may leave at most
# this many times the residual that the last solve was allowed.
_MAX_RESIDUAL_GROWTH = 3


class Predictor:
    """Extrapolates an unknown's change over a step from the last two: Δᵏ⁺¹ ≈ 2Δᵏ − Δᵏ⁻¹.

    Attributes:
        change: The predicted change at each node that this rank owns.

    Example:
        >>> predictor = Predictor(MPI.COMM_SELF, size=1, tolerance=1e-3)
        >>> predictor.record(np.array([1.0]))
        >>> predictor.record(np.array([1.5]))
        >>> predictor.change.tolist()
        [2.0]
    """

    def __init__(self, comm: MPI.Comm, size: int, tolerance: float) -> None:
        """Start by predicting no change.

        Args:
            comm: The ranks that share the unknown.
            size: The number of nodes that this rank owns.
            tolerance: The error that a solve may leave, relative to the step's change.
        """
        self._comm = comm
        self._tolerance = tolerance
        self.change = np.zeros(size)
        self.reset()

    def reset(self) -> None:
        """Forget the earlier steps, as when the parameters have changed."""
        self.change[:] = 0
        self._last_change: np.ndarray | None = None
        # The norm of the last change over the norm of its prediction's error.
        self._gain = 1.0
        self._last_allowed_residual = 0.0

    def relative_tolerance(self, residual: float) -> float:
        """Choose the tolerance of this step's solve. Call it once for each solve.

        A prediction that errs by 1/g of the change leaves the solve a factor g less to do. The
        last step's g is taken for this one's, unless the residual has jumped.

        Args:
            residual: The norm of the residual at the predicted value.

        Returns:
            The share of that residual which the solve may leave.
        """
        share = min(_MAX_RELATIVE_TOLERANCE, self._tolerance * self._gain)
        max_residual = _MAX_RESIDUAL_GROWTH * self._last_allowed_residual
        if share * residual > max_residual:
            # The solve need never be stricter than it would be with no prediction.
            strictest = min(share, self._tolerance)
            share = max(strictest, max_residual / residual)
        self._last_allowed_residual = share * residual
        return share

    def record(self, change: np.ndarray) -> None:
        """Take in a step's true change, and predict the next. All ranks must call this together.

        Args:
            change: The change at each node that this rank owns.
        """
        error = change - self.change
        squares = self._comm.allreduce(np.array([change @ change, error @ error]))
        change_norm, error_norm = np.sqrt(squares)
        self._gain = change_norm / error_norm if change_norm and error_norm else 1.0
        if self._last_change is None:
            self.change = change.copy()
        else:
            self.change = 2 * change - self._last_change
        self._last_change = change

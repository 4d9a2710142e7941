"""The saved states to which a simulation is rolled back when it breaks down.

A divergence is noticed some steps after it began, so the state just before the breakdown is of no
use. The buffer follows the divergence indicator (see `stability.divergence`) and keeps up to four
states:

- `good`, to which the run is rolled back: the last state that was sound, or that was suspect but
  whose indicator then stayed level for many steps, as it does for an element's steady overshoot;
- `after_good`, the first state saved after `good` was chosen, which helps to find the cause;
- the candidate, a suspect state that becomes `good` if the indicator stays level;
- `latest`, from which the present step set out.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..mesh.snapshot import Snapshot
from ..stability.summary import StateSummary
from .space import Space

# An indicator that grows by no more than this factor over this many steps has stayed level.
_LEVEL_GROWTH = 1.25
_LEVEL_STEPS = 32


class RemeshTotals(NamedTuple):
    """What the changes of mesh add up to so far. The names are those of columns of history.csv.

    Attributes:
        remeshes: How many there have been.
        transfer_drift: The summed size of what they changed in ∫(c + μu), before it was put back.

    Example:
        >>> RemeshTotals.from_row({"step": 9, "remeshes": 2.0, "transfer_drift": 1e-08})
        RemeshTotals(remeshes=2, transfer_drift=1e-08)
    """

    remeshes: int = 0
    transfer_drift: float = 0.0

    @classmethod
    def from_row(cls, row: Mapping[str, float]) -> RemeshTotals:
        """Read the totals of a stored state.

        Args:
            row: A row of history.csv or of a checkpoint.

        Returns:
            The totals, with the count as an integer.
        """
        return cls(int(row["remeshes"]), row["transfer_drift"])


class LocalFields(NamedTuple):
    """This rank's part of u, c and φ. It is cheap to save, but keeps its mesh in memory.

    Attributes:
        space: The space that the fields belong to.
        values: Each field's values at the nodes that this rank owns.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> LocalFields(unit_square_space(), {"u": np.zeros(9)}).values["u"].shape
        (9,)
    """

    space: Space
    values: dict[str, np.ndarray]


@dataclass
class SavedState:
    """All that is needed to put a simulation back to one step.

    Attributes:
        summary: The step, and the ranges and integrals of u and c.
        remesh_totals: The totals up to this step.
        indicator: The state's divergence indicator.
        fields: Local values while their mesh is in use, and a snapshot after it has been replaced.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> summary = StateSummary(0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0)
        >>> fields = LocalFields(unit_square_space(), {"u": np.zeros(9)})
        >>> SavedState(summary, RemeshTotals(), 0.0, fields).snapshot().cells.shape
        (8, 3)
    """

    summary: StateSummary
    remesh_totals: RemeshTotals
    indicator: float
    fields: LocalFields | Snapshot

    def snapshot(self) -> Snapshot:
        """Return the fields on the whole mesh. All ranks must call this together."""
        if isinstance(self.fields, Snapshot):
            return self.fields
        return self.fields.space.gather(self.fields.values)


class RollbackBuffer:
    """Keeps the last good state of a run, as the module's description defines it.

    Attributes:
        good: The state to go back to.
        after_good: The first state saved after `good` was chosen, or None if there is none yet.
        latest: The state that was added last.

    Example:
        >>> def saved(step, indicator):
        ...     summary = StateSummary(step, 0.0, 0.0, 1.0, 0.5, 1.0, 0.25, 0.75)
        ...     return SavedState(summary, RemeshTotals(), indicator, fields=None)
        >>> buffer = RollbackBuffer(saved(0, 0.0))
        >>> for step, indicator in [(1, 0.5), (2, 2.0), (3, 8.0)]:
        ...     buffer.add(saved(step, indicator))
        >>> buffer.good.summary.step, buffer.latest.summary.step
        (1, 3)
    """

    def __init__(self, first: SavedState) -> None:
        """Start the buffer.

        Args:
            first: A state that is taken as good, whatever its indicator.
        """
        self.good = first
        self.after_good: SavedState | None = None
        self.latest = first
        self._candidate = first

    def add(self, state: SavedState) -> None:
        """Take in the next state, and move `good` forward if that state allows it.

        Args:
            state: The state one step after `latest`.
        """
        steps_since_candidate = state.summary.step - self._candidate.summary.step
        if state.indicator <= 1:
            self._accept(state)
            self._candidate = state
        elif state.indicator > _LEVEL_GROWTH * self._candidate.indicator:
            # The indicator is growing, so the count of level steps starts again.
            self._candidate = state
        elif steps_since_candidate >= _LEVEL_STEPS:
            self._accept(self._candidate)
            self._candidate = state
        if self.after_good is None and state is not self.good:
            self.after_good = state
        self.latest = state

    def release_mesh(self) -> None:
        """Turn the saved fields into snapshots, so that their mesh can be freed."""
        for state in (self.good, self.after_good, self._candidate, self.latest):
            if state is not None:
                state.fields = state.snapshot()

    def _accept(self, state: SavedState) -> None:
        self.good = state
        self.after_good = None

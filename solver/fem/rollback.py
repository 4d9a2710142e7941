"""The states that a simulation can go back to."""

from dataclasses import dataclass

import numpy as np

from ..mesh.snapshot import Snapshot
from .space import Space

# A doubt that has grown by less than this factor over so many steps was no start of a divergence.
_STEADY, _STEPS = 1.25, 32


@dataclass
class Moment:
    """`row` is a part of its row of the history. `state` is on `space`, or else a Snapshot."""

    row: dict[str, float]
    doubt: float
    state: dict[str, np.ndarray] | Snapshot
    space: Space | None

    def snapshot(self) -> Snapshot:
        if isinstance(self.state, Snapshot):
            return self.state
        assert self.space is not None
        return self.space.gather(self.state)


class Trail:
    """`good` is the last state that was calm, or whose doubt came to nothing."""

    def __init__(self, first: Moment) -> None:
        self.good = self.latest = self._on_trial = first
        self.after_good: Moment | None = None

    def add(self, moment: Moment) -> None:
        if moment.doubt <= 1:
            self.good, self.after_good, self._on_trial = moment, None, moment
        elif moment.doubt > _STEADY * self._on_trial.doubt:
            self._on_trial = moment
        elif moment.row["step"] - self._on_trial.row["step"] >= _STEPS:
            self.good, self.after_good, self._on_trial = self._on_trial, None, moment
        if self.after_good is None and moment is not self.good:
            self.after_good = moment
        self.latest = moment

    def leave_mesh(self) -> None:
        """Hold the states as plain arrays, so that their mesh can be freed."""
        for moment in filter(None, (self.good, self.after_good, self._on_trial, self.latest)):
            moment.state = moment.snapshot()
            moment.space = None

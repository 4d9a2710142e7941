"""Error bars from a companion run, whose step and cells are both a third longer.

A bar is Roache's grid convergence index for first order, the slower of the two errors.
`study dendrite-accuracy` tests that it covers the error of the tip, its speed and the solid area.
Errors in τ and h of opposite signs, as a ripple may have, cancel in it and make it too short.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case

from .shapes import DENT

_RATIO = 4 / 3
# Roache's factor of safety for two grids. His 1.25 for three fell short of the tip's true error.
_SAFETY = 3
# What a measurement cannot see is in doubt even where both runs give the same.
_UNSEEN = {"branch length": DENT, "wall branch length": DENT}


def scaled_mesh(case: Case, factor: float) -> Case:
    """Every cell at least `factor` times as long, far from the interface too."""
    domain = case.domain
    cells = [max(1, int(count / factor + 1e-9)) for count in domain.cells]
    side = max(length / count for length, count in zip(domain.size, cells, strict=True))
    finest = domain.finest and side / 2**domain.levels
    return case.updated(
        {"domain": {"cells": cells, "finest": finest, "refine_above": domain.refine_above * factor}}
    )


def companion(case: Case) -> Case:
    steps, domain = case.time.steps, case.domain
    longer = steps / max(1, int(steps / _RATIO + 1e-9))
    # The noise is drawn at each node and step, so its effect grows like (τhᵈ)^½.
    beta = case.model.beta / (longer * _RATIO**domain.dimension) ** 0.5
    changes = {"time.step": case.time.step * longer, "model.beta": beta}
    return scaled_mesh(case, _RATIO).updated(changes)


@dataclass(frozen=True)
class Measured:
    """Values, and their companions'. A difference has a bar of its own: shared errors cancel."""

    values: np.ndarray
    coarser: np.ndarray
    unseen: float = 0.0

    @property
    def bars(self) -> np.ndarray:
        return np.maximum(_SAFETY * abs(self.values - self.coarser) / (_RATIO - 1), self.unseen)

    def above(self, limit: float) -> np.ndarray:
        return self.values - self.bars > limit

    def below(self, limit: float) -> np.ndarray:
        return self.values + self.bars < limit

    def __getitem__(self, chosen: int | slice) -> Measured:
        values, coarser = (np.atleast_1d(each[chosen]) for each in (self.values, self.coarser))
        return replace(self, values=values, coarser=coarser)

    def __neg__(self) -> Measured:
        return replace(self, values=-self.values, coarser=-self.coarser)

    def __sub__(self, other: Measured) -> Measured:
        return replace(
            self, values=self.values - other.values, coarser=self.coarser - other.coarser
        )

    def __truediv__(self, other: Measured) -> Measured:
        with np.errstate(divide="ignore", invalid="ignore"):
            return Measured(self.values / other.values, self.coarser / other.coarser)

    def __str__(self) -> str:
        return ", ".join(f"{x:.3g} ± {e:.2g}" for x, e in zip(self.values, self.bars, strict=True))


@dataclass(frozen=True)
class Shapes:
    """A row for each snapshot of each run, and row for row those of the companions."""

    own: pd.DataFrame
    coarser: pd.DataFrame

    @classmethod
    def paired(cls, own: pd.DataFrame, coarser: pd.DataFrame) -> Shapes:
        """A run with no companion gets no bars."""
        own = own.reset_index(drop=True)
        times = own[["run", "t"]].sort_values("t")
        nearest = pd.merge_asof(
            times, coarser.sort_values("t"), on="t", by="run", direction="nearest"
        )
        return cls(own, nearest.set_index(times.index).sort_index())

    def at(self, runs: Sequence[str], time: float = np.inf) -> Shapes:
        """Of each run, the last row up to `time`."""
        own = self.own
        rows = [own.index[(own["run"] == run) & (own["t"] <= time)][-1] for run in runs]
        return Shapes(own.loc[rows], self.coarser.loc[rows])

    def __getitem__(self, name: str) -> Measured:
        own, coarser = (table[name].to_numpy(float) for table in (self.own, self.coarser))
        return Measured(own, coarser, _UNSEEN.get(name, 0.0))

    def with_bars(self, names: Sequence[str]) -> pd.DataFrame:
        """The runs' own table, with a column of bars after each of these."""
        table = self.own.copy()
        for name in names:
            table.insert(list(table).index(name) + 1, f"{name} ±", self[name].bars)
        return table

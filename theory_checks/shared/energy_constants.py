"""One run's ledger, and the explicit constants that the energy lemmas hold it to."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.sections import Domain
from dendrite_verify.solver.model import bounds
from dendrite_verify.studies.analysis.units import Units

# Left and right sides: arrays over the steps for an inequality, numbers for a lemma's term.
Sides = dict[str, tuple[Any, Any]]


def friedrichs(domain: Domain) -> float:
    """C_f in ‖φ‖ ≤ C_f|φ|₁: L₁/π, or the lumped inner product's slightly larger constant."""
    length, cells = domain.size[0], domain.cells[0]
    return length / (2 * cells * math.sin(math.pi / (2 * cells)) if domain.lumped else math.pi)


def gronwall(shrinkage: float, steps: Any) -> Any:
    """(1 − shrinkage)^(−steps), capped below overflow; no bound at all if shrinkage ≥ 1."""
    rate = -math.log1p(-shrinkage) if shrinkage < 1 else math.inf
    return np.exp(np.minimum(rate * steps, 600))


@dataclass(frozen=True)
class Run:
    """A ledger. Its columns at steps 1 to K are attributes, and `before` gives steps 0 to K − 1."""

    name: str
    ledger: pd.DataFrame

    def __getattr__(self, column: str) -> np.ndarray:
        return self.ledger[column].to_numpy()[1:]

    @cached_property
    def case(self) -> Case:
        return self.ledger["case"].iloc[0]

    @property
    def tau(self) -> float:
        return self.case.time.step

    @property
    def volume(self) -> float:
        return self.units.volume

    @cached_property
    def units(self) -> Units:
        return Units(self.case)

    def before(self, column: str) -> np.ndarray:
        return self.ledger[column].to_numpy()[:-1]

    def summed(self, values: np.ndarray) -> np.ndarray:
        """τΣ up to each step."""
        return self.tau * np.cumsum(values)


def runs(ledger: pd.DataFrame) -> list[Run]:
    """The distinct runs of a stacked ledger."""
    groups = ledger.groupby((ledger["step"] == 0).cumsum())
    found = {(rows["run"].iloc[0], rows["case"].iloc[0]): rows for _, rows in groups}
    return [Run(name, rows) for (name, _), rows in found.items()]


class Estimates:
    """The constants depend on the data and on T, and never on τ."""

    def __init__(self, run: Run) -> None:
        self.run = run
        k, T = run.units.model, run.case.time.end
        self.T, M = T, bounds.largest_rate(k)
        self.c_A, self.C_A = bounds.ellipticity(k, run.case.domain.dimension)
        self.C_star, self.R_max = bounds.reaction_slope(M), bounds.reaction_bound(M)
        self.D_min, self.D_max = sorted((k.D_metal, k.D_electrolyte))
        self.sigma_min = min(k.sigma_metal, k.sigma_electrolyte)
        self.sigma_slope = bounds.conductivity_slope(abs(k.sigma_metal - k.sigma_electrolyte))
        self.sigma_slope *= run.units.length
        self.C_f = friedrichs(run.units.domain)
        # Bounds on τΣ‖d_τu‖², on τΣ|u|₁² and on τΣ|φ|₁².
        self.rate_bound = bounds.rate_bound(run.before("J")[0], T, run.volume, self.R_max)
        self.slope_bound = bounds.slope_bound(self.rate_bound, T, self.c_A)
        self.field_bound = bounds.field_bound(
            self.rate_bound, self.slope_bound, self.C_f, self.sigma_min, self.sigma_slope
        )

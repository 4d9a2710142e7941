"""A problem's own scales, so that no verdict depends on the units that it was written in."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.sections import Domain
from dendrite_verify.solver.model.parameters import Parameters


@dataclass(frozen=True)
class Units:
    """Every instrument takes the box's longest side as the unit of length.

    `model` and `domain` are the case's in that unit. The equations keep their form, except that the
    source σ′∂ₓu, which has one derivative where its neighbours have two, gains the factor `length`.
    """

    case: Case

    @property
    def length(self) -> float:
        return max(self.case.domain.size)

    @cached_property
    def model(self) -> Parameters:
        k, area = self.case.model.parameters, self.length**2
        return replace(
            k,
            a0=k.a0 / self.length,
            D_metal=k.D_metal / area,
            D_electrolyte=k.D_electrolyte / area,
            sigma_metal=k.sigma_metal / area,
            sigma_electrolyte=k.sigma_electrolyte / area,
        )

    @cached_property
    def domain(self) -> Domain:
        domain = self.case.domain
        return replace(domain, size=tuple(side / self.length for side in domain.size), finest=None)

    @property
    def volume(self) -> float:
        return math.prod(self.domain.size)

    @cached_property
    def sizes(self) -> dict[str, float]:
        """What each field reaches if u changes by 1. They are known before the run, and not 0."""
        case, k = self.case, self.model
        # The ends, and points that no mesh has: a node may lie next to a singularity.
        shares = np.array([0, *(np.arange(8) + 0.5**0.5) / 8, 1])
        lines = [side * shares for side in case.domain.size]
        c0 = case.initial_values("c", np.meshgrid(*lines, indexing="ij", sparse=True))
        low, high = sorted((k.sigma_metal, k.sigma_electrolyte))
        reach = self.domain.size[0] / math.pi
        lift = self.length * (high - low) * (k.kind == "analysed")
        phi = abs(k.phi_left) + reach * (reach * k.nu / case.time.end + lift) / low
        return {"u": 1.0, "c": max(k.mu, float(np.abs(c0).max())) or 1.0, "phi": phi or 1.0}

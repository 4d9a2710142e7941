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
    """A case in box units, in which the box's longest side has length 1. All norms are in these.

    The equations keep their form in box units, with one exception. The source σ′∂ₓu has one
    derivative where the terms beside it have two, so it gains the factor `length`.

    Attributes:
        case: The case, in its own units.

    Example:
        >>> from dendrite_verify import load_case
        >>> units = Units(load_case("smooth_2d", {"domain.size": [4, 2], "model.a0": 1}))
        >>> units.length, units.volume, units.model.a0
        (4.0, 0.5, 0.25)
    """

    case: Case

    @property
    def length(self) -> float:
        """The box's longest side, in the case's own units."""
        return max(self.case.domain.size)

    @cached_property
    def model(self) -> Parameters:
        """The coefficients in box units."""
        model = self.case.model.parameters
        area = self.length**2
        return replace(
            model,
            a0=model.a0 / self.length,
            D_metal=model.D_metal / area,
            D_electrolyte=model.D_electrolyte / area,
            sigma_metal=model.sigma_metal / area,
            sigma_electrolyte=model.sigma_electrolyte / area,
        )

    @cached_property
    def domain(self) -> Domain:
        """The box and its unrefined mesh, in box units."""
        domain = self.case.domain
        return replace(domain, size=tuple(side / self.length for side in domain.size), finest=None)

    @property
    def volume(self) -> float:
        """|Ω| in box units."""
        return math.prod(self.domain.size)

    @property
    def D_max(self) -> float:
        """The greater of the two diffusivities, in box units."""
        return max(self.model.D_metal, self.model.D_electrolyte)

    @property
    def sigma_min(self) -> float:
        """The lesser of the two conductivities, in box units."""
        return min(self.model.sigma_metal, self.model.sigma_electrolyte)

    @property
    def sigma_max(self) -> float:
        """The greater of the two conductivities, in box units."""
        return max(self.model.sigma_metal, self.model.sigma_electrolyte)

    @cached_property
    def sizes(self) -> dict[str, float]:
        """The typical size of "u", "c" and "phi": what each reaches if u changes by 1.

        Round-off is measured against these. They are known before the run, and are never 0.
        """
        return {"u": 1.0, "c": self._size_of_c() or 1.0, "phi": self._size_of_phi() or 1.0}

    def _size_of_c(self) -> float:
        """The greater of μ and max|c₀|."""
        # The inner points are irrational, since a node of the mesh may lie next to a singularity.
        fractions = np.array([0, *(np.arange(8) + 0.5**0.5) / 8, 1])
        lines = [side * fractions for side in self.case.domain.size]
        c0 = self.case.initial_values("c", np.meshgrid(*lines, indexing="ij", sparse=True))
        return max(self.model.mu, float(np.abs(c0).max()))

    def _size_of_phi(self) -> float:
        """The boundary value of φ, plus what its sources ν∂ₜu and σ′∂ₓu can add."""
        model = self.model
        # Each integration along x gains about this factor, the constant of Friedrichs' inequality.
        C_f = self.domain.size[0] / math.pi
        current = C_f * model.nu / self.case.time.end
        if model.kind == "analysed":
            current += self.length * (self.sigma_max - self.sigma_min)
        return abs(model.phi_left) + C_f * current / self.sigma_min

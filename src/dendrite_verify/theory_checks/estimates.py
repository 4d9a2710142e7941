"""The inequalities of the three energy lemmas, with explicit constants, on one run's ledger."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..cases.case import Case, Domain
from ..model import bounds

# Left and right sides: arrays over the steps for an inequality, numbers for a lemma's term.
Sides = dict[str, tuple[Any, Any]]


def friedrichs(domain: Domain) -> float:
    """C_f in ‖φ‖ ≤ C_f|φ|₁: L₁/π, or the lumped inner product's slightly larger constant."""
    length, cells = domain.size[0], domain.cells[0]
    return length / (2 * cells * math.sin(math.pi / (2 * cells)) if domain.lumped else math.pi)


def _gronwall(shrinkage: float, steps: Any) -> Any:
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
        return math.prod(self.case.domain.size)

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
        k, T = run.case.model, run.case.time.end
        self.T, M = T, bounds.largest_rate(k)
        self.c_A, self.C_A = bounds.ellipticity(k, run.case.domain.dimension)
        self.C_star, self.R_max = bounds.reaction_slope(M), bounds.reaction_bound(M)
        self.D_min, self.D_max = sorted((k.D_metal, k.D_electrolyte))
        self.sigma_min = min(k.sigma_metal, k.sigma_electrolyte)
        self.sigma_slope = float(bounds.MAX_H_PRIME) * abs(k.sigma_metal - k.sigma_electrolyte)
        self.C_f = friedrichs(run.case.domain)
        # Bounds on τΣ‖d_τu‖², on τΣ|u|₁² and on τΣ|φ|₁².
        self.rate_bound = 2 * run.before("J")[0] + T * run.volume * self.R_max**2
        self.slope_bound = T * self.rate_bound / self.c_A
        sources = self.rate_bound + self.sigma_slope**2 * self.slope_bound
        self.field_bound = 2 * (self.C_f / self.sigma_min) ** 2 * sources

    def phase_steps(self) -> Sides:
        e, tau = self.run, self.run.tau
        growth = _gronwall(2 * tau * self.C_star, e.step)
        return {
            "c_A|u|₁² ≤ (F, ∇u)": (self.c_A * e.grad_u2, e.flux_u),
            "(F, ∇u) ≤ C_A|u|₁²": (e.flux_u, self.C_A * e.grad_u2),
            "|(R, u)| ≤ C*‖u‖²": (abs(e.R_u), self.C_star * e.u2),
            "τ²‖d_τu‖² + ‖uᵏ‖² + 2τc_A|u|₁² ≤ ‖uᵏ⁻¹‖² + 2τC*‖uᵏ‖²": (
                tau**2 * e.du2 + e.u2 + 2 * tau * self.c_A * e.grad_u2,
                e.before("u2") + 2 * tau * self.C_star * e.u2,
            ),
            "‖uˡ‖² + 2c_AτΣ|u|₁² ≤ ‖u⁰‖²(1 − 2τC*)⁻ˡ": (
                e.u2 + 2 * self.c_A * e.summed(e.grad_u2),
                e.before("u2")[0] * growth,
            ),
            "J(uᵏ) ≤ J(uᵏ⁻¹) + τ(F, ∇d_τu)": (e.J, e.before("J") + tau * e.flux_du),
            "τΣ‖d_τu‖² + 2J(uˡ) ≤ 2J(u⁰) + τΣ‖R‖²": (
                e.summed(e.du2) + 2 * e.J,
                2 * e.before("J")[0] + e.summed(e.R2),
            ),
            "‖R‖² ≤ |Ω|R_max²": (e.R2, e.volume * self.R_max**2),
        }

    def phase_terms(self) -> Sides:
        e = self.run
        return {
            "max‖u‖²": (e.ledger["u2"].max(), e.volume),
            "τΣ‖u‖₁²": (e.summed(e.u2 + e.grad_u2)[-1], self.T * e.volume + self.slope_bound),
            "τΣ‖d_τu‖²": (e.summed(e.du2)[-1], self.rate_bound),
        }

    def potential_steps(self) -> Sides:
        e = self.run
        sources = np.sqrt(e.du2) + self.sigma_slope * np.sqrt(e.ux2)
        return {
            "σ_min|φ|₁² ≤ (σ∇φ, ∇φ)": (self.sigma_min * e.grad_phi2, e.conduction),
            "‖φ‖² ≤ C_f²|φ|₁²": (e.phi2, self.C_f**2 * e.grad_phi2),
            "σ_min|φ|₁ ≤ C_f(‖d_τu‖ + max|σ′|‖∂ₓu‖)": (
                self.sigma_min * np.sqrt(e.grad_phi2),
                self.C_f * sources,
            ),
        }

    def potential_terms(self) -> Sides:
        e = self.run
        return {
            "τΣ‖φ‖₁²": (e.summed(e.phi2 + e.grad_phi2)[-1], (1 + self.C_f**2) * self.field_bound)
        }

    def concentration_steps(self) -> Sides:
        e, tau = self.run, self.run.tau
        forcing = e.du2 + self.D_max**2 / self.D_min * e.grad_phi2
        slope, field = np.sqrt(e.grad_c2), np.sqrt(e.grad_phi2)
        return {
            "D_min|c|₁² ≤ (D∇c, ∇c)": (self.D_min * e.grad_c2, e.diffusion),
            "|(D₁∇φ, ∇c)| ≤ D_max|φ|₁|c|₁": (abs(e.drift), self.D_max * field * slope),
            "τ²‖d_τc‖² + ‖cᵏ‖² + τD_min|c|₁² ≤ ‖cᵏ⁻¹‖² + τ‖cᵏ‖² + τf": (
                tau**2 * e.dc2 + e.c2 + tau * self.D_min * e.grad_c2,
                e.before("c2") + tau * (e.c2 + forcing),
            ),
            "‖cˡ‖² + D_minτΣ|c|₁² ≤ (‖c⁰‖² + τΣf)(1 − τ)⁻ˡ": (
                e.c2 + self.D_min * e.summed(e.grad_c2),
                (e.before("c2")[0] + e.summed(forcing)) * _gronwall(tau, e.step),
            ),
            "‖d_τc‖ in (H¹)′ ≤ D_max(|c|₁ + |φ|₁) + ‖d_τu‖": (
                np.sqrt(e.dc_dual2),
                self.D_max * (slope + field) + np.sqrt(e.du2),
            ),
        }

    def concentration_terms(self) -> Sides:
        e = self.run
        forcing = self.rate_bound + self.D_max**2 / self.D_min * self.field_bound
        # (1 − τ)^(−T/τ) ≤ 4^T for τ ≤ 1/2.
        energy = (e.before("c2")[0] + forcing) * _gronwall(0.75, self.T)
        slopes = energy / self.D_min
        dual = 3 * (self.D_max**2 * (slopes + self.field_bound) + self.rate_bound)
        return {
            "max‖c‖²": (e.ledger["c2"].max(), energy),
            "τΣ‖c‖₁²": (e.summed(e.c2 + e.grad_c2)[-1], self.T * energy + slopes),
            "τΣ‖d_τc‖² in (H¹)′": (e.summed(e.dc_dual2)[-1], dual),
        }

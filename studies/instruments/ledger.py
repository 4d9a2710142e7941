"""Every term of the paper's estimates, step by step.

The equations are stated here a second time, on purpose: a slip in the solver's forms then shows as
a residual, where a check through those same forms would repeat it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model import constitutive as law
from dendrite_verify.solver.model.algebra import clip, dot, negative_part, positive_part
from dendrite_verify.solver.model.laws import PAPER_LAWS

from ..analysis.quadrature import Rules
from ..analysis.units import Units
from ..instruments.serial_run import Fault, started
from .jobs import Tables

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space

State = dict[str, np.ndarray]


def reaction(case: Case, s: np.ndarray, r: np.ndarray, c_old: np.ndarray) -> np.ndarray:
    """R: the phase equation's right-hand side without the noise, for s = uᵏ and r = uᵏ⁻¹."""
    m = law.reaction_rate(c_old, case.model.parameters)
    if case.scheme != "rothe":
        return m * PAPER_LAWS.h_prime(clip(r)) - case.model.gamma * PAPER_LAWS.g_prime(r)
    split = negative_part(m) * PAPER_LAWS.H1(s, r) + positive_part(m) * PAPER_LAWS.H2(s, r)
    return split - case.model.gamma * PAPER_LAWS.g_prime(s)


class Ledger:
    """Squared norms (names ending in 2), inner products and relative residuals, in box units."""

    def __init__(self, case: Case, space: Space, rules: Rules, initial: State) -> None:
        self._case, self._space, self._rules, self._units = case, space, rules, Units(case)
        self._interior = ~(space.on_plane(0, 0) | space.on_plane(0, case.domain.size[0]))
        self._rows = [{"step": 0} | self._norms(initial)]

    def record(self, old: State, new: State) -> None:
        row = {"step": len(self._rows)} | self._norms(new)
        row |= self._phase(old, new, row) | self._potential(old, new)
        self._rows.append(row | self._concentration(old, new, row))

    def table(self) -> pd.DataFrame:
        """A row a step from step 0, where what belongs to a step is 0."""
        first, *later = self._rows
        return pd.DataFrame([dict.fromkeys(later[0], 0.0) | first, *later]).assign(
            tau=self._case.time.step, case=self._case
        )

    def _norms(self, state: State) -> dict[str, Any]:
        rules, k = self._rules, self._units.model
        gauss, slope = rules.gauss, rules.gauss.grad(state["u"])
        worst = self._space.points[np.argmax(np.abs(state["u"] - 0.5))]
        place = "(" + ", ".join(f"{x:.4g}" for x in worst) + ")"
        row = {"u_min": state["u"].min(), "u_max": state["u"].max(), "place": place}
        for name, nodal in state.items():
            row |= {f"{name}2": rules.norm2(nodal), f"grad_{name}2": rules.seminorm2(nodal)}
        return row | {
            "ux2": gauss.square(slope[0]),
            "J": gauss.integral(anisotropy.energy_density(slope, k)),
            "lithium": gauss.integral(gauss(state["c"] + k.mu * state["u"])),
        }

    def _size(self, name: str, nodal: np.ndarray) -> float:
        return max(self._units.sizes[name], np.abs(nodal).max())

    def _scale(self, size: float, inertia: float, diffusion: float) -> np.ndarray:
        """The size of a row's terms before they cancel, to which its round-off is proportional."""
        mass, stiffness = self._rules.mass.mass, self._rules.gauss.stiffness
        diagonal = inertia * mass.diagonal() + diffusion * stiffness.diagonal()
        return size * diagonal

    @staticmethod
    def _defect(terms: list[float], scale: np.ndarray, size: float) -> float:
        """The sum of a tested equation's terms, relative to their size before they cancel."""
        return abs(sum(terms)) / (scale.sum() * size)

    def _phase(self, old: State, new: State, row: dict[str, Any]) -> dict[str, float]:
        case, rules, k, tau = self._case, self._rules, self._units.model, self._case.time.step
        at, gauss = rules.mass, rules.gauss
        u, rate = new["u"], (new["u"] - old["u"]) / tau
        slope = gauss.grad(u)
        lagged, tensor = (
            case.scheme != "rothe",
            anisotropy.apply_polar_matrix
            if case.scheme == "lagged-polar"
            else anisotropy.apply_tensor,
        )
        flux = tensor(gauss.grad(old["u"]) if lagged else slope, slope, k)
        R = reaction(case, at(u), at(old["u"]), at(old["c"]))
        if k.beta:
            w = at(old["u"] if lagged else u)
            X = at(case.domain.draws(self._space.points.T, case.model.seed, row["step"])) - 0.5
            R = R - k.beta * w * (1 - w) * X
        residual = at.against_basis(k.epsilon2 * at(rate) - R) + gauss.against_gradients(flux)
        size = self._size("u", u)
        scale = self._scale(size, k.epsilon2 / tau, k.a0**2)
        du2, R_u = rules.norm2(rate), at.integral(R * at(u))
        flux_u, flux_du = (gauss.integral(dot(flux, gauss.grad(v))) for v in (u, rate))
        growth = k.epsilon2 * (tau * du2 + (row["u2"] - self._rows[-1]["u2"]) / tau) / 2
        with_u = [growth, flux_u if lagged else 2 * row["J"], -R_u]
        with_rate = [k.epsilon2 * du2, flux_du, -at.integral(R * at(rate))]
        return {
            "du2": du2,
            "R2": at.square(R),
            "R_u": R_u,
            "flux_u": flux_u,
            "flux_du": flux_du,
            "residual_u": np.abs(residual / scale).max(),
            "identity_u": self._defect(with_u, scale, size),
            "identity_du": self._defect(
                with_rate, scale, max(1 / case.time.end, np.abs(rate).max())
            ),
        }

    def _potential(self, old: State, new: State) -> dict[str, float]:
        k, at, gauss = self._units.model, self._rules.mass, self._rules.gauss
        phi, s = new["phi"], gauss(new["u"])
        field, sigma = gauss.grad(phi), law.conductivity(s, k)
        source = at.against_basis(-k.nu * at(new["u"] - old["u"]) / self._case.time.step)
        if k.kind == "analysed":
            lift = gauss.length * law.conductivity_prime(s, k) * gauss.grad(new["u"])[0]
            source += gauss.against_basis(lift)
        residual = gauss.against_gradients([sigma * part for part in field]) - source
        size = self._size("phi", phi)
        scale = self._scale(size, 0, max(k.sigma_metal, k.sigma_electrolyte))
        on_electrodes = np.where(self._space.on_plane(0, 0), k.phi_left, 0)
        residual = np.where(self._interior, residual / scale, (phi - on_electrodes) / size)
        conduction = gauss.integral(sigma * dot(field, field))
        return {
            "conduction": conduction,
            "residual_phi": np.abs(residual).max(),
            "identity_phi": self._defect([conduction, -source @ phi], scale, size),
        }

    def _concentration(self, old: State, new: State, row: dict[str, Any]) -> dict[str, float]:
        rules, k, tau = self._rules, self._units.model, self._case.time.step
        at, gauss = rules.mass, rules.gauss
        c, rate, s = new["c"], (new["c"] - old["c"]) / tau, gauss(new["u"])
        uptake = k.mu * (new["u"] - old["u"]) / tau
        slope, field = gauss.grad(c), gauss.grad(new["phi"])
        D, D1 = law.diffusivity(s, k), law.mobility(s, gauss(old["c"]), k)
        flux = [D * p + D1 * q for p, q in zip(slope, field, strict=True)]
        residual = at.against_basis(at(rate + uptake)) + gauss.against_gradients(flux)
        size = self._size("c", c)
        scale = self._scale(size, 1 / tau, max(k.D_metal, k.D_electrolyte))
        dc2 = rules.norm2(rate)
        diffusion = gauss.integral(D * dot(slope, slope))
        drift = gauss.integral(D1 * dot(field, slope))
        growth = (tau * dc2 + (row["c2"] - self._rows[-1]["c2"]) / tau) / 2
        terms = [growth, diffusion, drift, at.integral(at(uptake) * at(c))]
        return {
            "dc2": dc2,
            "dc_dual2": rules.dual_norm2(rate),
            "diffusion": diffusion,
            "drift": drift,
            "residual_c": np.abs(residual / scale).max(),
            "identity_c": self._defect(terms, scale, size),
        }


def audit(case: Case, fault: Fault = ()) -> Tables:
    """The ledger of one run."""
    stepper = started(case, fault)
    ledger = Ledger(case, stepper.space, Rules(stepper.space), stepper.state())
    for _ in range(case.time.steps):
        old = stepper.state()
        stepper.advance()
        ledger.record(old, stepper.state())
    return {"ledger": ledger.table()}


def phase_range(case: Case) -> Tables:
    """The range of u at every step."""
    return {"range": audit(case)["ledger"][["step", "u_min", "u_max", "place"]]}


def typical(units: Units) -> dict[str, float]:
    """The ledger's columns for fields of the problem's own size, of which round-off is a share."""
    k, T, c, phi = units.model, units.case.time.end, units.sizes["c"], units.sizes["phi"]
    D, sigma = max(k.D_metal, k.D_electrolyte), max(k.sigma_metal, k.sigma_electrolyte)
    densities = {
        "u2 grad_u2 ux2 R2 R_u": 1,
        "J flux_u": k.a0**2,
        "flux_du": k.a0**2 / T,
        "du2": 1 / T**2,
        "phi2 grad_phi2": phi**2,
        "conduction": sigma * phi**2,
        "c2 grad_c2": c**2,
        "dc2 dc_dual2": (c / T) ** 2,
        "diffusion": D * c**2,
        "drift": D * c * phi,
    }
    columns = {name: size for names, size in densities.items() for name in names.split()}
    return {name: size * units.volume for name, size in columns.items()} | {"u_max": 1}

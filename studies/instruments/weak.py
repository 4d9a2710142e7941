"""Weak convergence, seen against test fields: Lemmas 4.2 and 4.4, and the weak form itself."""

from collections import defaultdict
from typing import Any

import numpy as np

from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model import constitutive as law
from dendrite_verify.solver.model.laws import PAPER_LAWS

from ..analysis.quadrature import Quadrature
from ..analysis.units import Units
from .distances import SYMBOLS, Gaps
from .ledger import State

# Wave numbers and phases of the test fields, off any symmetry that the data might have.
WAVES = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 1], [1, 1, 0], [2, 1, 1], [1, 2, 2], [3, 1, 2]])
PHASES = np.array([0.3, 0.7, 1.1])
DEFECT = "A(∇u)∇u less the limit of A(∇u⁺)∇u⁺"


class Probes:
    """Test fields ψⱼ(x), products of cosines, which lie in no finite element space.

    `grounded` ones have a sine along x instead, and so vanish on the electrodes.
    """

    def __init__(self, rule: Quadrature, units: Units, grounded: bool = False) -> None:
        size = np.array(units.domain.size)
        rates, phases = np.pi * WAVES[:, : len(size)] / size, PHASES[: len(size)].copy()
        if grounded:
            rates[:, 0] += np.pi / size[0]
            phases[0] = -np.pi / 2
        # [field, axis, point]
        angles = rates[..., None] * np.array(rule.points) / rule.length + phases[:, None]
        cosines, slopes = np.cos(angles), -rates[..., None] * np.sin(angles)
        self._values = cosines.prod(axis=1) * rule.weights
        gradients = [slopes[:, i] * np.delete(cosines, i, 1).prod(axis=1) for i in range(len(size))]
        self._gradients = np.hstack([component * rule.weights for component in gradients])

    def values(self, field: np.ndarray) -> np.ndarray:
        """(field, ψⱼ)."""
        return self._values @ field

    def gradients(self, vector: Any) -> np.ndarray:
        """(vector, ∇ψⱼ)."""
        return self._gradients @ np.ravel(vector)


def in_time(start: float, stop: float, end: float) -> np.ndarray:
    """∫θₗ from `start` to `stop`, over T, for θₗ = cos((l + 1/2)πt/T) and l = 0, 1, 2."""
    rates = (np.arange(3) + 0.5) * np.pi
    return (np.sin(rates * stop / end) - np.sin(rates * start / end)) / rates


class Blocks:
    """Means over boxes of two cells a side, which remove what oscillates on a finer mesh."""

    def __init__(self, rule: Quadrature, units: Units) -> None:
        domain = units.case.domain
        axes = zip(rule.points, domain.size, domain.cells, strict=True)
        indices = [(x * cells / (2 * side)).astype(int) for x, side, cells in axes]
        self._labels = np.unique(np.ravel_multi_index(indices, domain.cells), return_inverse=True)[
            1
        ]
        self._weights = rule.weights / np.bincount(self._labels, rule.weights)[self._labels]

    def __call__(self, vector: Any) -> np.ndarray:
        means = [np.bincount(self._labels, self._weights * component) for component in vector]
        return np.array(means)[:, self._labels]


class WeakGaps:
    """Each gap is the root mean square of a pairing with the 21 products ψⱼθₗ."""

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule, self._units, self._blocks = rule, units, Blocks(rule, units)
        self._free, self._grounded = Probes(rule, units), Probes(rule, units, grounded=True)
        self._sums: dict[tuple[str, str, float], Any] = defaultdict(float)

    def gaps(self, group: str) -> Gaps:
        return {
            name: (float(np.sqrt(np.mean(sums**2))), size * self._units.volume)
            for (own, name, size), sums in self._sums.items()
            if own == group
        }

    def add(self, old: State, new: State, start: float, stop: float, as_limit: bool) -> None:
        """One step of the sequence, or one of the run that stands for its limit."""
        at, k, sizes, free = self._rule, self._units.model, self._units.sizes, self._free
        T = self._units.case.time.end
        values = {name: at(new[name]) for name in SYMBOLS}
        slopes = {name: np.array(at.grad(new[name])) for name in SYMBOLS}
        rates = {name: at(new[name] - old[name]) / (stop - start) for name in "uc"}
        u, c = values["u"], values["c"] if as_limit else at(old["c"])
        F = np.array(anisotropy.flux(list(slopes["u"]), k))
        current = law.conductivity(u, k) * slopes["phi"]
        lift = at.length * law.conductivity_prime(u, k) * slopes["u"][0] * (k.kind == "analysed")
        stress = free.gradients(F)
        diffusion = free.gradients(law.diffusivity(u, k) * slopes["c"])
        drift = free.gradients(law.mobility(u, c, k) * slopes["phi"])
        du, dc = free.values(rates["u"]), free.values(rates["c"])
        D, sigma = max(k.D_metal, k.D_electrolyte), max(k.sigma_metal, k.sigma_electrolyte)
        pairings = {
            ("compact", f"{symbol}⁺ weakly in L²(H¹)", sizes[name]): free.values(values[name])
            + free.gradients(slopes[name])
            for name, symbol in SYMBOLS.items()
        } | {
            ("compact", "∂ₜû weakly in L²(L²)", 1 / T): du,
            ("compact", "∂ₜĉ weakly in L²((H¹)′)", sizes["c"] / T): dc,
            ("fluxes", "A(∇u⁺)∇u⁺", k.a0**2): stress,
            ("fluxes", "D(u⁺)∇c⁺", D * sizes["c"]): diffusion,
            ("fluxes", "D₁(u⁺,c⁻)∇φ⁺", D * sizes["phi"]): drift,
            ("fluxes", "σ(u⁺)∇φ⁺", sigma * sizes["phi"]): free.gradients(current),
            ("fluxes", "σ′(u⁺)∂ₓu⁺", sigma * at.length): free.values(lift),
        }
        if as_limit:
            # The lemma names F at the weak limit of ∇u, which is blind to oscillations, as the mean
            # over a block is. The flux must not remember them either.
            defect = free.gradients(
                anisotropy.flux(list(self._blocks(slopes["u"])), k) - self._blocks(F)
            )
            reaction = law.reaction_rate(c, k) * PAPER_LAWS.h_prime(
                u
            ) - k.gamma * PAPER_LAWS.g_prime(u)
            charge = self._grounded.values(k.nu * rates["u"] - lift)
            pairings |= {
                ("fluxes", DEFECT, k.a0**2): defect,
                ("weak_form", DEFECT, k.a0**2): defect,
                ("weak_form", "phase equation", k.epsilon2 / T + k.a0**2): k.epsilon2 * du
                + stress
                - free.values(reaction),
                ("weak_form", "potential equation", sigma * sizes["phi"]): self._grounded.gradients(
                    current
                )
                + charge,
                ("weak_form", "concentration equation", (1 / T + D) * sizes["c"]): dc
                + k.mu * du
                + diffusion
                + drift,
            }
        weights = in_time(start, stop, T) * (-1 if as_limit else 1)
        for key, pairing in pairings.items():
            self._sums[key] += np.outer(pairing, weights)

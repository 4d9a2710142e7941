"""The strong convergences of Lemmas 4.2 and 4.3: each sequence against the limit named for it."""

from collections import defaultdict

import numpy as np

from dendrite_verify.solver.model import constitutive as law
from dendrite_verify.solver.model.algebra import positive_part
from dendrite_verify.solver.model.laws import PAPER_LAWS

from ..analysis.quadrature import Quadrature
from ..analysis.units import Units
from .distances import Gaps
from .ledger import State


class StrongGaps:
    """Norms in L²(Lᵖ). The Gauss rule is exact for p = 2, and gives an equivalent norm for 4."""

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule, self._units = rule, units
        self._squares: dict[tuple[str, str, float], float] = defaultdict(float)

    def gaps(self, group: str) -> Gaps:
        unit = (self._units.volume * self._units.case.time.end) ** 0.5
        return {
            name: (square**0.5, size * unit)
            for (own, name, size), square in self._squares.items()
            if own == group
        }

    def _add(
        self, group: str, name: str, gap: np.ndarray, size: float, p: int = 4, share: float = 1
    ) -> None:
        """Over so great a `share` of half a step."""
        square = gap * gap
        norm2 = self._rule.square(square) ** 0.5 if p == 4 else self._rule.integral(square)
        self._squares[group, name, size] += share * self._units.case.time.step / 2 * norm2

    def add_step(self, old: State, new: State, limits: list[State], step: int) -> None:
        """One step of the sequence, from 0. `limits` stand for the limit on its two halves."""
        at, k, size_c = self._rule, self._units.model, self._units.sizes["c"]
        s, r, c_new, c_old = at(new["u"]), at(old["u"]), at(new["c"]), at(old["c"])
        m, product = law.reaction_rate(c_old, k), PAPER_LAWS.H1(s, r) / 30
        D, sigma = max(k.D_metal, k.D_electrolyte), max(k.sigma_metal, k.sigma_electrolyte)
        rate = k.C1 + k.C2 or 1
        terms = {
            "g′(u⁺)": (PAPER_LAWS.g_prime(s), 1),
            "u⁻u⁺(u⁺−1)²": (product, 1),
            "D(u⁺)": (law.diffusivity(s, k), D),
            "σ(u⁺)": (law.conductivity(s, k), sigma),
            "m(c⁻)": (m, rate),
            "D₁(u⁺,c⁻)": (law.mobility(s, c_old, k), D),
            "30m(c⁻)u⁻u⁺(u⁺−1)²": (30 * m * product, rate),
        }
        remainder = positive_part(m) * (s - 1) * s * (r - s)
        for half, limit in enumerate(limits):
            midpoint = (half + 0.5) / 2
            late = np.clip(2 * step + half + 1 - self._units.case.time.steps / 2, 0, 1)
            u, c = at(limit["u"]), at(limit["c"])
            for symbol, own in (("u⁺", s), ("u⁻", r), ("û", r + midpoint * (s - r))):
                self._add("compact", f"{symbol} in L²(L⁴)", own - u, 1)
            self._add("compact", "c⁺ in L²(L⁴)", c_new - c, size_c)
            # On the first interval these two hold c₀, which is in L² and no better.
            for symbol, own in (("c⁻", c_old), ("ĉ", c_old + midpoint * (c_new - c_old))):
                self._add("compact", f"{symbol} in L²(L²)", own - c, size_c, p=2)
                self._add("compact", f"{symbol} in L²(T/4, T; L⁴)", own - c, size_c, share=late)
            named = [
                PAPER_LAWS.g_prime(u),
                (u * (u - 1)) ** 2,
                law.diffusivity(u, k),
                law.conductivity(u, k),
                law.reaction_rate(c, k),
                law.mobility(u, c, k),
                law.reaction_rate(c, k) * PAPER_LAWS.h_prime(u),
            ]
            for (name, (term, size)), its_limit in zip(terms.items(), named, strict=True):
                self._add("nonlinear", name, term - its_limit, size)
            self._add("nonlinear", "m⁺(u⁺−1)u⁺(u⁻−u⁺)", remainder, rate, p=2)

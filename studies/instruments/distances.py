"""Distances between two runs, in the norms of the theorem."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from ..analysis.quadrature import Quadrature
from ..analysis.units import Units
from .convergence import ROUND_OFF
from .ledger import State

SYMBOLS = {"u": "u", "c": "c", "phi": "φ"}
# By quantity: a distance, and what it would be for fields of the problem's own size.
Gaps = dict[str, tuple[float, float]]


def tabulated(gaps: Gaps, tau: float, names: Iterable[str] = ()) -> pd.DataFrame:
    """The `names`, or all."""
    rows = [(name, tau, gaps[name][0], ROUND_OFF * gaps[name][1]) for name in names or gaps]
    return pd.DataFrame(rows, columns=["quantity", "τ", "error", "floor"])


class Distances:
    """Between two piecewise constant functions of time. The scheme's Gauss rule is exact here."""

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule, self._units = rule, units
        self._greatest, self._values, self._slopes = (defaultdict[str, float](float) for _ in "123")

    def add(self, one: State, two: State, duration: float) -> None:
        for name in SYMBOLS:
            gap = one[name] - two[name]
            square = self._rule.square(self._rule(gap))
            self._greatest[name] = max(square, self._greatest[name])
            self._values[name] += duration * square
            self._slopes[name] += duration * self._rule.square(*self._rule.grad(gap))

    def gaps(self) -> Gaps:
        found, units = Gaps(), self._units
        for name, symbol in SYMBOLS.items():
            values, slopes = self._values[name], self._slopes[name]
            size = units.sizes[name] * units.volume**0.5
            lasting = size * units.case.time.end**0.5
            found |= {
                f"{symbol} in L∞(L²)": (self._greatest[name] ** 0.5, size),
                f"{symbol} in L²(H¹)": ((values + slopes) ** 0.5, lasting),
                f"{symbol} in L²(L²)": (values**0.5, lasting),
                f"∇{symbol} in L²(L²)": (slopes**0.5, lasting),
            }
        return found

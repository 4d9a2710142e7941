"""Numbers that are measured on the levels of a refinement sequence, and their observed orders.

This file computes. What the numbers must satisfy is decided in order_rules.py.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

# An error below this share of its field's size counts as round-off. The solvers' own error, which
# is at most 1e-11 in a unit of time, is then more than a percent of it.
ROUND_OFF = 1e-9
# Roache's factor of safety for a grid convergence index from three grids.
_SAFETY = 1.25


@dataclass(frozen=True)
class Quantity:
    """Something that is measured on each level, and what is expected of it.

    Attributes:
        name: What the reports call it. Nothing is decided by the name.
        expected_order: The order at which it should fall or converge, if one is claimed.
        needs_smooth_data: Whether it is asked to converge only if the initial data are smooth.

    Example:
        >>> Quantity("u in L²", expected_order=2).needs_smooth_data
        False
    """

    name: str
    expected_order: float | None = None
    needs_smooth_data: bool = False


@dataclass(frozen=True)
class Measurement:
    """The value of one quantity on one level.

    Attributes:
        quantity: What was measured.
        value: An error, a difference between two runs, or a norm of one run.
        scale: What the value would be for fields of the problem's own size. It sets the level of
            round-off. The suite's fixed cases have fields of size 1.

    Example:
        >>> Measurement(Quantity("u in L²"), 0.01).scale
        1.0
    """

    quantity: Quantity
    value: float
    scale: float = 1.0


class FittedOrder(NamedTuple):
    """The least-squares slope of log(error) against log(size).

    Attributes:
        order: The slope.
        standard_error: Its standard error.
    """

    order: float
    standard_error: float


class Extrapolation(NamedTuple):
    """Richardson's extrapolation from three values. All but `finest` are NaN if it is impossible.

    Attributes:
        finest: The value on the finest level.
        order: The order at which the three values converge.
        limit: The extrapolated value.
        gci: Roache's grid convergence index, 1.25·|limit − finest|/|finest|. Where the order is
            above the expected one, the limit in this formula is that for the expected order.
    """

    finest: float
    order: float
    limit: float
    gci: float


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity on each level of a refinement sequence, the coarsest first.

    Attributes:
        run: The name of the sequence, for the reports.
        quantity: What was measured.
        sizes: τ or h on each level. There are at least three, and they decrease.
        values: The quantity on each level.
        floor: Values below this are round-off.
        size_symbol: "τ" or "h", for the reports.

    Example:
        >>> sizes = np.array([0.4, 0.2, 0.1])
        >>> series = Series("smooth 2D", Quantity("u in L²"), sizes, values=3 * sizes**2)
        >>> series.pairwise_orders.round(6)
        array([2., 2.])
        >>> round(series.extrapolation().limit, 6) == 0
        True
    """

    run: str
    quantity: Quantity
    sizes: np.ndarray
    values: np.ndarray
    floor: float = ROUND_OFF
    size_symbol: str = "τ"

    def __post_init__(self) -> None:
        if len(self.sizes) < 3:
            raise ValueError("an order needs at least three levels")
        if not (np.diff(self.sizes) < 0).all():
            raise ValueError("the levels must be given from the coarsest to the finest")

    @property
    def label(self) -> str:
        """The names of the sequence and the quantity, as they stand in the name of a condition."""
        return f"{self.run}, {self.quantity.name}"

    @property
    def at_round_off(self) -> bool:
        """Whether the value on the finest level is round-off."""
        return bool(self.values[-1] < self.floor)

    def _logarithms(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the sizes and the values. A value at round-off gives NaN."""
        return np.log(self.sizes), np.log(np.where(self.values < self.floor, np.nan, self.values))

    @property
    def pairwise_orders(self) -> np.ndarray:
        """The experimental orders log(eᵢ/eᵢ₊₁)/log(hᵢ/hᵢ₊₁), which are NaN at round-off."""
        log_sizes, log_values = self._logarithms()
        return np.diff(log_values) / np.diff(log_sizes)

    @property
    def last_order(self) -> float:
        """The experimental order between the two finest levels."""
        return float(self.pairwise_orders[-1])

    def fitted_order(self) -> FittedOrder:
        """The least-squares order over all levels, with its standard error."""
        x, y = (logarithms - logarithms.mean() for logarithms in self._logarithms())
        slope = x @ y / (x @ x)
        variance = np.sum((y - slope * x) ** 2) / (len(x) - 2)
        return FittedOrder(float(slope), float(np.sqrt(variance / (x @ x))))

    def extrapolation(self) -> Extrapolation:
        """Richardson's extrapolation from the last three values v₁, v₂ and v₃.

        With ρ = (v₂ − v₁)/(v₃ − v₂), the limit is v₃ + (v₃ − v₂)/(ρ − 1), and the order is
        log ρ/log(h₂/h₃). That needs ρ > 1, and a last change that is above round-off. It assumes
        that h₁/h₂ = h₂/h₃.
        """
        coarse, middle, fine = map(float, self.values[-3:])
        impossible = Extrapolation(fine, np.nan, np.nan, np.nan)
        if not abs(fine - middle) > self.floor:
            return impossible
        contraction = (middle - coarse) / (fine - middle)
        if not contraction > 1:
            return impossible
        ratio = float(self.sizes[-2] / self.sizes[-1])
        order = float(np.log(contraction) / np.log(ratio))
        limit = fine + (fine - middle) / (contraction - 1)
        # Error terms that cancel can give an order above the method's own, which will not last.
        if self.quantity.expected_order is not None:
            contraction = min(contraction, ratio**self.quantity.expected_order)
        gci = _SAFETY * abs((fine - middle) / (contraction - 1) / fine) if fine else np.nan
        return Extrapolation(fine, order, limit, gci)

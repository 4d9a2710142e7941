"""Orders of convergence, how far to trust them, and Richardson extrapolation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# The solvers' error, at most 1e-11 a unit of time, is a percent of this share of a field's size.
ROUND_OFF = 1e-9
# The last two orders of an asymptotic ladder differ by less than the band that they are held to.
STEADY = 0.15
# Roache's factor of safety for a grid convergence index from three grids.
_SAFETY = 1.25


@dataclass(frozen=True)
class Rate:
    """Errors on a ladder of at least three sizes, coarsest first. Below `floor` is round-off."""

    sizes: np.ndarray
    errors: np.ndarray
    floor: float = ROUND_OFF

    @classmethod
    def of(cls, sizes: ArrayLike, errors: ArrayLike, floor: float = ROUND_OFF) -> Rate:
        order = np.argsort(sizes)[::-1]
        if len(order) < 3:
            raise ValueError("an order needs at least three rungs")
        return cls(
            np.asarray(sizes, dtype=float)[order], np.asarray(errors, dtype=float)[order], floor
        )

    @property
    def at_round_off(self) -> bool:
        return bool(self.errors[-1] < self.floor)

    @property
    def _logarithms(self) -> tuple[np.ndarray, np.ndarray]:
        return np.log(self.sizes), np.log(np.where(self.errors < self.floor, np.nan, self.errors))

    @property
    def pairwise(self) -> np.ndarray:
        """The order between successive rungs; NaN where an error is round-off."""
        x, y = self._logarithms
        return np.diff(y) / np.diff(x)

    @property
    def asymptotic(self) -> bool:
        return bool(abs(self.pairwise[-1] - self.pairwise[-2]) <= STEADY)

    @property
    def fit(self) -> tuple[float, float]:
        """The least-squares order over all rungs, and its standard error."""
        x, y = (values - values.mean() for values in self._logarithms)
        slope = x @ y / (x @ x)
        scatter = np.sum((y - slope * x) ** 2) / (len(x) - 2)
        return float(slope), float(np.sqrt(scatter / (x @ x)))


def series(table: pd.DataFrame, size: str, value: str) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each ladder in a table, with its labels: the columns that are not its numbers."""
    labels = [column for column in table if column not in (size, value, "order", "floor")]
    for key, rows in table.groupby(labels, sort=False):
        yield dict(zip(labels, key, strict=True)), rows.sort_values(size, ascending=False)


def floor_of(ladder: pd.DataFrame) -> float:
    """A ladder with no `floor` of its own is one of our fixed cases, whose fields have size 1."""
    return float(ladder["floor"].max()) if "floor" in ladder else ROUND_OFF


def rates(errors: pd.DataFrame, size: str) -> Iterator[tuple[dict[str, Any], Rate]]:
    for labels, rows in series(errors, size, "error"):
        yield labels, Rate.of(rows[size], rows["error"], floor_of(rows))


def with_orders(errors: pd.DataFrame, size: str) -> pd.DataFrame:
    """The raw errors, each with the order since the rung before."""
    ladders = [
        pd.DataFrame(labels | {size: r.sizes, "error": r.errors, "order": [np.nan, *r.pairwise]})
        for labels, r in rates(errors, size)
    ]
    return pd.concat(ladders, ignore_index=True)


def orders(errors: pd.DataFrame, size: str) -> pd.DataFrame:
    """A row a ladder."""

    def state(rate: Rate) -> str:
        if rate.at_round_off:
            return "inconclusive: round-off"
        return "asymptotic" if rate.asymptotic else "inconclusive: not asymptotic"

    return pd.DataFrame(
        labels
        | {"finest error": rate.errors[-1], "last order": rate.pairwise[-1]}
        | {"fitted order": rate.fit[0], "±": rate.fit[1], "ladder": state(rate)}
        for labels, rate in rates(errors, size)
    )


def richardson(values: pd.DataFrame, size: str) -> pd.DataFrame:
    """From each ladder's last three values: the order, the limit and the grid convergence index.

    They are NaN unless the three converge monotonically, above round-off.
    """
    rows = []
    for labels, ladder in series(values, size, "value"):
        coarse, middle, fine = ladder["value"].iloc[-3:]
        ratio = ladder[size].iloc[-2] / ladder[size].iloc[-1]
        moving = abs(fine - middle) > floor_of(ladder)
        contraction = (middle - coarse) / (fine - middle) if moving else 0
        contraction = contraction if contraction > 1 else np.nan
        remainder = (fine - middle) / (contraction - 1)
        rows.append(
            labels
            | {"finest": fine, "order": np.log(contraction) / np.log(ratio)}
            | {"extrapolated": fine + remainder, "GCI": _SAFETY * abs(remainder / (fine or np.nan))}
        )
    return pd.DataFrame(rows)

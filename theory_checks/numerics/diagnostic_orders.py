"""The claim that orders are computed rightly, and that the rules on them have their thresholds.

The thresholds of order_rules.py are not imported. The series here lie just to each side of the
values that docs/verdicts.md states, so a threshold that moves fails this claim.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis import order_rules
from dendrite_verify.studies.analysis.series import Quantity, Series

from ..runner.claims import Control
from ..shared.declarations import claim
from .closed_forms import TABLE, KnownValue, agreement

# Every series here is made for these four sizes. They fall by 3, so that code which takes a ratio
# of 2 for granted fails. The code under test is told `sizes`, which are these except in the
# negative control.
_RATIO = 3.0
_TRUE_SIZES = _RATIO ** -np.arange(1, 5)
# Richardson's order and remainder come from differences of nearly equal values, which lose digits.
_CANCELLATION_TOLERANCE = 1e-9

_OUTCOME_IN_WORDS = {True: "met", False: "violated", None: "undecided"}


def _series(sizes: np.ndarray, values: np.ndarray) -> Series:
    return Series("made up", Quantity("value"), sizes, values)


def _of_a_power_law(sizes: np.ndarray, order: float) -> Iterator[KnownValue]:
    """The errors 7hᵖ have the order p, and the values 2 − 5hᵖ tend to 2 at that order."""
    for computed in _series(sizes, 7 * _TRUE_SIZES**order).pairwise_orders:
        yield KnownValue("pairwise order", computed, order)

    found = _series(sizes, 2 - 5 * _TRUE_SIZES**order).extrapolation()
    yield KnownValue("Richardson's order", found.order, order, _CANCELLATION_TOLERANCE)
    yield KnownValue("Richardson's limit", found.limit, 2)
    # The grid convergence index is 1.25 times the finest value's error, over that value.
    error = 5 * _TRUE_SIZES[-1] ** order
    yield KnownValue("GCI", found.gci, 1.25 * error / (2 - error), _CANCELLATION_TOLERANCE)


def _of_a_scattered_power_law(sizes: np.ndarray) -> Iterator[KnownValue]:
    """The least-squares fit of h², with some scatter in its logarithm."""
    # This is orthogonal to every straight line, so it leaves the slope at 2 and is the residual.
    scatter = np.array([0.1, -0.1, -0.1, 0.1])
    fit = _series(sizes, _TRUE_SIZES**2 * np.exp(scatter)).fitted_order()
    yield KnownValue("fitted order", fit.order, 2)
    # The squared residuals sum to 0.04, with 4 − 2 degrees of freedom, and Σ(log h − its mean)² is
    # 5·log²3.
    standard_error = (0.04 / 2 / 5) ** 0.5 / np.log(3)
    yield KnownValue("its standard error", fit.standard_error, standard_error)


# Stored baselines know the conditions by their names, so these keep two older terms: "standstill"
# is stagnation, and "settling" is convergence to some value.
class _Trial(NamedTuple):
    """One rule on one series. An outcome is True, False, or None for undecided.

    Attributes:
        name: The name of the condition.
        outcome: What the rule said.
        expected: What it must say.
    """

    name: str
    outcome: bool | None
    expected: bool | None


def _with_orders(sizes: np.ndarray, orders: Sequence[float], first: float = 1) -> Series:
    """A series that has these orders if `sizes` are the true ones."""
    return replace(order_rules.example_series(orders, _RATIO, first), sizes=sizes)


def _trials_of_has_order(sizes: np.ndarray) -> list[_Trial]:
    def has_order_one(*orders: float, first: float = 1, of_a_user: bool = False) -> bool | None:
        series = _with_orders(sizes, orders, first)
        return order_rules.has_order(series, expected=1, may_be_preasymptotic=of_a_user).met

    return [
        # The band is 1 ± 0.2.
        _Trial("order 0.78 for 1", has_order_one(0.78, 0.78, 0.78), False),
        _Trial("order 0.82 for 1", has_order_one(0.82, 0.82, 0.82), True),
        _Trial("order 1.18 for 1", has_order_one(1.18, 1.18, 1.18), True),
        _Trial("order 1.22 for 1", has_order_one(1.22, 1.22, 1.22), False),
        # The last two orders must lie within 0.15 of each other.
        _Trial("an order that drifts by 0.14", has_order_one(1, 1.14, 1), True),
        _Trial("an order that drifts by 0.16", has_order_one(1, 1.16, 1), None),
        # An order outside the band is undecided if four times its last drift would bring it in.
        _Trial("an order on its way", has_order_one(0.5, 0.6, 0.7), None),
        _Trial("an order that will not arrive", has_order_one(0.48, 0.49, 0.5), False),
        # On a user's data a low order is undecided, unless it is below 0.1.
        _Trial("a user's order that lags", has_order_one(0.5, 0.5, 0.5, of_a_user=True), None),
        _Trial("a user's standstill", has_order_one(1, 0.09, 0.09, of_a_user=True), False),
        # The last error is the first over 27, and round-off begins below 1e-9.
        _Trial("an order at round-off", has_order_one(1, 1, 1, first=2e-8), None),
        _Trial("an order above round-off", has_order_one(1, 1, 1, first=3e-8), True),
    ]


def _trials_of_tends_to_zero(sizes: np.ndarray) -> list[_Trial]:
    def trial(*orders: float, expected: bool | None) -> _Trial:
        outcome = order_rules.tends_to_zero(_with_orders(sizes, orders))
        return _Trial(f"vanishing at orders {order_rules.listed(orders)}", outcome, expected)

    return [
        # The last two orders must have a mean of at least 0.2.
        trial(0.21, 0.21, 0.21, expected=True),
        trial(1, 0.19, 0.19, expected=None),
        # The last order must be at least 0.1.
        trial(1, 1, 0.11, expected=True),
        trial(1, 1, 0.09, expected=None),
        # A last value fails if it has risen, or is within 7% of the greatest.
        trial(1, 1, -0.01, expected=False),
        trial(0.02, 0.02, 0.02, expected=False),
        # A last value of exactly 0 passes, and a NaN fails.
        trial(1, 1, np.inf, expected=True),
        trial(1, np.nan, 1, expected=False),
    ]


def _trials_of_require_convergence() -> list[_Trial]:
    def converges(first: float, changes: Sequence[float]) -> bool | None:
        finding = Finding()
        values = np.cumsum([first, *changes])
        order_rules.require_convergence(finding, [_series(_TRUE_SIZES, values)])
        return finding.met

    return [
        # The last change must be at most 2^(−1/4) = 0.84 times the greatest before it.
        _Trial("settling with changes 1, 1, 0.83", converges(0, [1, 1, 0.83]), True),
        _Trial("settling with changes 1, 1, 0.85", converges(0, [1, 1, 0.85]), None),
        # A change of at most a thousandth of the value need not shrink.
        _Trial("settling with changes of 0.0009", converges(1, [0.0009] * 3), True),
        _Trial("settling with changes of 0.0011", converges(1, [0.0011] * 3), None),
    ]


@claim(
    "instrument.orders",
    statement="Orders of convergence, least-squares fits and extrapolations are computed "
    "correctly. The rules that accept or reject an observed order change their outcome at their "
    "stated thresholds.",
    method="The computations are tried on power laws. Each rule is tried on a made-up sequence of "
    "errors on each side of each of its thresholds.",
    evidence=lambda _: _TRUE_SIZES,
    control=Control(
        "step sizes that shrink by a factor of 3 are taken to shrink by a factor of 2",
        lambda _: 2.0 ** -np.arange(4),
    ),
)
def orders(sizes: np.ndarray) -> Finding:
    values: list[KnownValue] = []
    for order in (0.5, 1, 3):
        values += _of_a_power_law(sizes, order)
    values += _of_a_scattered_power_law(sizes)
    finding = agreement({"power law": values})
    # In this claim's stored table, the column "run" is the last.
    table = finding.tables[TABLE]
    finding.tables[TABLE] = table[[*table.columns.drop("run"), "run"]]

    trials = [
        *_trials_of_has_order(sizes),
        *_trials_of_tends_to_zero(sizes),
        *_trials_of_require_convergence(),
    ]
    for name, outcome, expected in trials:
        finding.require(
            name, outcome is expected, _OUTCOME_IN_WORDS[outcome], _OUTCOME_IN_WORDS[expected]
        )
    return finding

"""Orders, fits and extrapolations, and the rules that judge a ladder, on known sequences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments import ladders
from dendrite_verify.studies.instruments.convergence import Rate, richardson

from ..runner.claims import Control
from ..shared.declarations import claim
from .closed_forms import EXACT, Reading, calibrated, readings

_H = 3.0 ** -np.arange(1, 5)
_WORDS = {True: "met", False: "violated", None: "undecided"}


def _numbers(sizes: np.ndarray) -> Iterator[Reading]:
    for order in (0.5, 1, 3):
        rate = Rate.of(sizes[::-1], 7 * _H[::-1] ** order)
        yield from (("pairwise order", each, order, EXACT) for each in rate.pairwise)
        values = pd.DataFrame({"run": "", "h": sizes, "value": 2 - 5 * _H**order})
        row, remainder = richardson(values, "h").iloc[0], 5 * _H[-1] ** order
        yield "Richardson's order", row["order"], order, 1e-9
        yield "Richardson's limit", row["extrapolated"], 2, EXACT
        yield "GCI", row["GCI"], 1.25 * remainder / (2 - remainder), 1e-9
    # This scatter is orthogonal to every line, so leaves the slope. Σ(log h − mean)² is 5·log²3.
    slope, spread = Rate.of(sizes, _H**2 * np.exp([0.1, -0.1, -0.1, 0.1])).fit
    yield "fitted order", slope, 2, EXACT
    yield "its standard error", spread, (0.04 / 2 / 5) ** 0.5 / np.log(3), EXACT


def _settles(values: np.ndarray) -> bool | None:
    finding = Finding()
    ladders.require_settling(finding, pd.DataFrame({"run": "", "τ": _H, "value": values}))
    return finding.met


def _rules(sizes: np.ndarray) -> Iterator[tuple[str, bool | None, bool | None]]:
    """A sequence on each side of each threshold, and what the rule must say of it."""

    def rate(*orders: float, size: float = 1) -> Rate:
        return Rate.of(sizes, size * 3.0 ** -np.cumsum([0, *orders]))

    for order, met in ((0.78, False), (0.82, True), (1.18, True), (1.22, False)):
        yield f"order {order} for 1", ladders.order_is(rate(order, order, order), 1)[0], met
    yield "an order that drifts by 0.14", ladders.order_is(rate(1, 1.14, 1), 1)[0], True
    yield "an order that drifts by 0.16", ladders.order_is(rate(1, 1.16, 1), 1)[0], None
    yield "an order on its way", ladders.order_is(rate(0.5, 0.6, 0.7), 1)[0], None
    yield "an order that will not arrive", ladders.order_is(rate(0.48, 0.49, 0.5), 1)[0], False
    yield "a user's order that lags", ladders.order_is(rate(0.5, 0.5, 0.5), 1, True)[0], None
    yield "a user's standstill", ladders.order_is(rate(1, 0.09, 0.09), 1, True)[0], False
    yield "an order at round-off", ladders.order_is(rate(1, 1, 1, size=2e-8), 1)[0], None
    yield "an order above round-off", ladders.order_is(rate(1, 1, 1, size=3e-8), 1)[0], True
    for orders, verdict in {
        (0.21, 0.21, 0.21): True,
        (1, 0.19, 0.19): None,
        (1, 1, 0.11): True,
        (1, 1, 0.09): None,
        (1, 1, -0.01): False,
        (0.02, 0.02, 0.02): False,
        (1, 1, np.inf): True,
        (1, np.nan, 1): False,
    }.items():
        yield (
            f"vanishing at orders {ladders.listed(orders)}",
            ladders.vanishes(rate(*orders)),
            verdict,
        )
    for ratio, settled in ((0.83, True), (0.85, None)):
        values = np.cumsum([0, 1, 1, ratio])
        yield f"settling with changes 1, 1, {ratio}", _settles(values), settled
    for change, settled in ((0.0009, True), (0.0011, None)):
        yield f"settling with changes of {change}", _settles(1 + change * np.arange(4)), settled


@claim(
    "instrument.orders",
    statement="Orders, least-squares fits and extrapolations read their true values, and each rule "
    "for a ladder turns where it is said to.",
    method="Power laws, and a sequence on each side of each threshold.",
    evidence=lambda _: _H,
    control=Control("sizes that fall by 3 are taken to fall by 2", lambda _: 2.0 ** -np.arange(4)),
)
def orders(sizes: np.ndarray) -> Finding:
    table = readings(_numbers(sizes))["readings"]
    finding = calibrated({"readings": table.assign(run="power law")})
    for name, said, due in _rules(sizes):
        finding.require(name, said is due, _WORDS[said], _WORDS[due])
    return finding

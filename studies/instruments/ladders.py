"""Judging a ladder: its order, whether it tends to zero, and whether a quantity settles."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding, Plot

from . import convergence
from .convergence import Rate

# Orders in use are at least 1/2 apart, so this band tells each from the next with room to spare.
BAND = 0.2
# An order below this is a standstill. What we hold to the rule gives four times it.
STANDSTILL = 0.1
# An error that is a tenth of another moves an observed order by at most log₂(1.1) = 0.14.
NEGLIGIBLE = 0.1


def _name(labels: dict[str, Any]) -> str:
    return ", ".join(map(str, labels.values()))


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


def show(
    finding: Finding, name: str, errors: pd.DataFrame, size: str, slopes: tuple[float, ...]
) -> None:
    """The raw errors, the orders and their plot."""
    finding.tables[name] = convergence.with_orders(errors, size)
    finding.tables[f"{name}-orders"] = convergence.orders(errors, size)
    finding.plots.append(Plot(name, size, "error", line="quantity", panel="run", slopes=slopes))


def order_is(rate: Rate, expected: float, may_lag: bool = False) -> tuple[bool | None, str]:
    """Whether the last order is the expected one, from both sides, and why not.

    `may_lag` is for data that we did not choose, which may reach their order only on finer rungs.
    """
    last, orders = rate.pairwise[-1], f"orders {listed(rate.pairwise)}"
    if not np.isfinite(rate.errors).all():
        return False, f"errors {listed(rate.errors)}"
    if rate.at_round_off:
        return None, "the error is at round-off"
    if rate.pairwise[-2:].max() < STANDSTILL:
        return False, f"the error does not fall: {listed(rate.errors)}"
    miss = abs(last - expected) - BAND
    # A drifting order may yet arrive: drifts that shrink by a fifth a rung sum to 4 times the last.
    on_its_way = 0 < miss <= 4 * abs(last - rate.pairwise[-2])
    if not rate.asymptotic or on_its_way or (may_lag and last < expected - BAND):
        return None, f"not yet asymptotic: {orders}"
    return bool(miss <= 0), orders


def require_orders(
    finding: Finding,
    errors: pd.DataFrame,
    size: str,
    expected: Callable[[dict[str, Any]], float],
    may_lag: bool = False,
) -> str:
    """Require each ladder's order, and return the range of those seen."""
    seen = []
    for labels, rate in convergence.rates(errors, size):
        met, reason = order_is(rate, expected(labels), may_lag)
        seen.append(rate.pairwise[-1])
        finding.require(
            f"order: {_name(labels)}", met, seen[-1], f"{expected(labels):g} ± {BAND}", reason
        )
    return f"{np.min(seen):.2f} to {np.max(seen):.2f}"


def vanishes(rate: Rate) -> bool | None:
    """Met if the last two halvings gain order 0.2, and the last is no standstill.

    Violated if the last error is the greatest, or has risen. Anything between is undecided.
    """
    if not np.isfinite(rate.errors).all():
        return False
    if rate.at_round_off:
        return True
    *_, before, last = rate.errors
    if last >= min(before, rate.errors.max() / 2**STANDSTILL):
        return False
    orders = rate.pairwise[-2:]
    return bool(orders.mean() >= 2 * STANDSTILL and orders[-1] >= STANDSTILL) or None


def require_vanishing(
    finding: Finding, errors: pd.DataFrame, may_lag: Collection[str] = ()
) -> None:
    """Require each sequence to tend to zero with τ. Runs that `may_lag` cannot violate that."""
    orders = []
    for labels, rate in convergence.rates(errors, "τ"):
        met, order = vanishes(rate), float(rate.pairwise[-2:].mean())
        witness = f"as τ is halved: {listed(rate.errors)}"
        if not met and labels["run"] in may_lag:
            met, witness = None, f"{witness}, and finer meshes may yet settle it"
        observed = "round-off" if rate.at_round_off else order
        finding.require(f"order: {_name(labels)}", met, observed, f"≥ {2 * STANDSTILL}", witness)
        orders += [order] * (not rate.at_round_off)
    slowest = f"the slowest at order {np.min(orders):.2f}" if orders else "all at round-off"
    finding.summary = f"{len(finding.conditions)} sequences tend to 0, {slowest}"


def require_settling(finding: Finding, values: pd.DataFrame) -> None:
    """Require each quantity's change to shrink as τ is halved.

    A quantity that still climbs refutes no bound, so this can only be met or undecided.
    """
    for labels, rows in convergence.series(values, "τ", "value"):
        changes = np.abs(np.diff(rows["value"]))
        floor = convergence.floor_of(rows)
        size = max(abs(rows["value"].iloc[-1]), floor)
        # Order 1/4 at least; or a change too small to say more, as when it passes through zero.
        settled = changes[-1] <= max(changes[:-1].max() / 2**0.25, 1e-3 * size, floor)
        finding.require(
            f"settles: {_name(labels)}",
            settled or None,
            changes[-1] / size,
            "shrinking changes",
            f"as τ is halved: {listed(rows['value'].to_numpy())}",
        )

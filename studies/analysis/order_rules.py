"""Every rule by which a series of errors or norms passes, fails or stays undecided.

A rule gives True, False, or None if the levels that were run cannot tell. docs/verdicts.md lists
the thresholds. The claim `instrument.orders` tries `has_order`, `tends_to_zero` and
`require_convergence` on each side of theirs.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dendrite_verify.finding import AtLeast, AtMost, Finding, Within

from .series import Quantity, Series

# An observed order may miss the expected one by this much. The orders that are to be told apart
# differ by at least 1/2, so the bands around them do not meet.
BAND = 0.2
# A series is asymptotic if its last two orders differ by no more than this, which is within BAND.
ASYMPTOTIC_DRIFT = 0.15
# An order below this is stagnation. The series that are asked to vanish give 0.46 or more.
STAGNATION = 0.1
# The least mean order, over the last two refinements, of a series that tends to zero.
VANISHING_ORDER = 2 * STAGNATION
# A second source of error that is this share of the first moves an order by about log 1.1/log r, at
# the refinement ratio r. That is 0.14 for a halving, and 0.26 for the meshes in 3D.
NEGLIGIBLE = 0.1
# If an order's drift shrinks by a fifth at each level, all later drifts sum to 4 times the last.
_DRIFT_TO_COME = 4
# Order 1/4, as a factor for each halving.
_QUARTER_ORDER = 2**0.25
# A relative change this small shows convergence by itself.
_SMALL_CHANGE = 1e-3


class Judgement(NamedTuple):
    """The outcome of a rule.

    Attributes:
        met: True, False, or None if the levels cannot tell.
        reason: The numbers that decided it, in words.
    """

    met: bool | None
    reason: str


def listed(values: Iterable[float]) -> str:
    """Write some numbers for a message.

    Args:
        values: The numbers.

    Returns:
        Each to three digits, with commas between them.

    Example:
        >>> listed([0.12345, 2])
        '0.123, 2'
    """
    return ", ".join(f"{value:.3g}" for value in values)


def is_asymptotic(series: Series) -> bool:
    """Tell whether the order has stopped changing.

    Args:
        series: Errors.

    Returns:
        Whether the last two orders differ by at most ASYMPTOTIC_DRIFT.

    Example:
        >>> is_asymptotic(example_series(orders=[0.5, 1, 1]))
        True
    """
    before, last = series.pairwise_orders[-2:]
    return bool(abs(last - before) <= ASYMPTOTIC_DRIFT)


def is_stagnation(order: float) -> bool:
    """Tell whether an observed order is so low that the error has stopped falling.

    Args:
        order: The order between two levels.

    Returns:
        Whether it is below STAGNATION.

    Example:
        >>> is_stagnation(0.05), is_stagnation(0.5)
        (True, False)
    """
    return bool(order < STAGNATION)


def has_order(series: Series, expected: float, may_be_preasymptotic: bool = False) -> Judgement:
    """Decide whether the last order is the expected one. Too high an order fails too.

    Args:
        series: Errors.
        expected: The order that the theory gives.
        may_be_preasymptotic: Set it for data that a user may have chosen, which may reach their
            order only on finer levels. Too low an order is then undecided, unless it is stagnation.

    Returns:
        The outcome, and its reason.

    Example:
        >>> has_order(example_series(orders=[0.9, 1, 1]), expected=1)
        Judgement(met=True, reason='orders 0.9, 1, 1')
        >>> has_order(example_series(orders=[0.5, 0.6, 0.7]), expected=1).met is None
        True
    """
    if not np.isfinite(series.values).all():
        return Judgement(False, f"errors {listed(series.values)}")
    if series.at_round_off:
        return Judgement(None, "the error is at round-off")
    orders = series.pairwise_orders
    if is_stagnation(orders[-2:].max()):
        return Judgement(False, f"the error does not fall: {listed(series.values)}")
    before, last = orders[-2:]
    beyond_band = abs(last - expected) - BAND
    may_drift_into_band = 0 < beyond_band <= _DRIFT_TO_COME * abs(last - before)
    may_still_rise = may_be_preasymptotic and last < expected - BAND
    if not is_asymptotic(series) or may_drift_into_band or may_still_rise:
        return Judgement(None, f"not yet asymptotic: orders {listed(orders)}")
    return Judgement(bool(beyond_band <= 0), f"orders {listed(orders)}")


def tends_to_zero(series: Series) -> bool | None:
    """Decide whether a series of differences tends to zero, at whatever order.

    Args:
        series: Differences, on levels that halve τ.

    Returns:
        True at round-off, or if the last two orders have a mean of at least 0.2 and the last is at
        least 0.1. False if the last value has not fallen, or is within 7% of the greatest. None
        in between.

    Example:
        >>> [tends_to_zero(example_series([1, 1, last])) for last in (0.5, 0.05, -0.1)]
        [True, None, False]
    """
    if not np.isfinite(series.values).all():
        return False
    if series.at_round_off:
        return True
    before, last = series.values[-2:]
    if last >= before or last >= series.values.max() / 2**STAGNATION:
        return False
    orders = series.pairwise_orders[-2:]
    if orders.mean() >= VANISHING_ORDER and orders[-1] >= STAGNATION:
        return True
    return None


def require_orders(
    finding: Finding, errors: Sequence[Series], may_be_preasymptotic: bool = False
) -> str:
    """Require each series to have the expected order of its quantity, by the rule of `has_order`.

    Args:
        finding: It gets a condition for each series.
        errors: The series.
        may_be_preasymptotic: As for `has_order`.

    Returns:
        The range of the observed orders, in words, for a summary.

    Example:
        >>> finding = Finding()
        >>> require_orders(finding, [example_series(orders=[1, 1, 1])]), finding.met
        ('1.00 to 1.00', True)
    """
    for series in errors:
        expected = expected_order(series)
        met, reason = has_order(series, expected, may_be_preasymptotic)
        limit = Within(expected, BAND)
        finding.require(f"order: {series.label}", met, series.last_order, limit, reason)
    observed = [series.last_order for series in errors]
    return f"{np.min(observed):.2f} to {np.max(observed):.2f}"


def is_near_order(observed: float, expected: float) -> bool:
    """Tell whether `require_near_order` would be met, for a text that sets no condition.

    Args:
        observed: An order.
        expected: The order that the theory gives.

    Returns:
        Whether they differ by at most BAND.

    Example:
        >>> is_near_order(2.9, expected=3), is_near_order(2.7, expected=3)
        (True, False)
    """
    return abs(observed - expected) <= BAND


def require_near_order(finding: Finding, name: str, observed: float, expected: float) -> None:
    """Require one number to be an order within BAND of another, with no test of being asymptotic.

    Args:
        finding: It gets one condition.
        name: The name of the condition.
        observed: An order, such as a least-squares fit that a benchmark prescribes.
        expected: The order that the theory gives.

    Example:
        >>> finding = Finding()
        >>> require_near_order(finding, "fitted order", 2.3, expected=2)
        >>> finding.witness
        'fitted order: 2.3, required 2 ± 0.2'
    """
    finding.within(name, observed, expected, BAND)


def require_least_order(
    finding: Finding, name: str, observed: float, expected: float, witness: str = ""
) -> None:
    """Require one number to be an order that is no more than BAND below another.

    Args:
        finding: It gets one condition.
        name: The name of the condition.
        observed: An order.
        expected: The order that the theory gives.
        witness: What is shown if the order is too low.

    Example:
        >>> finding = Finding()
        >>> require_least_order(finding, "last order", 2.3, expected=2)
        >>> finding.met
        True
    """
    finding.at_least(name, observed, expected - BAND, witness)


def require_negligible(finding: Finding, name: str, share: float) -> None:
    """Require a second source of error to be too small to disturb an observed order.

    A greater one refutes nothing, so the condition is either met or undecided.

    Args:
        finding: It gets one condition.
        name: The name of the condition.
        share: The second error, over the one whose order is measured.

    Example:
        >>> finding = Finding()
        >>> require_negligible(finding, "error in space", 0.5)
        >>> finding.met is None
        True
    """
    finding.require(name, True if share <= NEGLIGIBLE else None, share, AtMost(NEGLIGIBLE))


def require_vanishing(
    finding: Finding, differences: Sequence[Series], may_be_preasymptotic: bool = False
) -> str:
    """Require each series to tend to zero, by the rule of `tends_to_zero`.

    Args:
        finding: It gets a condition for each series.
        differences: The series, on levels that halve τ.
        may_be_preasymptotic: Set it for a user's data, whose differences may rise until the mesh
            resolves a thin layer. A series that does not fall is then undecided.

    Returns:
        A summary.

    Example:
        >>> require_vanishing(Finding(), [example_series(orders=[1, 0.5, 0.5])])
        '1 sequences tend to 0 under refinement, the slowest at order 0.50'
    """
    orders = []
    for series in differences:
        met = tends_to_zero(series)
        witness = f"as τ is halved: {listed(series.values)}"
        if not met and may_be_preasymptotic:
            met = None
            witness += ", and it may yet fall on finer meshes"
        observed: float | str = "round-off"
        if not series.at_round_off:
            observed = float(series.pairwise_orders[-2:].mean())
            orders.append(observed)
        finding.require(f"order: {series.label}", met, observed, AtLeast(VANISHING_ORDER), witness)
    slowest = f"the slowest at order {np.min(orders):.2f}" if orders else "all at round-off"
    return f"{len(differences)} sequences tend to 0 under refinement, {slowest}"


def require_convergence(finding: Finding, norms: Sequence[Series]) -> None:
    """Require each series to converge to some value, in that its changes shrink.

    The last change must be at most 2^(−1/4) times the greatest earlier one, or be too small to have
    an order, as when the changes pass through zero. A value that still climbs refutes no bound, so
    the condition is either met or undecided.

    Args:
        finding: It gets a condition for each series.
        norms: The series, on levels that halve τ.

    Example:
        >>> finding = Finding()
        >>> require_convergence(finding, [example_series(orders=[1, 1, 1])])
        >>> finding.met
        True
    """
    for series in norms:
        changes = np.abs(np.diff(series.values))
        size = max(abs(series.values[-1]), series.floor)
        allowed = max(changes[:-1].max() / _QUARTER_ORDER, _SMALL_CHANGE * size, series.floor)
        finding.require(
            # Stored baselines know the condition by this name.
            f"settles: {series.label}",
            True if changes[-1] <= allowed else None,
            changes[-1] / size,
            "shrinking changes",
            f"as τ is halved: {listed(series.values)}",
        )


def require_no_blow_up(
    finding: Finding, norms: Sequence[Series], may_be_preasymptotic: bool = False
) -> None:
    """Require that no norm grows at order 1/4 or more over both of the last two halvings.

    That is half the order at which the H¹ norm of a function with a jump grows.

    Args:
        finding: It gets a condition for each series.
        norms: The series, on levels that halve τ and h.
        may_be_preasymptotic: Set it for a user's data, whose norms may only be climbing towards a
            layer that the meshes do not yet resolve. A blow-up is then undecided.

    Example:
        >>> finding = Finding()
        >>> require_no_blow_up(finding, [example_series(orders=[-0.5, -0.5, -0.5])])
        >>> finding.met
        False
    """
    for series in norms:
        last_three = series.values[-3:]
        met: bool | None = True
        if (last_three[1:] > _QUARTER_ORDER * last_three[:-1]).all():
            met = None if may_be_preasymptotic else False
        witness = f"as τ and h are halved: {listed(series.values)}"
        finding.require(f"no blow-up: {series.label}", met, witness=witness)


def expected_order(series: Series) -> float:
    """Look up the order that a series must have.

    Args:
        series: Errors, of a quantity for which an order is claimed.

    Returns:
        That order.

    Raises:
        ValueError: If none is claimed.

    Example:
        >>> expected_order(example_series(orders=[0.5, 0.5]))
        1
    """
    if series.quantity.expected_order is None:
        raise ValueError(f"{series.label} has no expected order")
    return series.quantity.expected_order


def example_series(orders: Sequence[float], ratio: float = 2, first: float = 1) -> Series:
    """Make up a series with given orders, on which to try a rule.

    Args:
        orders: The order between each level and the next.
        ratio: The factor by which the size falls from each level to the next.
        first: The value on the coarsest level.

    Returns:
        A series whose quantity is expected to have order 1.

    Example:
        >>> example_series(orders=[1, 2]).values
        array([1.   , 0.5  , 0.125])
    """
    sizes = float(ratio) ** -np.arange(len(orders) + 1)
    values = first * float(ratio) ** -np.cumsum([0, *orders])
    return Series("example", Quantity("error", expected_order=1), sizes, values)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dendrite_verify import Finding
from dendrite_verify.studies.instruments.convergence import Rate, richardson
from dendrite_verify.studies.instruments.ladders import (
    order_is,
    require_settling,
    require_vanishing,
)

SIZES = 0.5 ** np.arange(2, 7)


@given(st.floats(0.5, 3), st.floats(0.1, 10))
def test_a_power_law_gives_its_order_and_its_limit(order, constant):
    rate = Rate.of(SIZES[::-1], constant * SIZES[::-1] ** order)
    assert rate.pairwise == pytest.approx([order] * 4)
    assert rate.fit == pytest.approx((order, 0), abs=1e-9)
    values = pd.DataFrame({"run": "a", "h": SIZES, "value": 2 + constant * SIZES**order})
    row = richardson(values, "h").iloc[0]
    assert (row["order"], row["extrapolated"]) == pytest.approx((order, 2))
    assert row["GCI"] == pytest.approx(1.25 * (1 - 2 / row["finest"]))


def test_the_fit_is_numpys():
    errors = SIZES * [1, 1.3, 0.8, 1.1, 0.9]
    (slope, _), covariance = np.polyfit(np.log(SIZES), np.log(errors), 1, cov=True)
    assert Rate.of(SIZES, errors).fit == pytest.approx((slope, covariance[0, 0] ** 0.5))


def test_oscillating_values_are_not_extrapolated():
    values = pd.DataFrame({"run": "a", "h": SIZES, "value": [1, 2, 1.5, 1.7, 1.6]})
    assert np.isnan(richardson(values, "h")["extrapolated"][0])


@pytest.mark.parametrize(
    ("errors", "met"),
    [
        (SIZES, True),
        (SIZES**2, False),
        (SIZES**0.5, False),
        (SIZES**0, False),
        (SIZES * np.nan, False),
        (SIZES * [1, 1, 1, 2, 2], None),
        (SIZES * 1e-12, None),
        (SIZES * 0, None),
    ],
)
def test_an_order_is_bounded_from_both_sides(errors, met):
    assert order_is(Rate.of(SIZES, errors), 1)[0] is met


@pytest.mark.parametrize(
    ("errors", "met"),
    [(SIZES**0.5, True), (SIZES * 0, True), (0.3 + 0 * SIZES, False), (0.3 + SIZES, None)],
)
def test_vanishing(errors, met):
    finding = Finding()
    require_vanishing(finding, pd.DataFrame({"run": "a", "τ": SIZES, "error": errors}))
    assert finding.met is met


@pytest.mark.parametrize(
    ("values", "met"), [(1 - SIZES, True), (-np.log(SIZES), None), (1 / SIZES, None)]
)
def test_a_quantity_that_climbs_has_not_settled(values, met):
    finding = Finding()
    require_settling(finding, pd.DataFrame({"run": "a", "τ": SIZES, "value": values}))
    assert finding.met is met

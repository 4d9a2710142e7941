"""Refinement sequences, their observed orders, and the rules that judge them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import small

from dendrite_verify import Finding, load_case, study
from dendrite_verify.studies.analysis import order_rules
from dendrite_verify.studies.analysis.order_tables import add_convergence_tables
from dendrite_verify.studies.analysis.refinement import (
    Direction,
    RefinementSequence,
    factors_for,
    refined,
)
from dendrite_verify.studies.analysis.series import Quantity, Series

SIZES = 0.5 ** np.arange(2, 7)
TAUS = 0.5 ** np.arange(4)


def series(values, sizes=SIZES, run="a", **floor):
    return Series(run, Quantity("q", expected_order=1), sizes, np.array(values, float), **floor)


@pytest.mark.parametrize(
    ("direction", "factor", "cells", "steps"),
    [
        (Direction.TIME, 1 / 2, (8, 8), 32),
        (Direction.SPACE, 1 / 2, (16, 16), 16),
        (Direction.BOTH, 1 / 4, (32, 32), 64),
        (Direction.BOTH, 4 / 3, (6, 6), 12),
        (Direction.BOTH, 3, (2, 2), 5),
        (Direction.BOTH, 99, (1, 1), 1),
    ],
)
def test_a_case_is_refined_only_in_its_direction(direction, factor, cells, steps):
    case = refined(small(), direction, factor)
    assert (case.domain.cells, case.time.steps, case.time.end) == (cells, steps, small().time.end)


def test_an_adaptive_mesh_is_refined_at_the_interface_too():
    case = load_case("dendrite")
    assert refined(case, Direction.SPACE).domain.spacing == pytest.approx(case.domain.spacing / 2)


@given(st.lists(st.integers(1, 300), min_size=3, max_size=3, unique=True).map(sorted))
def test_a_sequence_has_the_counts_that_are_asked_for(counts):
    case = small({"domain.cells": [counts[0], 1]})
    sequence = RefinementSequence("a", case, Direction.SPACE, factors_for(counts))
    assert [level.domain.cells[0] for level in sequence.cases] == counts


@given(st.floats(0.5, 3), st.floats(0.1, 10))
def test_a_power_law_gives_its_order_and_its_limit(order, constant):
    errors = series(constant * SIZES**order)
    assert errors.pairwise_orders == pytest.approx([order] * 4)
    assert errors.fitted_order() == pytest.approx((order, 0), abs=1e-9)
    found = series(2 + constant * SIZES**order).extrapolation()
    assert (found.order, found.limit) == pytest.approx((order, 2))
    if order <= 1:
        assert found.gci == pytest.approx(1.25 * (1 - 2 / found.finest))


@given(st.floats(1, 5))
def test_an_order_above_the_expected_one_does_not_shrink_the_convergence_index(order):
    values = 2 + 1e3 * TAUS**order
    found = series(values, TAUS, floor=0).extrapolation()
    # At the expected order 1, the error after a halving is as large as the last change.
    assert found.gci == pytest.approx(1.25 * (values[-2] - values[-1]) / values[-1])
    assert found.order == pytest.approx(order)


def test_a_norm_whose_error_terms_cancel_keeps_the_index_of_order_1():
    changes = {"domain.cells": [4, 4], "time.step": 0.01354, "time.end": 0.10832}
    study("time", "smooth_2d", changes=changes, out="out", workers=1)
    row = pd.read_csv("out/tables/richardson.csv").set_index("quantity").loc["‖c(T)‖"]
    assert row["order"] == pytest.approx(4.17, abs=0.01)
    # With the observed order, the index would be 7.9e-9.
    assert row["GCI"] == pytest.approx(7.9e-9 * (2**4.17 - 1), rel=0.02)


def test_the_fit_is_numpys():
    errors = SIZES * [1, 1.3, 0.8, 1.1, 0.9]
    (slope, _), covariance = np.polyfit(np.log(SIZES), np.log(errors), 1, cov=True)
    assert series(errors).fitted_order() == pytest.approx((slope, covariance[0, 0] ** 0.5))


def test_oscillating_values_are_not_extrapolated():
    assert np.isnan(series([1, 2, 1.5, 1.7, 1.6]).extrapolation().limit)


@pytest.mark.parametrize(("floor", "limit"), [(0.12, -3), (0.13, np.nan)])
def test_no_value_is_extrapolated_from_round_off(floor, limit):
    found = series(TAUS - 3, TAUS, floor=floor).extrapolation()
    assert (found.limit, found.gci) == pytest.approx((limit, limit * 0 + 1.25 / 23), nan_ok=True)


def test_a_series_needs_three_levels_from_coarse_to_fine():
    with pytest.raises(ValueError, match="three levels"):
        series([2, 1], np.array([2, 1]))
    with pytest.raises(ValueError, match="coarsest to the finest"):
        series(SIZES, SIZES[::-1])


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
    assert order_rules.has_order(series(errors), 1).met is met


@pytest.mark.parametrize(
    ("errors", "met"),
    [(SIZES**0.5, True), (SIZES * 0, True), (0.3 + 0 * SIZES, False), (0.3 + SIZES, None)],
)
def test_vanishing(errors, met):
    finding = Finding()
    order_rules.require_vanishing(finding, [series(errors)])
    assert finding.met is met


@pytest.mark.parametrize(
    ("values", "met"), [(1 - SIZES, True), (-np.log(SIZES), None), (1 / SIZES, None)]
)
def test_a_quantity_that_climbs_is_not_seen_to_converge(values, met):
    finding = Finding()
    order_rules.require_convergence(finding, [series(values)])
    assert finding.met is met


def test_the_convergence_tables():
    errors = [
        series([8, 4, 1, 0.125], TAUS),
        series(TAUS**2, TAUS, run="b"),
        series(TAUS, TAUS, run="c", floor=0.2),
    ]
    finding = Finding()
    add_convergence_tables(finding, "errors", errors, slopes=(1,))
    raw, summary = finding.tables["errors"], finding.tables["errors-orders"]
    assert list(raw.index) == list(range(12)) and list(raw["τ"][:4]) == list(TAUS)
    assert list(raw["order"][:4]) == pytest.approx([np.nan, 1, 2, 3], nan_ok=True)
    assert list(summary.iloc[0][2:6]) == pytest.approx([0.125, 3, 2, 0.1**0.5])
    assert list(summary["ladder"]) == [
        "inconclusive: not asymptotic",
        "asymptotic",
        "inconclusive: round-off",
    ]


def test_what_the_rules_report():
    errors = [series([8, 4, 1, 0.125], TAUS), series(TAUS, TAUS, "b"), series(0 * TAUS, TAUS, "c")]
    finding = Finding()
    summary = order_rules.require_vanishing(finding, errors)
    assert [c.observed for c in finding.conditions] == [
        pytest.approx(2.5),
        pytest.approx(1),
        "round-off",
    ]
    assert summary == "3 sequences tend to 0 under refinement, the slowest at order 1.00"
    assert finding.conditions[0].required == "≥ 0.2"
    assert order_rules.require_orders(finding, errors[:2]) == "1.00 to 3.00"
    assert [c.observed for c in finding.conditions[3:]] == pytest.approx([3, 1])
    finding = Finding()
    order_rules.require_convergence(finding, [series(TAUS - 3, TAUS)])
    assert finding.conditions[0].observed == pytest.approx(1 / 23)


@pytest.mark.parametrize("rule", [order_rules.require_vanishing, order_rules.require_no_blow_up])
@pytest.mark.parametrize(("may_be_preasymptotic", "met"), [(False, False), (True, None)])
def test_growth_refutes_only_on_the_suites_own_meshes(rule, may_be_preasymptotic, met):
    finding = Finding()
    rule(finding, [series(1 / TAUS, TAUS)], may_be_preasymptotic)
    assert finding.met is met

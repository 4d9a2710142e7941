"""Error bars, the remarks that rest on them, and the accuracy study, on made-up measurements."""

import numpy as np
import pandas as pd
import pytest

from dendrite_verify import load_case
from dendrite_verify.studies import dendrite_accuracy, figure_delta, figure_noise
from dendrite_verify.studies.dendrite import remarks
from dendrite_verify.studies.dendrite.error_bars import Measured, Shapes, companion


def shapes_of(runs, **columns):
    """Each column is a pair: the runs' values, and their companions'."""
    own, coarser = (
        pd.DataFrame(
            {"run": runs, "t": 1.0} | {k.replace("_", " "): v[i] for k, v in columns.items()}
        )
        for i in (0, 1)
    )
    return Shapes.paired(own, coarser[::-1])


def test_a_companion_is_a_third_coarser_in_everything():
    case = load_case("dendrite", {"model.beta": 0.1})
    other = companion(case)
    assert other.time.end == case.time.end
    for size in (
        lambda c: c.time.step,
        lambda c: c.domain.spacing,
        lambda c: c.domain.cell_side,
        lambda c: c.domain.refine_above,
        lambda c: c.model.beta ** (-2 / 3),
    ):
        assert size(other) / size(case) == pytest.approx(4 / 3)


@pytest.mark.parametrize("order", [1, 2])
def test_a_bar_covers_an_error_of_first_order_or_higher(order):
    measured = Measured(np.array([5.1]), np.array([5 + 0.1 * (4 / 3) ** order]))
    assert measured.bars[0] == pytest.approx({1: 0.3, 2: 0.7}[order])


@pytest.mark.parametrize(
    ("values", "coarser", "rising"),
    [
        ([1, 2, 3], [1.1, 2.1, 3.2], True),
        ([3, 2, 1], [3.1, 2.1, 1.2], False),
        ([1, 2, 3], [1, 2, 4], None),
        ([1, 4, 3], [1, 4, 3], None),
        ([1, 3.1, 3], [1, 3.2, 3], True),
        # An error that all share is no doubt of the trend.
        ([1, 2, 3], [6, 7, 8], True),
        ([1, 2, 3], [1, 2, np.nan], None),
    ],
)
def test_a_trend_counts_only_beyond_its_bar(values, coarser, rising):
    assert remarks.rising(Measured(np.array(values), np.array(coarser))) is rising


@pytest.mark.parametrize(
    ("lengths", "coarser", "ours"),
    [
        ([0, 0, 0.1, 0.3], [0, 0, 0.1, 0.3], ["agrees", "agrees"]),
        ([0, 0, 0.1, 0.3], [0, 0, 0.2, 0.5], ["undecided", "undecided"]),
        ([0, 0.012, 0.01, 0], [0, 0.012, 0.01, 0], ["undecided", "disagrees"]),
        # Branches that are there without noise, and growth only up to β = 0.03.
        ([0.1, 0, 0.1, 0.1], [0.1, 0, 0.1, 0.1], ["undecided", "undecided"]),
    ],
)
def test_a_remark_can_go_any_way(lengths, coarser, ours):
    shapes = shapes_of([f"beta-{b}" for b in figure_noise.BETAS], branch_length=(lengths, coarser))
    assert list(remarks.agreement(figure_noise.remarks(shapes))["ours"]) == ours


@pytest.mark.parametrize(
    ("gap", "reach", "smooth"), [(0, 1, True), (0.1, 1, False), (0.1, 1.1, None), (0.016, 1, None)]
)
def test_a_split_tip_is_no_side_branch(gap, reach, smooth):
    columns = {"branch_length": gap, "wall_branch_length": 0, "reach": reach, "tip": 1}
    shapes = shapes_of(["a"], **{name: ([x], [x]) for name, x in columns.items()})
    assert remarks.smoothness(shapes)[0] is smooth


@pytest.mark.parametrize(("area", "agrees"), [([2, 1], True), ([1, 2], False), ([1, 1], None)])
def test_growth_may_mean_the_area_though_the_reach_rises(area, agrees):
    shapes = shapes_of(["a", "b"], reach=([1, 2],) * 2, solid_area=(area,) * 2)
    assert figure_delta.growth(shapes)[0] is agrees


def accuracy(rothe_limit=1.0, in_h=-0.004):
    def value(scheme, step, cell):
        if scheme == "rothe":
            return rothe_limit + 0.1 * step + in_h * cell**2
        return 1 - 0.03 * step + in_h * cell**2

    rows = {"lagged-coarser": value("lagged", 4 / 3, 4 / 3)}
    for scheme in dendrite_accuracy.SCHEMES:
        for ladder, factors in dendrite_accuracy.LADDERS.items():
            for x in factors:
                sizes = (x, 1) if ladder == "τ" else (1, x)
                rows[dendrite_accuracy.run_name(scheme, ladder, x)] = value(scheme, *sizes)
    table = pd.DataFrame({"run": rows.keys(), "t": 1.0})
    table = table.assign(
        **dict.fromkeys(dendrite_accuracy.QUANTITIES, np.array(list(rows.values())))
    )
    return dendrite_accuracy.assess({"shapes": table})


def test_both_errors_are_extrapolated_away():
    finding = accuracy()
    assert finding.met
    assert list(finding.tables["limits"]["limit"]) == pytest.approx([1] * 6)
    assert list(finding.tables["ladders"]["order"]) == pytest.approx([1, 2] * 6)


@pytest.mark.parametrize("limit", [1.012, 0.988])
def test_schemes_with_different_limits_are_caught(limit):
    unmet = {c.name for c in accuracy(rothe_limit=limit).conditions if not c.met}
    assert {
        "tip: order in τ of the schemes' gap",
        "tip: distance between the schemes' limits",
    } <= unmet


def test_errors_that_cancel_in_the_companion_are_caught():
    assert "error bar" in accuracy(in_h=0.013).witness

"""Error bars, the remarks that rest on them, and the accuracy study, on made-up measurements."""

import numpy as np
import pytest

from dendrite_verify import load_case
from dendrite_verify.solver.model.schemes import LAGGED, ROTHE
from dendrite_verify.studies import dendrite_accuracy, figure_noise
from dendrite_verify.studies.analysis.refinement import Direction, SequenceResults
from dendrite_verify.studies.analysis.study import Request
from dendrite_verify.studies.dendrite import remarks
from dendrite_verify.studies.dendrite.error_bars import Measured, PairedShapes, coarse_case
from dendrite_verify.studies.dendrite.shapes import Shape


def test_a_coarse_run_is_a_third_coarser_in_everything():
    case = load_case("dendrite", {"model.beta": 0.1})
    other = coarse_case(case)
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


def test_a_shape_is_paired_with_the_coarse_shape_that_is_nearest_in_time():
    coarse = [Shape(time=time) for time in (2.1, 1.5, 0.9)]
    paired = PairedShapes.by_time([Shape(time=1), Shape(time=2)], coarse)
    assert [shape.time for shape in paired.coarse] == [0.9, 2.1]


@pytest.mark.parametrize(
    ("values", "coarser", "rising"),
    [
        ([1, 2, 3], [1.1, 2.1, 3.2], True),
        ([3, 2, 1], [3.1, 2.1, 1.2], False),
        ([1, 2, 3], [1, 2, 4], None),
        ([1, 4, 3], [1, 4, 3], None),
        ([1, 3.1, 3], [1, 3.2, 3], True),
        # An error that all values share cancels in the trend.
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
    results = {
        run: PairedShapes([Shape(time=1, branch_length=own)], [Shape(time=1, branch_length=coarse)])
        for run, own, coarse in zip(figure_noise.RUNS, lengths, coarser, strict=True)
    }
    assert list(figure_noise.STUDY.assess(results).tables["agreement"]["ours"]) == ours


@pytest.mark.parametrize(
    ("dent", "reach", "smooth"), [(0, 1, True), (0.1, 1, False), (0.1, 1.1, None), (0.016, 1, None)]
)
def test_a_split_tip_is_no_side_branch(dent, reach, smooth):
    shapes = [Shape(time=1, branch_length=dent, wall_branch_length=0, reach=reach, tip=1)]
    assert remarks.all_smooth("It is smooth.", PairedShapes(shapes, shapes)).agrees is smooth


@pytest.mark.parametrize(("areas", "agrees"), [([2, 1], True), ([1, 2], False), ([1, 1], None)])
def test_growth_may_mean_the_area_though_the_reach_rises(areas, agrees):
    shapes = [
        Shape(time=1, reach=reach, solid_area=area)
        for reach, area in zip([1, 2], areas, strict=True)
    ]
    assert remarks.slower_as_delta_rises("It slows.", PairedShapes(shapes, shapes)).agrees is agrees


def accuracy(rothe_limit=1.0, in_h=-0.004):
    """Assess made-up runs, whose errors are of order 1 in τ and of order 2 in h."""

    def shape(scheme, step=1, cell=1):
        if scheme is ROTHE:
            value = rothe_limit + 0.1 * step + in_h * cell**2
        else:
            value = 1 - 0.03 * step + in_h * cell**2
        return Shape(time=1, tip=value, tip_speed=value, solid_area=value)

    sequences = []
    for sequence in dendrite_accuracy.refinement_sequences(Request(out=None)):
        scheme = sequence.case.time_scheme
        if sequence.direction is Direction.TIME:
            levels = [shape(scheme, step=factor) for factor in sequence.factors]
        else:
            levels = [shape(scheme, cell=factor) for factor in sequence.factors]
        sequences.append(SequenceResults(sequence, levels))
    with_bars = PairedShapes([shape(LAGGED)], [shape(LAGGED, step=4 / 3, cell=4 / 3)])
    return dendrite_accuracy.STUDY.assess(dendrite_accuracy.AccuracyResults(sequences, with_bars))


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


def test_errors_that_cancel_in_the_coarse_run_are_caught():
    assert "error bar" in accuracy(in_h=0.013).witness

"""A proof still goes through with a looser constant, so each is worked out here by hand."""

import pytest

from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.parameters import Parameters


@pytest.mark.parametrize(
    ("constant", "arguments", "value"),
    [
        (bounds.largest_rate, [Parameters(C1=3, C2=10)], 7),
        (bounds.largest_rate, [Parameters(C1=3, C2=2)], 3),
        (bounds.reaction_slope, [3], 90.5),
        (bounds.reaction_bound, [18], 80 + 3**0.5 / 36),
        (bounds.paper_step, [0.5], 1 / 62),
        (bounds.convex_step, [0.5], 4 / 21),
        (bounds.conductivity_slope, [16], 30),
        (bounds.rate_bound, [3, 5, 7, 11], 6 + 35 * 121),
        (bounds.slope_bound, [3, 5, 7], 15 / 7),
        (bounds.phase_bound, [3, 5, 7], 38),
        (bounds.field_bound, [3, 5, 21, 7, 11], 18 * 608),
        (bounds.field_bound, [3, 5, 21, 7, 11, 3], 18 * (3 + 5 * 1089)),
        (bounds.potential_bound, [3, 5], 78),
        (bounds.drift_bound, [3, 5, 7], 3),
        (bounds.drift_bound, [3, 5, 7, 11], 3 + 121 * 35),
        (bounds.energy_bound, [3, 5, 7, 4, 6, 11], 71 * 11),
        (bounds.concentration_bound, [12, 5, 3], 64),
        (bounds.dual_bound, [12, 5, 7, 3, 6], 3 * (36 * 11 + 5)),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_constant(constant, arguments, value):
    assert constant(*arguments) == pytest.approx(value, rel=1e-14)


def test_the_gronwall_factor_is_reached_at_the_longest_step():
    assert bounds.GROWTH_BASE == (1 - 1 / 2) ** -2

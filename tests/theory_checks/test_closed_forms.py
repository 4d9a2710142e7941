"""The comparison of computed values with closed forms lets no wrong value pass."""

import math

import pytest

from dendrite_verify.theory_checks.numerics.closed_forms import KnownValue, agreement

RIGHT = KnownValue("a norm", computed=2.0, true_value=2.0)


@pytest.mark.parametrize(
    "wrong",
    [
        KnownValue("a norm", computed=2.1, true_value=2.0),
        KnownValue("a norm", computed=math.nan, true_value=2.0),
        KnownValue("a norm", computed=0.0, true_value=0.0),
    ],
    ids=["too far off", "not a number", "a true value of zero"],
)
@pytest.mark.parametrize("position", [0, 1, 2])
def test_one_wrong_value_among_right_ones_fails(wrong, position):
    values = [RIGHT, RIGHT]
    values.insert(position, wrong)
    assert agreement({"2D": values}).met is False


def test_each_value_is_held_to_its_own_tolerance():
    loose = KnownValue("a norm", computed=1.01, true_value=1, tolerance=0.1)
    tight = KnownValue("a norm", computed=1.001, true_value=1, tolerance=1e-6)
    assert agreement({"2D": [loose]}).met is True
    assert agreement({"2D": [loose], "3D": [tight]}).met is False

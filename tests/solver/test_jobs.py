"""Planning a call: a job gets all of its arguments, or is refused."""

import pytest

from dendrite_verify.solver.system.jobs import Plan


def scaled(values, factor=1):
    return [factor * value for value in values]


def scaled_by_name(values, *, factor=1):
    return scaled(values, factor)


def test_an_argument_given_by_name_reaches_the_job():
    [job] = Plan.of(scaled, (1, 2), factor=3).jobs
    assert job.function(*job.arguments) == [3, 6]


def test_an_argument_that_a_job_cannot_hold_is_refused_by_its_name():
    with pytest.raises(TypeError, match=r"scaled_by_name .* factor by position"):
        Plan.of(scaled_by_name, (1, 2), factor=3)
    with pytest.raises(TypeError, match="argument values must be hashable"):
        Plan.of(scaled, ([1], [2]))

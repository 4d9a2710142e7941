"""The one test of "smooth", and the interval arithmetic under it."""

import numpy as np
import pytest
from support import small

from dendrite_verify import verify
from dendrite_verify.solver.cases.functions import FUNCTIONS, OPERATORS
from dendrite_verify.solver.cases.intervals import Interval
from dendrite_verify.solver.cases.smoothness import is_smooth_on_box
from dendrite_verify.solver.system.pool import carry_out
from dendrite_verify.studies import limit
from dendrite_verify.studies.problems import initial_data

SQUARE = (1, 1)


@pytest.mark.parametrize(
    "text",
    [
        *("if(x, 1, 0)", "x < 1", "x ≥ 1", "x ≠ 1", "x && y", "not x", "random(1)"),
        *("heaviside(x)", "ceil(x)", "abs(x)"),
    ],
)
def test_conditions_steps_and_noise_are_rough(text):
    assert not is_smooth_on_box(text, SQUARE)


@pytest.mark.parametrize(
    "text",
    [
        *("x^0.6", "x^0.5", "x^2.5", "pow(1 - y, 0.6)", "x^y", "sqrt(x)", "x^(-1)", "log(x)"),
        *("1/(x - 1/3)", "(x - 1/3)^-2", "tan(2*x)", "asin(x)", "acosh(1 + x)", "atanh(y)"),
        *("hypot(x - 1/3, y - 1/7)", "tanh(sqrt(x^2 + y^2) - 0.1)", "atan2(y - 1/3, x - 2)"),
        *("sqrt(cos(pi*x/2))", "sqrt(1 + cos(3*pi*x))", "sqrt(1 - exp(-1e9*(x - 1/3)^2))"),
    ],
)
def test_a_singular_point_in_the_box_is_rough(text):
    assert not is_smooth_on_box(text, SQUARE)


@pytest.mark.parametrize(
    "text",
    [
        *("1", "x^2 + tanh(y)^12", "(x - 0.5)^2.0", "pow(x - 0.5, 1 + 2)", "2^x", "(1 + x)^0.6"),
        *("sqrt(1 + x)", "x/sqrt(2)", "cos(acos(-1)*x)", "(x - 2)^-3", "tan(x)", "asin(x/2)"),
        *("hypot(x + 0.1, y)", "atan2(y, 1 + x)", "1/(1 + exp(1e4*(x - 0.5)))", "1/(1 + x - x^2)"),
        "erf(x) + log10(2.5×10⁻⁶ + y²) + atanh(x/2)",
    ],
)
def test_a_singular_point_outside_the_box_is_harmless(text):
    assert is_smooth_on_box(text, SQUARE)


def test_smoothness_depends_on_the_box():
    assert is_smooth_on_box("sqrt(2 - z)", (3, 3, 1))
    assert not is_smooth_on_box("sqrt(2 - z)", (1, 1, 2))


@pytest.mark.parametrize("name", ["u", "c"])
@pytest.mark.parametrize(("text", "smooth"), [("x^0.6", False), ("sqrt(1 + x)/2", True)])
def test_a_case_is_smooth_if_both_fields_are_even_when_moved_off_the_nodes(name, text, smooth):
    case = small({f"initial.{name}": text})
    assert initial_data.has_smooth_data(case) is smooth
    assert initial_data.has_smooth_data(initial_data.off_the_nodes(case)) is smooth


@pytest.mark.parametrize(("text", "interpolated"), [("x^0.6", False), ("sqrt(1 + x) - 1", True)])
def test_only_smooth_data_are_interpolated(text, interpolated):
    at_origin = initial_data.on_nodes(small({"initial.u": text}), "u", np.zeros((1, 2)))
    assert bool(at_origin[0] == 0) is interpolated


ALL_FUNCTIONS = {
    getattr(key, "__name__", key): function for key, function in (FUNCTIONS | OPERATORS).items()
}


@pytest.mark.parametrize("name", ALL_FUNCTIONS)
def test_the_bounds_enclose_the_values(name):
    function = ALL_FUNCTIONS[name]
    low, inside, high = np.sort(np.random.default_rng(0).normal(0, 3, (3, function.arity, 2000)), 0)
    with np.errstate(all="ignore"):
        bounds = function.on_intervals(*map(Interval, low, high))
        values = function.on_values(*inside)
    regular = ~np.isnan(bounds.low)
    assert regular.any()
    assert ((bounds.low - 1e-12 <= values) & (values <= bounds.high + 1e-12))[regular].all()


@pytest.mark.parametrize("text", ["x^0.6", "sqrt((x - 0.5)^2)"])
def test_the_rate_and_the_limits_agree_that_a_root_is_rough(text):
    case = small({"domain.cells": [2, 2], "time.end": 1 / 32, "initial.u": text})
    rate = verify(case, only="rate.time", workers=1)["rate.time"]
    assert rate.verdict == "not-applicable" and "not smooth" in rate.witness
    assert not initial_data.has_smooth_data(case)
    levels = carry_out(limit.space_time_refinement({"root": case}, 3, cauchy_only=True), workers=1)
    notes = limit.differences_vanish(levels, lambda level: level.cauchy).notes
    assert any(note.startswith("On rough data") for note in notes)

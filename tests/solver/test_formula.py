import math
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dendrite_verify import InputError
from dendrite_verify.solver.cases.formula import evaluate

POINT = [np.array([0.25]), np.array([0.5])]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/15", 1 / 15),
        ("-x^2", -0.0625),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/2/2 - 1 - 1", 0),
        ("COS(Pi*X)", math.cos(math.pi / 4)),
        ("π × y − x²", math.pi / 2 - 0.0625),
        ("max(x - 0.1, 0) + min(1, y)", 0.65),
        ("atan2(y, x)", math.atan2(0.5, 0.25)),
        (" x\n + y ", 0.75),
        ("+".join(["x"] * 1500), 375),
    ],
    ids=lambda value: str(value)[:20],
)
def test_value(text, value):
    assert evaluate(text, POINT) == pytest.approx([value], abs=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('pathlib').Path('made').touch()", "not allowed"),
        ("x.real", "only numbers"),
        ("x if y else 1", "only numbers"),
        ("x # y", "not allowed"),
        ("1j", "only numbers"),
        ("x // 2", "only numbers"),
        ("open(x)", "unknown function"),
        ("tnah(x)", "Did you mean tanh"),
        ("z", "unknown name 'z'"),
        ("0,5 + x", "decimal comma"),
        ("max(x - 0,1, 0)", "decimal comma"),
        ("2x", "write each product"),
        ("random(x)", "whole number"),
        ("", "empty"),
        ("9^9^9^9", "exponent"),
        ("(" * 101 + "x" + ")" * 101, "nested deeper"),
        ("-" * 2001 + "x", "operations"),
        ("x" + " " * 20_000, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(text, POINT)
    assert not Path("made").exists()


TOKENS = [*"xyz()+-*/^,.019e_ ", "sin", "max", "random", "pi", "**", "not ", "lambda", "1e999"]


@settings(max_examples=1500)
@given(st.text(max_size=30) | st.lists(st.sampled_from(TOKENS), max_size=14).map("".join))
def test_any_text_gives_numbers_or_an_input_error(text):
    with suppress(InputError):
        result = evaluate(text, POINT)
        assert result.shape == (1,)
        assert result.dtype == float


def _combined(parts):
    (left, a), sign, (right, b) = parts
    return f"({left}){sign}({right})", {"+": a + b, "-": a - b, "*": a * b}[sign]


LEAVES = st.sampled_from([("x", 0.25), ("y", 0.5), ("3", 3.0), ("-1.5", -1.5)])


@given(st.recursive(LEAVES, lambda s: st.tuples(s, st.sampled_from("+-*"), s).map(_combined)))
def test_arithmetic_is_pythons(pair):
    text, value = pair
    assert evaluate(text, POINT) == [value]


def test_random_is_uniform_and_depends_on_position_and_seed_alone():
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, 200)] * 2))
    draws = evaluate("random(1)", [x, y])
    # Five standard errors, for 40000 draws.
    assert abs(draws.mean() - 0.5) < 5 * (1 / 12 / 40_000) ** 0.5
    for other in (evaluate("random(2)", [x, y]), np.roll(draws, 1), evaluate("random(1)", [y, x])):
        assert abs(np.corrcoef(draws, other)[0, 1]) < 5 / 200
    assert np.array_equal(evaluate("random(1)", [x[::-1], y[::-1]])[::-1], draws)

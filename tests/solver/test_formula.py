"""The formulas of case files: their values, their spellings, and what is refused."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dendrite_verify import InputError, load_case
from dendrite_verify.solver.cases.formula import evaluate
from dendrite_verify.solver.cases.notation import canonical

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
        ("2*10-3", 17),
        ("10 − 3", 7),
        ("2·3² + 2·1e1", 38),
        ("2 × 100 + 2 × 10 + 3", 223),
        ("x²³ * 4²³", 1),
        ("y⁻² + 2^{x*4} + 10^-01", 6.1),
        ("½ × √4 + √(y/2)", 1.5),
        ("𝑥 + ２", 2.25),
        ("if(x < 0.5, 1, 0) + IF (y < 0.5, 2, 4)", 5),
        ("where(0 < x ≤ 0.25, y, 7)", 0.5),
        ("if(0.3 < x < 1 or not y == 0.5, 1, 2)", 2),
        ("(x >= 0.25 && y != 1) + 2*(x > 1 || y < 1)", 3),
        ("if(y < 0.1 and x < sqrt(0.01 - y^2), 1, 0)", 0),
        ("if(x > 0, 3, log(-1))", 3),
        ("heaviside(0.5 - x) + 2*heaviside(-x) + 4*heaviside(0)", 3),
        ("log10(1000) - log2(4) + ceil(x)", 2),
        ("atanh(y) + asinh(y) - acosh(2)", math.atanh(0.5) + math.asinh(0.5) - math.acosh(2)),
        ("erf(y) - erfc(x)", math.erf(0.5) - math.erfc(0.25)),
        ("hypot(3, 4) * pow(y, 2) * sech(0)", 1.25),
        ("+".join(["x"] * 1500), 375),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_formula_has_its_value(text, value):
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
        ("3.179 × 10−10", "ambiguous.*write 3.179e-10"),
        ("1.0 × 106", "ambiguous.*write 1.0e6"),
        ("2 × 10-3", "ambiguous.*write 2e-3"),
        ("2*10–3", "ambiguous.*write 2e-3"),
        ("2.5 x 10 − 6", "ambiguous.*write 2.5e-6"),
        ("6.02·1023", "ambiguous.*write 6.02e23"),
        ("2.5 × 100", "ambiguous.*write 2.5e0"),
        ("x + 10−3", "ambiguous.*write 1e-3"),
        ("4*π × 10-7", r"ambiguous.*write \*1e-7"),
        ("1/2.5×10⁻⁶", "ambiguous.*Write /2.5e-6"),
        ("e−x", "ambiguous.*exp"),
        ("2·5", "ambiguous.*point"),
        ("10⁻²·⁵", "ambiguous.*exponent"),
        ("x²2", "ambiguous.*exponent"),
        ("1½", "write each product"),
        ("2.5(3)", "write each product"),
        ("96 485", "without spaces"),
        ("2.5 µm", "without its unit"),
        ("max(x - 0,05)", "decimal comma"),
        ("if(x = 1, 1, 0)", "== to compare"),
        ("if(x < 1, 1)", "takes 3 argument"),
        ("x < 1 ? 1 : 0", r"if\(condition"),
        ("|x|", r"abs\(x\)"),
        ("gamma(x)", "Allowed here"),
        ("random(x)", "whole number"),
        ("", "empty"),
        ("9^9^9^9", "exponent"),
        ("(" * 101 + "x" + ")" * 101, "nested deeper"),
        ("-" * 2001 + "x", "operations"),
        ("x" + " " * 20_000, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(text, POINT)
    assert not Path("made").exists()


@pytest.mark.parametrize(
    "text",
    [
        *("2.5×10⁻⁶", "2.5 × 10⁻⁶", "2.5·10⁻⁶", "2.5 x 10^-6", "2.5X10^(-6)", "2.5D-6", "2.5d−06"),
        *(
            "2.5E−6",
            r"$2.5 \times 10^{-6}$",
            "2.5 \times 10^{-6}",
            "２.５e-6",
            "2.5\u2009×\u200910⁻⁶",
        ),
    ],
)
def test_scientific_notation_is_exact(text):
    assert evaluate(text) == 2.5e-6


@pytest.mark.parametrize("text", ["sqrt(-x) < 1", "if(log(-x), 1, 0)", "not x < 0/0 or x > 1"])
def test_a_condition_does_not_hide_an_undefined_value(text):
    assert np.isnan(evaluate(text, POINT)).all()


def test_the_papers_seed_can_be_written_piecewise():
    seed = "if(abs(y) <= 0.1 and x <= 0.1 + sqrt(0.01 - y^2), 1, 0)"
    x, y = np.array([[0, 0.19, 0.21, 0.19, 0], [0, 0, 0, 0.09, 0.5]])
    case = load_case("dendrite", {"initial.u": seed})
    assert list(case.initial_values("u", [x, y])) == [1, 1, 0, 0, 0]


def test_the_released_spellings_and_draws_are_kept():
    """A stored run holds the spelling, and must meet the same draws when it is resumed."""
    assert canonical(" 2.5×10^−6 ⋅ X² + Y**3 ÷ Π + 2·10³") == "2.5*10^-6 * x^2 + y^3 / pi + 2*10^3"
    for size in (9, 1e-5):
        case = load_case("smooth_2d", {"initial.u": "random(7)", "domain.size": [size, size]})
        assert case.initial_values("u", [np.array([2.5e-6]), np.array([1e-5])]) == [
            0.6944263764899669
        ]


def _combined(parts):
    """Join two pairs of a formula and its value by an operator."""
    (left, a), sign, (right, b) = parts
    return f"({left}){sign}({right})", {"+": a + b, "-": a - b, "*": a * b}[sign]


LEAVES = st.sampled_from([("x", 0.25), ("y", 0.5), ("3", 3.0), ("-1.5", -1.5)])


@given(st.recursive(LEAVES, lambda s: st.tuples(s, st.sampled_from("+-*"), s).map(_combined)))
def test_arithmetic_agrees_with_python(pair):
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

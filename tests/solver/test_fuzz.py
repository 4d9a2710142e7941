"""The readers on random input. FUZZ_EXAMPLES=20000 tries that many examples, with a new seed."""

import os
from decimal import Decimal
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from dendrite_verify import Case, InputError, load_case
from dendrite_verify.solver.cases.case import settings_of
from dendrite_verify.solver.cases.formula import evaluate
from dendrite_verify.solver.cases.notation import canonical
from dendrite_verify.solver.cases.reading import parse_assignments

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "0"))
fuzz = settings(max_examples=200)
if EXAMPLES:
    fuzz = settings(max_examples=EXAMPLES, derandomize=False)

POINT = [np.array([0.25]), np.array([0.5])]
CASE = load_case("dendrite", {"domain.cells": [2, 2], "domain.finest": 1})
TEXT = CASE.to_toml()
TOKENS = [
    *"xyz()+-*/^,.019ed_ <>=!&|{}$×·−⁻²⁶√½π≤",
    *("sin", "max", "if(", "random", "erf(", "pi", "**", "not ", " and ", "lambda", "10", "1e999"),
]
FORMULAS = st.text(max_size=30) | st.lists(st.sampled_from(TOKENS), max_size=14).map("".join)
SCALARS = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_subnormal=False)
    | st.dates()
    | FORMULAS
)
VALUES = SCALARS | st.lists(SCALARS, max_size=3) | st.dictionaries(st.text(max_size=3), SCALARS)
KEYS = st.sampled_from([*settings_of(CASE), "domain.mass"]) | st.text(max_size=12)


def assert_read_or_refused(read):
    """A refusal must have a message, and a case that is accepted must survive being stored."""
    try:
        case = read()
    except InputError as error:
        assert str(error)
        return
    Path("stored.toml").write_text(case.to_toml(), encoding="utf-8")
    assert load_case("stored.toml") == case == Case.from_dict(case.to_dict())


@settings(fuzz, max_examples=5 * fuzz.max_examples)
@given(FORMULAS)
def test_any_text_gives_numbers_or_an_input_error(text):
    try:
        result = evaluate(text, POINT)
    except InputError:
        return
    assert (result.shape, result.dtype) == ((1,), float)
    assert canonical(canonical(text)) == canonical(text)
    assert np.array_equal(evaluate(canonical(text), POINT), result, equal_nan=True)


@fuzz
@given(
    st.decimals("1", "9.999", places=3) | st.integers(1, 9).map(Decimal),
    st.integers(-30, 30).filter(bool),
    st.sampled_from(["×", "x", "·", "⋅", "∗", r"\times"]),
    st.sampled_from(["", " ", "\u2009"]),
    st.sampled_from("-−–"),
    st.sampled_from(["raised", "^{}", "^({})", "^{{{}}}", "**{}", "{}"]),
)
def test_a_power_of_ten_is_read_correctly_or_refused_if_its_superscript_was_lost(
    factor, power, times, space, minus, style
):
    raised = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    exponent = raised if style == "raised" else style.format(str(power).replace("-", minus))
    try:
        found = float(evaluate(f"{factor}{space}{times}{space}10{exponent}"))
    except InputError as error:
        assert style == "{}" and f"write {factor}e{power}," in str(error)
    else:
        # A product of two rounded numbers is within two units of the last place.
        assert abs(found / float(f"{factor}e{power}") - 1) < 5e-16


@fuzz
@given(st.dictionaries(KEYS, VALUES, min_size=1, max_size=2))
def test_any_settings_give_a_case_or_an_input_error(changes):
    assert_read_or_refused(lambda: CASE.updated(changes))


@fuzz
@given(KEYS, FORMULAS | st.text("[]\"'\\,.-−019e \n", max_size=10))
def test_any_assignment_gives_a_case_or_an_input_error(key, text):
    assert_read_or_refused(lambda: CASE.updated(parse_assignments([f"{key}={text}"])))


@fuzz
@given(
    st.integers(0, len(TEXT)),
    st.integers(0, 12),
    st.binary(max_size=6) | (FORMULAS | st.text("[]\"'#=.\n\r\\", max_size=5)).map(str.encode),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_damage_to_a_file_gives_a_case_or_an_input_error(place, length, insert, encoding):
    content = TEXT.encode(encoding)
    Path("case.toml").write_bytes(content[:place] + insert + content[place + length :])
    assert_read_or_refused(lambda: load_case("case.toml"))

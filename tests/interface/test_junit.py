"""junit.xml keeps to junit-10.xsd, the schema of Jenkins' xUnit plugin."""

import math
import re
from xml.etree import ElementTree

import pytest

from dendrite_verify import Result, Results
from dendrite_verify.rendering import junit
from dendrite_verify.theory_checks.runner.results import VERDICTS

COUNTS = {"tests", "failures", "errors"}
# For each element: the attributes that it must have, and others that the schema allows.
ATTRIBUTES = {
    "testsuites": (set(), {"name", "time", *COUNTS}),
    "testsuite": ({"name", *COUNTS}, {"time", "skipped"}),
    "testcase": ({"name"}, {"classname", "time"}),
    "failure": (set(), {"type", "message"}),
    "error": (set(), {"type", "message"}),
    "skipped": (set(), {"type", "message"}),
    "system-out": (set(), set()),
}
CHILDREN = {
    "testsuites": {"testsuite"},
    "testsuite": {"testcase"},
    "testcase": {"failure", "error", "skipped", "system-out"},
}
# The schema allows no sign, no exponent and at most three decimals.
TIME = r"[0-9]+\.[0-9]{3}"


def valid_root(*claims):
    text = junit.render(Results(claims=claims, case={}, versions={}))
    root = ElementTree.fromstring(text.encode("utf-8"))
    assert root.tag == "testsuites"
    for element in root.iter():
        required, optional = ATTRIBUTES[element.tag]
        assert required <= set(element.attrib) <= required | optional
        assert {child.tag for child in element} <= CHILDREN.get(element.tag, set())
        if "time" in element.attrib:
            assert re.fullmatch(TIME, element.get("time"))
    return root


def test_every_verdict_is_valid_and_is_counted():
    (suite,) = valid_root(*(Result(id=each, verdict=each, control=None) for each in VERDICTS))
    counts = [int(suite.get(name)) for name in ("tests", "failures", "errors", "skipped")]
    assert counts == [len(VERDICTS), 1, 1, 2]


def test_no_claims_at_all_are_valid():
    assert valid_root().get("tests") == "0"


@pytest.mark.parametrize("seconds", [0.0, 1e-9, 1234.56789, 1e17, -0.0, -1.0, math.nan, math.inf])
def test_any_time_is_valid(seconds):
    root = valid_root(Result(id="mine", verdict="holds", control="caught", seconds=seconds))
    assert root.get("time") == root.find(".//testcase").get("time")


@pytest.mark.parametrize("code", [0x00, 0x0B, 0x1B, 0xD800, 0xDCFF, 0xFFFE, 0xFFFF], ids=hex)
def test_a_character_that_xml_cannot_hold_is_replaced_wherever_it_is(code):
    text = f"a{chr(code)}b"
    root = valid_root(Result(id=text, verdict="fails", control="caught", witness=text))
    case = root.find(".//testcase")
    replaced = "a\N{REPLACEMENT CHARACTER}b"
    assert case.get("name") == case.get("classname") == replaced
    assert case.find("failure").get("message") == replaced
    assert case.findtext("system-out") == f"fails: {replaced}"


def test_other_characters_are_kept():
    text = "<a & \"b\">\n\t]]> 'φ' 𝔼"
    root = valid_root(Result(id=text, verdict="fails", control="caught", witness=text))
    assert root.find(".//testcase").get("name") == root.find(".//failure").get("message") == text

"""Results as JUnit XML, which CI services display. Each claim is a test case.

The file keeps to junit-10.xsd, the schema by which Jenkins' xUnit plugin accepts or refuses it.
"""

import math
import re
from collections import Counter
from xml.etree import ElementTree

from ..theory_checks.runner.results import Result, Results

# JUnit's word for each verdict that is not a pass.
_OUTCOMES = {
    "fails": "failure",
    "inconclusive": "error",
    "not-applicable": "skipped",
    "withdrawn": "skipped",
}
# Most control characters, the surrogates and two non-characters. XML cannot hold them, and it does
# not keep a carriage return.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def render(results: Results) -> str:
    """Write the results as one JUnit test suite.

    Args:
        results: The results of a verification.

    Returns:
        The text of junit.xml.

    Example:
        >>> claim = Result(id="phase.energy", verdict="fails", control="caught", witness="step 3")
        >>> xml = render(Results(claims=(claim,), case={}, versions={}))
        >>> '<failure type="fails" message="step 3" />' in xml
        True
    """
    counts = Counter(_OUTCOMES.get(result.verdict) for result in results.claims)
    # This is summed over the processes, so it can be more than the time on the clock.
    seconds = sum(_seconds(result) for result in results.claims)
    totals = {
        "tests": str(len(results.claims)),
        "failures": str(counts["failure"]),
        "errors": str(counts["error"]),
        "time": f"{seconds:.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    # The schema allows `skipped` on a suite, but not on the root.
    suite = ElementTree.SubElement(
        root, "testsuite", {"name": "dendrite-verify", **totals, "skipped": str(counts["skipped"])}
    )
    suite.extend([_test_case(result) for result in results.claims])
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
    return _UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def _seconds(result: Result) -> float:
    """Give the claim's time, or 0 if its record holds none. The schema allows only digits."""
    return result.seconds if 0 < result.seconds < math.inf else 0.0


def _test_case(result: Result) -> ElementTree.Element:
    family, _, _ = result.id.partition(".")
    case = ElementTree.Element(
        "testcase", classname=family, name=result.id, time=f"{_seconds(result):.3f}"
    )
    if result.verdict in _OUTCOMES:
        outcome = _OUTCOMES[result.verdict]
        ElementTree.SubElement(case, outcome, type=result.verdict, message=result.headline)
    ElementTree.SubElement(case, "system-out").text = f"{result.verdict}: {result.headline}"
    return case

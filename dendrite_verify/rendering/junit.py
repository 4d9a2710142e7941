"""Results as JUnit XML, which CI services display. Each claim is a test case."""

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
# XML has no way to write these control characters.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f]")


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
    seconds = sum(result.seconds for result in results.claims)
    totals = {
        "tests": str(len(results.claims)),
        "failures": str(counts["failure"]),
        "errors": str(counts["error"]),
        "skipped": str(counts["skipped"]),
        "time": f"{seconds:.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", {"name": "dendrite-verify", **totals})
    suite.extend([_test_case(result) for result in results.claims])
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _test_case(result: Result) -> ElementTree.Element:
    family, _, _ = result.id.partition(".")
    case = ElementTree.Element(
        "testcase", classname=family, name=result.id, time=f"{result.seconds:.3f}"
    )
    headline = _UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", result.headline)
    if result.verdict in _OUTCOMES:
        outcome = _OUTCOMES[result.verdict]
        ElementTree.SubElement(case, outcome, type=result.verdict, message=headline)
    ElementTree.SubElement(case, "system-out").text = f"{result.verdict}: {headline}"
    return case

"""Results as JUnit XML, a test case a claim."""

import re
from collections import Counter
from xml.etree import ElementTree

from ..theory_checks.runner.results import Results

_OUTCOMES = {
    "fails": "failure",
    "inconclusive": "error",
    "not-applicable": "skipped",
    "withdrawn": "skipped",
}


def render(results: Results) -> str:
    counts = Counter(_OUTCOMES.get(result.verdict) for result in results.claims)
    totals = {"tests": len(results.claims), "failures": counts["failure"]}
    totals |= {"errors": counts["error"], "skipped": counts["skipped"]}
    # Summed over the processes, so it can be more than the time on the clock.
    attributes = {key: str(count) for key, count in totals.items()}
    attributes["time"] = f"{sum(result.seconds for result in results.claims):.3f}"
    root = ElementTree.Element("testsuites", attributes)
    suite = ElementTree.SubElement(root, "testsuite", {"name": "dendrite-verify"} | attributes)
    for result in results.claims:
        names = {"classname": result.id.partition(".")[0], "name": result.id}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{result.seconds:.3f}")
        # XML has no way to write most control characters.
        text = re.sub(r"[\x00-\x08\x0b-\x1f]", "\ufffd", result.headline)
        if result.verdict in _OUTCOMES:
            ElementTree.SubElement(
                case, _OUTCOMES[result.verdict], type=result.verdict, message=text
            )
        ElementTree.SubElement(case, "system-out").text = f"{result.verdict}: {text}"
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"

"""The results, grouped by the paper's statements, and what each group comes to."""

from collections.abc import Iterable, Sequence

from ..theory_checks.runner import paper
from ..theory_checks.runner.results import FAILING, PASSING, Result, Results

BEYOND = "Beyond the paper"


def by_statement(results: Results) -> dict[str, list[Result]]:
    """In the paper's order, and then the rest. Each has its proof first, and its errata last."""
    groups: dict[str, list[Result]] = {name: [] for name in (*paper.TITLES, BEYOND)}
    ranked = sorted(
        results.claims, key=lambda r: (bool(r.correction), not r.steps, r.verdict != "proved")
    )
    for result in ranked:
        if result.verdict != "withdrawn":
            groups[paper.place(result.paper) or BEYOND].append(result)
    return {name: group for name, group in groups.items() if group}


def is_sound(result: Result) -> bool:
    """A certificate covers its own range of parameters, even if the case lies outside it."""
    outside = result.verdict == "not-applicable" and bool(result.certificates)
    return result.verdict in PASSING or (outside and bool(result.finding.met))


def unsupported(result: Result, results: Results) -> list[str]:
    """The claims beneath this one, at any depth, that have not passed or were not checked."""
    known, beneath = {r.id: r for r in results.claims}, list(result.rests_on)
    for name in beneath:
        if name in known:
            beneath += [lower for lower in known[name].rests_on if lower not in beneath]
    return [name for name in beneath if name not in known or not is_sound(known[name])]


def leading(group: Sequence[Result]) -> Result:
    """The claim that speaks for a statement: one that has not passed, or else its proof."""
    failing = (r for verdict in reversed(FAILING) for r in group if r.verdict == verdict)
    return next(failing, group[0])


def errata(results: Iterable[Result], grade: str | None = None) -> list[Result]:
    return [r for r in results if r.verdict == "erratum" and grade in (None, r.grade)]

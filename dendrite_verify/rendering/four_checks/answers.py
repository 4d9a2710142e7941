"""The verdict and the result of each of the four checks, their summary table and their sections."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...theory_checks.runner.premises import is_sound, unsound_beneath
from ...theory_checks.runner.results import FAILING, Result, Results
from ..document import (
    Block,
    Heading,
    Paragraph,
    Prose,
    Reference,
    SectionLink,
    Strong,
    Table,
    Verdict,
    joined,
)
from ..statements import leading_claim
from ..typeset import listed
from . import convergence, energy, hessian, maximum_principle
from .check import Check, Evidence, find

CHECKS = (maximum_principle.CHECK, energy.CHECK, hessian.CHECK, convergence.CHECK)
# A longer reason is cut short here. The audit has all of it.
_LONGEST_REASON = 160


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What one set of results says about one of the four checks.

    Attributes:
        check: The check.
        title: Its number and its name.
        verdict: That of its worst claim, or "not run" or "partly run".
        result: What was measured, or why the check did not pass. Only the former is `Prose`.
        evidence: Its table and its plot, if the results have numbers for them.
    """

    check: Check
    title: SectionLink
    verdict: Verdict
    result: str
    evidence: Evidence | None


def answers(results: Results) -> list[Answer]:
    """Answer the four questions.

    Args:
        results: The results of a verification, which may be of a few claims only.

    Returns:
        An answer for each check, whether it was run or not.

    Example:
        >>> rate = Result(id="rate.time", verdict="fails", control="caught", witness="order 0")
        >>> *_, third, last = answers(Results(claims=(rate,), case={}, versions={}))
        >>> third.verdict, last.result
        ('not run', 'The claim rate.time fails: order 0.')
    """
    found = []
    for number, check in enumerate(CHECKS, start=1):
        evidence = check.evidence(results)
        verdict, result = _verdict_and_result(check, results, evidence)
        title = SectionLink(f"{number}. {check.title}")
        found.append(
            Answer(
                check=check, title=title, verdict=Verdict(verdict), result=result, evidence=evidence
            )
        )
    return found


def _found(results: Results, claim_ids: Sequence[str]) -> list[Result]:
    looked_up = (find(results, claim_id) for claim_id in claim_ids)
    return [result for result in looked_up if result is not None]


def _verdict_and_result(
    check: Check, results: Results, evidence: Evidence | None
) -> tuple[str, str]:
    """The first rule that applies decides."""
    claims = _found(results, check.claims)
    counted = claims + _found(results, check.supporting)
    if any(result.verdict in FAILING for result in counted):
        worst = leading_claim(counted)
        outcome = "fails" if worst.verdict == "fails" else "is inconclusive"
        return worst.verdict, f"The claim {worst.id} {outcome}: {_reason(worst.witness)}"
    if not claims:
        return "not run", "This verification left it out."
    first = claims[0]
    if first.verdict == "not-applicable":
        return first.verdict, f"Our check does not apply, since it {_reason(first.witness)}"
    measured = evidence.summary if evidence else "These results have no numbers for it."
    missing = [claim_id for claim_id in check.claims if find(results, claim_id) is None]
    if missing:
        return "partly run", Prose(f"This verification left out {listed(missing)}. {measured}")
    return first.verdict, Prose(measured + _doubt(claims, results))


def _reason(witness: str) -> str:
    """Make a witness the end of a sentence."""
    reason = " ".join(witness.split()).removesuffix(".")
    if len(reason) <= _LONGEST_REASON:
        return f"{reason}."
    # A list of unmet hypotheses is cut between two of them.
    whole_clauses, _, _ = reason[:_LONGEST_REASON].rpartition("; ")
    if whole_clauses:
        return f"{whole_clauses}; and more."
    return textwrap.shorten(reason, _LONGEST_REASON, placeholder=" …")


def _doubt(claims: Sequence[Result], results: Results) -> str:
    """Name a claim beneath these that has failed, such as a self-test of the norms they use."""
    for claim in claims:
        for lower in _found(results, unsound_beneath(claim, results.claims)):
            if lower.verdict in FAILING:
                return f" But this rests on the claim {lower.id}, which did not pass."
    return ""


def summary_table(four: Sequence[Answer]) -> Table:
    """Build the table with which a report opens.

    Args:
        four: The answers.

    Returns:
        A row for each, which links to its section.

    Example:
        >>> summary_table(answers(Results(claims=(), case={}, versions={}))).rows()[1][0]
        '1. Maximum principle'
    """
    rows = [[each.title, each.check.statement, each.result, each.verdict] for each in four]
    header = ["check", "in the paper", "result", "verdict"]
    return Table.of(header, rows, shares=(0.17, 0.21, 0.42, 0.15))


def section(answer: Answer, results: Results) -> Iterator[Block]:
    """Build the section of one check.

    Args:
        answer: The check's answer.
        results: The results that it came from.

    Yields:
        The heading and the result. If any of its claims was run, the method, the table, the plot
        and the negative control follow.

    Example:
        >>> nothing = Results(claims=(), case={}, versions={})
        >>> heading, result = section(answers(nothing)[2], nothing)
        >>> heading.text, "".join(result.text)
        ('3. Hessian', 'Verdict: not run. This verification left it out.')
    """
    yield Heading(2, answer.title, anchor=answer.title.anchor)
    yield Paragraph((Strong("Verdict:"), " ", answer.verdict, ". ", answer.result))
    claims = _found(results, answer.check.claims)
    if not claims:
        return
    if answer.verdict == "not-applicable" and answer.evidence:
        yield _observed_all_the_same(answer.evidence, claims)
    yield from answer.check.method
    if answer.evidence:
        yield answer.evidence.table
        yield replace(answer.evidence.image, may_float=True)
    yield from _negative_controls(claims)
    yield from _related(answer.check, results)


def _observed_all_the_same(evidence: Evidence, claims: Sequence[Result]) -> Paragraph:
    text = ["What follows decides nothing for this case. ", evidence.summary]
    violated = [result.finding.witness for result in claims if result.finding.met is False]
    if violated:
        text.append(f" This condition is not met: {_reason(violated[0])}")
    return Paragraph(tuple(text))


def _negative_controls(claims: Sequence[Result]) -> Iterator[Block]:
    """Say on which deliberate errors the check has failed, and on which it has not."""
    sentences = []
    for outcome, words in (("caught", "does so"), ("missed", "wrongly does not")):
        changes = [f"if {each.control_description}" for each in claims if each.control == outcome]
        if changes:
            sentences.append(f"It {words} {listed(changes, 'or')}.")
    if sentences:
        text = " ".join(["The check must fail on a deliberate error.", *sentences])
        yield Paragraph(text, label="Negative control")


def _related(check: Check, results: Results) -> Iterator[Block]:
    """Give the verdicts of the related claims that were run."""
    sentences = []
    for result in _found(results, list(check.related)):
        verdict = result.verdict
        if verdict == "not-applicable" and is_sound(result):
            # A certificate covers its own range of δ, even if the case lies outside it.
            verdict = "proved"
        subject = Prose(check.related[result.id])
        sentences.append((subject, " (", Reference(result.id), "): ", Verdict(verdict), "."))
    if sentences:
        yield Paragraph(joined(sentences, " "), label="In the audit")

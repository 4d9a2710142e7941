"""A statement's section: its proof, its certificates, its numerical evidence and its errata."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum

import pandas as pd

from ..theory_checks.prover.steps import KINDS
from ..theory_checks.runner import paper
from ..theory_checks.runner.results import FAILING, GRADES, ControlOutcome, Result
from . import proofs
from .document import (
    Aside,
    Block,
    Details,
    Heading,
    Items,
    Paragraph,
    Prose,
    Reference,
    Strong,
    Table,
    Text,
    Verdict,
    prose,
)
from .evidence import evidence_blocks
from .statements import SELF_TESTS, errata, leading_claim


class _Part(Enum):
    """The parts of a section in their order, with their headings."""

    PROOF = "Proof"
    EXACT = "Exact checks"
    NUMERICAL = "Numerical evidence"
    ERRATA = "Errata"


def contents(groups: dict[str, list[Result]]) -> Table:
    """Build the table of contents.

    Args:
        groups: The claims of each statement, from `statements.by_statement`.

    Returns:
        A row for each statement, with its verdict, the count of its steps of each kind, and the
        count of its errata. A count of zero is left blank, and a blank column is left out.

    Example:
        >>> hessian = Result(id="anisotropy.hessian", verdict="proved", control="caught")
        >>> contents({"Lemma 2.5": [hessian]}).rows()
        [['statement', 'verdict', 'subject'], ['Lemma 2.5', 'proved', 'convexity']]
    """
    rows = []
    for name, group in groups.items():
        row: dict[str, str | int | None] = {
            "statement": Reference(name),
            "verdict": Verdict(leading_claim(group).verdict),
            "subject": _subject(name),
        }
        steps = Counter(step.kind for result in group for step in result.steps)
        for kind in KINDS:
            row[kind] = steps[kind] or None
        row["errata"] = len(errata(group)) or None
        rows.append(row)
    # With dtype=object, the cells keep their styles and the counts stay whole numbers.
    return Table(pd.DataFrame(rows, dtype=object).dropna(axis=1, how="all"))


def blocks(name: str, group: Sequence[Result]) -> Iterator[Block]:
    """Build the section of one statement.

    Args:
        name: The statement's printed number, `statements.BEYOND` or `statements.SELF_TESTS`.
        group: The results of its claims.

    Yields:
        Its heading, each part that has a claim, and last the claims' remarks.

    Example:
        >>> hessian = Result(id="anisotropy.hessian", verdict="proved", control="caught")
        >>> [block.text for block in blocks("Lemma 2.5", [hessian]) if isinstance(block, Heading)]
        ['Lemma 2.5: convexity', 'Exact checks']
    """
    yield Heading(2, f"{name}: {_subject(name)}", anchor=name)
    for part in _Part:
        claims = [result for result in group if _part_of(result) is part]
        if claims:
            yield Heading(3, part.value)
        for result in claims:
            yield from _claim(result)
    remarks = [remark for result in group for remark in result.remarks]
    if remarks:
        yield Heading(3, "Remarks, which we have not checked by machine")
        yield Items([[Prose(remark)] for remark in remarks])


def withdrawn(results: Sequence[Result]) -> Iterator[Block]:
    """Build the section of the errata that were our own mistakes.

    Args:
        results: The results whose verdict is "withdrawn".

    Yields:
        A heading, an introduction, and a paragraph for each with the reason for withdrawing it.

    Example:
        >>> sign = Result(id="erratum.sign", verdict="withdrawn", control=None)
        >>> heading, introduction, paragraph = withdrawn([sign])
        >>> heading.text, paragraph.anchor
        ('Objections that we withdraw', 'erratum.sign')
    """
    yield Heading(2, "Objections that we withdraw")
    yield Paragraph("An earlier report listed these as errata. The mistakes were ours.")
    for result in results:
        text = (f", on {result.paper}. ", Prose(result.statement), f" {result.witness}")
        yield _first_paragraph(result, text)


def _subject(name: str) -> str:
    if name == SELF_TESTS:
        return "our own norms and rules"
    return paper.TITLES.get(name, "the solver, and other claims")


def _part_of(result: Result) -> _Part:
    if result.steps:
        return _Part.PROOF
    if result.correction:
        return _Part.ERRATA
    if result.certificates or result.verdict == "proved":
        return _Part.EXACT
    return _Part.NUMERICAL


def _first_paragraph(result: Result, text: tuple[str, ...]) -> Paragraph:
    """Open a claim with its verdict and its id, which `text` follows. Links to it lead here."""
    return Paragraph((Verdict(result.verdict), " ", Strong(result.id), *text), anchor=result.id)


def _claim(result: Result) -> Iterator[Block]:
    if result.correction:
        yield from _erratum(result)
    else:
        headline = _in_style_of(result, result.witness) or Prose(result.finding.summary)
        yield _first_paragraph(result, (": ", headline, "."))
        yield from prose(result.statement)
        if result.steps:
            yield from proofs.blocks(result)
    # The details of a claim that has not passed are not folded away.
    if result.verdict in FAILING:
        yield from _details(result)
    else:
        yield Details(result.id, list(_details(result)))


def _in_style_of(result: Result, message: str) -> str:
    """Mark a proof's message as prose, since it quotes formulas. Any other may hold a user's $."""
    return Prose(message) if result.steps else message


def _erratum(result: Result) -> Iterator[Block]:
    grade = f", {GRADES[result.grade]}" if result.grade else ""
    yield _first_paragraph(result, (f"{grade}. ", Aside(f"{result.paper}.")))
    headline_label = "Witness:" if result.verdict == "erratum" else "Finding:"
    lines = [
        (Strong("Printed:"), " ", Prose(result.statement)),
        (Strong(headline_label), " ", f"{result.headline}."),
        (Strong("Correction:"), " ", Prose(result.correction)),
        (Strong("Consequence:"), " ", Prose(result.consequence)),
    ]
    yield Items([[line] for line in lines])


def _details(result: Result) -> Iterator[Block]:
    # The section's heading gives a bare printed number, and an erratum opens with its place.
    is_place_shown = result.paper in paper.TITLES or bool(result.correction)
    paragraphs: dict[str, Text] = {
        "In the paper": "" if is_place_shown else _place_in_paper(result),
        "Hypotheses on the case": Prose("; ".join(result.hypotheses)),
        "Rests on": ", ".join(result.rests_on),
        "Method": Prose(result.method),
        "Negative control": _negative_control(result),
        "Second opinion": _second_opinion(result),
    }
    for label, text in paragraphs.items():
        if text:
            yield Paragraph(text, label)
    if result.verdict == "not-applicable":
        yield Paragraph("What follows was observed outside the hypotheses, and decides nothing.")
    yield from _evidence(result)


def _place_in_paper(result: Result) -> str:
    # Stored results have the bare word "observed" for the orders of convergence.
    return "not stated, but observed by us" if result.paper == "observed" else result.paper


def _negative_control(result: Result) -> Text:
    if not result.control_description:
        return ""
    first = ControlOutcome(result.control_description, result.control, result.control_witness)
    # Results stored by earlier releases have this control for every erratum. Its witness, "the
    # printed statement is refuted: nothing refutes it", would only confuse.
    is_of_earlier_release = first.description == "the correction stands in place of what is printed"
    if is_of_earlier_release and first.outcome == "caught":
        return "Given the correction as if it were printed, the same check finds nothing to refute."
    text = _outcome(result, first, "The check must fail")
    for control in result.further_controls:
        text += _outcome(result, control, " It must also fail")
    return text


def _outcome(result: Result, control: ControlOutcome, demand: str) -> tuple[str, ...]:
    change = Prose(f"{demand} if {control.description}. ")
    if control.outcome is None:
        return (change, "This was not run.")
    if control.outcome != "caught":
        return (change, "It did not fail.")
    return (change, "It does fail (", _in_style_of(result, control.witness), ").")


def _second_opinion(result: Result) -> str:
    answers = [opinion.answer for opinion in result.certificates]
    if not answers:
        return ""
    files = f"certificates/{result.id}.*.smt2"
    return f"Z3 confirms {answers.count('unsat')} of {len(answers)} certificates, in {files}."


def _evidence(result: Result) -> Iterator[Block]:
    """Show a claim's finding, without the conditions that the section has shown already."""
    conditions = result.finding.conditions
    if result.verdict == "erratum":
        # The first condition is the witness.
        conditions = conditions[1:]
    if result.steps:
        # The conditions are the steps, so only those with something to explain are repeated.
        conditions = [condition for condition in conditions if not condition.met]
    elif result.certificates and result.finding.met:
        # Certificates that hold have no numbers to tabulate, so their names are enough.
        label = "Checked for the correction" if result.verdict == "erratum" else "Checked"
        yield Paragraph("; ".join(condition.name for condition in conditions) + ".", label)
        conditions = []
    yield from evidence_blocks(result.id, replace(result.finding, conditions=conditions))

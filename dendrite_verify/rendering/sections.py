"""A statement's section: its proof, its certificates, its numerical evidence and its errata."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from itertools import groupby

import pandas as pd

from ..theory_checks.prover.steps import ASSUMED, BY_DEFINITION, KINDS, Premise, Step
from ..theory_checks.runner import paper
from ..theory_checks.runner.results import FAILING, GRADES, Result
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
    joined,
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
            yield from _proof(result)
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


def _proof(result: Result) -> Iterator[Block]:
    """List the premises, with one line for those of the same origin, and then the steps."""
    lines = []
    for origin, premises in groupby(result.premises, key=_origin):
        listed = [Prose(f"{premise.label} {premise.text}") for premise in premises]
        lines.append((*origin, ": ", *joined(listed, "; "), "."))
    if lines:
        yield Items([[line] for line in lines])
    step_labels = {step.label for step in result.steps}
    yield Items([_step(step, step_labels) for step in result.steps], numbered=True)


def _origin(premise: Premise) -> tuple[str, ...]:
    source = premise.source
    if source in (ASSUMED, BY_DEFINITION):
        return (source.capitalize(),)
    link = Reference(source) if source in paper.TITLES else source
    when = f", whose hypotheses hold after step {premise.after[-1]}" if premise.after else ""
    return ("From ", link, when)


def _step(step: Step, step_labels: Collection[str]) -> list[Text]:
    """Give a step's lines: what is done, what a cited theorem needs, and what follows."""
    lines: list[Text] = [_first_line_of_step(step)]
    needs = [
        f"{hypothesis}, by {_supplier(label, step_labels)}"
        for hypothesis, label in step.hypotheses.items()
    ]
    if needs:
        lines.append(Aside(f"Its hypotheses: {'; '.join(needs)}."))
    conclusions = [Prose(conclusion) for conclusion in step.conclusions]
    lines.append(("⇒ ", *joined(conclusions, "; ")))
    return lines


def _first_line_of_step(step: Step) -> Text:
    line = [Verdict(step.kind), " "]
    if step.met is None:
        line += [Verdict("inconclusive"), " "]
    elif not step.met:
        line += [Verdict("fails"), " "]
    citation = f"By {step.theorem}. " if step.theorem else ""
    notes = []
    # A step with hypotheses names what it uses on its next line.
    if step.uses and not step.hypotheses:
        notes.append(f"From {', '.join(step.uses)}.")
    if step.supplied:
        notes.append("The paper omits this step or takes it differently.")
    return (*line, Prose(f"{citation}{step.text} "), Aside(" ".join(notes)))


def _supplier(label: str, step_labels: Collection[str]) -> str:
    """Name the step or the premise that supplies a hypothesis of a cited theorem."""
    if label in step_labels:
        return f"step {label}"
    return label or "NOT SUPPLIED"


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
    change = Prose(f"The check must fail if {result.control_description}. ")
    if result.control is None:
        return (change, "This was not run.")
    if result.control != "caught":
        return (change, "It did not fail.")
    # Results stored by earlier releases have this control for every erratum. Its witness, "the
    # printed statement is refuted: nothing refutes it", would only confuse.
    if result.control_description == "the correction stands in place of what is printed":
        return "Given the correction as if it were printed, the same check finds nothing to refute."
    return (change, "It does fail (", _in_style_of(result, result.control_witness), ").")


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

"""A statement's section: its proof, its certificates, its numerical evidence and its errata."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import pandas as pd

from ..theory_checks.prover.steps import KINDS, Step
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
from .statements import errata, leading


def title(name: str) -> str:
    return f"{name}: {paper.TITLES.get(name, 'the solver, and other claims')}"


def _source(label: str) -> str:
    return f"step {label}" if label.isdigit() else label or "NOT SUPPLIED"


def _step(step: Step) -> list[Text]:
    theorem = f"By {step.theorem}. " * bool(step.theorem)
    outcome = {True: (), False: (Verdict("fails"), " "), None: (Verdict("inconclusive"), " ")}
    notes = [f"From {', '.join(step.uses)}."] * bool(step.uses and not step.hypotheses)
    notes += ["Added or changed."] * step.supplied
    opening = (Verdict(step.kind), " ", *outcome[step.met], Prose(f"{theorem}{step.text} "))
    needs = "; ".join(f"{need}, by {_source(label)}" for need, label in step.hypotheses.items())
    return [
        (*opening, Aside(" ".join(notes))),
        *[Aside(f"It needs: {needs}.")] * bool(needs),
        ("⇒ ", *joined(map(Prose, step.conclusions), "; ")),
    ]


def _proof(result: Result) -> Iterator[Block]:
    lines = []
    for (source, after), premises in groupby(result.premises, lambda p: (p.source, p.after)):
        when = f", after step {after[-1]}" if after else ""
        named = Reference(source) if source in paper.TITLES else source
        origin = (
            ("From ", named, when)
            if source not in ("assumed", "by definition")
            else (source.capitalize(),)
        )
        listed = (Prose(f"{premise.label} {premise.text}") for premise in premises)
        lines.append([(*origin, ": ", *joined(listed, "; "), ".")])
    yield from [Items(lines)] * bool(lines)
    yield Items(list(map(_step, result.steps)), numbered=True)


def _control(result: Result) -> Text:
    if not result.control_description:
        return ""
    opening = f"Changed so that {result.control_description}. "
    if result.control != "caught":
        return f"{opening}{(result.control or 'not run').capitalize()}."
    if result.correction:
        return "Given the correction as if it were printed, the same check finds nothing to refute."
    witness = Prose(result.control_witness) if result.steps else result.control_witness
    return (f"{opening}Caught (", witness, ").")


def _details(result: Result) -> Iterator[Block]:
    answers = [opinion.answer for opinion in result.certificates]
    confirmed = f"Z3 confirms {answers.count('unsat')} of {len(answers)}"
    paragraphs: dict[str, Text] = {
        "In the paper": result.paper * (result.paper not in paper.TITLES and not result.correction),
        "Hypotheses on the case": "; ".join(result.hypotheses),
        "Rests on": ", ".join(result.rests_on),
        "Method": Prose(result.method),
        "Control": _control(result),
        "Second opinion": bool(answers) * f"{confirmed}: certificates/{result.id}.*.smt2",
    }
    yield from (Paragraph(text, label) for label, text in paragraphs.items() if text)
    if result.verdict == "not-applicable":
        yield Paragraph("What follows was observed outside the hypotheses, and decides nothing.")
    conditions = result.finding.conditions[result.verdict == "erratum" :]
    if result.steps:
        # The steps are shown already.
        conditions = [condition for condition in conditions if not condition.met]
    elif result.certificates and result.finding.met:
        yield Paragraph("; ".join(condition.name for condition in conditions) + ".", "Checked")
        conditions = []
    yield from evidence_blocks(result.id, replace(result.finding, conditions=conditions))


def _claim(result: Result) -> Iterator[Block]:
    head = (Verdict(result.verdict), " ", Strong(result.id))
    headline = Prose(result.headline) if result.steps else result.headline
    if result.correction:
        grade = f", {GRADES[result.grade]}" if result.grade else ""
        yield Paragraph((*head, f"{grade}. ", Aside(f"{result.paper}.")), anchor=result.id)
        parts = {
            "Printed": Prose(result.statement),
            "Witness" if result.verdict == "erratum" else "Finding": f"{result.headline}.",
            "Correction": Prose(result.correction),
            "Consequence": Prose(result.consequence),
        }
        yield Items([[(Strong(f"{label}:"), " ", text)] for label, text in parts.items()])
    else:
        yield Paragraph((*head, ": ", headline, "."), anchor=result.id)
        yield from prose(result.statement)
        yield from _proof(result) if result.steps else ()
    details = list(_details(result))
    # What has not passed is not folded away.
    yield from details if result.verdict in FAILING else [Details(result.id, details)]


def _part(result: Result) -> str:
    if result.steps or result.correction:
        return "Proof" if result.steps else "Errata"
    return (
        "Exact checks"
        if result.certificates or result.verdict == "proved"
        else "Numerical evidence"
    )


def blocks(name: str, group: Sequence[Result]) -> Iterator[Block]:
    yield Heading(2, title(name), anchor=name)
    for part in ("Proof", "Exact checks", "Numerical evidence", "Errata"):
        if chosen := [result for result in group if _part(result) == part]:
            yield Heading(3, part)
        for result in chosen:
            yield from _claim(result)
    if remarks := [remark for result in group for remark in result.remarks]:
        yield Heading(3, "Remarks, which no check decides")
        yield Items([[Prose(remark)] for remark in remarks])


def withdrawn(results: Sequence[Result]) -> Iterator[Block]:
    yield Heading(2, "Objections that we withdraw")
    yield Paragraph("An earlier report listed these as errata. The mistakes were ours.")
    for r in results:
        text = (Verdict(r.verdict), " ", Strong(r.id), f", on {r.paper}. ", Prose(r.statement))
        yield Paragraph((*text, f" {r.witness}"), anchor=r.id)


def contents(groups: dict[str, list[Result]]) -> Table:
    rows = []
    for name, group in groups.items():
        kinds = [step.kind for result in group for step in result.steps]
        rows.append(
            {
                "statement": Reference(name),
                "verdict": Verdict(leading(group).verdict),
                "on": title(name).partition(": ")[2],
            }
            | {kind: kinds.count(kind) or None for kind in KINDS}
            | {"errata": len(errata(group)) or None}
        )
    return Table(pd.DataFrame(rows, dtype=object).dropna(axis=1, how="all"))

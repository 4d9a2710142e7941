"""What the report says, and writing it in every format."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
import tomli_w

from ..solver.errors import InputError
from ..solver.storage import write_csv, write_text, writing
from ..studies.instruments.finding import Condition, Finding
from ..theory_checks.engine import results as stored
from ..theory_checks.engine.results import VERDICTS, Result, Results
from . import figures, graph, junit, latex, markdown, webpage
from .document import Block, Heading, Image, Listing, Paragraph, Prose, Reference, Table, Verdict

TITLE = "Verification of an existence proof for a lithium dendrite model"
_GRAPH = "figures/dependencies.png"
_READING = (
    "Proved means an exact certificate over the whole range of the hypotheses. Holds means "
    "observed on the runs shown, with the margin shown: evidence, not proof. An erratum is a "
    "printed statement with a witness against it. Each other check is also run on a control, a "
    "deliberate break that it must catch. The paper is Skouras, Lakkis and Styles, "
    "arXiv:2310.16202, cited by its LaTeX labels."
)
# Longer tables are folded away, and raw numbers beyond this are left to their CSV file.
_SHORT, _PRINTABLE = 20, 60
_STATES = {True: "met", False: "violated", None: "undecided"}


def tally(results: Results) -> str:
    counts = Counter(result.verdict for result in results.claims)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def _file(prefix: str, name: str, kind: str) -> str:
    stem = re.sub(r"[^A-Za-z0-9.-]+", "-", f"{prefix}.{name}" if prefix else name)
    return f"tables/{stem}.csv" if kind == "csv" else f"figures/{stem}.png"


def _files(prefix: str, finding: Finding) -> list[str]:
    tables = [_file(prefix, name, "csv") for name in finding.tables]
    return tables + [_file(prefix, plot.table, "png") for plot in finding.plots]


def write_attachments(prefix: str, finding: Finding, folder: Path) -> None:
    for name, table in finding.tables.items():
        write_csv(folder / _file(prefix, name, "csv"), table)
    for plot in finding.plots:
        figures.draw(plot, finding.tables[plot.table], folder / _file(prefix, plot.table, "png"))


def _margin(condition: Condition) -> float | None:
    """How far the observed value is inside what is required."""
    bound = re.fullmatch(r"([≤≥]) (\S+)|(\S+) ± (\S+)", condition.required)
    if not bound or isinstance(condition.observed, str):
        return None
    with suppress(ValueError):
        if bound[1]:
            return (float(bound[2]) - condition.observed) * (1 if bound[1] == "≤" else -1)
        return float(bound[4]) - abs(condition.observed - float(bound[3]))
    return None


def evidence_blocks(prefix: str, finding: Finding) -> Iterator[Block]:
    if finding.conditions:
        rows = [
            (c.name, c.observed, c.required, _margin(c), _STATES[c.met], c.witness)
            for c in finding.conditions
        ]
        table = pd.DataFrame(
            rows, columns=["condition", "observed", "required", "margin", "state", "witness"]
        )
        table = table.loc[:, (table.notna() & (table != "")).any()]
        folded = len(rows) > _SHORT and bool(finding.met)
        yield Table(table, f"{len(rows)} conditions, all met" if folded else "", folded)
    for note in finding.notes:
        first, _, rest = note.partition("\n")
        yield Paragraph(first)
        if rest:
            yield Listing(rest)
    for plot in finding.plots:
        yield Image(
            _file(prefix, plot.table, "png"), f"Drawn from {_file(prefix, plot.table, 'csv')}."
        )
    plotted = {plot.table for plot in finding.plots}
    for name, table in finding.tables.items():
        if name not in plotted or len(table) <= _PRINTABLE:
            yield Table(table, _file(prefix, name, "csv"), folded=len(table) > _SHORT)


def _claim_blocks(result: Result) -> Iterator[Block]:
    yield Heading(3, result.id, result.verdict)
    control = (
        f"Broken so that {result.control_description}. {(result.control or 'not run').capitalize()}"
    )
    control += f" ({result.control_witness})." if result.control == "caught" else "."
    refuted = result.verdict == "erratum"
    paragraphs = {
        "Printed" if result.correction else "Statement": Prose(result.statement),
        "In the paper": result.paper,
        "Hypotheses": "; ".join(result.hypotheses),
        "Rests on": ", ".join(result.rests_on),
        "Witness" if refuted or result.verdict == "fails" else "Finding": result.headline,
        "Correction": Prose(result.correction),
        "Consequence": Prose(result.consequence),
        "Method": Prose(result.method),
        "Control": control if result.control_description else "",
    }
    yield from (Paragraph(text, label) for label, text in paragraphs.items() if text)
    if result.verdict == "not-applicable":
        yield Paragraph("What follows was observed outside the hypotheses, and decides nothing.")
    shown = replace(result.finding, conditions=result.finding.conditions[refuted:])
    yield from evidence_blocks(result.id, shown)


def _sections(results: Results) -> dict[str, list[Result]]:
    claims = [result for result in results.claims if not result.correction]
    return {"Claims": claims, "Errata": [result for result in results.claims if result.correction]}


def _blocks(results: Results) -> Iterator[Block]:
    sections = _sections(results)
    yield Heading(1, TITLE)
    outcome = "No claim failed." if results.ok else "Some claims failed or were inconclusive."
    yield Paragraph(f"{tally(results)}. {outcome}", "Result")
    yield Paragraph(_READING)
    yield Heading(2, "Summary")
    for chosen in filter(None, sections.values()):
        rows = [(Reference(r.id), Verdict(r.verdict), r.control, r.headline) for r in chosen]
        table = pd.DataFrame(rows, columns=["claim", "verdict", "control", "finding"], dtype=object)
        yield Table(table.dropna(axis=1, how="all"))
    if sections["Claims"]:
        yield Heading(2, "What rests on what")
        yield Image(_GRAPH, graph.CAPTION)
    for title, chosen in sections.items():
        if chosen:
            yield Heading(2, title)
        for result in chosen:
            yield from _claim_blocks(result)
    yield Heading(2, "Case and versions")
    companions = (
        ", with the suite's companions to it: three dimensions, and rough data" * results.builtin
    )
    yield Paragraph(f"The case below{companions}. The depth was {results.depth}.")
    yield Listing(tomli_w.dumps(results.case))
    yield Table(pd.DataFrame(results.versions.items(), columns=["component", "version"]))


def _attachments(results: Results) -> set[str]:
    return {name for result in results.claims for name in _files(result.id, result.finding)}


def write_markdown(results: Results, folder: Path, pictures: bool = True) -> None:
    blocks = [block for block in _blocks(results) if pictures or not isinstance(block, Image)]
    write_text(folder / "report.md", markdown.render(blocks))


def write_reports(results: Results, out: str | os.PathLike[str]) -> None:
    """Write results.json, report.md, report.html, report.tex, junit.xml, tables/ and figures/."""
    folder = Path(out)
    # An earlier report's own tables and figures must not pass for this one's.
    stale: set[str] = set()
    with suppress(InputError):
        stale = _attachments(stored.load_results(folder)) - _attachments(results)
    stored.save(results, folder)
    for result in results.claims:
        write_attachments(result.id, result.finding, folder)
    if claims := _sections(results)["Claims"]:
        graph.draw(claims, folder / _GRAPH)
    blocks = list(_blocks(results))
    write_markdown(results, folder)
    write_text(folder / "report.html", webpage.render(blocks, TITLE, folder))
    write_text(folder / "report.tex", latex.render(blocks))
    write_text(folder / "junit.xml", junit.render(results))
    with writing(folder):
        for name in stale:
            (folder / name).unlink(missing_ok=True)

"""A finding's conditions, tables and plots: as blocks of a report, and as files beside it."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..finding import Finding
from ..solver.system.files import write_csv
from . import figures
from .document import Block, Image, Listing, Paragraph, Table

# Longer tables are folded away, and raw numbers beyond this are left to their CSV file.
_SHORT, _PRINTABLE = 20, 60
_STATES = {True: "met", False: "violated", None: "undecided"}


def _file(prefix: str, name: str, kind: str) -> str:
    stem = re.sub(r"[^A-Za-z0-9.-]+", "-", f"{prefix}.{name}" if prefix else name)
    return f"tables/{stem}.csv" if kind == "csv" else f"figures/{stem}.png"


def attachments(prefix: str, finding: Finding) -> list[str]:
    tables = [_file(prefix, name, "csv") for name in finding.tables]
    return tables + [_file(prefix, plot.table, "png") for plot in finding.plots]


def write_attachments(prefix: str, finding: Finding, folder: Path) -> None:
    for name, table in finding.tables.items():
        write_csv(folder / _file(prefix, name, "csv"), table)
    for plot in finding.plots:
        figures.draw(plot, finding.tables[plot.table], folder / _file(prefix, plot.table, "png"))


def evidence_blocks(prefix: str, finding: Finding) -> Iterator[Block]:
    if finding.conditions:
        rows = [
            (c.name, c.observed, c.required, c.margin, _STATES[c.met], c.witness)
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
            file = _file(prefix, name, "csv")
            yield Table(table, file, folded=len(table) > _SHORT, file=file)

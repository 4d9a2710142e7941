"""A finding's conditions, tables and plots: as blocks of a report, and as files beside it.

The files are called attachments. Their names begin with a prefix, which is the claim's id, or is
empty for a study, since that has a folder to itself.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..finding import Finding
from ..solver.system.files import write_csv
from ..theory_checks.runner.table_meanings import table_meaning
from . import captions, figures
from .document import Block, Image, Listing, Paragraph, Prose, Table
from .file_names import plot_files, table_files

# A table with more rows than this is folded away.
_MOST_UNFOLDED_ROWS = 20
# A plotted table with more rows than this is left to its plot and its CSV file.
_MOST_ROWS_BESIDE_A_PLOT = 60
_STATES = {True: "met", False: "violated", None: "undecided"}


def write_attachments(prefix: str, finding: Finding, folder: Path) -> None:
    """Write each table of a finding as a CSV file, and each plot as a PNG file.

    Args:
        prefix: What the files' names begin with.
        finding: The finding whose tables and plots are written.
        folder: The report's folder. The files go into its tables/ and figures/.

    Example:
        >>> finding = Finding(tables={"errors": pd.DataFrame({"error": [0.5]})})
        >>> write_attachments("rate.time", finding, Path("report"))
        >>> Path("report/tables/rate.time.errors.csv").read_text().split()
        ['error', '0.5']
    """
    for name, file in table_files(prefix, finding).items():
        write_csv(folder / file, finding.tables[name])
    for plot, file in zip(finding.plots, plot_files(prefix, finding), strict=True):
        figures.draw(plot, finding.tables[plot.table], folder / file)


def _conditions_table(owner: str, finding: Finding) -> Table:
    rows = [
        {
            "condition": Prose(condition.name),
            "observed": condition.observed,
            "required": condition.required,
            "margin": condition.margin,
            "state": _STATES[condition.met],
            "witness": condition.witness,
        }
        for condition in finding.conditions
    ]
    frame = pd.DataFrame(rows)
    is_filled = frame.notna() & (frame != "")
    frame = frame.loc[:, is_filled.any()]
    caption = captions.conditions_caption(owner, (each.name for each in finding.conditions))
    if len(rows) > _MOST_UNFOLDED_ROWS and finding.met:
        return Table(frame, f"{len(rows)} conditions, all met. {caption}".strip(), folded=True)
    return Table(frame, caption)


def evidence_blocks(prefix: str, finding: Finding, study: str = "") -> Iterator[Block]:
    """Show a finding in a report.

    Args:
        prefix: What the names of its attachments begin with.
        finding: The finding to show.
        study: The name of the study that made it. For a claim, the prefix is its id instead.

    Yields:
        A table of its conditions, and then its notes, its plots and its tables.

    Example:
        >>> finding = Finding()
        >>> finding.at_most("greatest u", 0.75, 1)
        >>> [table] = evidence_blocks("phase.max-principle", finding)
        >>> table.rows()
        [['condition', 'observed', 'required', 'margin', 'state'],
         ['greatest u', '0.75', '≤ 1', '0.25', 'met']]
    """
    owner = study or prefix
    if finding.conditions:
        yield _conditions_table(owner, finding)
    for note in finding.notes:
        first_line, _, other_lines = note.partition("\n")
        yield Paragraph(Prose(first_line))
        if other_lines:
            yield Listing(other_lines)
    csv_files = table_files(prefix, finding)
    for plot, picture in zip(finding.plots, plot_files(prefix, finding), strict=True):
        meaning, table = table_meaning(owner, plot.table), finding.tables[plot.table]
        yield Image(
            picture,
            captions.plot_caption(meaning, plot, table, csv_files[plot.table]),
            captions.plot_alternative(meaning, plot, table),
        )
    plotted = {plot.table for plot in finding.plots}
    for name, table in finding.tables.items():
        if name not in plotted or len(table) <= _MOST_ROWS_BESIDE_A_PLOT:
            file = csv_files[name]
            caption = captions.table_caption(table_meaning(owner, name), table, file)
            yield Table(table, caption, folded=len(table) > _MOST_UNFOLDED_ROWS, file=file)

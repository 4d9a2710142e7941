"""Recognising our files by their content, in a folder without a manifest.

Earlier releases wrote no manifest, and a copy of a folder may lack it, since its name is hidden.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from ..rendering.file_names import plot_files, table_files
from ..solver.errors import InputError
from ..theory_checks.runner import storage
from .manifest import is_plain_file

_TITLE = "(Report on|Verification of) an existence proof for a lithium dendrite model"
_STUDY_MARK = r"\A# Study \S+\n\n    dendrite-verify study "
# What each main file has had near its start, in every release.
_MARKS = {
    storage.FILE: r'\A\{\s*"format": \d+,\s*"case": \{',
    "report.md": rf"\A# {_TITLE}\n|{_STUDY_MARK}",
    "report.html": f"<title>{_TITLE}</title>",
    "report.tex": rf"(?m)^\{{\\(LARGE|Large)\\bfseries {_TITLE}\\par\}}",
    "junit.xml": '<testsuite name="dendrite-verify"',
}
_CERTIFICATE_MARK = r"(?m)^; The certificate stands if every answer is unsat\.$"
_CHARACTERS_TO_READ = 2**15
# What the studies of earlier releases called their tables and figures. A report that the user has
# added to may name files of their own, so being named there is not enough.
_STUDY_STEMS = (
    *("agreement", "cells", "coarser", "delta", "distances", "distances-orders", "errors"),
    *("errors-orders", "ladders", "limit", "limits", "orders", "panels", "printed", "richardson"),
    *("ripples", "rungs", "runs", "shapes", "slack", "space", "step", "steps", "surface", "terms"),
    "time",
)
# Every table of a convergence study begins so.
_CONVERGENCE_TABLE_MARK = r"\Arun,"
# What the suite's own claims have called their tables and figures, as in rate.time.errors.csv.
_OF_THE_SUITE = re.compile(
    r"""
    (tables|figures) / [a-z]+ \. [a-z-]+ \.
      ( (distances|errors)(-orders)? | drift | eigenvalues | growth | polar | quadratics | range
      | readings | richardson | rungs | slack | spectra | starts | terms ) \. (csv|png)
    """,
    re.VERBOSE,
)
# A user might choose these names too, so they count only if the report shows them.
_MAIN_FIGURES = ("dependencies", "maximum-principle", "energy-bounds", "hessian", "convergence")
# Earlier releases wrote each file under such a name first, and left it there if they were killed.
_HALF_WRITTEN = (
    ".partial-*.*",
    "tables/.partial-*",
    "figures/.partial-*",
    "certificates/.partial-*",
)


def has_our_mark(folder: Path, name: str) -> bool:
    """Tell whether one of the main files begins as ours always have.

    Args:
        folder: The folder.
        name: results.json, junit.xml, or the report in one of its three formats.

    Returns:
        False if the file is missing, or begins differently.

    Example:
        >>> _ = Path("report.md").write_text("# My paper")
        >>> has_our_mark(Path("."), "report.md")
        False
    """
    return _begins_with(folder, name, _MARKS[name])


def recognised_files(folder: Path) -> set[str]:
    """Find the files that `verify` or `study` wrote, in any release.

    Args:
        folder: The folder.

    Returns:
        The main files and certificates that have our marks, and the tables and figures that go
        with those main files. The paths are relative to the folder.

    Example:
        >>> import dendrite_verify as dv
        >>> _ = dv.verify(only="splitting.signs", out="old")
        >>> {"report.tex", "certificates/splitting.signs.01.smt2"} <= recognised_files(Path("old"))
        True
    """
    names = {name for name in _MARKS if has_our_mark(folder, name)}
    if names:
        # results.json may be damaged, or may be newer than some of the tables.
        attachments = _matching(folder, "tables/*") + _matching(folder, "figures/*")
        names.update(name for name in attachments if _OF_THE_SUITE.fullmatch(name))
    if "report.md" in names:
        report = (folder / "report.md").read_text(encoding="utf-8", errors="replace")
        if re.match(_STUDY_MARK, report):
            names.update(_attachments_of_studies(folder, report))
        main_figures = (f"figures/{stem}.png" for stem in _MAIN_FIGURES)
        names.update(name for name in main_figures if name in report)
    if storage.FILE in names:
        names.update(_attachments_of_results(folder))
    for name in _matching(folder, "certificates/*.[0-9][0-9].smt2"):
        if _begins_with(folder, name, _CERTIFICATE_MARK):
            names.add(name)
    for pattern in _HALF_WRITTEN:
        names.update(_matching(folder, pattern))
    return {name for name in names if is_plain_file(folder, name)}


def _begins_with(folder: Path, name: str, mark: str) -> bool:
    if not is_plain_file(folder, name):
        return False
    with (folder / name).open(encoding="utf-8", errors="replace") as file:
        return re.search(mark, file.read(_CHARACTERS_TO_READ)) is not None


def _matching(folder: Path, pattern: str) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in folder.glob(pattern)]


def _attachments_of_studies(folder: Path, report: str) -> Iterator[str]:
    """Name those of the last study, and any that an earlier convergence study has left."""
    for stem in _STUDY_STEMS:
        files = f"tables/{stem}.csv", f"figures/{stem}.png"
        is_of_convergence = _begins_with(folder, files[0], _CONVERGENCE_TABLE_MARK)
        yield from (name for name in files if is_of_convergence or name in report)


def _attachments_of_results(folder: Path) -> Iterator[str]:
    """Name the tables and figures of results.json, both as we do and as earlier releases did."""
    try:
        results = storage.load_results(folder)
    except InputError:
        return
    yield "figures/dependencies.png"
    for result in results.claims:
        yield from table_files(result.id, result.finding).values()
        yield from plot_files(result.id, result.finding)
        plotted = {plot.table for plot in result.finding.plots}
        for table in result.finding.tables:
            earlier_stem = re.sub(r"[^A-Za-z0-9.-]+", "-", f"{result.id}.{table}")
            yield f"tables/{earlier_stem}.csv"
            if table in plotted:
                yield f"figures/{earlier_stem}.png"

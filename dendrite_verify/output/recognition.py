"""Recognising our files by their content, in a folder without a manifest.

Earlier releases wrote no manifest, and a copy of a folder may lack it, since its name is hidden.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from ..solver.errors import InputError
from ..theory_checks.runner import storage
from .manifest import is_plain_file

_TITLE = "(Report on|Verification of) an existence proof for a lithium dendrite model"
# What each main file has had near its start, in every release.
_MARKS = {
    storage.FILE: r'\A\{\s*"format": \d+,\s*"case": \{',
    "report.md": rf"\A# ({_TITLE}\n|Study \S+\n\n    dendrite-verify study )",
    "report.html": f"<title>{_TITLE}</title>",
    "report.tex": rf"(?m)^\{{\\(LARGE|Large)\\bfseries {_TITLE}\\par\}}",
    "junit.xml": '<testsuite name="dendrite-verify"',
}
_CERTIFICATE_MARK = r"(?m)^; The certificate stands if every answer is unsat\.$"
_CHARACTERS_TO_READ = 2**15
# A report names each of its tables and figures.
_ATTACHMENT = re.compile(r"(?:tables|figures)/[A-Za-z0-9._-]+\.(?:csv|png)")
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
        The main files and certificates that have our marks, and the tables and figures that those
        main files name. The paths are relative to the folder.

    Example:
        >>> import dendrite_verify as dv
        >>> _ = dv.verify(only="splitting.signs", out="old")
        >>> {"report.tex", "certificates/splitting.signs.01.smt2"} <= recognised_files(Path("old"))
        True
    """
    names = {name for name in _MARKS if has_our_mark(folder, name)}
    for report in names & {"report.md", "report.tex"}:
        names.update(_ATTACHMENT.findall((folder / report).read_text("utf-8", errors="replace")))
    if storage.FILE in names:
        names.update(_attachments_of_results(folder))
    for name in _matching(folder, "certificates/*.smt2"):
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


def _attachments_of_results(folder: Path) -> Iterator[str]:
    """Name the tables and figures as earlier releases did, in case the reports are gone."""
    try:
        results = storage.load_results(folder)
    except InputError:
        return
    yield "figures/dependencies.png"
    for result in results.claims:
        plotted = {plot.table for plot in result.finding.plots}
        for table in result.finding.tables:
            stem = re.sub(r"[^A-Za-z0-9.-]+", "-", f"{result.id}.{table}")
            yield f"tables/{stem}.csv"
            if table in plotted:
                yield f"figures/{stem}.png"

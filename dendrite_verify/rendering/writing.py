"""Writing the folder of a verification: the results, and the report in every format."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ..solver.errors import InputError
from ..solver.system.files import write_text, writing
from ..theory_checks.runner.results import Results
from ..theory_checks.runner.storage import load_results, save
from . import graph, junit, latex, markdown, opening, webpage
from .document import Block, Details, Image
from .evidence import attachments, write_attachments
from .outline import report_blocks


def write_reports(results: Results, out: str | os.PathLike[str]) -> None:
    """Write results.json, report.html, report.md, report.tex and junit.xml into a folder.

    The tables, figures and certificates go into folders of those names. An earlier report in the
    same folder is replaced, and those of its files that the new one lacks are deleted. Any other
    file is left alone.

    Args:
        results: What `verify` or `load_results` returned. results.json does not keep the scripts of
            the certificates, so results that were loaded write none.
        out: The folder, which is made if it is missing.

    Raises:
        OutputError: A file cannot be written.

    Example:
        >>> from dendrite_verify import Result
        >>> claim = Result(id="phase.energy", verdict="holds", control="caught")
        >>> write_reports(Results(claims=(claim,), case={}, versions={}), "report")
        >>> sorted(os.listdir("report"))
        ['junit.xml', 'report.html', 'report.md', 'report.tex', 'results.json']
    """
    folder = Path(out)
    # A file of the earlier report must not be mistaken for one of this report.
    stale = _files_of_earlier_report(folder) - _supporting_files(results)
    save(results, folder)
    for result in results.claims:
        write_attachments(result.id, result.finding, folder)
        for opinion in result.certificates:
            if opinion.script:
                write_text(folder / opinion.file, opinion.script)
    _draw_graph(results, folder)
    blocks = list(report_blocks(results))
    write_text(folder / "report.md", markdown.render(blocks))
    write_text(folder / "report.html", webpage.render(blocks, opening.TITLE, folder))
    write_text(folder / "report.tex", latex.render(blocks))
    write_text(folder / "junit.xml", junit.render(results))
    with writing(folder):
        for name in stale:
            (folder / name).unlink(missing_ok=True)


def write_markdown(results: Results, folder: Path) -> None:
    """Write a report.md without the claims' plots, and the graph of the statements that it shows.

    Args:
        results: The results of a verification.
        folder: The report's folder.

    Example:
        >>> write_markdown(Results(claims=(), case={}, versions={}), Path("short"))
        >>> os.listdir("short")
        ['report.md']
    """
    _draw_graph(results, folder)
    blocks = _without_plots(report_blocks(results))
    write_text(folder / "report.md", markdown.render(blocks))


def append_opening(results: Results, path: Path) -> None:
    """Add the report's first screen to a Markdown file, and keep what the file holds already.

    Args:
        results: The results of a verification.
        path: The file, such as the summary of a GitHub Actions job.

    Example:
        >>> append_opening(Results(claims=(), case={}, versions={}), Path("summary.md"))
        >>> "No claim failed." in Path("summary.md").read_text(encoding="utf-8")
        True
    """
    first_screen = markdown.render(list(opening.blocks(results)))
    with writing(path), path.open("a", encoding="utf-8") as file:
        file.write(f"\n{first_screen}")


def _draw_graph(results: Results, folder: Path) -> None:
    if graph.arrows(results):
        graph.draw(results, folder / graph.FILE)


def _supporting_files(results: Results) -> set[str]:
    """List a report's tables, figures and certificates, by their paths in its folder."""
    files = set()
    for result in results.claims:
        files.update(attachments(result.id, result.finding))
        for opinion in result.certificates:
            # The path may come from a results.json that someone has edited, and the file may be
            # deleted. So only a .smt2 file directly inside certificates/ is accepted.
            name = Path(opinion.file).name
            if name.endswith(".smt2"):
                files.add(f"certificates/{name}")
    if graph.arrows(results):
        files.add(graph.FILE)
    return files


def _files_of_earlier_report(folder: Path) -> set[str]:
    try:
        return _supporting_files(load_results(folder))
    except InputError:
        return set()  # The folder holds no results that can be read.


def _without_plots(blocks: Iterable[Block]) -> list[Block]:
    """Remove every image but the graph of the statements."""
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Details):
            kept.append(replace(block, blocks=_without_plots(block.blocks)))
        elif not isinstance(block, Image) or block.path == graph.FILE:
            kept.append(block)
    return kept

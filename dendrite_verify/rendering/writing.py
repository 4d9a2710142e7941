"""Writing the files of a verification: the results, and the report in every format."""

import os
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from ..solver.system.files import write_text, writing
from ..theory_checks.runner.baseline import Comparison
from ..theory_checks.runner.results import Results
from ..theory_checks.runner.storage import FILE as RESULTS_FILE
from ..theory_checks.runner.storage import save
from . import graph, junit, latex, markdown, opening, webpage
from .document import Block, Details, Heading, Image, Listing
from .evidence import write_attachments
from .four_checks import plots
from .four_checks.answers import answers
from .outline import report_blocks

# Every verification writes these.
MAIN_FILES = (RESULTS_FILE, "report.html", "report.md", "report.tex", "junit.xml")


def write_reports(results: Results, out: str | os.PathLike[str]) -> None:
    """Write results.json, report.html, report.md, report.tex and junit.xml into a folder.

    The tables, figures and certificates go into folders of those names.

    Args:
        results: What `verify` or `load_results` returned. results.json does not keep the scripts of
            the certificates, so results that were loaded write none.
        out: A new folder. A user's folder gets the files through `OutputFolder.replace_output`.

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
    save(results, folder)
    for result in results.claims:
        write_attachments(result.id, result.finding, folder)
        for opinion in result.certificates:
            if opinion.script:
                write_text(folder / opinion.file, opinion.script)
    _draw_main_figures(results, folder)
    blocks = list(report_blocks(results))
    write_text(folder / "report.md", markdown.render(blocks))
    write_text(folder / "report.html", webpage.render(blocks, opening.TITLE, folder))
    write_text(folder / "report.tex", latex.render(blocks))
    write_text(folder / "junit.xml", junit.render(results))


def write_markdown(results: Results, folder: Path) -> None:
    """Write a report.md with the plots of the four checks and the graph, but no other picture.

    Args:
        results: The results of a verification.
        folder: The report's folder.

    Example:
        >>> write_markdown(Results(claims=(), case={}, versions={}), Path("short"))
        >>> os.listdir("short")
        ['report.md']
    """
    _draw_main_figures(results, folder)
    blocks = _with_images(report_blocks(results), _main_figures(results))
    write_text(folder / "report.md", markdown.render(blocks))


def append_opening(results: Results, path: Path, comparison: Comparison | None = None) -> None:
    """Add the report's opening pages, without plots, to a Markdown file. It keeps what it holds.

    Args:
        results: The results of a verification.
        path: The file, such as the summary of a GitHub Actions job.
        comparison: The comparison with a baseline. A regression is shown after the first screen.

    Example:
        >>> append_opening(Results(claims=(), case={}, versions={}), Path("summary.md"))
        >>> "No check failed." in Path("summary.md").read_text(encoding="utf-8")
        True
    """
    blocks = list(opening.first_screen(results))
    if comparison is not None and not comparison.ok:
        blocks += [Heading(2, "Regressions against the baseline"), Listing(comparison.summary())]
    blocks += _with_images(opening.later_pages(results), kept=())
    text = markdown.render(blocks)
    with writing(path), path.open("a", encoding="utf-8") as file:
        file.write(f"\n{text}")


def _draw_main_figures(results: Results, folder: Path) -> None:
    for answer in answers(results):
        if answer.evidence:
            plots.write(answer.evidence.draw, folder / answer.evidence.image.path)
    if graph.arrows(results):
        graph.draw(results, folder / graph.FILE)


def _main_figures(results: Results) -> set[str]:
    """List the files that `_draw_main_figures` writes."""
    files = {answer.evidence.image.path for answer in answers(results) if answer.evidence}
    if graph.arrows(results):
        files.add(graph.FILE)
    return files


def _with_images(blocks: Iterable[Block], kept: Collection[str]) -> list[Block]:
    """Remove every image whose file is not among those that are kept."""
    remaining: list[Block] = []
    for block in blocks:
        if isinstance(block, Details):
            remaining.append(replace(block, blocks=_with_images(block.blocks, kept)))
        elif not isinstance(block, Image) or block.path in kept:
            remaining.append(block)
    return remaining

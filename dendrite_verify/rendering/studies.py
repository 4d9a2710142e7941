"""A study's folder: its tables, its figures and its report.md."""

from collections.abc import Iterator
from pathlib import Path

from ..finding import Finding
from ..solver.system.files import write_text
from ..studies.analysis.study import Evidence, Request, Study
from . import figures, markdown
from .document import Block, Heading, Image, Listing, Paragraph
from .evidence import evidence_blocks, write_attachments

REPORT_FILE = "report.md"
_DPI = 80
# A study has a folder to itself, so the names of its files need no prefix.
_NO_PREFIX = ""


def write_study(
    name: str,
    study: Study[Evidence],
    request: Request,
    evidence: Evidence,
    finding: Finding,
    out: Path,
) -> None:
    """Write a study's report.md, with its tables in tables/ and its pictures in figures/.

    Args:
        name: The study's name on the command line.
        study: The study that ran.
        request: What the user asked of it. The report shows this as a command that repeats the run.
        evidence: What its runs returned, from which it draws its pictures.
        finding: What it made of that evidence.
        out: A new folder. The user's gets the files through `OutputFolder.replace_output`.

    Example:
        >>> from dendrite_verify.studies.analysis.study import load
        >>> request = Request(out=Path("planar"), depth="full")
        >>> write_study("planar", load("planar"), request, None, Finding("Order 2."), request.out)
        >>> print(Path("planar/report.md").read_text())
        # Study planar
        <BLANKLINE>
            dendrite-verify study planar --full
        <BLANKLINE>
        Order 2.
    """
    write_attachments(_NO_PREFIX, finding, out)
    blocks = list(_opening(name, study, request))
    if finding.summary:
        blocks.append(Paragraph(finding.summary))
    for picture in study.pictures:
        file = f"figures/{picture.name}.png"
        figures.save(picture.draw(evidence), out / file, _DPI)
        blocks.append(Image(file, picture.caption, picture.alternative))
    blocks += evidence_blocks(_NO_PREFIX, finding, study=name)
    write_text(out / REPORT_FILE, markdown.render(blocks))


def _opening(name: str, study: Study[Evidence], request: Request) -> Iterator[Block]:
    yield Heading(1, f"Study {name}")
    yield Listing(_command_line(name, request))
    if request.case:
        yield Paragraph("CASE.toml, with any changes, is:")
        yield Listing(request.case.to_toml())
    resolution = study.resolution(request)
    if resolution:
        yield Paragraph(resolution, label="Resolution")


def _command_line(name: str, request: Request) -> str:
    words = ["dendrite-verify", "study", name]
    if request.case:
        words.append("CASE.toml")
    if request.depth == "full":
        words.append("--full")
    words += [f"--set '{key}={value}'" for key, value in request.changes.items()]
    return " ".join(words)

"""A study's folder: its tables, its figures and its report.md."""

from collections.abc import Iterator
from pathlib import Path

from ..finding import Finding
from ..solver.system.files import write_text
from ..studies.analysis.study import Evidence, Request, Study
from . import figures, markdown
from .document import Block, Heading, Image, Listing, Paragraph
from .evidence import evidence_blocks, write_attachments

_DPI = 80


def _opening(name: str, study: Study, request: Request) -> Iterator[Block]:
    yield Heading(1, f"Study {name}")
    settings = "".join(f" --set '{key}={value}'" for key, value in request.changes.items())
    case = " CASE.toml" * bool(request.case)
    yield Listing(
        f"dendrite-verify study {name}{case}{' --full' * (request.depth == 'full')}{settings}"
    )
    if request.case:
        yield Paragraph("CASE.toml, with any changes, is:")
        yield Listing(request.case.to_toml())
    if resolution := study.resolution(request):
        yield Paragraph(resolution, "Resolution")


def write_study(
    name: str,
    study: Study[Evidence],
    request: Request,
    evidence: Evidence,
    finding: Finding,
    out: Path,
) -> None:
    write_attachments("", finding, out)
    blocks = [
        *_opening(name, study, request),
        *[Paragraph(finding.summary)] * bool(finding.summary),
    ]
    for picture, figure in study.pictures(evidence).items():
        figures.save(figure, out / f"figures/{picture}.png", _DPI)
        blocks.append(Image(f"figures/{picture}.png", f"{name}: {picture}"))
    write_text(out / "report.md", markdown.render([*blocks, *evidence_blocks("", finding)]))

"""The report's outline, and writing it in every format."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
import tomli_w

from ..solver.errors import InputError
from ..solver.system.files import write_text, writing
from ..theory_checks.runner import results as stored
from ..theory_checks.runner.results import Results
from . import graph, junit, latex, markdown, opening, sections, webpage
from .document import Block, Details, Heading, Image, Listing, Paragraph, Prose, Table
from .evidence import attachments, write_attachments
from .statements import by_statement

_GRAPH = "figures/dependencies.png"
_STEPS = (
    "A verdict is for the statement as corrected. A derived one has a proof whose steps are all "
    "listed. A certified step is an exact "
    "certificate for all admissible parameters, on the solver's own formulas; if it relates "
    "integrals, it is certified for their integrands. A cited step applies a textbook theorem, and "
    "says what supplies each hypothesis. An argued step is for you to read."
)
_VERDICTS = (
    "Proved means one exact certificate over the whole range of the hypotheses. Holds means "
    "observed on the runs shown: evidence, not proof. An erratum is a printed formula with a "
    "witness against it. Each check is also run on a control, a deliberate change that it must "
    "notice. Numbers such as (3.6) are the paper's."
)
_NOTATION = Prose(
    r"$\|\cdot\|$ and $(\cdot,\cdot)$ are those of $L^2(\Omega)$, and $L^2(X)$ is $L^2(0,T;X)$. "
    r"$\Sigma$ is the sum over the steps up to $k$. $F(p) = A(p)p$ and "
    r"$j(p) = \frac12 a^2(p)|p|^2$ are taken at $p = \nabla u^k$ unless a step says otherwise. "
    r"$R = -g' + m^-H_1 + m^+H_2$ is the scheme's reaction. To "
    r"cover any $\phi_-$, the scheme has the source "
    r"$f^k = -d_\tau u^k + \kappa\sigma'\partial_{x_1}u^k$ and the field "
    r"$E^k = \nabla\phi^k + b e_1$: the paper's is $\kappa = 1$, $b = 0$. $V$ holds the "
    r"functions in $H^1$ that vanish on the electrodes. $M$, $C^*$ and $R_{\max}$ are under Remark "
    "3.4."
)


def _blocks(results: Results) -> Iterator[Block]:
    yield from opening.blocks(results)
    groups, has_proofs = by_statement(results), any(result.steps for result in results.claims)
    if groups:
        yield Heading(2, "The statements")
        yield sections.contents(groups)
        yield Paragraph(f"{_STEPS} " * has_proofs + _VERDICTS, "How to read this")
        yield from [Paragraph(_NOTATION, "Notation")] * has_proofs
    if graph.arrows(results):
        yield Heading(2, "What rests on what")
        yield Image(_GRAPH, graph.CAPTION)
    for name, group in groups.items():
        yield from sections.blocks(name, group)
    if retracted := [result for result in results.claims if result.verdict == "withdrawn"]:
        yield from sections.withdrawn(retracted)
    yield Heading(2, "Case and versions")
    companions = ", with its companions in 3D and with rough data" * results.builtin
    commit = (
        f" The commit was {results.versions['commit']}." if "commit" in results.versions else ""
    )
    yield Paragraph(f"The runs were of one case{companions}, at the {results.depth} depth.{commit}")
    versions = Table(pd.DataFrame(results.versions.items(), columns=["component", "version"]))
    yield Details("the case and the versions", [Listing(tomli_w.dumps(results.case)), versions])


def _attachments(results: Results) -> set[str]:
    files = {name for result in results.claims for name in attachments(result.id, result.finding)}
    # The names may come from a file that someone has edited, and are about to be deleted.
    scripts = (Path(opinion.file).name for r in results.claims for opinion in r.certificates)
    files |= {f"certificates/{name}" for name in scripts if name.endswith(".smt2")}
    return files | ({_GRAPH} if graph.arrows(results) else set())


def _without_plots(block: Block) -> list[Block]:
    if isinstance(block, Details):
        return [replace(block, blocks=[b for each in block.blocks for b in _without_plots(each)])]
    return [] if isinstance(block, Image) and block.path != _GRAPH else [block]


def write_markdown(results: Results, folder: Path, plots: bool = True) -> None:
    """report.md, and the graph that it shows. The other pictures are `plots`."""
    if graph.arrows(results):
        graph.draw(results, folder / _GRAPH)
    blocks = [b for each in _blocks(results) for b in ([each] if plots else _without_plots(each))]
    write_text(folder / "report.md", markdown.render(blocks))


def append_opening(results: Results, path: Path) -> None:
    """Add the first screen to a Markdown file that others write to as well."""
    with writing(path), path.open("a", encoding="utf-8") as file:
        file.write(f"\n{markdown.render(list(opening.blocks(results)))}")


def write_reports(results: Results, out: str | os.PathLike[str]) -> None:
    """Write results.json, the three reports, junit.xml, tables/, figures/ and certificates/."""
    folder = Path(out)
    # An earlier report's own files must not pass for this one's.
    stale: set[str] = set()
    with suppress(InputError):
        stale = _attachments(stored.load_results(folder)) - _attachments(results)
    stored.save(results, folder)
    for result in results.claims:
        write_attachments(result.id, result.finding, folder)
        for opinion in result.certificates:
            if opinion.script:
                write_text(folder / opinion.file, opinion.script)
    write_markdown(results, folder)
    blocks = list(_blocks(results))
    write_text(folder / "report.html", webpage.render(blocks, opening.TITLE, folder))
    write_text(folder / "report.tex", latex.render(blocks))
    write_text(folder / "junit.xml", junit.render(results))
    with writing(folder):
        for name in stale:
            (folder / name).unlink(missing_ok=True)

"""The order of a report's parts, with the text that tells a reader how to read them."""

from collections.abc import Iterator

import pandas as pd
import tomli_w

from ..theory_checks.runner.results import Results
from . import graph, opening, sections
from .document import Block, Details, Heading, Image, Listing, Paragraph, Prose, Table
from .statements import by_statement

_ABOUT_STEPS = (
    "A verdict is for the statement as corrected. A derived one has a proof whose steps are all "
    "listed. A certified step is an exact certificate for all admissible parameters, on the "
    "solver's own formulas; if it relates integrals, it is certified for their integrands. A cited "
    "step applies a textbook theorem, and says what supplies each hypothesis. An argued step is "
    "for you to read."
)
_ABOUT_VERDICTS = (
    "Proved means one exact certificate over the whole range of the hypotheses. Holds means "
    "observed on the runs shown: evidence, not proof. An erratum is a printed formula with a "
    "witness against it. Each check is also run on a negative control, a deliberate change that "
    "it must notice. Numbers such as (3.6) are the paper's."
)
_NOTATION = Prose(
    r"$\|\cdot\|$ and $(\cdot,\cdot)$ are those of $L^2(\Omega)$, and $L^2(X)$ is $L^2(0,T;X)$. "
    r"$\Sigma$ is the sum over the steps up to $k$. $F(p) = A(p)p$ and "
    r"$j(p) = \frac12 a^2(p)|p|^2$ are taken at $p = \nabla u^k$ unless a step says otherwise. "
    r"$R = -g' + m^-H_1 + m^+H_2$ is the scheme's reaction. To "
    r"cover any $\phi_-$, the scheme has the source "
    r"$f^k = -d_\tau u^k + \kappa\sigma'\partial_{x_1}u^k$ and the field "
    r"$E^k = \nabla\phi^k + E_{\mathrm{lift}} e_1$: the paper's is $\kappa = 1$, "
    r"$E_{\mathrm{lift}} = 0$. $V$ holds the functions in $H^1$ that vanish on the electrodes. "
    r"$M$, $C^*$ and $R_{\max}$ are under Remark 3.4."
)


def report_blocks(results: Results) -> Iterator[Block]:
    """Build the whole report, in no particular format.

    Args:
        results: The results of a verification.

    Yields:
        The first screen, the table of contents, the graph, a section for each statement, the
        withdrawn errata, and last the case and the versions.

    Example:
        >>> from dendrite_verify import Result
        >>> claim = Result(id="phase.energy", verdict="holds", control="caught", paper="Lemma 3.6")
        >>> blocks = report_blocks(Results(claims=(claim,), case={}, versions={}))
        >>> [block.text for block in blocks if isinstance(block, Heading) and block.level == 2]
        ['The statements', 'Lemma 3.6: estimates for u', 'Case and versions']
    """
    yield from opening.blocks(results)
    groups = by_statement(results)
    if groups:
        yield Heading(2, "The statements")
        yield sections.contents(groups)
        yield from _how_to_read(results)
    if graph.arrows(results):
        yield Heading(2, "What rests on what")
        yield Image(graph.FILE, graph.CAPTION, graph.CAPTION)
    for name, group in groups.items():
        yield from sections.blocks(name, group)
    withdrawn = [result for result in results.claims if result.verdict == "withdrawn"]
    if withdrawn:
        yield from sections.withdrawn(withdrawn)
    yield from _case_and_versions(results)


def _how_to_read(results: Results) -> Iterator[Block]:
    has_proofs = any(result.steps for result in results.claims)
    guide = f"{_ABOUT_STEPS} {_ABOUT_VERDICTS}" if has_proofs else _ABOUT_VERDICTS
    yield Paragraph(guide, label="How to read this")
    if has_proofs:
        yield Paragraph(_NOTATION, label="Notation")


def _case_and_versions(results: Results) -> Iterator[Block]:
    yield Heading(2, "Case and versions")
    extra_cases = ", with extra cases in 3D and with rough data" if results.builtin else ""
    text = f"The runs were of one case{extra_cases}, at the {results.depth} depth."
    if "commit" in results.versions:
        text += f" The commit was {results.versions['commit']}."
    yield Paragraph(text)
    case = Listing(tomli_w.dumps(results.case))
    versions = Table(pd.DataFrame(results.versions.items(), columns=["component", "version"]))
    yield Details("the case and the versions", [case, versions])

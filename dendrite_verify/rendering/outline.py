"""The order of a report's parts, with the text that tells a reader how to read them."""

from collections.abc import Iterable, Iterator

import pandas as pd
import tomli_w

from ..theory_checks.runner import paper
from ..theory_checks.runner.results import Results
from . import graph, notation, opening, sections
from .document import (
    Aside,
    Block,
    Details,
    Heading,
    Image,
    Items,
    Listing,
    PageBreak,
    Paragraph,
    Prose,
    Reference,
    Table,
    joined,
)
from .statements import by_statement, errata, statement_of

_AUDIT = "The audit of the proof"
_ABOUT_THE_AUDIT = (
    "Each statement of the paper has a section, in the paper's order, with its proof, its exact "
    "checks, its numerical evidence and its errata. A verdict is for the statement as corrected. "
    "Numbers such as (3.6) are those of the paper's formulas. A witness is the example that "
    "refutes a statement, or the place at which a check failed."
)
_ABOUT_STEPS = (
    "A certificate is an identity or an inequality that computer algebra has confirmed for all "
    "admissible parameters, on the solver's own formulas. A certified step that relates integrals "
    "is certified for their integrands. A cited step says what supplies each hypothesis of its "
    "textbook theorem."
)
_ABOUT_ALGEBRA = (
    "Under a certified step stands its algebra. To add an inequality times a weight is to multiply "
    "both of its sides by that weight, and add them to the two sides so far. “What is left” is the "
    "amount by which the conclusion is weaker than that sum. The square of |x| ≤ y is x² ≤ y². In "
    "the proofs, k is any time step, and (f, g) and ‖f‖ are the inner product and the norm of "
    "L²(Ω). A range in the notation holds at every step, and at k = 0."
)
_ABOUT_SLACK = (
    "If a run has all the quantities of a step, the step is also evaluated on the runs of its "
    "lemma's numerical check. Its slack is (right − left)/|right|, up to 1, at their tightest time "
    "step. So 0 marks an identity or a bound that is attained, and 0.999 a bound that is a "
    "thousand times too large. An inequality that compares one time step with the next has nearly "
    "the same norm on both sides, and so a slack of the order of τ. Where a step has arbitrary "
    "functions, the runs take uᵏ for w, φᵏ for η, and for v the function that attains the dual "
    "norm of the difference quotient of c."
)


def report_blocks(results: Results) -> Iterator[Block]:
    """Build the whole report, in no particular format.

    Args:
        results: The results of a verification.

    Yields:
        The opening pages, and then the audit: its contents, the graph, the notation, the
        corrections, a section for each statement, the withdrawn errata, the case and the versions.

    Example:
        >>> from dendrite_verify import Result
        >>> claim = Result(id="phase.energy", verdict="holds", control="caught", paper="Lemma 3.6")
        >>> blocks = report_blocks(Results(claims=(claim,), case={}, versions={}))
        >>> [block.text for block in blocks if isinstance(block, Heading) and block.level < 3][-2:]
        ['Lemma 3.6: estimates for u', 'Case and versions']
    """
    yield from opening.first_screen(results)
    yield from opening.later_pages(results)
    yield PageBreak()
    yield Heading(1, _AUDIT)
    yield from _how_to_read(results)
    groups = by_statement(results)
    if groups:
        yield Heading(2, "The statements")
        yield sections.contents(groups)
    if graph.arrows(results):
        yield Heading(2, "What rests on what")
        yield Image(graph.FILE, graph.CAPTION, graph.alternative_text(results))
    yield from notation.blocks(results)
    yield from _corrections(results)
    for name, group in groups.items():
        yield from sections.blocks(name, group)
    withdrawn = [result for result in results.claims if result.verdict == "withdrawn"]
    if withdrawn:
        yield from sections.withdrawn(withdrawn)
    yield from _case_and_versions(results)


def _how_to_read(results: Results) -> Iterator[Block]:
    yield Paragraph(Aside(results.paper or f"{paper.CITATION}."))
    yield Paragraph(_ABOUT_THE_AUDIT)
    answers = [opinion.answer for result in results.claims for opinion in result.certificates]
    if answers:
        yield Paragraph(
            f"{_ABOUT_STEPS} Each certificate is also given to the SMT solver Z3, as a second "
            f"opinion. It confirms {answers.count('unsat')} of the report's {len(answers)}."
        )
    steps = [step for result in results.claims for step in result.steps]
    if any(step.algebra for step in steps):
        yield Paragraph(_ABOUT_ALGEBRA)
    if any(step.slack is not None for step in steps):
        yield Paragraph(_ABOUT_SLACK)


def _links_in_brackets(statements: Iterable[str]) -> tuple[str, ...]:
    """Write " (Lemma 3.5, Lemma 3.6)" with a link for each, or nothing if there are none."""
    links = [Reference(name) for name in dict.fromkeys(statements)]
    return (" (", *joined(links, ", "), ")") if links else ()


def _corrections(results: Results) -> Iterator[Block]:
    """List the errata that change a statement, and count the others."""
    of_statements = errata(results.claims, "statement")
    of_steps = errata(results.claims, "step")
    misprints = errata(results.claims, "misprint")
    if not (of_statements or of_steps or misprints):
        return
    yield Heading(2, "The corrections that matter")
    if of_statements:
        lines = [
            (Reference(statement_of(erratum)), ". ", Prose(erratum.correction))
            for erratum in of_statements
        ]
        yield Items([[line] for line in lines])
    counts = (
        f"Errata that change a statement: {len(of_statements)}. "
        f"That change a step of a proof: {len(of_steps)}",
        *_links_in_brackets(statement_of(erratum) for erratum in of_steps),
        f". Misprints: {len(misprints)}.",
    )
    yield Paragraph(counts)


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

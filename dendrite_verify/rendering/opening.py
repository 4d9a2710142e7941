"""The pages with which a report opens. They can be read alone, without the audit or the paper."""

from collections.abc import Iterator

from ..theory_checks.runner.results import FAILING, Results
from . import problem, theorem
from .document import Block, Heading, Paragraph, Prose, Reference, joined
from .four_checks.answers import answers, section, summary_table
from .statements import tally

TITLE = "Report on an existence proof for a lithium dendrite model"

# The outcome names no more of the claims that did not pass. The audit has them all.
_MOST_NAMED = 5
_INTRODUCTION = Prose(
    "Skouras, Lakkis and Styles (arXiv:2310.16202) prove that a model of lithium dendrites has a "
    r"weak solution. That is their Theorem 2.8. They discretise in time with a step $\tau$, bound "
    r"the discrete solutions, and let $\tau \to 0$. We check their proof. The full report has "
    "four main checks, then the theorem, and then an audit of every statement."
)
_VERDICTS_OF_THE_CHECKS = (
    "“Proved” means confirmed exactly by computer algebra, for all admissible parameters. “Holds” "
    "means observed on finite element runs, which is evidence and not proof."
)
_OTHER_VERDICTS = {
    "not-applicable": "“Not-applicable” means that the case breaks a hypothesis of the check.",
    "inconclusive": "“Inconclusive” means that the runs cannot tell, or that one broke down.",
}
_ABOUT_THE_AUDIT = (
    "It consists of claims, each a statement with its own check and a name such as rate.time. A "
    "proof is “derived” if we have written it out in steps, and the computer has confirmed those "
    "that are algebra. An erratum is something printed that we correct, and is no failed check."
)


def first_screen(results: Results) -> Iterator[Block]:
    """Build the top of the report, which says no more than the results support.

    Args:
        results: The results of a verification, which may be of a few claims only.

    Yields:
        The title, the equations, the table of the four checks, the outcome, and the count of the
        audit's verdicts.

    Example:
        >>> *_, outcome, _ = first_screen(Results(claims=(), case={}, versions={}))
        >>> print("".join(outcome.text))
        These results do not include the proof of Theorem 2.8. No check failed.
    """
    yield Heading(1, TITLE)
    yield Paragraph(_INTRODUCTION)
    yield from problem.equations(results)
    given = {result.verdict for result in results.claims}
    meanings = [meaning for verdict, meaning in _OTHER_VERDICTS.items() if verdict in given]
    sentences = [_VERDICTS_OF_THE_CHECKS, *meanings, problem.case_in_brief(results)]
    yield Paragraph(" ".join(sentences).strip(), label="The four checks")
    yield summary_table(answers(results))
    yield _outcome(results)
    yield Paragraph(" ".join([_ABOUT_THE_AUDIT, *tally(results)]), label="The audit")


def later_pages(results: Results) -> Iterator[Block]:
    """Build the rest of the opening pages.

    Args:
        results: The results of a verification, which may be of a few claims only.

    Yields:
        The definitions, a section for each check, and the corrected theorem.

    Example:
        >>> opening = later_pages(Results(claims=(), case={}, versions={}))
        >>> [block.text for block in opening if isinstance(block, Heading)][1:]
        ['1. Maximum principle', '2. Energy bounds', '3. Hessian', '4. Convergence in τ']
    """
    yield from problem.setting(results)
    for answer in answers(results):
        yield from section(answer, results)
    yield from theorem.section(results)


def _outcome(results: Results) -> Paragraph:
    text = [f"{theorem.standing(results)} "]
    failing = [Reference(result.id) for result in results.claims if result.verdict in FAILING]
    if failing:
        unnamed = len(failing) - _MOST_NAMED
        end = f", and {unnamed} more." if unnamed > 0 else "."
        text += ["Not passed: ", *joined(failing[:_MOST_NAMED], ", "), end]
    else:
        text.append("No check failed.")
    return Paragraph(tuple(text), label="Outcome")

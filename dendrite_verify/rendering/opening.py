"""The report's first screen: the outcome, the steps of the proofs, the theorem and the errata."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ..theory_checks.prover.steps import count_steps
from ..theory_checks.runner import paper
from ..theory_checks.runner.results import FAILING, VERDICTS, Result, Results
from .document import Aside, Block, Heading, Items, Paragraph, Prose, Reference, joined, prose
from .statements import errata, statement_of, unsound_beneath

TITLE = "Report on an existence proof for a lithium dendrite model"


def blocks(results: Results) -> Iterator[Block]:
    """Build the first screen, which says no more than the results support.

    Args:
        results: The results of a verification, which may be of a few claims only.

    Yields:
        The title, the citation and the outcome. Then come the count of steps, the corrected theorem
        and the corrections, as far as the results include them.

    Example:
        >>> claim = Result(id="phase.energy", verdict="holds", control="caught")
        >>> title, citation, outcome = blocks(Results(claims=(claim,), case={}, versions={}))
        >>> print("".join(outcome.text))
        These results do not include the proof of Theorem 2.8. No claim failed. Verdicts: 1 holds.
    """
    yield Heading(1, TITLE)
    yield Paragraph(Aside(results.paper or f"{paper.CITATION}."))
    yield _outcome(results)
    if any(result.steps for result in results.claims):
        yield _steps(results)
    theorem = _proof_of_main_theorem(results)
    if theorem is not None and theorem.verdict == "derived":
        yield Heading(2, f"{paper.MAIN_THEOREM}, as it should read")
        yield from prose(theorem.statement)
    yield from _corrections(results)


def tally(results: Results) -> str:
    """Count the claims of each verdict. A withdrawn erratum is not counted.

    Args:
        results: The results of a verification.

    Returns:
        The counts in words, from the best verdict to the worst.

    Example:
        >>> failed = Result(id="a", verdict="fails", control="caught")
        >>> proved = Result(id="b", verdict="proved", control="caught")
        >>> tally(Results(claims=(failed, proved), case={}, versions={}))
        '1 proved, 1 fails'
    """
    counts = Counter(result.verdict for result in results.claims)
    counted = [verdict for verdict in VERDICTS if counts[verdict] and verdict != "withdrawn"]
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in counted) or "no claim to count"


def _proof_of_main_theorem(results: Results) -> Result | None:
    for result in results.claims:
        if result.steps and statement_of(result) == paper.MAIN_THEOREM:
            return result
    return None


def _standing_of_main_theorem(results: Results) -> str:
    name = paper.MAIN_THEOREM
    proof = _proof_of_main_theorem(results)
    if proof is None:
        return f"These results do not include the proof of {name}."
    if proof.verdict != "derived":
        return f"The proof of {name} does not go through."
    unsound = unsound_beneath(proof, results)
    if unsound:
        return (
            f"{name} is not established here: {len(unsound)} of the claims that it rests on, such "
            f"as {unsound[0]}, did not pass or were not checked."
        )
    return (
        f"{name} holds in the corrected form below, if you accept the cited theorems and the "
        "argued steps. The printed proof needs repairs, and they are supplied."
    )


def _outcome(results: Results) -> Paragraph:
    text = [f"{_standing_of_main_theorem(results)} "]
    failing = [Reference(result.id) for result in results.claims if result.verdict in FAILING]
    if failing:
        text += ["Not passed: ", *joined(failing, ", "), "."]
    else:
        text.append("No claim failed.")
    text.append(f" Verdicts: {tally(results)}.")
    if any(result.verdict == "not-applicable" for result in results.claims):
        text.append(" The case lies outside some claims' hypotheses.")
    return Paragraph(tuple(text), label="Outcome")


def _links_in_brackets(statements: Iterable[str]) -> tuple[str, ...]:
    """Write " (Lemma 3.5, Lemma 3.6)" with a link for each, or nothing if there are none."""
    links = [Reference(name) for name in statements]
    return (" (", *joined(links, ", "), ")") if links else ()


def _steps(results: Results) -> Paragraph:
    """Say how many steps of each kind the proofs have, and which are not the paper's."""
    proofs = [result for result in results.claims if result.steps]
    steps = [step for proof in proofs for step in proof.steps]
    subject = "The proof has" if len(proofs) == 1 else f"The {len(proofs)} proofs have"
    supplied = sum(step.supplied for step in steps)
    repaired = {statement_of(proof) for proof in proofs if _is_repaired(proof)}
    answers = [opinion.answer for result in results.claims for opinion in result.certificates]
    text = (
        f"{subject} {count_steps(steps)}. "
        f"Of these, {supplied} are added to the paper's, or taken differently",
        *_links_in_brackets(name for name in paper.TITLES if name in repaired),
        ". Left for you to read are the argued ones, the cited hypotheses and the test functions. "
        f"Z3 confirms {answers.count('unsat')} of the report's {len(answers)} certificates.",
    )
    return Paragraph(text, label="Steps")


def _is_repaired(proof: Result) -> bool:
    return any(step.supplied for step in proof.steps)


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
    changed_proofs = dict.fromkeys(statement_of(erratum) for erratum in of_steps)
    counts = (
        f"Errata that change a statement: {len(of_statements)}. "
        f"That change a step of a proof: {len(of_steps)}",
        *_links_in_brackets(changed_proofs),
        f". Misprints: {len(misprints)}.",
    )
    yield Paragraph(counts)

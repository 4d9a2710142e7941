"""What a report says about the existence theorem: its standing, its statement and its errata."""

from collections.abc import Iterator

from ..theory_checks.prover.steps import count_steps
from ..theory_checks.runner import paper
from ..theory_checks.runner.premises import unsound_beneath
from ..theory_checks.runner.results import Result, Results
from .document import Block, Heading, Paragraph, Prose, SectionLink, joined, prose
from .statements import errata, statement_of

TITLE = SectionLink(f"{paper.MAIN_THEOREM}, as it should read")
# The errata by which the corrected theorem differs from the printed one.
_ERRATA_OF_THE_THEOREM = ("erratum.initial-range", "erratum.concentration-sign")
# The erratum that explains why the theorem is also stated with an applied voltage.
_ERRATUM_OF_THE_VOLTAGE = "erratum.lifting"


def _proof(results: Results) -> Result | None:
    for result in results.claims:
        if result.steps and statement_of(result) == paper.MAIN_THEOREM:
            return result
    return None


def _goes_through(proof: Result) -> bool:
    """Whether its own check passed, whatever became of the claims that it rests on."""
    if proof.verdict == "inconclusive":
        return bool(proof.finding.met) and proof.control != "missed"
    return proof.verdict == "derived"


def standing(results: Results) -> str:
    """Say whether the theorem is established, and no more than the results support.

    Args:
        results: The results of a verification, which may be of a few claims only.

    Returns:
        A sentence or two.

    Example:
        >>> standing(Results(claims=(), case={}, versions={}))
        'These results do not include the proof of Theorem 2.8.'
    """
    name = paper.MAIN_THEOREM
    proof = _proof(results)
    if proof is None:
        return f"These results do not include the proof of {name}."
    if not _goes_through(proof):
        return f"The proof of {name} does not go through."
    unsound = unsound_beneath(proof, results.claims)
    if unsound:
        return (
            f"{name} is not established here: {len(unsound)} of the claims that it rests on, such "
            f"as {unsound[0]}, did not pass or were not checked."
        )
    return (
        f"{name} is established in a corrected form, which assumes that the phase field "
        "starts in [0, 1] and mends one sign. The computer has confirmed the algebra of its proof. "
        "You must accept the textbook theorems that it cites, and some short arguments in words."
    )


def section(results: Results) -> Iterator[Block]:
    """Build the section on the theorem, if its proof was checked and goes through.

    Args:
        results: The results of a verification.

    Yields:
        The corrected statement, how it differs from the printed one, and what its proof rests on.

    Example:
        >>> list(section(Results(claims=(), case={}, versions={})))
        []
    """
    proof = _proof(results)
    if proof is None or not _goes_through(proof):
        return
    yield Heading(2, TITLE, anchor=TITLE.anchor)
    if unsound_beneath(proof, results.claims):
        yield Paragraph(standing(results), label="Warning")
    yield from prose(proof.statement)
    corrections = {erratum.id: Prose(erratum.correction) for erratum in errata(results.claims)}
    of_the_theorem = [corrections[name] for name in _ERRATA_OF_THE_THEOREM if name in corrections]
    if of_the_theorem:
        yield Paragraph(joined(of_the_theorem, " "), label="Corrections")
    if _ERRATUM_OF_THE_VOLTAGE in corrections:
        yield Paragraph(corrections[_ERRATUM_OF_THE_VOLTAGE], label="The applied voltage")
    yield _steps(results)


def _steps(results: Results) -> Paragraph:
    """Say how many steps of each kind the proofs have, and what is left to the reader."""
    proofs = [result for result in results.claims if result.steps]
    steps = [step for proof in proofs for step in proof.steps]
    subject = "The proof has" if len(proofs) == 1 else f"The {len(proofs)} proofs in the audit have"
    supplied = sum(step.supplied for step in steps)
    text = (
        f"{subject} {count_steps(steps)}. A certified step is algebra that the computer has "
        "confirmed exactly. A cited step applies a textbook theorem, and an argued step is a few "
        "lines of reasoning. No program checks these two kinds. We add or change "
        f"{supplied} of the steps."
    )
    return Paragraph(text, label="Proof")

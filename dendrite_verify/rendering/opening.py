"""The first screen: the outcome, the theorem, the corrections, and what is left to read."""

from collections import Counter
from collections.abc import Iterator

from ..theory_checks.prover.steps import count_steps
from ..theory_checks.runner import paper
from ..theory_checks.runner.results import FAILING, GRADES, VERDICTS, Result, Results
from .document import Aside, Block, Heading, Items, Paragraph, Prose, Reference, Text, joined, prose
from .statements import BEYOND, errata, unsupported

TITLE = "Report on an existence proof for a lithium dendrite model"


def tally(results: Results) -> str:
    counts = Counter(result.verdict for result in results.claims)
    counted = [verdict for verdict in VERDICTS if counts[verdict] and verdict != "withdrawn"]
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in counted) or "no claim to count"


def _theorem(results: Results) -> Result | None:
    proofs = (r for r in results.claims if r.steps and paper.place(r.paper) == paper.MAIN_THEOREM)
    return next(proofs, None)


def _outcome(results: Results) -> Text:
    theorem, name = _theorem(results), paper.MAIN_THEOREM
    if theorem is None:
        verdict = f"These results do not include the proof of {name}."
    elif theorem.verdict != "derived":
        verdict = f"The proof of {name} does not go through."
    elif lacking := unsupported(theorem, results):
        verdict = (
            f"{name} is not established here: {len(lacking)} of the claims that it rests on, such "
            f"as {lacking[0]}, did not pass or were not checked."
        )
    else:
        verdict = (
            f"{name} holds in the corrected form below, if you accept the cited theorems and the "
            "argued steps. The printed proof needs repairs, and they are supplied."
        )
    failing = [Reference(r.id) for r in results.claims if r.verdict in FAILING]
    ending = ("Not passed: ", *joined(failing, ", "), ".") if failing else ("No claim failed.",)
    outside = any(r.verdict == "not-applicable" for r in results.claims)
    scope = " The case lies outside some claims' hypotheses." * outside
    return (f"{verdict} ", *ending, f" Verdicts: {tally(results)}.{scope}")


def _steps(results: Results) -> Iterator[Block]:
    proofs = [result for result in results.claims if result.steps]
    if not proofs:
        return
    steps = [step for result in proofs for step in result.steps]
    answers = [opinion.answer for result in results.claims for opinion in result.certificates]
    subject = "The proof has" if len(proofs) == 1 else f"The {len(proofs)} proofs have"
    repaired = {paper.place(r.paper) for r in proofs if any(step.supplied for step in r.steps)}
    places = joined((Reference(name) for name in paper.TITLES if name in repaired), ", ")
    added = sum(step.supplied for step in steps)
    supplied = f"Of these, {added} are added to the paper's, or taken differently"
    yield Paragraph(
        (
            f"{subject} {count_steps(steps)}. {supplied}",
            *((" (", *places, ")") if places else ()),
            ". Left for you to read are the argued ones, the cited hypotheses and the test "
            "functions. "
            f"Z3 confirms {answers.count('unsat')} of the report's {len(answers)} certificates.",
        ),
        "Steps",
    )


def _corrections(results: Results) -> Iterator[Block]:
    found = {grade: errata(results.claims, grade) for grade in GRADES}
    if not any(found.values()):
        return
    yield Heading(2, "The corrections that matter")
    if found["statement"]:
        places = (Reference(paper.place(r.paper) or BEYOND) for r in found["statement"])
        pairs = zip(places, found["statement"], strict=True)
        yield Items([[(place, ". ", Prose(result.correction))] for place, result in pairs])
    changed = map(Reference, dict.fromkeys(paper.place(r.paper) or BEYOND for r in found["step"]))
    where = (" (", *joined(changed, ", "), ")") if found["step"] else ()
    yield Paragraph(
        (
            f"Errata that change a statement: {len(found['statement'])}. That change a step of a "
            f"proof: {len(found['step'])}",
            *where,
            f". Misprints: {len(found['misprint'])}.",
        )
    )


def blocks(results: Results) -> Iterator[Block]:
    yield Heading(1, TITLE)
    yield Paragraph(Aside(results.paper or f"{paper.CITATION}."))
    yield Paragraph(_outcome(results), "Outcome")
    yield from _steps(results)
    if (theorem := _theorem(results)) and theorem.verdict == "derived":
        yield Heading(2, f"{paper.MAIN_THEOREM}, as it should read")
        yield from prose(theorem.statement)
    yield from _corrections(results)

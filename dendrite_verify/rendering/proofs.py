"""A proof in a report: its notation, its premises, and its steps with their slack on the runs."""

import math
import re
from collections.abc import Collection, Iterator
from itertools import groupby

from ..theory_checks.prover.steps import (
    ALSO_ASSUMED,
    ASSUMED,
    BY_DEFINITION,
    NOTATION,
    Premise,
    Step,
)
from ..theory_checks.runner import paper
from ..theory_checks.runner.results import Result
from .document import Aside, Block, Items, Paragraph, Prose, Reference, Text, Verdict, joined
from .typeset import significant

# A slack below this is round-off, and is shown as 0.
_ROUND_OFF = 1e-9
# From this slack on, the factor between the two sides says more than the slack's last digits.
_GENEROUS = 0.9
_ABOUT_SLACK = (
    "The slack of a step is 1 − (left side)/(right side), at the tightest time step k ≥ 1 of the "
    "runs. It is near 0 where the step is tight, and near 1 where it is generous."
)


def blocks(result: Result) -> Iterator[Block]:
    """Build the proof of one claim.

    Args:
        result: A result that has steps.

    Yields:
        A list of the premises, grouped by their origin, and a list of the steps.

    Example:
        >>> step = Step("1", "argued", "It is clear.", ("$x < 1$",), (), met=True)
        >>> len(list(blocks(Result(id="mine", verdict="derived", control=None, steps=(step,)))))
        1
    """
    groups = [
        _premises(origin, list(premises)) for origin, premises in groupby(result.premises, _origin)
    ]
    if groups:
        yield Items(groups)
    if any(step.slack is not None for step in result.steps):
        yield Paragraph(Aside(_ABOUT_SLACK))
    step_labels = {step.label for step in result.steps}
    yield Items([_step(step, step_labels) for step in result.steps], numbered=True)


def _premises(origin: tuple[str, ...], premises: list[Premise]) -> list[Text]:
    """Give a line to each premise that the steps refer to. The others share one."""
    texts = [Prose(f"{premise.label} {premise.text}".strip()) for premise in premises]
    if len(premises) == 1 or not premises[0].label:
        return [(*origin, ": ", *joined(texts, "; "), ".")]
    return [(*origin, ":"), *texts]


def _origin(premise: Premise) -> tuple[str, ...]:
    source = premise.source
    if source == ALSO_ASSUMED:
        return ("Also assumed, though no step takes it directly",)
    if source in (NOTATION, ASSUMED, BY_DEFINITION):
        return (source.capitalize(),)
    link = Reference(source) if source in paper.TITLES else source
    when = f", whose hypotheses hold after step {premise.after[-1]}" if premise.after else ""
    return ("From ", link, when)


def _step(step: Step, step_labels: Collection[str]) -> list[Text]:
    """Give a step's lines: what is done, its algebra or a theorem's needs, and what follows."""
    lines: list[Text] = [_first_line_of_step(step)]
    needs = [
        f"{hypothesis}, by {_supplier(label, step_labels)}"
        for hypothesis, label in step.hypotheses.items()
    ]
    if needs:
        further = [label for label in step.uses if label not in step.hypotheses.values()]
        also = ", ".join(_supplier(label, step_labels) for label in further)
        also = f" It also uses {also}." if also else ""
        lines.append(Aside(f"Its hypotheses: {'; '.join(needs)}.{also}"))
    if step.algebra:
        lines.append(Aside(step.algebra))
    conclusions = [Prose(conclusion) for conclusion in step.conclusions]
    slack = () if step.slack is None else (". ", Aside(_slack_in_words(step, step.slack)))
    lines.append(("⇒ ", *joined(conclusions, "; "), *slack))
    return lines


def _first_line_of_step(step: Step) -> Text:
    line = [Verdict(step.kind), " "]
    if step.met is None:
        line += [Verdict("inconclusive"), " "]
    elif not step.met:
        line += [Verdict("fails"), " "]
    citation = f"By {step.theorem}. " if step.theorem else ""
    notes = []
    # A step with hypotheses or with algebra names what it uses on its next line.
    if step.uses and not (step.hypotheses or step.algebra):
        notes.append(f"From {', '.join(step.uses)}.")
    if step.supplied:
        notes.append("The paper omits this step or takes it differently.")
    return (*line, Prose(f"{citation}{step.text} "), Aside(" ".join(notes)))


def _supplier(label: str, step_labels: Collection[str]) -> str:
    """Name the step or the premise that supplies a hypothesis of a cited theorem."""
    if label in step_labels:
        return f"step {label}"
    return label or "NOT SUPPLIED"


def _slack_in_words(step: Step, slack: float) -> str:
    if slack < 0:
        return f"A run violates this, with the slack {significant(slack, 2)}."
    if slack < _ROUND_OFF:
        has_an_inequality = any(re.search(r"\\le\b|<", each) for each in step.conclusions)
        return f"Slack on the runs: 0{'' if has_an_inequality else ', as for any identity'}."
    if _GENEROUS <= slack < 1:
        factor = significant(1 / (1 - slack), 2)
        # Enough digits to show the first one that is not a 9, and one more.
        digits = 2 - math.ceil(math.log10(1 - slack))
        return f"Slack on the runs: {slack:.{digits}f}, a factor of {factor}."
    return f"Slack on the runs: {significant(slack, 2)}."

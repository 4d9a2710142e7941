"""Bringing the slack that a numerical claim finds for a step to that step of the proof."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

from dendrite_verify.finding import Condition

from .results import Result


@dataclass(frozen=True, kw_only=True)
class StepCondition(Condition):
    """The condition that some runs satisfy a conclusion of a step of a proof.

    Attributes:
        proof: The id of that proof.
        step: The number of the step.
        slack: The least slack of the conclusion, over all those runs and their time steps.

    Example:
        >>> StepCondition("left/right: step 3", True, proof="proof.mine", step=3, slack=0.5).slack
        0.5
    """

    proof: str
    step: int
    slack: float


def with_slacks(results: Sequence[Result]) -> list[Result]:
    """Give each step of each proof its least slack on the runs.

    Args:
        results: Those of one verification. The runs of a claim that does not apply are passed over,
            since the proof says nothing of them.

    Returns:
        The same results, with the slacks in their steps, and with plain conditions, which can be
        stored.

    Example:
        >>> from dendrite_verify.theory_checks.prover.steps import Step
        >>> step = Step("1", "certified", "", (), (), met=True)
        >>> proof = Result(id="proof.mine", verdict="derived", control="caught", steps=(step,))
        >>> runs = Result(id="mine", verdict="holds", control="caught")
        >>> runs.finding.conditions += [StepCondition("", True, proof=proof.id, step=1, slack=0.5)]
        >>> with_slacks([proof, runs])[0].steps[0].slack
        0.5
    """
    found: dict[tuple[str, str], list[float]] = {}
    for result in results:
        for condition in result.finding.conditions:
            if isinstance(condition, StepCondition) and result.verdict != "not-applicable":
                found.setdefault((condition.proof, str(condition.step)), []).append(condition.slack)
    updated = []
    for result in results:
        steps = tuple(
            replace(step, slack=min(found.get((result.id, step.label), []), default=None))
            for step in result.steps
        )
        conditions = list(map(_plain, result.finding.conditions))
        finding = replace(result.finding, conditions=conditions)
        updated.append(replace(result, steps=steps, finding=finding))
    return updated


def _plain(condition: Condition) -> Condition:
    if not isinstance(condition, StepCondition):
        return condition
    return Condition(**{part.name: getattr(condition, part.name) for part in fields(Condition)})

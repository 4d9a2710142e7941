"""The differences between two sets of results, as records.

baseline.py finds them and lists each in a line. change_summary.py tells them to a reader.
"""

from dataclasses import dataclass
from enum import Enum

from dendrite_verify.studies.analysis.series import ROUND_OFF

from .compared_numbers import Quantity
from .results import FAILING, Result

# A number has moved if it differs by more than this fraction of itself, and by more than ROUND_OFF.
# Solvers are good to 1e-11, and the smallest error that an order is taken from is about 1e-6, so
# machines and rank counts differ by up to 1e-5 of a reported number.
RELATIVE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class VerdictChange:
    """A claim whose verdict has changed, or a new claim that has not passed.

    Attributes:
        was: The old verdict, or None if the claim is new.
        result: The new result.

    Example:
        >>> VerdictChange("holds", Result(id="mine", verdict="fails", control="caught")).line
        'mine: the verdict was holds and is fails'
    """

    was: str | None
    result: Result

    @property
    def line(self) -> str:
        """Its line in `Comparison.regressions`."""
        if self.was is None:
            return f"{self.result.id}: a new claim, {self.result.verdict}"
        return f"{self.result.id}: the verdict was {self.was} and is {self.result.verdict}"

    @property
    def urgency(self) -> int:
        """2 if the claim now fails, 1 if it is inconclusive, and otherwise 0."""
        verdict = self.result.verdict
        return FAILING.index(verdict) + 1 if verdict in FAILING else 0


class Aspect(Enum):
    """What has changed in a claim, apart from its verdict and its numbers."""

    PRESENCE = "the claim has vanished"
    CONTROL = "the control was {was} and is {now}"
    GRADE = "the grade was {was} and is {now}"
    PROOF = "it had {was}, and has {now}"


@dataclass(frozen=True)
class StructuralChange:
    """A claim that has vanished, or has another negative control or grade, or a weaker proof.

    Attributes:
        result: The claim's new result, or its old one if it has vanished.
        aspect: Which of these it is.
        was: The old control, grade or count of steps.
        now: The new one.
    """

    result: Result
    aspect: Aspect
    was: str | None = None
    now: str | None = None

    @property
    def line(self) -> str:
        """Its line in `Comparison.regressions`."""
        return f"{self.result.id}: {self.aspect.value.format(was=self.was, now=self.now)}"


@dataclass(frozen=True)
class Loss:
    """A condition or a number that the new result does not have.

    Attributes:
        claim_id: The claim that had it.
        quantity: What it was.
        is_relabelled: Whether the number is still there, in a row whose text has changed.
    """

    claim_id: str
    quantity: Quantity
    is_relabelled: bool = False

    @property
    def line(self) -> str:
        """Its line in `Comparison.regressions`."""
        return f"{self.claim_id}: {self.quantity.name} has vanished"


@dataclass(frozen=True)
class Move:
    """A number that has moved.

    Attributes:
        claim_id: The claim that has it.
        quantity: What it is.
        was: Its old value.
        now: Its new value.
    """

    claim_id: str
    quantity: Quantity
    was: float
    now: float

    @property
    def starts_at_round_off(self) -> bool:
        """Whether the old value is too small for a percentage of it to mean anything."""
        return abs(self.was) <= ROUND_OFF

    @property
    def line(self) -> str:
        """Its line in `Comparison.regressions`."""
        change = self.now - self.was
        percent = "" if self.starts_at_round_off else f", {change / abs(self.was):+.2%}"
        return (
            f"{self.claim_id}: {self.quantity.name} moved from {self.was:.7g} to {self.now:.7g} "
            f"({change:+.2g}{percent})"
        )


class Harmless(Enum):
    """The kinds of difference that are no regression."""

    NEW_CLAIM = "a new claim, {detail}"
    WITHDRAWN = "the erratum is withdrawn"
    REVISED = "it now measures other things, so its numbers were not compared"
    GAINED_CONTROL = "it has gained a control"
    CASE = "the case differs: {detail}"
    DEPTH = "the depth {detail}"


@dataclass(frozen=True)
class Note:
    """A harmless difference.

    Attributes:
        kind: Which kind it is.
        claim_id: The claim that it concerns, or "" if it concerns the whole verification.
        detail: The new claim's verdict, or how the case or the depth differs.
    """

    kind: Harmless
    claim_id: str = ""
    detail: str = ""

    @property
    def line(self) -> str:
        """Its line in `Comparison.notes`."""
        text = self.kind.value.format(detail=self.detail)
        return f"{self.claim_id}: {text}" if self.claim_id else text


Change = VerdictChange | StructuralChange | Loss | Move | Note

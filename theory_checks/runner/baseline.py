"""What has changed between two sets of results. docs/regressions.md gives the rules."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from dendrite_verify.solver.cases.case import Case, differences
from dendrite_verify.studies.analysis.series import ROUND_OFF

from ..prover.steps import count_steps
from .change_summary import summarise
from .changes import (
    RELATIVE_TOLERANCE,
    Aspect,
    Change,
    Harmless,
    Loss,
    Move,
    Note,
    StructuralChange,
    VerdictChange,
)
from .compared_numbers import quantities_of
from .results import FAILING, Result, Results

# How many of one claim's changed numbers are listed. The rest are counted.
_LISTED = 5


@dataclass(frozen=True)
class Comparison:
    """How later results differ from earlier ones, as `compare` returns it.

    Attributes:
        regressions: A line for each difference that matters. These are a changed verdict, negative
            control or grade; a claim or a quantity that has vanished; a new claim that fails or is
            inconclusive; a proof with fewer certified or more argued steps; and a number that has
            moved by more than 1e-4 of itself and more than 1e-9. The changed verdicts
            come first, and those that now fail lead.
        notes: A line for each harmless difference, such as a new claim, a control gained, a claim
            with a new revision, or another case.
        changes: The records from which `compare` made those lines, and from which `summary` writes.
            Their types are not part of the public interface.

    Example:
        >>> import dendrite_verify as dv
        >>> both, one = dv.verify(only="splitting.*"), dv.verify(only="splitting.signs")
        >>> dv.compare(both, one).regressions
        ('splitting.consistent: the claim has vanished',)
        >>> comparison = dv.compare(one, both)
        >>> comparison.ok, comparison.notes
        (True, ('splitting.consistent: a new claim, proved',))
        >>> print(comparison.summary())
        No verdict has changed.
        <BLANKLINE>
        Notes:
          New claims: splitting.consistent.
    """

    regressions: tuple[str, ...]
    notes: tuple[str, ...]
    changes: tuple[Change, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    @property
    def ok(self) -> bool:
        """Whether there is no regression."""
        return not self.regressions

    def summary(self) -> str:
        """Tell a reader what has changed. `str` gives the same text.

        Returns:
            The verdicts that changed, with their reasons; the other changes to the claims; the few
            numbers that moved most; and the notes. The lines are not wrapped.
        """
        if self.changes:
            return summarise(self.changes)
        # A comparison that was built from lines alone has only those to show.
        lines = [*self.regressions, *(f"note: {note}" for note in self.notes)]
        return "\n".join(lines) or "No verdict has changed, and no number has moved."

    def __str__(self) -> str:
        return self.summary()


def compare_results(old: Results, new: Results) -> Comparison:
    """Compare two sets of results, claim by claim.

    Args:
        old: The baseline.
        new: The results that are judged against it.

    Returns:
        The regressions and the harmless differences.

    Example:
        >>> def results(verdict):
        ...     result = Result(id="mine", verdict=verdict, control="caught")
        ...     return Results(claims=(result,), case={}, versions={})
        >>> compare_results(results("holds"), results("fails")).regressions
        ('mine: the verdict was holds and is fails',)
    """
    changes = tuple(_changes(old, new))
    notes = tuple(change.line for change in changes if isinstance(change, Note))
    return Comparison(tuple(_regression_lines(changes)), notes, changes=changes)


def _changes(old: Results, new: Results) -> Iterator[Change]:
    unmatched = {result.id: result for result in new.claims}
    for was in old.claims:
        if was.id in unmatched:
            yield from _changes_of_claim(was, unmatched.pop(was.id))
        else:
            yield StructuralChange(was, Aspect.PRESENCE)
    for result in unmatched.values():
        if result.verdict in FAILING:
            yield VerdictChange(None, result)
        else:
            yield Note(Harmless.NEW_CLAIM, result.id, result.verdict)
    if old.case != new.case:
        for line in differences(Case.from_dict(old.case), Case.from_dict(new.case)).values():
            yield Note(Harmless.CASE, detail=line)
    if old.depth != new.depth:
        yield Note(Harmless.DEPTH, detail=f"was {old.depth} and is {new.depth}")


def _changes_of_claim(was: Result, now: Result) -> Iterator[Change]:
    if was.verdict == "erratum" and now.verdict == "withdrawn":
        yield Note(Harmless.WITHDRAWN, now.id)
        return
    # In results of format 1, errata have neither controls nor grades.
    gained_control = was.control is None and now.control == "caught"
    if was.verdict != now.verdict:
        yield VerdictChange(was.verdict, now)
    if was.control != now.control and not gained_control:
        yield StructuralChange(now, Aspect.CONTROL, was.control, now.control)
    if was.grade is not None and was.grade != now.grade:
        yield StructuralChange(now, Aspect.GRADE, was.grade, now.grade)
    if _proof_is_weaker(was, now):
        yield StructuralChange(now, Aspect.PROOF, count_steps(was.steps), count_steps(now.steps))
    if was.revision != now.revision:
        yield Note(Harmless.REVISED, now.id)
        return
    # A check that was rewritten to take a control may have other conditions, but its numbers may
    # not move.
    yield from _changes_of_numbers(was, now, only_numbers=gained_control)
    if gained_control:
        yield Note(Harmless.GAINED_CONTROL, now.id)


def _proof_is_weaker(was: Result, now: Result) -> bool:
    """Whether a proof has fewer certified steps than it had, or more argued ones."""
    if not was.steps:
        return False
    before = Counter(step.kind for step in was.steps)
    after = Counter(step.kind for step in now.steps)
    return after["certified"] < before["certified"] or after["argued"] > before["argued"]


def _changes_of_numbers(old: Result, new: Result, only_numbers: bool) -> Iterator[Loss | Move]:
    """Each quantity of the old result that has vanished or moved.

    With `only_numbers`, a condition that has no number may vanish.
    """
    later = quantities_of(new)
    later_words = {quantity.words for quantity in later.values()}
    for name, quantity in quantities_of(old).items():
        was = quantity.value
        now = later[name].value if name in later else None
        if was is None:
            if name not in later and not only_numbers:
                yield Loss(old.id, quantity)
        elif now is None:
            is_relabelled = name not in later and quantity.words in later_words
            yield Loss(old.id, quantity, is_relabelled)
        elif not math.isclose(was, now, rel_tol=RELATIVE_TOLERANCE, abs_tol=ROUND_OFF):
            yield Move(old.id, quantity, was, now)


def _regression_lines(changes: Sequence[Change]) -> Iterator[str]:
    """The verdicts, then the other changes to the claims, then each claim's largest moves."""
    verdicts = [change for change in changes if isinstance(change, VerdictChange)]
    yield from (change.line for change in sorted(verdicts, key=lambda change: -change.urgency))
    yield from (change.line for change in changes if isinstance(change, StructuralChange))
    by_claim: dict[str, list[Loss | Move]] = {}
    for change in changes:
        if isinstance(change, Loss | Move):
            by_claim.setdefault(change.claim_id, []).append(change)
    for claim_id, of_claim in by_claim.items():
        ordered = sorted(of_claim, key=_relative_change, reverse=True)
        yield from (change.line for change in ordered[:_LISTED])
        if len(ordered) > _LISTED:
            yield f"{claim_id}: and {len(ordered) - _LISTED} smaller changes"


def _relative_change(change: Loss | Move) -> float:
    """A number's change relative to itself, which is infinite if it has vanished."""
    if isinstance(change, Loss):
        return math.inf
    return abs(change.now - change.was) / max(abs(change.was), abs(change.now))

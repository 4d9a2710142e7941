"""What has changed between two sets of results. docs/verdicts.md gives the rules."""

import math
import numbers
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from dendrite_verify.solver.cases.case import Case, differences
from dendrite_verify.studies.analysis.series import ROUND_OFF

from ..prover.steps import count_steps
from .results import FAILING, Result, Results

# A number has moved if it differs by more than this fraction of itself, and by more than ROUND_OFF.
# Solvers are good to 1e-11, and the smallest error that an order is taken from is about 1e-6, so
# machines and rank counts differ by up to 1e-5 of a reported number.
RELATIVE_TOLERANCE = 1e-4
# How many of one claim's changed numbers are listed. The rest are counted.
_LISTED = 5


@dataclass(frozen=True)
class Comparison:
    """How later results differ from earlier ones, as `compare` returns it.

    Attributes:
        regressions: A line for each difference that matters. These are a changed verdict, negative
            control or grade; a claim or a quantity that has vanished; a new claim that fails or is
            inconclusive; a proof with fewer certified or more argued steps; and a number that has
            moved by more than 1e-4 of itself and more than 1e-9.
        notes: A line for each harmless difference, such as a new claim, a control gained, a claim
            with a new revision, or another case.

    Example:
        >>> import dendrite_verify as dv
        >>> both, one = dv.verify(only="splitting.*"), dv.verify(only="splitting.signs")
        >>> dv.compare(both, one).regressions
        ('splitting.consistent: the claim has vanished',)
        >>> comparison = dv.compare(one, both)
        >>> comparison.ok, comparison.notes
        (True, ('splitting.consistent: a new claim, proved',))
    """

    regressions: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether there is no regression."""
        return not self.regressions


class _Move(NamedTuple):
    """A number's change relative to itself, infinite if it has vanished, and that in words."""

    size: float
    description: str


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
    unmatched = {result.id: result for result in new.claims}
    regressions: list[str] = []
    notes: list[str] = []
    for was in old.claims:
        if was.id not in unmatched:
            regressions.append(f"{was.id}: the claim has vanished")
            continue
        changes = _compare_claim(was, unmatched.pop(was.id))
        regressions += [f"{was.id}: {line}" for line in changes.regressions]
        notes += [f"{was.id}: {line}" for line in changes.notes]
    for result in unmatched.values():
        line = f"{result.id}: a new claim, {result.verdict}"
        if result.verdict in FAILING:
            regressions.append(line)
        else:
            notes.append(line)
    if old.case != new.case:
        changed_keys = differences(Case.from_dict(old.case), Case.from_dict(new.case))
        notes += [f"the case differs: {line}" for line in changed_keys.values()]
    if old.depth != new.depth:
        notes.append(f"the depth was {old.depth} and is {new.depth}")
    return Comparison(tuple(regressions), tuple(notes))


def _compare_claim(was: Result, now: Result) -> Comparison:
    if was.verdict == "erratum" and now.verdict == "withdrawn":
        return Comparison((), ("the erratum is withdrawn",))
    # In results of format 1, errata have neither controls nor grades.
    gained_control = was.control is None and now.control == "caught"
    regressions = []
    if was.verdict != now.verdict:
        regressions.append(f"the verdict was {was.verdict} and is {now.verdict}")
    if was.control != now.control and not gained_control:
        regressions.append(f"the control was {was.control} and is {now.control}")
    if was.grade is not None and was.grade != now.grade:
        regressions.append(f"the grade was {was.grade} and is {now.grade}")
    if _proof_is_weaker(was, now):
        regressions.append(f"it had {count_steps(was.steps)}, and has {count_steps(now.steps)}")
    notes = []
    if was.revision != now.revision:
        notes.append("it now measures other things, so its numbers were not compared")
    else:
        # A check that was rewritten to take a control may have other conditions, but its numbers
        # may not move.
        regressions += _largest(_moves(was, now, only_numbers=gained_control))
        if gained_control:
            notes.append("it has gained a control")
    return Comparison(tuple(regressions), tuple(notes))


def _proof_is_weaker(was: Result, now: Result) -> bool:
    """Whether a proof has fewer certified steps than it had, or more argued ones."""
    if not was.steps:
        return False
    before = Counter(step.kind for step in was.steps)
    after = Counter(step.kind for step in now.steps)
    return after["certified"] < before["certified"] or after["argued"] > before["argued"]


def _moves(old: Result, new: Result, only_numbers: bool) -> Iterator[_Move]:
    """Each quantity of the old result that has vanished or moved.

    With `only_numbers`, a condition that has no number may vanish.
    """
    later = _quantities(new)
    for name, was in _quantities(old).items():
        now = later.get(name)
        if was is None:
            if name not in later and not only_numbers:
                yield _Move(math.inf, f"{name} has vanished")
        elif now is None:
            yield _Move(math.inf, f"{name} has vanished")
        elif not math.isclose(was, now, rel_tol=RELATIVE_TOLERANCE, abs_tol=ROUND_OFF):
            change = now - was
            percent = f", {change / abs(was):+.2%}" if abs(was) > ROUND_OFF else ""
            description = f"{name} moved from {was:.7g} to {now:.7g} ({change:+.2g}{percent})"
            yield _Move(abs(change) / max(abs(was), abs(now)), description)


def _largest(moves: Iterator[_Move]) -> list[str]:
    """A line for each of the largest moves, and one that counts the rest."""
    ordered = sorted(moves, key=lambda move: -move.size)
    lines = [move.description for move in ordered[:_LISTED]]
    if len(ordered) > _LISTED:
        lines.append(f"and {len(ordered) - _LISTED} smaller changes")
    return lines


def _quantities(result: Result) -> dict[str, float | None]:
    """The numbers of a result's conditions and tables, by name.

    A condition without a number is listed with None, since it must not vanish either.
    """
    found: dict[str, float | None] = {}
    for condition in result.finding.conditions:
        if isinstance(condition.observed, str) or math.isnan(condition.observed):
            found[condition.name] = None
        else:
            found[condition.name] = condition.observed
    for name, table in result.finding.tables.items():
        found.update(_cells(name, table))
    return found


def _cells(name: str, table: pd.DataFrame) -> Iterator[tuple[str, float]]:
    """Each number of a table, under a name made of its column and of the text in its row.

    Rows with the same text are numbered among themselves, so adding other rows renames nothing.
    """
    seen: Counter[str] = Counter()
    for row in table.to_dict("records"):
        texts = [value for value in row.values() if isinstance(value, str) and value]
        label = ", ".join(texts)
        seen[label] += 1
        place = ", ".join([*texts, f"row {seen[label]}"])
        for column, value in row.items():
            if isinstance(value, numbers.Real) and not math.isnan(value):
                yield f"{column} in table {name} ({place})", float(value)

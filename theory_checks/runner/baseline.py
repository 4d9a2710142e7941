"""What has changed between two sets of results."""

import math
import numbers
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from dendrite_verify.solver.cases.case import Case, differences
from dendrite_verify.studies.instruments.convergence import ROUND_OFF

from ..prover.steps import count_steps
from .results import FAILING, Result, Results

# Solvers are good to 1e-11, and the smallest error that an order is taken from is about 1e-6, so
# machines and rank counts differ by up to 1e-5 of a reported number. Below ROUND_OFF all is noise.
RELATIVE, ABSOLUTE = 1e-4, ROUND_OFF
_LISTED = 5


@dataclass(frozen=True)
class Comparison:
    """`regressions` says what moved and by how much. `notes` lists the harmless differences."""

    regressions: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.regressions


def _cells(name: str, table: pd.DataFrame) -> Iterator[tuple[str, float]]:
    """Each number, under a name made of its row's labels."""
    seen: Counter[str] = Counter()
    for row in table.to_dict("records"):
        label = ", ".join(value for value in row.values() if isinstance(value, str) and value)
        seen[label] += 1
        place = ", ".join(filter(None, [label, f"row {seen[label]}"]))
        for column, value in row.items():
            if isinstance(value, numbers.Real) and not math.isnan(value):
                yield f"{column} in table {name} ({place})", float(value)


def _numbers(result: Result) -> dict[str, float | None]:
    """A condition without a number is listed too, for it must not vanish."""
    found: dict[str, float | None] = {}
    for condition in result.finding.conditions:
        observed = condition.observed
        found[condition.name] = (
            None if isinstance(observed, str) or math.isnan(observed) else observed
        )
    for name, table in result.finding.tables.items():
        found |= _cells(name, table)
    return found


def _moved(old: Result, new: Result, rebuilt: bool) -> list[str]:
    """The conditions of a check that was `rebuilt` may be others, but its numbers may not move."""
    after, changes = _numbers(new), []
    for name, was in _numbers(old).items():
        now = after.get(name)
        if rebuilt and was is None:
            continue
        if name not in after or (now is None and was is not None):
            changes.append((math.inf, f"{name} has vanished"))
        elif (
            was is not None
            and now is not None
            and not math.isclose(was, now, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
        ):
            share = f", {(now - was) / abs(was):+.2%}" if abs(was) > ABSOLUTE else ""
            size = abs(now - was) / max(abs(was), abs(now))
            changes.append(
                (size, f"{name} moved from {was:.7g} to {now:.7g} ({now - was:+.2g}{share})")
            )
    lines = [line for _, line in sorted(changes, key=lambda change: -change[0])]
    more = len(lines) - _LISTED
    return lines[:_LISTED] + [f"and {more} smaller changes"] * (more > 0)


def _changes(was: Result, now: Result) -> tuple[list[str], list[str]]:
    """The regressions of one claim, and the notes."""
    if (was.verdict, now.verdict) == ("erratum", "withdrawn"):
        return [], ["the erratum is withdrawn"]
    gained = (was.control, now.control) == (None, "caught")
    # Results of format 1 have no grades.
    parts = ["verdict", *["control"] * (not gained), *["grade"] * (was.grade is not None)]
    lines = [
        f"the {part} was {getattr(was, part)} and is {getattr(now, part)}"
        for part in parts
        if getattr(was, part) != getattr(now, part)
    ]
    before, after = (Counter(step.kind for step in r.steps) for r in (was, now))
    if after["certified"] < before["certified"] or (before and after["argued"] > before["argued"]):
        lines.append(f"it had {count_steps(was.steps)}, and has {count_steps(now.steps)}")
    if was.revision != now.revision:
        return lines, ["it now measures other things, so its numbers were not compared"]
    return lines + _moved(was, now, rebuilt=gained), ["it has gained a control"] * gained


def compare_results(old: Results, new: Results) -> Comparison:
    later = {result.id: result for result in new.claims}
    regressions: list[str] = []
    notes: list[str] = []
    for was in old.claims:
        if (now := later.pop(was.id, None)) is None:
            regressions.append(f"{was.id}: the claim has vanished")
            continue
        for kept, lines in zip((regressions, notes), _changes(was, now), strict=True):
            kept += [f"{was.id}: {line}" for line in lines]
    for name, result in later.items():
        kept = regressions if result.verdict in FAILING else notes
        kept.append(f"{name}: a new claim, {result.verdict}")
    if old.case != new.case:
        notes += [
            f"the case differs: {line}"
            for line in differences(*map(Case.from_dict, (old.case, new.case)))
        ]
    if old.depth != new.depth:
        notes.append(f"the depth was {old.depth} and is {new.depth}")
    return Comparison(tuple(regressions), tuple(notes))

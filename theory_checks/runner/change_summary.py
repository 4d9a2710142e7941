"""The differences between two sets of results, told to a reader: what matters most comes first."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from dendrite_verify.finding import Condition
from dendrite_verify.studies.analysis.series import ROUND_OFF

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
from .meanings import condition_word, subject_of
from .results import FAILING, GRADES, Result

_MOST_MOVES = 5
# A longer list of claims ends with a count of the rest.
_MOST_NAMES = 6
# Below this size the absolute tolerance, and not the relative one, decides whether a number has
# moved. So a smaller number's move is measured against this size, and not against the number.
_LEAST_SCALE = ROUND_OFF / RELATIVE_TOLERANCE
_INDENT = "  "

_VERDICTS_NOW = {
    "holds": "now holds",
    "fails": "now fails",
    "erratum": "is now a confirmed erratum",
    "not-applicable": "is now not applicable",
}
_CONTROLS = {"caught": "caught", "missed": "missed", None: "not run"}
_NOTES_ON_CLAIMS = {
    Harmless.NEW_CLAIM: "New claims",
    Harmless.WITHDRAWN: "Withdrawn errata",
    Harmless.REVISED: "Claims that now measure other things, so their numbers were not compared",
    Harmless.GAINED_CONTROL: "Claims that have gained a negative control",
}


def summarise(changes: Sequence[Change]) -> str:
    """Write the summary of a comparison.

    Args:
        changes: All the differences that it found.

    Returns:
        A paragraph each for the verdicts, the other changes, the numbers and the notes.

    Example:
        >>> result = Result(id="phase.energy", verdict="fails", control="caught", witness="step 3")
        >>> print(summarise([VerdictChange("holds", result)]))
        1 verdict has changed:
          The energy bound for u (phase.energy) now fails. Its verdict was “holds”.
            Reason: step 3
    """
    verdicts = [change for change in changes if isinstance(change, VerdictChange)]
    structural = [change for change in changes if isinstance(change, StructuralChange)]
    losses = [change for change in changes if isinstance(change, Loss)]
    moves = [change for change in changes if isinstance(change, Move)]
    notes = [change for change in changes if isinstance(change, Note)]
    count = "1 verdict has" if len(verdicts) == 1 else f"{len(verdicts)} verdicts have"
    paragraphs = [
        _paragraph(f"{count} changed:", list(_verdicts(verdicts))) or "No verdict has changed.",
        _paragraph("Changes to the checks:", [*_structure(structural), *_losses(losses)]),
        _numbers(moves, verdicts),
        _paragraph("Notes:", list(_notes(notes))),
    ]
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)


def _paragraph(heading: str, lines: Sequence[str]) -> str:
    return f"\n{_INDENT}".join([heading, *lines]) if lines else ""


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _listed(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{', '.join(names[:_MOST_NAMES])} and {len(names) - _MOST_NAMES} more"


def _as_opening(words: str) -> str:
    """Begin a sentence with these words. Only an article is capitalised, and never a symbol."""
    return words[0].upper() + words[1:] if words.startswith(("the ", "an ")) else words


def _claim(result: Result) -> str:
    subject = subject_of(result)
    return f"{_as_opening(subject)} ({result.id})" if subject else f"The claim {result.id}"


def _verdicts(changes: Sequence[VerdictChange]) -> Iterator[str]:
    explained = set()
    for change in sorted(changes, key=lambda change: -change.urgency):
        result = change.result
        now = _VERDICTS_NOW.get(result.verdict, f"is now {result.verdict}")
        before = f"Its verdict was “{change.was}”." if change.was else "It is a new claim."
        yield f"{_claim(result)} {now}. {before}"
        if result.headline:
            label = "Reason" if result.witness else "Finding"
            yield f"{_INDENT}{label}: {result.headline}"
        condition = _deciding_condition(result)
        known = condition_word(result.id, condition.name) if condition else None
        if known and known not in explained:
            explained.add(known)
            word, meaning = known
            yield f"{_INDENT}Here {meaning.definition(word)}"


def _deciding_condition(result: Result) -> Condition | None:
    """The condition that the witness tells of, if the claim failed or was undecided on one."""
    if result.verdict not in FAILING:
        return None
    unmet = [each for each in result.finding.conditions if not each.met]
    violated = [each for each in unmet if each.met is False]
    return next(iter(violated or unmet), None)


def _structure(changes: Sequence[StructuralChange]) -> Iterator[str]:
    """A line for each kind of change, with the claims that have it."""
    groups: dict[str, list[Result]] = {}
    for change in changes:
        groups.setdefault(_what_changed(change), []).append(change.result)
    for what, results in groups.items():
        if len(results) == 1:
            yield f"{_claim(results[0])}: {what}."
        else:
            ids = _listed([result.id for result in results])
            yield f"Each of {len(results)} claims ({ids}): {what}."


def _what_changed(change: StructuralChange) -> str:
    match change.aspect:
        case Aspect.PRESENCE:
            return "the claim has vanished from the results"
        case Aspect.CONTROL:
            was, now = (_CONTROLS.get(each, each) for each in (change.was, change.now))
            return (
                "its negative control, the wrong evidence that its check must reject, "
                f"was {was} and is now {now}"
            )
        case Aspect.GRADE:
            was, now = (GRADES.get(each or "", "none") for each in (change.was, change.now))
            return f"its grade was “{was}” and is now “{now}”"
        case Aspect.PROOF:
            return f"its proof is weaker. It had {change.was}. It has {change.now}"


def _losses(losses: Sequence[Loss]) -> Iterator[str]:
    """A line for each of the claims that lost most, and one for all the others."""
    missing = [loss for loss in losses if not loss.is_relabelled]
    counts = Counter(loss.claim_id for loss in missing).most_common()
    for claim_id, count in counts[:_MOST_NAMES]:
        first = next(loss.quantity.words for loss in missing if loss.claim_id == claim_id)
        if count == 1:
            yield f"{claim_id} no longer reports {first}."
        else:
            yield f"{claim_id} no longer reports {count} of its quantities, such as {first}."
    others = [claim_id for claim_id, _ in counts[_MOST_NAMES:]]
    if others:
        yield f"Quantities are also missing from {_listed(others)}."
    relabelled = list(dict.fromkeys(loss.claim_id for loss in losses if loss.is_relabelled))
    if relabelled:
        yield (
            f"In {_listed(relabelled)}, the text of some table rows has changed, such as whether a "
            "refinement is asymptotic. The numbers in those rows were not compared."
        )


def _numbers(moves: Sequence[Move], verdicts: Sequence[VerdictChange]) -> str:
    if not moves:
        return ""
    shown = _most_telling(moves, verdicts)
    lines = [_move_in_words(move) for move in shown]
    if len(shown) == len(moves):
        return _paragraph("The numbers that moved:", lines)
    others = Counter(move.claim_id for move in moves)
    others -= Counter(move.claim_id for move in shown)
    claims = _listed([f"{claim_id} ({count})" for claim_id, count in others.most_common()])
    lines += [
        f"{_counted(others.total(), 'other number')} moved, in {_counted(len(others), 'claim')}: "
        f"{claims}.",
        "Their old and new values stand under each claim in the two reports, and in results.json.",
    ]
    return _paragraph("The numbers that moved most:", lines)


def _size(move: Move) -> float:
    """The change over the smaller of the two values, so that doubling and halving count alike.

    A residual that goes from 1e-16 to 1e-8 has moved less than an error that grows by 1%, although
    it has grown 10⁸ times. One that goes to 1e-2 has moved more than an error that doubles.
    """
    scale = max(min(abs(move.was), abs(move.now)), _LEAST_SCALE)
    return abs(move.now - move.was) / scale


def _most_telling(moves: Sequence[Move], verdicts: Sequence[VerdictChange]) -> list[Move]:
    """Choose large moves that differ from each other, and order them by size.

    No two are of one kind in one claim, and no number is shown twice. Each next one is taken from a
    claim that has had the fewest so far. Numbers that left round-off take turns in the same way,
    since they would otherwise fill the list.
    """
    reasons = set()
    for change in verdicts:
        condition = _deciding_condition(change.result)
        if condition:
            reasons.add(condition.observed)
    chosen: list[Move] = []

    def priority(move: Move) -> tuple[bool, int, float]:
        is_news = not move.quantity.is_secondary and move.now not in reasons
        repeats = sum(each.claim_id == move.claim_id for each in chosen)
        if move.starts_at_round_off:
            repeats += sum(each.starts_at_round_off for each in chosen)
        return is_news, -repeats, _size(move)

    # A table says more exactly what its number is than a condition does, and the tables come last.
    candidates = list(reversed(moves))
    while candidates and len(chosen) < _MOST_MOVES:
        best = max(candidates, key=priority)
        chosen.append(best)
        candidates = [move for move in candidates if not _is_like(move, best)]
    return sorted(chosen, key=_size, reverse=True)


def _is_like(one: Move, other: Move) -> bool:
    if one.claim_id != other.claim_id:
        return False
    same_number = math.isclose(one.was, other.was) and math.isclose(one.now, other.now)
    return same_number or one.quantity.family == other.quantity.family


def _move_in_words(move: Move) -> str:
    was, now = _distinguished(move.was, move.now)
    verb = "rose" if move.now > move.was else "fell"
    if move.starts_at_round_off:
        how = f"{verb} from {_at_round_off(move.was)} to {now}"
    elif abs(move.now) <= ROUND_OFF:
        how = f"{verb} from {was} to {_at_round_off(move.now)}"
    else:
        how = f"{verb}{_amount(move.was, move.now)} from {was} to {now}"
    words = _as_opening(move.quantity.words)
    # Words with a comma end in an aside, such as the run, which a second comma closes.
    comma = "," if ", " in words else ""
    return f"{words}{comma} {how} ({move.claim_id})."


def _at_round_off(value: float) -> str:
    return "0" if value == 0 else f"round-off ({value:.0e})"


def _amount(was: float, now: float) -> str:
    """Say " by 1.0%," or " by a factor of 12,". Neither suits a negative or an infinite number."""
    low, high = sorted((was, now))
    if low < 0 or math.isinf(high):
        return ""
    if high >= 2 * low:
        return f" by a factor of {high / low:.3g},"
    percent = 100 * abs(now - was) / was
    decimals = 2 if percent < 0.1 else 1
    return f" by {percent:.{decimals}f}%,"


def _distinguished(was: float, now: float) -> tuple[str, str]:
    """Write two numbers with four digits, or with more if they differ only in the last of those."""
    digits = 6 if math.isclose(was, now, rel_tol=2e-3) else 4
    return f"{was:.{digits}g}", f"{now:.{digits}g}"


def _notes(notes: Sequence[Note]) -> Iterator[str]:
    for note in notes:
        if not note.claim_id:
            yield f"{_as_opening(note.line)}."
    for kind, heading in _NOTES_ON_CLAIMS.items():
        ids = [note.claim_id for note in notes if note.kind is kind]
        if ids:
            yield f"{heading}: {_listed(ids)}."

"""What to say of a name that is not known."""

import difflib
import re
from collections.abc import Collection, Iterable

_NONE = "The paper's model has no"
_WALL = r"(left|right|top|bottom|walls?|boundar(y|ies)|bcs?|bulk|far|inf(ty|inity)?|anode|cathode)"
# By a pattern for the words of a key: what people look for, and why it is not there.
_ABSENT = {
    r"periodic\w*|pbcs?": f"{_NONE} periodic walls: nothing crosses the box's sides.",
    r"\w*current\w*|galvano\w*|c rate|[ij] ?(app(lied)?|set)|[ij]$": (
        f"{_NONE} set current: C2 drives the reaction, and model.phi_left the drift."
    ),
    r"rotat\w*|angle|\w*orientation|theta\w*|θ\w*|tilt|crystal\w*": (
        f"{_NONE} rotated crystal: its axes are those of the box."
    ),
    r"over ?potential|eta": "The overpotential in the reaction is model.C2.",
    r"phi ?right": f"{_NONE} other potential there than 0; model.phi_left sets the difference.",
    r"initial phi": f"{_NONE} initial potential: it is solved for.",
    rf"(c|conc\w*) ?({_WALL}|fixed)|({_WALL}|fixed) ?(c|conc\w*)|dirichlet|reservoir": (
        f"{_NONE} fixed c on a wall: the box is closed, and lithium is conserved."
    ),
    r"walls?|boundar(y|ies)|bcs?|neumann|flux": (
        f"{_NONE} choice of walls: the box is closed, and model.phi_left is all that is set there."
    ),
}
_SYNONYMS = {"dt": "time.step", "tau": "time.step", "u0": "initial.u", "c0": "initial.c"}


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """The known word of which this looks like a slip in typing."""

    def is_slip(other: str) -> bool:
        swapped = len(word) > 2 and sorted(word) == sorted(other)
        mistyped = len(word) == len(other) > 3 and sum(map(str.__ne__, word, other)) == 1
        alike = difflib.SequenceMatcher(None, word, other).ratio() >= 0.8
        return swapped or (word[:1] == other[:1] and (mistyped or alike))

    return next(iter(difflib.get_close_matches(word, filter(is_slip, known), 1, 0)), None)


def for_key(written: str, keys: Collection[str]) -> str:
    """A sentence on a key that is not among `keys`."""
    # No key is this long, and the patterns would be slow on a very long one.
    written = written.strip()[:100]
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", written).lower()))
    for pattern, reason in _ABSENT.items():
        if re.search(rf"\b({pattern})\b", words):
            return reason
    section, _, name = written.lower().rpartition(".")
    by_name = {key.lower().rpartition(".")[2]: key for key in keys}
    siblings = {n: key for n, key in by_name.items() if key.startswith(f"{section}.")} or by_name
    meant = by_name.get(name) or _SYNONYMS.get(name)
    meant = meant or siblings.get(near_miss(name, siblings) or "")
    found = [meant] if meant else [k for n, k in siblings.items() if n.startswith(f"{name}_")]
    if found:
        return f"Did you mean {' or '.join(found)}?"
    return "`dendrite-verify new` prints every key."

"""Hints for a message about an unknown key or name: what its writer may have meant."""

import difflib
import re
from collections.abc import Collection, Iterable

_MODEL_HAS_NO = "The paper's model has no"
_WALL = r"(left|right|top|bottom|walls?|boundar(y|ies)|bcs?|bulk|far|inf(ty|inity)?|anode|cathode)"
# Settings that people look for and the model lacks. Each entry is a pattern for the words of the
# key that they write, and the explanation. The first entry that matches is used.
_ABSENT_SETTINGS = {
    r"periodic\w*|pbcs?": f"{_MODEL_HAS_NO} periodic walls: nothing crosses the box's sides.",
    r"\w*current\w*|galvano\w*|c rate|[ij] ?(app(lied)?|set)|[ij]$": (
        f"{_MODEL_HAS_NO} set current: C2 drives the reaction, and model.phi_left the drift."
    ),
    r"rotat\w*|angle|\w*orientation|theta\w*|θ\w*|tilt|crystal\w*": (
        f"{_MODEL_HAS_NO} rotated crystal: its axes are those of the box."
    ),
    r"over ?potential|eta": "The overpotential in the reaction is model.C2.",
    r"phi ?right": (
        f"{_MODEL_HAS_NO} other potential there than 0; model.phi_left sets the difference."
    ),
    r"initial phi": f"{_MODEL_HAS_NO} initial potential: it is solved for.",
    rf"(c|conc\w*) ?({_WALL}|fixed)|({_WALL}|fixed) ?(c|conc\w*)|dirichlet|reservoir": (
        f"{_MODEL_HAS_NO} fixed c on a wall: the box is closed, and lithium is conserved."
    ),
    r"walls?|boundar(y|ies)|bcs?|neumann|flux": (
        f"{_MODEL_HAS_NO} choice of walls: the box is closed, and model.phi_left is all that is "
        "set there."
    ),
}
_SYNONYMS = {"dt": "time.step", "tau": "time.step", "u0": "initial.u", "c0": "initial.c"}
# No key is this long, and the patterns above would be slow on a very long one.
_LONGEST_KEY = 100
# Words are alike from this value of difflib's ratio on.
_LEAST_SIMILARITY = 0.8


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """Find the known word of which `word` looks like a mistyping.

    Args:
        word: What was written.
        known: The words that would have been accepted.

    Returns:
        The most similar of the plausible words, or None if there is none.

    Example:
        >>> near_miss("tnah", ["tan", "tanh"]), near_miss("zeta", ["beta"])
        ('tanh', None)
    """
    plausible = [other for other in known if _is_mistyping(word, other)]
    closest = difflib.get_close_matches(word, plausible, n=1, cutoff=0)
    return closest[0] if closest else None


def _is_mistyping(word: str, other: str) -> bool:
    """Whether the letters are shuffled, or the first letter is right and little else is wrong."""
    if len(word) > 2 and sorted(word) == sorted(other):
        return True
    # With another first letter it is likely another word, as zeta is beside beta.
    if word[:1] != other[:1]:
        return False
    if len(word) == len(other) > 3:
        wrong_letters = sum(a != b for a, b in zip(word, other, strict=True))
        if wrong_letters == 1:
            return True
    return difflib.SequenceMatcher(None, word, other).ratio() >= _LEAST_SIMILARITY


def for_key(written: str, keys: Collection[str]) -> str:
    """Say what the writer of an unknown key may have meant, or why the model has no such setting.

    Args:
        written: The unknown key, with its section if it has one.
        keys: All known keys, in the form "section.name".

    Returns:
        One sentence, to follow "unknown key."

    Example:
        >>> for_key("time.dt", ["time.end", "time.step"])
        'Did you mean time.step?'
        >>> for_key("model.overpotential", ["model.C2"])
        'The overpotential in the reaction is model.C2.'
    """
    written = written.strip()[:_LONGEST_KEY]
    words = _words_of(written)
    for pattern, explanation in _ABSENT_SETTINGS.items():
        if re.search(rf"\b({pattern})\b", words):
            return explanation
    if candidates := _similar_keys(written, keys):
        return f"Did you mean {' or '.join(candidates)}?"
    return "`dendrite-verify new` prints every key."


def _words_of(key: str) -> str:
    """Split a key at its punctuation and its inner capitals: "model.cWall" is "model c wall"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _similar_keys(written: str, keys: Collection[str]) -> list[str]:
    section, _, name = written.lower().rpartition(".")
    by_name = {key.lower().rpartition(".")[2]: key for key in keys}
    if name in by_name:
        return [by_name[name]]
    if name in _SYNONYMS:
        return [_SYNONYMS[name]]
    in_section = {each: key for each, key in by_name.items() if key.startswith(f"{section}.")}
    candidates = in_section or by_name
    if nearest := near_miss(name, candidates):
        return [candidates[nearest]]
    # The name may lack its second half, as sigma does for sigma_metal.
    return [key for each, key in candidates.items() if each.startswith(f"{name}_")]

"""A formula's tree in Unicode, on one line. No symbol is left out."""

import re
import unicodedata
from typing import assert_never

from latex2mathml.symbols_parser import convert_symbol

from . import vocabulary
from .alphabets import in_alphabet
from .tree import Bracket, Command, Grid, Group, Node, Scripted, Words

_RAISED = dict(zip("0123456789+−′∞", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻′∞", strict=True))
_LOWERED = dict(zip("0123456789+−", "₀₁₂₃₄₅₆₇₈₉₊₋", strict=True))
_CHARACTERS = {
    **dict.fromkeys(vocabulary.SPACES, " "),
    **dict.fromkeys(vocabulary.INVISIBLE, ""),
    **{"-": "−", r"\phi": "φ", r"\sim": "∼", r"\setminus": "∖", r"\bmod": "mod"},
}


def plain_text(node: Node) -> str:
    r"""Write a formula, or a part of one, without LaTeX.

    Args:
        node: Its tree.

    Returns:
        Its text. Brackets show the extent of a fraction, a root or a script.

    Example:
        >>> from .parser import parse
        >>> plain_text(parse(r"\lVert u^{k-1} \rVert^2 \le \tfrac{a + b}{2}"))
        '‖ u^(k−1) ‖² ≤ (a + b)/2'
    """
    match node:
        case str():
            return _symbol(node)
        case Group(items):
            return _row(items)
        case Bracket(_, delimiter):
            return "" if delimiter == "." else _symbol(delimiter)
        case Command():
            return _command(node)
        case Words(_, text):
            return text
        case Scripted(base, _, primes, subscript, superscript):
            scripts = _script(subscript, "_", _LOWERED) + _script(superscript, "^", _RAISED)
            is_fraction = isinstance(base, Command) and base.name in vocabulary.FRACTIONS
            return (_enclosed(base) if is_fraction else plain_text(base)) + "′" * primes + scripts
        case Grid():
            return _grid(node)
    assert_never(node)


def _symbol(symbol: str) -> str:
    if symbol in _CHARACTERS:
        return _CHARACTERS[symbol]
    if symbol in vocabulary.FUNCTIONS:
        return symbol[1:]
    code = convert_symbol(symbol) if symbol.startswith("\\") else None
    return chr(int(code, 16)) if code else symbol


def _row(items: tuple[Node, ...]) -> str:
    text = ""
    is_open_ended = False
    for item in items:
        part = plain_text(item)
        base = item.base if isinstance(item, Scripted) else item
        is_fraction = isinstance(item, Command) and item.name in vocabulary.FRACTIONS
        is_word = base in vocabulary.FUNCTIONS
        # Without a space, the 2 of 2\tfrac12 or the v of u^k v would be read as part of another.
        if (is_open_ended or is_fraction or is_word) and text[-1:].isalnum() and part[:1].isalnum():
            text += " "
        text += part
        is_open_ended = is_fraction or is_word or "^" in part or "_" in part
    return re.sub(" +", " ", text)


def _enclosed(node: Node) -> str:
    text = plain_text(node).strip()
    return text if len(text) == 1 or text.isdecimal() else f"({text})"


def _script(node: Node | None, sign: str, small: dict[str, str]) -> str:
    if node is None:
        return ""
    text = plain_text(node).strip()
    if all(character in small for character in text):
        return "".join(small[character] for character in text)
    return sign + (text if text.isalpha() else _enclosed(node))


def _command(node: Command) -> str:
    name, first, last = node.name, node.arguments[0], node.arguments[-1]
    text = plain_text(first).strip()
    if name in vocabulary.ALPHABETS:
        return in_alphabet(text, vocabulary.ALPHABETS[name])
    if name in vocabulary.ACCENTS and len(text) == 1:
        return unicodedata.normalize("NFC", text + vocabulary.ACCENTS[name])
    if name in vocabulary.FRACTIONS:
        return f"{_enclosed(first)}/{_enclosed(last)}"
    if name in vocabulary.LONG_ARROWS:
        arrow = vocabulary.LONG_ARROWS[name]
        return plain_text(Scripted(arrow, subscript=node.option, superscript=first))
    if name in vocabulary.WRAPPERS | vocabulary.OPERATOR_MAKERS:
        return text
    if name in vocabulary.PHANTOMS:
        return " "
    match name:
        case r"\sqrt":
            return f"{_script(node.option, '^', _RAISED)}√{_enclosed(first)}"
        case r"\overset":
            return plain_text(Scripted(last, superscript=first))
        case r"\underset":
            return plain_text(Scripted(last, subscript=first))
        case r"\not":
            return unicodedata.normalize("NFC", text + "\N{COMBINING LONG SOLIDUS OVERLAY}")
        case r"\pmod":
            return f"(mod {text})"
    return f"{name[1:]}({', '.join(plain_text(each) for each in node.arguments)})"


def _grid(node: Grid) -> str:
    is_matrix = node.environment not in ("aligned", "gathered", "substack")
    separator = ", " if is_matrix else " "
    text = "; ".join(separator.join(map(plain_text, row)).strip() for row in node.rows)
    brackets = vocabulary.MATRICES.get(node.environment, (".", "."))
    left, right = (plain_text(Bracket("", delimiter)) for delimiter in brackets)
    return left + text + right

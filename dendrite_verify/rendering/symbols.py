"""Unicode as LaTeX that a plain pdfLaTeX compiles, in prose and in mathematics."""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import UnicodeToLatexEncoder

# What pylatexenc lacks, or spells with a package that we do not load. All are for math mode.
_MATHEMATICS = {
    "‖": r"\|",
    "|": "|",
    "−": "-",
    "′": "{}'",
    "″": "{}''",
    "‴": "{}'''",
    "∇": r"\nabla",
    "∂": r"\partial",
    "√": r"\surd",
    "⊥": r"\perp",
    "∥": r"\parallel",
    "↦": r"\mapsto",
    "φ": r"\phi",
    "·": r"\cdot",
    "⋅": r"\cdot",
    "<": "<",
    ">": ">",
    "≤": r"\le",
    "≥": r"\ge",
    "∞": r"\infty",
    "∫": r"\int",
    "×": r"\times",
    "±": r"\pm",
    "←": r"\leftarrow",
    "→": r"\rightarrow",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
    "↔": r"\leftrightarrow",
    "⇀": r"\rightharpoonup",
    "⇐": r"\Leftarrow",
    "⇒": r"\Rightarrow",
    "⇔": r"\Leftrightarrow",
    "⟶": r"\longrightarrow",
    "⟹": r"\Longrightarrow",
    "⟺": r"\Longleftrightarrow",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "⩽": r"\leqslant",
    "⩾": r"\geqslant",
    "≔": ":=",
    "∆": r"\Delta",
    "∬": r"\iint",
    "∭": r"\iiint",
    "∎": r"\blacksquare",
    "□": r"\square",
    "✓": r"\checkmark",
    "ℓ": r"\ell",
    "ϒ": r"\Upsilon",
    "ℏ": r"\hbar",
} | {letter: rf"\mathbb{{{name}}}" for letter, name in zip("ℂℕℚℝℤ", "CNQRZ", strict=True)}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_ACCENTED = f"[A-Za-z][{''.join(_ACCENTS)}]"
_SUBSCRIPTED = re.compile(r"\b([A-Za-zσ])_(min|max|[Afk])(?![a-z])")
# Other scripts need font encodings that a plain pdfLaTeX lacks.
_KNOWN = re.compile(r"[\x20-\x7e\xa0-\u017f\u0391-\u03f6\u2010-\u203a\u2100-\u214f\u2190-\u22ff€]")
_ENCODER = UnicodeToLatexEncoder(unknown_char_policy="ignore", unknown_char_warning=False)
# These are defined, but not in the font encoding T1.
_UNAVAILABLE = re.compile(r"\\(cyr|CYR|textbeta)")


def _code(character: str) -> str:
    return f"(U+{ord(character):04X})"


@cache
def _character(character: str) -> str:
    if character in _MATHEMATICS:
        return rf"\ensuremath{{{_MATHEMATICS[character]}}}"
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        inner = escape(unicodedata.normalize("NFKC", character))
        return rf"\text{kind[1:-1]}script{{{inner}}}"
    if character in "[]*":
        # After the \\ that ends a table's row, these would be read as its argument.
        return f"{{{character}}}"
    if character.isspace():
        return " "
    spelt = _ENCODER.unicode_to_latex(character) if _KNOWN.match(character) else ""
    if not spelt or _UNAVAILABLE.search(spelt):
        return _code(character)
    if character.isascii() or "Α" <= character <= "ω":
        return spelt
    # Which of pylatexenc's commands exist depends on the installation, so TeX is asked.
    for command in sorted(set(re.findall(r"\\[A-Za-z]+", spelt)) - {r"\ensuremath"}):
        spelt = rf"\ifdefined{command}{{{spelt}}}\else{_code(character)}\fi{{}}"
    return spelt


def escape(text: str) -> str:
    """LaTeX that prints the text, and does nothing else."""
    pattern = "|".join(["d_τ", _ACCENTED, _SUBSCRIPTED.pattern, "(?s:.)"])

    def translate(found: re.Match[str]) -> str:
        if found[0] == "d_τ":
            return r"\ensuremath{d_\tau}"
        if re.fullmatch(_ACCENTED, found[0]):
            return rf"\ensuremath{{\{_ACCENTS[found[0][1]]} {found[0][0]}}}"
        if found[1]:
            return rf"{_character(found[1])}\textsubscript{{{found[2]}}}"
        return _character(found[0])

    return re.sub(pattern, translate, unicodedata.normalize("NFC", text))


def mathematics(latex: str) -> str:
    """The formula as it is, with commands for the characters that math mode would not take."""

    def translate(found: re.Match[str]) -> str:
        spelt = escape(found[0])
        # Inside \text{…} too, \ensuremath is right.
        return spelt if spelt.startswith(r"\ensuremath") else rf"\text{{{spelt}}}"

    # A ^ or _ takes one token or one group.
    latex = re.sub(r"(?<=[_^])[^\x00-\x7f]", r"{\g<0>}", unicodedata.normalize("NFC", latex))
    return re.sub(rf"(?<![\\A-Za-z]){_ACCENTED}|[^\x20-\x7e]|(?<!\\)[%#]", translate, latex)

"""Unicode as LaTeX that a plain pdfLaTeX compiles, in prose and in mathematics.

A character that cannot be set is printed as its code, such as (U+2603), so that a report compiles
whatever a user's claim says.
"""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import UnicodeToLatexEncoder

# What pylatexenc lacks, or spells with a package that we do not load. All are for math mode.
_MATH_SYMBOLS = {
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
    "ℂ": r"\mathbb{C}",
    "ℕ": r"\mathbb{N}",
    "ℚ": r"\mathbb{Q}",
    "ℝ": r"\mathbb{R}",
    "ℤ": r"\mathbb{Z}",
}
# Unicode's combining accents, and LaTeX's commands for them.
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_ACCENTED_LETTER = f"[A-Za-z][{''.join(_ACCENTS)}]"
# Text is translated a token at a time. Most tokens are a single character.
_TOKEN = re.compile(
    rf"""
    (?P<difference_quotient> d_τ )
    | (?P<accented> {_ACCENTED_LETTER} )
    | \b (?P<base> [A-Za-zσ] ) _ (?P<subscript> min|max|[Afk] ) (?![a-z])  # As in σ_min or I_k.
    | (?P<exponent> ⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+ )
    | .
    """,
    re.VERBOSE | re.DOTALL,
)
# What a formula cannot hold as it is.
_UNFIT_FOR_MATH_MODE = re.compile(
    rf"""
    (?<![\\A-Za-z]) {_ACCENTED_LETTER}  # An accented letter that is no part of a longer name.
    | [^\x20-\x7e]                      # Anything but printable ASCII.
    | (?<!\\) [%\#]                     # TeX's own characters, unless they are escaped already.
    """,
    re.VERBOSE,
)
# ASCII, Latin, Greek, punctuation, letter-like symbols, arrows, operators and the euro. Other
# scripts need font encodings that a plain pdfLaTeX lacks.
_SUPPORTED = re.compile(
    r"[\x20-\x7e\xa0-\u017f\u0391-\u03f6\u2010-\u203a\u2100-\u214f\u2190-\u22ff€]"
)
_ENCODER = UnicodeToLatexEncoder(unknown_char_policy="ignore", unknown_char_warning=False)
# These commands of pylatexenc's are defined, but not in the font encoding T1.
_UNAVAILABLE = re.compile(r"\\(cyr|CYR|textbeta)")
# By the first word of a character's Unicode decomposition.
_SCRIPT_COMMANDS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}


def escape(text: str) -> str:
    r"""Translate text to LaTeX that prints it, and does nothing else.

    Args:
        text: Any text. Nothing in it is taken for a command or for mathematics.

    Returns:
        LaTeX for use outside math mode.

    Example:
        >>> print(escape("u_max ≤ 100%"))
        u\textsubscript{max} \ensuremath{\le} 100\%
    """
    return _TOKEN.sub(_token, unicodedata.normalize("NFC", text))


def mathematics(latex: str) -> str:
    r"""Replace the characters of a formula that math mode would not take.

    Args:
        latex: A formula without its $ signs. It may hold Unicode symbols.

    Returns:
        The same formula in ASCII.

    Example:
        >>> print(mathematics(r"\delta ≤ 1/15"))
        \delta \ensuremath{\le} 1/15
    """
    latex = unicodedata.normalize("NFC", latex)
    return _UNFIT_FOR_MATH_MODE.sub(_in_math_mode, latex)


def _in_math_mode(match: re.Match[str]) -> str:
    source = escape(match.group())
    # \ensuremath is right in a formula, and also inside a \text{…} of that formula.
    return source if source.startswith(r"\ensuremath") else rf"\text{{{source}}}"


def _token(match: re.Match[str]) -> str:
    if match["difference_quotient"]:
        return r"\ensuremath{d_\tau}"
    if match["accented"]:
        letter, accent = tuple(match["accented"])
        return rf"\ensuremath{{\{_ACCENTS[accent]} {letter}}}"
    if match["base"]:
        return rf"{_character(match['base'])}\textsubscript{{{match['subscript']}}}"
    if match["exponent"]:
        return rf"\textsuperscript{{{escape(unicodedata.normalize('NFKC', match['exponent']))}}}"
    return _character(match.group())


@cache
def _character(character: str) -> str:
    if character in _MATH_SYMBOLS:
        return rf"\ensuremath{{{_MATH_SYMBOLS[character]}}}"
    kind, _, _ = unicodedata.decomposition(character).partition(" ")
    if kind in _SCRIPT_COMMANDS:
        full_size = unicodedata.normalize("NFKC", character)
        return rf"{_SCRIPT_COMMANDS[kind]}{{{escape(full_size)}}}"
    if character in "[]*":
        # After the \\ that ends a table's row, these would be read as its argument.
        return f"{{{character}}}"
    if character.isspace():
        return " "
    return _from_pylatexenc(character)


def _from_pylatexenc(character: str) -> str:
    """Spell a character as pylatexenc does, or print its code where TeX could not set that."""
    code = f"(U+{ord(character):04X})"
    if not _SUPPORTED.match(character):
        return code
    source = _ENCODER.unicode_to_latex(character)
    if not source or _UNAVAILABLE.search(source):
        return code
    is_greek = "\N{GREEK CAPITAL LETTER ALPHA}" <= character <= "\N{GREEK SMALL LETTER OMEGA}"
    if character.isascii() or is_greek:
        return source
    # Which of the other commands exist depends on the installation, so TeX itself tests each.
    commands = set(re.findall(r"\\[A-Za-z]+", source)) - {r"\ensuremath"}
    for command in sorted(commands):
        source = rf"\ifdefined{command}{{{source}}}\else{code}\fi{{}}"
    return source

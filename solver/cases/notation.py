"""From a formula as people type or paste it to one plain spelling.

A run stores that spelling and compares it when resumed, so a text's spelling must not change.
"""

import re
import unicodedata

from ..errors import InputError

DASHES = "−–‐‑‒—﹣"
INVISIBLE = "\ufeff\u200b\u2060"

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_SUPERSCRIPTS + "⁺⁻¯−", "0123456789+---")
# One sign of each kind, still told from the keyboard's: these show that the text was pasted.
_TYPESET = str.maketrans(
    dict.fromkeys(DASHES, "−")
    | dict.fromkeys("⋅∙•∗✕⨯", "×")
    | dict.fromkeys(INVISIBLE)
    | {"ﬂ": "fl", "ˆ": "^", "∕": "/", "⁄": "/", "÷": "/", "π": "pi"}
    | {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
)
_KEYBOARD = str.maketrans("−×·", "-**")

_START = r"(?<![\w.])"
_NUMBER = rf"{_START}(?:\d+(?:\.\d*)?|\.\d+)"
_TIMES = r" ?[×·x] ?"
_RAISED = rf"[⁺⁻¯−-]?[{_SUPERSCRIPTS}]+"
_EXPONENT = r"[-−+]?\d+"

# A PDF gives 10⁻³ as 10−3 and 10⁶ as 106, and both would pass for arithmetic.
_FLATTENED = [
    re.compile(
        rf"(?:(?P<factor>{_NUMBER}){times}|{other})10{exponent}(?![\d.{_SUPERSCRIPTS}e]| ?\^)"
    )
    for times, other, exponent in (
        (_TIMES, r"[×·] ?(?=10[-−+]\d)", r" ?(?P<power>[-−+]\d+|− \d+)"),
        (r" ?\* ?", rf"{_START}(?<!\^)", r" ?(?P<power>−\d+)"),
        (_TIMES, "(?<=pi) ?[×·] ?", r"(?P<power>[1-9]\d?|0)"),
    )
]
_SCIENTIFIC = re.compile(
    rf"(?P<before>[/^] ?[-−]?)?(?P<factor>{_NUMBER})(?P<times>{_TIMES})10 ?"
    rf"(?P<power>{_RAISED}|\^ ?(?:{_EXPONENT}|\({_EXPONENT}\)|\{{{_EXPONENT}\}}))"
    rf"(?![\w.]| ?\^)"
)


def canonical(text: str) -> str:
    """Lower case, single spaces and the keyboard's signs. What has two readings is refused."""
    text = "".join(map(_unstyled, _without_latex(text))).lower().translate(_TYPESET)
    text = " ".join(text.split()).replace("**", "^")
    _refuse_ambiguity(text)
    text = _SCIENTIFIC.sub(_scientific, text)
    text = re.sub(rf"({_NUMBER})d({_EXPONENT})(?![\w.])", r"\1e\2", text)
    text = re.sub(_RAISED, lambda run: "^" + run[0].translate(_LOWERED), text)
    text = re.sub(r"\^ ?\{([^{}]*)\}", r"^(\1)", text)
    text = re.sub(r"[¼-¾⅐-⅞]", lambda f: f"({unicodedata.normalize('NFKC', f[0])})", text)
    text = re.sub(rf"√ ?(?:({_NUMBER})(?![\w.^])|(?=\())", _root, text.replace("⁄", "/"))
    return text.translate(_KEYBOARD).replace("**", "^")


def _without_latex(text: str) -> str:
    # Between double quotes, TOML has read the \t of \times as a tab.
    text = re.sub(r"\\times|\times|\\cdot", "×", text).replace("\\pi", "π")
    return re.sub(r"^\s*\$([^$]*)\$\s*$", r"\1", text)


def _unstyled(character: str) -> str:
    """A mathematical italic or a full-width character as the plain one."""
    styled = unicodedata.decomposition(character).startswith(("<font>", "<wide>"))
    return unicodedata.normalize("NFKC", character) if styled else character


def _root(match: re.Match[str]) -> str:
    return f"sqrt({match[1]})" if match[1] else "sqrt"


def _scientific(match: re.Match[str]) -> str:
    factor, power = match["factor"], match["power"]
    literal = f"{factor}e{power.translate(_LOWERED).strip('^ (){}')}"
    if match["before"]:
        raise InputError(
            f"{match[0]!r} is ambiguous: the power of ten may belong to {factor} or to the whole. "
            f"Write {match['before']}{literal}, or use * for a product"
        )
    # Stored runs have these as products, whose last bit can differ from the literal's.
    product = "x" not in match["times"] and re.fullmatch(r"[²³]|\^[^{]*", power)
    return match[0] if product else literal


def _refuse_ambiguity(text: str) -> None:
    for pattern in _FLATTENED:
        for found in pattern.finditer(text):
            factor, power = found["factor"] or "1", re.sub("[ +]", "", found["power"])
            # 2 × 100 is a product, but 2.5 × 100 has the look of a power of zero.
            if power != "0" or re.fullmatch(r"[1-9]\.\d+", factor):
                times = "*" * found[0].lstrip().startswith(("×", "·"))
                raise InputError(
                    f"{found[0]!r} is ambiguous: a raised exponent is lost when pasted. "
                    f"For a power of ten write {times}{factor}e{power.translate(_KEYBOARD)}, and "
                    "for plain arithmetic use the keyboard's * and -"
                )
    traps = {
        rf"{_START}e−[\w(]": "write exp(-…) for a power of e, or the keyboard's - to subtract",
        rf"{_START}\d+·\d+(?![\d.e]| ?(?:\^|{_RAISED}))": (
            "write a point for a decimal, or * for a product"
        ),
        rf"[{_SUPERSCRIPTS}](?:[0-9.]|·?[⁺⁻]|·[{_SUPERSCRIPTS}])": "write the exponent after ^",
    }
    for trap, remedy in traps.items():
        if match := re.search(trap, text):
            raise InputError(f"{match[0]!r} is ambiguous: {remedy}")

"""From a formula as people type or paste it to one plain spelling.

A run stores that spelling and compares it when resumed, so a text's spelling must not change from
one release to the next.
"""

import re
import unicodedata

from ..errors import InputError

DASHES = "−–‐‑‒—﹣"
INVISIBLE = "\ufeff\u200b\u2060"

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS + "⁺⁻¯−", "0123456789+---")
# Every typeset dash becomes − and most typeset products become ×. They are kept apart from the
# keyboard's - and * until the end, because they show that the text was pasted.
_UNIFY_SIGNS = str.maketrans(
    {
        **dict.fromkeys(DASHES, "−"),
        **dict.fromkeys("⋅∙•∗✕⨯", "×"),
        **dict.fromkeys("∕⁄÷", "/"),
        **dict.fromkeys("≤⩽", "<="),
        **dict.fromkeys("≥⩾", ">="),
        **dict.fromkeys(INVISIBLE, ""),
        "≠": "!=",
        "ﬂ": "fl",
        "ˆ": "^",
        "π": "pi",
    }
)
_TO_KEYBOARD = str.maketrans("−×·", "-**")

# Parts of the patterns below.
_TOKEN_START = r"(?<![\w.])"
_NUMBER = rf"{_TOKEN_START}(?:\d+(?:\.\d*)?|\.\d+)"
_TYPESET_TIMES = r" ?[×·x] ?"
_SUPERSCRIPT_EXPONENT = rf"[⁺⁻¯−-]?[{_SUPERSCRIPTS}]+"
_EXPONENT = r"[-−+]?\d+"

# A number times a power of ten, as in 2.5×10⁻⁶, 2.5 x 10^-6, 2.5·10^(-6) or 2.5×10^{-6}.
_SCIENTIFIC = re.compile(
    rf"(?P<before>[/^] ?[-−]?)?(?P<factor>{_NUMBER})(?P<times>{_TYPESET_TIMES})10 ?"
    rf"(?P<power>{_SUPERSCRIPT_EXPONENT}|\^ ?(?:{_EXPONENT}|\({_EXPONENT}\)|\{{{_EXPONENT}\}}))"
    rf"(?![\w.]| ?\^)"
)


def _lost_superscript(times: str, without_factor: str, exponent: str) -> re.Pattern[str]:
    """Match a factor and `times`, or else `without_factor`, and then 10 and `exponent`."""
    return re.compile(
        rf"(?:(?P<factor>{_NUMBER}){times}|{without_factor})10{exponent}"
        rf"(?![\d.{_SUPERSCRIPTS}e]| ?\^)"
    )


# Text copied from a PDF has 10−3 for 10⁻³ and 106 for 10⁶, and both would pass for arithmetic.
_LOST_SUPERSCRIPTS = (
    # A signed exponent after a typeset product: 2 × 10-3.
    _lost_superscript(_TYPESET_TIMES, r"[×·] ?(?=10[-−+]\d)", r" ?(?P<power>[-−+]\d+|− \d+)"),
    # A typeset minus, with the keyboard's product or with none: 2*10−3 and 10−3.
    _lost_superscript(r" ?\* ?", rf"{_TOKEN_START}(?<!\^)", r" ?(?P<power>−\d+)"),
    # An exponent without a sign after a typeset product: 1.0 × 106.
    _lost_superscript(_TYPESET_TIMES, "(?<=pi) ?[×·] ?", r"(?P<power>[1-9]\d?|0)"),
)
# Other text with two readings, and what to write instead.
_AMBIGUITIES = {
    # e−x
    rf"{_TOKEN_START}e−[\w(]": "write exp(-…) for a power of e, or the keyboard's - to subtract",
    # 2·5
    rf"{_TOKEN_START}\d+·\d+(?![\d.e]| ?(?:\^|{_SUPERSCRIPT_EXPONENT}))": (
        "write a point for a decimal, or * for a product"
    ),
    # x²2 and 10⁻²·⁵
    rf"[{_SUPERSCRIPTS}](?:[0-9.]|·?[⁺⁻]|·[{_SUPERSCRIPTS}])": "write the exponent after ^",
}


def canonical(text: str) -> str:
    """Spell a formula in lower case, with single spaces and the keyboard's signs.

    Args:
        text: The formula as it was typed, or pasted from a PDF, a web page or LaTeX.

    Returns:
        The plain spelling. It is not checked to be a valid formula.

    Raises:
        InputError: If the text has two readings, as 10−3 has when it comes from a PDF.

    Example:
        >>> canonical("2.5×10⁻⁶ ⋅ COS(π·X²)")
        '2.5e-6 * cos(pi*x^2)'
    """
    text = "".join(map(_unstyled, _without_latex(text)))
    text = text.lower().translate(_UNIFY_SIGNS)
    text = " ".join(text.split()).replace("**", "^")
    _refuse_lost_superscripts(text)
    _refuse_ambiguities(text)
    text = _with_plain_exponents(text)
    text = _with_plain_fractions(text)
    text = _with_plain_roots(text)
    # Two typeset products in a row have only now become **.
    return text.translate(_TO_KEYBOARD).replace("**", "^")


def _without_latex(text: str) -> str:
    # The second pattern is a tab and "imes": between double quotes, TOML has read \t as a tab.
    text = re.sub(r"\\times|\times|\\cdot", "×", text).replace("\\pi", "π")
    return re.sub(r"^\s*\$([^$]*)\$\s*$", r"\1", text)


def _unstyled(character: str) -> str:
    """Turn a mathematical italic or a full-width character into the plain one."""
    styled = unicodedata.decomposition(character).startswith(("<font>", "<wide>"))
    return unicodedata.normalize("NFKC", character) if styled else character


def _with_plain_exponents(text: str) -> str:
    text = _SCIENTIFIC.sub(_as_literal, text)
    # Fortran's 2.5d-6.
    text = re.sub(rf"({_NUMBER})d({_EXPONENT})(?![\w.])", r"\1e\2", text)
    text = re.sub(
        _SUPERSCRIPT_EXPONENT, lambda match: "^" + match[0].translate(_FROM_SUPERSCRIPT), text
    )
    # LaTeX's x^{2}.
    return re.sub(r"\^ ?\{([^{}]*)\}", r"^(\1)", text)


def _with_plain_fractions(text: str) -> str:
    text = re.sub(r"[¼-¾⅐-⅞]", lambda match: f"({unicodedata.normalize('NFKC', match[0])})", text)
    # Unicode takes ½ apart with a slash of its own.
    return text.replace("⁄", "/")


def _with_plain_roots(text: str) -> str:
    """Replace √ before a number or a bracket. Elsewhere it is unclear how far the root reaches."""

    def as_call(match: re.Match[str]) -> str:
        return f"sqrt({match['number']})" if match["number"] else "sqrt"

    return re.sub(rf"√ ?(?:(?P<number>{_NUMBER})(?![\w.^])|(?=\())", as_call, text)


def _as_literal(match: re.Match[str]) -> str:
    """Write a match of `_SCIENTIFIC` in the form 2.5e-6."""
    factor, power = match["factor"], match["power"]
    exponent = power.translate(_FROM_SUPERSCRIPT).strip("^ (){}")
    literal = f"{factor}e{exponent}"
    if match["before"]:
        raise InputError(
            f"{match[0]!r} is ambiguous: the power of ten may belong to {factor} or to the whole. "
            f"Write {match['before']}{literal}, or use * for a product"
        )
    # Runs stored by an earlier release spell 2×10³ and 2×10^-6 as products. They must stay so to be
    # resumed, and the last bit of a product can differ from that of the literal.
    stays_a_product = "x" not in match["times"] and re.fullmatch(r"[²³]|\^[^{]*", power)
    return match[0] if stays_a_product else literal


def _refuse_lost_superscripts(text: str) -> None:
    for pattern in _LOST_SUPERSCRIPTS:
        for match in pattern.finditer(text):
            factor = match["factor"] or "1"
            power = re.sub("[ +]", "", match["power"]).translate(_TO_KEYBOARD)
            # 2 × 100 is taken as a product, but 2.5 × 100 may well have been 2.5 × 10⁰.
            if power == "0" and not re.fullmatch(r"[1-9]\.\d+", factor):
                continue
            times = "*" if match[0].lstrip().startswith(("×", "·")) else ""
            raise InputError(
                f"{match[0]!r} is ambiguous: a raised exponent is lost when pasted. "
                f"For a power of ten write {times}{factor}e{power}, and "
                "for plain arithmetic use the keyboard's * and -"
            )


def _refuse_ambiguities(text: str) -> None:
    for pattern, remedy in _AMBIGUITIES.items():
        if match := re.search(pattern, text):
            raise InputError(f"{match[0]!r} is ambiguous: {remedy}")

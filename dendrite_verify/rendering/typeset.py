"""Numbers and lists, as a paper would print them. All are Unicode, so a terminal can show them."""

import math
from collections.abc import Sequence

from .document import Number, split_mathematics
from .formulas.parser import parse
from .formulas.plain_text import plain_text

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# What stands for a number that is missing, or is not finite.
_MISSING = Number("–")


def scientific(value: float, digits: int = 3) -> Number:
    """Write a number with a power of ten.

    Args:
        value: The number.
        digits: How many digits are significant.

    Returns:
        Its text.

    Example:
        >>> scientific(-0.001452), scientific(0)
        ('−1.45×10⁻³', '0')
    """
    if not math.isfinite(value):
        return _MISSING
    if value == 0:
        return Number("0")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = str(int(exponent)).translate(_SUPERSCRIPTS)
    return Number(f"{mantissa.replace('-', '−')}×10{power}")


def significant(value: float, digits: int = 3) -> Number:
    """Write a number to a few digits, with a power of ten only if it is very large or small.

    Args:
        value: The number.
        digits: How many digits are significant.

    Returns:
        Its text.

    Example:
        >>> significant(0.1), significant(24.69), significant(12345)
        ('0.100', '24.7', '1.23×10⁴')
    """
    if not 1e-3 <= abs(value) < 10**digits - 1:
        return scientific(value, digits)
    return Number(f"{value:#.{digits}g}".rstrip(".").replace("-", "−"))


def fixed(value: float, decimals: int) -> Number:
    """Write a number with a fixed number of decimals. One that rounds to zero has no sign.

    Args:
        value: The number.
        decimals: How many digits follow the point.

    Returns:
        Its text.

    Example:
        >>> fixed(-0.55, 3), fixed(-1e-17, 3)
        ('−0.550', '0.000')
    """
    if not math.isfinite(value):
        return _MISSING
    return Number(f"{value:z.{decimals}f}".replace("-", "−"))


def fraction(value: float) -> Number:
    """Write a time step, or another small number, as 1/n if it is one.

    Args:
        value: A positive number.

    Returns:
        Its text.

    Example:
        >>> fraction(0.015625), fraction(6.1e-5)
        ('1/64', '6.10×10⁻⁵')
    """
    if 0 < value < 1 and math.isclose(1 / value, round(1 / value), rel_tol=1e-9):
        return Number(f"1/{round(1 / value)}")
    return significant(value)


def counted(count: int, noun: str) -> str:
    """Write a count with its noun.

    Args:
        count: How many there are.
        noun: A noun whose plural ends in s.

    Returns:
        The two together.

    Example:
        >>> counted(1, "run"), counted(1200, "step")
        ('1 run', '1,200 steps')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], last_link: str = "and") -> str:
    """Write some names as they would stand in a sentence.

    Args:
        names: At least one.
        last_link: The word before the last.

    Returns:
        The list.

    Example:
        >>> listed(["u", "c", "φ"])
        'u, c and φ'
    """
    *others, last = names
    return f"{', '.join(others)} {last_link} {last}" if others else last


def plain(text: str) -> str:
    r"""Write the formulas of a text in Unicode, for a terminal or for alternative text.

    Args:
        text: `Prose`, or any other string, which is returned as it is.

    Returns:
        The same words, with no LaTeX but the source of a formula that cannot be typeset.

    Example:
        >>> from dendrite_verify.rendering.document import Prose
        >>> plain(Prose(r"So $a_0^2(1 - 15\delta) \le \phi$ in $L^\infty(L^2)$."))
        'So a₀²(1 − 15δ) ≤ φ in L∞(L²).'
        >>> plain(Prose(r"$p \ne 0$"))
        'p ≠ 0'
    """
    return "".join(
        plain_text(parse(span.text) or span.source) if span.is_mathematics else span.text
        for span in split_mathematics(text)
    )

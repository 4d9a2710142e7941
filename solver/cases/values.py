"""Readers that turn one value, as a person wrote it, into the value that they meant.

Each key of a case has a reader. It returns the value in its proper type, or raises an `InputError`
that says what is wrong with it. The case then puts the key's name in front of that message.
"""

import math
import numbers
import unicodedata
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..errors import InputError
from . import formula, notation

T = TypeVar("T")


def number(value: object) -> float:
    """Read a finite number.

    Args:
        value: A real number, or a formula without coordinates. True and False are refused.

    Returns:
        The number as a float.

    Example:
        >>> number(3), number("1/16")
        (3.0, 0.0625)
    """
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f"expected a number, not {value!r}")
    result = float(formula.evaluate(value)) if isinstance(value, str) else _as_float(value)
    if not math.isfinite(result):
        raise InputError(f"{result} is not a finite number")
    return result


def _as_float(value: numbers.Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf


def non_negative(value: object) -> float:
    """Read a finite number that is at least 0.

    Args:
        value: Anything that `number` reads.

    Returns:
        The number as a float.

    Example:
        >>> non_negative(0)
        0.0
    """
    result = number(value)
    if result < 0:
        raise InputError(f"must not be negative, and is {result:g}")
    return result


def positive(value: object) -> float:
    """Read a finite number that is greater than 0.

    Args:
        value: Anything that `number` reads.

    Returns:
        The number as a float.

    Example:
        >>> positive("2.5×10⁻⁶")
        2.5e-06
    """
    result = number(value)
    if result <= 0:
        raise InputError(f"must be positive, and is {result:g}")
    return result


def whole(lowest: int, highest: int) -> Callable[[object], int]:
    """Make a reader of whole numbers, which may be written as floats or as formulas.

    Args:
        lowest: The least number that is accepted.
        highest: The greatest number that is accepted.

    Returns:
        The reader.

    Example:
        >>> whole(1, 100)("2^5")
        32
    """

    def read(value: object) -> int:
        result = number(value)
        if not result.is_integer() or not lowest <= result <= highest:
            raise InputError(f"must be a whole number from {lowest} to {highest}, not {result:g}")
        return int(result)

    return read


def choice(*options: str) -> Callable[[object], str]:
    """Make a reader of one word from a list, which forgives capitals and surrounding spaces.

    Args:
        *options: The words that are accepted, in lower case.

    Returns:
        The reader. It returns the word as `options` spells it.

    Example:
        >>> choice("lumped", "consistent")(" Lumped")
        'lumped'
    """

    def read(value: object) -> str:
        word = unicodedata.normalize("NFKC", str(value)).strip().lower()
        if word not in options:
            raise InputError(f"must be {' or '.join(map(repr, options))}, not {value!r}")
        return word

    return read


def list_of(read_item: Callable[[object], T]) -> Callable[[object], tuple[T, ...]]:
    """Make a reader of lists, tuples and NumPy arrays.

    Args:
        read_item: The reader of one entry.

    Returns:
        The reader. It returns a tuple, so that the case stays immutable.

    Example:
        >>> list_of(number)([1, "1/2"])
        (1.0, 0.5)
    """

    def read(value: object) -> tuple[T, ...]:
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0):
            return tuple(map(read_item, value))
        raise InputError(f"expected a list in square brackets, not {value!r}")

    return read


def formula_text(value: object) -> str:
    """Read a formula for initial data. Its syntax is checked later, once the dimension is known.

    Args:
        value: The formula, or a number for a constant field.

    Returns:
        The formula in its plain spelling.

    Example:
        >>> formula_text("COS(π·x)"), formula_text(1.0)
        ('cos(pi*x)', '1')
    """
    if isinstance(value, str) and len(value) <= formula.MAX_LENGTH:
        return notation.canonical(value)
    # A text that is too long also comes here, and `number` refuses it for its length.
    return repr(number(value)).removesuffix(".0")

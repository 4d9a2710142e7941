"""Readers that turn one value, as a person wrote it, into the value that they meant."""

import math
import numbers
import unicodedata
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from . import formula, notation

T = TypeVar("T")


def number(value: object) -> float:
    """A finite number, written as one or as a formula such as "1/15"."""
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
    if (result := number(value)) < 0:
        raise InputError(f"must not be negative, and is {result:g}")
    return result


def positive(value: object) -> float:
    if (result := number(value)) <= 0:
        raise InputError(f"must be positive, and is {result:g}")
    return result


def whole(lowest: int, highest: int) -> Callable[[object], int]:
    def read(value: object) -> int:
        result = number(value)
        if not result.is_integer() or not lowest <= result <= highest:
            raise InputError(f"must be a whole number from {lowest} to {highest}, not {result:g}")
        return int(result)

    return read


def choice(*options: str) -> Callable[[object], str]:
    def read(value: object) -> str:
        if (word := unicodedata.normalize("NFKC", str(value)).strip().lower()) not in options:
            raise InputError(f"must be {' or '.join(map(repr, options))}, not {value!r}")
        return word

    return read


def list_of(read_item: Callable[[object], T]) -> Callable[[object], tuple[T, ...]]:
    def read(value: Any) -> tuple[T, ...]:
        if not isinstance(value, list | tuple) and not (
            isinstance(value, np.ndarray) and value.ndim
        ):
            raise InputError(f"expected a list in square brackets, not {value!r}")
        return tuple(map(read_item, value))

    return read


def formula_text(value: object) -> str:
    if isinstance(value, str) and len(value) <= formula.MAX_LENGTH:
        return notation.canonical(value)
    return repr(number(value)).removesuffix(".0")

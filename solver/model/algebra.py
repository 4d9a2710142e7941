"""The few operations that SymPy, UFL and NumPy spell differently."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

Value = Any
Vector = Sequence[Value]

# Far below any gradient that matters, yet its fourth power, which -ffast-math may form, is normal.
_FLOOR = 1e-60
_SPELLINGS = {
    "sympy": {"minimum": "Min", "maximum": "Max", "exp": "exp"},
    "ufl": {"minimum": "min_value", "maximum": "max_value", "exp": "exp"},
}


def _library(value: Value) -> str:
    name = type(value).__module__.partition(".")[0]
    return "ufl" if name == "firedrake" else name


def _apply(operation: str, *values: Value) -> Value:
    for library in map(_library, values):
        if library in _SPELLINGS:
            return getattr(sys.modules[library], _SPELLINGS[library][operation])(*values)
    return getattr(np, operation)(*values)


def negative_part(x: Value) -> Value:
    return _apply("minimum", x, 0)


def positive_part(x: Value) -> Value:
    return _apply("maximum", x, 0)


def clip(x: Value) -> Value:
    """The nearest point of [0, 1]."""
    return _apply("minimum", positive_part(x), 1)


def exp(x: Value) -> Value:
    return _apply("exp", x)


def dot(p: Vector, q: Vector) -> Value:
    return sum(a * b for a, b in zip(p, q, strict=True))


def divisor(x: Value) -> Value:
    """x ≥ 0, kept off zero in floating point. Exact arithmetic works away from zero instead."""
    return x if _library(x) == "sympy" else x + _FLOOR

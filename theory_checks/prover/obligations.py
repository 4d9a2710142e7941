"""What a certificate asks, apart from who decides it: exact.py first, and then Z3."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from dendrite_verify.finding import Condition

Expression = Any  # of SymPy
Range = tuple[Expression, Expression]
Box = Mapping[Expression, Range]
Point = dict[Any, Any]

UNIT, NON_NEGATIVE, NON_POSITIVE, REAL = (0, 1), (0, sp.oo), (-sp.oo, 0), (-sp.oo, sp.oo)


class NoCertificateError(Exception):
    """Neither a proof nor a counterexample was found."""


@dataclass(frozen=True)
class Obligation:
    """left ≤ right, or left = right, at each point of the closed box where both are defined.

    The sides are kept apart and unexpanded, so that each judge does the algebra for itself.
    """

    left: Any
    right: Any
    ranges: tuple[tuple[Any, tuple[Any, Any]], ...]
    identity: bool

    @classmethod
    def of(cls, left: Any, right: Any, box: Box, identity: bool = False) -> "Obligation":
        sides = sp.sympify(left, strict=True), sp.sympify(right, strict=True)
        ends = {x: (sp.S(low), sp.S(high)) for x, (low, high) in box.items()}
        if any(part.has(sp.Float) for part in (*sides, *sum(ends.values(), ()))):
            raise NoCertificateError("a formula holds a floating-point number")
        for x, (low, high) in ends.items():
            if low > high or (low == high and low.is_infinite):
                raise NoCertificateError(f"the range of {x} is empty")
            # SymPy has already simplified by what the symbol assumes, as in Max(x, 0) = x.
            if x.is_integer or (x.is_nonnegative and low < 0) or (x.is_nonpositive and high > 0):
                raise NoCertificateError(f"{x} assumes more than its range says")
        used = sorted((sides[0].free_symbols | sides[1].free_symbols) & {*ends}, key=str)
        return cls(*sides, tuple((x, ends[x]) for x in used), identity)

    @property
    def box(self) -> dict[Any, tuple[Any, Any]]:
        return dict(self.ranges)


@dataclass(frozen=True, kw_only=True)
class Certificate(Condition):
    """A condition that is met because its obligations are. `about` heads its SMT-LIB file."""

    obligations: tuple[Obligation, ...]
    about: str = ""

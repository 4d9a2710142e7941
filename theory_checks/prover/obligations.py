"""What a certificate asks, apart from who decides it: exact.py first, and then Z3."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from dendrite_verify.finding import Condition

Expression = Any  # of SymPy, or an integer
Symbol = Any  # of SymPy
# A closed interval, whose ends may be infinite.
Range = tuple[Expression, Expression]
Box = Mapping[Symbol, Range]
Point = dict[Symbol, Expression]

UNIT = (0, 1)
NON_NEGATIVE = (0, sp.oo)
NON_POSITIVE = (-sp.oo, 0)
REAL = (-sp.oo, sp.oo)


class NoCertificateError(Exception):
    """Neither a proof nor a counterexample was found, so the claim is inconclusive.

    Example:
        >>> try:
        ...     Obligation.of(0, 0.5, {})
        ... except NoCertificateError as error:
        ...     print(error)
        a formula holds a floating-point number
    """


@dataclass(frozen=True)
class Obligation:
    """left ≤ right, or left = right, at each point of a closed box where both are defined.

    The sides are kept apart and unexpanded, so that exact.py and Z3 each do their own algebra.

    Attributes:
        left: The smaller side.
        right: The larger side.
        ranges: The box, as pairs of a symbol and its range, so that an obligation can be hashed.
        identity: Whether the sides must be equal.

    Example:
        >>> x, y = sp.symbols("x y")
        >>> Obligation.of(x**2, x, {x: UNIT, y: REAL}).box
        {x: (0, 1)}
    """

    left: Expression
    right: Expression
    ranges: tuple[tuple[Symbol, Range], ...]
    identity: bool

    @classmethod
    def of(
        cls, left: Expression, right: Expression, box: Box, identity: bool = False
    ) -> "Obligation":
        """Make an obligation, after checking that it is exact and says something.

        Args:
            left: The smaller side.
            right: The larger side.
            box: The range of each variable. Those that neither side has are left out.
            identity: Whether the sides must be equal.

        Returns:
            The obligation, which is not yet decided.

        Raises:
            NoCertificateError: If there is a floating-point number, an empty range, or a symbol
                that assumes more than its range.
        """
        left = sp.sympify(left, strict=True)
        right = sp.sympify(right, strict=True)
        ranges = {symbol: (sp.S(low), sp.S(high)) for symbol, (low, high) in box.items()}
        ends = [end for interval in ranges.values() for end in interval]
        if any(part.has(sp.Float) for part in (left, right, *ends)):
            raise NoCertificateError("a formula holds a floating-point number")
        for symbol, (low, high) in ranges.items():
            _check_range(symbol, low, high)
        used = sorted((left.free_symbols | right.free_symbols) & set(ranges), key=str)
        return cls(left, right, tuple((symbol, ranges[symbol]) for symbol in used), identity)

    @property
    def box(self) -> dict[Symbol, Range]:
        """The range of each variable that the sides have."""
        return dict(self.ranges)


def _check_range(symbol: Symbol, low: Expression, high: Expression) -> None:
    if low > high or (low == high and low.is_infinite):
        raise NoCertificateError(f"the range of {symbol} is empty")
    # SymPy has already simplified by what the symbol assumes, as in Max(x, 0) = x for x > 0.
    # Where the range goes beyond that assumption, the formula may no longer be the one meant.
    beyond_its_sign = (symbol.is_nonnegative and low < 0) or (symbol.is_nonpositive and high > 0)
    if symbol.is_integer or beyond_its_sign:
        raise NoCertificateError(f"{symbol} assumes more than its range says")


@dataclass(frozen=True, kw_only=True)
class Certificate(Condition):
    """A condition that was decided exactly, and that keeps its obligations for Z3 to decide again.

    Attributes:
        obligations: The condition is met if all of these are true.
        about: A comment for the head of its SMT-LIB file.

    Example:
        >>> Certificate("0 ≤ 1", True, obligations=(Obligation.of(0, 1, {}),)).met
        True
    """

    obligations: tuple[Obligation, ...]
    about: str = ""

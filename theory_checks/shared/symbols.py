"""The symbols of the exact claims, and the ranges over which they are certified."""

from typing import NamedTuple

import sympy as sp

from ..prover.obligations import NON_NEGATIVE, NON_POSITIVE, UNIT, Expression, Range

# At one point of Ω, s is uᵏ, r is uᵏ⁻¹, c is the concentration and m is the reaction rate.
s, r, c, m = sp.symbols("s r c m", real=True)
# The strength of the anisotropy.
delta = sp.Symbol("δ", real=True)
# A positive number, to which each claim gives its own meaning.
x = sp.Symbol("x", positive=True)

# The values of uᵏ and uᵏ⁻¹ that the maximum principle allows.
SQUARE = {s: UNIT, r: UNIT}
# On each of these ranges of m, the split reaction m⁻H₁ + m⁺H₂ is a polynomial. The keys are for the
# names of conditions.
RATE_SIGNS = {"m ≥ 0": NON_NEGATIVE, "m ≤ 0": NON_POSITIVE}


class Branch(NamedTuple):
    """One of the three cases of (2.10), in which m(c) and D₁(u, c) are affine in c.

    Attributes:
        name: The case as the paper prints it, for the names of conditions.
        interval: The closed range of c.
        cut_off: What (2.10) puts in the place of c there.

    Example:
        >>> ABOVE_ONE.interval, ABOVE_ONE.cut_off
        ((1, oo), 1)
    """

    name: str
    interval: Range
    cut_off: Expression


BELOW_ZERO = Branch("c < 0", NON_POSITIVE, cut_off=0)
ZERO_TO_ONE = Branch("0 ≤ c ≤ 1", UNIT, cut_off=c)
ABOVE_ONE = Branch("c > 1", (1, sp.oo), cut_off=1)
C_BRANCHES = (BELOW_ZERO, ZERO_TO_ONE, ABOVE_ONE)

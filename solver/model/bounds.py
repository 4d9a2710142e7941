"""Values for the constants that the paper leaves unnamed. `constitutive.bounds` proves them."""

from fractions import Fraction
from typing import Any

from .algebra import Value

CONVEXITY_THRESHOLD = Fraction(1, 15)
MAX_H_PRIME = Fraction(15, 8)


def largest_rate(k: Any) -> float:
    """M = max|m| in the analysed model."""
    return float(max(abs(k.C1), abs(k.C1 - k.C2)))


def reaction_slope(M: Value) -> Value:
    """C* = 1/2 + 30M: |R| ≤ C*u, and R is C*-Lipschitz, on [0, 1]."""
    return (1 + 60 * M) / 2


def reaction_bound(M: Value, root_three: Value = 3**0.5) -> Value:
    """R_max = √3/36 + 40M/9 ≥ |R| on [0, 1]."""
    return root_three / 36 + 40 * M / 9


def paper_step(M: Value) -> Value:
    """The paper asks τ < min(1/2, 1/C*, 1/(4C*)), which is 1/(4C*)."""
    return 1 / (4 * reaction_slope(M))


def convex_step(M: Value) -> Value:
    """Below τ = 1/(1/4 + 10M) the step's functional is strictly convex."""
    return 4 / (1 + 40 * M)


def ellipticity(k: Any, dimension: int) -> tuple[Value, Value]:
    """c_A and C_A, the extremes of a²."""
    lowest = k.a0 * (1 - 3 * k.delta + 4 * k.delta / dimension)
    return lowest**2, (k.a0 * (1 + k.delta)) ** 2

"""Values for the constants that the paper leaves unnamed. The exact claims prove them."""

from fractions import Fraction
from typing import Any

from .algebra import Value

CONVEXITY_THRESHOLD = Fraction(1, 15)
MAX_H_PRIME = Fraction(15, 8)
# (1 − τ)^(−T/τ) ≤ GROWTH_BASE^T for τ ≤ 1/2.
GROWTH_BASE = 4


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


def monotonicity(k: Any) -> tuple[Value, Value]:
    """λ and Λ, the extremes of the eigenvalues of the energy density's Hessian."""
    return (
        k.a0**2 * (1 + k.delta) * (1 - 15 * k.delta),
        k.a0**2 * (1 - k.delta) * (1 + 15 * k.delta),
    )


def conductivity_slope(jump: Value) -> Value:
    """The greatest |σ′| on [0, 1], where `jump` is the size of σ's jump between the phases."""
    return jump * MAX_H_PRIME.numerator / MAX_H_PRIME.denominator


# The energy lemmas' constants. Their proofs end in these on symbols, and runs are held to them on
# numbers. κ and β multiply σ′∂ₓu and the lift's drift: the paper's system has 1 and 0.


def rate_bound(J0: Value, T: Value, volume: Value, R_max: Value) -> Value:
    """K_u ≥ τΣ‖d_τu‖²."""
    return 2 * J0 + T * volume * R_max**2


def slope_bound(rate: Value, T: Value, c_A: Value) -> Value:
    """≥ τΣ|u|₁²."""
    return T * rate / c_A


def phase_bound(slopes: Value, T: Value, volume: Value) -> Value:
    """≥ τΣ‖u‖₁²."""
    return T * volume + slopes


def field_bound(
    rate: Value, slopes: Value, C_f: Value, sigma_min: Value, sigma_slope: Value, kappa: Value = 1
) -> Value:
    """K_φ ≥ τΣ|φ|₁²."""
    return 2 * (C_f / sigma_min) ** 2 * (rate + (kappa * sigma_slope) ** 2 * slopes)


def potential_bound(field: Value, C_f: Value) -> Value:
    """≥ τΣ‖φ‖₁²."""
    return (1 + C_f**2) * field


def drift_bound(field: Value, T: Value, volume: Value, beta: Value = 0) -> Value:
    """K_E ≥ τΣ‖∇φ + βe₁‖²."""
    return field + beta**2 * T * volume


def energy_bound(
    start: Value, rate: Value, drift: Value, D_min: Value, D_max: Value, growth: Value
) -> Value:
    """K_c ≥ ‖cˡ‖² + D_min·τΣ|c|₁², where `start` is ‖c⁰‖² and `growth` is GROWTH_BASE^T."""
    return (start + rate + D_max**2 / D_min * drift) * growth


def concentration_bound(energy: Value, T: Value, D_min: Value) -> Value:
    """≥ τΣ‖c‖₁²."""
    return T * energy + energy / D_min


def dual_bound(energy: Value, rate: Value, drift: Value, D_min: Value, D_max: Value) -> Value:
    """≥ τΣ‖d_τc‖² in (H¹)′."""
    return 3 * (D_max**2 * (energy / D_min + drift) + rate)

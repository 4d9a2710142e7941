"""Values for the constants that the paper leaves unnamed, for the paper's own g, h and a.

The exact claims prove them. The proofs of the energy lemmas use these functions on symbols, and
the runs are held to the same functions on numbers.

R = m⁻H₁ + m⁺H₂ − g′ is the right side of the phase equation. Sums run over the steps k = 1, …, K,
and |·|₁ is the H¹ seminorm.
"""

from fractions import Fraction

from .algebra import Value
from .parameters import Parameters

# The energy density is strictly convex for δ below this: Lemma 2.5.
CONVEXITY_THRESHOLD = Fraction(1, 15)
# The maximum of h′ on [0, 1].
MAX_H_PRIME = Fraction(15, 8)
# The discrete Gronwall factor (1 − τ)^(−T/τ) is at most GROWTH_BASE^T for τ ≤ 1/2.
GROWTH_BASE = 4


def largest_rate(model: Parameters) -> float:
    """Compute M = max|m| = max(|C₁|, |C₁ − C₂|).

    Args:
        model: The coefficients of an analysed model, as numbers.

    Returns:
        The greatest size of the reaction rate.

    Example:
        >>> largest_rate(Parameters(C1=3, C2=10))
        7.0
    """
    return float(max(abs(model.C1), abs(model.C1 - model.C2)))


def reaction_slope(M: Value) -> Value:
    """Compute C* = 1/2 + 30M.

    Args:
        M: A bound on |m|.

    Returns:
        C*, such that for u in [0, 1] we have |R| ≤ C*u, and R is C*-Lipschitz in u.

    Example:
        >>> reaction_slope(3)
        90.5
    """
    return (1 + 60 * M) / 2


def reaction_bound(M: Value, root_three: Value = 3**0.5) -> Value:
    """Compute R_max = √3/36 + 40M/9.

    Args:
        M: A bound on |m|.
        root_three: √3, which an exact claim gives as a SymPy number.

    Returns:
        A bound on |R| for u in [0, 1].

    Example:
        >>> round(reaction_bound(9), 3)
        40.048
    """
    return root_three / 36 + 40 * M / 9


def paper_step(M: Value) -> Value:
    """Compute the paper's limit on τ, min(1/2, 1/C*, 1/(4C*)), which is 1/(4C*).

    (3.6) has two constants, from (3.26) and from (3.30). Our C* serves for both.

    Args:
        M: A bound on |m|.

    Returns:
        The step that τ must stay below.

    Example:
        >>> 1 / paper_step(0.5)
        62.0
    """
    return 1 / (4 * reaction_slope(M))


def convex_step(M: Value) -> Value:
    """Compute 1/(1/4 + 10M).

    Args:
        M: A bound on |m|.

    Returns:
        A step below which the functional that uᵏ minimises is strictly convex, if δ ≤ 1/15 and
        0 ≤ uᵏ⁻¹ ≤ 1.

    Example:
        >>> convex_step(0)
        4.0
    """
    return 4 / (1 + 40 * M)


def ellipticity(model: Parameters, dimension: int) -> tuple[Value, Value]:
    """Compute c_A = a₀²(1 − 3δ + 4δ/d)² and C_A = a₀²(1 + δ)².

    Args:
        model: The coefficients.
        dimension: The dimension d of space.

    Returns:
        The least and the greatest value of a².

    Example:
        >>> ellipticity(Parameters(a0=2, delta=0.25), 2)
        (2.25, 6.25)
    """
    lowest = model.a0 * (1 - 3 * model.delta + 4 * model.delta / dimension)
    return lowest**2, (model.a0 * (1 + model.delta)) ** 2


def monotonicity(model: Parameters) -> tuple[Value, Value]:
    """Compute λ = a₀²(1 + δ)(1 − 15δ) and Λ = a₀²(1 − δ)(1 + 15δ).

    Args:
        model: The coefficients, with 0 ≤ δ ≤ 1/15.

    Returns:
        The least and the greatest eigenvalue of the energy density's Hessian, over all p ≠ 0.

    Example:
        >>> monotonicity(Parameters(a0=1, delta=Fraction(1, 15)))
        (Fraction(0, 1), Fraction(28, 15))
    """
    a0, delta = model.a0, model.delta
    return a0**2 * (1 + delta) * (1 - 15 * delta), a0**2 * (1 - delta) * (1 + 15 * delta)


def conductivity_slope(jump: Value) -> Value:
    """Compute 15/8 of the jump in σ.

    Args:
        jump: |σ_metal − σ_electrolyte|.

    Returns:
        The maximum of |σ′| on [0, 1].

    Example:
        >>> conductivity_slope(16)
        30.0
    """
    return jump * MAX_H_PRIME.numerator / MAX_H_PRIME.denominator


def rate_bound(J0: Value, T: Value, volume: Value, R_max: Value) -> Value:
    """Compute K_u = 2J(u⁰) + T|Ω|R_max².

    Args:
        J0: The Dirichlet energy J(u⁰).
        T: The final time.
        volume: |Ω|.
        R_max: The value of `reaction_bound`.

    Returns:
        A bound on τΣ‖d_τu‖².

    Example:
        >>> rate_bound(J0=3, T=1, volume=2, R_max=5)
        56
    """
    return 2 * J0 + T * volume * R_max**2


def slope_bound(rate: Value, T: Value, c_A: Value) -> Value:
    """Compute T·K_u/c_A.

    Args:
        rate: K_u, the value of `rate_bound`.
        T: The final time.
        c_A: The least value of a².

    Returns:
        A bound on τΣ|u|₁².

    Example:
        >>> slope_bound(rate=6, T=2, c_A=4)
        3.0
    """
    return T * rate / c_A


def phase_bound(slopes: Value, T: Value, volume: Value) -> Value:
    """Compute T|Ω| + slopes.

    Args:
        slopes: The value of `slope_bound`.
        T: The final time.
        volume: |Ω|.

    Returns:
        A bound on τΣ‖u‖₁².

    Example:
        >>> phase_bound(slopes=3, T=2, volume=5)
        13
    """
    return T * volume + slopes


def field_bound(
    rate: Value, slopes: Value, C_f: Value, sigma_min: Value, sigma_slope: Value, kappa: Value = 1
) -> Value:
    """Compute K_φ = 2(C_f/σ_min)²(K_u + κ²·max|σ′|²·slopes).

    Args:
        rate: K_u, the value of `rate_bound`.
        slopes: The value of `slope_bound`.
        C_f: The constant of Friedrichs' inequality ‖φ‖ ≤ C_f|φ|₁.
        sigma_min: The least conductivity.
        sigma_slope: The value of `conductivity_slope`.
        kappa: The factor κ of the source σ′∂ₓu, which is 1 in the paper's system.

    Returns:
        A bound on τΣ|φ|₁².

    Example:
        >>> field_bound(rate=3, slopes=1, C_f=1, sigma_min=1, sigma_slope=2)
        14.0
    """
    return 2 * (C_f / sigma_min) ** 2 * (rate + (kappa * sigma_slope) ** 2 * slopes)


def potential_bound(field: Value, C_f: Value) -> Value:
    """Compute (1 + C_f²)K_φ.

    Args:
        field: K_φ, the value of `field_bound`.
        C_f: The constant of Friedrichs' inequality.

    Returns:
        A bound on τΣ‖φ‖₁².

    Example:
        >>> potential_bound(field=3, C_f=2)
        15
    """
    return (1 + C_f**2) * field


def drift_bound(field: Value, T: Value, volume: Value, lift_drift: Value = 0) -> Value:
    """Compute K_E = K_φ + E_lift²·T|Ω|.

    Args:
        field: K_φ, the value of `field_bound`.
        T: The final time.
        volume: |Ω|.
        lift_drift: The slope E_lift of the linear function that carries the boundary values of the
            potential. It is 0 in the paper's system.

    Returns:
        A bound on τΣ‖∇φ + E_lift·e₁‖².

    Example:
        >>> drift_bound(field=3, T=1, volume=2, lift_drift=5)
        53
    """
    return field + lift_drift**2 * T * volume


def energy_bound(
    start: Value, rate: Value, drift: Value, D_min: Value, D_max: Value, growth: Value
) -> Value:
    """Compute K_c = (‖c⁰‖² + K_u + K_E·D_max²/D_min)·growth.

    Args:
        start: ‖c⁰‖².
        rate: K_u, the value of `rate_bound`.
        drift: K_E, the value of `drift_bound`.
        D_min: The least diffusivity.
        D_max: The greatest diffusivity.
        growth: The Gronwall factor, GROWTH_BASE^T.

    Returns:
        A bound on ‖cˡ‖² + D_min·τΣ|c|₁² for every step l, where the sum runs up to l.

    Example:
        >>> energy_bound(start=1, rate=2, drift=3, D_min=1, D_max=2, growth=4)
        60.0
    """
    return (start + rate + D_max**2 / D_min * drift) * growth


def concentration_bound(energy: Value, T: Value, D_min: Value) -> Value:
    """Compute (T + 1/D_min)K_c.

    Args:
        energy: K_c, the value of `energy_bound`.
        T: The final time.
        D_min: The least diffusivity.

    Returns:
        A bound on τΣ‖c‖₁².

    Example:
        >>> concentration_bound(energy=12, T=5, D_min=3)
        64.0
    """
    return T * energy + energy / D_min


def dual_bound(energy: Value, rate: Value, drift: Value, D_min: Value, D_max: Value) -> Value:
    """Compute 3(D_max²(K_c/D_min + K_E) + K_u).

    Args:
        energy: K_c, the value of `energy_bound`.
        rate: K_u, the value of `rate_bound`.
        drift: K_E, the value of `drift_bound`.
        D_min: The least diffusivity.
        D_max: The greatest diffusivity.

    Returns:
        A bound on τΣ‖d_τc‖², in the norm of the dual of H¹.

    Example:
        >>> dual_bound(energy=4, rate=1, drift=1, D_min=1, D_max=2)
        63.0
    """
    return 3 * (D_max**2 * (energy / D_min + drift) + rate)

"""The scalar laws. u = 1 is metal and u = 0 electrolyte; `k` holds the model's parameters.

s stands for uᵏ and r for uᵏ⁻¹.
"""

from typing import Any

from .algebra import Value, clip, exp, negative_part, positive_part


def g(s: Value) -> Value:
    """The double well."""
    return s**2 * (1 - s) ** 2 / 4


def g_prime(s: Value) -> Value:
    return s * (s - 1) * (2 * s - 1) / 2


def h(s: Value) -> Value:
    """The interpolant between the phases."""
    return s * s * s * (6 * s**2 - 15 * s + 10)


def h_prime(s: Value) -> Value:
    return 30 * s**2 * (s - 1) ** 2


def H1(s: Value, r: Value) -> Value:
    return 30 * r * s * (s - 1) ** 2


def H2(s: Value, r: Value) -> Value:
    return 30 * s**2 * (s - 1) * (r - 1)


def split_reaction(s: Value, r: Value, m: Value) -> Value:
    """m⁻H₁ + m⁺H₂, which the Rothe scheme puts in the place of m·h′."""
    return negative_part(m) * H1(s, r) + positive_part(m) * H2(s, r)


def _blend(s: Value, metal: Value, electrolyte: Value) -> Value:
    # h leaves [0, 1] with its argument, and an undershoot of 3% would make the paper's σ negative.
    return electrolyte + (metal - electrolyte) * h(clip(s))


def diffusivity(s: Value, k: Any) -> Value:
    """D."""
    return _blend(s, k.D_metal, k.D_electrolyte)


def conductivity(s: Value, k: Any) -> Value:
    """σ."""
    return _blend(s, k.sigma_metal, k.sigma_electrolyte)


def conductivity_prime(s: Value, k: Any) -> Value:
    """σ′."""
    return (k.sigma_metal - k.sigma_electrolyte) * h_prime(clip(s))


def reaction_rate(c: Value, k: Any) -> Value:
    """m: C₁ − C₂·clip(c) in the analysed model, ±C₁(c·exp(C₂) − exp(−C₂)) in the physical one."""
    if k.kind == "analysed":
        return k.C1 - k.C2 * clip(c)
    return k.growth_sign * k.C1 * (c * exp(k.C2) - exp(-k.C2))


def mobility(s: Value, c: Value, k: Any) -> Value:
    """D₁: D·clip(c) in the analysed model, D·c in the physical one."""
    return diffusivity(s, k) * (clip(c) if k.kind == "analysed" else c)

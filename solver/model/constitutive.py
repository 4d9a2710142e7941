"""The coefficients that depend on the solution: D(u), σ(u), m(c) and D₁(u, c)."""

from .algebra import Value, clip, exp
from .parameters import Parameters


def _between_phases(s: Value, metal: Value, electrolyte: Value, model: Parameters) -> Value:
    # The paper's two conductivities differ by a factor of 10⁵. Without the cut-off, a u of −0.03
    # would make σ negative, since h leaves [0, 1] when its argument does.
    return electrolyte + (metal - electrolyte) * model.laws.h(clip(s))


def diffusivity(s: Value, model: Parameters) -> Value:
    """Compute D(s) = D_metal·h(s) + D_electrolyte·(1 − h(s)).

    Args:
        s: The phase field. It is cut off to [0, 1].
        model: The coefficients.

    Returns:
        The diffusivity of the ions.

    Example:
        >>> float(diffusivity(0.5, Parameters(D_metal=1, D_electrolyte=3)))
        2.0
    """
    return _between_phases(s, model.D_metal, model.D_electrolyte, model)


def conductivity(s: Value, model: Parameters) -> Value:
    """Compute σ(s) = σ_metal·h(s) + σ_electrolyte·(1 − h(s)).

    Args:
        s: The phase field. It is cut off to [0, 1].
        model: The coefficients.

    Returns:
        The electric conductivity.

    Example:
        >>> float(conductivity(1.2, Parameters(sigma_metal=9, sigma_electrolyte=1)))
        9.0
    """
    return _between_phases(s, model.sigma_metal, model.sigma_electrolyte, model)


def conductivity_prime(s: Value, model: Parameters) -> Value:
    """Compute σ′(s) = (σ_metal − σ_electrolyte)h′(s).

    Args:
        s: The phase field. It is cut off to [0, 1].
        model: The coefficients.

    Returns:
        The derivative of the conductivity.

    Example:
        >>> float(conductivity_prime(0.5, Parameters(sigma_metal=9, sigma_electrolyte=1)))
        15.0
    """
    return (model.sigma_metal - model.sigma_electrolyte) * model.laws.h_prime(clip(s))


def reaction_rate(c: Value, model: Parameters) -> Value:
    """Compute the rate m(c) at which the metal grows.

    In the analysed model m = C₁ − C₂·clip(c). In the physical one m = ±C₁(c·exp(C₂) − exp(−C₂)).

    Args:
        c: The concentration.
        model: The coefficients.

    Returns:
        The factor m of h′(u) in the phase equation.

    Example:
        >>> float(reaction_rate(7.0, Parameters(C1=1, C2=3)))
        -2.0
    """
    if model.kind == "analysed":
        return model.C1 - model.C2 * clip(c)
    return model.growth_sign * model.C1 * (c * exp(model.C2) - exp(-model.C2))


def mobility(s: Value, c: Value, model: Parameters) -> Value:
    """Compute D₁ = D(s)·clip(c) in the analysed model, and D(s)·c in the physical one.

    Args:
        s: The phase field.
        c: The concentration.
        model: The coefficients.

    Returns:
        The factor D₁ of ∇φ in the flux of the ions.

    Example:
        >>> [float(mobility(0, 7.0, Parameters(kind=kind))) for kind in ("analysed", "physical")]
        [1.0, 7.0]
    """
    if model.kind == "analysed":
        return diffusivity(s, model) * clip(c)
    return diffusivity(s, model) * c

"""The coefficients that the model's formulas take."""

from dataclasses import dataclass
from typing import Literal

from .algebra import Value
from .laws import PAPER_LAWS, Laws

ModelKind = Literal["analysed", "physical"]


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The coefficients of the three equations, and their laws.

    They are numbers in a case (`case.model.parameters`), UFL constants in the solver, and SymPy
    symbols in the exact claims. Nothing is validated here.

    Attributes:
        kind: "analysed" is the system of the proof, with its cut-offs. "physical" is the system
            of the simulations.
        laws: The functions g, h and P.
        a0: The size a₀ of the anisotropy function.
        delta: The strength δ of the anisotropy.
        C1: The constant C₁ of the reaction rate m.
        C2: The constant C₂ of the reaction rate m.
        D_metal: The diffusivity at u = 1.
        D_electrolyte: The diffusivity at u = 0.
        sigma_metal: The conductivity at u = 1.
        sigma_electrolyte: The conductivity at u = 0.
        epsilon2: The factor ε² of ∂ₜu in the phase equation.
        gamma: The factor γ of the double well.
        nu: The factor ν of ∂ₜu in the potential equation.
        mu: The factor μ of ∂ₜu in the concentration equation.
        beta: The amplitude β of the noise.
        phi_left: The potential at x = 0.
        growth_sign: 1, or −1 for the physical reaction rate with the sign that the paper prints.

    Example:
        >>> Parameters(a0=0.3, delta=0.05).mu
        1
    """

    kind: ModelKind = "analysed"
    laws: Laws = PAPER_LAWS
    a0: Value = 1
    delta: Value = 0
    C1: Value = 0
    C2: Value = 0
    D_metal: Value = 1
    D_electrolyte: Value = 1
    sigma_metal: Value = 1
    sigma_electrolyte: Value = 1
    epsilon2: Value = 1
    gamma: Value = 1
    nu: Value = 1
    mu: Value = 1
    beta: Value = 0
    phi_left: Value = 0
    growth_sign: Value = 1

"""The solver's own formulas and constants, as the evidence of the exact claims."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from dendrite_verify.solver.model import anisotropy, bounds, constitutive
from dendrite_verify.solver.model.algebra import Value, Vector
from dendrite_verify.solver.model.laws import PAPER_LAWS
from dendrite_verify.solver.model.parameters import ModelKind, Parameters

from ..prover.facts import Fact
from .symbols import delta


@dataclass(frozen=True, kw_only=True)
class Formulas:
    """What an exact claim is about. Each default is the solver's function or constant of that name.

    A check takes its formulas from here, and does not import them. So a negative control can hand
    it a wrong one, and see that it fails.

    Attributes:
        threshold: The value of δ up to which convexity is claimed.
        weakened: For the negative control of a proof: facts that it must do without (None), or
            for which it gets a weaker one.

    Example:
        >>> Formulas().g_prime(sp.Symbol("s"))
        s*(s - 1)*(2*s - 1)/2
        >>> Formulas(threshold=sp.Rational(1, 10)).threshold
        1/10
    """

    # From solver/model/laws.py.
    g: Callable[[Value], Value] = PAPER_LAWS.g
    g_prime: Callable[[Value], Value] = PAPER_LAWS.g_prime
    h: Callable[[Value], Value] = PAPER_LAWS.h
    h_prime: Callable[[Value], Value] = PAPER_LAWS.h_prime
    H1: Callable[[Value, Value], Value] = PAPER_LAWS.H1
    H2: Callable[[Value, Value], Value] = PAPER_LAWS.H2
    split_reaction: Callable[[Value, Value, Value], Value] = PAPER_LAWS.split_reaction
    # From solver/model/constitutive.py.
    diffusivity: Callable[[Value, Parameters], Value] = constitutive.diffusivity
    conductivity: Callable[[Value, Parameters], Value] = constitutive.conductivity
    conductivity_prime: Callable[[Value, Parameters], Value] = constitutive.conductivity_prime
    reaction_rate: Callable[[Value, Parameters], Value] = constitutive.reaction_rate
    mobility: Callable[[Value, Value, Parameters], Value] = constitutive.mobility
    # From solver/model/anisotropy.py.
    a: Callable[[Vector, Parameters], Value] = anisotropy.a
    energy_density: Callable[[Vector, Parameters], Value] = anisotropy.energy_density
    flux: Callable[[Vector, Parameters], list[Value]] = anisotropy.flux
    apply_tensor: Callable[[Vector, Vector, Parameters], list[Value]] = anisotropy.apply_tensor
    # From solver/model/bounds.py.
    threshold: Value = sp.S(bounds.CONVEXITY_THRESHOLD)
    GROWTH_BASE: int = bounds.GROWTH_BASE
    monotonicity: Callable[[Parameters], tuple[Value, Value]] = bounds.monotonicity
    paper_step: Callable[..., Value] = bounds.paper_step
    reaction_bound: Callable[..., Value] = bounds.reaction_bound
    reaction_slope: Callable[..., Value] = bounds.reaction_slope
    conductivity_slope: Callable[..., Value] = bounds.conductivity_slope
    rate_bound: Callable[..., Value] = bounds.rate_bound
    slope_bound: Callable[..., Value] = bounds.slope_bound
    field_bound: Callable[..., Value] = bounds.field_bound
    drift_bound: Callable[..., Value] = bounds.drift_bound
    energy_bound: Callable[..., Value] = bounds.energy_bound

    weakened: Mapping[Fact, Fact | None] = field(default_factory=dict)


def parameters(kind: ModelKind = "analysed", **values: Value) -> Parameters:
    """Make coefficients for exact arithmetic.

    Args:
        kind: Which of the two models.
        **values: Exact values for some of the coefficients, by name.

    Returns:
        Coefficients in which δ is a real symbol, and a₀, C₁, C₂, the diffusivities and the
        conductivities are positive symbols, unless `values` gives them.

    Example:
        >>> model = parameters(a0=1)
        >>> model.a0, model.delta, model.C1.is_positive
        (1, δ, True)
    """
    names = ["a0", "C1", "C2", "D_metal", "D_electrolyte", "sigma_metal", "sigma_electrolyte"]
    symbols = {name: sp.Symbol(name, positive=True) for name in names}
    return replace(Parameters(kind=kind, delta=delta, **symbols), **values)

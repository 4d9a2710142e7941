"""The explicit constants of the energy lemmas, as numbers for one run.

The paper writes C for each of them. Their formulas are in solver/model/bounds.py, and the proofs
of Lemmas 3.6, 3.9 and 3.10 end in those same formulas.
"""

import math
from dataclasses import dataclass

import numpy as np

from dendrite_verify.solver.cases.sections import Domain
from dendrite_verify.solver.model import bounds
from dendrite_verify.studies.analysis.step_norms import RunNorms

# A float overflows at exp(709.8). This leaves room to multiply a Gronwall factor by the data.
_LARGEST_EXPONENT = 600


def friedrichs(domain: Domain) -> float:
    """Compute the constant C_f of Friedrichs' inequality ‖φ‖ ≤ C_f|φ|₁.

    It is L₁/π. In the lumped inner product it is h/(2 sin(πh/2L₁)), which is slightly larger.

    Args:
        domain: A box of length L₁ along x, with cells of length h. φ is 0 at x = 0 and at x = L₁.

    Returns:
        The least constant that holds for all φ.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> round(friedrichs(smooth_case(2, 4).domain), 3), round(1 / math.pi, 3)
        (0.327, 0.318)
    """
    length, cells = domain.size[0], domain.cells[0]
    if domain.lumped:
        return length / (2 * cells * math.sin(math.pi / (2 * cells)))
    return length / math.pi


def gronwall(share: float, steps: float | np.ndarray) -> np.ndarray:
    """Compute the factor (1 − θ)⁻ˡ of the discrete Gronwall lemma.

    It bounds aˡ/a⁰ for a sequence with aᵏ ≤ aᵏ⁻¹ + θaᵏ.

    Args:
        share: θ. If it is 1 or more, the recursion gives no bound.
        steps: l, or an array of several values.

    Returns:
        The factor for each l. It is capped at exp(600), which also stands for no bound.

    Example:
        >>> gronwall(0.5, np.array([1, 2, 3])).round(6)
        array([2., 4., 8.])
    """
    rate = -math.log1p(-share) if share < 1 else math.inf
    return np.exp(np.minimum(rate * steps, _LARGEST_EXPONENT))


@dataclass(frozen=True, kw_only=True)
class EnergyConstants:
    """The constants of one run, in box units. They depend on the data and on T, and never on τ.

    Attributes:
        T: The final time.
        c_A: The least value of a².
        C_A: The greatest value of a².
        C_star: C*, in |R| ≤ C*u, where R = m⁻H₁ + m⁺H₂ − g′ is the reaction.
        R_max: A bound on |R|.
        D_min: The least diffusivity.
        D_max: The greatest diffusivity.
        sigma_min: The least conductivity.
        sigma_slope: A bound on the factor σ′ of the source σ′∂ₓu.
        C_f: The constant of Friedrichs' inequality.
        rate_bound: K_u, a bound on τΣ‖d_τu‖².
        slope_bound: A bound on τΣ|u|₁².
        field_bound: K_φ, a bound on τΣ|φ|₁².
    """

    T: float
    c_A: float
    C_A: float
    C_star: float
    R_max: float
    D_min: float
    D_max: float
    sigma_min: float
    sigma_slope: float
    C_f: float
    rate_bound: float
    slope_bound: float
    field_bound: float


def constants_of(run: RunNorms) -> EnergyConstants:
    """Evaluate the constants for a run.

    Args:
        run: Only its case and its initial energy J(u⁰) are used.

    Returns:
        The constants.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> constants_of(example_run()).C_star
        15.5
    """
    units = run.units
    model = units.model
    T = run.case.time.end
    M = bounds.largest_rate(model)
    R_max = bounds.reaction_bound(M)
    c_A, C_A = bounds.ellipticity(model, run.case.domain.dimension)
    C_f = friedrichs(units.domain)

    sigma_min = units.sigma_min
    sigma_jump = abs(model.sigma_metal - model.sigma_electrolyte)
    # In box units the source σ′∂ₓu gains a factor of the box's length.
    sigma_slope = bounds.conductivity_slope(sigma_jump) * units.length

    rate_bound = bounds.rate_bound(run.states.J[0], T, run.volume, R_max)
    slope_bound = bounds.slope_bound(rate_bound, T, c_A)
    return EnergyConstants(
        T=T,
        c_A=c_A,
        C_A=C_A,
        C_star=bounds.reaction_slope(M),
        R_max=R_max,
        D_min=min(model.D_metal, model.D_electrolyte),
        D_max=units.D_max,
        sigma_min=sigma_min,
        sigma_slope=sigma_slope,
        C_f=C_f,
        rate_bound=rate_bound,
        slope_bound=slope_bound,
        field_bound=bounds.field_bound(rate_bound, slope_bound, C_f, sigma_min, sigma_slope),
    )

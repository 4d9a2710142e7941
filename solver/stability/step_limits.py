"""Which time steps the explicit terms allow, and what most likely made a run break down.

Each explicit term has a rate: how fast it would damp a disturbance. A step is too long for the term
if τ times that rate reaches 2, the stability limit of Euler's method.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..cases.case import Case
from ..cases.sections import MAX_STEPS
from ..model import bounds
from ..model.constitutive import reaction_rate
from ..model.derivatives import greatest_magnitude

_EULER_LIMIT = 2
# c oscillates if the cell Péclet number, which is the change of φ from node to node, exceeds this.
_PECLET_LIMIT = 2
# A P2 element overshoots [0, 1] by less than this, so a greater excess has another cause.
_OVERSHOOT = 0.15
# If diffusion outweighs the time derivative by this factor, half the digits of a double are lost.
_STIFFNESS_LIMIT = 1e8


@dataclass(frozen=True)
class Regime:
    """The size of the solution in the last state that was sound.

    Attributes:
        u: The least and the greatest value of u.
        c: The least and the greatest value of c.
        field: The greatest value of |∇φ|, if it is known.

    Example:
        >>> Regime(u=(0, 1), c=(0, 1)).field
        0.0
    """

    u: tuple[float, float]
    c: tuple[float, float]
    field: float = 0.0


def _largest_m(case: Case, regime: Regime) -> float:
    with np.errstate(all="ignore"):
        return float(np.max(np.abs([reaction_rate(c, case.model.parameters) for c in regime.c])))


def _reaction_rate(case: Case, regime: Regime) -> float:
    """(γ·max g″ + max|m|·max|h″| + β/2)/ε², which bounds the slope in u of explicit bulk terms.

    The split reaction of the Rothe scheme can be steeper, so there this is only an estimate.
    """
    model = case.model.parameters
    well = max(model.laws.g_second(s) for s in (0, *regime.u))
    curvature = greatest_magnitude(model.laws.h_second)
    # A linear scheme cuts u off to [0, 1] inside h′, and the Rothe scheme does not.
    if not case.time_scheme.is_linear:
        curvature = max(curvature, *(abs(model.laws.h_second(s)) for s in regime.u))
    slope = model.gamma * well + curvature * _largest_m(case, regime) + model.beta / 2
    return slope / model.epsilon2


def _convex_step(case: Case, regime: Regime) -> float:
    """The step below which the bulk terms leave the functional of a nonlinear scheme convex."""
    model = case.model
    # Dividing the phase equation by γ gives the analysed one, with another M and another τ.
    M = _largest_m(case, regime) / model.gamma
    return model.epsilon2 * bounds.convex_step(M) / model.gamma


def _uptake_rate(case: Case) -> float:
    """μ·max h′·|m′|/ε²: how fast growth uses up the ions that drive it, which m takes at cᵏ⁻¹."""
    model = case.model.parameters
    with np.errstate(all="ignore"):
        slope_of_m = abs(float(reaction_rate(1.0, model) - reaction_rate(0.0, model)))
    return model.mu * greatest_magnitude(model.laws.h_prime) * slope_of_m / model.epsilon2


def _drift_rate(case: Case, regime: Regime) -> float:
    """D(|∇φ|² − ω²), where ω is the lowest wave number in the box: drift less diffusion."""
    applied_field = abs(case.model.phi_left) / case.domain.size[0]
    field = max(regime.field, applied_field)
    wave_number = math.pi / max(case.domain.size)
    return case.model.D_electrolyte * max(0.0, (field - wave_number) * (field + wave_number))


def unstable_terms(case: Case, regime: Regime) -> list[str]:
    """Find the explicit terms for which the case's step is plainly too long.

    Args:
        case: The case.
        regime: The size of its solution.

    Returns:
        The names of those terms, for a message.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"scheme": "lagged", "model.C1": 1000})
        >>> unstable_terms(case, Regime(u=(0, 1), c=(0, 1)))
        ['reaction']
    """
    model, tau = case.model, case.time.step
    rates = {}
    if case.time_scheme.is_linear:
        rates["reaction"] = _reaction_rate(case, regime)
    # In the analysed model the cut-offs keep the next two terms bounded, whatever the step.
    if model.kind == "physical":
        # Implicit diffusion brings ions back into the interface within the step.
        diffusivity = max(model.D_metal, model.D_electrolyte)
        refill = tau * diffusivity / model.interface_width / model.interface_width
        rates["uptake of ions"] = _uptake_rate(case) / (1 + refill)
        rates["drift"] = _drift_rate(case, regime)
    return [term for term, rate in rates.items() if tau * rate >= _EULER_LIMIT]


def too_long(case: Case, terms: list[str]) -> str:
    """Say that the step is too long.

    Args:
        case: The case.
        terms: What `unstable_terms` found.

    Returns:
        A clause for a message.

    Example:
        >>> from dendrite_verify import load_case
        >>> too_long(load_case("smooth_2d", {"time.step": 0.125}), ["drift"])
        'time.step = 0.125 is too long for the explicit drift'
    """
    return f"time.step = {case.time.step:g} is too long for the explicit {' and '.join(terms)}"


def advice(case: Case, regime: Regime) -> str:
    """Propose a step at which no explicit term overshoots, even if all act together.

    For a nonlinear scheme it is also short enough for convexity. It divides the case's own step,
    so that the end and the output times stay multiples of it.

    Args:
        case: The case.
        regime: The size of its solution.

    Returns:
        A sentence for a message.

    Example:
        >>> from dendrite_verify import load_case
        >>> advice(load_case("smooth_2d"), Regime(u=(0, 1), c=(0, 1)))
        'Try time.step = ...'
    """
    total_rate = _reaction_rate(case, regime) + _uptake_rate(case) + _drift_rate(case, regime)
    least_divisor = case.time.step * total_rate
    if not case.time_scheme.is_linear and math.isfinite(least_divisor):
        least_divisor = max(least_divisor, case.time.step / _convex_step(case, regime))
    # Written with `not`, so that a NaN also ends here.
    if not least_divisor < MAX_STEPS:
        return "No step within reach is short enough: check the model's parameters and their units."
    round_numbers = [digit * 10**power for power in range(8) for digit in (2, 4, 5, 10)]
    divisor = min(number for number in round_numbers if number >= least_divisor)
    proposal = f"Try time.step = {case.time.step / divisor:.12g}"
    if divisor * case.time.steps > MAX_STEPS:
        return f"{proposal}, with an earlier time.end."
    return f"{proposal}."


def diagnosis(case: Case, unknown: str, regime: Regime) -> str:
    """Name the likely cause of a breakdown, and say what to try.

    Args:
        case: The case.
        unknown: The field whose equation broke down: "u", "phi" or "c".
        regime: The size of the solution before it did.

    Returns:
        One or more sentences for a message.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"model.delta": 0.2})
        >>> diagnosis(case, "u", Regime(u=(0, 1), c=(0, 1)))
        'Likely cause: model.delta = 0.2 is not below 1/15, so J is not convex. Try ...'
    """
    model, tau = case.model, case.time.step
    causes = []
    remedy = advice(case, regime)
    terms = unstable_terms(case, regime)
    if terms:
        causes.append(too_long(case, terms))
    if unknown == "u" and not case.time_scheme.is_linear and tau >= _convex_step(case, regime):
        causes.append(f"time.step = {tau:g} is too long for the step's functional to be convex")
    if model.delta >= bounds.CONVEXITY_THRESHOLD:
        causes.append(f"model.delta = {model.delta:g} is not below 1/15, so J is not convex")
    u_min, u_max = regime.u
    if u_min < -_OVERSHOOT or u_max > 1 + _OVERSHOOT:
        causes.append(f"initial.u, or u since, ranges from {u_min:.3g} to {u_max:.3g}")
    peclet = regime.field * case.domain.spacing
    if peclet > _PECLET_LIMIT:
        causes.append(f"φ changes by {peclet:.3g} from node to node, too much for the drift")
        remedy += f" The field must also be weaker, or the mesh {np.ceil(peclet):g} times as fine."
    if causes:
        return f"Likely cause: {'; '.join(causes)}. {remedy}"
    if unknown == "phi":
        return "Likely cause: conductivities or a source beyond the range of double precision."
    if unknown == "c" and stiffness(case):
        return stiffness(case)
    return f"Likely cause: a time.step too long for the data, the noise or the drift. {remedy}"


def stiffness(case: Case) -> str:
    """Tell whether diffusion is so fast that its round-off swamps the time derivative of c.

    Args:
        case: The case.

    Returns:
        The diagnosis if it is, or else "".

    Example:
        >>> from dendrite_verify import load_case
        >>> stiffness(load_case("smooth_2d", {"model.D_metal": 1e12}))
        'Likely cause: model.D_metal = 1e+12 makes diffusion ...'
    """
    diffusivities = {"D_metal": case.model.D_metal, "D_electrolyte": case.model.D_electrolyte}
    name, D = max(diffusivities.items(), key=lambda entry: entry[1])
    ratio = D * case.time.step / case.domain.spacing**2
    if ratio < _STIFFNESS_LIMIT:
        return ""
    return (
        f"Likely cause: model.{name} = {D:g} makes diffusion {ratio:.1e} times the time "
        "derivative, which round-off swamps. Try a diffusivity of at most "
        f"{D * _STIFFNESS_LIMIT / ratio / 100:.0e}, or a time.step shorter by as much."
    )

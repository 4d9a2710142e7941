"""Which steps the explicit terms can bear, and what most likely made a run break down."""

import math
from dataclasses import dataclass

import numpy as np

from ..cases.case import MAX_STEPS, Case
from ..model import bounds
from ..model.constitutive import reaction_rate

# max|h″| on [0, 1]
_CURVATURE_OF_H = 10 / 3**0.5
# Euler's method is stable while the step times a term's rate of decay stays below this.
_EULER = 2
# The cell Péclet number, the change of φ from node to node, beyond which c oscillates.
_PECLET = 2
# Further outside [0, 1] than this, u is not there by an element's overshoot.
_OVERSHOOT = 0.15


@dataclass(frozen=True)
class Regime:
    """The least and greatest u and c of a sound state, and its greatest |∇φ|."""

    u: tuple[float, float]
    c: tuple[float, float]
    field: float = 0.0


def _largest_m(case: Case, regime: Regime) -> float:
    with np.errstate(all="ignore"):
        return float(np.max(np.abs([reaction_rate(c, case.model) for c in regime.c])))


def _reaction(case: Case, regime: Regime) -> float:
    """The greatest slope in u of the terms without a gradient, over ε²."""
    k = case.model
    well = max(3 * s * (s - 1) + 0.5 for s in (0, *regime.u))
    curvature = _CURVATURE_OF_H
    # The lagged scheme cuts h′ off outside [0, 1].
    if case.scheme == "rothe":
        curvature = max(curvature, *(abs(60 * s * (s - 1) * (2 * s - 1)) for s in regime.u))
    return (k.gamma * well + curvature * _largest_m(case, regime) + k.beta / 2) / k.epsilon2


def _uptake(case: Case) -> float:
    """How fast growth uses up the c that drives it. Both schemes take that c from the last step."""
    k = case.model
    with np.errstate(all="ignore"):
        slope = abs(float(reaction_rate(1.0, k) - reaction_rate(0.0, k)))
    return k.mu * float(bounds.MAX_H_PRIME) * slope / k.epsilon2


def _drift(case: Case, field: float) -> float:
    """D|∇φ|², less what diffusion damps even in the longest wave that the box holds."""
    damped = math.pi / max(case.domain.size)
    return case.model.D_electrolyte * max(0.0, (field - damped) * (field + damped))


def unstable_terms(case: Case, regime: Regime) -> list[str]:
    """The explicit terms for which the step is plainly too long."""
    k, tau, rates = case.model, case.time.step, {}
    if case.scheme != "rothe":
        rates["reaction"] = _reaction(case, regime)
    # The analysed model's cut-offs bound these two terms.
    if k.kind == "physical":
        refill = tau * max(k.D_metal, k.D_electrolyte) / k.interface_width / k.interface_width
        rates["uptake of ions"] = _uptake(case) / (1 + refill)
        rates["drift"] = _drift(case, max(regime.field, abs(k.phi_left) / case.domain.size[0]))
    return [term for term, rate in rates.items() if tau * rate >= _EULER]


def too_long(case: Case, terms: list[str]) -> str:
    return f"time.step = {case.time.step:g} is too long for the explicit {' and '.join(terms)}"


def advice(case: Case, regime: Regime) -> str:
    """A sentence with a step at which no term overshoots, even if all act together.

    It divides the case's own, so the end and the output times stay multiples of it.
    """
    field = max(regime.field, abs(case.model.phi_left) / case.domain.size[0])
    need = case.time.step * (_reaction(case, regime) + _uptake(case) + _drift(case, field))
    if not need < MAX_STEPS:
        return "No step within reach is short enough: check the model's parameters and their units."
    parts = next(n * 10**p for p in range(8) for n in (2, 4, 5, 10) if n * 10**p >= need)
    shorter = ", with an earlier time.end" if parts * case.time.steps > MAX_STEPS else ""
    return f"Try time.step = {case.time.step / parts:.12g}{shorter}."


def diagnosis(case: Case, unknown: str, regime: Regime) -> str:
    """The likely cause of a breakdown in the equation for `unknown`, and what to try."""
    model, tau, causes = case.model, case.time.step, []
    if terms := unstable_terms(case, regime):
        causes.append(too_long(case, terms))
    if case.scheme == "rothe" and unknown == "u":
        M = _largest_m(case, regime) / model.gamma
        if tau >= model.epsilon2 * bounds.convex_step(M) / model.gamma:
            causes.append(f"time.step = {tau:g} is too long for the step's functional to be convex")
    if model.delta >= bounds.CONVEXITY_THRESHOLD:
        causes.append(f"model.delta = {model.delta:g} is not below 1/15, so J is not convex")
    if regime.u[0] < -_OVERSHOOT or regime.u[1] > 1 + _OVERSHOOT:
        causes.append("initial.u, or u since, ranges from {:.3g} to {:.3g}".format(*regime.u))
    remedy = advice(case, regime)
    if (rise := regime.field * case.domain.spacing) > _PECLET:
        causes.append(f"φ changes by {rise:.3g} from node to node, too much for the drift")
        remedy += f" The field must also be weaker, or the mesh {np.ceil(rise):g} times as fine."
    if unknown == "phi" and not causes:
        return "Likely cause: conductivities or a source beyond the range of double precision."
    if unknown == "c" and not causes and (stiff := stiffness(case)):
        return stiff
    fallback = "a time.step too long for the data, the noise or the drift"
    return f"Likely cause: {'; '.join(causes) or fallback}. {remedy}"


def stiffness(case: Case) -> str:
    """A diagnosis if diffusion is so fast that round-off swamps the time derivative, or else ""."""
    name = max(("D_metal", "D_electrolyte"), key=lambda name: getattr(case.model, name))
    D = getattr(case.model, name)
    ratio = D * case.time.step / case.domain.spacing**2
    # Half of the digits of double precision.
    if ratio < (bearable := 1e8):
        return ""
    return (
        f"Likely cause: model.{name} = {D:g} makes diffusion {ratio:.1e} times the time "
        "derivative, which round-off swamps. Try a diffusivity of at most "
        f"{D * bearable / ratio / 100:.0e}, or a time.step shorter by as much."
    )

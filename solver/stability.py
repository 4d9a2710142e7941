"""What most likely made a solve fail, judged from the case."""

import numpy as np

from ..cases.case import Case
from ..model import bounds
from ..model.constitutive import reaction_rate

# max|h″| on [0, 1]
_CURVATURE_OF_H = 10 / 3**0.5


def likely_cause(case: Case, unknown: str, c_range: tuple[float, float]) -> str:
    """`c_range` is that of the last good step: the physical rate m has no cut-off."""
    model, tau = case.model, case.time.step
    causes = []
    with np.errstate(all="ignore"):
        M = max(abs(float(reaction_rate(c, model))) for c in c_range)
    if case.scheme == "rothe":
        limit = model.epsilon2 * bounds.convex_step(M / model.gamma) / model.gamma
        effect = "the step's functional may not be convex"
    else:
        limit = 2 * model.epsilon2 / (model.gamma / 2 + _CURVATURE_OF_H * M)
        effect = "the explicit reaction is unstable"
    if tau >= limit:
        causes.append(f"time.step = {tau:g} is not below {limit:.3g}, beyond which {effect}")
    if model.delta >= bounds.CONVEXITY_THRESHOLD:
        causes.append(f"model.delta = {model.delta:g} is not below 1/15, so J is not convex")
    u0 = case.initial_values("u", case.domain.grid(case.domain.degree))
    if u0.min() < 0 or u0.max() > 1:
        causes.append(f"initial.u ranges from {u0.min():g} to {u0.max():g}, outside [0, 1]")
    fallback = {
        "u": "a step too long for the data or the noise; try a smaller time.step",
        "phi": "conductivities or a source beyond the range of double precision",
        "c": "an unstable explicit drift; try a smaller time.step or a weaker field",
    }
    return "; ".join(causes) or fallback[unknown]

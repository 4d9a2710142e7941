"""What the paper assumes, and what the discrete maximum principle adds, as tests of a case.

Each test returns "" if the case satisfies the hypothesis. Otherwise it says which setting does not.
"""

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import bounds, schemes
from dendrite_verify.studies.problems.initial_data import has_smooth_data, missing_limit

from ..runner.claims import Hypothesis

# A formula that touches 0 or 1 can pass it by the round-off of evaluating it.
_ROUND_OFF = 1e-14


def _why_not_convex(case: Case) -> str:
    if case.model.delta < float(bounds.CONVEXITY_THRESHOLD):
        return ""
    return f"model.delta = {case.model.delta:g}"


def _why_not_short_step(case: Case) -> str:
    if case.model.kind != "analysed":
        # Only the analysed model has a bound M on its reaction rate. ANALYSED rejects the other.
        return ""
    limit = bounds.paper_step(bounds.largest_rate(case.model.parameters))
    if case.time.step < limit:
        return ""
    return f"time.step = {case.time.step:g}, bound {limit:.6g}"


def _why_not_in_range(case: Case) -> str:
    u0 = case.initial_values("u", case.domain.grid(case.domain.degree))
    if u0.min() >= -_ROUND_OFF and u0.max() <= 1 + _ROUND_OFF:
        return ""
    return f"initial.u ranges from {u0.min():.6g} to {u0.max():.6g}"


def _why_not_lumped(case: Case) -> str:
    if case.domain.lumped:
        return ""
    return f"domain.degree = {case.domain.degree} with a consistent mass matrix"


def _why_not_analysed(case: Case) -> str:
    return "" if case.model.kind == "analysed" else "model.kind = physical"


def _why_not_rothe(case: Case) -> str:
    return "" if case.time_scheme is schemes.ROTHE else f"scheme = {case.scheme}"


def _why_not_fixed_mesh(case: Case) -> str:
    return "domain.finest refines it" if case.domain.levels else ""


def _why_not_smooth(case: Case) -> str:
    return "" if has_smooth_data(case) else "initial.u or initial.c is not smooth on the box"


CONVEX = Hypothesis("δ < 1/15", _why_not_convex)
SHORT_STEP = Hypothesis("τ < 1/(2 + 120M)", _why_not_short_step)
IN_RANGE = Hypothesis("0 ≤ u₀ ≤ 1", _why_not_in_range)
LUMPED = Hypothesis("lumped P1", _why_not_lumped)
ANALYSED = Hypothesis("the analysed model", _why_not_analysed)
ROTHE = Hypothesis("the Rothe scheme", _why_not_rothe)
FIXED_MESH = Hypothesis("a fixed box mesh", _why_not_fixed_mesh)
SMOOTH = Hypothesis("smooth initial data", _why_not_smooth)
HAS_LIMIT = Hypothesis("u₀ in H¹ and c₀ in L²", missing_limit)

# What a case must satisfy for the lemmas on a fixed τ, in Section 3, to speak of its runs.
ASSUMPTIONS = (ANALYSED, ROTHE, CONVEX, SHORT_STEP, IN_RANGE, FIXED_MESH)
# The same for the lemmas on τ → 0, in Section 4.
IN_THE_LIMIT = (*ASSUMPTIONS, HAS_LIMIT)

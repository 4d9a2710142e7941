"""What the paper assumes, and what the discrete maximum principle adds, as tests of a case."""

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import bounds, schemes
from dendrite_verify.studies.problems.initial_data import has_smooth_data, missing_limit

from ..runner.claims import Hypothesis


def _convex(case: Case) -> str:
    delta = case.model.delta
    return "" if delta < float(bounds.CONVEXITY_THRESHOLD) else f"model.delta = {delta:g}"


def _short_step(case: Case) -> str:
    if case.model.kind != "analysed":
        return ""
    limit = bounds.paper_step(bounds.largest_rate(case.model.parameters))
    return "" if case.time.step < limit else f"time.step = {case.time.step:g}, bound {limit:.6g}"


def _in_range(case: Case) -> str:
    u0 = case.initial_values("u", case.domain.grid(case.domain.degree))
    # A formula that touches 0 or 1 can miss it by the round-off of evaluating it.
    inside = u0.min() >= -1e-14 and u0.max() <= 1 + 1e-14
    return "" if inside else f"initial.u ranges from {u0.min():.6g} to {u0.max():.6g}"


def _lumped(case: Case) -> str:
    domain = case.domain
    return "" if domain.lumped else f"domain.degree = {domain.degree} with a consistent mass matrix"


CONVEX = Hypothesis("δ < 1/15", _convex)
SHORT_STEP = Hypothesis("τ < 1/(2 + 120M)", _short_step)
IN_RANGE = Hypothesis("0 ≤ u₀ ≤ 1", _in_range)
LUMPED = Hypothesis("lumped P1", _lumped)
ANALYSED = Hypothesis(
    "the analysed model",
    lambda case: "" if case.model.kind == "analysed" else "model.kind = physical",
)
ROTHE = Hypothesis(
    "the Rothe scheme",
    lambda case: "" if case.time_scheme is schemes.ROTHE else f"scheme = {case.scheme}",
)
FIXED_MESH = Hypothesis(
    "a fixed box mesh", lambda case: "domain.finest refines it" if case.domain.levels else ""
)
SMOOTH = Hypothesis(
    "smooth initial data",
    lambda case: "" if has_smooth_data(case) else "initial.u or initial.c is not smooth on the box",
)
HAS_LIMIT = Hypothesis("u₀ in H¹ and c₀ in L²", missing_limit)

ASSUMPTIONS = (ANALYSED, ROTHE, CONVEX, SHORT_STEP, IN_RANGE, FIXED_MESH)
IN_THE_LIMIT = (*ASSUMPTIONS, HAS_LIMIT)

"""The paper's second figure: the anisotropy δ (long, resumable)."""

import math

from dendrite_verify.solver.model.schemes import ROTHE

from .analysis.study import Figure, Picture
from .dendrite.figure_study import figure_study
from .dendrite.panels import SWEEP_CAPTION, Panel, draw_sweep, final_panels
from .dendrite.remarks import (
    VISIBLE,
    Remark,
    all_smooth,
    decided,
    exceeds,
    rising,
    slower_as_delta_rises,
    trend,
)
from .dendrite.shapes import BRANCH_LENGTH, WALL_BRANCH_LENGTH
from .dendrite.sweeps import Run, SweepResults, latest, until

# A ripple that is due to the time stepping would shrink to less than this share of its depth.
_VANISHED = 1 / 4


def _run_with(delta: float) -> Run:
    changes = until(0.122, 0.244, 0.366) | {"model.delta": delta}
    return Run(f"delta-{delta}", changes, title=f"δ = {delta}")


_SMALL_DELTA = [_run_with(delta) for delta in (0, 0.01, 0.02, 0.05)]
# The energy is convex up to δ = 1/15, which lies between these two.
_NEAR_THRESHOLD = _run_with(0.065)
_BEYOND_THRESHOLD = _run_with(0.1)
_SWEEP = [*_SMALL_DELTA, _NEAR_THRESHOLD, _BEYOND_THRESHOLD]

# δ = 0.065 is run twice more, each time without one possible cause of its ripples.
_REPEATED = {**_NEAR_THRESHOLD.changes, **until(0.122, 0.244)}
_HALF_STEP = Run("half-step", _REPEATED | {"time.step": 3.05e-5}, has_coarse_run=False)
_ROTHE_SCHEME = Run("rothe", _REPEATED | {"scheme": ROTHE.name}, has_coarse_run=False)
_RIPPLE_RUNS = [_NEAR_THRESHOLD, _HALF_STEP, _ROTHE_SCHEME]

RUNS = [*_SWEEP, _HALF_STEP, _ROTHE_SCHEME]


def _remarks(results: SweepResults) -> list[Remark]:
    lengths = latest(results, [_NEAR_THRESHOLD, _BEYOND_THRESHOLD])[BRANCH_LENGTH]
    near_threshold = lengths[0]
    return [
        slower_as_delta_rises("Growth speeds up as δ decreases.", latest(results, _SWEEP)),
        all_smooth("The structure is smooth for δ ≤ 0.05.", latest(results, _SMALL_DELTA)),
        Remark(
            "Small instabilities form at δ = 0.065.",
            exceeds(near_threshold, VISIBLE),
            f"branch length {near_threshold}",
        ),
        Remark(
            "They are more pronounced at δ = 0.1.",
            rising(lengths),
            f"branch length {trend(lengths)}",
        ),
        _runs_beyond_the_threshold(results),
        _cause_of_the_ripples(results),
    ]


def _runs_beyond_the_threshold(results: SweepResults) -> Remark:
    final = results[_BEYOND_THRESHOLD].own[-1]
    # A run that broke down has no measurements.
    finished = math.isfinite(final.solid_area)
    outcome = "ran to" if finished else "broke down before"
    return Remark(
        "The scheme still gives solutions for δ > 1/15.",
        finished,
        f"δ = 0.1 {outcome} t = {final.time:g}",
    )


def _cause_of_the_ripples(results: SweepResults) -> Remark:
    """We disagree if the time stepping makes the ripples. No run can show that 1/15 makes them."""
    time = results[_ROTHE_SCHEME].own[-1].time
    shapes = latest(results, _RIPPLE_RUNS, up_to=time)
    # The arm with the deeper ripples is the one that is compared.
    length = max(BRANCH_LENGTH, WALL_BRANCH_LENGTH, key=lambda measure: measure.of(shapes.own[0]))
    as_run = shapes[length][0]
    depth, with_half_step, with_rothe = shapes[length].values
    one_is_free_of_them = with_half_step < _VANISHED * depth or with_rothe < _VANISHED * depth
    return Remark(
        "The instabilities at δ = 0.065 come from the nearness of 1/15.",
        decided(shown=False, refuted=as_run.above(VISIBLE).all() and one_is_free_of_them),
        f"{length.name} at t = {time:g}: {as_run}; {with_half_step:.2g} with τ/2, "
        f"and {with_rothe:.2g} with the Rothe scheme",
    )


def _draw_deltas(results: SweepResults) -> Figure:
    return draw_sweep(final_panels(results, _SWEEP))


def _draw_ripples(results: SweepResults) -> Figure:
    last_shared_time = min(results[run].own[-1].time for run in _RIPPLE_RUNS)
    ripples: list[Panel] = []
    for run in _RIPPLE_RUNS:
        ripples += [Panel(run, each) for each in results[run].own if each.time == last_shared_time]
    return draw_sweep(ripples)


_PANELS = Picture(
    "panels",
    _draw_deltas,
    caption=(
        f"{SWEEP_CAPTION} The strength δ of the anisotropy rises from left to right. Only the last "
        "panel lies beyond the theorem's bound of 1/15."
    ),
    alternative=(
        "Six panels of a dendrite, for δ from 0 to 0.1. With the study's own parameters, δ = 0 "
        "gives a small fan of fingers. The others have three arms, which are longer for greater "
        "δ. At δ = 0.1 the two arms along the electrode have side branches."
    ),
)
_RIPPLES = Picture(
    "ripples",
    _draw_ripples,
    caption=(
        f"{SWEEP_CAPTION} All three runs have δ = 0.065. The first uses the lagged scheme of the "
        "paper's simulations, the second halves its time step, and the third uses the Rothe "
        "scheme of the proof. Ripples that are due to the time stepping would vanish in the "
        "second or the third."
    ),
    alternative=(
        "Three panels of a dendrite with three arms. With the study's own parameters, the arms "
        "along the electrode have fine ripples in all three, and the Rothe scheme gives the "
        "longest arms."
    ),
)

STUDY = figure_study(RUNS, _remarks, [_PANELS, _RIPPLES])

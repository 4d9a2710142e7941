"""The paper's fourth figure: the noise β (long, resumable)."""

from .analysis.study import Figure, Picture
from .dendrite.figure_study import figure_study
from .dendrite.panels import SWEEP_CAPTION, Panel, draw_sweep
from .dendrite.remarks import VISIBLE, Remark, decided, rising, trend
from .dendrite.shapes import BRANCH_LENGTH
from .dendrite.sweeps import Run, SweepResults, latest, until

_RUN_WITH_BETA = {
    beta: Run(f"beta-{beta}", until(0.305) | {"model.beta": beta}, title=f"β = {beta}")
    for beta in (0, 0.01, 0.03, 0.1)
}
RUNS = list(_RUN_WITH_BETA.values())


def _remarks(results: SweepResults) -> list[Remark]:
    lengths = latest(results, [_RUN_WITH_BETA[0.03], _RUN_WITH_BETA[0.1]])[BRANCH_LENGTH]
    return [
        _branches_have_started(results),
        Remark(
            "They grow longer as β increases.", rising(lengths), f"branch length {trend(lengths)}"
        ),
    ]


def _branches_have_started(results: SweepResults) -> Remark:
    """We agree if the branches are visible, and longer than without noise.

    We cannot disagree: the strength of the noise depends on τ and h, which the paper does not give.
    """
    length = latest(results, [_RUN_WITH_BETA[0.03]])[BRANCH_LENGTH]
    added = length - latest(results, [_RUN_WITH_BETA[0]])[BRANCH_LENGTH]
    return Remark(
        "At β = 0.03 side branches have started to form.",
        decided(shown=length.above(VISIBLE).all() and added.above(0).all(), refuted=False),
        f"branch length {length}, which is {added} more than without noise",
    )


def _draw(results: SweepResults) -> Figure:
    panels: list[Panel] = []
    for run, shapes in results.items():
        panels += [Panel(run, shape) for shape in shapes.own]
    return draw_sweep(panels)


_PANELS = Picture(
    "panels",
    _draw,
    caption=(
        f"{SWEEP_CAPTION} The strength β of the noise rises from left to right. Side branches "
        "would show as ripples on the arms."
    ),
    alternative=(
        "Four panels of a dendrite, for β = 0, 0.01, 0.03 and 0.1. With the study's own "
        "parameters they are almost alike, with one arm along the x-axis and two along the "
        "electrode. At β = 0.1 the edges of the arms are slightly rough."
    ),
)

STUDY = figure_study(RUNS, _remarks, [_PANELS])

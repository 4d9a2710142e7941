"""The paper's third figure: the uptake μ (long, resumable)."""

from .analysis.study import Figure, Picture
from .dendrite.figure_study import figure_study
from .dendrite.panels import SWEEP_CAPTION, draw_sweep, final_panels
from .dendrite.remarks import Remark, all_dendritic, all_round, rising, trend
from .dendrite.shapes import ROUNDNESS, TIP
from .dendrite.sweeps import Run, SweepResults, latest, until

_TIMES = until(0.0305, 0.061, 0.122)


def _run_with(mu: float) -> Run:
    return Run(f"mu-{mu}", _TIMES | {"model.mu": mu}, title=f"μ = {mu}")


_ISOTROPIC = Run("isotropic", _TIMES | {"model.mu": 0, "model.delta": 0})
_SMALL_MU = [_run_with(mu) for mu in (0, 0.5)]
_LARGE_MU = [_run_with(mu) for mu in (1, 1.5, 2)]
RUNS = [_ISOTROPIC, *_SMALL_MU, *_LARGE_MU]


def _remarks(results: SweepResults) -> list[Remark]:
    small_mu = latest(results, _SMALL_MU)
    large_mu = latest(results, _LARGE_MU)
    roundness, tips = large_mu[ROUNDNESS], large_mu[TIP]
    return [
        all_round("For μ = 0 and 0.5 the shape is nearly radially symmetric.", small_mu[ROUNDNESS]),
        all_dendritic("For μ = 1, 1.5 and 2 it is dendritic.", roundness),
        Remark(
            "It is more pronounced as μ increases.",
            rising(-roundness),
            f"roundness {trend(roundness)}",
        ),
        Remark("It grows more slowly as μ increases.", rising(-tips), f"tip {trend(tips)}"),
    ]


def _draw(results: SweepResults) -> Figure:
    return draw_sweep(final_panels(results, RUNS))


_PANELS = Picture(
    "panels",
    _draw,
    caption=(
        f"{SWEEP_CAPTION} The uptake μ, the lithium that new metal takes from the electrolyte, "
        "rises from left to right. The first panel has μ = 0 and no anisotropy."
    ),
    alternative=(
        "Six panels of the metal's shape. With the study's own parameters, it is a half disc "
        "without anisotropy, and a slightly pointed one for μ = 0 and 0.5. At μ = 1 arms begin to "
        "form. At μ = 1.5 and 2 it is a much smaller crystal with three narrow arms."
    ),
)

STUDY = figure_study(RUNS, _remarks, [_PANELS])

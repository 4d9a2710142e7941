"""The paper's first figure: u, c and φ in time (long, resumable)."""

from .analysis.study import Figure, Picture
from .dendrite.error_bars import PairedShapes
from .dendrite.figure_study import figure_study
from .dendrite.panels import draw_evolution
from .dendrite.remarks import Remark, all_dendritic, all_smooth, decided, exceeds, rising, trend
from .dendrite.shapes import (
    C_FRONT_AREA,
    DEPLETED_AREA,
    PEAK_POTENTIAL_AREA,
    ROUNDNESS,
    SOLID_AREA,
    U_FRONT_AREA,
)
from .dendrite.sweeps import Run, SweepResults, latest

_TABLE_1 = Run("table-1", changes={})
RUNS = [_TABLE_1]


def _remarks(results: SweepResults) -> list[Remark]:
    final = latest(results, RUNS)
    peak_areas = results[_TABLE_1][PEAK_POTENTIAL_AREA]
    return [
        all_dendritic("A dendritic structure forms.", final[ROUNDNESS]),
        _c_is_more_diffuse(final),
        Remark(
            "The region where |φ| is greatest grows with the dendrite.",
            rising(peak_areas),
            f"area within 5% of the maximum: {trend(peak_areas)}",
        ),
        all_smooth("It is smooth, with no side branches.", final),
    ]


def _c_is_more_diffuse(final: PairedShapes) -> Remark:
    """We agree if c has a wider front than u, and is depleted on more than the solid's area."""
    width_ratio = final[C_FRONT_AREA] / final[U_FRONT_AREA]
    area_ratio = final[DEPLETED_AREA] / final[SOLID_AREA]
    is_wider, is_larger = exceeds(width_ratio, 1), exceeds(area_ratio, 1)
    return Remark(
        "c mirrors it, more diffusely.",
        decided(
            shown=is_wider is True and is_larger is True,
            refuted=is_wider is False or is_larger is False,
        ),
        f"c < 1/2 on {area_ratio} times the solid's area, with a front {width_ratio} times as wide",
    )


def _draw(results: SweepResults) -> Figure:
    return draw_evolution(results[_TABLE_1].own)


_PANELS = Picture(
    "panels",
    _draw,
    caption=(
        "The rows show the phase field u (1 in the metal, 0 in the electrolyte), the "
        "concentration c of lithium ions and the electric potential φ. The time t advances from "
        "left to right, and each row has one colour scale. The electrode is the left edge, and "
        "the lower half is the mirror image of the computed upper half."
    ),
    alternative=(
        "A grid of u, c and φ at three times. With the study's own parameters, a small seed grows "
        "one long arm along the x-axis and two along the electrode. The concentration is "
        "depleted in a blurred region around the arms. The potential rises from left to right, "
        "and keeps the electrode's value throughout the metal."
    ),
)

STUDY = figure_study(RUNS, _remarks, [_PANELS])

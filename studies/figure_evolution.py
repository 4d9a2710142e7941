"""The paper's first figure: u, c and φ in time (long, resumable)."""

from collections.abc import Iterator

from .dendrite import panels, sweeps
from .dendrite.error_bars import Shapes
from .dendrite.remarks import Remark, decided, exceeds, rising, shaped, smoothness, trend


def remarks(shapes: Shapes) -> Iterator[Remark]:
    last = shapes.at(["table-1"])
    yield "A dendritic structure forms.", *shaped(last["roundness"], False)
    wider = last["area of c's front"] / last["area of u's front"]
    extent = last["area with c < 1/2"] / last["solid area"]
    both = exceeds(wider, 1), exceeds(extent, 1)
    measured = f"c < 1/2 on {extent} times the solid's area, with a front {wider} times as wide"
    yield "c mirrors it, more diffusely.", decided(all(both), False in both), measured
    areas = shapes["area of highest |φ|"]
    remark = "The region where |φ| is greatest grows with the dendrite."
    yield remark, rising(areas), f"area within 5% of the maximum: {trend(areas)}"
    yield "It is smooth, with no side branches.", *smoothness(last)


STUDY = sweeps.figure({"table-1": {}}, remarks, lambda shapes: {"panels": panels.evolution(shapes)})

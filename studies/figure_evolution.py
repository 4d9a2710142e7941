"""The paper's first figure: u, c and φ in time (long, resumable)."""

from collections.abc import Iterator

import pandas as pd

from .instruments import panels, sweeps
from .instruments.ladders import listed
from .instruments.remarks import Remark, rising, shaped, smoothness


def remarks(shapes: pd.DataFrame) -> Iterator[Remark]:
    last = shapes.iloc[-1]
    yield "A dendritic structure forms.", *shaped(shapes["roundness"].tail(1), False)
    wider = last["area of c's front"] / last["area of u's front"]
    extent = last["area with c < 1/2"] / last["solid area"]
    measured = (
        f"c < 1/2 on {extent:.2g} times the solid's area, with a front {wider:.2g} times as wide"
    )
    yield "c mirrors it, more diffusely.", wider > 1 and extent > 1, measured
    areas = shapes["area of highest |φ|"]
    remark = "The region where |φ| is greatest grows with the dendrite."
    yield remark, rising(areas), f"area within 5% of the maximum: {listed(areas)}"
    yield "It is smooth, with no side branches.", *smoothness(shapes.tail(1))


STUDY = sweeps.figure({"table-1": {}}, remarks, lambda shapes: {"panels": panels.evolution(shapes)})

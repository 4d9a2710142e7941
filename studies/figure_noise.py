"""The paper's fourth figure: the noise β (long, resumable)."""

from collections.abc import Iterator

from .instruments import panels, sweeps
from .instruments.error_bars import Shapes
from .instruments.remarks import BRANCH, VISIBLE, Remark, decided, rising, trend
from .instruments.sweeps import until

BETAS = (0, 0.01, 0.03, 0.1)
_RUNS = {f"beta-{beta}": until(0.305) | {"model.beta": beta} for beta in BETAS}


def remarks(shapes: Shapes) -> Iterator[Remark]:
    lengths = shapes.at(list(_RUNS))["branch length"]
    started = decided(lengths.above(BRANCH)[2], lengths.below(VISIBLE)[2])
    yield "At β = 0.03 side branches have started to form.", started, f"branch length {lengths[2]}"
    measured = f"branch length {trend(lengths[1:])} as β rises from 0.01"
    yield "They grow longer as β increases.", rising(lengths[1:]), measured


STUDY = sweeps.figure(_RUNS, remarks, lambda shapes: {"panels": panels.sweep(shapes)})

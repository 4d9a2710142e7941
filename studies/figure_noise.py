"""The paper's fourth figure: the noise β (long, resumable)."""

from collections.abc import Iterator

from .dendrite import panels, sweeps
from .dendrite.error_bars import Shapes
from .dendrite.remarks import VISIBLE, Remark, decided, rising, trend
from .dendrite.sweeps import until

BETAS = (0, 0.01, 0.03, 0.1)
_RUNS = {f"beta-{beta}": until(0.305) | {"model.beta": beta} for beta in BETAS}


def remarks(shapes: Shapes) -> Iterator[Remark]:
    lengths = shapes.at(list(_RUNS))["branch length"]
    added = lengths[2] - lengths[0]
    # The noise's strength depends on τ and h, which the paper does not give: we cannot refute this.
    started = decided(lengths.above(VISIBLE)[2] and added.above(0).all(), False)
    measured = f"branch length {lengths[2]}, which is {added} more than without noise"
    yield "At β = 0.03 side branches have started to form.", started, measured
    longer = lengths[2:]
    yield "They grow longer as β increases.", rising(longer), f"branch length {trend(longer)}"


STUDY = sweeps.figure(_RUNS, remarks, lambda shapes: {"panels": panels.sweep(shapes)})

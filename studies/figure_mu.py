"""The paper's third figure: the uptake μ (long, resumable)."""

from collections.abc import Iterator

from .dendrite import panels, sweeps
from .dendrite.error_bars import Shapes
from .dendrite.remarks import Remark, rising, shaped, trend
from .dendrite.sweeps import until

MUS = (0, 0.5, 1, 1.5, 2)
_EARLY = until(0.0305, 0.061, 0.122)
_RUNS = {"isotropic": _EARLY | {"model.mu": 0, "model.delta": 0}} | {
    f"mu-{mu}": _EARLY | {"model.mu": mu} for mu in MUS
}


def remarks(shapes: Shapes) -> Iterator[Remark]:
    rows = shapes.at([f"mu-{mu}" for mu in MUS])
    small, large = rows["roundness"][:2], rows["roundness"][2:]
    yield "For μ = 0 and 0.5 the shape is nearly radially symmetric.", *shaped(small, True)
    yield "For μ = 1, 1.5 and 2 it is dendritic.", *shaped(large, False)
    yield "It is more pronounced as μ increases.", rising(-large), f"roundness {trend(large)}"
    tips = rows["tip"][2:]
    yield "It grows more slowly as μ increases.", rising(-tips), f"tip {trend(tips)}"


STUDY = sweeps.figure(
    _RUNS, remarks, lambda shapes: {"panels": panels.sweep(shapes.groupby("run").tail(1))}
)

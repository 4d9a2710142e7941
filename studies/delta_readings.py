"""Whether another reading of the paper gives its trend in δ, on short runs (minutes)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .figure_delta import growth
from .instruments import panels, sweeps
from .instruments.error_bars import Shapes
from .instruments.remarks import Remark
from .instruments.sweeps import until

DELTAS = (0, 0.02, 0.05, 0.1)
# By name: the words, the scheme, and the factor on δ, since our a is a₀(1 + δ cos 4θ).
READINGS = {
    "ours": ("a₀(1 + δ cos 4θ) and the tensor (2.14)", "lagged", 1),
    "matrix": ("a₀(1 + δ cos 4θ) and the polar matrix (5.6)", "lagged-polar", 1),
    "function": ("the printed a₀(1 + 4δ cos 4θ) and the tensor (2.14)", "lagged", 4),
    "printed": ("both (5.5) and (5.6) as printed", "lagged-polar", 4),
}


def _run(reading: str, delta: float) -> str:
    """At δ = 0 the readings are one."""
    return f"{reading if delta else 'ours'}-delta-{delta}"


_RUNS = {
    _run(reading, delta): until(0.061)
    | {"scheme": scheme if delta else "lagged", "model.delta": factor * delta}
    for reading, (_, scheme, factor) in READINGS.items()
    for delta in DELTAS
}


def remarks(shapes: Shapes) -> Iterator[Remark]:
    for reading, (words, _, _) in READINGS.items():
        rows = shapes.at([_run(reading, delta) for delta in DELTAS])
        yield f"Growth speeds up as δ decreases, with {words}.", *growth(rows)


def _pictures(shapes: pd.DataFrame) -> dict[str, Any]:
    printed = shapes["run"].isin([_run("printed", delta) for delta in DELTAS])
    return {"printed": panels.sweep(shapes[printed].groupby("run").tail(1))}


STUDY = sweeps.figure(_RUNS, remarks, _pictures)

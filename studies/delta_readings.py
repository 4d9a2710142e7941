"""Whether another reading of the paper gives its trend in δ, on short runs (minutes)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .dendrite import panels, sweeps
from .dendrite.error_bars import Shapes
from .dendrite.remarks import Remark
from .dendrite.sweeps import until
from .figure_delta import growth

_DELTAS = (0, 0.02, 0.05, 0.1)
_POLAR = {"scheme": "lagged-polar"}
_SWAPPED = {"sigma_metal": 100, "sigma_electrolyte": 1e7, "D_metal": 3, "D_electrolyte": 2.5}
# By name: the words, the changes, and the factor on δ, since our a is a₀(1 + δ cos 4θ).
_OF_ANISOTROPY: dict[str, tuple[str, dict[str, Any], int]] = {
    "ours": ("a₀(1 + δ cos 4θ) and the tensor (2.14)", {}, 1),
    "matrix": ("a₀(1 + δ cos 4θ) and the polar matrix (5.6)", _POLAR, 1),
    "function": ("the printed a₀(1 + 4δ cos 4θ) and the tensor (2.14)", {}, 4),
    "printed": ("both (5.5) and (5.6) as printed", _POLAR, 4),
}
# The supply of ions also limits growth, and rests on two choices of ours.
_OF_SUPPLY: dict[str, tuple[str, dict[str, Any]]] = {
    "field": ("a field ten times ours", {"model.phi_left": -1}),
    "swapped": ("σ and D of the two phases swapped", {"model": _SWAPPED}),
}
# By its words, the runs of each reading. At δ = 0 those of the anisotropy are one.
READINGS: dict[str, sweeps.Runs] = {
    words: {"ours-delta-0": {"model.delta": 0}}
    | {f"{name}-delta-{delta}": own | {"model.delta": factor * delta} for delta in _DELTAS[1:]}
    for name, (words, own, factor) in _OF_ANISOTROPY.items()
} | {
    words: {f"{name}-delta-{delta}": own | {"model.delta": delta} for delta in (0, 0.05)}
    for name, (words, own) in _OF_SUPPLY.items()
}
_RUNS = {run: until(0.061) | dict(own) for runs in READINGS.values() for run, own in runs.items()}


def remarks(shapes: Shapes) -> Iterator[Remark]:
    for words, runs in READINGS.items():
        yield f"Growth speeds up as δ decreases, with {words}.", *growth(shapes.at(list(runs)))


def _pictures(shapes: pd.DataFrame) -> dict[str, Any]:
    printed = shapes["run"].isin(READINGS[_OF_ANISOTROPY["printed"][0]])
    return {"printed": panels.sweep(shapes[printed].groupby("run").tail(1))}


STUDY = sweeps.figure(_RUNS, remarks, _pictures)

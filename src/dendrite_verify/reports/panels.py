"""The paper's figures, drawn from stored snapshots."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..runs.checkpoint import Checkpoint
from ..runs.pictures import LABELS, draw
from .figures import new_figure, save

_GREEK = {"delta-": "δ = ", "mu-": "μ = ", "beta-": "β = "}
_DPI = 80


def evolution(shapes: pd.DataFrame, path: Path) -> None:
    """A row a field, and a column for each of the first, middle and last snapshots."""
    chosen = shapes.iloc[sorted({0, (len(shapes) - 1) // 2, len(shapes) - 1})]
    snapshots = [Checkpoint.load(file).snapshot for file in chosen["file"]]
    figure = new_figure(7.4, 11.4)
    for row, name in zip(
        figure.subplots(3, len(chosen), squeeze=False, sharex=True, sharey=True),
        LABELS,
        strict=True,
    ):
        limits = {
            "vmin": min(snapshot.fields[name].min() for snapshot in snapshots),
            "vmax": max(snapshot.fields[name].max() for snapshot in snapshots),
        }
        for axes, snapshot, time in zip(row, snapshots, chosen["t"], strict=True):
            image = draw(axes, snapshot, name, mirrored=True, **limits)
            axes.set_title(f"{LABELS[name]}, t = {time:g}")
        figure.colorbar(image, ax=row, shrink=0.8)
    save(figure, path, _DPI)


def sweep(shapes: pd.DataFrame, path: Path) -> None:
    """u in each run, a row for each time."""
    times = list(shapes.groupby("t"))
    columns = max(len(rows) for _, rows in times)
    figure = new_figure(2.3 * columns, 4.7 * len(times) + 0.5)
    grid = figure.subplots(len(times), columns, squeeze=False, sharex=True, sharey=True)
    for line, (time, rows) in zip(grid, times, strict=True):
        for axes, run, file in zip(line, rows["run"], rows["file"], strict=False):
            draw(axes, Checkpoint.load(file).snapshot, "u", mirrored=True, vmin=0, vmax=1)
            for word, symbol in _GREEK.items():
                run = run.replace(word, symbol)
            axes.set_title(f"{run}, t = {time:g}", fontsize=11)
    save(figure, path, _DPI)

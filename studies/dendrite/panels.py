"""The paper's figures, drawn from stored snapshots."""

import pandas as pd
from matplotlib.figure import Figure

from dendrite_verify.solver.runs.checkpoint import Checkpoint
from dendrite_verify.solver.runs.pictures import LABELS, draw

_GREEK = {"delta-": "δ = ", "mu-": "μ = ", "beta-": "β = "}


def evolution(shapes: pd.DataFrame) -> Figure:
    """A row a field, and a column for each of the first, middle and last snapshots."""
    chosen = shapes.iloc[sorted({0, (len(shapes) - 1) // 2, len(shapes) - 1})]
    snapshots = [Checkpoint.load(file).snapshot for file in chosen["file"]]
    figure = Figure((7.4, 11.4), layout="constrained")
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
    return figure


def sweep(shapes: pd.DataFrame) -> Figure:
    """u in each run, a row for each time."""
    times = list(shapes.groupby("t"))
    columns = max(len(rows) for _, rows in times)
    figure = Figure((2.3 * columns, 4.7 * len(times) + 0.5), layout="constrained")
    grid = figure.subplots(len(times), columns, squeeze=False, sharex=True, sharey=True)
    for line, (time, rows) in zip(grid, times, strict=True):
        for axes, run, file in zip(line, rows["run"], rows["file"], strict=False):
            draw(axes, Checkpoint.load(file).snapshot, "u", mirrored=True, vmin=0, vmax=1)
            for word, symbol in _GREEK.items():
                run = run.replace(word, symbol)
            axes.set_title(f"{run}, t = {time:g}", fontsize=11)
    return figure

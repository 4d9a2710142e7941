"""Our versions of the paper's figures, drawn from stored snapshots."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from dendrite_verify.solver.runs.pictures import LABELS, draw

from .shapes import Shape
from .sweeps import Run, SweepResults

# Sizes in inches. A panel shows the mirrored domain, which is twice as high as it is wide.
_EVOLUTION_SIZE = (7.4, 11.4)
_PANEL_WIDTH = 2.3
_PANEL_HEIGHT = 4.7
_MARGIN = 0.5

# How to read any figure of `draw_sweep`. It opens the figure's caption.
SWEEP_CAPTION = (
    "Each panel shows the phase field u of one run, at the time t in its title. Yellow is metal "
    "(u = 1) and dark blue is electrolyte (u = 0). The electrode is the left edge, and the lower "
    "half is the mirror image of the computed upper half."
)


class Panel(NamedTuple):
    """One picture of u in a figure of several runs.

    Attributes:
        run: The run that it shows.
        shape: The shape of the snapshot that it shows.

    Example:
        >>> Panel(Run("mu-1", {"model.mu": 1}, title="μ = 1"), Shape(time=0.122)).title
        'μ = 1, t = 0.122'
    """

    run: Run
    shape: Shape

    @property
    def title(self) -> str:
        """The run's title, or else its name, and the time."""
        return f"{self.run.title or self.run.name}, t = {self.shape.time:g}"


def final_panels(results: SweepResults, runs: Iterable[Run]) -> list[Panel]:
    """Choose the last snapshot of each of some runs.

    Args:
        results: Those of the sweep.
        runs: The runs that are to be shown.

    Returns:
        A panel for each run.

    Example:
        >>> from dendrite_verify.studies.dendrite.error_bars import PairedShapes
        >>> run = Run("table-1", {})
        >>> results = {run: PairedShapes.by_time([Shape(time=1), Shape(time=2)])}
        >>> [panel.title for panel in final_panels(results, [run])]
        ['table-1, t = 2']
    """
    return [Panel(run, results[run].own[-1]) for run in runs]


def draw_sweep(panels: Sequence[Panel]) -> Figure:
    """Draw u in several runs side by side.

    Args:
        panels: What is to be shown.

    Returns:
        A figure with a row for each time, the earliest on top.

    Example:
        >>> from pathlib import Path
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.studies.dendrite.shapes import grow
        >>> one_step = {"domain.cells": [2, 2], "time.end": 1 / 64, "output.times": [1 / 64]}
        >>> [shape] = grow(load_case("smooth_2d", one_step), Path("run"), False)
        >>> draw_sweep([Panel(Run("tiny", {}), shape)]).axes[0].get_title()
        'tiny, t = 0.015625'
    """
    rows: dict[float, list[Panel]] = {}
    for panel in sorted(panels, key=lambda panel: panel.shape.time):
        rows.setdefault(panel.shape.time, []).append(panel)
    columns = max(len(row) for row in rows.values())
    size = (_PANEL_WIDTH * columns, _PANEL_HEIGHT * len(rows) + _MARGIN)
    figure = Figure(size, layout="constrained")
    grid = figure.subplots(len(rows), columns, squeeze=False, sharex=True, sharey=True)
    for row_of_axes, row in zip(grid, rows.values(), strict=True):
        for axes, panel in zip(row_of_axes, row, strict=False):
            draw(axes, panel.shape.snapshot(), "u", mirrored=True, vmin=0, vmax=1)
            axes.set_title(panel.title, fontsize=11)
    return figure


def draw_evolution(shapes: Sequence[Shape]) -> Figure:
    """Draw u, c and φ in the first, the middle and the last snapshot of one run.

    Args:
        shapes: Those of the run, in the order of time.

    Returns:
        A figure with a column for each time, and a row with one colour scale for each field.

    Example:
        >>> from pathlib import Path
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.studies.dendrite.shapes import grow
        >>> one_step = {"domain.cells": [2, 2], "time.end": 1 / 64, "output.times": [1 / 64]}
        >>> shapes = grow(load_case("smooth_2d", one_step), Path("run"), False)
        >>> draw_evolution(shapes).axes[1].get_title()
        '$c$, t = 0.015625'
    """
    last = len(shapes) - 1
    chosen = [shapes[index] for index in sorted({0, last // 2, last})]
    snapshots = [shape.snapshot() for shape in chosen]
    figure = Figure(_EVOLUTION_SIZE, layout="constrained")
    grid = figure.subplots(len(LABELS), len(chosen), squeeze=False, sharex=True, sharey=True)
    for row_of_axes, (field, label) in zip(grid, LABELS.items(), strict=True):
        least = min(snapshot.fields[field].min() for snapshot in snapshots)
        greatest = max(snapshot.fields[field].max() for snapshot in snapshots)
        for axes, snapshot, shape in zip(row_of_axes, snapshots, chosen, strict=True):
            image = draw(axes, snapshot, field, mirrored=True, vmin=least, vmax=greatest)
            axes.set_title(f"{label}, t = {shape.time:g}")
        figure.colorbar(image, ax=row_of_axes, shrink=0.8)
    return figure

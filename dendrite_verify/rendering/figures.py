"""Plots of a finding's tables."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..finding import Plot
from ..solver.system.files import replacing

_MARKERS = "osD^v<>PX*hd"


def new_figure(width: float, height: float, layout: str | None = "constrained") -> Any:
    """A figure outside pyplot, so that a user's own backend and open figures are left alone."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout=layout)


def save(figure: Any, path: Path, dpi: int = 100) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=dpi, metadata={"Software": None})


def _literal(label: object) -> str:
    return str(label).replace("$", r"\$")


def _reference_slopes(axes: Any, x: np.ndarray, y: np.ndarray, slopes: tuple[float, ...]) -> None:
    ends = np.array([x.min(), math.sqrt(x.min() * x.max())])
    for slope in slopes:
        line = y.min() / 3 * (ends / ends[0]) ** slope
        axes.plot(ends, line, "--", color="0.4", linewidth=1)
        axes.annotate(f" slope {slope:g}", (ends[1], line[1]), fontsize=8, color="0.3", va="top")


def _fraction(size: float) -> str:
    whole = math.isclose(1 / size, round(1 / size), rel_tol=2e-3)
    return f"1/{1 / size:.0f}" if whole else f"{size:.2g}"


def _logarithmic(axes: Any, rows: pd.DataFrame, plot: Plot) -> None:
    x, y = rows[plot.x].to_numpy(float), rows[plot.y].to_numpy(float)
    if not (y > 0).any():
        return
    _reference_slopes(axes, x, y[y > 0], plot.slopes)
    axes.set_xscale("log")
    axes.set_yscale("log", nonpositive="mask")
    # Plain tick labels: typesetting powers of ten would take most of the report's time.
    ticks = np.unique(x)
    ticks = ticks[:: math.ceil(len(ticks) / 4)]
    axes.set_xticks(ticks, list(map(_fraction, ticks)))
    # A range within one decade would have no tick at all.
    low, high = axes.get_ylim()
    widening = math.sqrt(max(1, 12 * low / high))
    axes.set_ylim(low / widening, high * widening)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def draw(plot: Plot, table: pd.DataFrame, path: Path) -> None:
    panels = list(table.groupby(plot.panel, sort=False)) if plot.panel else [("", table)]
    lines = list(dict.fromkeys(table[plot.line]))
    figure = new_figure(10, 3.6, layout=None)
    polar = plot.kind == "polar"
    right = 0.6 if len(panels) == 1 else 0.79
    margins = {
        "left": 0.08,
        "right": right,
        "bottom": 0.14,
        "top": 0.84 if polar else 0.91,
        "wspace": 0.4,
    }
    grid = figure.subplots(
        1, len(panels), squeeze=False, subplot_kw={"polar": polar}, gridspec_kw=margins
    )[0]
    handles = {}
    for axes, (title, rows) in zip(grid, panels, strict=True):
        for name, line in rows.groupby(plot.line, sort=False):
            index = lines.index(name)
            marker = "" if polar else _MARKERS[index % len(_MARKERS)]
            style = {"color": f"C{index % 10}", "marker": marker, "markersize": 4, "linewidth": 1.2}
            (handles[name],) = axes.plot(line[plot.x], line[plot.y].astype(float), **style)
        if plot.kind == "loglog":
            _logarithmic(axes, rows, plot)
        if polar:
            _zero_circle(axes, rows[plot.y].min())
        else:
            axes.set_xlabel(_literal(plot.x))
        axes.set_title(_literal(title), fontsize=10)
        axes.tick_params(labelsize=8)
        axes.grid(color="0.9")
    if not polar:
        grid[0].set_ylabel(_literal(plot.y))
    place = {"loc": "center left", "bbox_to_anchor": (right + 0.01, 0.5)}
    figure.legend(handles.values(), map(_literal, handles), fontsize=8, frameon=False, **place)
    save(figure, path)


def _zero_circle(axes: Any, lowest: float) -> None:
    axes.set_yticks([0, 1, 2] if lowest <= 0 else [0.5, 1])
    axes.set_ylim(bottom=0 if lowest > 0 else 2 * lowest)
    if lowest <= 0:
        axes.plot(np.linspace(0, 2 * np.pi, 90), np.zeros(90), "k--", linewidth=0.8)

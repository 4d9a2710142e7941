"""Plots of a finding's tables. Matplotlib is slow to import, so it is loaded on first use."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..finding import Plot
from ..solver.system.files import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_MARKERS = "osD^v<>PX*hd"
# Matplotlib names its colours C0 to C9.
_COLOUR_COUNT = 10
_MOST_X_TICKS = 4
# The least ratio of the ends of a logarithmic y-axis. Within one decade it might have no tick.
_LEAST_Y_RATIO = 12


def new_figure(width: float, height: float, layout: str | None = "constrained") -> Figure:
    """Make a figure outside pyplot, so that a user's own backend and open figures are left alone.

    Args:
        width: In inches.
        height: In inches.
        layout: Matplotlib's layout engine, or None if the caller places the axes.

    Returns:
        An empty figure.

    Example:
        >>> new_figure(4, 3).get_size_inches().tolist()
        [4.0, 3.0]
    """
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout=layout)


def save(figure: Figure, path: Path, dpi: int = 100) -> None:
    """Write a figure as a PNG file, whole or not at all.

    Args:
        figure: The figure to write.
        path: The file. Its folder is made if it is missing.
        dpi: Pixels to an inch.

    Example:
        >>> save(new_figure(1, 1), Path("figures/empty.png"))
        >>> Path("figures/empty.png").exists()
        True
    """
    with replacing(path) as scratch:
        # Without Matplotlib's version in it, a file changes only when its picture does.
        figure.savefig(scratch, dpi=dpi, metadata={"Software": None})


def draw(plot: Plot, table: pd.DataFrame, path: Path) -> None:
    """Draw a plot, with its panels side by side and one legend on their right.

    Args:
        plot: Which columns to draw, and on what kind of axes.
        table: The table that the plot names.
        path: The PNG file to write.

    Example:
        >>> errors = pd.DataFrame({"τ": [1 / 2, 1 / 4], "error": [0.2, 0.1], "field": "u"})
        >>> draw(Plot("errors", "τ", "error", line="field", slopes=(1,)), errors, Path("u.png"))
        >>> Path("u.png").exists()
        True
    """
    panels = list(table.groupby(plot.panel, sort=False)) if plot.panel else [("", table)]
    line_names = list(dict.fromkeys(table[plot.line]))
    is_polar = plot.kind == "polar"
    # The margins are fractions of the figure. The legend has the room beyond the right one.
    margins = {
        "left": 0.08,
        "right": 0.6 if len(panels) == 1 else 0.79,
        "bottom": 0.14,
        "top": 0.84 if is_polar else 0.91,
        "wspace": 0.4,
    }
    figure = new_figure(10, 3.6, layout=None)
    [row_of_axes] = figure.subplots(
        1, len(panels), squeeze=False, subplot_kw={"polar": is_polar}, gridspec_kw=margins
    )
    legend: dict[object, Line2D] = {}
    for axes, (title, rows) in zip(row_of_axes, panels, strict=True):
        for name, points in rows.groupby(plot.line, sort=False):
            legend[name] = _draw_line(axes, points, plot, line_names.index(name))
        _finish_panel(axes, title, rows, plot)
    if not is_polar:
        row_of_axes[0].set_ylabel(_literal(plot.y))
    figure.legend(
        legend.values(),
        [_literal(name) for name in legend],
        fontsize=8,
        frameon=False,
        loc="center left",
        bbox_to_anchor=(margins["right"] + 0.01, 0.5),
    )
    save(figure, path)


def _literal(label: object) -> str:
    """Keep Matplotlib from reading the text between two $ signs as mathematics."""
    return str(label).replace("$", r"\$")


def _draw_line(axes: Axes, points: pd.DataFrame, plot: Plot, index: int) -> Line2D:
    """Draw one line. Its index gives it the same colour and marker in every panel."""
    [line] = axes.plot(
        points[plot.x],
        points[plot.y].astype(float),
        color=f"C{index % _COLOUR_COUNT}",
        marker="" if plot.kind == "polar" else _MARKERS[index % len(_MARKERS)],
        markersize=4,
        linewidth=1.2,
    )
    return line


def _finish_panel(axes: Axes, title: object, rows: pd.DataFrame, plot: Plot) -> None:
    if plot.kind == "loglog":
        _make_logarithmic(axes, rows, plot)
    if plot.kind == "polar":
        _set_radial_axis(axes, rows[plot.y].min())
    else:
        axes.set_xlabel(_literal(plot.x))
    axes.set_title(_literal(title), fontsize=10)
    axes.tick_params(labelsize=8)
    axes.grid(color="0.9")


def _make_logarithmic(axes: Axes, rows: pd.DataFrame, plot: Plot) -> None:
    """Give a panel log-log axes and its reference slopes, unless it has no positive value."""
    x = rows[plot.x].to_numpy(float)
    y = rows[plot.y].to_numpy(float)
    if not (y > 0).any():
        return
    _draw_reference_slopes(axes, x, y[y > 0], plot.slopes)
    axes.set_xscale("log")
    axes.set_yscale("log", nonpositive="mask")
    # The tick labels are plain text: typesetting powers of ten would take most of a report's time.
    sizes = np.unique(x)
    stride = math.ceil(len(sizes) / _MOST_X_TICKS)
    ticks = sizes[::stride]
    axes.set_xticks(ticks, [_as_fraction(tick) for tick in ticks])
    low, high = axes.get_ylim()
    widening = math.sqrt(max(1, _LEAST_Y_RATIO * low / high))
    axes.set_ylim(low / widening, high * widening)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def _draw_reference_slopes(
    axes: Axes, x: np.ndarray, y: np.ndarray, slopes: tuple[float, ...]
) -> None:
    """Draw a dashed line of each slope across the left half, starting below the lowest point."""
    left = x.min()
    middle = math.sqrt(x.min() * x.max())
    ends = np.array([left, middle])
    for slope in slopes:
        heights = y.min() / 3 * (ends / left) ** slope
        axes.plot(ends, heights, "--", color="0.4", linewidth=1)
        axes.annotate(f" slope {slope:g}", (middle, heights[1]), fontsize=8, color="0.3", va="top")


def _as_fraction(size: float) -> str:
    """Write a step or a mesh size as 1/n if it is close to one, and otherwise as a decimal."""
    if math.isclose(1 / size, round(1 / size), rel_tol=2e-3):
        return f"1/{1 / size:.0f}"
    return f"{size:.2g}"


def _set_radial_axis(axes: Axes, lowest: float) -> None:
    """Where a curve reaches zero or below, move zero out from the centre to a dashed circle."""
    if lowest > 0:
        axes.set_yticks([0.5, 1])
        axes.set_ylim(bottom=0)
        return
    axes.set_yticks([0, 1, 2])
    axes.set_ylim(bottom=2 * lowest)
    angles = np.linspace(0, 2 * np.pi, 90)
    axes.plot(angles, np.zeros_like(angles), "k--", linewidth=0.8)

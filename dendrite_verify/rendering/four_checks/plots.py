"""The look that the four plots share. They are drawn at the width of the PDF's text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .. import figures
from ..typeset import fraction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches.
WIDTH = 6.7
# The space between panels, which keeps their tick labels apart.
PANELS = {"wspace": 0.07}
# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072b2"
RED = "#d55e00"
GREEN = "#009e73"
GREY = "0.4"
FIELD_COLOURS = {"u": BLUE, "c": RED, "φ": GREEN}

_DPI = 220
_MOST_TICKS = 5
_STYLE = {
    # The second font has the superscripts that the first lacks.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
}


def write(draw: Callable[[], Figure], path: Path) -> None:
    """Draw a plot in this style, whatever the user's own settings of Matplotlib are, and save it.

    Args:
        draw: Makes the figure.
        path: The PNG file.

    Example:
        >>> write(lambda: figures.new_figure(WIDTH, 1), Path("empty.png"))
        >>> Path("empty.png").exists()
        True
    """
    from matplotlib import style

    with style.context(["default", _STYLE]):
        figures.save(draw(), path, _DPI)


def step_axis(axes: Axes, steps: Sequence[float]) -> None:
    """Make both axes logarithmic, and mark the time steps that were run.

    Args:
        axes: A panel with τ along its horizontal axis.
        steps: The values of τ.

    Example:
        >>> axes = figures.new_figure(2, 2).subplots()
        >>> step_axis(axes, [1 / 4, 1 / 2])
        >>> [label.get_text() for label in axes.get_xticklabels()]
        ['1/4', '1/2']
    """
    axes.set_xscale("log")
    axes.set_yscale("log", nonpositive="mask")
    ticks = sorted(set(steps))
    labels = [fraction(tick) for tick in ticks]
    # Only short labels, such as 1/64, have room at every tick.
    is_crowded = len(ticks) > _MOST_TICKS or not all("/" in label for label in labels)
    stride = 2 if is_crowded else 1
    axes.set_xticks(ticks[::stride], labels[::stride])
    axes.tick_params(axis="x", labelsize=8)
    axes.minorticks_off()
    axes.set_xlabel(r"time step $\tau$")
    axes.grid(color="0.92", linewidth=0.6)

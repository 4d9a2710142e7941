"""The fourth check: the order in τ. Its numbers are the table "errors" of its claim."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...studies.analysis.order_rules import ASYMPTOTIC_DRIFT, BAND
from ...theory_checks.runner.results import Results
from ..document import Image, Number, Paragraph, Prose, Table
from ..figures import new_figure
from ..typeset import fixed, fraction, listed, plain, scientific
from . import plots
from .check import Check, Evidence, stored_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CLAIM = "rate.time"
# The stored table names a quantity by its field and its norm, as in "u in L²(H¹)".
_FIELDS = {"u": "u", "c": "c", "φ": r"\phi"}
_NORMS = {"L∞(L²)": r"L^\infty(L^2)", "L²(H¹)": "L^2(H^1)"}
# The two norms of a field may coincide, and both must still be seen.
_LINE_STYLES = {
    "L∞(L²)": {"marker": "o", "markersize": 2.5},
    "L²(H¹)": {"marker": "s", "markersize": 5.5, "linestyle": "--", "fillstyle": "none"},
}
_METHOD = Prose(
    r"The paper proves that a subsequence converges as $\tau \to 0$, and claims no rate. Its "
    "scheme is of backward Euler type, so we expect order 1 on smooth data. On rough data the "
    r"order can be lower, and we claim none. We have no exact solution for our data. The error "
    r"$e(\tau)$ is therefore the distance between the runs with $\tau$ and $\tau/2$, taken at the "
    r"times $k\tau$. Only $\tau$ is refined, and the mesh stays as it is. The experimental order "
    r"of convergence is EOC $= \log_2(e(2\tau)/e(\tau))$. The last EOC of each field in each norm "
    f"must be within {BAND} of 1, and within {ASYMPTOTIC_DRIFT} of the one before."
)


def _evidence(results: Results) -> Evidence | None:
    errors = stored_table(results, _CLAIM, "errors")
    if errors is None:
        return None
    runs = list(dict.fromkeys(errors["run"]))
    summary = Prose(_summary(errors, results.builtin))
    return Evidence(
        summary=summary,
        table=_table(errors, runs[0]),
        image=_image(runs, summary),
        draw=lambda: _draw(errors, runs),
    )


def _series(errors: pd.DataFrame, run: str, field: str, norm: str) -> pd.DataFrame:
    """The rows of one field in one norm, from the largest τ to the smallest."""
    return errors[(errors["run"] == run) & (errors["quantity"] == f"{field} in {norm}")]


def _summary(errors: pd.DataFrame, builtin: bool) -> str:
    finest = errors.groupby(["run", "quantity"]).tail(1).dropna(subset="order")
    # An error that is exactly 0 has no order.
    fields = [f"${latex}$" for name, latex in _FIELDS.items() if name in _fields_of(finest)]
    if not fields:
        return "The errors are too small to give an order."
    lowest, highest = fixed(finest["order"].min(), 2), fixed(finest["order"].max(), 2)
    data = ", on smooth data in 2D and 3D" if builtin else ""
    return (
        f"At the smallest steps, the errors of {listed(fields)} have orders from {lowest} to "
        rf"{highest} in $\tau${data}."
    )


def _fields_of(errors: pd.DataFrame) -> set[str]:
    return {quantity.partition(" in ")[0] for quantity in errors["quantity"]}


def _table(errors: pd.DataFrame, run: str) -> Table:
    header: list[str] = ["norm", Prose(r"$\tau$")]
    for symbol in _FIELDS.values():
        header += [Prose(f"error of ${symbol}$"), "EOC"]
    rows = []
    for norm, latex in _NORMS.items():
        by_field = [_series(errors, run, field, norm) for field in _FIELDS]
        for level, step in enumerate(by_field[0]["τ"]):
            row = [Prose(f"${latex}$") if level == 0 else "", fraction(step)]
            for series in by_field:
                order = fixed(series["order"].iloc[level], 2) if level > 0 else Number("")
                row += [scientific(series["error"].iloc[level]), order]
            rows.append(row)
    return Table.of(header, rows, f"Table 4. The errors and their orders on the run “{run}”.")


def _image(runs: list[str], summary: str) -> Image:
    return Image(
        "figures/convergence.png",
        Prose(r"Figure 4. The errors against $\tau$, with reference lines of slope 1/2, 1 and 2."),
        "The errors of u, c and φ in two norms against the time step, on logarithmic axes, for "
        f"{listed(runs)}. {plain(summary)}",
    )


def _draw(errors: pd.DataFrame, runs: list[str]) -> Figure:
    figure = new_figure(plots.WIDTH, 2)
    [panels] = figure.subplots(1, len(runs), sharey=True, squeeze=False, gridspec_kw=plots.PANELS)
    for axes, run in zip(panels, runs, strict=True):
        for field, symbol in _FIELDS.items():
            for norm, latex in _NORMS.items():
                series = _series(errors, run, field, norm)
                axes.plot(
                    series["τ"],
                    series["error"],
                    color=plots.FIELD_COLOURS[field],
                    **_LINE_STYLES[norm],
                    label=f"${symbol}$ in ${latex}$",
                )
        axes.set_title(run)
    # A logarithmic axis needs a positive value, and constant data have none.
    if (errors["error"] > 0).any():
        for axes, run in zip(panels, runs, strict=True):
            of_run = errors[errors["run"] == run]
            _draw_reference_slopes(axes, of_run[of_run["error"] > 0])
            plots.step_axis(axes, of_run["τ"])
    panels[0].set_ylabel(r"error $e(\tau)$")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def _draw_reference_slopes(axes: Axes, errors: pd.DataFrame) -> None:
    """Draw a fan of three slopes, from a point below the errors of the largest τ."""
    largest = errors["τ"].max()
    start = errors[errors["τ"] == largest]["error"].min() / 3
    steps = np.array([largest, largest / 3])
    for label, slope in {"1/2": 0.5, "1": 1, "2": 2}.items():
        heights = start * (steps / largest) ** slope
        axes.plot(steps, heights, color=plots.GREY, linewidth=0.7)
        axes.text(steps[1], heights[1], f"{label} ", ha="right", va="center", fontsize=7)


CHECK = Check(
    title="Convergence in τ",
    statement=Prose(r"A subsequence converges as $\tau \to 0$ (Lemma 4.2). No rate is claimed."),
    claims=(_CLAIM,),
    related={
        "rate.manufactured": "Order 1 against an exact solution, with added sources",
        "limit.continuum": r"Convergence as $\tau$ and the mesh size shrink together",
    },
    method=[Paragraph(_METHOD)],
    evidence=_evidence,
)

"""The picture of which of the paper's statements rests on which, coloured by verdict."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..theory_checks.runner import paper
from ..theory_checks.runner.premises import is_sound, unsound_beneath
from ..theory_checks.runner.results import VERDICTS, Result, Results
from .document import COLOURS
from .figures import new_figure, save
from .graph_layout import layout, leads_to
from .statements import by_statement, leading_claim

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Relative to the report.
FILE = "figures/dependencies.png"
CAPTION = (
    "Each box is one of the paper's statements, with its verdict. An arrow leads down from a "
    "statement to one that uses it, and is left out if other arrows imply it. A dashed white box "
    "has passed, but rests on a claim that has not passed or was not checked."
)
# In inches.
_COLUMN_WIDTH = 1.7
_ROW_HEIGHT = 0.72
_BOX_WIDTH = _COLUMN_WIDTH - 0.1
_BOX_HEIGHT = 0.37
_DPI = 130


class Arrow(NamedTuple):
    """A dependence between two of the paper's statements.

    Attributes:
        used: The printed number of the statement that is used.
        user: The printed number of the statement that rests on it.
    """

    used: str
    user: str


def arrows(results: Results) -> list[Arrow]:
    """Find which statement rests on which, from the `rests_on` of their claims.

    If the results include a proof, only proofs and certificates count, and numerical checks do not.

    Args:
        results: The results of a verification.

    Returns:
        The arrows, without any that a chain of the others implies.

    Example:
        >>> passed = {"verdict": "proved", "control": "caught"}
        >>> lemma = Result(id="a", paper="Lemma 3.5", **passed)
        >>> theorem = Result(id="b", paper="Theorem 3.2", rests_on=("a",), **passed)
        >>> arrows(Results(claims=(lemma, theorem), case={}, versions={}))
        [Arrow(used='Lemma 3.5', user='Theorem 3.2')]
    """
    statement_of = {}
    for name, group in by_statement(results).items():
        if name in paper.STATEMENTS:
            statement_of.update({result.id: name for result in group})
    claims = [result for result in results.claims if result.id in statement_of]
    if any(result.steps for result in claims):
        claims = [result for result in claims if result.steps or result.certificates]
    found: list[Arrow] = []
    for result in claims:
        for used_id in result.rests_on:
            if used_id not in statement_of:
                continue
            arrow = Arrow(used=statement_of[used_id], user=statement_of[result.id])
            if arrow.used != arrow.user and arrow not in found:
                found.append(arrow)
    # They go one at a time, since two arrows into a cycle each imply the other.
    for arrow in found.copy():
        if leads_to(arrow.used, arrow.user, [other for other in found if other != arrow]):
            found.remove(arrow)
    return found


def alternative_text(results: Results) -> str:
    """Say what the graph shows, for a reader who cannot see it.

    Args:
        results: The results of a verification. They must have at least one arrow.

    Returns:
        Where the arrows end, which statements have which verdict, and which boxes are dashed.

    Example:
        >>> passed = {"verdict": "proved", "control": "caught"}
        >>> lemma = Result(id="a", paper="Lemma 3.5", **passed)
        >>> theorem = Result(id="b", paper="Theorem 3.2", rests_on=("a",), **passed)
        >>> alternative_text(Results(claims=(lemma, theorem), case={}, versions={}))
        "Graph of how 2 of the paper's statements rest on one another. The arrows lead down to
        Theorem 3.2. The verdict is “proved” for Theorem 3.2, Lemma 3.5."
    """
    found = arrows(results)
    used = {arrow.used for arrow in found}
    drawn = used | {arrow.user for arrow in found}
    groups = by_statement(results)
    claims = {name: leading_claim(group) for name, group in groups.items() if name in drawn}
    ends = [name for name in claims if name not in used]
    sentences = [f"Graph of how {len(claims)} of the paper's statements rest on one another."]
    if ends:
        sentences.append(f"The arrows lead down to {', '.join(ends)}.")
    # VERDICTS has the failures last, and a listener should hear them first.
    for verdict in reversed(VERDICTS):
        names = [name for name, claim in claims.items() if claim.verdict == verdict]
        if names:
            sentences.append(f"The verdict is “{verdict}” for {', '.join(names)}.")
    dashed = [name for name, claim in claims.items() if _lacks_support(claim, results)]
    if dashed:
        sentences.append(
            f"These rest on a claim that has not passed or was not checked: {', '.join(dashed)}."
        )
    return " ".join(sentences)


def _lacks_support(claim: Result, results: Results) -> bool:
    return is_sound(claim) and bool(unsound_beneath(claim, results.claims))


def draw(results: Results, path: Path) -> None:
    """Draw the graph, with a box for each statement that an arrow touches.

    Args:
        results: The results of a verification. They must have at least one arrow.
        path: The PNG file to write.

    Example:
        >>> passed = {"verdict": "proved", "control": "caught"}
        >>> lemma = Result(id="a", paper="Lemma 3.5", **passed)
        >>> theorem = Result(id="b", paper="Theorem 3.2", rests_on=("a",), **passed)
        >>> draw(Results(claims=(lemma, theorem), case={}, versions={}), Path("graph.png"))
        >>> Path("graph.png").exists()
        True
    """
    boxes, routes = layout(arrows(results))
    spacing = np.array([_COLUMN_WIDTH, _ROW_HEIGHT])
    points = np.concatenate(routes) * spacing
    left, top = points.min(axis=0) - spacing / 2
    right, bottom = points.max(axis=0) + spacing / 2
    figure = new_figure(right - left, bottom - top, layout=None)
    # The axes fill the figure. Their unit is an inch, and y grows downwards.
    axes = figure.add_axes(
        (0, 0, 1, 1), frameon=False, xticks=[], yticks=[], xlim=(left, right), ylim=(bottom, top)
    )
    for route in routes:
        _draw_arrow(axes, route * spacing)
    groups = by_statement(results)
    for name, position in boxes.items():
        _draw_box(axes, name, position * spacing, leading_claim(groups[name]), results)
    save(figure, path, dpi=_DPI)


def _draw_arrow(axes: Axes, route: np.ndarray) -> None:
    """Draw an arrow that is vertical within each row and slants only between rows."""
    start, *waypoints, end = route
    # An arrow that closes a cycle points up.
    direction = np.sign(end[1] - start[1])
    half_box = np.array([0, direction * _BOX_HEIGHT / 2])
    corners = [start + half_box]
    for waypoint in waypoints:
        corners += [waypoint - half_box, waypoint + half_box]
    x, y = np.transpose(corners)
    axes.plot(x, y, color="0.35", linewidth=0.9, zorder=0)
    style = {"arrowstyle": "-|>", "color": "0.35", "lw": 0.9, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", xy=end - half_box, xytext=corners[-1], arrowprops=style, zorder=0)


def _draw_box(axes: Axes, name: str, centre: np.ndarray, claim: Result, results: Results) -> None:
    """Draw a statement's box, with the verdict of the claim that stands for it."""
    from matplotlib.patches import FancyBboxPatch

    lacks_support = _lacks_support(claim, results)
    x, y = centre
    box = FancyBboxPatch(
        (x - _BOX_WIDTH / 2, y - _BOX_HEIGHT / 2),
        _BOX_WIDTH,
        _BOX_HEIGHT,
        boxstyle="round,pad=0,rounding_size=0.06",
        facecolor="white" if lacks_support else COLOURS[claim.verdict],
        edgecolor="0.3",
        linestyle="--" if lacks_support else "-",
        linewidth=0.8,
    )
    axes.add_patch(box)
    axes.text(x, y - 0.075, f"{name}: {claim.verdict}", size=9.5, ha="center", va="center")
    axes.text(x, y + 0.09, paper.TITLES[name], size=8.5, style="italic", ha="center", va="center")

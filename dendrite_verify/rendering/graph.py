"""Which of the paper's statements rests on which, laid out by igraph and coloured by verdict."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from ..theory_checks.runner import paper
from ..theory_checks.runner.results import Result, Results
from .document import COLOURS
from .figures import new_figure, save
from .statements import by_statement, is_sound, leading, unsupported

CAPTION = (
    "Each statement stands below those that it rests on; an arrow that others imply is left out. A "
    "dashed white box has passed, but rests on a claim that has not, or that was not checked."
)
# In inches: from one column to the next, from one row to the next, and a box's height.
_COLUMN, _ROW, _BOX = 1.7, 0.72, 0.37
# The width of a passing arrow, in columns.
_LANE = 0.12
_STARTS = 200


def arrows(results: Results) -> list[tuple[str, str]]:
    """(statement, one that rests on it), by the proofs and certificates if there are any."""
    import igraph

    groups = {n: g for n, g in by_statement(results).items() if n in paper.STATEMENTS}
    places = {r.id: name for name, group in groups.items() for r in group}
    claims = [r for r in results.claims if r.id in places]
    exact = [r for r in claims if r.steps or r.certificates]
    pairs = dict.fromkeys(
        (places[lower], places[r.id])
        for r in (exact if any(r.steps for r in claims) else claims)
        for lower in r.rests_on
        if places.get(lower, places[r.id]) != places[r.id]
    )

    def is_implied(pair: tuple[str, str]) -> bool:
        others = igraph.Graph(directed=True)
        others.add_vertices(list(groups))
        others.add_edges([other for other in pairs if other != pair])
        return others.vs.find(pair[1]).index in others.subcomponent(pair[0], mode="out")

    return [pair for pair in pairs if not is_implied(pair)]


def layout(pairs: list[tuple[str, str]]) -> tuple[dict[str, Any], list[Any]]:
    """Each statement's column and row, and the points that each arrow passes through."""
    import igraph

    graph = igraph.Graph.TupleList(pairs, directed=True)
    rows = [int(row) for _, row in graph.layout_sugiyama()][: graph.vcount()]
    # A statement that rests on nothing moves down to just above its first use.
    for vertex in graph.vs.select(_indegree=0):
        rows[vertex.index] = min(rows[use.index] for use in vertex.successors()) - 1
    # An arrow that passes a row gets a point of its own there, which the layout keeps clear.
    routes = []
    for start, end in graph.get_edgelist():
        passed = range(rows[start] + 1, rows[end])
        routes.append([start, *range(len(rows), len(rows) + len(passed)), end])
        rows += passed
    edges = np.array([edge for route in routes for edge in itertools.pairwise(route)])

    def placed(seed: int) -> Any:
        order = np.random.default_rng(seed).permutation(len(rows))
        shuffled = igraph.Graph(len(rows), order[edges].tolist(), directed=True)
        layers = np.array(rows)[order.argsort()].tolist()
        return np.array(shuffled.layout_sugiyama(layers=layers).coords)[order]

    # igraph improves on the order that it is given, and stops at the first local optimum.
    points = min(map(placed, range(_STARTS)), key=lambda points: _untidiness(points[edges]))
    points[:, 0] = _narrowed(points, graph.vcount())
    return dict(zip(graph.vs["name"], points, strict=False)), [points[route] for route in routes]


def _narrowed(points: Any, boxes: int) -> Any:
    """igraph gives a passing arrow a whole column. Close that up, and keep every order."""
    (old, rows), new = points.T, np.zeros(len(points))
    widths = np.where(np.arange(len(points)) < boxes, 1, _LANE)
    for column in np.unique(old)[1:]:
        here, left = old == column, old < column
        clear = new[left, None] + (widths[left, None] + widths[here]) / 2
        new[here] = clear[rows[left, None] == rows[here]].max(initial=new[left].max() + _LANE)
    return new


def _untidiness(segments: Any) -> tuple[int, float]:
    """The crossings, and then how far the arrows run sideways."""
    (top, bottom), row = segments[:, :, 0].T, segments[:, 0, 1]
    crossed = (top[:, None] - top) * (bottom[:, None] - bottom) < 0
    return (crossed & (row[:, None] == row)).sum(), ((top - bottom) ** 2).sum()


def _box(axes: Any, name: str, point: Any, lead: Result, results: Results) -> None:
    from matplotlib.patches import FancyBboxPatch

    shaky = is_sound(lead) and bool(unsupported(lead, results))
    width, (x, y) = _COLUMN - 0.1, point
    style = {"fc": "white" if shaky else COLOURS[lead.verdict], "ls": "--" if shaky else "-"}
    corner, shape = (x - width / 2, y - _BOX / 2), "round,pad=0,rounding_size=0.06"
    axes.add_patch(FancyBboxPatch(corner, width, _BOX, shape, ec="0.3", lw=0.8, **style))
    centred = {"ha": "center", "va": "center"}
    axes.text(x, y - 0.075, f"{name}: {lead.verdict}", size=9.5, **centred)
    axes.text(x, y + 0.09, paper.TITLES[name], size=8.5, style="italic", **centred)


def draw(results: Results, path: Path) -> None:
    groups, inches = by_statement(results), np.array([_COLUMN, _ROW])
    places, routes = layout(arrows(results))
    every = np.concatenate(routes) * inches
    low, high = every.min(axis=0) - inches / 2, every.max(axis=0) + inches / 2
    figure = new_figure(high[0] - low[0], high[1] - low[1], layout=None)
    limits = {"xlim": (low[0], high[0]), "ylim": (high[1], low[1])}
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[], **limits)
    half = np.array([0, _BOX / 2])
    for route in routes:
        # An arrow slants only between rows, so it never crosses a box.
        points = [p * inches + side * half for p in route for side in (-1, 1)][1:-1]
        axes.plot(*np.transpose(points[:-1]), color="0.35", linewidth=0.9, zorder=0)
        head = {"arrowstyle": "-|>", "color": "0.35", "lw": 0.9, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", points[-1], points[-2], arrowprops=head, zorder=0)
    for name, point in places.items():
        _box(axes, name, point * inches, leading(groups[name]), results)
    save(figure, path, dpi=130)

"""Where the boxes and arrows of a directed graph go: in rows, with every arrow pointing down.

igraph's Sugiyama layout does the work. A position is a pair (column, row), and a box is one column
wide. An arrow that passes a row gets a waypoint there, which is laid out like a very narrow box,
so that no arrow crosses a box. Boxes and waypoints are numbered together, the boxes first.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import igraph

# In columns.
_WAYPOINT_WIDTH = 0.12
# igraph improves on the order of the vertices that it is given, and stops at the first local
# optimum. So it is given this many random orders, and the best result is kept.
_ATTEMPTS = 200


class Layout(NamedTuple):
    """The positions of a graph's boxes and arrows.

    Attributes:
        boxes: The position of each box, by its name.
        routes: For each arrow, the positions that it passes through, one in each row.
    """

    boxes: dict[str, np.ndarray]
    routes: list[np.ndarray]


class _Cost(NamedTuple):
    """How untidy a layout is. Fewer crossings win, and the sideways run breaks a tie."""

    crossings: int
    squared_sideways_run: float


def layout(arrows: Sequence[tuple[str, str]]) -> Layout:
    """Lay out a graph without cycles. The same arrows always give the same layout.

    Args:
        arrows: The names of the boxes at the tail and at the head of each arrow.

    Returns:
        The position of each box, and the route of each arrow.

    Example:
        >>> boxes, routes = layout([("Lemma 3.5", "Theorem 3.2")])
        >>> {name: int(row) for name, (column, row) in boxes.items()}
        {'Lemma 3.5': 0, 'Theorem 3.2': 1}
    """
    import igraph

    graph = igraph.Graph.TupleList(arrows, directed=True)
    rows = _rows_of_boxes(graph)
    routes = []
    for tail, head in graph.get_edgelist():
        passed_rows = range(rows[tail] + 1, rows[head])
        waypoints = range(len(rows), len(rows) + len(passed_rows))
        routes.append([tail, *waypoints, head])
        rows += passed_rows
    edges = np.array([edge for route in routes for edge in itertools.pairwise(route)])

    attempts = (_positions(rows, edges, seed) for seed in range(_ATTEMPTS))
    positions = min(attempts, key=lambda attempt: _cost(attempt, edges))
    box_count = graph.vcount()
    positions[:, 0] = _narrowed_columns(positions, box_count)
    return Layout(
        boxes=dict(zip(graph.vs["name"], positions[:box_count], strict=True)),
        routes=[positions[route] for route in routes],
    )


def _rows_of_boxes(graph: igraph.Graph) -> list[int]:
    rows = [int(row) for _, row in graph.layout_sugiyama()][: graph.vcount()]
    # A box that no arrow points to moves down, to just above the first box that it points to.
    for vertex in graph.vs.select(_indegree=0):
        rows[vertex.index] = min(rows[head.index] for head in vertex.successors()) - 1
    return rows


def _positions(rows: list[int], edges: np.ndarray, seed: int) -> np.ndarray:
    """Renumber the vertices at random, let igraph place them in their rows, and number back."""
    import igraph

    new_number = np.random.default_rng(seed).permutation(len(rows))
    old_number = new_number.argsort()
    shuffled = igraph.Graph(len(rows), new_number[edges].tolist(), directed=True)
    placed = shuffled.layout_sugiyama(layers=np.array(rows)[old_number].tolist())
    return np.array(placed.coords)[new_number]


def _cost(positions: np.ndarray, edges: np.ndarray) -> _Cost:
    columns, rows = positions.T
    tails, heads = edges.T
    top = columns[tails]
    bottom = columns[heads]
    # Two edges cross if they leave the same row, and arrive in the opposite order.
    same_row = rows[tails, None] == rows[tails]
    swapped = (top[:, None] - top) * (bottom[:, None] - bottom) < 0
    return _Cost((same_row & swapped).sum(), ((top - bottom) ** 2).sum())


def _narrowed_columns(positions: np.ndarray, box_count: int) -> np.ndarray:
    """Close up the whole column that igraph gives a waypoint, and keep the left-to-right order."""
    columns, rows = positions.T
    widths = np.where(np.arange(len(positions)) < box_count, 1, _WAYPOINT_WIDTH)
    narrowed = np.zeros(len(positions))
    for column in np.unique(columns)[1:]:
        here = columns == column
        left = columns < column
        # A column moves left until one of its vertices touches a neighbour in the same row, but
        # stays to the right of the columns before it.
        touching = narrowed[left, None] + (widths[left, None] + widths[here]) / 2
        same_row = rows[left, None] == rows[here]
        narrowed[here] = touching[same_row].max(initial=narrowed[left].max() + _WAYPOINT_WIDTH)
    return narrowed

"""Where the boxes and arrows of a directed graph go: in rows, with the arrows pointing down.

This is Sugiyama's method, which chooses the rows, then the order within each row, and then the
columns. A position is a pair (column, row), and a box is one column wide. An arrow that passes a
row gets a waypoint there, which is laid out like a very narrow box, so that no arrow crosses a box.

Boxes and waypoints are both called vertices. They are numbered together, the boxes first. An edge
is the part of an arrow between one row and the next.
"""

import graphlib
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ..theory_checks.runner.reachability import reachable

# The upper vertex, and the lower one.
_Edge = tuple[int, int]
# For each row, its vertices from left to right.
_Order = list[list[int]]

# In columns.
_WAYPOINT_WIDTH = 0.12
# Untangling stops at a local optimum. So it starts from this many random orders, and the best
# result is kept.
_ATTEMPTS = 200


class Layout(NamedTuple):
    """The positions of a graph's boxes and arrows.

    Attributes:
        boxes: The position of each box, by its name.
        routes: For each arrow, the positions that it passes through, one in each row.
    """

    boxes: dict[str, np.ndarray]
    routes: list[np.ndarray]


class _Candidate(NamedTuple):
    """A layout, with its crossings and its width. Fewer crossings win, and width breaks a tie."""

    layout: Layout
    cost: tuple[int, float]


def leads_to(start: str, end: str, arrows: Sequence[tuple[str, str]]) -> bool:
    """Say whether a chain of arrows leads from one box to another.

    Args:
        start: The name of the first box.
        end: The name of the last box.
        arrows: The names of the boxes at the tail and at the head of each arrow.

    Example:
        >>> chain = [("a", "b"), ("b", "c")]
        >>> leads_to("a", "c", chain), leads_to("c", "a", chain)
        (True, False)
    """
    return end in reachable([start], lambda box: [head for tail, head in arrows if tail == box])


def layout(arrows: Sequence[tuple[str, str]]) -> Layout:
    """Lay out a graph with few crossings. The same arrows always give the same layout.

    Args:
        arrows: The names of the boxes at the tail and at the head of each arrow. An arrow that
            closes a cycle with the ones before it will point up.

    Returns:
        The position of each box, and the route of each arrow from its tail to its head.

    Example:
        >>> boxes, routes = layout([("Lemma 3.5", "Theorem 3.2")])
        >>> {name: int(row) for name, (column, row) in boxes.items()}
        {'Lemma 3.5': 0, 'Theorem 3.2': 1}
    """
    downward = _without_cycles(arrows)
    candidates = [
        _layout_in_rows(arrows, row_of_box)
        for row_of_box in (_rows_from_top(downward), _rows_from_bottom(downward))
    ]
    return min(candidates, key=lambda candidate: candidate.cost).layout


def _layout_in_rows(arrows: Sequence[tuple[str, str]], row_of_box: dict[str, int]) -> _Candidate:
    names = list(row_of_box)
    rows = list(row_of_box.values())
    routes = []
    for tail, head in arrows:
        step = 1 if row_of_box[tail] < row_of_box[head] else -1
        passed_rows = range(row_of_box[tail] + step, row_of_box[head], step)
        waypoints = range(len(rows), len(rows) + len(passed_rows))
        routes.append([names.index(tail), *waypoints, names.index(head)])
        rows += passed_rows
    edges = [edge for route in routes for edge in pairwise(sorted(route, key=rows.__getitem__))]

    order, crossings = _Untangler(rows, edges).best_order()
    columns = _columns(order, edges, box_count=len(names))
    positions = np.column_stack([columns, rows])
    placed = Layout(
        boxes=dict(zip(names, positions[: len(names)], strict=True)),
        routes=[positions[route] for route in routes],
    )
    # The width is rounded, so that round-off decides nothing.
    return _Candidate(placed, cost=(crossings, round(np.ptp(columns), 6)))


def _without_cycles(arrows: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Turn round each arrow that would close a cycle, as a user's claim may."""
    turned: list[tuple[str, str]] = []
    for tail, head in arrows:
        turned.append((head, tail) if leads_to(head, tail, turned) else (tail, head))
    return turned


def _rows_from_top(arrows: list[tuple[str, str]]) -> dict[str, int]:
    """Put each box just below the lowest box that points to it."""
    tails_of: dict[str, list[str]] = {name: [] for arrow in arrows for name in arrow}
    for tail, head in arrows:
        tails_of[head].append(tail)
    rows: dict[str, int] = {}
    for name in graphlib.TopologicalSorter(tails_of).static_order():
        rows[name] = max((rows[tail] + 1 for tail in tails_of[name]), default=0)
    # A box that no arrow points to moves down, to just above the first box that it points to.
    for name, tails in tails_of.items():
        if not tails:
            rows[name] = min(rows[head] for tail, head in arrows if tail == name) - 1
    return rows


def _rows_from_bottom(arrows: list[tuple[str, str]]) -> dict[str, int]:
    """Do the same upside down: put each box just above the highest box that it points to."""
    upside_down = _rows_from_top([(head, tail) for tail, head in arrows])
    last_row = max(upside_down.values())
    return {name: last_row - row for name, row in upside_down.items()}


class _Untangler:
    """Searches for an order of the vertices within their rows in which few edges cross."""

    def __init__(self, rows: list[int], edges: list[_Edge]) -> None:
        vertices = range(len(rows))
        self._edges = edges
        self._above = [[upper for upper, lower in edges if lower == each] for each in vertices]
        self._below = [[lower for upper, lower in edges if upper == each] for each in vertices]
        self._order = [[each for each in vertices if rows[each] == row] for row in np.unique(rows)]
        # How far each vertex is from the middle of its row, counted in vertices.
        self._place = [0.0] * len(rows)

    def best_order(self) -> tuple[_Order, int]:
        """Return the order with the fewest crossings, and their number."""
        generator = np.random.default_rng(0)
        attempts = []
        for _ in range(_ATTEMPTS):
            for row in self._order:
                generator.shuffle(row)
                self._note_places(row)
            self._untangle()
            order = [row.copy() for row in self._order]
            attempts.append((self._all_crossings(), self._squared_sideways_run(), order))
        # The sideways run breaks a tie.
        crossings, _, best = min(attempts)
        return best, crossings

    def _untangle(self) -> None:
        for row in self._order:
            self._sort_by_neighbours(row, self._above)
        for row in reversed(self._order):
            self._sort_by_neighbours(row, self._below)
        # Each swap lessens the number of crossings, so this ends.
        while sum(self._swap_where_it_helps(row) for row in self._order) > 0:
            pass

    def _sort_by_neighbours(self, row: list[int], neighbours: list[list[int]]) -> None:
        """Sort a row by the mean place of each vertex's neighbours in one adjacent row."""

        def wanted_place(vertex: int) -> float:
            places = [self._place[each] for each in neighbours[vertex]]
            return sum(places) / len(places) if places else self._place[vertex]

        row.sort(key=wanted_place)
        self._note_places(row)

    def _swap_where_it_helps(self, row: list[int]) -> int:
        """Swap adjacent vertices whose edges then cross less often, and count the swaps."""
        swaps = 0
        for index in range(len(row) - 1):
            left, right = row[index : index + 2]
            if self._crossings(right, left) < self._crossings(left, right):
                row[index : index + 2] = right, left
                swaps += 1
        self._note_places(row)
        return swaps

    def _note_places(self, row: list[int]) -> None:
        middle = (len(row) - 1) / 2
        for index, vertex in enumerate(row):
            self._place[vertex] = index - middle

    def _crossings(self, left: int, right: int) -> int:
        """Count the crossings between the edges of two vertices, if they stand in this order."""
        count = 0
        for neighbours in (self._above, self._below):
            for of_left in neighbours[left]:
                for of_right in neighbours[right]:
                    count += self._place[of_left] > self._place[of_right]
        return count

    def _all_crossings(self) -> int:
        pairs = (pair for row in self._order for pair in combinations(row, 2))
        # Each crossing is seen from the row above it, and from the row below it.
        return sum(self._crossings(left, right) for left, right in pairs) // 2

    def _squared_sideways_run(self) -> float:
        return sum((self._place[upper] - self._place[lower]) ** 2 for upper, lower in self._edges)


def _columns(order: _Order, edges: list[_Edge], box_count: int) -> np.ndarray:
    """Make the edges as nearly vertical as they can be within the width of the widest row.

    This is a linear program. Its unknowns are the column of each vertex, and the sideways run of
    each edge. It minimises the sum of the runs.
    """
    from scipy.optimize import linprog

    vertex_count = sum(len(row) for row in order)
    widths = np.where(np.arange(vertex_count) < box_count, 1, _WAYPOINT_WIDTH)
    # A linear expression is a vector of coefficients, so each unknown is a unit vector.
    column, run = np.split(np.eye(vertex_count + len(edges)), [vertex_count])
    # Each is a pair: an expression, and the most that it may be.
    constraints = []
    for index, (upper, lower) in enumerate(edges):
        constraints.append((column[upper] - column[lower] - run[index], 0))
        constraints.append((column[lower] - column[upper] - run[index], 0))
    span = 0.0
    for row in order:
        gaps = (widths[row[:-1]] + widths[row[1:]]) / 2
        for (left, right), gap in zip(pairwise(row), gaps, strict=True):
            constraints.append((column[left] - column[right], -gap))
        span = max(span, gaps.sum())
    expressions, limits = zip(*constraints, strict=True)
    solution = linprog(run.sum(axis=0), A_ub=expressions, b_ub=limits, bounds=(0, span))
    return solution.x[:vertex_count]

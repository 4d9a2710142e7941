"""Local refinement of a simplicial mesh: Plaza and Carey's skeleton-based bisection.

Firedrake's `refine_marked_elements` is the same method, and gives the same triangles. It builds a
whole Mesh for each level, which is most of the cost of a remesh.
"""

from itertools import combinations

import numpy as np

# The four similar triangles of one whose edges are all halved. Its corners are 0, 1 and 2, and the
# midpoints of its edges 01, 02 and 12 are 3, 4 and 5.
_QUARTERS = [[0, 3, 4], [3, 1, 5], [4, 5, 2], [3, 5, 4]]
# Stands in place of the number of an edge that is not to be split.
_NO_EDGE = -1


def refined(
    points: np.ndarray, cells: np.ndarray, marked: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Halve each edge of the marked cells, and whichever others keep the mesh conforming.

    Args:
        points: [point, axis] coordinates, in two or three dimensions.
        cells: [cell, vertex] rows of `points`.
        marked: The rows of `cells` to refine.

    Returns:
        The points and the cells of the new mesh. The old points keep their numbers.

    Example:
        One half of a square is cut into four, and so the other half into two.

        >>> square = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])
        >>> points, cells = refined(square, np.array([[0, 1, 2], [1, 2, 3]]), np.array([0]))
        >>> len(points), len(cells)
        (7, 6)
    """
    corner_count = cells.shape[1]
    edges, midpoints = _number_edges_by_length(points, cells[:, _corner_pairs(corner_count)])
    is_split = np.zeros(len(midpoints), dtype=bool)
    is_split[edges[marked]] = True
    _add_longest_edges(is_split, edges, corner_count)
    # For each edge that is split, the number of its midpoint among the new mesh's points.
    new_vertex = len(points) + np.cumsum(is_split) - 1

    new_cells = []
    if corner_count == 3:
        quartered = is_split[edges].all(axis=1)
        six_points = np.hstack([cells[quartered], new_vertex[edges[quartered]]])
        new_cells.append(six_points[:, _QUARTERS].reshape(-1, 3))
        cells, edges = cells[~quartered], edges[~quartered]
    new_cells += _bisect(cells, np.where(is_split[edges], edges, _NO_EDGE), new_vertex)
    return np.vstack([points, midpoints[is_split]]), np.vstack(new_cells)


def _corner_pairs(corner_count: int) -> list[tuple[int, int]]:
    """List the two corners of each edge of a cell, in the order that this module uses."""
    return list(combinations(range(corner_count), 2))


def _number_edges_by_length(points: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the mesh's edges, given as `ends[cell, edge, end]`, from the shortest to the longest.

    Return the [cell, edge] numbers, and the midpoint of the edge with each number.
    """
    low = np.minimum(ends[..., 0], ends[..., 1])
    high = np.maximum(ends[..., 0], ends[..., 1])
    # One integer for each pair of vertices shows which cells have the same edge.
    keys, numbers = np.unique(low.astype(np.int64) * len(points) + high, return_inverse=True)
    low, high = np.divmod(keys, len(points))
    start, end = points[low], points[high]
    squared_lengths = ((start - end) ** 2).sum(axis=1)
    # Rounding leaves edges of equal length in the order of their vertices, whatever the round-off.
    rounded = np.round(np.log(squared_lengths / squared_lengths.max()), 8)
    order = np.argsort(rounded, kind="stable")
    return np.argsort(order)[numbers], (start + end)[order] / 2


def _add_longest_edges(is_split: np.ndarray, edges: np.ndarray, corner_count: int) -> None:
    """Extend `is_split` until each triangle or face that is cut at all is cut at its longest edge.

    This keeps the angles from becoming small as the mesh is refined again and again.
    """
    pairs = _corner_pairs(corner_count)
    triangle_sides = []
    for triangle in combinations(range(corner_count), 3):
        triangle_sides.append([pairs.index(pair) for pair in combinations(triangle, 2)])
    a, b, c = edges[:, triangle_sides].reshape(-1, 3).T.copy()
    longest = np.maximum(np.maximum(a, b), c)
    while True:
        lacks_longest = (is_split[a] | is_split[b] | is_split[c]) & ~is_split[longest]
        if not lacks_longest.any():
            return
        is_split[longest[lacks_longest]] = True


def _bisect(cells: np.ndarray, pending: np.ndarray, new_vertex: np.ndarray) -> list[np.ndarray]:
    """Cut the cells in two, again and again, until none of their `pending[cell, edge]` is left.

    Each cell is cut at its longest pending edge first, so that neighbours cut a shared face alike.
    Return the cells that each round has finished.
    """
    corners = np.arange(cells.shape[1])
    pairs = np.array(_corner_pairs(len(corners)))
    # [corner, edge]: whether the edge ends at the corner.
    ends_at = (pairs == corners[:, None, None]).any(axis=2)
    finished = []
    while len(cells):
        to_cut = pending.max(axis=1) != _NO_EDGE
        finished.append(cells[~to_cut])
        cells, pending = cells[to_cut], pending[to_cut]
        longest = pending.argmax(axis=1)
        midpoint = new_vertex[pending[np.arange(len(cells)), longest]]
        # Each half is the cell with one end of that edge moved to the midpoint. Its edges at the
        # moved corner are new ones, so they are not pending.
        halves, pending_in_halves = [], []
        for moved_corner in pairs[longest].T:
            halves.append(np.where(moved_corner[:, None] == corners, midpoint[:, None], cells))
            pending_in_halves.append(np.where(ends_at[moved_corner], _NO_EDGE, pending))
        cells, pending = np.vstack(halves), np.vstack(pending_in_halves)
    return finished

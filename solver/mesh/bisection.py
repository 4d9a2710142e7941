"""Local refinement of a simplicial mesh: Plaza and Carey's skeleton-based bisection.

Firedrake's `refine_marked_elements` is the same method, and gives the same triangles. It builds a
whole Mesh for each level, which is most of the cost of a remesh.
"""

from itertools import combinations

import numpy as np

# A triangle with all its edges halved makes four like itself, from its corners and their middles.
_QUARTERS = [[0, 3, 4], [3, 1, 5], [4, 5, 2], [3, 5, 4]]


def _numbered_edges(points: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each of `ends[cell, edge]`, greater for a longer edge, and each one's middle."""
    low, high = np.minimum(ends[..., 0], ends[..., 1]), np.maximum(ends[..., 0], ends[..., 1])
    keys, numbers = np.unique(low.astype(np.int64) * len(points) + high, return_inverse=True)
    a, b = (points[end] for end in np.divmod(keys, len(points)))
    squares = ((a - b) ** 2).sum(axis=1)
    # Equal lengths keep the order of their vertices, whatever the round-off.
    order = np.argsort(np.round(np.log(squares / squares.max()), 8), kind="stable")
    return np.argsort(order)[numbers], (a + b)[order] / 2


def refined(
    points: np.ndarray, cells: np.ndarray, marked: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Halve each edge of the `marked` cells, and what else keeps the mesh conforming."""
    corners = range(cells.shape[1])
    pairs = list(combinations(corners, 2))
    edges, middles = _numbered_edges(points, cells[:, pairs])
    split = np.zeros(len(middles), dtype=bool)
    split[edges[marked]] = True

    # A triangle that is cut at all is cut at its longest edge, which keeps its angles from closing.
    sides = [[pairs.index(pair) for pair in combinations(t, 2)] for t in combinations(corners, 3)]
    a, b, c = edges[:, sides].reshape(-1, 3).T.copy()
    longest = np.maximum(np.maximum(a, b), c)
    while (lacking := (split[a] | split[b] | split[c]) & ~split[longest]).any():
        split[longest[lacking]] = True

    new_vertex, done = len(points) + np.cumsum(split) - 1, []
    if len(corners) == 3:
        whole = split[edges].all(axis=1)
        done.append(
            np.hstack([cells[whole], new_vertex[edges[whole]]])[:, _QUARTERS].reshape(-1, 3)
        )
        cells, edges = cells[~whole], edges[~whole]

    # Each cell is cut at its longest edge first, so neighbours cut a shared face alike.
    touches = np.array([[corner in pair for pair in pairs] for corner in corners])
    pending = np.where(split[edges], edges, -1)
    while len(cells):
        first = pending.argmax(axis=1)
        edge = pending[np.arange(len(cells)), first]
        done.append(cells[edge < 0])
        cells, pending, first, edge = (each[edge >= 0] for each in (cells, pending, first, edge))
        moved = np.array(pairs)[first].T
        cells = np.vstack(
            [np.where(m[:, None] == corners, new_vertex[edge, None], cells) for m in moved]
        )
        pending = np.vstack([np.where(touches[m], -1, pending) for m in moved])
    return np.vstack([points, middles[split]]), np.vstack(done)

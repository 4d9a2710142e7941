"""The outline u = 1/2 of a dendrite in two dimensions, and the dents between its side branches.

The seed is at the origin. The main arm grows along the x-axis, and the wall arm along the
electrode x = 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import find_peaks
from scipy.spatial import ConvexHull

from dendrite_verify.solver.mesh.snapshot import FRONT_VALUE, Snapshot
from dendrite_verify.solver.runs.pictures import flat_triangles

# The least depth that counts as a dent. It is a third of the finest cell, which is more than the
# corners of a piecewise linear contour account for.
LEAST_DENT = 0.005
# Within this distance of the seed the two arms meet in a notch, which is not due to a side branch.
_NOTCH_RADIUS = 1.2


class Dents(NamedTuple):
    """The depths of the dents in an outline.

    Attributes:
        main_arm: Those of the dents that are nearer the x-axis.
        wall_arm: Those of the dents that are nearer the electrode.
    """

    main_arm: np.ndarray
    wall_arm: np.ndarray


def outline(snapshot: Snapshot) -> np.ndarray:
    """Trace the longest curve on which u = 1/2.

    Args:
        snapshot: The state.

    Returns:
        The curve's [point, axis] coordinates, from the end that is nearer the x-axis. There are no
        points if u does not cross 1/2.

    Example:
        >>> corners = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
        >>> outline(Snapshot(corners, np.array([[0, 1, 2]]), {"u": np.array([1.0, 0, 0])})).tolist()
        [[0.5, 0.0], [0.0, 0.5]]
    """
    x, y = snapshot.points.T[:2]
    axes = Figure().subplots()
    contour = axes.tricontour(x, y, flat_triangles(snapshot), snapshot.fields["u"], [FRONT_VALUE])
    curve = max(contour.allsegs[0], key=len, default=np.empty((0, 2)))
    if len(curve) > 0 and curve[0, 1] > curve[-1, 1]:
        return curve[::-1]
    return curve


def dents(curve: np.ndarray) -> Dents:
    """Find the dents that lie between side branches.

    A smooth arm is convex, so a dent is a local maximum of the distance from the outline to the
    boundary of the arm's convex hull. Its depth is the prominence of that maximum.

    Args:
        curve: The [point, axis] coordinates of an outline.

    Returns:
        The depths that are at least LEAST_DENT, on each arm.

    Example:
        >>> flank = np.array([[6, 0], [5, 1], [4, 0.75], [3, 1], [2, 1.01]])
        >>> dents(flank).main_arm.round(2).tolist()
        [0.25]
    """
    main_arm, wall_arm = [], []
    for flank in _flanks(curve):
        # The origin keeps the hull from being flat when the flank is straight.
        sides = ConvexHull(np.vstack([flank, [0, 0]]), qhull_options="QJ").equations
        normals, offsets = sides[:, :2], sides[:, 2]
        distances = -(flank @ normals.T + offsets).max(axis=1)
        peaks, properties = find_peaks(distances, prominence=LEAST_DENT)
        for (x, y), depth in zip(flank[peaks], properties["prominences"], strict=True):
            if x > y:
                main_arm.append(depth)
            else:
                wall_arm.append(depth)
    return Dents(np.array(main_arm), np.array(wall_arm))


def _flanks(curve: np.ndarray) -> Iterator[np.ndarray]:
    """The pieces of the outline that lie between the two arms' tips, and outside the notch."""
    first_tip, last_tip = sorted(np.argmax(curve, axis=0))
    between_tips = curve[first_tip : last_tip + 1]
    outside_notch = np.hypot(*between_tips.T) > _NOTCH_RADIUS
    crossings = np.flatnonzero(np.diff(outside_notch)) + 1
    for piece in np.split(between_tips, crossings):
        if len(piece) >= 3 and np.hypot(*piece[0]) > _NOTCH_RADIUS:
            yield piece

"""A box that is no cube, and exact integrals of polynomials on it, for testing the norms.

Polynomials and integrals are in box units, in which the box's longest side has length 1.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.problems.suite_cases import Changes, smooth_case

Expression = Any  # of SymPy, or a number

# The box's sides. A box in 2D has the first two.
_SIDES = (1, sp.Rational(1, 2), sp.Rational(1, 4))
# Its longest side in the case's own units. It is not 1, so that a slip in the units shows.
LENGTH = 2
_CELLS = {2: [16, 8], 3: [16, 2, 2]}
# The side h of a cell along x. In 2D the cells are squares.
CELL_SIDE = 1 / 16

TAU = 1 / 8
END_TIME = 1 / 4


def box_case(dimension: int, degree: int, model: Changes | None = None) -> Case:
    """Make a case on the box. Its c₀ is 2, which is therefore the typical size of c.

    Args:
        dimension: 2 or 3.
        degree: 1 for P1, whose mass is lumped, or 2 for P2.
        model: Other values for keys of the model, in the case's own units.

    Returns:
        The case.

    Example:
        >>> box_case(3, degree=1).domain.size
        (2.0, 1.0, 0.5)
    """
    size = [LENGTH * float(side) for side in _SIDES[:dimension]]
    changes = {
        "domain": {"size": size, "cells": _CELLS[dimension], "degree": degree},
        "time": {"end": END_TIME, "step": TAU},
        "initial": {"u": "0", "c": "2"},
        "model": model or {},
    }
    return smooth_case(dimension, 2, changes)


class BoxPolynomials:
    """Evaluates polynomials on the box, and integrates them exactly.

    Args:
        dimension: 2 or 3.

    Attributes:
        coordinates: The symbol of each coordinate.
        x: The first of them.
        y: The second.
        z: The last, which is y again in 2D. So one formula serves both dimensions.
        volume: |Ω|.

    Example:
        >>> box = BoxPolynomials(2)
        >>> box.volume, box.integral(box.x), box.gradient_product(box.x, 3 * box.x + box.y)
        (0.5, 0.25, 1.5)
    """

    def __init__(self, dimension: int) -> None:
        self.coordinates = sp.symbols("x y z")[:dimension]
        self.x = self.coordinates[0]
        self.y = self.coordinates[1]
        self.z = self.coordinates[-1]
        self._sides = _SIDES[:dimension]
        self.volume = float(math.prod(self._sides))

    def at(self, f: Expression, points: np.ndarray | Sequence[np.ndarray]) -> np.ndarray:
        """Evaluate a polynomial.

        Args:
            f: The polynomial.
            points: An array for each axis, in the case's own units.

        Returns:
            Its value at each point, even if it is a constant.
        """
        values = sp.lambdify(self.coordinates, f)(*np.array(points) / LENGTH)
        return np.full(len(points[0]), values, dtype=float)

    def integral(self, f: Expression) -> float:
        """Integrate a polynomial term by term, with ∫xⁿdx = Lⁿ⁺¹/(n + 1) along a side of length L.

        Args:
            f: The polynomial.

        Returns:
            Its integral over the box.
        """
        total = 0
        for powers, coefficient in sp.Poly(f, *self.coordinates).terms():
            along_axes = [
                side ** (n + 1) / sp.Integer(n + 1)
                for side, n in zip(self._sides, powers, strict=True)
            ]
            total += coefficient * math.prod(along_axes)
        return float(total)

    def gradient_product(self, f: Expression, g: Expression) -> float:
        """Compute (∇f, ∇g).

        Args:
            f: A polynomial.
            g: Another.

        Returns:
            The integral of ∇f·∇g over the box.
        """
        return self.integral(sum(f.diff(axis) * g.diff(axis) for axis in self.coordinates))

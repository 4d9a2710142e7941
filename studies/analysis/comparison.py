"""Comparing two runs of one problem. They advance side by side, so neither has to be stored."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from dendrite_verify.solver.mesh.snapshot import lagrange_basis

from .quadrature import Quadrature
from .serial_run import SYMBOLS, State
from .series import Measurement, Quantity
from .units import Units

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space


@dataclass(frozen=True)
class StepPair:
    """One step of the coarser run, and the steps of the finer run over the same interval of time.

    Attributes:
        index: The number of coarse steps before this one.
        old: The coarser run's state at the start of the interval.
        new: Its state at the end.
        fine: The finer run's state at the start of the interval, and after each of its steps.

    Example:
        >>> [(pair.old, pair.new, pair.fine) for pair in step_pairs(iter("AB"), iter("abc"), 2)]
        [('A', 'B', ['a', 'b', 'c'])]
    """

    index: int
    old: State
    new: State
    fine: list[State]


def step_pairs(coarse: Iterator[State], fine: Iterator[State], substeps: int) -> Iterator[StepPair]:
    """Advance two runs side by side.

    Args:
        coarse: The states of one run, from step 0, on the mesh of the other.
        fine: The states of the other run, from step 0.
        substeps: How many steps the second run takes for each step of the first.

    Yields:
        A pair for each step of the first run.

    Example:
        >>> [pair.fine for pair in step_pairs(iter("ABC"), iter("abcde"), substeps=2)]
        [['a', 'b', 'c'], ['c', 'd', 'e']]
    """
    old = next(coarse)
    fine_old = next(fine)
    for index, new in enumerate(coarse):
        fine_states = [fine_old, *(next(fine) for _ in range(substeps))]
        yield StepPair(index, old, new, fine_states)
        old = new
        fine_old = fine_states[-1]


def prolongation(coarse: Space, fine: Space) -> Callable[[State], State]:
    """Make the map that carries a state to a finer mesh. It is exact if the meshes are nested.

    Args:
        coarse: The space that the state is given in.
        fine: The space that it is wanted in.

    Returns:
        A function from nodal values on the coarse mesh to nodal values on the fine one.

    Example:
        >>> from dendrite_verify.studies.analysis.serial_run import serial_space
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> coarse, fine = serial_space(smooth_case(2, 1)), serial_space(smooth_case(2, 2))
        >>> carried = prolongation(coarse, fine)({"u": coarse.points[:, 0]})
        >>> np.allclose(carried["u"], fine.points[:, 0])
        True
    """
    cells, reference_points = coarse.simplices.locate(fine.points)
    # Indexed by the coarse cell's node, and by the fine node.
    basis_values = lagrange_basis(coarse.dimension, coarse.degree, reference_points)[0]
    coarse_nodes = coarse.cells[cells]

    def prolong(state: State) -> State:
        return {
            name: np.einsum("pn,np->p", nodal[coarse_nodes], basis_values)
            for name, nodal in state.items()
        }

    return prolong


class Norm(Enum):
    """A norm in space and time. Its value is how the reports write it, for a field's symbol.

    Example:
        >>> Norm.L2_H1.value.format("φ")
        'φ in L²(H¹)'
    """

    MAX_L2 = "{} in L∞(L²)"
    L2_H1 = "{} in L²(H¹)"
    L2_L2 = "{} in L²(L²)"
    GRADIENT_L2_L2 = "∇{} in L²(L²)"


class Distances:
    """Accumulates the distance between two runs that are piecewise constant in time.

    Args:
        rule: The scheme's Gauss rule, which is exact for these norms.
        units: The scales of the problem.

    Example:
        >>> from dendrite_verify.studies.analysis.quadrature import Rules
        >>> from dendrite_verify.studies.analysis.serial_run import serial_space
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> case = smooth_case(2, 1)
        >>> distances = Distances(Rules(serial_space(case)).gauss, Units(case))
        >>> ones, zeros = (dict.fromkeys(SYMBOLS, np.full(4, value)) for value in (1.0, 0.0))
        >>> distances.add(ones, zeros, duration=0.25)
        >>> round(distances.measured("u", Norm.L2_L2).value, 12)
        0.5
    """

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule = rule
        self._units = units
        # For the difference e of each field: max‖e‖², ∫‖e‖² dt and ∫‖∇e‖² dt.
        self._greatest_square = dict.fromkeys(SYMBOLS, 0.0)
        self._value_integral = dict.fromkeys(SYMBOLS, 0.0)
        self._gradient_integral = dict.fromkeys(SYMBOLS, 0.0)

    def add(self, one: State, other: State, duration: float) -> None:
        """Add an interval of time on which both runs are constant.

        Args:
            one: The state of one run.
            other: The state of the other, on the same mesh.
            duration: The length of the interval.
        """
        rule = self._rule
        for field in SYMBOLS:
            difference = one[field] - other[field]
            square = rule.square(rule(difference))
            # With `square` first, a NaN is kept.
            self._greatest_square[field] = max(square, self._greatest_square[field])
            self._value_integral[field] += duration * square
            self._gradient_integral[field] += duration * rule.square(*rule.grad(difference))

    def measured(
        self,
        field: str,
        norm: Norm,
        expected_order: float | None = None,
        needs_smooth_data: bool = False,
    ) -> Measurement:
        """Give the distance over the intervals that have been added.

        Args:
            field: "u", "c" or "phi".
            norm: The norm of the difference.
            expected_order: For the measurement's `Quantity`.
            needs_smooth_data: For the same.

        Returns:
            The distance, in box units.
        """
        squares = {
            Norm.MAX_L2: self._greatest_square[field],
            Norm.L2_H1: self._value_integral[field] + self._gradient_integral[field],
            Norm.L2_L2: self._value_integral[field],
            Norm.GRADIENT_L2_L2: self._gradient_integral[field],
        }
        scale = self._units.sizes[field] * self._units.volume**0.5
        if norm is not Norm.MAX_L2:
            scale *= self._units.case.time.end**0.5
        quantity = Quantity(norm.value.format(SYMBOLS[field]), expected_order, needs_smooth_data)
        return Measurement(quantity, squares[norm] ** 0.5, scale)

"""The test fields ψⱼ(x)θₗ(t) against which weak convergence is measured: 7 in space, 3 in time."""

import numpy as np

from dendrite_verify.solver.model.algebra import Vector

from .quadrature import Quadrature
from .units import Units

# For each ψⱼ, its number of half waves along each axis.
WAVES = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 1], [1, 1, 0], [2, 1, 1], [1, 2, 2], [3, 1, 2]])
# The phase along each axis. It breaks any symmetry that would make a pairing vanish by accident.
PHASES = np.array([0.3, 0.7, 1.1])


class SpaceTestFields:
    """The fields ψⱼ(x) = Πᵢcos(π·WAVES[j, i]·xᵢ/Lᵢ + PHASES[i]).

    Except for the constant ψ₀, they lie in no finite element space.

    Args:
        rule: The quadrature rule for the pairings.
        units: The scales of the problem.
        vanish_on_electrodes: Whether the factor along x is sin(π(WAVES[j, 0] + 1)x/L₁) instead, as
            the potential equation needs.

    Example:
        >>> from dendrite_verify.studies.analysis.quadrature import Rules
        >>> from dendrite_verify.studies.analysis.serial_run import serial_space
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> case = smooth_case(2, 2)
        >>> rule = Rules(serial_space(case)).gauss
        >>> pairings = SpaceTestFields(rule, Units(case)).against_values(np.ones_like(rule.weights))
        >>> bool(np.isclose(pairings[0], np.cos(0.3) * np.cos(0.7)))
        True
    """

    def __init__(self, rule: Quadrature, units: Units, vanish_on_electrodes: bool = False) -> None:
        sides = np.array(units.domain.size)
        dimension = len(sides)
        wave_numbers = np.pi * WAVES[:, :dimension] / sides
        phases = PHASES[:dimension].copy()
        if vanish_on_electrodes:
            wave_numbers[:, 0] += np.pi / sides[0]
            phases[0] = -np.pi / 2
        # The next three arrays are indexed by the field, the axis and the quadrature point.
        angles = wave_numbers[..., None] * np.array(rule.points) / rule.length + phases[:, None]
        factors = np.cos(angles)
        derivatives = -wave_numbers[..., None] * np.sin(angles)
        partials = []
        for axis in range(dimension):
            other_factors = np.delete(factors, axis, axis=1).prod(axis=1)
            partials.append(derivatives[:, axis] * other_factors * rule.weights)
        self._weighted_values = factors.prod(axis=1) * rule.weights
        self._weighted_gradients = np.hstack(partials)

    def against_values(self, field: np.ndarray) -> np.ndarray:
        """Pair a scalar field with each ψⱼ.

        Args:
            field: Its values at the quadrature points.

        Returns:
            (field, ψⱼ) for each j.
        """
        return self._weighted_values @ field

    def against_gradients(self, vector: Vector | np.ndarray) -> np.ndarray:
        """Pair a vector field with the gradient of each ψⱼ.

        Args:
            vector: Its components at the quadrature points.

        Returns:
            (vector, ∇ψⱼ) for each j.
        """
        return self._weighted_gradients @ np.ravel(vector)


def time_integrals(start: float, stop: float, end: float) -> np.ndarray:
    """Integrate the test functions in time, θₗ(t) = cos((l + 1/2)πt/T) for l = 0, 1, 2.

    Args:
        start: The start of an interval.
        stop: Its end.
        end: The final time T.

    Returns:
        The integral of each θₗ over the interval, divided by T.

    Example:
        >>> (np.pi * time_integrals(0, 4, end=4)).round(3)
        array([ 2.   , -0.667,  0.4  ])
    """
    frequencies = (np.arange(3) + 0.5) * np.pi
    return (np.sin(frequencies * stop / end) - np.sin(frequencies * start / end)) / frequencies

"""Made-up runs that solve no equation, but whose differences can be worked out by hand.

They take the place of the two runs of one level of a refinement in τ and h. The coarser run, which
is called the sequence, has 3 steps. The finer run, which stands for the limit, has 6 half steps.
known_differences.py derives their differences, and diagnostic_differences.py measures them.

Everything is in box units, in which the box's longest side has length 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.analysis.serial_run import State
from dendrite_verify.studies.problems.suite_cases import smooth_case

# The box's sides. A box in 2D has the first two.
SIDES = np.array([1, 0.5, 0.75])
# Its longest side in the case's own units. It is not 1, so that a slip in the units shows.
LENGTH = 2
# The cells of the coarser mesh along each axis.
_CELLS = (6, 4, 4)

END_TIME = 0.75
STEPS = 3
HALF_STEPS = 2 * STEPS
TAU = END_TIME / STEPS

# The gradients of a NearlyUniformRun have this size, and a₀², D and σ have the size 1/SMALL. So a
# field is uniform but for a relative error of about SMALL, and yet each flux is of size 1.
SMALL = 1e-7


def made_up_case(dimension: int) -> Case:
    """Make the case of the coarser run. It is never solved, and gives only coefficients and scales.

    In box units its coefficients are a₀² = 1/SMALL, D = (1 + h(u))/SMALL, σ = (3 − 2h(u))/SMALL,
    m = 0.6 − 0.8c, δ = 0.05 and ε² = γ = ν = μ = 1. The greatest value of |c₀| is 3.

    Args:
        dimension: 2 or 3.

    Returns:
        The case, which has the analysed model.

    Example:
        >>> made_up_case(2).domain.size, made_up_case(2).time.steps
        ((2.0, 1.0), 3)
    """
    # This is 1/SMALL in box units.
    large = LENGTH**2 / SMALL
    model = {
        "a0": large**0.5,
        "delta": 0.05,
        "C1": 0.6,
        "C2": 0.8,
        "D_electrolyte": large,
        "D_metal": 2 * large,
        "sigma_electrolyte": 3 * large,
        "sigma_metal": large,
    }
    changes = {
        "model": model,
        "domain": {"size": LENGTH * SIDES[:dimension], "cells": _CELLS[:dimension]},
        "time": {"end": END_TIME, "step": TAU},
        "initial.c": "-3*y",
    }
    return smooth_case(dimension, 2, changes)


@dataclass(frozen=True, eq=False, kw_only=True)
class NearlyUniformRun:
    """A run in which each field is a constant that changes at each step, plus a small fixed slope.

    With z for the last coordinate, which is y in 2D, the fields at step k are

        uᵏ = u[k] + SMALL·u_slope·x,
        cᵏ = c[k] + SMALL·c_slope·x,
        φᵏ = phi[k] + SMALL·phi_slope·(x + z/2).

    Attributes:
        u: The constant part of u at each step, from step 0. It lies in [0, 1], so no cut-off acts.
        c: That of c, which lies in [0, 1] too.
        phi: That of φ.
        u_slope: ∂ₓu over SMALL.
        c_slope: ∂ₓc over SMALL.
        phi_slope: ∂ₓφ over SMALL.

    Example:
        >>> origin = np.zeros((2, 1))
        >>> [state["u"].item() for state in SEQUENCE.states(origin)]
        [0.2, 0.4, 0.7, 0.6]
    """

    u: np.ndarray
    c: np.ndarray
    phi: np.ndarray
    u_slope: float
    c_slope: float
    phi_slope: float

    def states(self, nodes: np.ndarray) -> list[State]:
        """Evaluate the run on a mesh.

        Args:
            nodes: The coordinates of the nodes, indexed by [axis, node].

        Returns:
            The state at each step, from step 0.
        """
        x, z = nodes[0], nodes[-1]
        return [
            {
                "u": u + SMALL * self.u_slope * x,
                "c": c + SMALL * self.c_slope * x,
                "phi": phi + SMALL * self.phi_slope * (x + z / 2),
            }
            for u, c, phi in zip(self.u, self.c, self.phi, strict=True)
        ]

    def one_step_late(self) -> "NearlyUniformRun":
        """The run that repeats its initial state, and so reaches each later one a step late."""
        steps = [0, *range(len(self.u) - 1)]
        return replace(self, u=self.u[steps], c=self.c[steps], phi=self.phi[steps])


# The numbers are arbitrary, but m(c) takes both signs and no difference vanishes.
SEQUENCE = NearlyUniformRun(
    u=np.array([0.2, 0.4, 0.7, 0.6]),
    c=np.array([0.1, 0.3, 0.9, 0.2]),
    phi=np.array([0, 1, 3, 2]),
    u_slope=1,
    c_slope=2,
    phi_slope=-3,
)
LIMIT = NearlyUniformRun(
    u=np.linspace(0.3, 0.9, HALF_STEPS + 1),
    c=np.linspace(0.8, 0.2, HALF_STEPS + 1),
    phi=np.linspace(1, -2, HALF_STEPS + 1),
    u_slope=3,
    c_slope=-1,
    phi_slope=2,
)


def ramp_states(nodes: np.ndarray) -> list[State]:
    """Make a sequence that has c = x and u = φ = 0 at all times.

    It shows whether a norm of H¹ includes the gradient, which a nearly uniform run cannot.

    Args:
        nodes: The coordinates of the nodes, indexed by [axis, node].

    Returns:
        The state at each step, from step 0.

    Example:
        >>> ramp_states(np.array([[0.25, 1], [0, 0]]))[-1]["c"]
        array([0.25, 1.  ])
    """
    x = nodes[0]
    zero = np.zeros_like(x)
    return [{"u": zero, "c": x, "phi": zero} for _ in range(STEPS + 1)]


def sawtooth_states(nodes: np.ndarray) -> list[State]:
    """Make a limit that has u = x + (a sawtooth in y) and c = φ = 0 at all times.

    Each tooth is one coarse cell wide. So ∇u is e₁ + e₂ and e₁ − e₂ in alternate rows of fine
    cells, and its mean over a coarse cell is e₁.

    Args:
        nodes: The coordinates of the nodes of the finer mesh, indexed by [axis, node].

    Returns:
        The state at each half step, from step 0.

    Example:
        >>> sawtooth_states(np.array([[0, 0, 0], [0, 1 / 16, 1 / 8]]))[-1]["u"]
        array([0.    , 0.0625, 0.    ])
    """
    x, y = nodes[0], nodes[1]
    width = SIDES[1] / _CELLS[1]
    u = x + width / 2 - abs(y % width - width / 2)
    zero = np.zeros_like(x)
    return [{"u": u, "c": zero, "phi": zero} for _ in range(HALF_STEPS + 1)]

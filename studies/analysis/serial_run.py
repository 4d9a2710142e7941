"""Starting and stepping the solver on one rank, as the convergence studies and the claims do."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import ResolutionWarning
from dendrite_verify.solver.system.runtime import communicator

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space
    from dendrite_verify.solver.fem.stepper import Stepper

# The nodal values of "u", "c" and "phi" at one time.
State = dict[str, np.ndarray]
# How the reports write each of them.
SYMBOLS = {"u": "u", "c": "c", "phi": "φ"}

# The identities are checked to round-off, so the linear equations are solved to round-off.
_LINEAR_TOLERANCE = 1e-14
# The oscillating source moves its field by about this much in each step, whatever τ is.
_OSCILLATION = 0.1


@dataclass(frozen=True)
class Perturbation:
    """A deliberate error in the solver, of which the checks are not told.

    It makes the evidence of a negative control: a run on which a sound check must fail.

    Attributes:
        coefficients: Pairs of a key of the model and the value that the solver gets for it.
        oscillating_source_in: The field, if any, whose equation gets a source of size 1/τ that
            changes its sign at each step. That field then converges weakly, and not strongly.

    Example:
        >>> Perturbation.of(a0=0.6).coefficients
        (('a0', 0.6),)
    """

    coefficients: tuple[tuple[str, float], ...] = ()
    oscillating_source_in: Literal["u", "c"] | None = None

    @staticmethod
    def of(**coefficients: float) -> Perturbation:
        """Make a perturbation of the coefficients.

        Args:
            **coefficients: The values that the solver gets in the place of the case's own.

        Returns:
            The perturbation.
        """
        return Perturbation(tuple(coefficients.items()))


UNPERTURBED = Perturbation()


def seconds_to_run(case: Case) -> float:
    """Guess how long one run takes, for `Plan.costing`.

    Args:
        case: A case on a fixed mesh.

    Returns:
        The seconds, to within a factor of a few.

    Example:
        >>> from dendrite_verify import load_case
        >>> 0 < seconds_to_run(load_case("smooth_2d")) < 60
        True
    """
    # A node has more neighbours in three dimensions, and so costs more.
    size = case.domain.unknowns * (1 if case.domain.dimension == 2 else 5)
    return case.time.steps * (0.005 + size * 1e-5)


def serial_space(case: Case, periodic: bool = False) -> Space:
    """Build a case's finite element space on this rank alone.

    Args:
        case: The case. Its mesh is taken unrefined.
        periodic: Whether the mesh is periodic along x.

    Returns:
        The space.

    Example:
        >>> from dendrite_verify import load_case
        >>> len(serial_space(load_case("smooth_2d", {"domain.cells": [2, 2]})).points)
        9
    """
    from dendrite_verify.solver.fem.space import Space, box_mesh

    return Space(case.domain, box_mesh(case.domain, communicator(alone=True), periodic))


def started(
    case: Case,
    perturbation: Perturbation = UNPERTURBED,
    space: Space | None = None,
    fixed_phase: np.ndarray | None = None,
) -> Stepper:
    """Build a solver, and give it the initial data.

    Args:
        case: The case.
        perturbation: Its coefficients replace the case's own.
        space: A space to share with another run. By default a new one is built.
        fixed_phase: True at the nodes where u is to keep its value.

    Returns:
        The solver, at step 0.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2]})
        >>> started(case, Perturbation.of(a0=0.6)).values["a0"]
        0.6
    """
    from dendrite_verify.solver.fem.stepper import Stepper

    stepper = Stepper(case, space or serial_space(case), _LINEAR_TOLERANCE, fixed_phase)
    stepper.set(**dict(perturbation.coefficients))
    stepper.start()
    return stepper


def states(stepper: Stepper, perturbation: Perturbation = UNPERTURBED) -> Iterator[State]:
    """Run a solver to its case's final time, one step at a time.

    Args:
        stepper: A solver at step 0.
        perturbation: Its oscillating source, if it has one, is applied at each step.

    Yields:
        The initial state, and then the state after each step.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time": {"end": 1, "step": 0.5}})
        >>> len(list(states(started(case))))
        3
    """
    case, space = stepper.case, stepper.space
    yield stepper.state()
    for step in range(1, case.time.steps + 1):
        if perturbation.oscillating_source_in:
            shape = np.cos(np.pi * space.points[:, 0] / case.domain.size[0]) * space.node_integrals
            equation = stepper.equations[perturbation.oscillating_source_in]
            equation.load = (-1) ** step * _OSCILLATION / case.time.step * shape
        stepper.advance()
        yield stepper.state()


def history(case: Case) -> pd.DataFrame:
    """Run a case as `simulate` does, with adaptivity, but on this rank alone and with no files.

    Args:
        case: The case.

    Returns:
        The table that `simulate` would write to history.csv.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time": {"end": 1, "step": 0.5}})
        >>> history(case)["step"].tolist()
        [0, 1, 2]
    """
    from dendrite_verify.solver.fem.simulation import Simulation, run_through

    # A refinement sequence starts from a coarse mesh on purpose.
    with warnings.catch_warnings(action="ignore", category=ResolutionWarning):
        simulation = Simulation(case, comm=communicator(alone=True))
    return pd.DataFrame(run_through(simulation))

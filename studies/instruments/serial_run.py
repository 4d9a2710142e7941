"""A solver on one rank, as the experiments want it."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import ResolutionWarning
from dendrite_verify.solver.system.runtime import communicator

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space
    from dendrite_verify.solver.fem.stepper import Stepper

# Values given to the solver in place of the case's own: a control's deliberate break.
Fault = tuple[tuple[str, float], ...]

# The identities are checked to round-off, so the linear equations are solved to it.
_TOLERANCE = 1e-14


def seconds_to_run(case: Case) -> float:
    size = case.domain.unknowns * (1 if case.domain.dimension == 2 else 5)
    return case.time.steps * (0.005 + size * 1e-5)


def serial_space(case: Case, periodic: bool = False) -> Space:
    from dendrite_verify.solver.fem.space import Space, box_mesh

    return Space(case.domain, box_mesh(case.domain, communicator(alone=True), periodic))


def history(case: Case) -> dict[str, pd.DataFrame]:
    """What `simulate` would write, without the files."""
    from dendrite_verify.solver.fem.simulation import Simulation, run_through

    # Ladders start from coarse meshes on purpose.
    with warnings.catch_warnings(action="ignore", category=ResolutionWarning):
        simulation = Simulation(case, comm=communicator(alone=True))
    return {"history": pd.DataFrame(run_through(simulation))}


def started(
    case: Case, fault: Fault = (), space: Space | None = None, fixed_phase: Any = None
) -> Stepper:
    from dendrite_verify.solver.fem import stepper as fem

    stepper = fem.Stepper(case, space or serial_space(case), _TOLERANCE, fixed_phase)
    stepper.set(**dict(fault))
    stepper.start()
    return stepper

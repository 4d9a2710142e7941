"""A solver on one rank, as the experiments want it."""

from __future__ import annotations

from typing import Any

import firedrake as fd

from ...cases.case import Case
from ...solver.space import Space, box_mesh
from ...solver.stepper import Stepper

# Values given to the solver in place of the case's own: a control's deliberate break.
Fault = tuple[tuple[str, float], ...]

# The identities are checked to round-off, so the linear equations are solved to it.
_TOLERANCE = 1e-14


def serial_space(case: Case) -> Space:
    return Space.for_domain(case.domain, box_mesh(case.domain, fd.COMM_SELF))


def started(
    case: Case, fault: Fault = (), space: Space | None = None, fixed_phase: Any = None
) -> Stepper:
    stepper = Stepper(case, space or serial_space(case), _TOLERANCE, fixed_phase)
    stepper.set(**dict(fault))
    stepper.start()
    return stepper

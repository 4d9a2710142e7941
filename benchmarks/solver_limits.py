"""Where a factorisation loses to multigrid: solver_limits.py CASE CELLS times φ's solves.

u is not solved for. Its initial data are shifted a little at each step, so that φ's matrix changes
as it would in a run, and the other equations take no time.
"""

import json
import sys
import time

import numpy as np

from dendrite_verify import Case, load_case
from dendrite_verify.solver.fem import krylov
from dendrite_verify.solver.fem.space import Space, box_mesh
from dendrite_verify.solver.fem.stepper import Stepper
from dendrite_verify.solver.system.runtime import communicator

STEPS = 16
# How far u is shifted along each axis in a step.
SMOOTH_SHIFT = 0.005
# A case of the physical model gets the dendrite's speed, spacing, interface and tolerance.
DENDRITE_SHIFT = 0.0012
DENDRITE_SPACING = 1 / 64
DENDRITE_WIDTH = 0.0283
DENDRITE_TOLERANCE = 1e-5
# The solver factorises up to some number of unknowns. These limits force each of its choices.
ALWAYS_MULTIGRID = 0
ALWAYS_DIRECT = 10**9


def _with_large_seed(case: Case, cells: int) -> Case:
    """The case on a box with the dendrite's spacing, and a seed whose radius is a third of it."""
    dimension = case.domain.dimension
    side = cells * DENDRITE_SPACING
    squares = "+".join(f"{axis}^2" for axis in "xyz"[:dimension])
    seed = f"(1 - tanh((sqrt({squares}) - {side / 3})/{DENDRITE_WIDTH}))/2"
    return case.updated({"domain.size": [side] * dimension, "initial.u": seed})


def _seconds_to_solve(
    case: Case, space: Space, phase_fields: list[np.ndarray], direct_limit: int
) -> float:
    """The processor time that φ's solves take, one for each of these phase fields."""
    krylov._DIRECT_LIMIT[case.domain.dimension] = direct_limit
    tolerance = DENDRITE_TOLERANCE if case.model.kind == "physical" else None
    stepper = Stepper(case, space, tolerance)
    stepper.assign({"u": phase_fields[0]}, 0)
    started = time.process_time()
    for u in phase_fields:
        stepper._remember_old_values()
        stepper.fields.u.dat.data_wo[:] = u
        stepper.equations["phi"].solve()
    return time.process_time() - started


def main(case: Case, cells: int) -> None:
    """Print the number of unknowns and the seconds of each method, as JSON.

    Args:
        case: It gives the model and the dimension.
        cells: The number of cells along each side of a uniform P1 mesh.
    """
    uniform = {"cells": [cells] * case.domain.dimension, "degree": 1, "finest": None}
    case = case.updated({"domain": uniform})
    shift = SMOOTH_SHIFT
    if case.model.kind == "physical":
        case = _with_large_seed(case, cells)
        shift = DENDRITE_SHIFT
    space = Space(case.domain, box_mesh(case.domain, communicator()))
    phase_fields = [case.initial_values("u", space.points.T - k * shift) for k in range(STEPS)]

    # This compiles the kernels, which is not to be timed.
    _seconds_to_solve(case, space, phase_fields[:1], ALWAYS_MULTIGRID)
    result = {
        "unknowns": len(space.points),
        "multigrid": _seconds_to_solve(case, space, phase_fields, ALWAYS_MULTIGRID),
        "direct": _seconds_to_solve(case, space, phase_fields, ALWAYS_DIRECT),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(load_case(sys.argv[1]), int(sys.argv[2]))

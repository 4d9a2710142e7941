"""Where a factorisation loses to multigrid: solver_limits.py CASE CELLS times φ's solves.

u is moved by its formula, so that the other equations take no time.
"""

import json
import sys
import time

from dendrite_verify import load_case
from dendrite_verify.solver.fem import krylov
from dendrite_verify.solver.fem.space import Space, box_mesh
from dendrite_verify.solver.fem.stepper import Stepper
from dendrite_verify.solver.system.runtime import communicator

STEPS = 16

case, count = load_case(sys.argv[1]), int(sys.argv[2])
dimension, physical = case.domain.dimension, case.model.kind == "physical"
case = case.updated({"domain": {"cells": [count] * dimension, "degree": 1, "finest": None}})
if physical:
    # The dendrite's spacing, speed and tolerance, with a seed that fills a share of the box.
    side, squares = count / 64, "+".join(f"{x}^2" for x in "xyz"[:dimension])
    seed = f"(1 - tanh((sqrt({squares}) - {side / 3})/0.0283))/2"
    case = case.updated({"domain.size": [side] * dimension, "initial.u": seed})
stride, tolerance = (0.0012, 1e-5) if physical else (0.005, None)
space = Space(case.domain, box_mesh(case.domain, communicator()))
phases = [case.initial_values("u", space.points.T - k * stride) for k in range(STEPS)]

seconds = {"unknowns": len(space.points)}
# The first round compiles the kernels.
for name, limit, steps in (("multigrid", 0, 1), ("multigrid", 0, STEPS), ("direct", 10**9, STEPS)):
    krylov._DIRECT_LIMIT[dimension] = limit
    stepper = Stepper(case, space, tolerance)
    stepper.assign({"u": phases[0]}, 0)
    started = time.process_time()
    for u in phases[:steps]:
        stepper._remember_old_values()
        stepper.fields.u.dat.data_wo[:] = u
        stepper.equations["phi"].solve()
    seconds[name] = time.process_time() - started
print(json.dumps(seconds))

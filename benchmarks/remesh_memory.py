"""Peak memory of a small dendrite that is remeshed at every step: remesh_memory.py STEPS."""

import json
import resource
import sys

from dendrite_verify import Simulation, load_case
from dendrite_verify.solver.fem import simulation

simulation._COARSEN_EVERY = 1
steps = int(sys.argv[1])
box = {"domain.size": [0.5, 0.5], "domain.cells": [8, 8], "domain.degree": 1}
run = Simulation(load_case("dendrite", box))
peaks = {}
for step in range(1, steps + 1):
    run.step()
    run.measure()
    if step in (steps // 10, steps):
        peaks[step] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps(peaks))

"""Peak memory of a small dendrite that is remeshed at every step: remesh_memory.py STEPS."""

import json
import resource
import sys

from dendrite_verify import Simulation, load_case
from dendrite_verify.solver.fem import simulation


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main(steps: int) -> None:
    """Print the peak in MB after a tenth of the steps ("early") and after all ("late"), as JSON.

    Args:
        steps: The number of steps, and so of remeshes. It should be at least 10.
    """
    simulation._COARSEN_EVERY = 1
    small_box = {"domain.size": [0.5, 0.5], "domain.cells": [8, 8], "domain.degree": 1}
    run = Simulation(load_case("dendrite", small_box))
    peaks = {}
    for step in range(1, steps + 1):
        run.step()
        run.measure()
        if step == steps // 10:
            peaks["early"] = _peak_megabytes()
    peaks["late"] = _peak_megabytes()
    print(json.dumps(peaks))


if __name__ == "__main__":
    main(int(sys.argv[1]))

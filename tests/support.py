"""Running the product as a user does, and the small cases that several tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

from dendrite_verify import load_case

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "dendrite_verify"]
# os.environ is free of what MPI has put in this process's own environment.
ENVIRONMENT = os.environ | {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}
# Only a hang takes this long, even while kernels compile on a busy machine.
HANG = 900


def run(command, ranks=1):
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    arguments = [*launcher, *map(str, command)]
    return subprocess.run(arguments, capture_output=True, text=True, env=ENVIRONMENT, timeout=HANG)


def cli(*arguments, ranks=1):
    return run([*COMMAND, *arguments], ranks)


def python(source, ranks=1):
    return run([sys.executable, "-c", source], ranks)


def saved(case, name="case.toml"):
    Path(name).write_text(case.to_toml(), encoding="utf-8")
    return name


def history(folder):
    return pd.read_csv(Path(folder) / "history.csv")


def small(changes=None):
    return load_case("smooth_2d", {"domain.cells": [8, 8]}).updated(changes or {})


def small_dendrite(steps, changes=None):
    box = {"domain.size": [1, 1], "domain.cells": [8, 8], "domain.degree": 1}
    case = load_case("dendrite", box | {"time.end": steps * 6.1e-5, "output.times": []})
    return case.updated(changes or {})

"""Running the product as a user does, and the small cases that several tests share."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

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


FIXTURES = ROOT / "tests" / "fixtures"


def run(command, ranks=1, variables=None):
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    arguments = [*launcher, *map(str, command)]
    environment = ENVIRONMENT | (variables or {})
    return subprocess.run(arguments, capture_output=True, text=True, env=environment, timeout=HANG)


def cli(*arguments, ranks=1, variables=None):
    return run([*COMMAND, *arguments], ranks, variables)


def python(source, ranks=1):
    return run([sys.executable, "-c", source], ranks)


def launch(command, ready):
    """A process in a session of its own, once `ready()` is true."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen(command, env=ENVIRONMENT, start_new_session=True, **pipes)
    deadline = time.monotonic() + HANG
    while not ready():
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return process


needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex"), reason="needs pdflatex, which .ci/run installs"
)


def compile_latex(folder):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def has_rows(folder, count):
    path = Path(folder, "history.csv")
    return path.exists() and path.read_text().count("\n") > count


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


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

"""Running one program to its end, for its time, its memory and its answer."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from dendrite_verify.solver.mesh.snapshot import Snapshot
from dendrite_verify.solver.runs.checkpoint import CHECKPOINT, Checkpoint
from dendrite_verify.solver.runs.folder import HISTORY

ROOT = Path(__file__).parents[1]
# -P keeps the present folder off the import path, where it would hide another release.
COMMAND = [sys.executable, "-P", "-m", "dendrite_verify"]
FIRST_RELEASE = "a23367b"


@dataclass(frozen=True)
class Run:
    """What one program cost, and what it computed.

    Attributes:
        seconds: Its time on the wall clock, with its start-up.
        megabytes: The peak memory of its largest process.
        output: All that it printed.
        values: Its final numbers. Those that history.csv has go by that file's names.
        state: The final mesh and fields, if it was a simulation of ours.
    """

    seconds: float
    megabytes: float
    output: str
    values: dict[str, float] = field(default_factory=dict)
    state: Snapshot | None = None


def timed(command: list[str], status: int = 0, variables: Mapping[str, str] | None = None) -> Run:
    """Run a command, and stop the benchmarks if it fails.

    Args:
        command: The program and its arguments.
        status: The exit status that it should have.
        variables: Additions to its environment.

    Returns:
        Its time, its memory and its output.
    """
    environment = {**os.environ, **(variables or {})}
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        # Unlike Popen.wait, this gives the peak memory, in kilobytes.
        _, wait_status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if os.waitstatus_to_exitcode(wait_status) != status:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    return Run(seconds, usage.ru_maxrss / 1024, output)


def _source_of(release: str) -> Path:
    """Unpack an earlier commit. It is kept, so that its bytecode is compiled once, as ours is."""
    folder = ROOT / ".venv" / release
    if not folder.exists():
        with tempfile.NamedTemporaryFile(suffix=".tar") as archive:
            timed(["git", "-C", str(ROOT), "archive", "--output", archive.name, release, "src"])
            shutil.unpack_archive(archive.name, folder)
    return folder / "src"


def simulate(case: str, *settings: str, ranks: int = 1, release: str | None = None) -> Run:
    """Time `dendrite-verify simulate`.

    Args:
        case: The name of a built-in case.
        *settings: Changes to it, each as KEY=VALUE.
        ranks: The number of MPI ranks.
        release: An earlier commit to run in place of this checkout, on the same Firedrake.

    Returns:
        The run, with the last row of its history and its final state.
    """
    variables = {"PYTHONPATH": str(_source_of(release))} if release else {}
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as out:
        command = [*launcher, *COMMAND, "simulate", case, "--out", out]
        for setting in settings:
            command += ["--set", setting]
        run = timed(command, variables=variables)
        last_row = pd.read_csv(Path(out) / HISTORY).iloc[-1].to_dict()
        state = Checkpoint.load(Path(out) / CHECKPOINT).snapshot
    return replace(run, values=last_row, state=state)


def script(name: str, *arguments: str, python: str = sys.executable) -> Run:
    """Time a script of this folder.

    Args:
        name: The name of its file. The last line that it prints must be its answer, in JSON.
        *arguments: Its arguments.
        python: The interpreter to run it with.

    Returns:
        The run, with that answer as its values.
    """
    run = timed([python, str(ROOT / "benchmarks" / name), *arguments])
    return replace(run, values=json.loads(run.output.splitlines()[-1]))

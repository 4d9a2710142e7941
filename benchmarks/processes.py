"""Running one program to its end, for its time, its memory and its answer."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from dendrite_verify.solver.mesh.snapshot import Snapshot
from dendrite_verify.solver.runs.checkpoint import CHECKPOINT, Checkpoint

ROOT = Path(__file__).parents[1]
# -P keeps the present folder off the import path, where it would hide another release.
COMMAND = [sys.executable, "-P", "-m", "dendrite_verify"]
FIRST_RELEASE = "a23367b"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    values: dict[str, float] = field(default_factory=dict)
    state: Snapshot | None = None


def timed(command: list[str], status: int = 0, **variables: str) -> Run:
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | variables)
        _, code, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if os.waitstatus_to_exitcode(code) != status:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    return Run(seconds, usage.ru_maxrss / 1024, output)


def _source_of(release: str) -> Path:
    """Kept beside the environment, so that its bytecode is compiled once, as ours is."""
    folder = ROOT / ".venv" / release
    if not folder.exists():
        with tempfile.NamedTemporaryFile(suffix=".tar") as archive:
            timed(["git", "-C", str(ROOT), "archive", "--output", archive.name, release, "src"])
            shutil.unpack_archive(archive.name, folder)
    return folder / "src"


def ours(case: str, *settings: str, ranks: int = 1, release: str | None = None) -> Run:
    """`release` is an earlier commit, which runs on the same Firedrake."""
    variables = {"PYTHONPATH": str(_source_of(release))} if release else {}
    with tempfile.TemporaryDirectory() as out:
        launcher = ["mpiexec", "-n", str(ranks)] * (ranks > 1)
        changes = [part for setting in settings for part in ("--set", setting)]
        run = timed([*launcher, *COMMAND, "simulate", case, "--out", out, *changes], 0, **variables)
        last = pd.read_csv(Path(out) / "history.csv").iloc[-1].to_dict()
        return replace(run, values=last, state=Checkpoint.load(Path(out) / CHECKPOINT).snapshot)


def script(name: str, *arguments: str, python: str = sys.executable) -> Run:
    """Its last line is its answer, in JSON."""
    run = timed([python, str(ROOT / "benchmarks" / name), *arguments])
    return replace(run, values=json.loads(run.output.splitlines()[-1]))

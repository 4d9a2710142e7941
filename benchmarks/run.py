"""Whole processes, timed side by side: run.py [GROUP ...] prints a Markdown table."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from dendrite_verify.solver.runtime import limit_threads

HERE = Path(__file__).parent
COMMAND = [sys.executable, "-m", "dendrite_verify"]
NORMS = ("u_l2", "c_l2", "phi_l2")
Row = tuple[str, str, str]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    values: dict[str, float]


def timed(command: list[str], history: Path | None = None, status: int = 0) -> Run:
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, code, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if os.waitstatus_to_exitcode(code) != status:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    values = pd.read_csv(history).iloc[-1].to_dict() if history else {}
    return Run(seconds, usage.ru_maxrss / 1024, output, values)


def ours(case: str, *settings: str, ranks: int = 1) -> Run:
    with tempfile.TemporaryDirectory() as out:
        launcher = ["mpiexec", "-n", str(ranks)] * (ranks > 1)
        changes = [part for setting in settings for part in ("--set", setting)]
        command = [*launcher, *COMMAND, "simulate", case, "--out", out, *changes]
        return timed(command, Path(out) / "history.csv")


def script(name: str, *arguments: str) -> Run:
    run = timed([sys.executable, str(HERE / name), *arguments])
    run.values.update(json.loads(run.output.splitlines()[-1]))
    return run


def cells(dimension: int, count: int) -> tuple[str, str]:
    return f"smooth_{dimension}d", f"domain.cells={[count] * dimension}"


def against(name: str, mine: Run, theirs: Run, target: str) -> Row:
    gap = max(abs(theirs.values[norm] / mine.values[norm] - 1) for norm in NORMS)
    if gap > 1e-6:
        sys.exit(f"{name}: the answers differ by {gap:.1e}, so the times cannot be compared")
    ratio = theirs.seconds / mine.seconds
    return name, f"{mine.seconds:.1f} s against {theirs.seconds:.1f} s: {ratio:.3g}×", target


def rivals() -> Iterator[Row]:
    for dimension, count, target in ((2, 192, "3×"), (3, 32, "10×")):
        # Compiles the kernels, which every later run finds cached.
        ours(*cells(dimension, 4))
        script("plain_firedrake.py", *cells(dimension, 4))
        size = f"{count}{'²³'[dimension - 2]}"
        mine = ours(*cells(dimension, count))
        plain = script("plain_firedrake.py", *cells(dimension, count))
        yield against(f"{size}, against plain Firedrake", mine, plain, target)
        if dimension == 2:
            tuned = script("tuned_ngsolve.py", str(count))
            yield against(f"{size}, against tuned NGSolve", mine, tuned, "1×")


def growth(name: str, small: Run, large: Run, target: str) -> Row:
    time_ratio, memory_ratio = large.seconds / small.seconds, large.megabytes / small.megabytes
    measured = f"time {time_ratio:.1f}× (to {large.seconds:.0f} s), memory {memory_ratio:.2f}×"
    return name, f"{measured} (to {large.megabytes:.0f} MB)", target


def scaling() -> Iterator[Row]:
    for dimension, small, large in ((2, 192, 608), (3, 24, 53)):
        ours(*cells(dimension, 4))
        runs = [ours(*cells(dimension, count)) for count in (small, large)]
        name = f"10× the unknowns in {dimension}D, {small} to {large} cells a side"
        yield growth(name, *runs, "15×, 12×")
    runs = [ours(*cells(2, 24), f"time.step=0.25/{steps}") for steps in (200, 2000)]
    yield growth("10× the steps, 200 to 2000", *runs, "memory 1×")
    early, late = script("remesh_memory.py", "300").values.values()
    yield "10× the remeshes, 30 to 300", f"memory {late / early:.2f}× (to {late:.0f} MB)", "1×"


def ranks() -> Iterator[Row]:
    large = (*cells(2, 512), "time.step=0.25/48")
    one, two = ours(*large), ours(*large, ranks=2)
    yield against("512², 48 steps, two ranks against one", two, one, "1.6×")


def dendrite() -> Iterator[Row]:
    p1 = ("domain.degree=1", "output.times=[]")
    ours("dendrite", *p1, "time.end=6.1e-5")
    mine = ours("dendrite", *p1)
    yield "the whole dendrite, P1", f"{mine.seconds / 60:.1f} min, {mine.megabytes:.0f} MB", "5 min"
    # Every step on a uniform mesh costs the same, so the second stands for all.
    uniform = script(
        "plain_firedrake.py", "dendrite", *p1, "domain.cells=[576,576]", "time.end=1.22e-4"
    )
    step, theirs = mine.seconds / mine.values["step"], uniform.values["last_step"]
    measured = f"{1000 * step:.0f} ms against {theirs:.1f} s: {theirs / step:.0f}×"
    yield "its mean step, against plain Firedrake on a uniform mesh", measured, "50×"


def paper() -> Iterator[Row]:
    mine = ours("dendrite", ranks=2)
    measured = f"{mine.seconds / 60:.1f} min, {mine.megabytes:.0f} MB on the larger rank"
    yield "the whole dendrite, P2, two ranks", measured, "20 min, 2 GB"


def commands() -> Iterator[Row]:
    for arguments, status in (
        (["--help"], 0),
        (["list"], 0),
        (["verify", "--set", "model.a0=-1"], 2),
    ):
        # The first call reads the libraries from the disk.
        *_, seconds = (timed([*COMMAND, *arguments], status=status).seconds for _ in range(2))
        yield f"`{' '.join(arguments)}`", f"{seconds:.1f} s", "1 s"
    with tempfile.TemporaryDirectory() as out:
        yield "`verify`", f"{timed([*COMMAND, 'verify', '--out', out]).seconds:.0f} s", "90 s"


GROUPS = {group.__name__: group for group in (rivals, scaling, ranks, dendrite, paper, commands)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"unknown group {unknown.pop()}; there are: {', '.join(GROUPS)}")
    limit_threads()
    os.environ |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    print("| benchmark | measured | target |\n|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        for row in GROUPS[name]():
            print(f"| {' | '.join(row)} |", flush=True)

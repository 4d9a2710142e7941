"""Whole processes, timed side by side: run.py [GROUP ...] prints a Markdown table."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping

from processes import COMMAND, FIRST_RELEASE, ROOT, Run, ours, script, timed

from dendrite_verify.solver.system.runtime import limit_threads
from dendrite_verify.studies import dendrite_3d

# How far apart, relatively, two runs may end and still have the same answer.
SAME_NORMS = dict.fromkeys(("u_l2", "c_l2", "phi_l2"), 1e-6)
SAME_DENDRITE = {"tip": 0.005, "u_mass": 0.02}
ONE_STEP = "time.end=6.1e-5"
Row = tuple[str, str, str]


def cells(dimension: int, count: int) -> tuple[str, str]:
    return f"smooth_{dimension}d", f"domain.cells={[count] * dimension}"


def against(
    name: str, mine: Run, theirs: Run, target: str, same: Mapping[str, float] = SAME_NORMS
) -> Row:
    ratio = theirs.seconds / mine.seconds
    measured = f"{mine.seconds:.1f} s against {theirs.seconds:.1f} s: {ratio:.3g}×"
    for key, allowed in same.items():
        here, there = mine.values[key], theirs.values[key]
        if not abs(here / there - 1) <= allowed:
            sys.exit(f"{name}: {key} is {here} against {there}, so the times cannot be compared")
        if same is not SAME_NORMS:
            measured += f"; {key} {here:.5g} against {there:.5g}"
    return name, measured, target


def rivals() -> Iterator[Row]:
    for dimension, count, size, steps, target in (
        (2, 192, "192²", [], "3.6×"),
        (3, 32, "32³ over 32 steps", ["time.end=0.5"], "10×"),
    ):
        # Compiles the kernels, which every later run finds cached.
        ours(*cells(dimension, 4))
        script("plain_firedrake.py", *cells(dimension, 4))
        mine = ours(*cells(dimension, count), *steps)
        plain = script("plain_firedrake.py", *cells(dimension, count), *steps)
        yield against(f"{size}, against plain Firedrake", mine, plain, target)


def ngsolve() -> Iterator[Row]:
    ours(*cells(2, 4))
    mine, tuned = ours(*cells(2, 192)), script("tuned_ngsolve.py", "192")
    yield against("192², against tuned NGSolve", mine, tuned, "1×")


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
    ours("dendrite", *p1, ONE_STEP)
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
    for release in (None, FIRST_RELEASE):
        ours("dendrite", ONE_STEP, release=release)
    two = ours("dendrite", ranks=2)
    yield (
        "the whole P2 dendrite's memory, on the larger of two ranks",
        f"{two.megabytes:.0f} MB",
        "1 GB",
    )
    then = ours("dendrite", ranks=2, release=FIRST_RELEASE)
    yield against(f"its time on two ranks, against {FIRST_RELEASE}", two, then, "3×", SAME_DENDRITE)
    yield against("two ranks against one", two, ours("dendrite"), "1.5×", SAME_DENDRITE)


def early() -> Iterator[Row]:
    for settings in (ONE_STEP, "time.end=0.122"):
        now, then = (ours("dendrite", settings, release=r) for r in (None, FIRST_RELEASE))
    name = f"the P2 dendrite to t = 0.122, against {FIRST_RELEASE}"
    yield against(name, now, then, "2×", SAME_DENDRITE)


def dune() -> Iterator[Row]:
    python = subprocess.check_output(["bash", ROOT / "setup" / "dune.sh"], text=True).strip()
    for end in ("6.1e-5", "0.061"):
        mine = ours("dendrite", f"time.end={end}")
        theirs = script("dune_dendrite.py", end, python=python)
    name = "the P2 dendrite to t = 0.061, against DUNE-FEM"
    yield against(name, mine, theirs, "3×", {"tip": 0.02, "u_mass": 0.02})


def solid() -> Iterator[Row]:
    ours("dendrite_3d", ONE_STEP)
    mine = ours("dendrite_3d", ranks=2)
    assert mine.state is not None
    arms = dendrite_3d.measure_arms(mine.state).count
    measured = f"{arms} arms in the octant in {mine.seconds / 60:.1f} min, {mine.megabytes:.0f} MB"
    yield "the 3D dendrite, two ranks", measured, "3 in 15 min"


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


GROUPS = {
    group.__name__: group
    for group in (paper, early, dune, solid, dendrite, rivals, ngsolve, scaling, ranks, commands)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"unknown group {unknown.pop()}; there are: {', '.join(GROUPS)}")
    limit_threads()
    os.environ |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    print("| benchmark | measured | target |\n|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        for row in GROUPS[name]():
            print(f"| {' | '.join(row)} |", flush=True)

"""Whole processes, timed side by side: run.py [GROUP ...] prints a Markdown table.

docs/performance.md has the figures. Most groups start with a tiny run that is not reported. It
compiles the kernels, which the timed runs then find cached.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from processes import COMMAND, FIRST_RELEASE, ROOT, Run, script, simulate, timed

from dendrite_verify.solver.system.runtime import limit_threads
from dendrite_verify.studies import dendrite_3d


class Row(NamedTuple):
    """One row of the printed table.

    Attributes:
        benchmark: What was run.
        measured: The result, in words.
        target: What we aim for.
    """

    benchmark: str
    measured: str
    target: str


class Agreement(NamedTuple):
    """How closely two runs must end for their times to be compared.

    Attributes:
        tolerances: By the name of a final value, the relative difference that is allowed.
        show_values: Whether the table gives those values.
    """

    tolerances: Mapping[str, float]
    show_values: bool


SAME_NORMS = Agreement({"u_l2": 1e-6, "c_l2": 1e-6, "phi_l2": 1e-6}, show_values=False)
SAME_DENDRITE = Agreement({"tip": 0.005, "u_mass": 0.02}, show_values=True)
# DUNE adapts a mesh of its own, so its tip may lie further from ours.
SIMILAR_DENDRITE = Agreement({"tip": 0.02, "u_mass": 0.02}, show_values=True)

DENDRITE_STEP = 6.1e-5
ONE_STEP = f"time.end={DENDRITE_STEP}"
# The cells along a side, in a run that only compiles the kernels.
TINY = 4


def _smooth(dimension: int, cells: int) -> tuple[str, str]:
    """The name of the smooth case, and the setting that gives it so many cells along a side."""
    return f"smooth_{dimension}d", f"domain.cells={[cells] * dimension}"


def _speed_up(name: str, ours: Run, theirs: Run, target: str, agreement: Agreement) -> Row:
    """Compare the times of two runs. Exit if they did not reach the same answer."""
    ratio = theirs.seconds / ours.seconds
    measured = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s: {ratio:.3g}×"
    for key, tolerance in agreement.tolerances.items():
        here, there = ours.values[key], theirs.values[key]
        # Written with `not`, so that NaN is refused too.
        if not abs(here / there - 1) <= tolerance:
            sys.exit(f"{name}: {key} is {here} against {there}, so the times cannot be compared")
        if agreement.show_values:
            measured += f"; {key} {here:.5g} against {there:.5g}"
    return Row(name, measured, target)


def _growth(name: str, small: Run, large: Run, target: str) -> Row:
    """Compare the time and the memory of two sizes of one problem."""
    time = f"time {large.seconds / small.seconds:.1f}× (to {large.seconds:.0f} s)"
    memory = f"memory {large.megabytes / small.megabytes:.2f}× (to {large.megabytes:.0f} MB)"
    return Row(name, f"{time}, {memory}", target)


def _minutes_and_memory(run: Run) -> str:
    return f"{run.seconds / 60:.1f} min, {run.megabytes:.0f} MB"


def _against_plain_firedrake(
    size: str, dimension: int, cells: int, *settings: str, target: str
) -> Row:
    simulate(*_smooth(dimension, TINY))
    script("plain_firedrake.py", *_smooth(dimension, TINY))
    ours = simulate(*_smooth(dimension, cells), *settings)
    plain = script("plain_firedrake.py", *_smooth(dimension, cells), *settings)
    return _speed_up(f"{size}, against plain Firedrake", ours, plain, target, SAME_NORMS)


def rivals() -> Iterator[Row]:
    """Time the smooth cases against a plain Firedrake script."""
    yield _against_plain_firedrake("192²", 2, 192, target="3.6×")
    yield _against_plain_firedrake("32³ over 32 steps", 3, 32, "time.end=0.5", target="10×")


def ngsolve() -> Iterator[Row]:
    """Time the smooth case in 2D against a tuned NGSolve script."""
    simulate(*_smooth(2, TINY))
    ours = simulate(*_smooth(2, 192))
    tuned = script("tuned_ngsolve.py", "192")
    yield _speed_up("192², against tuned NGSolve", ours, tuned, "1×", SAME_NORMS)


def scaling() -> Iterator[Row]:
    """Measure the cost of ten times the unknowns, the steps and the remeshes."""
    for dimension, few, many in ((2, 192, 608), (3, 24, 53)):
        simulate(*_smooth(dimension, TINY))
        coarse = simulate(*_smooth(dimension, few))
        fine = simulate(*_smooth(dimension, many))
        name = f"10× the unknowns in {dimension}D, {few} to {many} cells a side"
        yield _growth(name, coarse, fine, "15×, 12×")

    short = simulate(*_smooth(2, 24), "time.step=0.25/200")
    long = simulate(*_smooth(2, 24), "time.step=0.25/2000")
    yield _growth("10× the steps, 200 to 2000", short, long, "memory 1×")

    peaks = script("remesh_memory.py", "300").values
    measured = f"memory {peaks['late'] / peaks['early']:.2f}× (to {peaks['late']:.0f} MB)"
    yield Row("10× the remeshes, 30 to 300", measured, "1×")


def ranks() -> Iterator[Row]:
    """Time a large uniform mesh on two ranks against one."""
    large = (*_smooth(2, 512), "time.step=0.25/48")
    one = simulate(*large)
    two = simulate(*large, ranks=2)
    yield _speed_up("512², 48 steps, two ranks against one", two, one, "1.6×", SAME_NORMS)


def dendrite() -> Iterator[Row]:
    """Time the whole dendrite with P1, and its mean step against plain Firedrake's."""
    p1 = ("domain.degree=1", "output.times=[]")
    simulate("dendrite", *p1, ONE_STEP)
    ours = simulate("dendrite", *p1)
    yield Row("the whole dendrite, P1", _minutes_and_memory(ours), "5 min")

    # Every step on a uniform mesh costs the same, so the second stands for all.
    two_steps = f"time.end={2 * DENDRITE_STEP}"
    uniform = script("plain_firedrake.py", "dendrite", *p1, "domain.cells=[576,576]", two_steps)
    our_step = ours.seconds / ours.values["step"]
    their_step = uniform.values["last_step"]
    measured = f"{1000 * our_step:.0f} ms against {their_step:.1f} s: {their_step / our_step:.0f}×"
    yield Row("its mean step, against plain Firedrake on a uniform mesh", measured, "50×")


def paper() -> Iterator[Row]:
    """Time the paper's whole P2 dendrite on two ranks, against the first release and one rank."""
    simulate("dendrite", ONE_STEP)
    simulate("dendrite", ONE_STEP, release=FIRST_RELEASE)
    two = simulate("dendrite", ranks=2)
    name = "the whole P2 dendrite's memory, on the larger of two ranks"
    yield Row(name, f"{two.megabytes:.0f} MB", "1 GB")

    first_release = simulate("dendrite", ranks=2, release=FIRST_RELEASE)
    name = f"its time on two ranks, against {FIRST_RELEASE}"
    yield _speed_up(name, two, first_release, "3×", SAME_DENDRITE)

    one = simulate("dendrite")
    yield _speed_up("two ranks against one", two, one, "1.5×", SAME_DENDRITE)


def early() -> Iterator[Row]:
    """Time the start of the P2 dendrite against the first release."""
    simulate("dendrite", ONE_STEP)
    simulate("dendrite", ONE_STEP, release=FIRST_RELEASE)
    ours = simulate("dendrite", "time.end=0.122")
    first_release = simulate("dendrite", "time.end=0.122", release=FIRST_RELEASE)
    name = f"the P2 dendrite to t = 0.122, against {FIRST_RELEASE}"
    yield _speed_up(name, ours, first_release, "2×", SAME_DENDRITE)


def dune() -> Iterator[Row]:
    """Time the start of the P2 dendrite against DUNE-FEM, which is built if need be."""
    python = subprocess.check_output(["bash", ROOT / "setup" / "dune.sh"], text=True).strip()
    simulate("dendrite", ONE_STEP)
    script("dune_dendrite.py", str(DENDRITE_STEP), python=python)
    ours = simulate("dendrite", "time.end=0.061")
    theirs = script("dune_dendrite.py", "0.061", python=python)
    name = "the P2 dendrite to t = 0.061, against DUNE-FEM"
    yield _speed_up(name, ours, theirs, "3×", SIMILAR_DENDRITE)


def solid() -> Iterator[Row]:
    """Time the dendrite in 3D on two ranks, and count its arms."""
    simulate("dendrite_3d", ONE_STEP)
    ours = simulate("dendrite_3d", ranks=2)
    assert ours.state is not None
    arms = dendrite_3d.measure_arms(ours.state).count
    measured = f"{arms} arms in the octant in {_minutes_and_memory(ours)}"
    yield Row("the 3D dendrite, two ranks", measured, "3 in 15 min")


def _start_up(*arguments: str, status: int = 0) -> Row:
    """Time a command at its second call, since the first reads the libraries from the disk."""
    timed([*COMMAND, *arguments], status)
    seconds = timed([*COMMAND, *arguments], status).seconds
    return Row(f"`{' '.join(arguments)}`", f"{seconds:.1f} s", "1 s")


def commands() -> Iterator[Row]:
    """Time the commands that should answer at once, and then a whole `verify`."""
    yield _start_up("--help")
    yield _start_up("list")
    yield _start_up("verify", "--set", "model.a0=-1", status=2)
    with tempfile.TemporaryDirectory() as out:
        seconds = timed([*COMMAND, "verify", "--out", out]).seconds
    yield Row("`verify`", f"{seconds:.0f} s", "90 s")


GROUPS: dict[str, Callable[[], Iterator[Row]]] = {
    "paper": paper,
    "early": early,
    "dune": dune,
    "solid": solid,
    "dendrite": dendrite,
    "rivals": rivals,
    "ngsolve": ngsolve,
    "scaling": scaling,
    "ranks": ranks,
    "commands": commands,
}


def main(groups: list[str]) -> None:
    """Run some benchmarks, and print each row as soon as it is measured.

    Args:
        groups: Names from GROUPS. None at all choose every group.
    """
    for name in groups:
        if name not in GROUPS:
            sys.exit(f"unknown group {name}; there are: {', '.join(GROUPS)}")
    limit_threads()
    # Open MPI otherwise refuses to start in a container whose user is root.
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    print("| benchmark | measured | target |\n|---|---|---|")
    for name in groups or GROUPS:
        for row in GROUPS[name]():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

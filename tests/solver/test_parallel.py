"""Runs on two MPI ranks: the same results as on one, and errors that end both."""

from pathlib import Path

import pytest
from support import COMMAND, cli, history, python, run, saved, small

from dendrite_verify import compare, load_case, simulate, verify


@pytest.mark.parametrize("name", ["smooth_2d", "smooth_3d"])
def test_one_and_two_ranks_agree(name):
    done = cli("simulate", name, "--out", "two", ranks=2)
    assert done.returncode == 0, done.stderr
    one = simulate(load_case(name))
    assert history("two").to_numpy() == pytest.approx(one.to_numpy(), rel=1e-8, abs=1e-12)


def test_jobs_on_ranks_and_on_worker_processes_give_the_same_results():
    done = cli("verify", "--only", "rate.planar", "--out", "ranks", ranks=2)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("rate.planar") == 1
    # This run starts MPI in the test's own process, and the workers must not inherit it.
    simulate(load_case("smooth_2d", {"domain.cells": [2, 2]}))
    assert compare("ranks", verify(only="rate.planar", workers=2)).regressions == ()


def test_an_error_on_one_rank_ends_both():
    source = f"""
from dendrite_verify import Simulation
from dendrite_verify.cli import main
step = Simulation.step
def failing(self):
    if self.u.comm.rank == 1:
        raise RuntimeError("only here")
    step(self)
Simulation.step = failing
raise SystemExit(main(["simulate", {saved(load_case("smooth_2d"))!r}, "--out", "out"]))
"""
    done = python(source, ranks=2)
    assert done.returncode == 1
    assert "rank 1" in done.stderr and "only here" in done.stderr


def test_an_error_that_only_rank_0_meets_is_reported_once():
    Path("out").mkdir()
    Path("out/history.csv").write_text("earlier")
    done = cli("simulate", "smooth_2d", "--out", "out", ranks=2)
    assert done.returncode == 2
    assert done.stderr.count("already holds a run") == 1


@pytest.mark.parametrize(
    "command", [["simulate", "case.toml"], ["verify", "case.toml"], ["study", "figure-noise"]]
)
def test_ranks_that_disagree_on_the_case_are_refused(command):
    saved(small())
    one, other = (
        ["-n", 1, *COMMAND, *command, "--out", "out", "--set", f"model.C1={C1}"]
        for C1 in (0.2, 0.9)
    )
    done = run(["mpiexec", *one, ":", *other])
    assert done.returncode == 2
    assert done.stderr.count("model.C1 is 0.2 on rank 0 and 0.9 on rank 1") == 1
    assert not list(Path().glob("out/**/*.*"))


def test_two_ranks_stop_at_a_divergence_and_go_on_from_the_good_state():
    source = f"""
from dendrite_verify import BreakdownError, load_case, simulate
case = load_case({saved(small({"scheme": "lagged", "time.step": 8, "time.end": 80}))!r})
try:
    simulate(case, "lost")
except BreakdownError:
    simulate(case.updated({{"time.step": 1 / 64, "time.end": 0.25}}), "found", start_from="lost")
"""
    done = python(source, ranks=2)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("StabilityWarning: time.step = 8 is too long") == 1
    one = simulate(small({"scheme": "lagged"}))
    assert history("found").to_numpy() == pytest.approx(one.to_numpy(), abs=1e-9)


def test_a_step_and_its_measurements_leak_no_memory_in_parallel():
    source = f"""
import ctypes
import sys
from dendrite_verify import Simulation
class Heap(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "a b c d mapped e f used g h".split()]
heap = ctypes.CDLL(None).mallinfo2
heap.restype = Heap
simulation, sizes = Simulation({saved(small({"time.step": "1/1024"}))!r}), []
for _ in range(100):
    simulation.step()
    simulation.measure()
    sizes.append(heap().used)
growths = sorted(later - earlier for earlier, later in zip(sizes[20:], sizes[30:]))
# One write, since `print` makes several and those of the two ranks can interleave.
sys.stdout.write(str(growths[len(growths) // 2] / 10) + " ")
"""
    done = python(source, ranks=2)
    assert done.returncode == 0, done.stderr
    # The median growth of the heap, in bytes per step. Any leaked PETSc object takes over 1000.
    one_rank, other_rank = map(float, done.stdout.split())
    assert max(one_rank, other_rank) < 500


def test_descent_runs_on_two_ranks():
    case = load_case("smooth_2d", {"domain.cells": [24, 24], "model.delta": 0.1})
    done = cli("simulate", saved(case), "--out", "two", ranks=2)
    assert done.returncode == 0, done.stderr
    # The ranks may find another local minimiser, which differs only on the scale of the mesh.
    assert history("two")["u_l2"].to_numpy() == pytest.approx(simulate(case)["u_l2"], rel=1e-3)

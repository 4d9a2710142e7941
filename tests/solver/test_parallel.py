from pathlib import Path

import pytest
from support import cli, history, python, saved

from dendrite_verify import compare, load_case, simulate, verify


@pytest.mark.parametrize("name", ["smooth_2d", "smooth_3d"])
def test_one_and_two_ranks_agree(name):
    done = cli("simulate", name, "--out", "two", ranks=2)
    assert done.returncode == 0, done.stderr
    one = simulate(load_case(name))
    assert history("two").to_numpy() == pytest.approx(one.to_numpy(), rel=1e-8, abs=1e-12)


def test_an_ensemble_and_a_pool_give_the_same_results():
    done = cli("verify", "--only", "rate.planar", "--out", "ranks", ranks=2)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("rate.planar") == 1
    # This process has started MPI by now or will, which its workers must not inherit.
    simulate(load_case("smooth_2d", {"domain.cells": [2, 2]}))
    assert compare("ranks", verify(only="rate.planar", workers=2)).regressions == ()


def test_an_error_on_one_rank_ends_both():
    source = f"""
from dendrite_verify import Simulation
from dendrite_verify.cli import main
step = Simulation.step
def failing(self):
    if self._comm.rank == 1:
        raise RuntimeError("only here")
    step(self)
Simulation.step = failing
raise SystemExit(main(["simulate", {saved(load_case("smooth_2d"))!r}, "--out", "out"]))
"""
    done = python(source, ranks=2)
    assert done.returncode == 1
    assert "rank 1" in done.stderr and "only here" in done.stderr


def test_an_error_that_only_the_writer_meets_is_reported_once():
    Path("out").mkdir()
    Path("out/history.csv").write_text("earlier")
    done = cli("simulate", "smooth_2d", "--out", "out", ranks=2)
    assert done.returncode == 2
    assert done.stderr.count("already holds a run") == 1


def test_descent_runs_on_two_ranks():
    case = load_case("smooth_2d", {"domain.cells": [24, 24], "model.delta": 0.1})
    done = cli("simulate", saved(case), "--out", "two", ranks=2)
    assert done.returncode == 0, done.stderr
    # The ranks may find another local minimiser, which differs only on the scale of the mesh.
    assert history("two")["u_l2"].to_numpy() == pytest.approx(simulate(case)["u_l2"], rel=1e-3)

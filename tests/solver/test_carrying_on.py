"""Longer runs with --resume, and new ones with --from."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import FIXTURES, contents, history, python, saved, small, small_dendrite

from dendrite_verify import InputError, load_case, simulate
from dendrite_verify.cli import main
from dendrite_verify.solver.runs.checkpoint import Checkpoint

LONGER = {"time.end": 0.5}


def same(rows, others, tolerance=1e-9):
    """Whether two histories agree, by default to ten times the solvers' tolerance."""
    return rows.to_numpy() == pytest.approx(others[rows.columns].to_numpy(), abs=tolerance)


def series(folder):
    """The files of ParaView's index, by their times."""
    entries = ElementTree.parse(f"{folder}/snapshots/series.pvd").iter("DataSet")
    return {float(entry.get("timestep")): entry.get("file") for entry in entries}


def lithium(row, mu):
    return row["c_mass"] + mu * row["u_mass"]


def test_a_later_end_gives_what_one_run_would_have():
    command = ["simulate", saved(small()), "--out", "out"]
    assert main(command) == main([*command, "--resume", "--set", "time.end=0.5"]) == 0
    assert history("out")["u_mass"].iloc[-1] == pytest.approx(0.5196789053771791, abs=1e-11)
    assert same(history("out"), simulate(small(LONGER)))
    assert load_case("out/case.toml") == small(LONGER)


def test_other_snapshots_join_the_earlier_ones():
    simulate(small({"output.times": [0.125]}), "out")
    with pytest.warns(UserWarning, match=r"no snapshot at 0\.0625\."):
        simulate(small(LONGER | {"output.times": [0.0625, 0.25, 0.5]}), "out", resume=True)
    assert series("out") == {k / 64: f"step_{k:08d}.vtu" for k in (8, 16, 32)}


def test_an_end_that_has_been_passed_is_refused():
    simulate(small(), "out")
    before = contents("out")
    with pytest.raises(InputError, match=r"time\.end is 0\.125, and the run has reached 0\.25"):
        simulate(small({"time.end": 0.125}), "out", resume=True)
    assert contents("out") == before


def test_a_new_run_goes_on_where_the_old_one_ended_and_can_be_resumed():
    simulate(small(), "old")
    before = contents("old")
    unbroken = simulate(small({"time.end": 0.75}))
    command = ["simulate", saved(small(LONGER)), "--out", "new"]
    assert main([*command, "--from", "old"]) == 0
    assert main([*command, "--resume", "--from", "old", "--set", "time.end=0.625"]) == 0
    assert contents("old") == before
    origin = json.loads(Path("new/origin.json").read_text())
    assert (origin["path"], origin["time"]) == (str(Path("old/checkpoint.npz").resolve()), 0.25)
    assert origin["case"] == small().to_dict()
    shutil.rmtree("old")
    assert main([*command, "--resume", "--set", "time.end=0.75"]) == 0
    assert same(history("new"), unbroken[16:])
    assert load_case("new/case.toml") == small({"time.end": 0.75})


def test_a_snapshot_of_a_noisy_adaptive_run_leads_to_the_same_end():
    case = small_dendrite(12, {"model.beta": 0.3, "output.times": [6 * 6.1e-5]})
    whole = simulate(case, "old")
    later = simulate(case, start_from="old/snapshots/step_00000006.vtu")
    # An adaptive run is solved to 1e-7.
    assert same(later.drop(columns=["remeshes", "transfer_drift"]), whole[6:], 1e-6)


def test_other_parameters_act_from_the_start_on():
    old = simulate(small(), "old").iloc[-1]
    changes = {"model.kind": "physical", "model.mu": 0, "model.phi_left": -1, "scheme": "lagged"}
    new = simulate(small(LONGER | changes | {"output.times": []}), start_from="old")
    assert new["u_mass"][0] == pytest.approx(old["u_mass"], abs=1e-14)
    assert new["c_mass"].to_numpy() == pytest.approx(old["c_mass"], abs=1e-9)
    # φ is nearly x − 1, whose norm is 1/√3.
    assert new["phi_l2"][0] == pytest.approx(3**-0.5, rel=0.2)


def test_a_step_that_does_not_divide_the_start_time_is_shortened_once():
    simulate(small(), "old")
    case = small({"time.step": 0.03, "time.end": 0.3, "output.times": [0.1, 0.25]})
    new = simulate(case, "new", start_from="old")
    assert list(new["time"]) == pytest.approx([0.25, 0.27, 0.3])
    assert list(series("new")) == [0.25]
    short = simulate(small({"time.step": 0.02, "time.end": 0.26}), start_from="old")
    tenth = simulate(small({"time.step": 0.01, "time.end": 0.26}), start_from="old")
    assert same(short.drop(columns="step"), tenth)
    shutil.copy("new/snapshots/step_00000008.npz", "new/checkpoint.npz")
    assert same(simulate(case, "new", resume=True), new)


@pytest.mark.parametrize(
    "mesh", [{"domain.cells": [16, 16]}, {"domain.degree": 2}, {"domain.finest": 1 / 32}], ids=str
)
def test_a_mesh_that_holds_the_old_one_starts_from_the_same_fields(mesh):
    old = simulate(small(), "old").iloc[-1]
    new = simulate(small(mesh | {"time.end": 17 / 64}), start_from="old").iloc[0]
    assert new["dofs"] > 3 * old["dofs"]
    columns = ["time", "u_mass", "c_mass", "u_l2", "c_l2"]
    assert list(new[columns]) == pytest.approx(list(old[columns]), abs=1e-12)


def test_a_coarser_mesh_keeps_the_lithium():
    old = simulate(small_dendrite(5), "old").iloc[-1]
    coarse = {"domain.finest": None, "domain.cells": [13, 11]}
    new = simulate(small_dendrite(6, coarse), start_from="old")
    assert new["transfer_drift"][0] > 1e-5
    assert lithium(new, 2).to_numpy() == pytest.approx(lithium(old, 2), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "source", "cause"),
    [
        ({"domain.size": [1, 2]}, "old", r"another box: domain.size was \[1.0, 1.0\]"),
        ({"time.end": 0.25}, "old", "time.end: 0.25 is not after 0.25"),
        ({}, "absent", "absent is missing"),
        ({}, "old/history.csv", "is not a state of a run"),
    ],
)
def test_a_start_that_cannot_be_made_is_refused(changes, source, cause):
    simulate(small(), "old")
    with pytest.raises(InputError, match=cause):
        simulate(small(LONGER | changes), "new", start_from=source)
    assert not Path("new").exists()


def test_a_run_is_never_taken_for_one_with_another_start():
    simulate(small(), "old")
    before = contents("old")
    for resume, cause in ((False, "already holds a run"), (True, "started from its initial data")):
        with pytest.raises(InputError, match=cause):
            simulate(small(LONGER), "old", resume=resume, start_from="old")
    assert contents("old") == before
    simulate(small(LONGER), "new", start_from="old")
    for name in ("checkpoint.npz", "history.csv"):
        Path("new", name).unlink()
    with pytest.raises(InputError, match="Give --from again"):
        simulate(small(LONGER), "new", resume=True)


def test_a_mistaken_start_is_reported_without_firedrake():
    source = """
import sys
from dendrite_verify.cli import main
print(main(["simulate", "smooth_2d", "--out", "o", "--from", "x"]), "firedrake" in sys.modules)
"""
    assert python(source).stdout == "2 False\n"


def test_a_finished_run_of_format_1_extends_and_serves_as_a_start():
    shutil.copytree(FIXTURES / "format-1" / "finished", "old")
    case = load_case("old/case.toml", LONGER)
    unbroken = simulate(small(LONGER))
    assert main(["simulate", "old/case.toml", "--out", "old", "--resume"]) == 0
    assert contents("old").keys() == {
        Path("old", n) for n in ("case.toml", "checkpoint.npz", "history.csv")
    }
    assert same(simulate(case, "new", start_from="old"), unbroken[16:])
    extended = simulate(case, "old", resume=True)
    assert list(extended) == [column for column in unbroken if column != "reach_x"]
    assert same(extended, unbroken)
    assert load_case("old/case.toml") == case


def test_an_adaptive_run_of_format_1_serves_as_a_start():
    old = FIXTURES / "format-1" / "run"
    new = simulate(load_case(old / "case.toml", {"output.times": []}), start_from=old)
    start_step = Checkpoint.load(old / "checkpoint.npz").step
    columns = ["time", "u_mass", "c_mass", "tip"]
    assert same(new[columns], history(old)[start_step:], 1e-6)


def test_a_run_of_format_1_that_had_diverged_is_not_carried_on():
    shutil.copytree(FIXTURES / "format-1" / "diverged", "old")
    with pytest.raises(InputError, match="had diverged"):
        simulate("old/case.toml", "old", resume=True)
    with pytest.raises(InputError, match="had diverged"):
        simulate(small({"time.end": 101}), start_from="old")


def test_a_run_of_format_2_that_started_from_another_extends():
    shutil.copytree(FIXTURES / "format-2" / "run", "run")
    rows = simulate(load_case("run/case.toml", LONGER), "run", resume=True)
    assert same(rows, simulate(small(LONGER))[16:])

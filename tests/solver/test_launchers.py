"""Launchers that disagree with MPI on the number of processes."""

import sys
from pathlib import Path

import pytest
from support import COMMAND, cli, run

from dendrite_verify.solver.system.runtime import is_first_rank, launched_ranks

COMMANDS = {
    "simulate": ["simulate", "smooth_2d"],
    "verify": ["verify", "--only", "splitting.signs"],
    "study": ["study", "planar"],
    "search": ["search"],
}
SRUN = {"SLURM_JOBID": "1", "SLURM_NODELIST": "localhost", "SLURM_STEP_ID": "0"}


def refusal(done):
    """The one line with which a command has ended, before it wrote anything."""
    assert done.returncode == 2, done.stderr
    assert list(Path().iterdir()) == []
    [line] = [line for line in done.stderr.splitlines() if line.startswith("error: ")]
    return line


@pytest.mark.parametrize(
    ("command", "rank"), [("simulate", 1), ("verify", 0), ("study", 1), ("search", 0)]
)
def test_each_process_that_mpi_has_not_connected_refuses(command, rank):
    variables = {"PMI_SIZE": "2", "PMI_RANK": str(rank)}
    done = cli(*COMMANDS[command], "--out", "out", variables=variables)
    assert "(PMI_SIZE=2), but our MPI does not speak to it" in refusal(done)
    assert done.stderr.count("\n") == 1


def test_python_gets_the_refusal_at_every_try():
    source = """
import dendrite_verify as dv
for call in (
    lambda: dv.simulate("smooth_2d", "out"),
    lambda: dv.simulate("smooth_2d"),
    lambda: dv.verify(only="splitting.signs", out="out"),
    lambda: dv.study("planar", out="out"),
    lambda: dv.Simulation("smooth_2d"),
):
    try:
        call()
    except dv.InputError as error:
        print(error)
"""
    done = run([sys.executable, "-c", source], variables={"PMI_SIZE": "2", "PMI_RANK": "1"})
    assert done.stdout.count("PMI_SIZE=2") == 5, done.stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("pmi2", [{}, {"PMI_SIZE": "2", "PMI_RANK": "1"}], ids=["none", "pmi2"])
def test_an_srun_that_our_mpi_does_not_support_is_refused(pmi2):
    variables = SRUN | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"} | pmi2
    done = cli(*COMMANDS["simulate"], "--out", "out", variables=variables)
    assert "srun --mpi=pmix" in refusal(done)


@pytest.mark.parametrize("left_over", [[], ["PMI_SIZE=1"]], ids=["no count", "a wrong count"])
def test_ranks_that_the_variables_do_not_announce_are_refused(left_over):
    hidden = ["env", "-u", "OMPI_COMM_WORLD_SIZE", "-u", "OMPI_COMM_WORLD_RANK", *left_over]
    done = run([*hidden, *COMMAND, *COMMANDS["verify"], "--out", "out"], ranks=2)
    assert "MPI has connected 2 processes" in refusal(done)


def test_a_command_that_needs_no_mpi_prints_on_any_rank():
    done = cli("new", variables={"PMI_SIZE": "2", "PMI_RANK": "1"})
    assert done.returncode == 0 and "[model]" in done.stdout


@pytest.mark.parametrize(
    ("variables", "ranks", "is_first"),
    [
        ({"PMI_RANK": "1"}, 1, True),
        ({"SLURM_PROCID": "3"}, 1, True),
        ({"PMI_SIZE": "1", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3"}, 1, True),
        ({"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3"}, 4, False),
        ({"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0", "PMI_RANK": "1"}, 2, True),
    ],
)
def test_the_rank_and_the_count_come_from_the_same_launcher(
    variables, ranks, is_first, monkeypatch
):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert (launched_ranks(), is_first_rank()) == (ranks, is_first)

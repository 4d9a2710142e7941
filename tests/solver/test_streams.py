"""Output that nobody reads, as with `| head`. The work goes on, and ends with its own status."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, ENVIRONMENT, HANG, history, run, saved, small


def without_reader(command, *streams):
    """Run a command with these of its streams on a pipe whose reader has gone."""
    reader, writer = os.pipe()
    os.close(reader)
    pipes = {name: writer if name in streams else subprocess.PIPE for name in ("stdout", "stderr")}
    # Buffered output fails late, at Python's last flush. With more threads Firedrake would warn.
    environment = ENVIRONMENT | {"PYTHONUNBUFFERED": "", "OMP_NUM_THREADS": "1"}
    try:
        return subprocess.run(command, env=environment, text=True, timeout=HANG, **pipes)
    finally:
        os.close(writer)


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["new"], ["list"]])
def test_a_command_ends_quietly_without_a_reader(arguments):
    done = without_reader([*COMMAND, *arguments], "stdout")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_simulation_ends_quietly_without_a_reader():
    done = without_reader([*COMMAND, "simulate", saved(small()), "--out", "out"], "stdout")
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if not line.startswith("run ")] == []
    assert len(history("out")) == 17


@pytest.mark.parametrize("arguments", [["simulate"], ["simulate", "absent", "--out", "out"]])
def test_bad_input_keeps_its_status_without_a_reader(arguments):
    assert without_reader([*COMMAND, *arguments], "stdout", "stderr").returncode == 2


@pytest.mark.parametrize("first_line", ["", "import firedrake"])
def test_a_program_outlives_the_reader_of_its_progress(first_line):
    source = f"""
{first_line}
import dendrite_verify as dv
from dendrite_verify.solver.system import progress
progress._INTERVAL_IN_A_LOG = 1e-9
print(len(dv.simulate({saved(small())!r}, "out", progress=True)))
"""
    done = without_reader([sys.executable, "-c", source], "stderr")
    assert (done.returncode, done.stdout) == (0, "17\n")


def test_workers_outlive_their_reader():
    source = """
from dendrite_verify.solver.system.jobs import Plan, in_list
from dendrite_verify.solver.system.pool import carry_out
def talk(text):
    print(text)
carry_out(in_list([Plan.of(talk, letter * 100_000) for letter in "ab"]), workers=2)
"""
    done = without_reader([sys.executable, "-c", source], "stdout")
    assert (done.returncode, done.stderr) == (0, "")


def test_workers_start_when_all_streams_are_closed():
    arguments = ["verify", saved(small()), "--only", "step.unique", "--workers", 2, "--out", "out"]
    assert run(["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *COMMAND, *arguments]).returncode == 0
    assert Path("out/report.html").exists()


def test_output_that_is_lost_to_a_full_disk_is_an_error():
    done = run(["sh", "-c", '"$@" >/dev/full', "sh", *COMMAND, "new"])
    assert done.returncode == 1
    assert done.stderr == "error: cannot write to standard output: No space left on device\n"

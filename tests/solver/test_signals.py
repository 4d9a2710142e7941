"""Ctrl-C and SIGTERM. Each command here would run for hours if it ignored the signal."""

import os
import signal
import sys
from pathlib import Path

import pytest
from support import COMMAND, HANG, has_rows, history, launch, saved, small, small_dendrite

from dendrite_verify import simulate
from dendrite_verify.solver.runs.checkpoint import Checkpoint


def error_output_at_exit(process):
    """Wait for its standard error, which closes only when all its children have ended too."""
    return process.communicate(timeout=HANG)[1]


def launch_stuck_run(case, statement):
    """Launch a run whose third step solves for u, starts a child, and then repeats `statement`."""
    source = f"""
import ctypes, pathlib, subprocess, time
from dendrite_verify.cli import main
from dendrite_verify.solver.fem.stepper import Stepper
solve = Stepper._solve
def slow(self, name, step):
    solve(self, name, step)
    if (name, step) == ("u", 3):
        compiler = subprocess.Popen(["sleep", "10000"])
        pathlib.Path("stuck").touch()
        while True:
            {statement}
Stepper._solve = slow
raise SystemExit(main(["simulate", {saved(case)!r}, "--out", "out"]))
"""
    return launch([sys.executable, "-c", source], Path("stuck").exists)


def test_a_long_step_is_given_up_and_the_one_before_is_kept():
    case = small_dendrite(5)
    process = launch_stuck_run(case, "time.sleep(0.05)")
    process.terminate()
    assert "stopped at step 2; --resume" in error_output_at_exit(process)
    assert process.returncode == 130
    assert Checkpoint.load(Path("out/checkpoint.npz")).step == 2
    resumed = simulate(case, "out", resume=True)
    # An adaptive run is solved to 1e-7.
    assert resumed.to_numpy() == pytest.approx(simulate(case).to_numpy(), abs=1e-6)


def test_a_call_that_never_returns_to_python_is_ended_by_force():
    # Locking a mutex twice waits in C, through any signal, and holds the interpreter as PETSc does.
    lock = "ctypes.PyDLL(None).pthread_mutex_lock(m)"
    statement = (
        f"m = ctypes.create_string_buffer(64); {lock}; pathlib.Path('locked').touch(); {lock}"
    )
    process = launch_stuck_run(small(), statement)
    while not Path("locked").exists():
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert "stopped by force" in error_output_at_exit(process)
    assert process.returncode == -signal.SIGKILL
    assert len(simulate(small(), "out", resume=True)) == 17


@pytest.mark.parametrize(
    "send",
    [
        lambda process: process.terminate(),
        lambda process: os.killpg(process.pid, signal.SIGINT),
        lambda process: process.kill(),
    ],
    ids=["SIGTERM", "Ctrl-C", "SIGKILL"],
)
def test_the_workers_of_a_study_stop_with_it_at_a_checkpoint(send):
    endless = ["domain.cells=[4,4]", "domain.finest=none", "time.end=61", "output.times=[]"]
    settings = [
        f"--set={each}" for each in (*endless, "domain.degree=1", "output.checkpoint_seconds=1e6")
    ]
    command = [*COMMAND, "study", "figure-noise", "--out", "out", "--workers", "2", *settings]
    folders = [Path("out/runs", name) for name in ("beta-0", "beta-0.01")]
    process = launch(command, lambda: all(has_rows(folder, 3) for folder in folders))
    send(process)
    message = error_output_at_exit(process)
    if process.returncode != -signal.SIGKILL:
        assert process.returncode == 130
        assert message.endswith("interrupted\n")
    assert "Traceback" not in message
    assert sorted(Path("out/runs").iterdir()) == folders
    for folder in folders:
        assert Checkpoint.load(folder / "checkpoint.npz").step == len(history(folder)) - 1 > 0

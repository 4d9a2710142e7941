"""Signals to stop. Each command here would run for hours if it ignored the signal."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import (
    COMMAND,
    ENVIRONMENT,
    HANG,
    cli,
    has_rows,
    history,
    launch,
    python,
    saved,
    small,
    small_dendrite,
)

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
        lambda process: os.killpg(process.pid, signal.SIGHUP),
        lambda process: process.kill(),
    ],
    ids=["SIGTERM", "Ctrl-C", "SIGHUP", "SIGKILL"],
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


def endless_simulation():
    return [*COMMAND, "simulate", saved(small({"time.end": 1e5})), "--out", "out"]


def wait_until(is_so, process):
    deadline = time.monotonic() + HANG
    while not is_so():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)


def stored_step():
    return Checkpoint.load(Path("out/checkpoint.npz")).step


def test_closing_the_terminal_stops_a_run_at_a_checkpoint():
    window, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    command = ["setsid", "--ctty", "env", "--default-signal=HUP", *endless_simulation()]
    process = subprocess.Popen(command, env=ENVIRONMENT, **streams)
    os.close(terminal)
    wait_until(lambda: has_rows("out", 3), process)
    os.close(window)
    assert process.wait(HANG) == 130
    assert stored_step() == len(history("out")) - 1 > 0


def test_under_nohup_a_run_goes_on_and_sigquit_ends_it_at_once():
    command = ["nohup", "env", "--default-signal=QUIT", *endless_simulation()]
    process = launch(command, lambda: has_rows("out", 3))
    os.killpg(process.pid, signal.SIGHUP)
    rows = len(history("out"))
    wait_until(lambda: has_rows("out", rows + 20), process)
    os.killpg(process.pid, signal.SIGQUIT)
    assert "PETSC ERROR" not in error_output_at_exit(process)
    assert process.returncode == -signal.SIGQUIT


@pytest.mark.parametrize("line", ["", "import firedrake"])
def test_a_program_keeps_its_own_handlers(line):
    done = python(f"""
import signal
own = signal.SIGHUP, signal.SIGUSR1, signal.SIGQUIT
for number in own:
    signal.signal(number, lambda number, _: print(signal.Signals(number).name))
{line}
from dendrite_verify import Simulation
from dendrite_verify.solver.system import signals
with signals.listening():
    for number in (*own, signal.SIGPIPE, signal.SIGURG):
        signal.raise_signal(number)
""")
    assert (done.returncode, done.stdout.split()) == (0, ["SIGHUP", "SIGUSR1", "SIGQUIT"])


def launch_on_two_ranks(case, statement):
    """Launch a run under mpiexec, whose ranks execute `statement` before their third step."""
    source = f"""
import pathlib, time
from dendrite_verify import Simulation
from dendrite_verify.cli import main
from dendrite_verify.solver.system import signals
step = Simulation.step
def slow(self):
    if self.steps_taken == 2:
        pathlib.Path("stuck").touch()
        {statement}
    step(self)
Simulation.step = slow
raise SystemExit(main(["simulate", {saved(case)!r}, "--out", "out"]))
"""
    return launch(["mpiexec", "-n", "2", sys.executable, "-c", source], Path("stuck").exists)


def test_a_run_that_mpiexec_kills_resumes_from_its_periodic_checkpoint():
    case = small({"output.checkpoint_seconds": 1e-9})
    process = launch_on_two_ranks(case, "time.sleep(10000)")
    process.send_signal(signal.SIGINT)
    error_output_at_exit(process)
    assert process.returncode != 0
    assert stored_step() == 2
    assert cli("simulate", "case.toml", "--out", "out", "--resume").returncode == 0
    uninterrupted = simulate(case).to_numpy()
    assert history("out").to_numpy() == pytest.approx(uninterrupted, rel=1e-8, abs=1e-12)


def test_sigusr1_to_mpiexec_lets_a_long_step_finish():
    # The step outlasts the 2 s after which mpiexec kills its ranks on any other signal.
    statement = "while not signals.requested(): time.sleep(0.01)\n        time.sleep(2.5)"
    process = launch_on_two_ranks(small(), statement)
    process.send_signal(signal.SIGUSR1)
    assert error_output_at_exit(process).count("stopped at step 3; --resume") == 1
    assert process.returncode == 130
    assert stored_step() == 3


def test_a_rank_that_has_done_its_share_stops_with_the_others():
    source = """
import pathlib, sys, time
from dendrite_verify.solver.system.jobs import Job
from dendrite_verify.solver.system.pool import execute
def work(seconds):
    pathlib.Path(f"begun-{seconds}").touch()
    time.sleep(seconds)
try:
    execute([Job(work, (10000,), seconds=1), Job(work, (0,), seconds=1)])
except KeyboardInterrupt:
    sys.stderr.write("interrupted ")
"""
    command = ["mpiexec", "-n", "2", sys.executable, "-c", source]
    process = launch(command, lambda: len(list(Path().glob("begun-*"))) == 2)
    process.send_signal(signal.SIGUSR1)
    assert error_output_at_exit(process).count("interrupted") == 2
    assert process.returncode == 0

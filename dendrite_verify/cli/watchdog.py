"""A small second process, which makes sure that a signal ends the command and its children.

Python acts on a signal only between its own instructions, and a factorisation or a mesh can keep it
inside PETSc for minutes. But it writes each signal's number to a pipe at once, and this reads them.
Run as a script, it uses the standard library alone.
"""

import os
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Seconds for the command to end by itself: to leave a step, write checkpoints and stop its workers.
_GRACE = 6
_SIGNALS = {signal.SIGINT, signal.SIGTERM}


@contextmanager
def watching() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    # Blocked signals stay so in the child, which must outlast one sent to the whole job.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    try:
        command = [sys.executable, "-I", "-S", __file__, str(os.getpid())]
        watchdog = subprocess.Popen(command, stdin=reader, stdout=subprocess.DEVNULL)
        previous = signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    finally:
        os.close(reader)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        # A zero, since a forked child may hold the pipe open.
        with suppress(OSError):
            os.write(writer, b"\0")
        os.close(writer)
        watchdog.wait()


def _processes() -> dict[int, tuple[int, int]]:
    """By process id: its parent, and when it began. Empty on a system without /proc."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            fields = (path / "stat").read_bytes().rpartition(b")")[2].split()
            found[int(path.name)] = int(fields[1]), int(fields[19])
    return found


def _descendants(command: int, known: dict[int, int]) -> dict[int, int]:
    """When each began. Those `known` stay so as orphans; those older than us are not ours."""
    processes = _processes()
    _, since = processes.pop(os.getpid(), (0, 0))
    family = {pid: began for pid, (_, began) in processes.items() if known.get(pid) == began}
    while born := {
        pid: began
        for pid, (parent, began) in processes.items()
        if (parent == command or parent in family) and began >= since and pid not in family
    }:
        family |= born
    return family


def _heard() -> set[int]:
    """Signals' numbers, and 0 once the command has ended."""
    return set(os.read(0, 256) or b"\0")


def _watch(command: int) -> None:
    heard: set[int] = set()
    while not heard & _SIGNALS:
        if 0 in (heard := _heard()):
            return
    deadline, family = time.monotonic() + _GRACE, _descendants(command, {})
    while 0 not in heard and time.monotonic() < deadline:
        if select.select([0], [], [], 0.1)[0]:
            heard = _heard()
        family = _descendants(command, family)
    overdue = 0 not in heard
    if overdue:
        with suppress(OSError):
            os.write(
                2, b"stopped by force, in the middle of a long call. What was stored is intact.\n"
            )
    for pid in [*family, command] if overdue else family:
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL if overdue else signal.SIGTERM)


if __name__ == "__main__":
    _watch(int(sys.argv[1]))

"""A small second process, which makes sure that a signal ends the command and its children.

Python acts on a signal only between its own instructions, and a factorisation or a mesh can keep it
inside PETSc for minutes. But Python writes each signal's number to a pipe at once, and the watchdog
reads that pipe. If the command has not ended a few seconds after a signal, the watchdog kills it.

`watching` runs in the command, and starts this file as a script. The rest runs in that script,
which uses the standard library alone.
"""

import os
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
# SIGUSR1 also stops the command, but lets it take as long as it needs.
_BLOCKED = {*_SIGNALS, signal.SIGUSR1}
# The time that the command has to leave a step, write its checkpoints and stop its workers.
_SECONDS_TO_STOP = 6
_SECONDS_BETWEEN_POLLS = 0.1
# No signal has this number, so on the pipe it says that the command has ended.
_ENDED = 0
_STDIN = 0
_STDERR = 2
_KILLED = b"stopped by force, in the middle of a long call. What was stored is intact.\n"
# Positions among the fields of /proc/PID/stat that follow the program's name.
_PARENT_FIELD = 1
_START_TIME_FIELD = 19


@contextmanager
def watching() -> Iterator[None]:
    """Keep a watchdog beside this process for the length of a `with` block.

    Outside the main thread, which alone handles signals, this does nothing.

    Example:
        >>> with watching():
        ...     print("Ctrl-C would end this within seconds, even inside PETSc.")
        Ctrl-C would end this within seconds, even inside PETSc.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    # The watchdog inherits the blocked signals, and so survives one that is sent to the whole job.
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, _BLOCKED)
    try:
        # -I and -S start Python without any installed package or setting of the user's.
        command = [sys.executable, "-I", "-S", __file__, str(os.getpid())]
        watchdog = subprocess.Popen(command, stdin=reader, stdout=subprocess.DEVNULL)
        previous_pipe = signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    finally:
        os.close(reader)
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous_pipe)
        # Closing the pipe is not enough, since a forked child may hold it open.
        with suppress(OSError):
            os.write(writer, bytes([_ENDED]))
        os.close(writer)
        watchdog.wait()


class _Process(NamedTuple):
    """The start time tells a process from a later one that was given the same id."""

    parent: int
    start_time: int


def _processes() -> dict[int, _Process]:
    """List the machine's processes by id. The list is empty on a system without /proc."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            # The program's name stands in brackets, and may itself hold spaces and brackets.
            _, _, after_name = (path / "stat").read_bytes().rpartition(b")")
            fields = after_name.split()
            found[int(path.name)] = _Process(
                parent=int(fields[_PARENT_FIELD]), start_time=int(fields[_START_TIME_FIELD])
            )
    return found


def _descendants(command: int, known: dict[int, _Process]) -> dict[int, _Process]:
    """Find the living processes that the command has started, directly or through others.

    Those in `known` still count after their parent has died. Those older than the watchdog do not
    count: they belong to the program that called the command.
    """
    processes = _processes()
    watchdog = processes.pop(os.getpid(), _Process(parent=0, start_time=0))
    found = {
        pid: process
        for pid, process in processes.items()
        if pid in known and known[pid].start_time == process.start_time
    }
    while True:
        parents = {command, *found}
        children = {
            pid: process
            for pid, process in processes.items()
            if pid not in found
            and process.parent in parents
            and process.start_time >= watchdog.start_time
        }
        if not children:
            return found
        found |= children


def _read_pipe() -> set[int]:
    """Wait for the numbers of signals, or for `_ENDED`. A closed pipe counts as `_ENDED`."""
    return set(os.read(_STDIN, 256)) or {_ENDED}


def _wait_for_signal() -> bool:
    """Return True at the first of `_SIGNALS`, and False if the command ends before one."""
    while True:
        numbers = _read_pipe()
        if _ENDED in numbers:
            return False
        if numbers & _SIGNALS:
            return True


def _send(number: signal.Signals, pids: Iterable[int]) -> None:
    for pid in pids:
        with suppress(OSError):
            os.kill(pid, number)


def _watch(command: int) -> None:
    """After a signal, give the command time to end, and then stop whatever is left of it."""
    if not _wait_for_signal():
        return
    deadline = time.monotonic() + _SECONDS_TO_STOP
    descendants = _descendants(command, known={})
    has_ended = False
    while not has_ended and time.monotonic() < deadline:
        readable, _, _ = select.select([_STDIN], [], [], _SECONDS_BETWEEN_POLLS)
        if readable:
            has_ended = _ENDED in _read_pipe()
        descendants = _descendants(command, descendants)
    if has_ended:
        _send(signal.SIGTERM, descendants)
        return
    with suppress(OSError):
        os.write(_STDERR, _KILLED)
    _send(signal.SIGKILL, [*descendants, command])


if __name__ == "__main__":
    _watch(int(sys.argv[1]))

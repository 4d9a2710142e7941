"""The dendrite-verify command: its exit status, and how an error or a signal ends it."""

import io
import sys
import time
import traceback
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout
from types import ModuleType

from ..solver.errors import DendriteError, InputError
from ..solver.system import signals, streams
from ..solver.system.runtime import is_first_rank, limit_threads, require_working_launcher
from .parser import build_parser
from .watchdog import watching

# The exit statuses.
SUCCEEDED = 0
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

# The commands in which the ranks of an MPI job work together. In the others each is on its own.
_PARALLEL_COMMANDS = ("verify", "simulate", "study", "search")
# How long a rank that has failed waits to learn that the others have failed too.
_SECONDS_TO_WAIT_FOR_RANKS = 3
_SECONDS_BETWEEN_POLLS = 0.01


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, and report any error on standard error.

    Args:
        arguments: The words after `dendrite-verify`. By default, those of this process.

    Returns:
        The exit status: 0 for success, 1 for a failure, 2 for bad input, and 130 after Ctrl-C or
        another signal to stop.

    Example:
        >>> main(["new", "mine.toml"])
        Wrote mine.toml. Next: dendrite-verify verify mine.toml
        0
    """
    limit_threads()
    # A warning is for the user, so it needs no file name and no line of our source.
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that cannot show τ gets a question mark, and not an exception.
        sys.stdout.reconfigure(errors="replace")
    with streams.both_forgiving():
        options = build_parser().parse_args(arguments)
        # Here a signal is only noted, so that it cannot cut short the report of an error.
        with signals.listening(), signals.patience(), watching():
            return _run_and_report_errors(options)


def _run_and_report_errors(options: Namespace) -> int:
    try:
        succeeded = _run(options)
    except InputError as error:
        return _report(BAD_INPUT, f"error: {error}")
    except DendriteError as error:
        return _report(FAILED, f"error: {error}")
    except KeyboardInterrupt as interrupt:
        return _report(INTERRUPTED, str(interrupt) or "interrupted")
    except MemoryError:
        return _report(FAILED, "error: out of memory. Use a coarser mesh, or fewer --workers.")
    except Exception:
        # A library may turn an interrupt into an error of its own.
        if signals.requested():
            return _report(INTERRUPTED, "interrupted")
        return _report(FAILED, traceback.format_exc())
    return SUCCEEDED if succeeded else FAILED


def _run(options: Namespace) -> bool:
    """Run the chosen command. A signal interrupts it at once, and only the first rank prints."""
    is_parallel = options.command in _PARALLEL_COMMANDS
    output = io.StringIO() if is_parallel and not is_first_rank() else sys.stdout
    with signals.patience(0), redirect_stdout(output):
        signals.check()
        if is_parallel:
            require_working_launcher()
        # This import is slow, so it comes after the signal handlers are in place.
        from .commands import COMMANDS

        succeeded = COMMANDS[options.command](options)
        signals.check()
    sys.stdout.flush()
    return succeeded


def _report(status: int, message: str) -> int:
    """Print the message once for all the ranks that MPI has connected, and return the status."""
    # The launcher's variables are no guide here: a process that MPI has not connected to rank 0
    # cannot know that rank 0 says anything.
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not mpi.Is_initialized() or mpi.COMM_WORLD.size == 1:
        _print_error(message)
    elif not _all_ranks_have_failed(mpi):
        # The other ranks would wait for this one for ever, so the whole job is aborted.
        _print_error(f"rank {mpi.COMM_WORLD.rank}: {message}")
        mpi.COMM_WORLD.Abort(status)
    elif mpi.COMM_WORLD.rank == 0:
        _print_error(message)
    return status


def _print_error(message: str) -> None:
    """Print in one write, so that the lines of several processes do not run into each other."""
    print(f"{message}\n", end="", file=sys.stderr, flush=True)


def _all_ranks_have_failed(mpi: ModuleType) -> bool:
    """Wait a few seconds at a barrier that only a rank with an error reaches."""
    barrier = mpi.COMM_WORLD.Ibarrier()
    deadline = time.monotonic() + _SECONDS_TO_WAIT_FOR_RANKS
    while not barrier.Test():
        if time.monotonic() > deadline:
            return False
        time.sleep(_SECONDS_BETWEEN_POLLS)
    return True

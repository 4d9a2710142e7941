"""The dendrite-verify command: its exit status, and how an error ends it."""

import io
import os
import sys
import time
import traceback
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout

from ..solver.errors import DendriteError, InputError
from ..solver.system import signals
from ..solver.system.runtime import is_first_rank, launched_ranks, limit_threads
from .parser import build_parser
from .watchdog import watching

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
# How long a rank that has failed waits to learn that the others have too, in seconds.
_GRACE = 3


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    limit_threads()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    with signals.listening(), signals.patience(), watching():
        return _run(options)


def _run(options: Namespace) -> int:
    try:
        with (
            signals.patience(0),
            redirect_stdout(sys.stdout if is_first_rank() else io.StringIO()),
        ):
            signals.check()
            from . import commands

            succeeded = commands.COMMANDS[options.command](options)
            signals.check()
        sys.stdout.flush()
    except DendriteError as error:
        return _end(BAD_INPUT if isinstance(error, InputError) else FAILED, f"error: {error}")
    except KeyboardInterrupt as interrupt:
        return _end(INTERRUPTED, str(interrupt) or "interrupted")
    except MemoryError:
        return _end(FAILED, "error: out of memory. Use a coarser mesh, or fewer --workers.")
    except BrokenPipeError:
        # The reader has gone, as with `| head`; Python would complain again at its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except Exception:
        # A library may turn an interrupt into an error of its own.
        if signals.requested():
            return _end(INTERRUPTED, "interrupted")
        return _end(FAILED, traceback.format_exc())
    return 0 if succeeded else FAILED


def _end(status: int, message: str) -> int:
    """Report once if every rank has failed. If one has failed alone, take the others with it."""
    mpi = sys.modules.get("mpi4py.MPI")
    if launched_ranks() > 1 and mpi is not None:
        together, deadline = mpi.COMM_WORLD.Ibarrier(), time.monotonic() + _GRACE
        while not together.Test():
            if time.monotonic() > deadline:
                print(f"rank {mpi.COMM_WORLD.rank}: {message}", file=sys.stderr, flush=True)
                mpi.COMM_WORLD.Abort(status)
            time.sleep(0.01)
    # Before MPI has started, the launcher may stop rank 0 as soon as another rank exits.
    if is_first_rank() or mpi is None:
        print(message, file=sys.stderr, flush=True)
    return status

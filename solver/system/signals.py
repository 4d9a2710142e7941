"""Turning a signal to stop into a KeyboardInterrupt, at a point where nothing is lost by it.

Inside `listening`, a signal interrupts the work at once. Work that must not be cut short, such as
writing a checkpoint, runs inside `patience`. There the signal is only recorded, and the work asks
`requested` or calls `check` wherever it can safely stop.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# SIGHUP comes from a terminal that is closed. SIGUSR1 is the one that Open MPI's mpiexec passes on
# without killing its ranks. We leave either alone if it is ignored, as under nohup, or is handled
# by the program that uses us.
_TAKEN_ONLY_IF_FREE = (signal.SIGHUP, signal.SIGUSR1)
SIGNALS = (signal.SIGINT, signal.SIGTERM, *_TAKEN_ONLY_IF_FREE)
# PETSc reports these as crashes, though they are none. It takes SIGTERM only with some MPIs.
_TAKEN_BY_PETSC = (signal.SIGHUP, signal.SIGPIPE, signal.SIGQUIT, signal.SIGTERM, signal.SIGURG)
# A signal sent to a whole process group can arrive twice, because the launcher passes it on too.
# A second signal within this time is taken for such a duplicate, and is ignored.
_DUPLICATE_SECONDS = 1.0


@dataclass
class _State:
    listening: bool = False
    # When the first signal came, by `time.monotonic`.
    requested_at: float | None = None
    # For how many seconds the work at hand may go on after a signal.
    patience: float = 0.0


_state = _State()


def requested() -> bool:
    """Whether a signal has asked this process to stop.

    Example:
        >>> with listening(), patience():
        ...     signal.raise_signal(signal.SIGINT)
        ...     requested()
        True
    """
    return _state.requested_at is not None


def check() -> None:
    """Stop here if a signal has come, whose interrupt was put off or was swallowed by a library.

    Raises:
        KeyboardInterrupt: If a stop has been requested.

    Example:
        >>> with listening(), patience():
        ...     signal.raise_signal(signal.SIGINT)
        ...     try:
        ...         check()
        ...     except KeyboardInterrupt:
        ...         print("stopped")
        stopped
    """
    if requested():
        raise KeyboardInterrupt


def _on_signal(*_: object) -> None:
    """Handle a signal to stop, and the alarm that marks the end of a limited patience."""
    now = time.monotonic()
    delay = max(_state.patience, _DUPLICATE_SECONDS)
    if _state.requested_at is not None:
        if now - _state.requested_at >= delay:
            raise KeyboardInterrupt
        return
    _state.requested_at = now
    if _state.patience == 0:
        raise KeyboardInterrupt
    if _state.patience < math.inf:
        signal.signal(signal.SIGALRM, _on_signal)
        signal.setitimer(signal.ITIMER_REAL, delay)


def _in_main_thread() -> bool:
    """Python lets only the main thread install a handler, and runs handlers only there."""
    return threading.current_thread() is threading.main_thread()


def _signals_to_take() -> list[signal.Signals]:
    return [
        number
        for number in SIGNALS
        if number not in _TAKEN_ONLY_IF_FREE or signal.getsignal(number) == signal.SIG_DFL
    ]


def _install_handlers() -> None:
    _state.listening = True
    for number in _signals_to_take():
        signal.signal(number, _on_signal)


def listen_patiently() -> None:
    """For the rest of this process, record the signals and let the work choose where to stop.

    This is for a worker process. It starts with the signals blocked, and they are unblocked here.

    Example:
        >>> from concurrent.futures import ProcessPoolExecutor
        >>> pool = ProcessPoolExecutor(max_workers=1, initializer=listen_patiently)
        >>> pool.shutdown()
    """
    _state.patience = math.inf
    _install_handlers()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def reclaim() -> None:
    """Take back the signals that PETSc took, if a program imported Firedrake before we could.

    Python does not notice PETSc's handlers, and so still knows those that they replaced.

    Example:
        >>> reclaim()
        >>> signal.raise_signal(signal.SIGPIPE)
    """
    if not _in_main_thread():
        return
    for number in _TAKEN_BY_PETSC:
        handler = signal.getsignal(number)
        if handler is not None:
            signal.signal(number, handler)


@contextmanager
def listening() -> Iterator[None]:
    """Handle the signals to stop inside the block, and restore the earlier handlers afterwards.

    It does nothing inside another such block, or outside the main thread.

    Example:
        >>> try:
        ...     with listening():
        ...         signal.raise_signal(signal.SIGTERM)
        ... except KeyboardInterrupt:
        ...     print("stopped")
        stopped
    """
    if _state.listening or not _in_main_thread():
        yield
        return
    taken = (*_signals_to_take(), signal.SIGALRM)
    previous = {number: signal.getsignal(number) for number in taken}
    try:
        _install_handlers()
        yield
    finally:
        if signal.getsignal(signal.SIGALRM) is _on_signal:
            signal.setitimer(signal.ITIMER_REAL, 0)
        else:
            # We set no alarm, so its handler is the caller's affair.
            del previous[signal.SIGALRM]
        for number, handler in previous.items():
            # Python reports a handler that was installed from C as None, and cannot restore it.
            signal.signal(number, handler or signal.SIG_DFL)
        _state.listening = False
        _state.requested_at = None


@contextmanager
def patience(seconds: float = math.inf) -> Iterator[None]:
    """Let the work inside the block go on after a signal. `requested` tells whether one came.

    Args:
        seconds: How long the work may go on before it is interrupted. By default it never is, and
            with 0 it is at once. The innermost block decides.

    Example:
        >>> with listening(), patience():
        ...     signal.raise_signal(signal.SIGTERM)
        ...     print("the checkpoint is still written")
        the checkpoint is still written
    """
    if not _in_main_thread():
        yield
        return
    outer_patience = _state.patience
    _state.patience = seconds
    try:
        yield
    finally:
        _state.patience = outer_patience

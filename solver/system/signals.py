"""Ctrl-C and SIGTERM: each becomes a KeyboardInterrupt, at a moment when nothing is lost by it."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SIGNALS = (signal.SIGINT, signal.SIGTERM)
# A launcher may pass on a signal that its whole group has had. Within these seconds it is the same.
_ECHO = 1.0


@dataclass
class _State:
    listening: bool = False
    # When a stop was first asked for, and for how many seconds the work at hand may put it off.
    asked_at: float | None = None
    patience: float = 0.0


_state = _State()


def requested() -> bool:
    return _state.asked_at is not None


def check() -> None:
    """Stop here if that was asked for, and was put off or swallowed."""
    if requested():
        raise KeyboardInterrupt


def _on_signal(*_: object) -> None:
    now = time.monotonic()
    if _state.asked_at is None:
        _state.asked_at = now
        if not _state.patience:
            raise KeyboardInterrupt
        if _state.patience < math.inf:
            signal.signal(signal.SIGALRM, _on_signal)
            signal.setitimer(signal.ITIMER_REAL, max(_state.patience, _ECHO))
    elif now - _state.asked_at >= max(_state.patience, _ECHO):
        raise KeyboardInterrupt


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _listen() -> None:
    _state.listening = True
    for number in SIGNALS:
        signal.signal(number, _on_signal)


def listen_patiently() -> None:
    """For the rest of this process, take note of both signals and leave the moment to the work."""
    _state.patience = math.inf
    _listen()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def reclaim() -> None:
    """With some MPIs, PETSc takes SIGTERM for itself as it starts, and would abort on it."""
    if _state.listening and _in_main_thread():
        _listen()


@contextmanager
def listening() -> Iterator[None]:
    """Handle both signals inside, and give them back afterwards."""
    if _state.listening or not _in_main_thread():
        yield
        return
    previous = {number: signal.getsignal(number) for number in (*SIGNALS, signal.SIGALRM)}
    try:
        _listen()
        yield
    finally:
        if signal.getsignal(signal.SIGALRM) is _on_signal:
            signal.setitimer(signal.ITIMER_REAL, 0)
        else:
            del previous[signal.SIGALRM]
        for number, handler in previous.items():
            signal.signal(number, handler or signal.SIG_DFL)
        _state.listening, _state.asked_at = False, None


@contextmanager
def patience(seconds: float = math.inf) -> Iterator[None]:
    """Let the work inside go on for so long after a signal. `requested` tells if one came."""
    if not _in_main_thread():
        yield
        return
    before, _state.patience = _state.patience, seconds
    try:
        yield
    finally:
        _state.patience = before

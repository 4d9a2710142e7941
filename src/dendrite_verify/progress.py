"""Progress of long work, on standard error."""

from __future__ import annotations

import sys
import time
from collections import deque
from datetime import timedelta

from .runtime import is_first_rank

# Seconds between updates: on a terminal, and in a log, where each is a line of its own.
_INTERVAL = {True: 0.2, False: 15.0}
# The estimate uses this many recent updates, since a growing dendrite slows down.
_WINDOW = 200


class Progress:
    """One line, with the time left: redrawn on a terminal, and repeated now and then in a log."""

    def __init__(self, label: str, total: int, shown: bool, done: int = 0) -> None:
        self._label, self._total = label, total
        self._shown = shown and is_first_rank()
        self._terminal = sys.stderr.isatty()
        self._printed = time.monotonic()
        self._recent = deque([(self._printed, done)], maxlen=_WINDOW)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown and self._terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def update(self, done: int, detail: str = "") -> None:
        now = time.monotonic()
        self._recent.append((now, done))
        if not self._shown or now - self._printed < _INTERVAL[self._terminal]:
            return
        self._printed = now
        then, before = self._recent[0]
        left = timedelta(seconds=round((self._total - done) * (now - then) / max(1, done - before)))
        line = f"{self._label} {done}/{self._total}, about {left} left  {detail}".rstrip()
        print(
            f"\r\033[K{line}" if self._terminal else f"{line}\n",
            end="",
            file=sys.stderr,
            flush=True,
        )

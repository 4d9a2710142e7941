"""Progress of long work, on standard error."""

import sys
from typing import Any

from .runtime import is_first_rank


def progress_bar(label: str, total: float, shown: bool, done: int = 0) -> Any:
    """A tqdm bar: redrawn on a terminal, and a plain line every 15 seconds in a log."""
    from tqdm import tqdm

    class Lines(tqdm):
        monitor_interval = 0

        def display(self, msg: str | None = None, pos: int | None = None) -> None:
            if msg is None:
                print(self, file=sys.stderr, flush=True)

    terminal = sys.stderr.isatty()
    kind, bar, wait = (tqdm, "|{bar}|", 0.2) if terminal else (Lines, ",", 15)
    layout = f"{label} {{percentage:.0f}}%{bar} about {{remaining}} left{{postfix}}"
    silent = not (shown and is_first_rank())
    timing = {"mininterval": wait, "delay": wait, "miniters": 0}
    return kind(total=total, initial=done, disable=silent, leave=False, bar_format=layout, **timing)

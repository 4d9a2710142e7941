"""Showing the progress of long work, on standard error."""

import sys
from typing import Any

from .launcher import is_first_rank
from .streams import forgiving

ProgressBar = Any  # of tqdm

# Seconds before progress is first shown, and between updates.
_INTERVAL_ON_A_TERMINAL = 0.2
_INTERVAL_IN_A_LOG = 15


def progress_bar(label: str, total: float, shown: bool, done: int = 0) -> ProgressBar:
    """Make a bar that is redrawn on a terminal, and is a plain line every 15 seconds in a log.

    Args:
        label: The word in front of the bar.
        total: The amount of work, in any unit.
        shown: Whether to show anything. Only rank 0 ever does.
        done: The amount that was done before, as by a run that is resumed.

    Returns:
        A tqdm bar, to be used in a `with` block.

    Example:
        >>> with progress_bar("run", total=16, shown=False) as bar:
        ...     bar.update(4)
    """
    # Imported here so that it does not slow the start of every command.
    from tqdm import tqdm

    stream = forgiving(sys.stderr)

    class LogLines(tqdm):
        """Prints each update on a line of its own."""

        # Switches off tqdm's background thread.
        monitor_interval = 0

        def display(self, msg: str | None = None, pos: int | None = None) -> None:
            # tqdm passes a message only to erase the bar.
            if msg is None:
                print(self, file=stream, flush=True)

    if stream.isatty():
        bar_class = tqdm
        layout = "{percentage:.0f}%|{bar}| about {remaining} left{postfix}"
        interval = _INTERVAL_ON_A_TERMINAL
    else:
        bar_class = LogLines
        layout = "{percentage:.0f}%, about {remaining} left{postfix}"
        interval = _INTERVAL_IN_A_LOG
    return bar_class(
        file=stream,
        dynamic_ncols=stream.isatty(),
        total=total,
        initial=done,
        disable=not (shown and is_first_rank()),
        leave=False,
        bar_format=f"{label} {layout}",
        mininterval=interval,
        delay=interval,
        miniters=0,
    )

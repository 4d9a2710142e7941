"""Standard output and standard error, when nobody reads them any more.

The results of the work are in its files. So when a reader goes away, as `head` does, the rest of
the text is dropped and the work goes on.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from ..errors import OutputError

_DESCRIPTORS = {"stdin": 0, "stdout": 1, "stderr": 2}


def open_missing() -> None:
    """Put the null device in the place of each standard stream that is closed, as by `2>&-`.

    The next file to be opened would otherwise take that place, and get what the libraries print.

    Example:
        >>> open_missing()
        >>> sys.stderr is None
        False
    """
    for name, descriptor in _DESCRIPTORS.items():
        try:
            os.fstat(descriptor)
        except OSError:
            # A new descriptor is the lowest that is free, which is this one.
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
        if getattr(sys, name) is None:
            null = os.open(os.devnull, os.O_RDWR)
            setattr(sys, name, os.fdopen(null, "r" if name == "stdin" else "w", errors="replace"))


class _ForgivingStream:
    """Passes text on to a stream until that fails, and from then on to the null device."""

    def __init__(self, stream: TextIO, holds_results: bool) -> None:
        self._stream = stream
        self._holds_results = holds_results
        self._is_terminal = stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        # Python would otherwise fail again at its last flush, and exit with status 120.
        null = os.open(os.devnull, os.O_WRONLY)
        with suppress(OSError):
            os.dup2(null, self._stream.fileno())
        os.close(null)
        terminal_is_closed = self._is_terminal and error.errno == errno.EIO
        reader_has_gone = isinstance(error, ConnectionError) or terminal_is_closed
        if self._holds_results and not reader_has_gone:
            raise OutputError(f"cannot write to standard output: {error.strerror}") from None


def forgiving(stream: TextIO, holds_results: bool = False) -> Any:
    """Wrap a stream, so that the loss of its reader raises no error.

    Args:
        stream: Standard output or standard error.
        holds_results: Whether any other failure, such as a full disk, is to raise an OutputError.

    Returns:
        A stream to use in its place.

    Example:
        >>> reader, writer = os.pipe()
        >>> os.close(reader)
        >>> with open(writer, "w") as pipe:
        ...     print("nobody reads this", file=forgiving(pipe), flush=True)
    """
    return _ForgivingStream(stream, holds_results)


@contextmanager
def both_forgiving() -> Iterator[None]:
    """Make standard output and standard error `forgiving` inside the block, and flush them.

    Example:
        >>> with both_forgiving():
        ...     print("this is dropped if nobody reads it")
        this is dropped if nobody reads it
    """
    output, errors = sys.stdout, sys.stderr
    try:
        with (
            redirect_stdout(forgiving(output, holds_results=True)),
            redirect_stderr(forgiving(errors)),
        ):
            yield
    finally:
        forgiving(output).flush()
        forgiving(errors).flush()

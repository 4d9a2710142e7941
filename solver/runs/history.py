"""history.csv: a row a step, appended as the run goes."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..system.files import writing

# What a run needs of its first row to be continued.
_NEEDED = ("step", "time", "u_min", "u_max", "c_min", "c_max", "u_mass", "c_mass")


class Span(NamedTuple):
    """The rows up to some step: the first of them, and the bytes that they take with the header."""

    first: dict[str, float]
    size: int


def start(path: Path, row: dict[str, float]) -> None:
    with writing(path):
        path.write_text(",".join(row) + "\n")
    append(path, row)


def append(path: Path, row: dict[str, float]) -> None:
    """Add the row whole or not at all. A file of an earlier release keeps its own columns."""
    with writing(path):
        with path.open() as file:
            columns = file.readline().rstrip("\n").split(",")
        size = path.stat().st_size
        try:
            with path.open("a") as file:
                file.write(",".join(repr(row[c]) if c in row else "" for c in columns) + "\n")
        except OSError:
            with suppress(OSError):
                os.truncate(path, size)
            raise


def make_durable(path: Path) -> None:
    """A checkpoint must not reach the disk before the rows that it follows."""
    with writing(path), path.open("rb") as file:
        os.fsync(file.fileno())


def span(path: Path, first_step: int, last_step: int) -> Span:
    """Check that each of these steps has its row."""
    if not path.is_file():
        raise InputError(f"{path} is missing, so the run cannot be continued")

    def damaged(how: str) -> InputError:
        return InputError(f"{path} is damaged: {how}. Nothing was changed.")

    with writing(path), path.open("rb") as file:
        header, opening = file.readline(), b""
        for expected in range(first_step, last_step + 1):
            line = file.readline()
            if not (line.startswith(b"%d," % expected) and line.endswith(b"\n")):
                raise damaged(
                    f"it has no row for step {expected}, and the checkpoint is at step {last_step}"
                )
            opening = opening or line
        size = file.tell()
    try:
        cells = dict(zip(header.decode().strip().split(","), opening.split(b","), strict=True))
        return Span({name: float(cells[name]) for name in _NEEDED}, size)
    except (KeyError, ValueError):
        raise damaged("its header and first row cannot be read") from None


def cut(path: Path, kept: Span) -> None:
    """Drop the rows past a checkpoint."""
    with writing(path):
        if path.stat().st_size > kept.size:
            os.truncate(path, kept.size)

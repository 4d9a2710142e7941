"""A run's history.csv, which has a row for each step and grows as the run goes."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..stability.summary import StateSummary
from ..system.files import writing

# A resumed run takes its start and its limits on divergence from these columns of its first row.
_NEEDED_TO_RESUME = StateSummary._fields


class LeadingRows(NamedTuple):
    """The rows of a history from its start up to some step.

    Attributes:
        first: The columns of the first row that are needed to resume the run.
        size: How many bytes the header and these rows take.

    Example:
        >>> LeadingRows(first={"step": 0.0, "time": 0.0}, size=16).first["time"]
        0.0
    """

    first: dict[str, float]
    size: int


def create(path: Path, row: Mapping[str, float]) -> None:
    """Write the header and the first row, in place of whatever the file held.

    Args:
        path: The history's file.
        row: The first row. Its keys become the columns.

    Example:
        >>> create(Path("history.csv"), {"step": 0, "time": 0.0})
        >>> Path("history.csv").read_text().splitlines()
        ['step,time', '0,0.0']
    """
    with writing(path):
        path.write_text(",".join(row) + "\n")
    append(path, row)


def append(path: Path, row: Mapping[str, float]) -> None:
    """Add a row, whole or not at all.

    Args:
        path: The history's file. Its header decides the columns, so that a file written by an
            earlier release keeps its own.
        row: The values by column. A column that it lacks is left empty.

    Example:
        >>> create(Path("history.csv"), {"step": 0, "time": 0.0})
        >>> append(Path("history.csv"), {"step": 1, "time": 0.25, "reach_x": 0.5})
        >>> Path("history.csv").read_text().splitlines()
        ['step,time', '0,0.0', '1,0.25']
    """
    with writing(path):
        with path.open() as file:
            columns = file.readline().rstrip("\n").split(",")
        cells = [repr(row[column]) if column in row else "" for column in columns]
        size_before = path.stat().st_size
        try:
            with path.open("a") as file:
                file.write(",".join(cells) + "\n")
        except OSError:
            with suppress(OSError):
                os.truncate(path, size_before)
            raise


def make_durable(path: Path) -> None:
    """Wait until the rows are on the disk, so that a checkpoint cannot get there before them.

    Args:
        path: The history's file.

    Example:
        >>> create(Path("history.csv"), {"step": 0, "time": 0.0})
        >>> make_durable(Path("history.csv"))
    """
    with writing(path), path.open("rb") as file:
        os.fsync(file.fileno())


def leading_rows(path: Path, first_step: int, last_step: int) -> LeadingRows:
    """Check that the history has a row for each step up to a checkpoint, and find their end.

    Args:
        path: The history's file.
        first_step: The step of the run's first row.
        last_step: The step of the checkpoint. Rows after it are not read.

    Returns:
        The first row, and where the row of `last_step` ends.

    Raises:
        InputError: If the file is missing, or one of these rows is missing or cut short.

    Example:
        >>> path = Path("history.csv")
        >>> create(path, dict.fromkeys(_NEEDED_TO_RESUME, 0))
        >>> leading_rows(path, 0, 0).size == path.stat().st_size
        True
    """
    if not path.is_file():
        raise InputError(f"{path} is missing, so the run cannot be continued")
    first_line = b""
    with writing(path), path.open("rb") as file:
        header = file.readline()
        for step in range(first_step, last_step + 1):
            line = file.readline()
            if not (line.startswith(b"%d," % step) and line.endswith(b"\n")):
                raise _damaged(
                    path,
                    f"it has no row for step {step}, and the checkpoint is at step {last_step}",
                )
            if step == first_step:
                first_line = line
        size = file.tell()
    try:
        columns = header.decode().strip().split(",")
        cells = dict(zip(columns, first_line.split(b","), strict=True))
        return LeadingRows({name: float(cells[name]) for name in _NEEDED_TO_RESUME}, size)
    except (KeyError, ValueError):
        raise _damaged(path, "its header and first row cannot be read") from None


def _damaged(path: Path, how: str) -> InputError:
    return InputError(f"{path} is damaged: {how}. Nothing was changed.")


def truncate(path: Path, kept: LeadingRows) -> None:
    """Drop the rows after a checkpoint.

    Args:
        path: The history's file.
        kept: The rows up to the checkpoint.

    Example:
        >>> path = Path("history.csv")
        >>> create(path, dict.fromkeys(_NEEDED_TO_RESUME, 0))
        >>> append(path, dict.fromkeys(_NEEDED_TO_RESUME, 1))
        >>> truncate(path, leading_rows(path, 0, 0))
        >>> path.read_text().splitlines()[-1]
        '0,0,0,0,0,0,0,0'
    """
    with writing(path):
        if path.stat().st_size > kept.size:
            os.truncate(path, kept.size)

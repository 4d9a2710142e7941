"""history.csv: a row a step, appended as the run goes."""

import os
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..storage import writing


def append(path: Path, row: dict[str, float]) -> None:
    """Add the row whole or not at all. Step 0 starts the file, with the header."""
    first = row["step"] == 0
    text = (",".join(row) + "\n" if first else "") + ",".join(map(repr, row.values())) + "\n"
    with writing(path):
        size = 0 if first else path.stat().st_size
        try:
            with path.open("w" if first else "a") as file:
                file.write(text)
        except OSError:
            with suppress(OSError):
                os.truncate(path, size)
            raise


def make_durable(path: Path) -> None:
    """A checkpoint must not reach the disk before the rows that it follows."""
    with writing(path), path.open("rb") as file:
        os.fsync(file.fileno())


def cut_after(path: Path, step: int) -> None:
    """Drop the rows past a checkpoint: they are about to be computed again."""
    if not path.is_file():
        raise InputError(f"{path} is missing, so the run cannot be continued")
    with writing(path), path.open("rb+") as file:
        file.readline()
        for expected in range(step + 1):
            line = file.readline()
            if not (line.startswith(b"%d," % expected) and line.endswith(b"\n")):
                raise InputError(
                    f"{path} is damaged: it has no row for step {expected}, and the checkpoint is "
                    f"at step {step}. Nothing was changed."
                )
        file.truncate(file.tell())

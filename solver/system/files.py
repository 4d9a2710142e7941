"""Stored files: writing them whole or not at all, locking their folder, checking their format."""

from __future__ import annotations

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, OutputError

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a full disk or an unwritable folder, inside the block, into an error for the user.

    Args:
        path: The file or folder that the message names.

    Raises:
        OutputError: In place of any OSError.

    Example:
        >>> path = Path("absent/notes.txt")
        >>> try:
        ...     with writing(path):
        ...         path.touch()
        ... except OutputError as error:
        ...     print(error)
        cannot write absent/notes.txt: No such file or directory. What was stored before is intact.
    """
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"cannot write {path}: {error.strerror or error}. What was stored before is intact."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write a file atomically: if the block fails, an earlier file at `path` stays as it was.

    Args:
        path: The file to write. Its folder is made if need be.

    Yields:
        A scratch path with the same suffix, for the block to write to. That file takes the place of
        `path` once it is complete and on disk.

    Example:
        >>> with replacing(Path("data.bin")) as scratch:
        ...     _ = scratch.write_bytes(b"whole")
        ...     Path("data.bin").exists()
        False
        >>> Path("data.bin").read_bytes()
        b'whole'
    """
    scratch = path.with_name(f".partial-{path.name}")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            with scratch.open("rb") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Keep other runs out of a folder for the length of the block.

    Args:
        out: The folder. It is made if need be.

    Raises:
        InputError: If another run holds the lock.
        OutputError: If the folder cannot take files.

    Example:
        >>> try:
        ...     with locked(Path("run")), locked(Path("run")):
        ...         pass
        ... except InputError as error:
        ...     print(error)
        another run is writing to run
    """
    _prepare_folder(out)
    descriptor = os.open(out, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another run is writing to {out}") from None
        except OSError:
            # Some cluster file systems have no locks. The run then goes ahead without one.
            pass
        yield
    finally:
        os.close(descriptor)


def _prepare_folder(folder: Path) -> None:
    """Make a folder and try writing to it, so that a failure comes before the work."""
    probe = folder / f".partial-probe-{os.getpid()}"
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            probe.write_text("\n")
        finally:
            probe.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write a text file atomically, in UTF-8.

    Args:
        path: The file. Its folder is made if need be.
        text: All that it is to hold.

    Example:
        >>> write_text(Path("notes/step.txt"), "τ = 1/64")
        >>> Path("notes/step.txt").read_text(encoding="utf-8")
        'τ = 1/64'
    """
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table atomically, with its numbers at full precision and without its index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.

    Args:
        path: The file. Its folder is made if need be.
        table: The table.

    Example:
        >>> import pandas as pd
        >>> write_csv(Path("table.csv"), pd.DataFrame({"name": ["=1+1"], "value": [-0.5]}))
        >>> Path("table.csv").read_text().splitlines()
        ['name,value', "'=1+1,-0.5"]
    """
    escaped = table.map(_escape_formula).rename(columns=_escape_formula)
    write_text(path, escaped.to_csv(index=False))


def _escape_formula(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def require_format(found: object, newest: int, what: str) -> None:
    """Refuse a stored format that this release does not know.

    Args:
        found: The number of the format, as the file gives it.
        newest: The newest format that this release reads. It reads all earlier ones too.
        what: The file, as the message is to name it.

    Raises:
        InputError: If `found` is not a whole number from 1 to `newest`.

    Example:
        >>> try:
        ...     require_format(3, newest=2, what="results.json")
        ... except InputError as error:
        ...     print(error)
        results.json has format 3, and this release reads up to 2. Upgrade dendrite-verify.
    """
    # `isinstance` would let True pass for 1.
    if type(found) is not int or found < 1:
        raise InputError(f"{what}: format must be a whole number from 1, not {found!r}")
    if found > newest:
        raise InputError(
            f"{what} has format {found}, and this release reads up to {newest}. "
            "Upgrade dendrite-verify."
        )

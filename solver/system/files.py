"""Files that are written whole or not at all, and tables that stay data in a spreadsheet."""

from __future__ import annotations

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
    """Turn a full disk or an unwritable folder into an error that names the path."""
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"cannot write {path}: {error.strerror or error}. What was stored before is intact."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once it is complete and on disk."""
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


def prepare_folder(folder: Path) -> None:
    """Fail before the work, not after it, if `folder` cannot take files."""
    probe = folder / f".partial-probe-{os.getpid()}"
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            probe.write_text("\n")
        finally:
            probe.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Numbers at full precision; text that a spreadsheet would run gets a leading apostrophe."""
    write_text(path, table.map(_inert).rename(columns=_inert).to_csv(index=False))


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def require_format(found: object, newest: int, what: str) -> None:
    """Refuse a stored format that this release does not know."""
    if type(found) is not int or found < 1:
        raise InputError(f"{what}: format must be a whole number from 1, not {found!r}")
    if found > newest:
        raise InputError(
            f"{what} has format {found}, and this release reads up to {newest}. "
            "Upgrade dendrite-verify."
        )

"""The one way in which `verify`, `study` and `search` write their folder.

The folder is locked from before the work until after the writing. A new output takes the place of
the whole of the last one or of none of it, and a file that we did not write is never touched.
"""

import itertools
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from ..solver.errors import InputError, OutputError
from ..solver.system import signals
from ..solver.system.files import locked, write_text, writing
from ..solver.system.runtime import (
    communicator,
    has_firedrake,
    is_first_rank,
    launched_ranks,
    on_first_rank,
    require_working_launcher,
)
from ..theory_checks.runner import storage
from . import manifest
from .exchange import Exchange
from .recognition import has_our_mark, recognised_files

T = TypeVar("T")


@contextmanager
def claimed(path: Path | None, main_files: Iterable[str] = ()) -> Iterator["OutputFolder"]:
    """Take a folder for the length of the block, or refuse it before any work is done.

    Under MPI all ranks must call this together, and the methods of what it yields too.

    Args:
        path: The folder, which is made if need be. With None, nothing is locked or written.
        main_files: The names of those files that are sure to be written.

    Yields:
        The folder, to write to.

    Raises:
        InputError: Another run is writing there, or one of the main files is there and is not ours.
        OutputError: The folder cannot be written.

    Example:
        >>> write_text(Path("paper/report.tex"), "My own paper")
        >>> try:
        ...     with claimed(Path("paper"), ["report.tex"]):
        ...         pass
        ... except InputError as error:
        ...     print(error)
        this run would replace paper/report.tex, which dendrite-verify did not write, ...
    """
    require_working_launcher()
    with ExitStack() as until_the_end:

        def claim(folder: Path) -> None:
            until_the_end.enter_context(locked(folder))
            # An earlier run may have been killed as it wrote.
            Exchange(folder).clean_up()
            _require_free(folder, main_files, _our_files(folder))

        _on_writing_rank(path, claim)
        yield OutputFolder(path)


class OutputFolder:
    """A folder that has been `claimed`.

    Example:
        >>> with claimed(Path("out")) as folder:
        ...     folder.replace_output(lambda new: write_text(new / "tables/a.csv", ""))
        ...     folder.replace_output(lambda new: write_text(new / "b.csv", ""))
        >>> sorted(os.listdir("out"))
        ['.dendrite-verify.json', 'b.csv']
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path

    def replace_output(self, write: Callable[[Path], None]) -> None:
        """Put a new output in the place of the last one. After any error the last one is intact.

        Args:
            write: Writes the new files into the empty folder that it is given.

        Raises:
            InputError: A new file would replace one that is not ours.
            OutputError: A file cannot be written.
        """
        _on_writing_rank(self._path, lambda folder: _replace_output(folder, write))

    def add_file(self, name: str, text: str) -> Path | None:
        """Write a file that is to outlast later outputs, as a counterexample must.

        Args:
            name: Its name. It is given a number if another file has that name.
            text: Its content.

        Returns:
            Its path, on the rank that writes.
        """
        return _on_writing_rank(self._path, lambda folder: _add_file(folder / name, text))


def _on_writing_rank(folder: Path | None, action: Callable[[Path], T]) -> T | None:
    """Only the first rank touches the folder, but every rank gets its error."""
    if folder is None:
        return None

    def act() -> T:
        with writing(folder):
            return action(folder)

    if launched_ranks() > 1 and has_firedrake():
        return on_first_rank(communicator(), act)
    return act() if is_first_rank() else None


def _our_files(folder: Path) -> set[str]:
    if not os.path.lexists(folder / manifest.FILE):
        return recognised_files(folder)
    ours = manifest.unchanged_files(folder, folder / manifest.FILE) | {manifest.FILE}
    # Nobody keeps work of their own in results.json, and a new run must be able to mend it.
    if has_our_mark(folder, storage.FILE):
        ours.add(storage.FILE)
    return ours


def _require_free(folder: Path, names: Iterable[str], ours: set[str]) -> None:
    """Refuse if anything but one of our files is where a new file, or its subfolder, is to go."""
    in_the_way = set()
    for name in names:
        path = folder / name
        if os.path.lexists(path) and name not in ours:
            in_the_way.add(str(path))
        elif os.path.lexists(path.parent) and not path.parent.is_dir():
            in_the_way.add(str(path.parent))
    if in_the_way:
        raise InputError(
            f"this run would replace {', '.join(sorted(in_the_way))}, which dendrite-verify did "
            "not write, or which you have changed since. Nothing was replaced. Choose another "
            "folder, or move what is in the way."
        )


def _replace_output(folder: Path, write: Callable[[Path], None]) -> None:
    exchange = Exchange(folder)
    with signals.listening():
        try:
            _write_new_files(write, exchange.new, folder)
            ours = _our_files(folder)
            try:
                _require_free(folder, manifest.files_under(exchange.new), ours)
            except InputError as refusal:
                # The work may have taken hours.
                rescued = tempfile.mkdtemp(prefix="dendrite-verify-")
                shutil.copytree(exchange.new, rescued, dirs_exist_ok=True)
                raise InputError(f"{refusal} This run's output is in {rescued}.") from None
            # A library may have swallowed an interrupt, and left the results incomplete.
            signals.check()
            with signals.patience():
                exchange.carry_out(ours)
        finally:
            with signals.patience():
                exchange.clean_up()
        signals.check()


def _write_new_files(write: Callable[[Path], None], new: Path, folder: Path) -> None:
    try:
        write(new)
        manifest.write(new)
    except OutputError as error:
        # The user knows the file by the place where it was to end up.
        raise OutputError(str(error).replace(str(new), str(folder))) from error


def _add_file(wanted: Path, text: str) -> Path:
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    path = wanted
    while os.path.lexists(path):
        if path.is_file() and path.read_bytes() == text.encode():
            return path
        path = next(numbered)
    write_text(path, text)
    return path

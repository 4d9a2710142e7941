"""Exchanging a folder's old files for new ones, so that it never holds some of each.

The folder itself cannot be renamed, since it may hold the user's files or be their working folder.
So the new files are written into a hidden folder inside it. Once they are complete, all the old
files are moved out, and then all the new ones are moved in. Until the last has arrived the moves
can be undone, even by a later process if this one is killed.
"""

import errno
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..solver.system.files import replacing
from . import manifest


class Exchange:
    """One exchange of files in a folder, whose lock the caller holds.

    Attributes:
        new: The folder into which the caller writes the new files, with their manifest.

    Example:
        >>> from dendrite_verify.solver.system.files import write_text
        >>> write_text(Path("swapped/old.csv"), "")
        >>> exchange = Exchange(Path("swapped"))
        >>> write_text(exchange.new / "new.csv", "")
        >>> manifest.write(exchange.new)
        >>> exchange.carry_out(old_files=["old.csv"])
        >>> exchange.clean_up()
        >>> sorted(os.listdir("swapped"))
        ['.dendrite-verify.json', 'new.csv']
    """

    def __init__(self, folder: Path) -> None:
        """Name the hidden folder and its parts. Nothing is made yet.

        Args:
            folder: The output folder.
        """
        self._folder = folder
        self._hidden = folder / ".partial-output"
        self.new = self._hidden / "new"
        self._old = self._hidden / "old"
        # A copy of the new manifest, which exists for just as long as the exchange is half done.
        self._journal = self._hidden / "journal.json"

    def carry_out(self, old_files: Iterable[str]) -> None:
        """Move the old files out and the new ones in. `clean_up` must follow, whatever happens.

        Args:
            old_files: The paths of the old files, relative to the output folder.
        """
        new_files = manifest.files_under(self.new)
        with replacing(self._journal) as scratch:
            shutil.copyfile(self.new / manifest.FILE, scratch)
        _move(old_files, self._folder, self._old)
        _move(new_files, self.new, self._folder)
        self._journal.unlink()

    def clean_up(self) -> None:
        """Undo an exchange that is half done, and delete the hidden folder."""
        if self._journal.exists():
            self._undo()
        if self._hidden.exists():
            self._remove_emptied_subfolders()
            shutil.rmtree(self._hidden)

    def _undo(self) -> None:
        """Move the new files back out and the old ones back in. It is safe to repeat this."""
        candidates = manifest.unchanged_files(self._folder, self._journal) | {manifest.FILE}
        arrived = [name for name in candidates if not (self.new / name).exists()]
        _move([name for name in arrived if (self._folder / name).exists()], self._folder, self.new)
        # After a kill, the user may have put a file of their own in the place of an old one.
        departed = manifest.files_under(self._old)
        returning = [name for name in departed if not os.path.lexists(self._folder / name)]
        _move(returning, self._old, self._folder)
        self._journal.unlink()

    def _remove_emptied_subfolders(self) -> None:
        for discarded in (self._old, self.new):
            for subfolder in {Path(name).parent for name in manifest.files_under(discarded)}:
                if subfolder != Path():
                    # This fails, as it should, if the subfolder holds anything.
                    with suppress(OSError):
                        (self._folder / subfolder).rmdir()


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            (source / name).replace(target / name)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            # A subfolder may be a link to another file system.
            with replacing(target / name) as scratch:
                shutil.copy2(source / name, scratch)
            (source / name).unlink()

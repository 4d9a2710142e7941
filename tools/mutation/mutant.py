"""A mutant: the package with one piece of one file replaced."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Mutant:
    """One error that can be planted in a copy of the package.

    Attributes:
        name: What the printed table calls it.
        file: The file's path inside the package.
        start: The offset of the first byte that is replaced.
        stop: The offset after the last one.
        wrong: The text that takes their place.
    """

    name: str
    file: str
    start: int
    stop: int
    wrong: str

    def lines(self, package: Path) -> range:
        """Find the lines that the mutant changes.

        Args:
            package: The folder of the unchanged package.

        Returns:
            Their numbers, counted from 1.
        """
        source = (package / self.file).read_bytes()
        first = source.count(b"\n", 0, self.start) + 1
        last = source.count(b"\n", 0, self.stop) + 1
        return range(first, last + 1)

    def plant(self, package: Path) -> None:
        """Rewrite the file with the error in it.

        Args:
            package: The folder of a copy of the package.
        """
        path = package / self.file
        source = path.read_bytes()
        path.write_bytes(source[: self.start] + self.wrong.encode() + source[self.stop :])

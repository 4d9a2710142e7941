"""The list of the files that we wrote into a folder, with the SHA-256 digest of each.

A file is ours only while it has its listed digest, so one that the user has edited is theirs.
"""

import hashlib
import json
from pathlib import Path, PurePosixPath

from ..solver.errors import InputError
from ..solver.system.files import require_format, write_text

FILE = ".dendrite-verify.json"
FORMAT = 1


def files_under(folder: Path) -> list[str]:
    """List the files in a folder and in its subfolders.

    Args:
        folder: The folder, which may be missing.

    Returns:
        Their paths relative to the folder, in alphabetical order.

    Example:
        >>> write_text(Path("listed/tables/errors.csv"), "")
        >>> files_under(Path("listed"))
        ['tables/errors.csv']
    """
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def write(folder: Path) -> None:
    """Give a folder a manifest of all that it holds.

    Args:
        folder: A folder in which every file is ours.

    Example:
        >>> write_text(Path("recorded/report.md"), "# Study planar")
        >>> write(Path("recorded"))
        >>> files_under(Path("recorded"))
        ['.dendrite-verify.json', 'report.md']
    """
    digests = {name: _digest(folder / name) for name in files_under(folder)}
    write_text(folder / FILE, json.dumps({"format": FORMAT, "files": digests}, indent=1) + "\n")


def unchanged_files(folder: Path, manifest: Path) -> set[str]:
    """Find the files that are still as we wrote them.

    Args:
        folder: The folder that holds them.
        manifest: The file that lists them.

    Returns:
        Their paths relative to the folder.

    Raises:
        InputError: If the manifest is damaged, or is of a later format.

    Example:
        >>> for name in ("report.md", "report.tex"):
        ...     write_text(Path("edited", name), "ours")
        >>> write(Path("edited"))
        >>> write_text(Path("edited/report.tex"), "theirs")
        >>> unchanged_files(Path("edited"), Path("edited", FILE))
        {'report.md'}
    """
    try:
        stored = json.loads(manifest.read_text(encoding="utf-8"))
        require_format(stored["format"], FORMAT, str(manifest))
        digests = dict(stored["files"].items())
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{manifest} is damaged. It lists the files that dendrite-verify wrote there. Delete "
            "it, and they will be recognised by their content."
        ) from None
    return {
        name
        for name, digest in digests.items()
        if is_plain_file(folder, name) and _digest(folder / name) == digest
    }


def is_plain_file(folder: Path, name: str) -> bool:
    """Tell whether a name is that of a file inside the folder. We never write a link.

    Args:
        folder: The folder.
        name: A relative path, from a list that someone may have edited.

    Returns:
        False for a link, a folder, a missing file, or a path that leads out of the folder.

    Example:
        >>> write_text(Path("outside.txt"), "")
        >>> is_plain_file(Path("."), "outside.txt"), is_plain_file(Path("a"), "../outside.txt")
        (True, False)
    """
    relative = PurePosixPath(name)
    if relative.is_absolute() or ".." in relative.parts:
        return False
    return (folder / name).is_file() and not (folder / name).is_symlink()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

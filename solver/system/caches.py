"""Giving the libraries a temporary folder in place of each cache that cannot be written.

They read their folders from the environment as they are imported. So `replace_unwritable` runs when
this package is imported, and worker processes inherit its choice. `announce` tells the user later,
when some work begins.
"""

import atexit
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import OutputError
from .launcher import is_first_rank

_COMPILED_KERNELS = "PYOP2_CACHE_DIR"
_TRANSLATED_FORMS = "FIREDRAKE_TSFC_KERNEL_CACHE_DIR"
# What the libraries write to inside their caches: Firedrake's subfolders, and loopy's databases.
_PARTS_OF_A_CACHE = ("[0-9a-f][0-9a-f]", "*.sqlite")
# Waits for a line or for the end of its input, which comes even if this process is killed.
_REMOVE_AT_THE_END = 'trap "" HUP INT QUIT TERM USR1; read -r line; rm -rf "$1"'


@dataclass
class _State:
    # What is wrong, by the variable that leads to the temporary folder instead.
    problems: dict[str, str] = field(default_factory=dict)
    # Why the solver cannot run, if a cache could not be replaced.
    refusal: str = ""
    announced: bool = False


_state = _State()


def replace_unwritable(with_firedrake: bool) -> None:
    """Point the environment at a temporary folder for each cache that cannot be written.

    Args:
        with_firedrake: Whether Firedrake is installed, so that its caches count too.

    Example:
        >>> replace_unwritable(with_firedrake=True)
    """
    try:
        _provide_a_home()
        for variable, folder in _cache_folders(with_firedrake):
            obstacle = _obstacle_to_writing(folder)
            if obstacle:
                _replace(variable, f"{folder} ({obstacle})")
    except OSError as error:
        _state.refusal = (
            f"cannot write the caches, nor make a temporary folder for them: {error}. Set TMPDIR "
            "to a folder that can be written."
        )


def _provide_a_home() -> None:
    """A container may run as a user without a home folder, and the libraries ask for one."""
    try:
        Path.home()
    except RuntimeError:
        _replace("HOME", "the home folder (there is none)")


def _cache_folders(with_firedrake: bool) -> Iterator[tuple[str, Path]]:
    """Give each folder that a library would choose, after the variable that overrules it.

    The environment is read as late as possible, since one replacement can mend a later folder.
    """
    get, home = os.environ.get, Path.home()
    if with_firedrake:
        # These are the rules of firedrake/configuration.py, which we cannot import without PETSc.
        base = Path(sys.prefix) if os.access(sys.prefix, os.W_OK) else home
        root = Path(get("FIREDRAKE_CACHE_DIR", base / ".cache"))
        yield _COMPILED_KERNELS, Path(get(_COMPILED_KERNELS, root / "pyop2"))
        yield _TRANSLATED_FORMS, Path(get(_TRANSLATED_FORMS, root / "tsfc"))
        general = Path(get("XDG_CACHE_HOME", root))
        # pytools ignores a relative path.
        yield "XDG_CACHE_HOME", (general if general.is_absolute() else home / ".cache") / "pytools"
    settings = Path(get("XDG_CONFIG_HOME") or home / ".config", "matplotlib")
    yield "MPLCONFIGDIR", Path(get("MPLCONFIGDIR") or settings)
    # Where that variable is set, matplotlib keeps its list of fonts there too.
    if not get("MPLCONFIGDIR"):
        yield "XDG_CACHE_HOME", Path(get("XDG_CACHE_HOME") or home / ".cache", "matplotlib")


def _obstacle_to_writing(folder: Path) -> str | None:
    """Say why a cache could not be made or added to, without making it."""
    folder = folder.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    try:
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as trial:
            # Only a write shows that the disk or the quota is full.
            trial.write(b"trial")
        # One run under sudo is enough to leave parts that belong to someone else.
        for pattern in _PARTS_OF_A_CACHE:
            for part in folder.glob(pattern):
                if not os.access(part, os.R_OK | os.W_OK, effective_ids=True):
                    return f"no permission for its part {part.name}"
    except OSError as error:
        return error.strerror or str(error)
    return None


def _replace(variable: str, problem: str) -> None:
    os.environ[variable] = str(_temporary_folder() / variable.lower())
    _state.problems[variable] = problem
    if variable in (_COMPILED_KERNELS, _TRANSLATED_FORMS) and sys.modules.get("firedrake"):
        _state.refusal = (
            f"cannot write Firedrake's cache {problem}, and Firedrake has settled on it. Import "
            f"dendrite_verify before firedrake, or set {variable} to a folder that can be written."
        )


@cache
def _temporary_folder() -> Path:
    """Make this process's folder. A shell removes it, since mpiexec ends its ranks by SIGKILL."""
    folder = tempfile.mkdtemp(prefix="dendrite-verify-cache-")
    remover = subprocess.Popen(
        ["/bin/sh", "-c", _REMOVE_AT_THE_END, "sh", folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    atexit.register(remover.communicate, b"\n")
    return Path(folder)


def require_usable() -> None:
    """Refuse to start the solver with a cache that can be neither written nor replaced.

    Raises:
        OutputError: If there is such a cache.

    Example:
        >>> require_usable()
    """
    if _state.refusal:
        raise OutputError(_state.refusal)


def share_among(world: Any) -> None:
    """Make the ranks use one cache of compiled kernels on each node. All ranks must call this.

    PyOP2 deadlocks if some ranks find a kernel while others wait to compile it. So if any rank
    needs a temporary folder, each takes that of the first rank on its node.

    Args:
        world: MPI's COMM_WORLD, once Firedrake is imported and before it has compiled anything.
    """
    from firedrake import parameters
    from mpi4py import MPI

    for problems in world.allgather(_state.problems):
        _state.problems = problems | _state.problems
    if _COMPILED_KERNELS not in _state.problems:
        return
    node = world.Split_type(MPI.COMM_TYPE_SHARED)
    own = str(_temporary_folder() / _COMPILED_KERNELS.lower()) if node.rank == 0 else None
    parameters["pyop2_options"]["cache_dir"] = node.bcast(own)
    # The folder goes when its owner ends, so the owner waits for the others.
    atexit.register(lambda: MPI.Is_finalized() or node.Barrier())


def announce() -> None:
    """Warn that a temporary cache is in use, if one is. Only rank 0 does, and only once.

    Example:
        >>> announce()
    """
    if _state.announced or not _state.problems or not is_first_rank():
        return
    _state.announced = True
    warnings.warn(
        f"cannot write to {', '.join(_state.problems.values())}. A temporary cache is used, and "
        "is removed at the end, so each start is slower. To keep the cache, name a folder that "
        f"can be written in {', '.join(_state.problems)}.",
        RuntimeWarning,
        stacklevel=2,
    )

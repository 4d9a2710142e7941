"""Starting Firedrake and MPI safely and only when needed, and keeping the ranks in step."""

import gc
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from ..errors import DendriteError, FiredrakeMissingError, InputError
from . import caches, launcher, processors, signals, streams
from .launcher import is_first_rank as is_first_rank
from .launcher import launched_ranks as launched_ranks

T = TypeVar("T")
Communicator = Any  # of mpi4py

HOW_TO_GET_FIREDRAKE = (
    "Firedrake is not installed for this Python. In a checkout of dendrite-verify, `make setup` "
    "builds it on Debian 12. Elsewhere, follow https://www.firedrakeproject.org/install.html "
    "and install dendrite-verify into that environment."
)


def prepare_process() -> None:
    """Mend closed streams and unwritable caches, before any library meets them.

    This runs when the package is imported. It changes nothing where both are in order.

    Example:
        >>> prepare_process()
    """
    streams.open_missing()
    caches.replace_unwritable(with_firedrake=has_firedrake())


def limit_threads() -> None:
    """Keep the numerical libraries to one thread, unless the environment says otherwise.

    The parallelism is in ranks and workers. Call this before NumPy is imported, since the libraries
    read their limits as they load.

    Example:
        >>> limit_threads()
        >>> "OMP_NUM_THREADS" in os.environ
        True
    """
    # CHOLMOD asks OpenMP for four threads explicitly, which only OMP_THREAD_LIMIT overrules.
    for variable in ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def has_firedrake() -> bool:
    """Whether Firedrake is installed, found without importing it.

    Example:
        >>> if has_firedrake():
        ...     start_firedrake()
    """
    return importlib.util.find_spec("firedrake") is not None


def start_firedrake() -> None:
    """Import Firedrake, which also starts PETSc and MPI. Later calls only check the launcher.

    Raises:
        FiredrakeMissingError: If it is not installed, or cannot be imported.
        InputError: If MPI and the launcher disagree on the number of ranks.
        OutputError: If one of its caches can be neither written nor replaced.

    Example:
        >>> start_firedrake()
        >>> "firedrake" in sys.modules
        True
    """
    imported_by_us = _import_firedrake()
    from mpi4py import MPI

    launcher.require_same_count(MPI.COMM_WORLD.size)
    # All ranks import Firedrake together. If a program did that earlier, this rank may be the only
    # one to come here, and must not wait for the others.
    try:
        _prepare_kernels(with_all_ranks=imported_by_us)
    except ImportError as error:
        # This comes before the check of all that the solver takes from Firedrake.
        raise FiredrakeMissingError(
            f"this Firedrake has no {error.name}, which is needed. In a checkout of "
            "dendrite-verify, `make setup` builds the version that is tested."
        ) from None


def require_working_launcher() -> None:
    """Refuse a job whose processes MPI has not connected. Call this before anything is written.

    `launched_ranks` and `is_first_rank` can be trusted afterwards. For a process that was started
    by itself this does nothing, and for the others it starts Firedrake.

    Raises:
        InputError: On every process, if MPI and the launcher disagree on the number of ranks.

    Example:
        >>> require_working_launcher()
    """
    if launcher.may_have_other_ranks() and has_firedrake():
        start_firedrake()


@cache
def _import_firedrake() -> bool:
    """Import it once, and return False if the program that uses us has done so already."""
    if not has_firedrake():
        raise FiredrakeMissingError(HOW_TO_GET_FIREDRAKE)
    caches.require_usable()
    if "firedrake" in sys.modules:
        signals.reclaim()
        return False
    limit_threads()
    try:
        with (
            launcher.environment_for_mpi(),
            _command_line_for_petsc(),
            _garbage_collection_paused(),
        ):
            importlib.import_module("firedrake")
            # Keeps later collections from scanning what the import has made.
            gc.freeze()
    except ImportError as error:
        # An interrupt during the import of an extension module can surface as an ImportError.
        signals.check()
        raise FiredrakeMissingError(f"Firedrake cannot be imported: {error}") from error
    return True


@cache
def _prepare_kernels(with_all_ranks: bool) -> None:
    """Settle, once, where the kernels are kept and for which processors they are compiled."""
    from mpi4py import MPI

    types = [processors.processor_type()]
    if with_all_ranks and MPI.COMM_WORLD.size > 1:
        types = MPI.COMM_WORLD.allgather(types[0])
        caches.share_among(MPI.COMM_WORLD)
    processors.compile_for(types)
    caches.announce()


@contextmanager
def _command_line_for_petsc() -> Iterator[None]:
    """PETSc would read our arguments as its own options, and take a closed pipe for a crash."""
    arguments = sys.argv
    sys.argv = [*(arguments[:1] or [""]), "-no_signal_handler"]
    try:
        yield
    finally:
        sys.argv = arguments


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Firedrake's import makes a million lasting objects. Scanning them is a fifth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def communicator(alone: bool = False) -> Communicator:
    """Start Firedrake if need be, and give an MPI communicator.

    Args:
        alone: Whether this rank is to work by itself.

    Returns:
        COMM_SELF if `alone`, and otherwise COMM_WORLD.

    Example:
        >>> communicator(alone=True).size
        1
    """
    start_firedrake()
    from mpi4py import MPI

    return MPI.COMM_SELF if alone else MPI.COMM_WORLD


def require_agreement(comm: Communicator, settings: Mapping[str, object]) -> None:
    """Refuse to go on with ranks that were given different settings. All ranks must call this.

    Args:
        comm: The ranks that must agree.
        settings: This rank's values, by the names that the message is to use.

    Raises:
        InputError: On every rank, if any rank differs from rank 0.

    Example:
        >>> require_agreement(communicator(), {"model.delta": 0.05, "--resume": False})
    """
    first, *others = comm.allgather(dict(settings))
    for rank, other in enumerate(others, start=1):
        differences = [
            f"{key} is {first.get(key, 'unset')} on rank 0 and {other.get(key, 'unset')} "
            f"on rank {rank}"
            for key in first | other
            if first.get(key) != other.get(key)
        ]
        if differences:
            raise InputError(
                f"the ranks disagree: {'; '.join(differences)}. Give each the same arguments, and "
                "see that every node has the same copy of the case file."
            )


def on_first_rank(comm: Communicator, action: Callable[[], T]) -> T:
    """Run `action` on rank 0 alone, and share its outcome. All ranks must call this.

    Args:
        comm: The ranks that wait for the outcome.
        action: The work, such as writing a file. Its result must be one that can be pickled.

    Returns:
        The result of `action`, on every rank.

    Raises:
        DendriteError: On every rank, if `action` raised it.

    Example:
        >>> on_first_rank(communicator(), lambda: 6 * 7)
        42
    """
    outcome: T | DendriteError | None = None
    if comm.rank == 0:
        try:
            outcome = action()
        except DendriteError as error:
            outcome = error
    shared: T | DendriteError = comm.bcast(outcome)
    if isinstance(shared, DendriteError):
        raise shared
    return shared

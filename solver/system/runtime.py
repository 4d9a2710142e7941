"""Starting Firedrake and MPI safely and only when needed, and keeping the ranks in step."""

import gc
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import DendriteError, FiredrakeMissingError, InputError
from . import signals

T = TypeVar("T")
Communicator = Any  # of mpi4py

HOW_TO_GET_FIREDRAKE = (
    "Firedrake is not installed for this Python. In a checkout of dendrite-verify, `make setup` "
    "builds it on Debian 12. Elsewhere, follow https://www.firedrakeproject.org/install.html "
    "and install dendrite-verify into that environment."
)
# A single process needs neither Open MPI's daemon nor its search for network hardware.
_OPEN_MPI_FOR_ONE_PROCESS = {
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self",
}


def _from_launcher(*variables: str, default: int) -> int:
    """The value of the first of these environment variables that holds a whole number."""
    for variable in variables:
        value = os.environ.get(variable, "")
        if value.isdecimal():
            return int(value)
    return default


def launched_ranks() -> int:
    """Count the ranks that mpiexec or srun started, from the environment and without starting MPI.

    Example:
        >>> launched_ranks()
        1
    """
    return _from_launcher("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", default=1)


def is_first_rank() -> bool:
    """Whether this process is rank 0 or has no launcher, found without starting MPI.

    Example:
        >>> is_first_rank()
        True
    """
    return _from_launcher("OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID", default=0) == 0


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
    """Import Firedrake, which also starts PETSc and MPI. Later calls do nothing.

    Raises:
        FiredrakeMissingError: If it is not installed, or cannot be imported.

    Example:
        >>> start_firedrake()
        >>> "firedrake" in sys.modules
        True
    """
    if "firedrake" in sys.modules:
        return
    if not has_firedrake():
        raise FiredrakeMissingError(HOW_TO_GET_FIREDRAKE)
    limit_threads()
    try:
        with _environment_for_mpi(), _command_line_hidden(), _garbage_collection_paused():
            importlib.import_module("firedrake")
            # Keeps later collections from scanning what the import has made.
            gc.freeze()
    except ImportError as error:
        # An interrupt during the import of an extension module can surface as an ImportError.
        signals.check()
        raise FiredrakeMissingError(f"Firedrake cannot be imported: {error}") from error
    finally:
        signals.reclaim()


@contextmanager
def _environment_for_mpi() -> Iterator[None]:
    """Let a single process start Open MPI by itself. Several ranks keep their environment."""
    if launched_ranks() > 1:
        yield
        return
    added = [name for name in _OPEN_MPI_FOR_ONE_PROCESS if name not in os.environ]
    for name in added:
        os.environ[name] = _OPEN_MPI_FOR_ONE_PROCESS[name]
    # Within a Slurm step Open MPI expects srun to connect the ranks, and aborts where srun cannot.
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("SLURM_")}
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
        os.environ.update(hidden)


@contextmanager
def _command_line_hidden() -> Iterator[None]:
    """PETSc would read our arguments as its own options."""
    arguments = sys.argv
    sys.argv = arguments[:1]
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

"""Starting Firedrake and MPI safely, and only when they are needed."""

import gc
import importlib.util
import os
import sys
from collections.abc import Callable, Mapping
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


def _from_launcher(*names: str, default: int) -> int:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), default)


def launched_ranks() -> int:
    """How many ranks mpiexec or srun started, known before MPI is."""
    return _from_launcher("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", default=1)


def is_first_rank() -> bool:
    return _from_launcher("OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID", default=0) == 0


def limit_threads() -> None:
    """One thread a process: the parallelism is in ranks and workers. Precedes `import numpy`."""
    # CHOLMOD asks OpenMP for four threads by number, which only the hard limit overrules.
    for name in ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def has_firedrake() -> bool:
    return importlib.util.find_spec("firedrake") is not None


def start_firedrake() -> None:
    """Import Firedrake without handing it our command line, which PETSc would read as options."""
    if "firedrake" in sys.modules:
        return
    if not has_firedrake():
        raise FiredrakeMissingError(HOW_TO_GET_FIREDRAKE)
    limit_threads()
    # A lone process needs neither Open MPI's daemon nor its search for network hardware.
    lone = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
    added = {} if launched_ranks() > 1 else {k: v for k, v in lone.items() if k not in os.environ}
    # Within a Slurm step Open MPI expects srun to wire it up, and aborts where srun cannot.
    scheduler = [] if launched_ranks() > 1 else [k for k in os.environ if k.startswith("SLURM_")]
    hidden = {name: os.environ.pop(name) for name in scheduler}
    os.environ.update(added)
    arguments, sys.argv = sys.argv, sys.argv[:1]
    collecting = gc.isenabled()
    # The import makes a million lasting objects, and scanning them is a fifth of its time.
    gc.disable()
    try:
        importlib.import_module("firedrake")
        gc.freeze()
    except ImportError as error:
        signals.check()
        raise FiredrakeMissingError(f"Firedrake cannot be imported: {error}") from error
    finally:
        if collecting:
            gc.enable()
        sys.argv = arguments
        for name in added:
            del os.environ[name]
        os.environ.update(hidden)
        signals.reclaim()


def communicator(alone: bool = False) -> Any:
    """All ranks, or this one `alone`."""
    start_firedrake()
    from mpi4py import MPI

    return MPI.COMM_SELF if alone else MPI.COMM_WORLD


def require_agreement(comm: Any, settings: Mapping[str, Any]) -> None:
    """Refuse, on every rank, to go on with ranks that were given different settings."""
    first, *others = comm.allgather(dict(settings))
    for rank, other in enumerate(others, start=1):
        if lines := [
            f"{key} is {first.get(key, 'unset')} on rank 0 and {other.get(key, 'unset')} "
            f"on rank {rank}"
            for key in first | other
            if first.get(key) != other.get(key)
        ]:
            raise InputError(
                f"the ranks disagree: {'; '.join(lines)}. Give each the same arguments, and see "
                "that every node has the same copy of the case file."
            )


def on_first_rank(comm: Any, action: Callable[[], T]) -> T:
    """Run `action` on rank 0, and give every rank its result or its error."""
    result: Any = None
    if comm.rank == 0:
        try:
            result = action()
        except DendriteError as error:
            result = error
    result = comm.bcast(result)
    if isinstance(result, DendriteError):
        raise result
    return result

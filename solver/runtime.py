"""Starting Firedrake and MPI safely, and only when they are needed."""

import gc
import importlib.util
import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from .errors import DendriteError, FiredrakeMissingError

T = TypeVar("T")

HOW_TO_GET_FIREDRAKE = (
    "Firedrake is not installed for this Python. In a checkout of dendrite-verify, `make setup` "
    "builds it on Debian 12. Elsewhere, follow https://www.firedrakeproject.org/install.html "
    "and install dendrite-verify into that environment."
)


def _from_launcher(*names: str, default: int) -> int:
    return next((int(os.environ[name]) for name in names if name in os.environ), default)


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
    os.environ.update(added)
    arguments, sys.argv = sys.argv, sys.argv[:1]
    collecting = gc.isenabled()
    # The import makes a million lasting objects, and scanning them is a fifth of its time.
    gc.disable()
    try:
        importlib.import_module("firedrake")
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
        sys.argv = arguments
        for name in added:
            del os.environ[name]


def communicator(alone: bool = False) -> Any:
    """All ranks, or this one `alone`."""
    start_firedrake()
    from mpi4py import MPI

    return MPI.COMM_SELF if alone else MPI.COMM_WORLD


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

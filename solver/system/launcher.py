"""What the launcher, such as mpiexec or srun, says of the job, and whether MPI agrees with it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError

# The variables for the number of ranks and for this process's rank. Open MPI's and MPICH's come
# before Slurm's, since their mpiexec may itself be running in a Slurm step.
_SLURM_SIZE = "SLURM_STEP_NUM_TASKS"
_RANK_VARIABLE_BY_SIZE_VARIABLE = {
    "OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK",
    "PMI_SIZE": "PMI_RANK",
    _SLURM_SIZE: "SLURM_PROCID",
}
# Any of these shows a launcher that MPI can ask for the other ranks.
_CONNECTION_VARIABLES = ("PMIX_RANK", "PMI_FD", "PMI_PORT")
# Any of these shows that something other than srun's own PMI connects Open MPI's ranks.
_OPEN_MPI_CONNECTION_VARIABLES = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "FLUX_JOB_ID"}
# A single process needs neither Open MPI's daemon nor its search for network hardware.
_NO_DAEMON = {"OMPI_MCA_ess_singleton_isolated": "1"}
_NO_NETWORK = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
# The parts of Open MPI that can talk to srun without PMIx, as `ompi_info` names them.
_OPEN_MPI_PARTS_FOR_SRUN = ("mca:pmix:s1:", "mca:pmix:s2:", "mca:pmix:cray:")
_HOW_TO_LAUNCH = (
    "Start the job with the mpiexec of the MPI that Firedrake was built with, or with an srun "
    "that this MPI supports, such as `srun --mpi=pmix`."
)


def _size_variable() -> str | None:
    """The name of the variable in which the launcher gives the number of ranks, if it does."""
    for name in _RANK_VARIABLE_BY_SIZE_VARIABLE:
        if os.environ.get(name, "").isdecimal():
            return name
    return None


def launched_ranks() -> int:
    """Count the ranks that mpiexec or srun started, from the environment and without starting MPI.

    Example:
        >>> launched_ranks()
        1
    """
    name = _size_variable()
    return max(int(os.environ[name]), 1) if name else 1


def is_first_rank() -> bool:
    """Whether this process is rank 0 or has no launcher, found without starting MPI.

    Example:
        >>> is_first_rank()
        True
    """
    name = _size_variable()
    if name is None or launched_ranks() == 1:
        return True
    rank = os.environ.get(_RANK_VARIABLE_BY_SIZE_VARIABLE[name], "")
    return not rank.isdecimal() or int(rank) == 0


def may_have_other_ranks() -> bool:
    """Whether a launcher announces several processes, or could give MPI more than it announces.

    Example:
        >>> may_have_other_ranks()
        False
    """
    return launched_ranks() > 1 or any(name in os.environ for name in _CONNECTION_VARIABLES)


@contextmanager
def environment_for_mpi() -> Iterator[None]:
    """Let a single process start Open MPI by itself. Several ranks keep their environment.

    Raises:
        InputError: If Open MPI would abort as it starts, because it cannot talk to srun.

    Example:
        >>> with environment_for_mpi():
        ...     "OMPI_MCA_btl" in os.environ
        True
    """
    is_announced_alone = _size_variable() is not None and launched_ranks() == 1
    if may_have_other_ranks() and not is_announced_alone:
        if _srun_is_out_of_reach():
            raise InputError(
                f"srun started {launched_ranks()} tasks without PMIx, and this Open MPI has no "
                f"other way to connect them. {_HOW_TO_LAUNCH} {_how_to_run_alone()}"
            )
        yield
        return
    # The announcement may be left over from another job. Without a network MPI would then abort.
    settings = _NO_DAEMON if may_have_other_ranks() else _NO_DAEMON | _NO_NETWORK
    added = [name for name in settings if name not in os.environ]
    for name in added:
        os.environ[name] = settings[name]
    # Within a Slurm step Open MPI expects srun to connect the ranks, and aborts where srun cannot.
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("SLURM_")}
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
        os.environ.update(hidden)


def _srun_is_out_of_reach() -> bool:
    """Whether srun started us without PMIx, and our MPI is an Open MPI that needs it."""
    if _SLURM_SIZE not in os.environ or os.environ.keys() & _OPEN_MPI_CONNECTION_VARIABLES:
        return False
    try:
        library = _output_of(sys.executable, "-P", "-m", "mpi4py", "--mpi-lib-version")
        if "Open MPI" not in library:
            return False
        parts = _output_of("ompi_info", "--parsable")
    except (OSError, subprocess.CalledProcessError):
        # We cannot tell, so MPI may try.
        return False
    return not any(part in parts for part in _OPEN_MPI_PARTS_FOR_SRUN)


def _output_of(*command: str) -> str:
    return subprocess.check_output(command, text=True, errors="replace", stderr=subprocess.DEVNULL)


def _how_to_run_alone() -> str:
    names = [name for name in _RANK_VARIABLE_BY_SIZE_VARIABLE if name in os.environ]
    return f"If each process is meant to work by itself, unset {' and '.join(names)}."


def require_same_count(connected: int) -> None:
    """Refuse a job in which MPI has not connected the processes that the launcher announces.

    Each would otherwise do the whole work, or take itself for the one that writes the results.

    Args:
        connected: The size of MPI's COMM_WORLD.

    Raises:
        InputError: If the launcher's variables give another number.

    Example:
        >>> require_same_count(1)
    """
    if connected == launched_ranks():
        return
    name = _size_variable()
    if name is None:
        raise InputError(
            f"MPI has connected {connected} processes, but their launcher sets none of the "
            f"variables {', '.join(_RANK_VARIABLE_BY_SIZE_VARIABLE)}. {_HOW_TO_LAUNCH} Or set "
            "PMI_SIZE and PMI_RANK for each process."
        )
    setting = f"{name}={os.environ[name]}"
    if connected == 1:
        raise InputError(
            f"the launcher announces {launched_ranks()} processes ({setting}), but our MPI does "
            f"not speak to it, and finds this one alone. {_HOW_TO_LAUNCH} {_how_to_run_alone()}"
        )
    raise InputError(
        f"MPI has connected {connected} processes, but the environment says {setting}. If that "
        f"is left over from another job, unset it. {_HOW_TO_LAUNCH}"
    )

"""Running independent jobs: in turn, in a pool of processes, or over the ranks of an MPI job."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, as_completed, wait
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any, Protocol, runtime_checkable

from ..errors import DendriteError, FiredrakeMissingError
from . import caches, signals
from .jobs import Job, Outcome, Outcomes, Plan, Value
from .progress import progress_bar
from .runtime import (
    HOW_TO_GET_FIREDRAKE,
    has_firedrake,
    launched_ranks,
    require_agreement,
    require_working_launcher,
    start_firedrake,
)
from .streams import forgiving

# How long a worker gets to write its checkpoint and stop, before it is killed.
_GRACE_SECONDS = 4
_SECONDS_BETWEEN_POLLS = 0.01


def carry_out(plan: Plan[Value], workers: int | None = None, progress: bool = False) -> Value:
    """Run the jobs of one plan.

    Args:
        plan: What is to be computed.
        workers: The number of processes. The default is one for each core.
        progress: Whether to show a progress bar.

    Returns:
        The plan's value. The error of any job is raised, once all jobs have ended.

    Example:
        >>> carry_out(Plan.of(pow, 2, 3))
        8
    """
    return plan.assemble(execute(plan.jobs, workers, progress))


def execute(
    jobs: Iterable[Job],
    workers: int | None = None,
    progress: bool = False,
    meanwhile: Callable[[], None] = lambda: None,
) -> Outcomes:
    """Run each distinct job once, the longest first.

    Args:
        jobs: The calls to make.
        workers: The number of processes. The default is one for each core. Under MPI the ranks
            do the work, and this is ignored.
        progress: Whether to show a progress bar.
        meanwhile: Other work, which this process does while its workers are busy.

    Returns:
        The outcome of each job. An error in one job does not stop the others.

    Example:
        >>> job = Job(pow, (2, 3))
        >>> execute([job, job])[job].value
        8
    """
    queue = sorted(dict.fromkeys(jobs), key=lambda job: -job.seconds)
    if queue and not has_firedrake():
        raise FiredrakeMissingError(HOW_TO_GET_FIREDRAKE)
    with signals.listening():
        require_working_launcher()
        caches.announce()
        if launched_ranks() > 1:
            meanwhile()
            return _over_ranks(queue, progress)
        import loky

        workers = min(workers or loky.cpu_count(only_physical_cores=True), len(queue))
        if workers <= 1:
            meanwhile()
            return _in_turn(queue, progress)
        return _in_pool(queue, workers, progress, meanwhile)


def _run(job: Job) -> Outcome:
    """Make the call. An error is returned, so that the other jobs' work is not lost with it."""
    signals.check()
    started = time.perf_counter()
    try:
        value = job.function(*job.arguments)
    except DendriteError as error:
        return Outcome(error=error)
    except Exception:
        # An interrupt inside PETSc surfaces as some other exception.
        signals.check()
        # The traceback travels as text, since not every exception can be sent between processes.
        return Outcome(error=RuntimeError(f"in {job.function.__name__}:\n{traceback.format_exc()}"))
    return Outcome(value, seconds=time.perf_counter() - started)


def _collect(
    queue: list[Job], finished: Iterable[tuple[Job, Outcome]], progress: bool
) -> dict[Job, Outcome]:
    """Gather the outcomes as they arrive, and move the progress bar."""
    outcomes = {}
    with progress_bar("work", sum(job.seconds for job in queue), progress) as bar:
        for job, outcome in finished:
            outcomes[job] = outcome
            bar.set_postfix_str(f"{len(outcomes)} of {len(queue)} runs", refresh=False)
            bar.update(min(job.seconds, bar.total - bar.n))
    return outcomes


def _in_turn(queue: list[Job], progress: bool) -> dict[Job, Outcome]:
    return _collect(queue, ((job, _run(job)) for job in queue), progress)


def _in_pool(
    queue: list[Job], workers: int, progress: bool, meanwhile: Callable[[], None]
) -> Outcomes:
    import loky

    # PYTHONSAFEPATH keeps the user's folder off the workers' import path.
    environment = {"PYTHONSAFEPATH": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    other_children = set(multiprocessing.active_children())
    # The pool's two resource trackers ignore only SIGINT and SIGTERM, and inherit the block.
    with _signals_blocked():
        pool = loky.ProcessPoolExecutor(
            workers, initializer=_become_worker, initargs=(os.getpid(),), env=environment
        )
        resource_tracker.ensure_running()
    futures: dict[Future[Outcome], Job] = {}
    try:
        # A signal must not reach a worker before it has its handlers. The block is made anew,
        # since a tracker lifts it as it starts.
        with _signals_blocked():
            for job in queue:
                futures[pool.submit(_run_in_worker, job)] = job
        meanwhile()
        finished = ((futures[future], future.result()) for future in as_completed(futures))
        outcomes = _collect(queue, finished, progress)
    except BaseException as error:
        with signals.patience():
            for worker in set(multiprocessing.active_children()) - other_children:
                with suppress(ValueError):
                    worker.terminate()
            unfinished = wait(futures, _GRACE_SECONDS).not_done
            pool.shutdown(kill_workers=bool(unfinished))
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise
    pool.shutdown()
    return outcomes


@contextmanager
def _signals_blocked() -> Iterator[None]:
    """Hold back the signals to stop, here and in each process that is started in the block."""
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals.SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


def _become_worker(parent: int) -> None:
    """Prepare a new worker process."""
    # With the variables of an MPI launcher, a worker would try to join the launcher's job.
    for name in list(os.environ):
        if name.startswith(("OMPI_", "PMI_", "PMIX_", "ORTE_", "SLURM_")):
            del os.environ[name]
    sys.stdout, sys.stderr = forgiving(sys.stdout), forgiving(sys.stderr)
    threading.Thread(target=_stop_when_orphaned, args=(parent,), daemon=True).start()
    signals.listen_patiently()


def _stop_when_orphaned(parent: int) -> None:
    """End this worker if its parent is killed outright, and so cannot stop it."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    os.kill(os.getpid(), signal.SIGKILL)


def _run_in_worker(job: Job) -> Outcome:
    """On a signal the job ends but the worker stays, since the pool kills all if one exits."""
    with signals.patience(0):
        signals.check()
        start_firedrake()
        return _run(job)


def _over_ranks(queue: list[Job], progress: bool) -> Outcomes:
    """Give each job to the rank that has the least to do so far. All ranks get all outcomes."""
    start_firedrake()
    from firedrake import COMM_WORLD, Ensemble

    _require_same_queue(COMM_WORLD, queue)
    ensemble = Ensemble(COMM_WORLD, 1)
    shares: list[list[Job]] = [[] for _ in range(ensemble.ensemble_size)]
    for job in queue:
        lightest = min(shares, key=lambda share: sum(each.seconds for each in share))
        lightest.append(job)
    own_outcomes = _in_turn(shares[ensemble.ensemble_rank], progress)
    _wait_for_all(ensemble.ensemble_comm)
    outcomes: dict[Job, Outcome] = {}
    for part in ensemble.ensemble_comm.allgather(own_outcomes):
        outcomes |= part
    return outcomes


def _wait_for_all(comm: Any) -> None:
    """Wait, perhaps for hours. A rank that waited inside MPI would not notice a signal."""
    barrier = comm.Ibarrier()
    while not barrier.Test():
        time.sleep(_SECONDS_BETWEEN_POLLS)


@runtime_checkable
class _HasSettings(Protocol):
    """An argument, such as a case, whose differences between ranks can be named by their keys."""

    def to_dict(self) -> dict[str, Any]: ...


def _require_same_queue(comm: Any, queue: list[Job]) -> None:
    """Raise an error that names the first difference, if the ranks were given different work."""
    shortest = min(comm.allgather(len(queue)))
    for job in queue[:shortest]:
        require_agreement(comm, _named_settings(job))
        require_agreement(comm, {"the run's arguments": job.arguments})
    require_agreement(comm, {"the number of runs": len(queue)})


def _named_settings(job: Job) -> dict[str, Any]:
    """Those of a job's arguments that a user would know by name."""
    settings: dict[str, Any] = {"the run": job.function.__qualname__}
    for argument in job.arguments:
        if isinstance(argument, os.PathLike):
            settings["the folder"] = os.fspath(argument)
        elif isinstance(argument, _HasSettings):
            for name, entry in argument.to_dict().items():
                if isinstance(entry, Mapping):
                    settings |= {f"{name}.{key}": value for key, value in entry.items()}
                else:
                    settings[name] = entry
    return settings

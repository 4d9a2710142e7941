"""Independent runs, spread over the cores or over the ranks of an MPI job."""

from __future__ import annotations

import inspect
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, as_completed, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from multiprocessing import resource_tracker
from typing import Any, ParamSpec

import pandas as pd

from dendrite_verify.solver.cases.case import Case, settings_of
from dendrite_verify.solver.errors import DendriteError, FiredrakeMissingError
from dendrite_verify.solver.system import signals
from dendrite_verify.solver.system.progress import progress_bar
from dendrite_verify.solver.system.runtime import (
    HOW_TO_GET_FIREDRAKE,
    has_firedrake,
    launched_ranks,
    require_agreement,
    start_firedrake,
)

P = ParamSpec("P")
Tables = dict[str, pd.DataFrame]

# Seconds that a worker gets to write its checkpoint and stop, before it is killed.
_GRACE = 4


@dataclass(frozen=True)
class Job:
    """A call that a worker can make. Equal calls are made once.

    `labels` become the first columns of its tables. `cost`, in rough seconds, orders the queue.
    """

    target: Callable[..., Tables]
    arguments: tuple[Any, ...]
    labels: Mapping[str, Any] = field(default_factory=dict, compare=False)
    cost: float = field(default=1.0, compare=False)

    @classmethod
    def of(cls, target: Callable[P, Tables], *arguments: P.args, **named: P.kwargs) -> Job:
        """The arguments must be hashable."""
        return cls(target, inspect.signature(target).bind(*arguments, **named).args)

    def tagged(self, runs: float = 1, /, **labels: Any) -> Job:
        """It costs so many `runs` of its first argument if that is a case, or else seconds."""
        if isinstance(case := self.arguments[0], Case):
            size = case.domain.unknowns * (1 if case.domain.dimension == 2 else 5)
            runs *= case.time.steps * (0.005 + size * 1e-5)
        return replace(self, labels=labels, cost=0.3 + runs)


class Plan(tuple[Job, ...]):
    """Jobs whose tables of the same name are to be stacked."""


Outcomes = dict[Job, Tables | Exception]


def stacked(plan: Plan, outcomes: Outcomes) -> Tables:
    """The plan's tables. Raises the error of any job that had one."""
    parts = defaultdict(list)
    for job in plan:
        if isinstance(outcome := outcomes[job], Exception):
            raise outcome
        for name, table in outcome.items():
            labels = pd.DataFrame(dict(job.labels), index=table.index)
            parts[name].append(pd.concat([labels, table], axis=1))
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _execute(job: Job) -> Tables | Exception:
    """An error is returned, so that the other jobs' work is not lost with it."""
    signals.check()
    try:
        return job.target(*job.arguments)
    except DendriteError as error:
        return error
    except Exception:
        signals.check()
        # As text, since not every exception can be sent to another process.
        return RuntimeError(f"in {job.target.__name__}:\n{traceback.format_exc()}")


def _become_worker(parent: int) -> None:
    # What a launcher or a parent with MPI has left here would make a worker try to join their job.
    for name in list(os.environ):
        if name.startswith(("OMPI_", "PMI_", "PMIX_", "ORTE_", "SLURM_")):
            del os.environ[name]
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    signals.listen_patiently()


def _end_with(parent: int) -> None:
    """A parent that was killed outright cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE)
    os.kill(os.getpid(), signal.SIGKILL)


def _work(job: Job) -> Tables | Exception:
    """A worker stops its jobs and stays, since the pool kills all the others if one ends."""
    with signals.patience(0):
        signals.check()
        start_firedrake()
        return _execute(job)


def execute(
    jobs: Iterable[Job],
    workers: int | None = None,
    progress: bool = False,
    meanwhile: Callable[[], None] = lambda: None,
) -> Outcomes:
    """Run the jobs, longest first. `meanwhile` is other work for this process to do as they run."""
    queue = sorted(dict.fromkeys(jobs), key=lambda job: -job.cost)
    if queue and not has_firedrake():
        raise FiredrakeMissingError(HOW_TO_GET_FIREDRAKE)
    with signals.listening():
        if launched_ranks() > 1:
            meanwhile()
            return _over_ranks(queue, progress)
        import loky

        workers = min(workers or loky.cpu_count(only_physical_cores=True), len(queue))
        if workers <= 1:
            meanwhile()
            return _in_turn(queue, progress)
        return _in_pool(queue, workers, progress, meanwhile)


def _in_pool(
    queue: list[Job], workers: int, progress: bool, meanwhile: Callable[[], None]
) -> Outcomes:
    import loky

    # PYTHONSAFEPATH keeps the user's folder off the workers' import path.
    environment = {"PYTHONSAFEPATH": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    bystanders = set(multiprocessing.active_children())
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_become_worker, initargs=(os.getpid(),), env=environment
    )
    futures: dict[Future[Any], Job] = {}
    try:
        # Workers inherit blocked signals. The tracker would unblock them if it started later.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals.SIGNALS)
        try:
            futures.update((pool.submit(_work, job), job) for job in queue)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        meanwhile()
        finished = ((futures[future], future.result()) for future in as_completed(futures))
        outcomes = _collect(queue, finished, progress)
    except BaseException as error:
        with signals.patience():
            for worker in set(multiprocessing.active_children()) - bystanders:
                with suppress(ValueError):
                    worker.terminate()
            pool.shutdown(kill_workers=bool(wait(futures, _GRACE).not_done))
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise
    pool.shutdown()
    return outcomes


def _collect(queue: list[Job], finished: Iterable[tuple[Job, Any]], progress: bool) -> Outcomes:
    outcomes: Outcomes = {}
    with progress_bar("work", sum(job.cost for job in queue), progress) as bar:
        for job, outcome in finished:
            outcomes[job] = outcome
            bar.set_postfix_str(f"{len(outcomes)} of {len(queue)} runs", refresh=False)
            bar.update(min(job.cost, bar.total - bar.n))
    return outcomes


def _in_turn(queue: list[Job], progress: bool) -> Outcomes:
    return _collect(queue, ((job, _execute(job)) for job in queue), progress)


def _require_same_queue(comm: Any, queue: list[Job]) -> None:
    for place in range(min(comm.allgather(len(queue)))):
        job = queue[place]
        settings: dict[str, Any] = {"the run": job.target.__qualname__}
        for argument in job.arguments:
            if isinstance(argument, Case):
                settings |= settings_of(argument)
            elif isinstance(argument, os.PathLike):
                settings["the folder"] = os.fspath(argument)
        require_agreement(comm, settings)
        require_agreement(comm, {"the run's arguments": job.arguments})
    require_agreement(comm, {"the number of runs": len(queue)})


def _over_ranks(queue: list[Job], progress: bool) -> Outcomes:
    """Each job goes to the member of the ensemble that has the least to do so far."""
    start_firedrake()
    from firedrake import COMM_WORLD, Ensemble

    _require_same_queue(COMM_WORLD, queue)
    ensemble = Ensemble(COMM_WORLD, 1)
    shares: list[list[Job]] = [[] for _ in range(ensemble.ensemble_size)]
    for job in queue:
        min(shares, key=lambda share: sum(each.cost for each in share)).append(job)
    mine = _in_turn(shares[ensemble.ensemble_rank], progress)
    parts = ensemble.ensemble_comm.allgather(mine)
    return {job: tables for part in parts for job, tables in part.items()}

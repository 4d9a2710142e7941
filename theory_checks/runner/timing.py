"""How long each run took, measured in the process that made it."""

import time
from collections.abc import Callable, Iterable

import pandas as pd

from dendrite_verify.studies.instruments.jobs import Job, Outcomes, Tables, execute

_TABLE = "seconds spent"


def _timed(job: Job) -> Tables:
    started = time.perf_counter()
    tables = job.target(*job.arguments)
    return tables | {_TABLE: pd.DataFrame([time.perf_counter() - started])}


def execute_timed(
    jobs: Iterable[Job], workers: int | None, progress: bool, meanwhile: Callable[[], None]
) -> tuple[Outcomes, dict[Job, float]]:
    """As `execute`, and the seconds of each job that reached its end."""
    timed = {job: Job(_timed, (job,), cost=job.cost) for job in dict.fromkeys(jobs)}
    done = execute(timed.values(), workers, progress, meanwhile)
    outcomes = {job: done[wrapped] for job, wrapped in timed.items()}
    finished = {job: t for job, t in outcomes.items() if not isinstance(t, Exception)}
    return outcomes, {job: float(tables.pop(_TABLE).iloc[0, 0]) for job, tables in finished.items()}

"""The survey: which lines each run, claim and test executes in the unchanged package.

It also keeps what each run returned. So a trial need repeat only what its mutant can affect.
A run, the check of a claim and a test are each called a task here.
"""

from __future__ import annotations

import importlib
import pickle
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import coverage

from dendrite_verify.solver.system.jobs import Job, Outcome

from .checks import PACKAGE, all_claims, failing_tests, run_job, verdict_of
from .requests import Answer, SurveyRequest

# Stands in the place of a task's name for the lines that run outside every task.
IMPORT = "import"

# What these files derive is cached, so a task can use it without executing any of their lines.
_CACHED_FILES = ("solver/model/laws.py", "solver/model/derivatives.py")
# The exact claims read this folder's constants through `Formulas`, which copies them on import.
_MODEL_FOLDER = "solver/model/"
# The folders of the mutated modules that may be imported late, from inside a run.
_FOLDERS_TO_IMPORT = ("solver", "studies/analysis", "studies/problems")


class SurveyedRun(NamedTuple):
    """A run of the unchanged package.

    Attributes:
        task: Its name in the survey.
        outcome: What it returned or raised.
    """

    task: str
    outcome: Outcome


@dataclass
class Survey:
    """What the claims or the tests did on the unchanged package.

    Attributes:
        seconds: By task, its time. That of a claim leaves out its runs.
        lines: By file and then by task, the numbers of the lines that were executed.
        runs: By job, the run that was made.
        jobs: By the id of a claim, the jobs that it needs.
    """

    seconds: dict[str, float] = field(default_factory=dict)
    lines: dict[str, dict[str, set[int]]] = field(default_factory=dict)
    runs: dict[Job, SurveyedRun] = field(default_factory=dict)
    jobs: dict[str, list[Job]] = field(default_factory=dict)

    @staticmethod
    def load(paths: Iterable[Path]) -> Survey:
        """Read stored surveys.

        Args:
            paths: Their files. No task may be in two of them.

        Returns:
            One survey of all their tasks.
        """
        whole = Survey()
        for path in paths:
            part: Survey = pickle.loads(path.read_bytes())
            whole.seconds.update(part.seconds)
            whole.runs.update(part.runs)
            whole.jobs.update(part.jobs)
            for file, lines_by_task in part.lines.items():
                whole.lines.setdefault(file, {}).update(lines_by_task)
        return whole

    def reaching(self, file: str, lines: Iterable[int]) -> set[str]:
        """Find the tasks that a change to some lines can affect.

        Args:
            file: The file's path inside the package.
            lines: The numbers of the changed lines.

        Returns:
            As a rule, the tasks that execute one of the lines. If the lines run on import, or
            never, the tasks that execute any line of the file. Every task, for the parts of the
            model that can be used without executing a line.
        """
        every_task = set(self.seconds)
        if file in _CACHED_FILES:
            return every_task
        changed = set(lines)
        lines_by_task = self.lines.get(file, {})
        executing = {task for task, executed in lines_by_task.items() if executed & changed}
        if executing and IMPORT not in executing:
            return executing
        if file.startswith(_MODEL_FOLDER):
            return every_task
        return set(lines_by_task) - {IMPORT}


def make_survey(request: SurveyRequest) -> Answer:
    """Trace all the claims, or one file of tests, and store the survey.

    Args:
        request: What to trace, and where to store it.

    Returns:
        An answer that names the claims or the tests that failed. There should be none.
    """
    # A test may wait for another process, which costs time on the wall clock alone.
    clock = time.process_time if request.test_file is None else time.monotonic
    survey = Survey()
    tracer = _Tracer(clock)
    tracer.start()
    _import_everything()
    if request.test_file is None:
        failures = _survey_claims(survey, tracer)
    else:
        failures = failing_tests([str(request.test_file)], tracer.task)
    survey.lines = tracer.stop()
    survey.seconds = dict(tracer.seconds)
    request.destination.write_bytes(pickle.dumps(survey))
    return Answer(failure=", ".join(failures) if failures else None)


def _import_everything() -> None:
    """Import before any task starts. Otherwise a constant would count for its first user only."""
    all_claims()
    for folder in _FOLDERS_TO_IMPORT:
        for path in sorted((PACKAGE / folder).rglob("[a-z]*.py")):
            parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
            importlib.import_module(".".join(parts))


def _survey_claims(survey: Survey, tracer: _Tracer) -> list[str]:
    """Check every claim, fill in the survey's runs and jobs, and return the ids that fail."""
    from dendrite_verify.theory_checks.runner.results import FAILING

    def outcome_for(claim_id: str, job: Job) -> Outcome:
        survey.jobs[claim_id].append(job)
        if job not in survey.runs:
            name = f"run {len(survey.runs)}"
            with tracer.task(name):
                survey.runs[job] = SurveyedRun(name, run_job(job))
        return survey.runs[job].outcome

    failures = []
    for claim in all_claims():
        survey.jobs[claim.id] = []
        with tracer.task(claim.id):
            verdict = verdict_of(claim, partial(outcome_for, claim.id))
        if verdict in FAILING:
            failures.append(claim.id)
    return failures


class _Tracer:
    """Credits each executed line of the package, and the time, to the innermost open task."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._clock = clock
        self._current = IMPORT
        self._coverage = coverage.Coverage(
            data_file=None, include=[f"{PACKAGE}/*"], config_file=False
        )

    def start(self) -> None:
        self._coverage.start()
        self._switch_to(IMPORT)

    @contextmanager
    def task(self, name: str) -> Iterator[None]:
        """Open a task. A run is opened inside the first claim that needs it."""
        outer = self._current
        self._switch_to(name)
        started = self._clock()
        yield
        spent = self._clock() - started
        self.seconds[name] += spent
        if outer != IMPORT:
            self.seconds[outer] -= spent
        self._switch_to(outer)

    def stop(self) -> dict[str, dict[str, set[int]]]:
        """Stop tracing, and return the executed lines by file and then by task."""
        self._coverage.stop()
        data = self._coverage.get_data()
        lines = {}
        for path in data.measured_files():
            lines_by_task = defaultdict(set)
            for line, tasks in data.contexts_by_lineno(path).items():
                for task in tasks:
                    lines_by_task[task].add(line)
            lines[str(Path(path).relative_to(PACKAGE))] = dict(lines_by_task)
        return lines

    def _switch_to(self, task: str) -> None:
        self._current = task
        self._coverage.switch_context(task)

"""The claims or the tests, run on whichever copy of the package is first on the path.

`survey` runs all of them on an unchanged copy, and notes the lines that each run, check and test
executes. A trial then repeats only those that reach the mutant, the cheapest first, and takes
the other runs' tables from the survey. So what catches a mutant here also fails `verify` or
`make test`.
"""

import json
import pickle
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dendrite_verify.solver.system.runtime import limit_threads

limit_threads()

import dendrite_verify  # noqa: E402

PACKAGE, TESTS = Path(dendrite_verify.__file__).parent, Path(__file__).parents[2] / "tests"
_PYTEST = [
    "-q",
    "-x",
    "--no-header",
    "--tb=no",
    "-p",
    "no:cacheprovider",
    "--rootdir",
    str(TESTS.parent),
]
# Other processes are not traced, so this one comes last, whatever it reaches.
_ON_TWO_RANKS = "tests/solver/test_parallel.py::test_one_and_two_ranks_agree[smooth_2d]"


class Survey:
    """By the name of a run, a check or a test: its seconds, and its lines by file."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.lines: dict[str, dict[str, set[int]]] = {}
        # By job, its name and its tables; by claim, its jobs.
        self.runs: dict[Any, tuple[str, Any]] = {}
        self.jobs: dict[str, list[Any]] = {}

    def reaching(self, file: str, lines: Iterable[int]) -> set[str]:
        """A line that runs on import, or not at all, may matter to whatever uses its file."""
        users = {name: files[file] for name, files in self.lines.items() if file in files}
        direct = {name for name, own in users.items() if own.intersection(lines)}
        return direct if direct and "import" not in direct else set(users)


def _judge(claim: Any, tables_of: Callable[[Any], Any]) -> Any:
    from dendrite_verify.studies.problems.scope import Scope
    from dendrite_verify.studies.problems.suite_cases import default_case
    from dendrite_verify.theory_checks.runner import verification

    def execute(jobs: Any, _workers: Any, _progress: bool, meanwhile: Callable[[], None]) -> Any:
        meanwhile()
        return {job: tables_of(job) for job in jobs}

    scope = Scope(default_case(), builtin=True)
    return verification.check_claims([claim], scope, execute=execute).claims[0]


def _run(job: Any) -> Any:
    from dendrite_verify.solver.system.pool import execute

    return execute([job], workers=1)[job]


def survey(part: str, path: Path) -> dict[str, Any]:
    """`part` is "verify", or one file of tests."""
    import coverage

    found, stack = Survey(), ["import"]
    tracer = coverage.Coverage(data_file=None, include=[f"{PACKAGE}/*"], config_file=False)

    @contextmanager
    def noting(name: str) -> Iterator[None]:
        stack.append(name)
        tracer.switch_context(name)
        started = time.monotonic() if part != "verify" else time.process_time()
        yield
        spent = (time.monotonic() if part != "verify" else time.process_time()) - started
        found.seconds[stack.pop()] = found.seconds.get(name, 0) + spent
        found.seconds[stack[-1]] = found.seconds.get(stack[-1], 0) - spent
        tracer.switch_context(stack[-1])

    tracer.start()
    tracer.switch_context("import")
    failures = _survey_claims(noting, found) if part == "verify" else _survey_tests(noting, part)
    tracer.stop()
    data = tracer.get_data()
    for file in data.measured_files():
        for line, names in data.contexts_by_lineno(file).items():
            for name in names:
                own = found.lines.setdefault(name, {})
                own.setdefault(str(Path(file).relative_to(PACKAGE)), set()).add(line)
    path.write_bytes(pickle.dumps(vars(found)))
    return {"caught": ", ".join(failures)}


def _import_everything() -> None:
    import dendrite_verify.solver.fem.simulation  # noqa: F401
    from dendrite_verify.theory_checks.runner import catalogue

    catalogue.select()


def _survey_claims(noting: Any, found: Survey) -> list[str]:
    _import_everything()
    from dendrite_verify.theory_checks.runner import catalogue, results

    def tables_of(job: Any) -> Any:
        jobs.append(job)
        if job not in found.runs:
            with noting(name := f"run {len(found.runs)}"):
                found.runs[job] = name, _run(job)
        return found.runs[job][1]

    failures = []
    for claim in catalogue.select():
        jobs = found.jobs[claim.id] = []
        with noting(claim.id):
            failures += [claim.id] * (_judge(claim, tables_of).verdict in results.FAILING)
    return failures


def _pytest(arguments: list[str], noting: Any = None) -> list[str]:
    import pytest

    failures: list[str] = []

    class Watcher:
        @pytest.hookimpl(wrapper=True)
        def pytest_runtest_protocol(self, item: Any) -> Any:
            if noting is None:
                return (yield)
            with noting(item.nodeid):
                return (yield)

        def pytest_runtest_logreport(self, report: Any) -> None:
            failures.extend([report.nodeid] * report.failed)

        pytest_collectreport = pytest_runtest_logreport

    pytest.main([*_PYTEST, *arguments], plugins=[Watcher()])
    return failures


def _survey_tests(noting: Any, file: str) -> list[str]:
    _import_everything()
    return _pytest([file], noting)


def _load(paths: list[str]) -> Survey:
    found = Survey()
    for path in paths:
        for name, entries in pickle.loads(Path(path).read_bytes()).items():
            vars(found)[name] |= entries
    return found


def _differs(old: Any, new: Any) -> bool:
    """By more than the solvers' own error."""
    from pandas.testing import assert_frame_equal

    try:
        for name, table in old.items():
            # Which node is the worst, among equals, is a matter of round-off.
            one, two = (each.drop(columns="place", errors="ignore") for each in (new[name], table))
            assert_frame_equal(one, two, rtol=1e-6, atol=1e-9)
    except (AssertionError, KeyError, TypeError):
        return True
    return False


def try_claims(
    found: Survey, reached: set[str], seconds: float, verdicts: list[str]
) -> dict[str, Any]:
    from dendrite_verify.theory_checks.runner import catalogue

    fresh: dict[Any, Any] = {}
    moved: list[bool] = []
    claims = {claim.id: claim for claim in catalogue.select()}

    def tables_of(job: Any) -> Any:
        name, tables = found.runs.get(job, (None, None))
        if job not in fresh and (name in reached or name is None):
            fresh[job] = _run(job)
            moved.append(name is None or _differs(tables, fresh[job]))
        return fresh.get(job, tables)

    def pending(claim: str) -> set[str]:
        return {found.runs[job][0] for job in found.jobs[claim] if job not in fresh} & reached

    def cost(claim: str) -> float:
        return sum(found.seconds[name] for name in (claim, *pending(claim)))

    waiting = [claim for claim in claims if claim in reached or pending(claim)]
    while waiting and (any(moved) or time.process_time() < seconds):
        waiting.remove(claim := min(waiting, key=cost))
        if (verdict := _judge(claims[claim], tables_of).verdict) in verdicts:
            return {"caught": claim if verdict == "fails" else f"{claim}, {verdict}"}
    return {"moved": any(moved)}


def try_tests(found: Survey, reached: set[str], seconds: float) -> dict[str, Any]:
    chosen = []
    for name in sorted(reached - {"import", ""}, key=found.seconds.__getitem__):
        if (seconds := seconds - found.seconds[name]) > 0:
            chosen.append(name)
    return {
        "caught": "".join(
            _pytest([f"{TESTS.parent}/{name}" for name in (*chosen, _ON_TWO_RANKS)])[:1]
        )
    }


def main(part: str, request: str) -> dict[str, Any]:
    asked = json.loads(request)
    if "file" not in asked:
        return survey(part, Path(asked["survey"]))
    found = _load(asked["surveys"][part])
    reached = found.reaching(asked["file"], asked["lines"])
    if part == "tests":
        return try_tests(found, reached, asked["seconds"])
    return try_claims(found, reached, asked["seconds"], asked["verdicts"])


if __name__ == "__main__":
    outcome = main(*sys.argv[1:])
    print(f"\n{json.dumps(outcome | {'package': str(PACKAGE)})}")

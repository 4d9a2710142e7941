"""Checking one claim, or running some tests, on whichever copy of the package was imported.

The claims are imported inside the functions, so that a survey can trace their import.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

import dendrite_verify
from dendrite_verify.solver.system import pool
from dendrite_verify.solver.system.jobs import Job, Outcome, Outcomes

if TYPE_CHECKING:
    from dendrite_verify.theory_checks.runner.claims import Claim
    from dendrite_verify.theory_checks.runner.results import Verdict

PACKAGE = Path(dendrite_verify.__file__).parent
ROOT = Path(__file__).parents[2]
_PYTEST_OPTIONS = ["-q", "-x", "--no-header", "--tb=no", "-p", "no:cacheprovider"]

# Takes a test's id, and gives the context in which that test is to run.
AroundTest = Callable[[str], AbstractContextManager[object]]


def all_claims() -> list[Claim]:
    """Return the claims of `verify`. The first call imports them."""
    from dendrite_verify.theory_checks.runner import catalogue

    return catalogue.select()


def run_job(job: Job) -> Outcome:
    """Make one run in this process.

    Args:
        job: The run.

    Returns:
        Its value, or the error that it raised.
    """
    return pool.execute([job], workers=1)[job]


def verdict_of(claim: Claim, outcome_of: Callable[[Job], Outcome]) -> Verdict:
    """Check one claim and its negative control, as `verify` does on the default case.

    Args:
        claim: The claim.
        outcome_of: Supplies each run that the claim needs, by making it or by looking it up.

    Returns:
        The claim's verdict.
    """
    from dendrite_verify.studies.problems.scope import Scope
    from dendrite_verify.studies.problems.suite_cases import default_case
    from dendrite_verify.theory_checks.runner.verification import check_claims

    def execute(
        jobs: Iterable[Job], _workers: int | None, _progress: bool, meanwhile: Callable[[], None]
    ) -> Outcomes:
        meanwhile()
        return {job: outcome_of(job) for job in jobs}

    results = check_claims([claim], Scope(default_case(), builtin=True), execute=execute)
    return results[claim.id].verdict


def failing_tests(tests: Sequence[str], around_test: AroundTest = nullcontext) -> list[str]:
    """Run pytest in this process, until a test fails.

    Args:
        tests: Files or ids of tests, in the order in which they are to run.
        around_test: Lets a survey trace each test by itself.

    Returns:
        The ids of the tests that failed, and of the files that could not be collected.
    """
    plugin = _FailureRecorder(around_test)
    paths = [str(ROOT / test) for test in tests]
    pytest.main([*_PYTEST_OPTIONS, "--rootdir", str(ROOT), *paths], plugins=[plugin])
    return plugin.failures


class _FailureRecorder:
    """A plugin for pytest, which calls these methods by their names."""

    def __init__(self, around_test: AroundTest) -> None:
        self._around_test = around_test
        self.failures: list[str] = []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        with self._around_test(item.nodeid):
            return (yield)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.failures.append(report.nodeid)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.failures.append(report.nodeid)

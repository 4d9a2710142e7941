"""The trial of one mutant: repeat the claims or tests that it can affect, until one fails.

The cheapest go first. The runs that the mutant cannot affect are not repeated: their outcomes come
from the survey. So what catches a mutant here also fails `verify` or `make test`.
"""

import time

from dendrite_verify.solver.system.jobs import Job, Outcome

from .checks import all_claims, failing_tests, run_job, verdict_of
from .differences import differs
from .requests import Answer, Suite, TrialRequest
from .survey import Survey

# The survey cannot trace the processes that this test starts, so it ends every trial of the tests.
_TEST_ON_TWO_RANKS = "tests/solver/test_parallel.py::test_one_and_two_ranks_agree[smooth_2d]"


def try_mutant(request: TrialRequest) -> Answer:
    """Try the claims or the tests on the mutant that this process has imported.

    Args:
        request: Where the mutant is, and the limits of the trial.

    Returns:
        The first claim or test to fail, if any does in time.
    """
    survey = Survey.load(request.surveys)
    reached = survey.reaching(request.file, request.lines)
    if request.suite is Suite.TESTS:
        return _try_tests(survey, reached, request.seconds)
    return _try_claims(survey, reached, request)


class _Runs:
    """Supplies the runs of a trial, and repeats only those that reach the mutant, once each."""

    def __init__(self, survey: Survey, reached: set[str]) -> None:
        self.numbers_moved = False
        self._survey = survey
        self._reached = reached
        self._repeated: dict[Job, Outcome] = {}

    def outcome_of(self, job: Job) -> Outcome:
        if job in self._repeated:
            return self._repeated[job]
        # A mutant can change a job's arguments, and then the survey does not have that job.
        surveyed = self._survey.runs.get(job)
        if surveyed is not None and surveyed.task not in self._reached:
            return surveyed.outcome
        outcome = run_job(job)
        self._repeated[job] = outcome
        if surveyed is None or differs(surveyed.outcome, outcome):
            self.numbers_moved = True
        return outcome

    def still_to_repeat(self, claim_id: str) -> set[str]:
        """The names of this claim's runs that reach the mutant and have not been repeated yet."""
        jobs = [job for job in self._survey.jobs[claim_id] if job not in self._repeated]
        return {self._survey.runs[job].task for job in jobs} & self._reached


def _try_claims(survey: Survey, reached: set[str], request: TrialRequest) -> Answer:
    claims = {claim.id: claim for claim in all_claims()}
    runs = _Runs(survey, reached)

    def seconds_to_check(claim_id: str) -> float:
        tasks = [claim_id, *runs.still_to_repeat(claim_id)]
        return sum(survey.seconds[task] for task in tasks)

    waiting = [name for name in claims if name in reached or runs.still_to_repeat(name)]
    # Once a number has moved, some claim is likely to notice, so the limit of time lapses.
    while waiting and (runs.numbers_moved or time.process_time() < request.seconds):
        # Claims share runs, so each check can make the others cheaper.
        claim_id = min(waiting, key=seconds_to_check)
        waiting.remove(claim_id)
        verdict = verdict_of(claims[claim_id], runs.outcome_of)
        if verdict == "fails":
            return Answer(failure=claim_id)
        if verdict == "inconclusive" and request.inconclusive_catches:
            return Answer(failure=f"{claim_id}, inconclusive")
    return Answer(numbers_moved=runs.numbers_moved)


def _try_tests(survey: Survey, reached: set[str], seconds: float) -> Answer:
    chosen = []
    total_seconds = 0.0
    for test in sorted(reached, key=lambda test: survey.seconds[test]):
        total_seconds += survey.seconds[test]
        if total_seconds >= seconds:
            break
        chosen.append(test)
    failures = failing_tests([*chosen, _TEST_ON_TWO_RANKS])
    return Answer(failure=failures[0] if failures else None)

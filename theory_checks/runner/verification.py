"""From claims to results: gather the evidence of all claims, run it once, and check it.

Evidence is either a value that is at hand, such as the solver's formulas, or a `Plan` of runs.
"""

import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from dendrite_verify.finding import Finding
from dendrite_verify.solver.errors import BreakdownError, DendriteError, FiredrakeMissingError
from dendrite_verify.solver.system import pool, signals
from dendrite_verify.solver.system.jobs import Job, Outcomes, Plan
from dendrite_verify.solver.system.runtime import HOW_TO_GET_FIREDRAKE, has_firedrake
from dendrite_verify.studies.problems.missed_features import (
    note_on_missed_feature,
    warn_of_missed_feature,
)
from dendrite_verify.studies.problems.scope import Scope

from ..prover.obligations import NoCertificateError
from ..prover.second_opinion import confirmed
from ..prover.steps import Opinion
from . import paper
from .claims import Claim, Control
from .finiteness import first_not_finite
from .premises import without_baseless_proofs
from .results import Result, Results
from .step_slacks import with_slacks
from .verdicts import judge
from .versions import versions

# A function with the arguments and the result of `pool.execute`.
Executor = Callable[[Iterable[Job], int | None, bool, Callable[[], None]], Outcomes]


@dataclass
class _Trial:
    """A claim's check, applied to its own evidence or to that of its negative control."""

    claim: Claim
    is_control: bool
    evidence: object
    seconds: float
    finding: Finding = field(default_factory=Finding)
    z3_opinions: tuple[Opinion, ...] = ()
    # A note on a feature of the user's data that its runs miss, or "".
    missed_feature: str = ""

    @property
    def jobs(self) -> tuple[Job, ...]:
        """The runs that its evidence needs."""
        return self.evidence.jobs if isinstance(self.evidence, Plan) else ()


def check_claims(
    claims: Sequence[Claim],
    scope: Scope,
    workers: int | None = None,
    progress: bool = False,
    controls: bool = True,
    execute: Executor = pool.execute,
) -> Results:
    """Check some claims, and give each a verdict.

    Args:
        claims: The claims, in the order of the report.
        scope: The case, and how much is to be run.
        workers: The number of processes. The default is one for each core.
        progress: Whether to show a progress bar.
        controls: Whether to run the negative controls.
        execute: What runs the jobs. The mutation tool passes one that reuses earlier outcomes.

    Returns:
        A result for each claim. An error in a run or a check makes its claim inconclusive.

    Example:
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.theory_checks.runner.catalogue import select
        >>> results = check_claims(select(["splitting.consistent"]), Scope(load_case("smooth_2d")))
        >>> results["splitting.consistent"].verdict
        'proved'
    """
    # Each claim's own trial, and then those of its controls.
    groups = []
    for claim in claims:
        sources: list[Claim | Control] = [claim]
        if controls and claim.control:
            sources += [claim.control, *claim.further_controls]
        groups.append([_gather(claim, source, scope) for source in sources])
    trials = [trial for group in groups for trial in group]

    if not scope.builtin:
        own_trials = [trial for trial in trials if not trial.is_control]
        for own in own_trials:
            own.missed_feature = note_on_missed_feature(own.jobs)
        notes = [own.missed_feature for own in own_trials if own.missed_feature]
        warn_of_missed_feature(notes[0] if notes else "")

    def check_what_needs_no_run() -> None:
        for trial in trials:
            if not trial.jobs:
                _check(trial, {})

    jobs = [job for trial in trials for job in trial.jobs] if has_firedrake() else []
    outcomes = execute(jobs, workers, progress, check_what_needs_no_run)
    users = Counter(jobs)
    for trial in trials:
        if trial.jobs:
            _check(trial, outcomes)
        # The time of a run that several claims need is shared equally among them.
        for job in trial.jobs:
            if job in outcomes:
                trial.seconds += outcomes[job].seconds / users[job]
    results = [_result(own, of_controls, scope) for own, *of_controls in groups]
    return Results(
        claims=tuple(without_baseless_proofs(with_slacks(results))),
        case=scope.case.to_dict(),
        versions=versions(),
        builtin=scope.builtin,
        depth=scope.depth,
        paper=f"{paper.CITATION}. {paper.TEXT}",
    )


def _gather(claim: Claim, source: Claim | Control, scope: Scope) -> _Trial:
    """Ask for the evidence. A user's claim may run the solver here, so it can break down."""
    started = time.perf_counter()
    try:
        evidence = source.evidence(scope)
    except (BreakdownError, FiredrakeMissingError) as error:
        evidence = error
    return _Trial(claim, source is not claim, evidence, time.perf_counter() - started)


def _check(trial: _Trial, outcomes: Outcomes) -> None:
    """Fill in the trial's finding. Z3 confirms the certificates of the claim itself."""
    started = time.perf_counter()
    with signals.listening():
        try:
            trial.finding = _finding(trial, outcomes)
            if not trial.is_control:
                trial.finding, trial.z3_opinions = confirmed(trial.claim.id, trial.finding)
        finally:
            # A library may swallow an interrupt, or turn it into an error of its own.
            signals.check()
    trial.seconds += time.perf_counter() - started


def _finding(trial: _Trial, outcomes: Outcomes) -> Finding:
    evidence = trial.evidence
    if isinstance(evidence, Exception):
        return _undecided(str(evidence))
    if trial.jobs and not has_firedrake():
        return _undecided(HOW_TO_GET_FIREDRAKE)
    flaw = first_not_finite(trial.jobs, outcomes)
    if flaw:
        finding = Finding()
        finding.require("the evidence is finite", False, witness=flaw)
        return finding
    try:
        if isinstance(evidence, Plan):
            evidence = evidence.assemble(outcomes)
        return trial.claim.check(evidence)
    except (DendriteError, NoCertificateError) as error:
        return _undecided(str(error))
    except Exception as error:
        # Whoever has just broken the solver still needs the other verdicts.
        last_line = f"{type(error).__name__}: {error}".strip().splitlines()[-1]
        finding = _undecided(last_line)
        finding.notes.append(f"The check ended in an error:\n{traceback.format_exc()}")
        return finding


def _undecided(reason: str) -> Finding:
    finding = Finding()
    finding.require("no evidence", None, witness=reason)
    return finding


def _result(own: _Trial, controls: Sequence[_Trial], scope: Scope) -> Result:
    finding = own.finding
    if own.missed_feature:
        finding = replace(finding, notes=[*finding.notes, own.missed_feature])
    found = [control.finding for control in controls]
    result = judge(own.claim, scope.case, finding, found[0] if found else None, found[1:])
    seconds = own.seconds + sum(control.seconds for control in controls)
    return replace(result, certificates=own.z3_opinions, seconds=round(seconds, 3))

"""The jobs that several claims or studies share. Equal jobs are run once."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dendrite_verify.solver.cases.case import Case

from ..analysis import single_step
from ..instruments import joint, ledger
from ..instruments.jobs import Job, Plan
from ..instruments.rungs import between
from ..problems.scope import Scope
from ..problems.suite_cases import with_steps

# Dense eigenvalue solves stay under a second up to this many unknowns.
_DENSE_LIMIT = 1000


def frozen(values: Mapping[str, Any] | None) -> tuple[tuple[str, Any], ...]:
    """A mapping in a form that can be a job's argument."""
    return tuple((values or {}).items())


def audits(cases: Mapping[str, Case], fault: Mapping[str, float] | None = None) -> Plan:
    return Plan(
        Job.of(ledger.audit, case, frozen(fault)).tagged(run=run) for run, case in cases.items()
    )


def ladder(cases: Mapping[str, Case], rungs: int, fault: Mapping[str, float] | None = None) -> Plan:
    """τ halved again and again. Each rung is compared with the next, which `fault` breaks."""

    def rung(case: Case, steps: int) -> Job:
        return Job.of(between, with_steps(case, steps), with_steps(case, 2 * steps), frozen(fault))

    return Plan(
        rung(case, case.time.steps * 2**level).tagged(3, run=run)
        for run, case in cases.items()
        for level in range(rungs)
    )


def joint_ladder(
    cases: Mapping[str, Case], rungs: int, jitter: str = "", whole: bool = True, ours: bool = True
) -> Plan:
    """τ and h halved together, from each of the `cases`. See `joint.rung` for the rest."""
    return Plan(
        Job.of(joint.rung, joint.halved(case, level), jitter, whole, ours).tagged(
            4 * 2**case.domain.dimension, run=run
        )
        for run, case in cases.items()
        for level in range(rungs)
    )


def joint_ladders(scope: Scope) -> Plan:
    return joint_ladder(scope.joint_ladders(), scope.joint_rungs, ours=scope.builtin)


def ledgers(scope: Scope) -> Plan:
    """Every audited run: the cases at their own τ, and the joint ladders."""
    return Plan(audits(scope.runs()) + joint_ladders(scope))


def ranges(cases: Mapping[str, Case], **labels: Any) -> Plan:
    return Plan(Job.of(ledger.phase_range, c).tagged(run=run, **labels) for run, c in cases.items())


def far_starts(cases: Mapping[str, Case], **labels: Any) -> Plan:
    return Plan(
        Job.of(single_step.from_far_starts, _one_step(case)).tagged(20, run=run, **labels)
        for run, case in cases.items()
    )


def _one_step(case: Case) -> Case:
    return case.updated({"time.end": case.time.step})


def spectra(cases: Mapping[str, Case], fault: Mapping[str, float] | None = None) -> Plan:
    def coarsened(case: Case) -> Case:
        # One cell across x would leave the potential with no unknown.
        domain = replace(
            case.domain, cells=tuple(max(2, n) for n in case.domain.cells), finest=None
        )
        while domain.unknowns > _DENSE_LIMIT:
            most = max(domain.cells)
            domain = replace(domain, cells=tuple(min(n, 3 * most // 4) for n in domain.cells))
        return replace(_one_step(case), domain=domain)

    return Plan(
        Job.of(single_step.spectra, coarsened(case), frozen(fault)).tagged(run=run)
        for run, case in cases.items()
    )

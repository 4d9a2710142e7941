"""The jobs that several claims or studies share. Equal jobs are run once."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dendrite_verify.solver.cases.case import Case

from ..analysis import step_spectra
from ..instruments import joint, ledger
from ..instruments.jobs import Job, Plan, Tables
from ..instruments.rungs import between
from ..problems.scope import Scope
from ..problems.suite_cases import with_steps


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


def _friedrichs_table(case: Case) -> Tables:
    found = step_spectra.first_step_spectra(case)
    row = {"form": "Friedrichs", "highest": found.friedrichs.highest, "units": found.units}
    return {"spectra": pd.DataFrame([row])}


def spectra(cases: Mapping[str, Case]) -> Plan:
    """Only for small cases. `step_spectra.plan` takes its place."""
    return Plan(Job.of(_friedrichs_table, case).tagged(run=run) for run, case in cases.items())

"""From claims to verdicts: gather the evidence once, then judge it."""

import platform
import subprocess
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.solver.errors import BreakdownError, DendriteError, FiredrakeMissingError
from dendrite_verify.solver.system.runtime import HOW_TO_GET_FIREDRAKE, has_firedrake
from dendrite_verify.studies.instruments.jobs import Outcomes, Plan, stacked
from dendrite_verify.studies.problems.scope import Scope

from ..prover.obligations import NoCertificateError
from ..prover.proofs import Audit
from ..prover.second_opinion import confirmed
from . import paper
from .claims import Claim, Derivation, Erratum, Withdrawn
from .evidence import not_finite
from .results import Result, Results
from .timing import execute_timed

_PACKAGES = (
    "dendrite-verify",
    "firedrake",
    "petsc4py",
    "numpy",
    "scipy",
    "sympy",
    "hypothesis",
    "z3-solver",
)


def versions() -> dict[str, str]:
    """Of the packages, and the commit if this is a checkout."""
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists() and (root / "theory_checks").is_dir():
        command = ["git", "-C", str(root), "describe", "--always", "--dirty", "--abbrev=12"]
        with suppress(OSError, subprocess.CalledProcessError):
            found["commit"] = subprocess.check_output(
                command, text=True, stderr=subprocess.DEVNULL
            ).strip()
    return found


def _undecided(reason: str) -> Finding:
    finding = Finding()
    finding.require("no evidence", None, witness=reason)
    return finding


def _gather(source: Any, scope: Scope) -> Any:
    try:
        return source.evidence(scope)
    except (BreakdownError, FiredrakeMissingError) as error:
        return error


def _examine(claim: Claim, evidence: Any, outcomes: Outcomes) -> Finding:
    if isinstance(evidence, Plan) and not has_firedrake():
        return _undecided(HOW_TO_GET_FIREDRAKE)
    if isinstance(evidence, Exception):
        return _undecided(str(evidence))
    if isinstance(evidence, Plan) and (flaw := not_finite(evidence, outcomes)):
        finding = Finding()
        finding.require("the evidence is finite", False, witness=flaw)
        return finding
    try:
        return claim.check(stacked(evidence, outcomes) if isinstance(evidence, Plan) else evidence)
    except (DendriteError, NoCertificateError) as error:
        return _undecided(str(error))
    except Exception as error:
        # Whoever has just broken the solver still needs the other verdicts.
        finding = _undecided(f"{type(error).__name__}: {error}".strip().splitlines()[-1])
        finding.notes.append(f"The check ended in an error:\n{traceback.format_exc()}")
        return finding


def _judge(claim: Claim, scope: Scope, finding: Finding, control: Finding | None) -> Result:
    breaches = [f"{h.name} ({how})" for h in claim.hypotheses if (how := h.breach(scope.case))]
    caught = None if control is None else control.met is False
    witness, extra = finding.witness, dict[str, Any]()
    if isinstance(claim, Erratum):
        extra = {name: getattr(claim, name) for name in ("correction", "consequence", "grade")}
    if isinstance(finding, Audit):
        extra = {"premises": tuple(finding.premises), "steps": tuple(finding.steps)}
        finding = Finding(finding.summary, finding.conditions)
    if isinstance(claim, Withdrawn):
        verdict, witness = "withdrawn", claim.reason
    elif breaches:
        verdict, witness = "not-applicable", f"needs {'; '.join(breaches)}"
    elif not finding.met:
        verdict = "inconclusive" if finding.met is None else "fails"
    elif control is not None and not caught:
        verdict = "fails" if control.met else "inconclusive"
        witness = f"the check did not fail on its control. {control.witness}".strip()
    elif isinstance(claim, Erratum):
        verdict, witness = "erratum", str(finding.conditions[0].observed)
    elif isinstance(claim, Derivation):
        verdict = "derived"
    else:
        verdict = "proved" if claim.exact else "holds"
    return Result(
        id=claim.id,
        verdict=verdict,
        control=None if caught is None else "caught" if caught else "missed",
        witness=witness,
        statement=claim.statement,
        paper=claim.paper,
        method=claim.method,
        hypotheses=tuple(hypothesis.name for hypothesis in claim.hypotheses),
        rests_on=claim.rests_on,
        remarks=claim.remarks,
        revision=claim.revision,
        control_description=claim.control.description if claim.control else "",
        control_witness=control.witness if control else "",
        finding=finding,
        **extra,
    )


def check_claims(
    claims: Sequence[Claim],
    scope: Scope,
    workers: int | None = None,
    progress: bool = False,
    controls: bool = True,
) -> Results:
    evidence: dict[tuple[int, bool], Any] = {}
    seconds: dict[int, float] = defaultdict(float)
    for index, claim in enumerate(claims):
        started = time.perf_counter()
        evidence[index, False] = _gather(claim, scope)
        if controls and claim.control:
            evidence[index, True] = _gather(claim.control, scope)
        seconds[index] += time.perf_counter() - started
    plans = {key: plan for key, plan in evidence.items() if isinstance(plan, Plan)}
    findings: dict[tuple[int, bool], Finding] = {}
    opinions = {}

    def examine(keys: Any, outcomes: Outcomes) -> None:
        for index, is_control in keys:
            started, claim = time.perf_counter(), claims[index]
            finding = _examine(claim, evidence[index, is_control], outcomes)
            if not is_control:
                finding, opinions[index] = confirmed(claim.id, finding)
            findings[index, is_control] = finding
            seconds[index] += time.perf_counter() - started

    jobs = [job for plan in plans.values() for job in plan] if has_firedrake() else []
    at_hand = [key for key in evidence if key not in plans]
    outcomes, spent = execute_timed(jobs, workers, progress, lambda: examine(at_hand, {}))
    examine(plans, outcomes)
    # A run that several claims need is shared out equally among them.
    users = Counter(jobs)
    for (index, _), plan in plans.items():
        seconds[index] += sum(spent[job] / users[job] for job in plan if job in spent)
    results = [
        replace(
            _judge(claim, scope, findings[index, False], findings.get((index, True))),
            certificates=opinions[index],
            seconds=round(seconds[index], 3),
        )
        for index, claim in enumerate(claims)
    ]
    return Results(
        claims=tuple(results),
        case=scope.case.to_dict(),
        versions=versions(),
        builtin=scope.builtin,
        depth=scope.depth,
        paper=f"{paper.CITATION}. {paper.TEXT}",
    )

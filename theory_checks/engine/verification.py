"""From claims to verdicts: gather the evidence once, then judge it."""

import platform
import subprocess
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from dendrite_verify.solver.errors import BreakdownError, DendriteError, FiredrakeMissingError
from dendrite_verify.solver.runtime import HOW_TO_GET_FIREDRAKE, has_firedrake
from dendrite_verify.studies.instruments.finding import Finding
from dendrite_verify.studies.instruments.jobs import Outcomes, Plan, execute, stacked
from dendrite_verify.studies.instruments.scope import Scope

from .claims import Claim, Erratum
from .exact import NoCertificateError
from .results import Result, Results

_PACKAGES = ("dendrite-verify", "firedrake", "petsc4py", "numpy", "scipy", "sympy", "hypothesis")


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
    witness, extra = finding.witness, {}
    if isinstance(claim, Erratum):
        extra = {"correction": claim.correction, "consequence": claim.consequence}
    if breaches:
        verdict, witness = "not-applicable", f"needs {'; '.join(breaches)}"
    elif not finding.met:
        verdict = "inconclusive" if finding.met is None else "fails"
    elif control is not None and not caught:
        verdict = "fails" if control.met else "inconclusive"
        witness = f"the check did not fail on its control. {control.witness}".strip()
    elif isinstance(claim, Erratum):
        verdict, witness = "erratum", str(finding.conditions[0].observed)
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
    """Only the mutant table goes without `controls`."""
    evidence: dict[tuple[int, bool], Any] = {}
    for index, claim in enumerate(claims):
        evidence[index, False] = _gather(claim, scope)
        if controls and claim.control:
            evidence[index, True] = _gather(claim.control, scope)
    plans = {key: plan for key, plan in evidence.items() if isinstance(plan, Plan)}
    findings: dict[tuple[int, bool], Finding] = {}

    def examine(keys: Any, outcomes: Outcomes) -> None:
        findings.update({key: _examine(claims[key[0]], evidence[key], outcomes) for key in keys})

    jobs = [job for plan in plans.values() for job in plan] if has_firedrake() else []
    at_hand = [key for key in evidence if key not in plans]
    examine(plans, execute(jobs, workers, progress, meanwhile=lambda: examine(at_hand, {})))
    results = [
        _judge(claim, scope, findings[index, False], findings.get((index, True)))
        for index, claim in enumerate(claims)
    ]
    return Results(
        claims=tuple(results),
        case=scope.case.to_dict(),
        versions=versions(),
        builtin=scope.builtin,
        depth=scope.depth,
    )

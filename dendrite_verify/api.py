"""The functions of the public interface that span several layers."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .finding import Finding
from .rendering.studies import write_study
from .rendering.writing import write_reports
from .solver.cases.case import settings_of
from .solver.cases.reading import CaseSource, load_case
from .solver.errors import InputError
from .solver.system.files import prepare_folder
from .solver.system.pool import carry_out
from .solver.system.runtime import (
    communicator,
    has_firedrake,
    is_first_rank,
    launched_ranks,
    require_agreement,
)
from .studies.analysis.study import Request, load
from .studies.problems.scope import Scope
from .studies.problems.suite_cases import default_case
from .theory_checks.runner import catalogue
from .theory_checks.runner.baseline import Comparison, compare_results
from .theory_checks.runner.results import Results, load_results
from .theory_checks.runner.verification import check_claims

Folder = str | os.PathLike[str]


def verify(
    case: CaseSource | None = None,
    *,
    only: str | Sequence[str] = (),
    out: Folder | None = None,
    full: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> Results:
    """Check the claims on a case, or on the built-in suite. With `out`, also write the reports.

    `only` holds claim ids or globs. `workers` is the number of processes: by default, one a core.
    """
    claims = catalogue.select([only] if isinstance(only, str) else only)
    if out is not None:
        prepare_folder(Path(out))
    scope = Scope(
        default_case() if case is None else load_case(case),
        builtin=case is None,
        depth="full" if full else "standard",
    )
    if launched_ranks() > 1 and has_firedrake():
        chosen = {"--only": [claim.id for claim in claims] if only else "unset", "--full": full}
        require_agreement(communicator(), settings_of(scope.case) | chosen)
    results = check_claims(claims, scope, workers, progress)
    if out is not None and is_first_rank():
        write_reports(results, out)
    return results


def simulate(
    case: CaseSource,
    out: Folder | None = None,
    *,
    resume: bool = False,
    start_from: Folder | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run a case to its end and return its history. With `out`, write what the command writes.

    `start_from` is the folder of another run, or a snapshot: its state replaces the initial data.
    """
    from .solver.runs import driver
    from .solver.runs.folder import HISTORY

    case, source = load_case(case), None if start_from is None else Path(start_from)
    if out is None:
        if resume:
            raise InputError("resume needs the folder of the run")
        return pd.DataFrame(driver.in_memory(case, source))
    driver.run(case, Path(out), resume, progress, source=source)
    return pd.read_csv(Path(out) / HISTORY)


def study(
    name: str,
    case: CaseSource | None = None,
    *,
    out: Folder | None = None,
    changes: Mapping[str, Any] | None = None,
    full: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run a study and return its first table. With `out`, write all its tables and figures.

    `case` is for the studies "time" and "limit".
    """
    request = Request(
        None if out is None else Path(out),
        changes or {},
        "full" if full else "standard",
        workers,
        progress,
        None if case is None else load_case(case, changes),
    )
    return next(iter(run_study(name, request).tables.values()))


def run_study(name: str, request: Request) -> Finding:
    chosen = load(name)
    if request.case and not chosen.takes_case:
        raise InputError(f"the study {name} has fixed cases, and takes no case file")
    if request.changes and not chosen.takes_changes:
        raise InputError(f"the study {name} has fixed cases, and takes no changes")
    plan = chosen.plan(request)
    if request.out is not None:
        prepare_folder(request.out)
    evidence = carry_out(plan, request.workers, request.progress)
    finding = chosen.assess(evidence)
    if request.out is not None and is_first_rank():
        write_study(name, chosen, request, evidence, finding, request.out)
    return finding


def compare(old: Results | Folder, new: Results | Folder) -> Comparison:
    """What moved between two sets of results, or two folders that hold them."""
    return compare_results(*(r if isinstance(r, Results) else load_results(r) for r in (old, new)))

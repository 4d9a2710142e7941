"""The functions of the public interface that span several layers."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .cases.case import Case
from .errors import InputError
from .reports import studies
from .reports.comparison import Comparison, compare_results
from .reports.writing import write_reports
from .runtime import is_first_rank
from .storage import prepare_folder
from .studies.scope import Scope, default_case
from .theory_checks import catalogue
from .theory_checks.results import Results, load_results
from .theory_checks.verification import check_claims

Folder = str | os.PathLike[str]


def verify(
    case: Case | None = None,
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
        case or default_case(), builtin=case is None, depth="full" if full else "standard"
    )
    results = check_claims(claims, scope, workers, progress)
    if out is not None and is_first_rank():
        write_reports(results, out)
    return results


def simulate(
    case: Case, out: Folder | None = None, *, resume: bool = False, progress: bool = False
) -> pd.DataFrame:
    """Run a case to its end and return its history. With `out`, write what the command writes."""
    from .runs import driver

    if out is None:
        if resume:
            raise InputError("resume needs the folder of the run")
        return pd.DataFrame(driver.Simulation(case)._run_through())
    driver.run(case, Path(out), resume, progress)
    return pd.read_csv(Path(out) / driver.HISTORY)


def study(
    name: str,
    *,
    out: Folder | None = None,
    changes: Mapping[str, Any] | None = None,
    full: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run a study and return its first table. With `out`, write all its tables and figures."""
    request = studies.Request(
        None if out is None else Path(out),
        changes or {},
        "full" if full else "standard",
        workers,
        progress,
    )
    return next(iter(studies.run(name, request).tables.values()))


def compare(old: Results | Folder, new: Results | Folder) -> Comparison:
    """What moved between two sets of results, or two folders that hold them."""
    return compare_results(*(r if isinstance(r, Results) else load_results(r) for r in (old, new)))

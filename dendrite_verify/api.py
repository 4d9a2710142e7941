"""The public functions that do what the commands do: `verify`, `simulate`, `study` and `compare`.

Each joins several layers of the package: it reads the input, runs the work and writes the reports.
"""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .finding import Finding
from .output.folder import claimed
from .rendering.studies import REPORT_FILE, write_study
from .rendering.writing import MAIN_FILES, write_reports
from .solver.cases.case import settings_of
from .solver.cases.reading import CaseSource, load_case
from .solver.errors import InputError
from .solver.system.pool import carry_out
from .solver.system.runtime import communicator, has_firedrake, launched_ranks, require_agreement
from .studies.analysis.study import Request, load
from .studies.problems.missed_features import note_on_missed_feature, warn_of_missed_feature
from .studies.problems.scope import Scope
from .studies.problems.suite_cases import default_case
from .theory_checks.runner import catalogue
from .theory_checks.runner.baseline import Comparison, compare_results
from .theory_checks.runner.plain_tables import with_plain_tables
from .theory_checks.runner.results import Results
from .theory_checks.runner.storage import load_results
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
    """Check the paper's claims, and give each a verdict.

    Each check is also run on a negative control: a deliberate change on which it must fail. A claim
    that fails raises no error, so look at `ok`. Exact claims are checked without Firedrake.

    Args:
        case: The case on which the numerical claims are checked: a `Case`, the path of a case file,
            or the name of a built-in case. None means the built-in suite, which has a smooth case
            in 2D, and extra cases in 3D and with rough data.
        only: The claims to check, as one pattern or several. A pattern is an id, a glob such as
            "phase.*", or a printed number such as "Lemma 3.6". By default all are checked.
            `dendrite-verify list` shows them.
        out: The folder for results.json and for the report in HTML, Markdown and LaTeX. An earlier
            report there is replaced, and no other file is. None writes nothing.
        full: Whether to refine further, which takes longer.
        workers: The number of processes that share the runs. None means one for each core.
        progress: Whether to show a progress bar.

    Returns:
        A `Result` for each claim, by its id. `ok` says that none failed or was inconclusive, and
        `table()` lists them.

    Raises:
        InputError: The case is not valid, or a pattern matches no claim. Or `out` is in use by
            another run, or holds a file of yours that the report would replace.
        OutputError: `out` cannot be written.

    Example:
        >>> results = verify(only="splitting.signs")
        >>> results.ok
        True
        >>> results["splitting.signs"].verdict, results["splitting.signs"].control
        ('proved', 'caught')
    """
    patterns = [only] if isinstance(only, str) else only
    claims = catalogue.select(patterns)
    scope = Scope(
        default_case() if case is None else load_case(case),
        builtin=case is None,
        depth="full" if full else "standard",
    )
    if launched_ranks() > 1 and has_firedrake():
        # Under mpiexec, every rank must have been asked for the same work.
        chosen = [claim.id for claim in claims] if only else "unset"
        options = {"--only": chosen, "--full": full}
        require_agreement(communicator(), settings_of(scope.case) | options)
    with claimed(None if out is None else Path(out), MAIN_FILES) as folder:
        results = check_claims(claims, scope, workers, progress)
        folder.replace_output(partial(write_reports, with_plain_tables(results)))
    return results


def simulate(
    case: CaseSource,
    out: Folder | None = None,
    *,
    resume: bool = False,
    start_from: Folder | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run a case to its end. To take one step at a time and see the fields, use `Simulation`.

    Args:
        case: A `Case`, the path of a case file, or the name of a built-in case.
        out: The folder for the case, history.csv, the snapshots and the checkpoint. None writes
            nothing.
        resume: Whether to continue the run in `out` from its checkpoint. The case may differ from
            that run's only in `time.end` and `output.*`.
        start_from: The folder of another run, or a snapshot. Its state replaces the initial data,
            and the run starts at its time.
        progress: Whether to show a progress bar, for a run with a folder.

    Returns:
        The history, with a row for the start and for each step. Its columns include `step`, `time`,
        `u_min`, `u_max`, `u_mass` (∫u), `c_mass` (∫c) and `tip`. docs/formats.md lists them all.

    Raises:
        InputError: The case is not valid, or does not agree with the run that is to be continued.
        BreakdownError: A step could not be solved, or the solution diverged.
        OutputError: `out` cannot be written.
        FiredrakeMissingError: Firedrake is not installed.

    Example:
        >>> coarse = {"domain.cells": [2, 2], "time.step": 1 / 64, "time.end": 1 / 32}
        >>> history = simulate(load_case("smooth_2d", coarse))
        >>> history["time"].tolist()
        [0.0, 0.015625, 0.03125]
        >>> bool(history["u_min"].min() >= 0 and history["u_max"].max() <= 1)
        True
    """
    from .solver.runs import driver
    from .solver.runs.folder import HISTORY

    case = load_case(case)
    source = None if start_from is None else Path(start_from)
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
    """Run a named experiment, such as a convergence study or one of the paper's figures.

    Args:
        name: The study, such as "time", "mms-space" or "planar". `dendrite-verify list` shows them.
        case: Your own problem, for the studies "time" and "limit": a `Case`, the path of a case
            file, or the name of a built-in case. It must have a fixed mesh.
        out: The folder for report.md and for all the study's tables and figures. None writes
            nothing.
        changes: New values for keys of the case, as in {"model.delta": 0.06}. A study whose cases
            are fixed refuses them.
        full: Whether to refine further, which takes longer.
        workers: The number of processes that share the runs. None means one for each core.
        progress: Whether to show progress bars.

    Returns:
        The study's first table. For a convergence study, that holds the errors and their orders.
        No error is raised if one of the study's conditions is not met: its report says so.

    Raises:
        InputError: There is no such study, or it does not take this case or these changes. Or
            `out` is in use by another run, or holds a file of yours that the study would replace.
        OutputError: `out` cannot be written.
        FiredrakeMissingError: Firedrake is not installed.

    Example:
        >>> coarse = {"domain.cells": [2, 2], "time.end": 1 / 64}
        >>> errors = study("time", "smooth_2d", changes=coarse, workers=1)
        >>> {"quantity", "τ", "error", "order"} <= set(errors.columns)
        True
    """
    request = Request(
        out=None if out is None else Path(out),
        changes=changes or {},
        depth="full" if full else "standard",
        workers=workers,
        progress=progress,
        case=None if case is None else load_case(case, changes),
    )
    first_table, *_ = run_study(name, request).tables.values()
    return first_table


def run_study(name: str, request: Request) -> Finding:
    """Run a study and assess it. This is the work behind both `study` and the command.

    Args:
        name: The study's name on the command line.
        request: The user's options. If they name a folder, the study's report is written there.

    Returns:
        All that the study found: its summary, conditions, tables and plots.

    Example:
        >>> run_study("planar", Request(out=None, changes={"model.delta": 0.06}))
        Traceback (most recent call last):
        dendrite_verify.solver.errors.InputError: the study planar has fixed cases, and takes no ...
    """
    chosen = load(name)
    if request.case and not chosen.takes_case:
        raise InputError(f"the study {name} has fixed cases, and takes no case file")
    if request.changes and not chosen.takes_changes:
        raise InputError(f"the study {name} has fixed cases, and takes no changes")
    plan = chosen.plan(request)
    is_users_case = chosen.takes_case and request.own_case() is not None
    missed_feature = note_on_missed_feature(plan.jobs) if is_users_case else ""
    warn_of_missed_feature(missed_feature)
    with claimed(request.out, [REPORT_FILE]) as folder:
        evidence = carry_out(plan, request.workers, request.progress)
        finding = chosen.assess(evidence)
        if missed_feature:
            finding.notes.append(missed_feature)
        folder.replace_output(partial(write_study, name, chosen, request, evidence, finding))
    return finding


def compare(old: Results | Folder, new: Results | Folder) -> Comparison:
    """Say what has moved between two verifications.

    It is a regression if a claim has vanished, if its verdict has changed, or if one of its numbers
    has moved by more than machines differ. docs/regressions.md has the rules.

    Args:
        old: The earlier results, such as a baseline: `Results`, or a folder that `verify` wrote.
        new: The later results, in either form.

    Returns:
        The `regressions`, each as a line of text, and `notes` on harmless differences. `ok` says
        that there is no regression, and printing it gives a summary in words.

    Raises:
        InputError: A folder has no results.json that can be read.

    Example:
        >>> signs = verify(only="splitting.signs", out="before")
        >>> compare("before", signs).ok
        True
        >>> compare("before", verify(only="splitting.consistent")).regressions
        ('splitting.signs: the claim has vanished',)
    """
    return compare_results(_as_results(old), _as_results(new))


def _as_results(source: Results | Folder) -> Results:
    return with_plain_tables(source if isinstance(source, Results) else load_results(source))

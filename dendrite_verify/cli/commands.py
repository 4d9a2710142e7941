"""What each command does, given the options that `parser.py` has read.

Each command checks its input before it makes its slow imports, so that a mistake is reported at
once. That is why some imports stand inside the functions.
"""

from __future__ import annotations

import hashlib
import os
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..solver.cases.reading import TEMPLATE, builtin_names, load_case, parse_assignments
from ..solver.errors import InputError
from ..solver.system.files import write_text
from ..solver.system.runtime import is_first_rank
from ..studies import summaries
from ..studies.problems.suite_cases import default_case

if TYPE_CHECKING:
    from ..theory_checks.runner.baseline import Comparison
    from ..theory_checks.runner.results import Results

# The columns of the history's last row that `simulate` prints.
_PRINTED_COLUMNS = ("step", "time", "u_min", "u_max", "u_mass", "c_mass", "tip", "reach_x")
# `study` leaves a longer table to its report.
_MOST_PRINTED_ROWS = 30


def run_verify(options: Namespace) -> bool:
    """Check the chosen claims, write the reports, and print the verdicts and the four results.

    Args:
        options: `case`, `set`, `only`, `out`, `baseline`, `full` and `workers`.

    Returns:
        Whether no claim failed or was inconclusive, and nothing regressed against the baseline.
    """
    changes = parse_assignments(options.set)
    if options.case:
        case = load_case(options.case, changes)
    elif changes:
        case = default_case().updated(changes)
    else:
        case = None  # The built-in suite.
    from .. import api
    from ..rendering import writing
    from ..theory_checks.runner.storage import load_results

    baseline = None
    if options.baseline:
        baseline = load_results(options.baseline)
        _require_baseline_is_spared(options.baseline, options.out)
    results = api.verify(
        case,
        only=options.only,
        out=options.out,
        full=options.full,
        workers=options.workers,
        progress=True,
    )
    comparison = None
    if baseline is not None:
        comparison = api.compare(_part_to_compare(baseline, results, options.only), results)
    _print_verification(results, comparison, options)
    job_summary = os.environ.get("GITHUB_STEP_SUMMARY")
    if job_summary and is_first_rank():
        writing.append_opening(results, Path(job_summary), comparison)
    return results.ok and (comparison is None or comparison.ok)


def _require_baseline_is_spared(baseline: Path, out: Path) -> None:
    """Refuse to write over the baseline, under whatever name or link either is given."""
    from ..theory_checks.runner.storage import FILE, results_file

    # The folder is resolved, since a path such as new/../b leads nowhere until new/ is made.
    replaced = Path(os.path.realpath(out)) / FILE
    if replaced.exists() and replaced.samefile(results_file(baseline)):
        raise InputError(
            f"the report in {out} would replace the baseline {baseline}, with which it is to be "
            "compared. Choose another folder with --out."
        )


def _print_verification(
    results: Results, comparison: Comparison | None, options: Namespace
) -> None:
    """Print what matters most at the end, where it stays on the screen."""
    from ..rendering import terminal
    from ..rendering.statements import tally

    print(terminal.verdicts(results), end="\n\n")
    print(*tally(results), f"Report: {options.out / 'report.html'}", sep="\n", end="\n\n")
    print(terminal.four_results(results))
    if comparison is not None:
        print()
        _print_comparison(comparison, options.baseline)
    has_regressed = comparison is not None and not comparison.ok
    # The summary of a regression has given the reasons already.
    attention = terminal.attention(results, with_reasons=not has_regressed)
    if attention:
        print("", *attention, sep="\n")
    elif not has_regressed:
        print("\nNothing needs attention.")


def _part_to_compare(baseline: Results, results: Results, only: list[str]) -> Results:
    """Drop the baseline's claims that --only has left out, since they have not vanished.

    A claim that no longer exists is kept if --only matches it, so that its loss is reported.
    """
    from ..theory_checks.runner import catalogue

    existing = {claim.id for claim in catalogue.select()}
    checked = {result.id for result in results.claims}
    kept = []
    for old in baseline.claims:
        has_vanished = old.id not in existing and catalogue.matches(old.id, old.paper, only)
        if old.id in checked or has_vanished:
            kept.append(old)
    return replace(baseline, claims=tuple(kept))


def run_simulate(options: Namespace) -> bool:
    """Run a case into a folder, and print the last row of its history.

    Args:
        options: `case`, `set`, `out`, `resume` and `source`.

    Returns:
        True. A run that breaks down raises an error.
    """
    case = load_case(options.case, parse_assignments(options.set))
    from ..solver.runs import driver
    from ..solver.runs.folder import HISTORY

    last = driver.run(case, options.out, options.resume, progress=True, source=options.source)
    # A finished run in a folder of format 1 has no reach_x.
    print(", ".join(f"{name} {last[name]:.6g}" for name in _PRINTED_COLUMNS if name in last))
    print(f"History: {options.out / HISTORY}")
    return True


def run_study(options: Namespace) -> bool:
    """Run a study, write its folder, and print its short tables.

    Args:
        options: `name`, `case`, `set`, `out`, `full` and `workers`.

    Returns:
        Whether the study's conditions are met. A study without conditions succeeds.
    """
    changes = parse_assignments(options.set)
    case = load_case(options.case, changes) if options.case else None
    out = options.out or Path("reports") / options.name
    from .. import api
    from ..rendering import terminal
    from ..rendering.document import Table
    from ..studies.analysis.study import Request

    request = Request(
        out=out,
        changes=changes,
        depth="full" if options.full else "standard",
        workers=options.workers,
        progress=True,
        case=case,
    )
    finding = api.run_study(options.name, request)
    for table in finding.tables.values():
        if len(table) <= _MOST_PRINTED_ROWS:
            print(terminal.aligned(Table(table).rows()), end="\n\n")
    passed = not finding.conditions or bool(finding.met)
    outcome = finding.summary if passed else f"Not met: {finding.witness}"
    print(f"{outcome}\nReport: {out / 'report.md'}")
    return passed


def run_search(options: Namespace) -> bool:
    """Try random cases, and write the smallest one that breaks a theorem as a case file.

    Args:
        options: `examples`, `seed`, `set` and `out`.

    Returns:
        Whether no counterexample was found.
    """
    changes = parse_assignments(options.set)
    from ..output.folder import claimed
    from ..solver.system.pool import carry_out
    from ..theory_checks.numerics import search

    with claimed(options.out) as folder:
        result = carry_out(search.plan(options.examples, options.seed, changes))
        found = result.counterexample
        if found is None:
            print(f"No counterexample among {result.passed} drawn cases.")
            return True
        text = found.case.to_toml()
        # The file is named by its case, so that finding the same one again adds no file.
        digest = hashlib.sha256(text.encode()).hexdigest()[:8]
        path = folder.add_file(f"counterexample-{digest}.toml", f"# {found.witness}\n{text}")
    print(f"{found.witness}\nTo reproduce it: dendrite-verify verify {path}")
    return False


def run_compare(options: Namespace) -> bool:
    """Print what has moved between two folders of results.

    Args:
        options: `old` and `new`.

    Returns:
        Whether there is no regression.
    """
    from .. import api

    comparison = api.compare(options.old, options.new)
    _print_comparison(comparison, options.old)
    return comparison.ok


def _print_comparison(comparison: Comparison, old: Path) -> None:
    print(f"No regression against {old}." if comparison.ok else f"Regressions against {old}:")
    if comparison.regressions or comparison.notes:
        print(comparison.summary())


def run_list(options: Namespace) -> bool:
    """Print the claims, the studies and the built-in cases.

    Args:
        options: Unused, since the command has none.

    Returns:
        True.
    """
    from ..rendering.terminal import aligned
    from ..theory_checks.runner import catalogue

    claims = [(claim.id, claim.kind, claim.paper) for claim in catalogue.select()]
    print(aligned([("claim", "kind", "in the paper"), *claims]), end="\n\n")
    print(aligned([("study", "what it runs"), *summaries().items()]), end="\n\n")
    print("built-in cases:", ", ".join(builtin_names()))
    return True


def run_new(options: Namespace) -> bool:
    """Write the commented template of a case to a new file, or print it.

    Args:
        options: `file`, which is None for standard output.

    Returns:
        True. A file that exists already raises an error.
    """
    text = TEMPLATE.read_text(encoding="utf-8")
    if options.file is None:
        print(text, end="")
    elif options.file.exists():
        raise InputError(f"{options.file} exists already, and was left as it is")
    else:
        write_text(options.file, text)
        print(f"Wrote {options.file}. Next: dendrite-verify verify {options.file}")
    return True


COMMANDS: dict[str, Callable[[Namespace], bool]] = {
    "verify": run_verify,
    "simulate": run_simulate,
    "study": run_study,
    "search": run_search,
    "compare": run_compare,
    "list": run_list,
    "new": run_new,
}

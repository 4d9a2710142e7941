"""What each command does. Each returns whether it succeeded.

Input is checked before the slow imports, so that a mistake is reported at once.
"""

from __future__ import annotations

import hashlib
import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..solver.cases.reading import TEMPLATE, builtin_names, load_case, parse_assignments
from ..solver.errors import InputError
from ..solver.system.files import prepare_folder, write_text
from ..solver.system.runtime import is_first_rank
from ..studies import summaries
from ..studies.problems.suite_cases import default_case
from .simulate import run_simulate

if TYPE_CHECKING:
    from ..theory_checks.runner.baseline import Comparison
    from ..theory_checks.runner.results import Results


def run_verify(options: Namespace) -> bool:
    changes, case = parse_assignments(options.set), None
    if options.case:
        case = load_case(options.case, changes)
    elif changes:
        case = default_case().updated(changes)
    from .. import api
    from ..rendering import opening, terminal, writing
    from ..theory_checks.runner.results import load_results

    baseline = options.baseline and load_results(options.baseline)
    results = api.verify(
        case,
        only=options.only,
        out=options.out,
        full=options.full,
        workers=options.workers,
        progress=True,
    )
    print(terminal.verdicts(results))
    print(f"\n{opening.tally(results)}. Report: {options.out / 'report.html'}")
    if (summary := os.environ.get("GITHUB_STEP_SUMMARY")) and is_first_rank():
        writing.append_opening(results, Path(summary))
    if baseline is None:
        return results.ok
    chosen = _chosen(baseline, results, options.only)
    return _show(api.compare(chosen, results), str(options.baseline)) and results.ok


def _chosen(baseline: Results, results: Results, only: list[str]) -> Results:
    """The baseline's claims that ran, and those that --only would have chosen had they remained."""
    from ..theory_checks.runner import catalogue

    present, ran = {claim.id for claim in catalogue.select()}, {r.id for r in results.claims}
    kept = (
        r
        for r in baseline.claims
        if r.id in ran or (r.id not in present and catalogue.matches(r.id, r.paper, only))
    )
    return replace(baseline, claims=tuple(kept))


def run_study(options: Namespace) -> bool:
    changes, out = parse_assignments(options.set), options.out or Path("reports") / options.name
    case = load_case(options.case, changes) if options.case else None
    from .. import api
    from ..rendering import terminal
    from ..rendering.document import Table
    from ..studies.analysis.study import Request

    request = Request(
        out, changes, "full" if options.full else "standard", options.workers, True, case
    )
    finding = api.run_study(options.name, request)
    for table in finding.tables.values():
        if len(table) <= 30:
            print(terminal.aligned(Table(table).rows()), end="\n\n")
    passed = not finding.conditions or bool(finding.met)
    print(
        finding.summary if passed else f"Not met: {finding.witness}", f"Report: {out / 'report.md'}"
    )
    return passed


def run_search(options: Namespace) -> bool:
    changes = parse_assignments(options.set)
    prepare_folder(options.out)
    from ..solver.system.pool import carry_out
    from ..theory_checks.numerics import search

    plan = search.plan(options.examples, options.seed, changes)
    found = carry_out(plan)["search"].iloc[0]
    if not found["witness"]:
        print(f"No counterexample among {found['passed']} drawn cases.")
        return True
    # Named by its content, so that one counterexample never replaces another.
    path = (
        options.out
        / f"counterexample-{hashlib.sha256(found['case'].encode()).hexdigest()[:8]}.toml"
    )
    if is_first_rank():
        write_text(path, f"# {found['witness']}\n{found['case']}")
    print(f"{found['witness']}\nTo reproduce it: dendrite-verify verify {path}")
    return False


def run_compare(options: Namespace) -> bool:
    from .. import api

    return _show(api.compare(options.old, options.new), str(options.old))


def _show(comparison: Comparison, old: str) -> bool:
    print(f"No regression against {old}." if comparison.ok else f"Regressions against {old}:")
    for line in (*comparison.regressions, *(f"note: {note}" for note in comparison.notes)):
        print(f"  {line}")
    return comparison.ok


def run_list(_: Namespace) -> bool:
    from ..rendering.terminal import aligned
    from ..theory_checks.runner import catalogue

    claims = [(c.id, c.kind, c.paper) for c in catalogue.select()]
    print(aligned([("claim", "kind", "in the paper"), *claims]), end="\n\n")
    print(aligned([("study", "what it runs"), *summaries().items()]), end="\n\n")
    print("built-in cases:", ", ".join(builtin_names()))
    return True


def run_new(options: Namespace) -> bool:
    text = TEMPLATE.read_text(encoding="utf-8")
    if options.file is None:
        print(text, end="")
    elif options.file.exists():
        raise InputError(f"{options.file} exists already, and was left as it is")
    else:
        write_text(options.file, text)
        print(f"Wrote {options.file}. Next: dendrite-verify verify {options.file}")
    return True


COMMANDS = {
    run.__name__.removeprefix("run_"): run
    for run in (run_verify, run_simulate, run_study, run_search, run_compare, run_list, run_new)
}

"""Make one folder's results the baseline: accept_baseline.py RESULTS_DIR BASELINE_DIR."""

import sys
from dataclasses import replace
from pathlib import Path

from dendrite_verify.output.folder import claimed
from dendrite_verify.rendering.writing import write_markdown
from dendrite_verify.theory_checks.runner.storage import load_results, save


def accept(source: Path, baseline: Path) -> None:
    """Store results as the baseline. Exit if a claim failed, or if the commit was not clean.

    Args:
        source: The folder that `verify` wrote.
        baseline: The folder that gets the results and their Markdown report.
    """
    results = load_results(source)
    if not results.ok:
        sys.exit("A run in which a claim failed cannot be the baseline.")
    commit = results.versions.get("commit")
    if commit is None or commit.endswith("-dirty"):
        sys.exit(
            f"The baseline must come from a clean commit, and this run's is {commit or 'unknown'}. "
            "Commit your changes, and run it again."
        )
    # The times differ from run to run, and would clutter every diff of the baseline.
    untimed = tuple(replace(result, seconds=0.0) for result in results.claims)
    results = replace(results, claims=untimed)

    def write(new: Path) -> None:
        save(results, new)
        write_markdown(results, new)

    with claimed(baseline) as folder:
        folder.replace_output(write)
    print(f"Accepted {source} as the baseline, in {baseline}. Review the change, and commit it.")


if __name__ == "__main__":
    source, baseline = sys.argv[1:]
    accept(Path(source), Path(baseline))

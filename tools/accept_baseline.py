"""Make one folder's results the baseline: accept_baseline.py RESULTS_DIR BASELINE_DIR."""

import sys
from dataclasses import replace
from pathlib import Path

from dendrite_verify.rendering.writing import write_markdown
from dendrite_verify.theory_checks.runner.storage import load_results, save

if __name__ == "__main__":
    source, baseline = map(Path, sys.argv[1:])
    results = load_results(source)
    if not results.ok:
        sys.exit("A run in which a claim failed cannot be the baseline.")
    commit = results.versions.get("commit")
    if commit is None or commit.endswith("-dirty"):
        sys.exit(
            f"The baseline must come from a clean commit, and this run's is {commit or 'unknown'}. "
            "Commit your changes, and run it again."
        )
    # Times would change in every diff.
    results = replace(results, claims=tuple(replace(r, seconds=0.0) for r in results.claims))
    save(results, baseline)
    write_markdown(results, baseline, plots=False)
    print(f"The baseline is now {source}. Review it with: git diff {baseline}")

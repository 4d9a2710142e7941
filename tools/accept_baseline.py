"""Make one folder's results the baseline: accept_baseline.py RESULTS_DIR BASELINE_DIR."""

import sys
from pathlib import Path

from dendrite_verify.rendering.writing import write_markdown
from dendrite_verify.theory_checks.engine.results import load_results, save

if __name__ == "__main__":
    source, baseline = map(Path, sys.argv[1:])
    results = load_results(source)
    if not results.ok:
        sys.exit("A run in which a claim failed cannot be the baseline.")
    save(results, baseline)
    write_markdown(results, baseline, pictures=False)
    print(f"The baseline is now {source}. Review it with: git diff {baseline}")

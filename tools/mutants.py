"""Plant each slip in a copy of the package, and tabulate which claims catch it.

The claims run at their quickest depth, with no controls and no baseline, and only the verdict
"fails" counts. mutants.py [WORD ...] tries only the slips whose names hold one of the words.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from slips import SLIPS

PACKAGE = Path(__file__).parents[1] / "dendrite_verify"
CHECK = """
import json, dendrite_verify
from dendrite_verify.solver.runtime import limit_threads
limit_threads()
from dendrite_verify.studies.instruments.scope import Scope, smooth
from dendrite_verify.theory_checks.engine import catalogue, verification
claims = [claim for claim in catalogue.select() if claim.control]
scope = Scope(smooth(2, 12), builtin=True, depth="quick")
results = verification.check_claims(claims, scope, workers=1, controls=False)
print(json.dumps([dendrite_verify.__file__, {r.id: r.verdict for r in results.claims}]))
"""


def plant(package: Path, file: str, right: str, wrong: str) -> None:
    text = (package / file).read_text(encoding="utf-8")
    if text.count(right) != 1:
        raise LookupError(f"{file} must hold {right!r} exactly once; update tools/slips.py")
    (package / file).write_text(text.replace(right, wrong), encoding="utf-8")


def failing_claims(*slip: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(
            PACKAGE, Path(folder) / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__")
        )
        if slip:
            plant(copy, *slip)
        output = subprocess.check_output(
            [sys.executable, "-c", CHECK],
            cwd=folder,
            text=True,
            env=os.environ | {"PYTHONPATH": folder},
        )
        imported, verdicts = json.loads(output.splitlines()[-1])
        if not Path(imported).samefile(copy / "__init__.py"):
            raise RuntimeError(f"the claims ran on {imported}, not on the copy")
    return [name for name, verdict in verdicts.items() if verdict == "fails"]


def grouped(claims: list[str]) -> str:
    """As in phase.{energy, unique}."""
    families: dict[str, list[str]] = {}
    for claim in claims:
        family, _, member = claim.partition(".")
        families.setdefault(family, []).append(member)
    return ", ".join(
        f"{family}.{members[0]}" if len(members) == 1 else f"{family}.{{{', '.join(members)}}}"
        for family, members in families.items()
    )


def main(words: list[str]) -> int:
    slips = [slip for slip in SLIPS if not words or any(word in slip[0] for word in words)]
    survivors = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = pool.map(lambda slip: failing_claims(*slip[1:]), [("no slip",), *slips])
        if false_alarms := next(outcomes):
            pool.shutdown(cancel_futures=True)
            sys.exit(f"With no slip at all these claims fail: {grouped(false_alarms)}")
        print("| slip | claims that fail |\n|---|---|")
        for (name, *_), claims in zip(slips, outcomes, strict=True):
            survivors += not claims
            print(f"| {name} | {grouped(claims) or '**SURVIVED**'} |", flush=True)
    print(f"\n{len(slips) - survivors} of {len(slips)} slips caught")
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

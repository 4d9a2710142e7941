"""Plant faults in a copy of the package, one at a time, and tabulate what catches each.

With no seed these are the named slips, and each must make a claim fail. With a seed they are a
sample of the mutants by rule, which `verify` may catch or else the tests. No baseline is used.
"""

import argparse
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from mutation import rules
from mutation.rules import Mutant
from mutation.slips import SLIPS

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "dendrite_verify"
# Several times what the whole of `verify` takes on one core.
_HANG = 480
# These start other processes, or reach none of the code that is mutated.
_UNTRACED = (
    "test_signals",
    "test_parallel",
    "test_start_up",
    "test_docs",
    "test_reports",
    "test_exact",
    "test_fuzz",
)


@contextmanager
def _copy() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield shutil.copytree(PACKAGE, Path(folder) / PACKAGE.name)


def _trial(package: Path, *arguments: object, timeout: float | None = None) -> dict[str, Any]:
    command = [sys.executable, "-P", ROOT / "tools/mutation/trial.py", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    streams = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "text": True,
        "errors": "replace",
    }
    with subprocess.Popen(
        command, cwd=package.parent, env=environment, start_new_session=True, **streams
    ) as process:
        try:
            output = process.communicate(timeout=timeout)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return {"moved": True}
    if process.returncode:
        return {"caught": f"an error: {output.strip().splitlines()[-1][:80]}"}
    outcome = json.loads(next(line for line in output.splitlines() if '"package": ' in line))
    if not package.samefile(outcome["package"]):
        raise RuntimeError(f"the trial ran on {outcome['package']}, not on the copy")
    return outcome


def _survey(part: str) -> str:
    """Of `verify` or of one file of tests. It is kept until that or the package changes."""
    folders = ["solver", "studies", "theory_checks", "dendrite_verify"]
    files = sorted(file for folder in folders for file in (ROOT / folder).rglob("*.py"))
    files += [Path(part)] * (part != "verify")
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]
    path = ROOT / ".mutants_cache" / f"{Path(part).stem}-{digest}.pickle"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with _copy() as package:
            if failures := _trial(package, part, json.dumps({"survey": str(path)}))["caught"]:
                path.unlink(missing_ok=True)
                sys.exit(f"With no fault at all, these fail: {failures}")
    return str(path)


def _outcome(
    surveys: dict[str, list[str]], seconds: float, verdicts: list[str], mutant: Mutant
) -> tuple[str, str]:
    """Which part catches the mutant, and with what. For a survivor, whether a number moved."""
    request = {
        "file": mutant.file,
        "lines": list(mutant.lines(PACKAGE)),
        "seconds": seconds,
        "verdicts": verdicts,
    }
    request["surveys"], moved = surveys, False
    with _copy() as package:
        mutant.plant(package)
        for part in surveys:
            outcome = _trial(package, part, json.dumps(request), timeout=_HANG)
            if outcome.get("caught"):
                return part, outcome["caught"]
            moved |= outcome.get("moved", False)
    return "**survived**", "a run's numbers move" if moved else "no run's numbers move"


def _lot(seed: int, mutant: Mutant) -> bytes:
    """A draw that does not depend on the other mutants, so that a sample outlasts an edit."""
    return hashlib.sha256(f"{seed} {mutant.name}".encode()).digest()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the faults whose names hold one of these")
    parser.add_argument("--seed", type=int, help="draw mutants by rule")
    parser.add_argument("--count", type=int, default=80, help="default: %(default)s")
    parser.add_argument(
        "--seconds",
        type=float,
        default=30,
        help="for the tests, and for `verify` while no number moves (default: %(default)s)",
    )
    parser.add_argument("--no-tests", action="store_true", help="try `verify` alone")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    if options.seed is None:
        options.seconds = _HANG
        mutants, parts, verdicts = (
            [rules.by_hand(PACKAGE, *slip) for slip in SLIPS],
            ["verify"],
            ["fails"],
        )
    else:
        population = list(rules.by_rule(PACKAGE))
        print(f"{options.count} of {len(population)} mutants, drawn with the seed {options.seed}\n")
        mutants = sorted(population, key=partial(_lot, options.seed))[: options.count]
        parts, verdicts = ["verify", "tests"][: 2 - options.no_tests], ["fails", "inconclusive"]
    mutants = [m for m in mutants if any(word in m.name for word in options.words or [""])]
    tally = dict.fromkeys([*parts, "**survived**"], 0)
    with ThreadPoolExecutor(options.workers) as pool:
        files = sorted(str(f) for f in ROOT.glob("tests/*/test_*.py") if f.stem not in _UNTRACED)
        first, *others = pool.map(_survey, ["verify", *files * ("tests" in parts)])
        surveys = dict(zip(parts, [[first], others], strict=False))
        outcomes = pool.map(partial(_outcome, surveys, options.seconds, verdicts), mutants)
        print("| fault | caught by | first |\n|---|---|---|")
        for mutant, (part, how) in zip(mutants, outcomes, strict=True):
            if options.seed is None and how.startswith("an error"):
                part = "**survived**"
            tally[part] += 1
            print(
                "|",
                " | ".join(cell.replace("|", r"\|") for cell in (mutant.name, part, how)),
                "|",
                flush=True,
            )
    print("\n" + ", ".join(f"{part} {count}" for part, count in tally.items()))
    return int(options.seed is None and tally["**survived**"] > 0)


if __name__ == "__main__":
    sys.exit(main())

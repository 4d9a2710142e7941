"""Plant mutants in a copy of the package, one at a time, and tabulate what catches each.

With no seed these are the named slips, and each must make a claim fail. With a seed they are a
sample of the mutants by rule, which `verify` may catch or else the tests. No baseline is used.
"""

import argparse
import hashlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mutation import rules
from mutation.mutant import Mutant
from mutation.requests import WRONG_PACKAGE, Answer, Suite, SurveyRequest, TrialRequest
from mutation.slips import SLIPS

from dendrite_verify.solver.system.runtime import limit_threads

TOOLS = Path(__file__).resolve().parent
ROOT = TOOLS.parent
PACKAGE = ROOT / "dendrite_verify"
# A trial that lasts longer has hung. This is several times what `verify` takes on one core.
_TIMEOUT_SECONDS = 480
# These files of tests start other processes, or reach none of the code that is mutated.
_UNTRACED = (
    "test_signals",
    "test_parallel",
    "test_start_up",
    "test_docs",
    "test_mutation",
    "test_reports",
    "test_exact",
    "test_fuzz",
)
_SURVIVED = "**survived**"


@dataclass(frozen=True)
class _Experiment:
    """How each mutant is tried.

    Attributes:
        surveys: The suites to try, in order, each with the files of its surveys.
        seconds: The limit of time for each suite.
        breakdown_catches: Whether an inconclusive claim or a crash counts as catching a mutant.
    """

    surveys: Mapping[Suite, tuple[Path, ...]]
    seconds: float
    breakdown_catches: bool


@dataclass(frozen=True)
class _Result:
    """What became of one mutant.

    Attributes:
        caught_by: The suite that caught it, or None if it survived.
        detail: The first failure. For a survivor, whether any number moved.
    """

    caught_by: Suite | None
    detail: str


@contextmanager
def _copy_of_package() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield shutil.copytree(PACKAGE, Path(folder) / PACKAGE.name)


def _ask_worker(
    package: Path, request: SurveyRequest | TrialRequest, timeout: float | None = None
) -> Answer:
    """Have a new process carry out the request on this copy of the package."""
    folder = package.parent
    request_file = folder / "request.pickle"
    answer_file = folder / "answer.pickle"
    request_file.write_bytes(pickle.dumps(request))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "mutation.worker", package, request_file, answer_file],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{TOOLS}"},
        # In a session of its own, the worker can be killed together with its children.
        start_new_session=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        try:
            output, _ = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            # The mutant has changed some run, but no check has failed.
            return Answer(numbers_moved=True)
    if process.returncode == WRONG_PACKAGE:
        raise RuntimeError(f"the worker did not import the copy in {package}")
    if process.returncode != 0:
        last_line = output.strip().rpartition("\n")[-1]
        return Answer(failure=f"an error: {last_line[:80]}", crashed=True)
    return pickle.loads(answer_file.read_bytes())


def _survey_path(test_file: Path | None) -> Path:
    """Where a survey is cached. The name changes with any source that the survey depends on."""
    sources = [TOOLS / "mutation" / "survey.py", TOOLS / "mutation" / "checks.py"]
    for folder in ("solver", "studies", "theory_checks", "dendrite_verify"):
        sources += sorted((ROOT / folder).rglob("*.py"))
    name = "verify"
    if test_file is not None:
        sources.append(test_file)
        name = test_file.stem
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    return ROOT / ".mutants_cache" / f"{name}-{digest[:12]}.pickle"


def _surveyed(test_file: Path | None) -> Path:
    """The file of the survey of these tests, or for None of the claims. It is made if need be."""
    path = _survey_path(test_file)
    if path.exists():
        return path
    path.parent.mkdir(exist_ok=True)
    with _copy_of_package() as package:
        answer = _ask_worker(package, SurveyRequest(test_file, path))
    if answer.failure is not None:
        path.unlink(missing_ok=True)
        sys.exit(f"With no mutant at all, these fail: {answer.failure}")
    return path


def _all_surveys(pool: ThreadPoolExecutor, with_tests: bool) -> dict[Suite, tuple[Path, ...]]:
    if not with_tests:
        return {Suite.CLAIMS: (_surveyed(None),)}
    test_files = sorted(ROOT.glob("tests/*/test_*.py"))
    traced = [file for file in test_files if file.stem not in _UNTRACED]
    of_claims, *of_tests = pool.map(_surveyed, [None, *traced])
    return {Suite.CLAIMS: (of_claims,), Suite.TESTS: tuple(of_tests)}


def _try(experiment: _Experiment, mutant: Mutant) -> _Result:
    """Plant the mutant in a new copy of the package, and try each suite until one catches it."""
    numbers_moved = False
    with _copy_of_package() as package:
        mutant.plant(package)
        for suite, surveys in experiment.surveys.items():
            request = TrialRequest(
                suite=suite,
                surveys=surveys,
                file=mutant.file,
                lines=mutant.lines(PACKAGE),
                seconds=experiment.seconds,
                inconclusive_catches=experiment.breakdown_catches,
            )
            answer = _ask_worker(package, request, _TIMEOUT_SECONDS)
            if answer.crashed and not experiment.breakdown_catches:
                return _Result(None, answer.failure)
            if answer.failure is not None:
                return _Result(suite, answer.failure)
            numbers_moved |= answer.numbers_moved
    return _Result(None, "a run's numbers move" if numbers_moved else "no run's numbers move")


def _sample(seed: int, count: int) -> list[Mutant]:
    """Draw mutants by rule, and say from how many."""

    # Each mutant's draw is independent of the others, so a sample outlasts an edit of the code.
    def draw(mutant: Mutant) -> bytes:
        return hashlib.sha256(f"{seed} {mutant.name}".encode()).digest()

    population = list(rules.by_rule(PACKAGE))
    print(f"{count} of {len(population)} mutants, drawn with the seed {seed}\n")
    return sorted(population, key=draw)[:count]


def _matching(mutants: list[Mutant], words: list[str]) -> list[Mutant]:
    """Those whose names hold one of the words, or all of them if there are no words."""
    if not words:
        return mutants
    return [mutant for mutant in mutants if any(word in mutant.name for word in words)]


def _print_table(mutants: list[Mutant], results: Iterable[_Result], suites: Iterable[Suite]) -> int:
    """Print a row as each result arrives, and then the totals. Return the number of survivors."""
    caught: Counter[Suite] = Counter()
    survivors = 0
    print("| mutant | caught by | first |\n|---|---|---|")
    for mutant, result in zip(mutants, results, strict=True):
        if result.caught_by is None:
            survivors += 1
            caught_by = _SURVIVED
        else:
            caught[result.caught_by] += 1
            caught_by = result.caught_by.value
        cells = [cell.replace("|", r"\|") for cell in (mutant.name, caught_by, result.detail)]
        print(f"| {' | '.join(cells)} |", flush=True)
    totals = [f"{suite.value} {caught[suite]}" for suite in suites]
    print(f"\n{', '.join(totals)}, {_SURVIVED} {survivors}")
    return survivors


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the mutants whose names hold one of these")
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
    return parser


def main() -> int:
    """Run the command, and return its exit status: 1 if a named slip survives, and otherwise 0."""
    options = _parser().parse_args()
    # The workers inherit this, and each keeps to one core.
    limit_threads()
    by_rule = options.seed is not None
    if by_rule:
        mutants = _sample(options.seed, options.count)
    else:
        mutants = [slip.as_mutant(PACKAGE) for slip in SLIPS]
    mutants = _matching(mutants, options.words)
    with ThreadPoolExecutor(options.workers) as pool:
        experiment = _Experiment(
            surveys=_all_surveys(pool, with_tests=by_rule and not options.no_tests),
            seconds=options.seconds if by_rule else _TIMEOUT_SECONDS,
            # A named slip must make a claim fail. A solve that merely breaks down is not enough.
            breakdown_catches=by_rule,
        )
        results = pool.map(partial(_try, experiment), mutants)
        survivors = _print_table(mutants, results, experiment.surveys)
    return 1 if survivors and not by_rule else 0


if __name__ == "__main__":
    sys.exit(main())

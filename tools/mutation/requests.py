"""What tools/mutants.py asks of a worker process, and what the worker answers."""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path

# A worker's exit status if it imported another package than the copy. That is no mutant's doing.
WRONG_PACKAGE = 113


class Suite(Enum):
    """What may catch a mutant. The value is its name in the printed table."""

    CLAIMS = "verify"
    TESTS = "tests"


@dataclass(frozen=True)
class SurveyRequest:
    """Asks for a survey of the unchanged package.

    Attributes:
        test_file: The file of tests to survey, or None for the claims.
        destination: Where the survey is to be stored.
    """

    test_file: Path | None
    destination: Path


@dataclass(frozen=True)
class TrialRequest:
    """Asks for the trial of a mutant that is already planted.

    Attributes:
        suite: Whether the claims or the tests are tried.
        surveys: The stored surveys of that suite.
        file: The mutated file's path inside the package.
        lines: The mutated lines, as they are numbered in the unchanged file.
        seconds: The limit of time. For the claims it lapses once a run's numbers have moved.
        inconclusive_catches: Whether an inconclusive claim counts as a failed one.
    """

    suite: Suite
    surveys: tuple[Path, ...]
    file: str
    lines: range
    seconds: float
    inconclusive_catches: bool


@dataclass(frozen=True)
class Answer:
    """How a survey or a trial ended.

    Attributes:
        failure: What failed, in words, or None if nothing did. A trial stops at the first failure.
        crashed: Whether that failure is an error that ended the worker itself.
        numbers_moved: Whether any run returned other numbers than in the survey.
    """

    failure: str | None = None
    crashed: bool = False
    numbers_moved: bool = False

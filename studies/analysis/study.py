"""What a study is, and what a user asks of one."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.system.jobs import Plan

from .. import summaries
from ..problems.scope import Depth, Scope
from ..problems.suite_cases import default_case

Evidence = TypeVar("Evidence")
Figure = Any  # of Matplotlib


@dataclass(frozen=True)
class Request:
    """The options of `dendrite-verify study`.

    Attributes:
        out: The folder for the report, or None to write nothing.
        changes: Values for keys of the case, as given by `--set`.
        depth: How far the refinement goes.
        workers: The number of processes. None means one for each core.
        progress: Whether to show progress bars.
        case: The user's own case, if one was given.

    Example:
        >>> Request(out=None, changes={"scheme": "lagged"}).own_case().scheme
        'lagged'
    """

    out: Path | None
    changes: Mapping[str, Any] = field(default_factory=dict)
    depth: Depth = "standard"
    workers: int | None = None
    progress: bool = False
    case: Case | None = None

    def own_case(self) -> Case | None:
        """The user's problem, or None if they gave neither a case nor changes.

        Changes without a case apply to the suite's smooth case. An adaptive mesh is refused.
        """
        if self.case is None and not self.changes:
            return None
        case = (self.case or default_case()).updated(self.changes)
        if case.domain.levels:
            raise InputError(
                "a convergence study needs a fixed mesh: set domain.finest=none, and choose "
                "domain.cells"
            )
        return case

    @property
    def scope(self) -> Scope:
        """The suite's own cases, at the depth that was asked for."""
        return Scope(default_case(), builtin=True, depth=self.depth)


@dataclass(frozen=True)
class Picture(Generic[Evidence]):
    """A figure that a study draws itself.

    Attributes:
        name: The name of its file, without the ending.
        draw: Draws it from the results of the runs.
        caption: Plain text that says how to read it.
        alternative: Plain text that says what it shows, for a reader who cannot see it. If `--set`
            can change the picture, the text says which parameters it describes.

    Example:
        >>> Picture("u", lambda _: None, "Metal is yellow.", "A yellow disc.").name
        'u'
    """

    name: str
    draw: Callable[[Evidence], Figure]
    caption: str
    alternative: str


@dataclass(frozen=True)
class Study(Generic[Evidence]):
    """A named experiment. Each file directly in studies/ defines one, as `STUDY`.

    Attributes:
        plan: Says which runs are needed.
        assess: Makes tables and conditions of their results.
        takes_changes: Whether `--set` is allowed.
        takes_case: Whether a case file is allowed.
        resolution: Gives a sentence on the discretisation, for the report.
        pictures: The figures that it draws itself, beside the plots that the finding asks for.

    Example:
        >>> Study(plan=lambda _: Plan.of(pow, 2, 3), assess=lambda n: Finding(f"It is {n}."))
        Study(...)
    """

    plan: Callable[[Request], Plan[Evidence]]
    assess: Callable[[Evidence], Finding]
    takes_changes: bool = False
    takes_case: bool = False
    resolution: Callable[[Request], str] = lambda _: ""
    pictures: Sequence[Picture[Evidence]] = ()


def load(name: str) -> Study[Any]:
    """Import a study.

    Args:
        name: Its name on the command line, which is its file's with hyphens for underscores.

    Returns:
        The `STUDY` of that file.

    Example:
        >>> load("time").takes_case
        True
    """
    if name not in summaries():
        raise InputError(f"no study {name!r}. There are: {', '.join(summaries())}.")
    return importlib.import_module(f"..{name.replace('-', '_')}", __package__).STUDY

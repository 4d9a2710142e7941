"""What a study is, and what a user asks of one."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError

from .. import summaries
from ..instruments.jobs import Plan, Tables
from ..problems.scope import Depth, Scope
from ..problems.suite_cases import default_case


@dataclass(frozen=True)
class Request:
    out: Path | None
    changes: Mapping[str, Any] = field(default_factory=dict)
    depth: Depth = "standard"
    workers: int | None = None
    progress: bool = False
    case: Case | None = None

    def own_case(self) -> Case | None:
        """The user's problem, on a fixed mesh. Changes alone apply to the suite's smooth case."""
        if self.case is None and not self.changes:
            return None
        case = (self.case or default_case()).updated(self.changes)
        if case.domain.levels:
            raise InputError(
                "a ladder needs a fixed mesh: set domain.finest=none, and choose domain.cells"
            )
        return case

    @property
    def scope(self) -> Scope:
        return Scope(default_case(), builtin=True, depth=self.depth)


@dataclass(frozen=True)
class Study:
    """`pictures` gives Matplotlib figures by name, beside the plots that the finding asks for."""

    plan: Callable[[Request], Plan]
    assess: Callable[[Tables], Finding]
    takes_changes: bool = False
    takes_case: bool = False
    resolution: Callable[[Request], str] = lambda _: ""
    pictures: Callable[[Tables], Mapping[str, Any]] = lambda _: {}


def load(name: str) -> Study:
    if name not in summaries():
        raise InputError(f"no study {name!r}. There are: {', '.join(summaries())}.")
    return importlib.import_module(f"..{name.replace('-', '_')}", __package__).STUDY

"""A claim is data, evidence, and a check of that evidence."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError
from dendrite_verify.studies.problems.scope import Scope

from ..prover.facts import Fact
from .results import GRADES


@dataclass(frozen=True)
class Hypothesis:
    """A condition on the case. `breach` says how a case breaks it, or returns "" if it does not."""

    name: str
    breach: Callable[[Case], str]


@dataclass(frozen=True)
class Control:
    """Deliberately broken evidence, on which the claim's own check must fail."""

    description: str
    evidence: Callable[[Scope], Any]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement, and the means to test it. Text between $ signs is LaTeX.

    `exact` marks a check that is a certificate: its verdict is "proved" and not "holds".
    `paper` opens with a printed number, as in "Lemma 3.5, (3.22)", which gives it its section.
    `remarks` are points for that section which no check decides. `revision` is raised when the
    claim comes to measure other things, whose numbers an older baseline cannot speak of.
    """

    id: str
    statement: str
    evidence: Callable[[Scope], Any]
    check: Callable[[Any], Finding]
    control: Control | None
    paper: str = "not stated"
    method: str = ""
    hypotheses: tuple[Hypothesis, ...] = ()
    rests_on: tuple[str, ...] = ()
    exact: bool = False
    remarks: tuple[str, ...] = ()
    revision: int = 1

    @property
    def kind(self) -> str:
        return "exact" if self.exact else "observed"

    def __post_init__(self) -> None:
        # An id becomes part of file names.
        if not re.fullmatch(r"[a-z0-9]+([._-][a-z0-9]+)*", self.id):
            raise InputError(f"claim id {self.id!r}: use a-z and 0-9, joined by . or - or _")
        if self.control is None and not isinstance(self, Withdrawn):
            raise InputError(f"claim {self.id}: needs a control, to show that its check can fail")


@dataclass(frozen=True, kw_only=True)
class Lemma(Claim):
    """An exact claim that a proof can recall: if what it `assumes` is so, so is what it `gives`."""

    assumes: tuple[Fact, ...] = ()
    gives: tuple[Fact, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Erratum(Claim):
    """`statement` is what is printed. The check's first condition is the witness against it."""

    grade: str
    correction: str
    consequence: str

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.grade not in GRADES:
            raise InputError(f"erratum {self.id}: its grade must be one of {', '.join(GRADES)}")


@dataclass(frozen=True, kw_only=True)
class Withdrawn(Claim):
    """An erratum that was our mistake. `statement` is what we alleged, and nothing is checked."""

    reason: str
    evidence: Callable[[Scope], Any] = lambda _: None
    check: Callable[[Any], Finding] = lambda _: Finding()
    control: Control | None = None
    exact: bool = True

    @property
    def kind(self) -> str:
        return "withdrawn"


@dataclass(frozen=True, kw_only=True)
class Derivation(Lemma):
    """A claim whose check is a proof. Its verdict is "derived"."""

    @property
    def kind(self) -> str:
        return "proof"

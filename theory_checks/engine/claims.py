"""A claim is data, evidence, and a check of that evidence."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError
from dendrite_verify.studies.instruments.finding import Finding
from dendrite_verify.studies.instruments.scope import Scope

from .exact import formulas, typeset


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

    def __post_init__(self) -> None:
        # An id becomes part of file names.
        if not re.fullmatch(r"[a-z0-9]+([._-][a-z0-9]+)*", self.id):
            raise InputError(f"claim id {self.id!r}: use a-z and 0-9, joined by . or - or _")
        if self.control is None and not isinstance(self, Erratum):
            raise InputError(f"claim {self.id}: needs a control, to show that its check can fail")


@dataclass(frozen=True, kw_only=True)
class Erratum(Claim):
    """`statement` is what is printed. The check's first condition is the witness against it."""

    correction: str
    consequence: str
    control: Control | None = None


Check = Callable[[Any], Finding]
Evidence = Callable[[Scope], Any]


def _own_formulas(_: Scope) -> Any:
    return formulas()


def claim(
    id: str, *, evidence: Evidence = _own_formulas, **fields: Any
) -> Callable[[Check], Claim]:
    """Make a Claim of a check. With no `evidence` it is exact, on the solver's own formulas."""
    fields |= {"evidence": evidence, "exact": evidence is _own_formulas}
    return lambda check: Claim(id=id, check=check, **fields)


def erratum(
    name: str, paper: str, *, printed: str, evidence: Evidence = _own_formulas, **fields: Any
) -> Callable[[Check], Erratum]:
    """Make an Erratum of a check."""
    fields |= {"statement": printed, "evidence": evidence, "exact": evidence is _own_formulas}
    return lambda check: Erratum(id=f"erratum.{name}", paper=paper, check=check, **fields)


def refuted(printed_is_false: Any, witness: str) -> Finding:
    """A finding that opens with the witness."""
    finding = Finding()
    finding.require("the printed statement is refuted", printed_is_false, typeset(witness))
    return finding

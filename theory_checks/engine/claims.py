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
from .facts import Fact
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


Check = Callable[[Any], Finding]
Evidence = Callable[[Scope], Any]
AS_CORRECTED = "the correction stands in place of what is printed"


def own_formulas(_: Scope) -> Any:
    return formulas()


def claim(id: str, *, evidence: Evidence = own_formulas, **fields: Any) -> Callable[[Check], Claim]:
    """Make a Claim of a check. With no `evidence` it is exact, on the solver's own formulas."""
    fields |= {"evidence": evidence, "exact": evidence is own_formulas}
    return lambda check: Claim(id=id, check=check, **fields)


def lemma(id: str, **fields: Any) -> Callable[[Check], Lemma]:
    """Make an exact claim that proofs can recall."""
    return lambda check: Lemma(id=id, check=check, evidence=own_formulas, exact=True, **fields)


def refutation(printed: Finding, corrected: Finding) -> Finding:
    """Of one test, made of both formulas: the printed one must fail it, and the other pass."""
    finding = Finding()
    wrong = next((each for each in printed.conditions if each.met is False), None)
    witness = typeset(wrong.witness or printed.witness) if wrong else "nothing refutes it"
    refuted = None if printed.met is None else not printed.met
    finding.require("the printed statement is refuted", refuted, witness, witness=printed.witness)
    finding.conditions += corrected.conditions
    return finding


def erratum(
    name: str, paper: str, *, printed: str, readings: tuple[Any, Any], **fields: Any
) -> Callable[[Callable[[Finding, Any, Any], None]], Erratum]:
    """Make an Erratum of `test(finding, formulas, reading)`, which cannot tell who wrote `reading`.

    `readings` are the printed formula and the corrected one, in whatever form the test takes.
    """

    def made(test: Callable[[Finding, Any, Any], None]) -> Erratum:
        def check(pair: tuple[Any, Any]) -> Finding:
            findings = Finding(), Finding()
            for finding, reading in zip(findings, pair, strict=True):
                test(finding, formulas(), reading)
            return refutation(*findings)

        return Erratum(
            id=f"erratum.{name}",
            paper=paper,
            statement=printed,
            evidence=lambda _: readings,
            check=check,
            control=Control(AS_CORRECTED, lambda _: (readings[1], readings[1])),
            exact=True,
            **fields,
        )

    return made

"""What a claim is: a statement, its evidence, a check of that evidence, and a negative control."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError
from dendrite_verify.studies.problems.scope import Scope

from ..prover.facts import Fact
from ..prover.proofs import Proof
from .results import GRADES, Grade

# An id becomes part of file names, so it is kept to what every file system takes.
_ID = re.compile(r"[a-z0-9]+([._-][a-z0-9]+)*")
# What is left of \alpha, \beta, \frac, \rho, \varphi, \tau or \nabla in a string that is not raw.
_LOST_BACKSLASH = re.compile(r"[\a\b\f\r\v][a-z]|(?<![\n\t])\t[a-z]|\nabla")


@dataclass(frozen=True)
class Hypothesis:
    """A condition that the case must satisfy for a claim to apply.

    On a case that breaks it the claim's verdict is "not-applicable". The check still runs, and the
    report shows what it observed.

    Attributes:
        name: The condition, in a few words.
        breach: Given the case, says how it breaks the condition, or returns "" if it does not.

    Example:
        >>> import dendrite_verify as dv
        >>> no_noise = dv.Hypothesis("no noise", lambda case: "β > 0" if case.model.beta else "")
        >>> no_noise.breach(dv.load_case("smooth_2d"))
        ''
        >>> no_noise.breach(dv.load_case("dendrite", {"model.beta": 0.01}))
        'β > 0'
    """

    name: str
    breach: Callable[[Case], str]


@dataclass(frozen=True)
class Control:
    """A negative control: deliberately wrong evidence, on which a claim's own check must fail.

    A check that cannot fail shows nothing, so a claim fails if its check passes on the control. The
    best control is the nearest false statement: a constant that is slightly too small, a flipped
    sign, or a dropped hypothesis.

    Attributes:
        description: What is wrong with the evidence, for the report.
        evidence: Given the `Scope`, makes evidence of the same kind as the claim's own.

    Example:
        >>> import dendrite_verify as dv
        >>> control = dv.Control("δ = 1/10", lambda scope: scope.case.updated({"model.delta": 0.1}))
        >>> control.evidence(dv.Scope(dv.load_case("smooth_2d"))).model.delta
        0.1
    """

    description: str
    evidence: Callable[[Scope], Any]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement, and the means to test it. Pass one to `register` to have `verify` check it.

    `verify` calls `check(evidence(scope))`, and then the same check on the control's evidence. The
    claim passes if the first finding meets all its conditions and the second violates one.

    Attributes:
        id: Its name: a-z and 0-9, joined by . or - or _.
        statement: What is claimed. Text between $ signs is LaTeX, here and in the other texts.
        evidence: Given the `Scope`, whose `case` is the one being verified, makes whatever the
            check needs, such as the history of a run.
        check: Judges that evidence, and returns a `Finding`.
        control: The negative control, which every claim must have.
        paper: Where the paper states it. If this opens with a printed number, as in
            "Lemma 3.5, (3.22)", the claim is reported in that statement's section.
        method: How it is checked, for the report.
        hypotheses: What the case must satisfy for the claim to apply.
        rests_on: The ids of the claims that it depends on.
        exact: Whether the check is an exact certificate. A pass is then "proved", and not "holds".
        remarks: Points for the report that no check decides.
        revision: Raise it when the claim comes to measure other things. Its numbers are then not
            compared with those of an older baseline.
        further_controls: More negative controls, for a check that has several parts. It must fail
            on each.

    Raises:
        InputError: If the id has other characters, or the control is None.

    Example:
        >>> import dendrite_verify as dv
        >>> def below_threshold(delta):
        ...     finding = dv.Finding()
        ...     finding.at_most("δ", delta, 1 / 15)
        ...     return finding
        >>> claim = dv.Claim(
        ...     id="mine.weak-anisotropy",
        ...     statement="The case has δ ≤ 1/15.",
        ...     evidence=lambda scope: scope.case.model.delta,
        ...     check=below_threshold,
        ...     control=dv.Control("δ = 1/10", lambda scope: 0.1),
        ... )
        >>> scope = dv.Scope(dv.load_case("smooth_2d"))
        >>> claim.check(claim.evidence(scope)).met, claim.check(claim.control.evidence(scope)).met
        (True, False)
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
    further_controls: tuple[Control, ...] = ()

    @property
    def kind(self) -> str:
        """What `dendrite-verify list` calls it: "observed", "exact", "proof" or "withdrawn"."""
        return "exact" if self.exact else "observed"

    def __post_init__(self) -> None:
        if not _ID.fullmatch(self.id):
            raise InputError(f"claim id {self.id!r}: use a-z and 0-9, joined by . or - or _")
        for name in ("rests_on", "remarks"):
            # A single string would otherwise be taken letter by letter.
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, (getattr(self, name),))
        if any(
            "$" in text and _LOST_BACKSLASH.search(text) for text in (self.statement, self.method)
        ):
            warnings.warn(
                f"claim {self.id}: Python has read a LaTeX command such as \\tau as a control "
                'character. Write the text as a raw string, r"…".',
                stacklevel=3,
            )
        if self.control is None and not isinstance(self, Withdrawn):
            raise InputError(f"claim {self.id}: needs a control, to show that its check can fail")


@dataclass(frozen=True, kw_only=True)
class Lemma(Claim):
    """An exact claim whose results a proof can recall. The decorator `lemma` makes one.

    Attributes:
        assumes: The facts that a proof must have before it recalls any.
        gives: The facts that it may then recall.
        sources: The claims whose results its own proof may recall, if it has one.

    Example:
        >>> from dendrite_verify.theory_checks.runner.catalogue import select
        >>> (elliptic,) = select(["anisotropy.elliptic"])
        >>> isinstance(elliptic, Lemma), len(elliptic.gives) > 0
        (True, True)
    """

    assumes: tuple[Fact, ...] = ()
    gives: tuple[Fact, ...] = ()
    sources: "tuple[Lemma, ...]" = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        # A generator would be empty from its second use on, and the hypotheses would be lost.
        for name in ("assumes", "gives", "sources"):
            object.__setattr__(self, name, tuple(getattr(self, name)))


@dataclass(frozen=True, kw_only=True)
class Derivation(Lemma):
    """A claim whose check is a proof, and whose pass is "derived". The decorator `proof` makes one.

    Attributes:
        listed: Given the formulas under test, lists the steps without checking them.

    Example:
        >>> from dendrite_verify.theory_checks.runner.catalogue import select
        >>> (estimates,) = select(["proof.lemma-3-6"])
        >>> isinstance(estimates, Derivation), estimates.kind
        (True, 'proof')
    """

    listed: Callable[[Any], Proof]

    @property
    def kind(self) -> str:
        """What `dendrite-verify list` calls it."""
        return "proof"


@dataclass(frozen=True, kw_only=True)
class Erratum(Claim):
    """A claim that something printed is wrong. The decorator `erratum` makes one.

    Its `statement` is what is printed. The first condition of its check holds, as what is observed,
    the witness against that.

    Attributes:
        grade: Whether it changes a "statement" or a "step" of a proof, or is a "misprint".
        correction: What the paper should say.
        consequence: What follows for the rest of the paper.

    Example:
        >>> from dendrite_verify.theory_checks.runner.catalogue import select
        >>> (lifting,) = select(["erratum.lifting"])
        >>> isinstance(lifting, Erratum), lifting.grade
        (True, 'statement')
    """

    grade: Grade
    correction: str
    consequence: str

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.grade not in GRADES:
            raise InputError(f"erratum {self.id}: its grade must be one of {', '.join(GRADES)}")


@dataclass(frozen=True, kw_only=True)
class Withdrawn(Claim):
    """An erratum that was our mistake. It is kept so that its id still has a verdict.

    Its `statement` is what we alleged, and nothing is checked.

    Attributes:
        reason: Why the paper is right.

    Example:
        >>> Withdrawn(id="erratum.mine", statement="A sign is wrong.", reason="We misread it.").kind
        'withdrawn'
    """

    reason: str
    evidence: Callable[[Scope], Any] = lambda _: None
    check: Callable[[Any], Finding] = lambda _: Finding()
    control: Control | None = None
    exact: bool = True

    @property
    def kind(self) -> str:
        """What `dendrite-verify list` calls it."""
        return "withdrawn"

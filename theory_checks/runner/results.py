"""What a verification returns: a verdict for each claim, with its evidence.

storage.py writes these records to results.json, and reads them back.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from dendrite_verify.finding import Finding

from ..prover.steps import Opinion, Premise, Step

Verdict = Literal[
    "proved", "derived", "holds", "erratum", "withdrawn", "not-applicable", "inconclusive", "fails"
]
PASSING: tuple[Verdict, ...] = ("proved", "derived", "holds")
FAILING: tuple[Verdict, ...] = ("inconclusive", "fails")
VERDICTS: tuple[Verdict, ...] = (*PASSING, "erratum", "withdrawn", "not-applicable", *FAILING)

# How much an erratum matters, with the words that the report has for it.
Grade = Literal["statement", "step", "misprint"]
GRADES: dict[str, str] = {
    "statement": "changes a statement",
    "step": "changes a step of a proof",
    "misprint": "a misprint",
}


@dataclass(frozen=True)
class ControlOutcome:
    """How a claim's check fared on one of its further negative controls.

    Attributes:
        description: What the control changes.
        outcome: "caught" if the check failed on it, as it should, and otherwise "missed". None if
            it was not run.
        witness: How the check failed on it.

    Example:
        >>> ControlOutcome("δ = 1/10", "caught", "the Hessian is indefinite").outcome
        'caught'
    """

    description: str
    outcome: str | None
    witness: str = ""


@dataclass(frozen=True, kw_only=True)
class Result:
    """One claim's verdict, with all that the reports say about the claim.

    The verdicts are:

        proved          An exact certificate covers the whole range of the hypotheses.
        derived         Every step of its proof goes through, and no claim beneath it failed.
        holds           It was observed on these runs. That is evidence, and not proof.
        erratum         The printed statement is refuted, and its correction holds.
        withdrawn       An erratum that was our mistake. Nothing is checked.
        not-applicable  The case breaks a hypothesis of the claim.
        inconclusive    The evidence cannot tell, a solve or a check broke down, or the claim is a
                        proof that rests on one which did not pass.
        fails           A condition is violated, or the check passed on its negative control.

    Attributes:
        id: The claim's name, such as "phase.energy".
        verdict: One of the above. Only the last two count as failures.
        control: "caught" if the check failed on its negative control, as it should, and otherwise
            "missed". None if no control was run.
        witness: Why the verdict is not a pass. For an erratum, what refutes the printed statement.
        statement: What is claimed, or for an erratum what is printed. Text between $ signs is
            LaTeX, here and in the other texts.
        paper: Where the paper states it.
        method: How it is checked.
        hypotheses: The names of the conditions that the case must satisfy.
        rests_on: The ids of the claims that it depends on.
        control_description: What the control changes.
        control_witness: How the check failed on the control.
        further_controls: The same three things for each further negative control.
        correction: For an erratum, what the paper should say.
        consequence: For an erratum, what follows for the rest of the paper.
        grade: For an erratum, whether it changes a "statement" or a "step" of a proof, or is a
            "misprint". Otherwise None.
        remarks: Points that no check decides.
        revision: The claim's revision. Numbers are compared only between equal revisions.
        premises: For a proof, what it takes and does not show.
        steps: For a proof, its steps.
        certificates: Z3's answer to each exact certificate.
        seconds: The time of its checks, and its share of each run that it needed.
        finding: What the check found: its conditions, tables, plots and notes.

    Example:
        >>> import dendrite_verify as dv
        >>> result = dv.verify(only="splitting.signs")["splitting.signs"]
        >>> result.verdict, result.control
        ('proved', 'caught')
        >>> all(condition.met for condition in result.finding.conditions)
        True
    """

    id: str
    verdict: Verdict
    control: str | None
    witness: str = ""
    statement: str = ""
    paper: str = ""
    method: str = ""
    hypotheses: tuple[str, ...] = ()
    rests_on: tuple[str, ...] = ()
    control_description: str = ""
    control_witness: str = ""
    further_controls: tuple[ControlOutcome, ...] = ()
    correction: str = ""
    consequence: str = ""
    grade: Grade | None = None
    remarks: tuple[str, ...] = ()
    revision: int = 1
    premises: tuple[Premise, ...] = ()
    steps: tuple[Step, ...] = ()
    certificates: tuple[Opinion, ...] = ()
    seconds: float = field(default=0.0, compare=False)
    finding: Finding = field(default_factory=Finding)

    @property
    def headline(self) -> str:
        """The line that stands beside the verdict: the witness, or else the finding's summary."""
        return self.witness or self.finding.summary


@dataclass(frozen=True, kw_only=True)
class Results:
    """All that one verification found, as `verify` and `load_results` return it.

    `results["phase.energy"]` is that claim's `Result`. A notebook displays the equations and the
    four checks, as the report's first screen has them, and then a row for each claim.

    Attributes:
        claims: The result of each claim that was checked, in the report's order.
        case: The case that was verified, with the sections of a case file. `Case.from_dict` makes
            a `Case` of it.
        versions: Those of Python and of the main packages, and the commit if this is a checkout.
        builtin: Whether the suite's extra cases ran too: rough data, and three dimensions.
        depth: How far the refinement went: "standard", or "full".
        paper: Which text of the paper was checked.

    Example:
        >>> import dendrite_verify as dv
        >>> results = dv.verify(only="splitting.*")
        >>> results.ok, results["splitting.signs"].verdict
        (True, 'proved')
        >>> results.table()[["id", "verdict"]]
                             id verdict
        0  splitting.consistent  proved
        1       splitting.signs  proved
    """

    claims: tuple[Result, ...]
    case: dict[str, Any]
    versions: dict[str, str]
    builtin: bool = False
    depth: str = "standard"
    paper: str = ""

    def __getitem__(self, claim_id: str) -> Result:
        """Return the result of the claim with this id. Raise KeyError if it was not checked."""
        return {result.id: result for result in self.claims}[claim_id]

    @property
    def ok(self) -> bool:
        """Whether no claim failed or was inconclusive. An erratum is not a failure."""
        return not any(result.verdict in FAILING for result in self.claims)

    def table(self) -> pd.DataFrame:
        """Return a row for each claim, with the columns id, verdict, control and finding."""
        rows = [
            (result.id, result.verdict, result.control, result.headline) for result in self.claims
        ]
        return pd.DataFrame(rows, columns=["id", "verdict", "control", "finding"])

    def _repr_html_(self) -> str:
        """How a notebook displays it."""
        from dendrite_verify.rendering import notebook

        return notebook.display(self)

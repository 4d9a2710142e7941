"""The rule that turns what a check found into a verdict. docs/verdicts.md explains it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case

from ..prover.explanation import ProofFinding
from .claims import Claim, Derivation, Erratum, Withdrawn
from .results import ControlOutcome, Result, Verdict


def judge(
    claim: Claim,
    case: Case,
    finding: Finding,
    control: Finding | None,
    further_controls: Sequence[Finding] = (),
) -> Result:
    """Give one claim its verdict.

    Args:
        claim: The claim.
        case: The case that is verified, on which the claim's hypotheses are tested.
        finding: What the claim's check found in its evidence.
        control: What the same check found in the evidence of the negative control, where it
            should fail; or None if the control was not run.
        further_controls: The same for each further control, or nothing if they were not run.

    Returns:
        The verdict, with all that the reports say about the claim.

    Example:
        >>> from dendrite_verify import Control, load_case
        >>> claim = Claim(
        ...     id="mine", statement="", evidence=id, check=id, control=Control("none", id)
        ... )
        >>> finding = Finding()
        >>> finding.at_most("error", 0.5, 1)
        >>> judge(claim, load_case("smooth_2d"), finding, control=finding).witness
        'the check did not fail on its control.'
    """
    controls = [] if control is None else [control, *further_controls]
    verdict, witness = _verdict_and_witness(claim, case, finding, controls)
    outcomes = [
        ControlOutcome(each.description, _control_outcome(found), found.witness if found else "")
        for each, found in zip_longest(claim.further_controls, further_controls)
    ]
    result = Result(
        id=claim.id,
        verdict=verdict,
        control=_control_outcome(control),
        witness=witness,
        statement=claim.statement,
        paper=claim.paper,
        method=claim.method,
        hypotheses=tuple(hypothesis.name for hypothesis in claim.hypotheses),
        rests_on=claim.rests_on,
        remarks=claim.remarks,
        revision=claim.revision,
        control_description=claim.control.description if claim.control else "",
        control_witness=control.witness if control else "",
        further_controls=tuple(outcomes),
        finding=finding,
    )
    if isinstance(claim, Erratum):
        result = replace(
            result, correction=claim.correction, consequence=claim.consequence, grade=claim.grade
        )
    if isinstance(finding, ProofFinding):
        result = replace(
            result,
            premises=tuple(finding.premises),
            steps=tuple(finding.steps),
            finding=Finding(finding.summary, finding.conditions),
        )
    return result


def _verdict_and_witness(
    claim: Claim, case: Case, finding: Finding, controls: Sequence[Finding]
) -> tuple[Verdict, str]:
    """The first rule that applies decides."""
    if isinstance(claim, Withdrawn):
        return "withdrawn", claim.reason
    unmet = _unmet_hypotheses(claim, case)
    if unmet:
        return "not-applicable", f"needs {'; '.join(unmet)}"
    if finding.met is None:
        return "inconclusive", finding.witness
    if not finding.met:
        return "fails", finding.witness
    for index, control in enumerate(controls):
        if control.met is not False:
            # A check that also passes on false evidence shows nothing.
            verdict: Verdict = "fails" if control.met else "inconclusive"
            which = f" in which {claim.further_controls[index - 1].description}" if index else ""
            return (
                verdict,
                f"the check did not fail on its control{which}. {control.witness}".strip(),
            )
    if isinstance(claim, Erratum):
        # Its first condition holds the counterexample to what is printed.
        return "erratum", str(finding.conditions[0].observed)
    if isinstance(claim, Derivation):
        return "derived", ""
    return ("proved" if claim.exact else "holds"), ""


def _unmet_hypotheses(claim: Claim, case: Case) -> list[str]:
    unmet = []
    for hypothesis in claim.hypotheses:
        breach = hypothesis.breach(case)
        if breach:
            unmet.append(f"{hypothesis.name} ({breach})")
    return unmet


def _control_outcome(control: Finding | None) -> str | None:
    if control is None:
        return None
    return "caught" if control.met is False else "missed"

"""Each certificate that exact.py has decided is put to Z3, and the two must agree."""

from dataclasses import fields, replace

from dendrite_verify.finding import Condition, Finding

from . import smt
from .certificates import certificates_in
from .obligations import Certificate
from .steps import Opinion

AGREEMENT = "Z3 agrees on each certificate"


def confirmed(claim_id: str, finding: Finding) -> tuple[Finding, tuple[Opinion, ...]]:
    """Put a finding's certificates to Z3.

    Args:
        claim_id: The claim that they belong to, which names their files.
        finding: What its check found.

    Returns:
        The finding, and Z3's answer to each certificate. If there are any, the finding is a copy
        with one more condition, which is violated if Z3 contradicts a certificate and undecided if
        Z3 cannot decide one.

    Example:
        >>> from dendrite_verify.theory_checks.prover.certificates import equal
        >>> finding = Finding()
        >>> equal(finding, "1 + 1 = 2", 1 + 1, 2)
        >>> finding, (opinion,) = confirmed("mine", finding)
        >>> finding.conditions[-1].observed, opinion.file, opinion.answer
        ('1 of 1', 'certificates/mine.01.smt2', 'unsat')
    """
    certificates = certificates_in(finding)
    if not certificates:
        return finding, ()
    opinions = []
    disputed: list[str] = []
    undecided: list[str] = []
    for number, certificate in enumerate(certificates, start=1):
        opinion = _ask_z3(claim_id, number, certificate)
        opinions.append(opinion)
        both_answers = (
            f"{certificate.name} is {certificate.observed} here, "
            f"and {opinion.file} {opinion.answer}"
        )
        expected = "unsat" if certificate.met else "sat"
        if opinion.answer == "unknown":
            undecided.append(both_answers)
        elif opinion.answer != expected:
            disputed.append(both_answers)
    met: bool | None = True
    if disputed:
        met = False
    elif undecided:
        met = None
    differing = disputed + undecided
    finding = replace(finding, conditions=list(map(_without_obligations, finding.conditions)))
    agreed = f"{len(opinions) - len(differing)} of {len(opinions)}"
    finding.require(AGREEMENT, met, agreed, witness="; ".join(differing))
    return finding, tuple(opinions)


def _ask_z3(claim_id: str, number: int, certificate: Certificate) -> Opinion:
    about = f"{claim_id}, {certificate.name}\n{certificate.about}"
    script = smt.script(certificate.obligations, about)
    file = f"certificates/{claim_id}.{number:02}.smt2"
    return Opinion(certificate.name, file, smt.answer(script), script)


def _without_obligations(condition: Condition) -> Condition:
    """A plain Condition, which can be stored: a certificate's obligations are SymPy's objects."""
    return Condition(**{part.name: getattr(condition, part.name) for part in fields(Condition)})

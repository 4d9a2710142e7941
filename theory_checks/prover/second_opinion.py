"""Each certificate that exact.py has decided is put to Z3, and the two must agree."""

from dataclasses import fields, replace

from dendrite_verify.finding import Condition, Finding

from . import smt
from .obligations import Certificate
from .steps import Opinion

AGREEMENT = "Z3 agrees on each certificate"


def _plain(condition: Condition) -> Condition:
    return Condition(**{part.name: getattr(condition, part.name) for part in fields(Condition)})


def confirmed(claim_id: str, finding: Finding) -> tuple[Finding, tuple[Opinion, ...]]:
    """The finding with one more condition if it has certificates, and Z3's answers to them."""
    certificates = [each for each in finding.conditions if isinstance(each, Certificate)]
    if not certificates:
        return finding, ()
    opinions, disputed, undecided = [], list[str](), list[str]()
    for number, certificate in enumerate(certificates, start=1):
        about = f"{claim_id}, {certificate.name}\n{certificate.about}"
        script = smt.script(certificate.obligations, about)
        answer, file = smt.answer(script), f"certificates/{claim_id}.{number:02}.smt2"
        opinions.append(Opinion(certificate.name, file, answer, script))
        if answer != ("unsat" if certificate.met else "sat"):
            differing = undecided if answer == "unknown" else disputed
            differing.append(
                f"{certificate.name} is {certificate.observed} here, and {file} {answer}"
            )
    finding = replace(finding, conditions=list(map(_plain, finding.conditions)))
    finding.require(
        AGREEMENT,
        False if disputed else None if undecided else True,
        f"{len(opinions) - len(disputed) - len(undecided)} of {len(opinions)}",
        witness="; ".join(disputed + undecided),
    )
    return finding, tuple(opinions)

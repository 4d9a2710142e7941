"""The decorators with which a statement's file declares its claims."""

from collections.abc import Callable, Sequence
from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.studies.problems.scope import Scope

from ..prover.certificates import typeset
from ..prover.facts import Fact
from ..prover.proofs import Proof
from ..runner import paper
from ..runner.claims import Claim, Control, Derivation, Erratum, Lemma
from .formulas import formulas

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


def proof(
    name: str, *, rests_on: Sequence[Claim], **fields: Any
) -> Callable[[Callable[[Proof, Any], None]], Derivation]:
    """Make the claim proof.<name> of a function that lists the steps, given the formulas."""

    def made(steps: Callable[[Proof, Any], None]) -> Derivation:
        def check(f: Any) -> Finding:
            steps(listed := Proof(derivation, getattr(f, "weakened", {}), paper.place), f)
            return listed.concluded()

        derivation = Derivation(
            id=f"proof.{name}",
            evidence=own_formulas,
            check=check,
            exact=True,
            rests_on=tuple(source.id for source in rests_on),
            **fields,
        )
        return derivation

    return made


def weakened(description: str, fact: Fact, weaker: Fact | None = None) -> Control:
    """The proof must do with a weaker fact in the place of this one, or with none."""
    return Control(description, lambda _: formulas(weakened={fact: weaker}))

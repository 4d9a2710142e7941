"""The decorators with which a statement's file declares its claims.

Each replaces the function under it by a claim, which the catalogue finds among the file's globals.
Every claim has a negative control: a false variant on which its check must fail.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, overload

from dendrite_verify.finding import Finding
from dendrite_verify.solver.system.jobs import Plan
from dendrite_verify.studies.problems.scope import Scope

from ..prover import checker
from ..prover.definitions import Definitions
from ..prover.explanation import explained
from ..prover.facts import Fact
from ..prover.proofs import Proof
from ..runner.claims import Claim, Control, Derivation, Erratum, Hypothesis, Lemma
from ..runner.paper import place
from ..runner.results import Grade
from .formulas import Formulas
from .printing import typeset

Evidence = TypeVar("Evidence")
# The disputed part of an erratum: a sign, a SymPy expression or a function, as suits its test.
Stated = Any


def _own_formulas(_: Scope) -> Formulas:
    return Formulas()


# The overloads tell mypy what the check is given: the value of a plan, the evidence itself, or the
# solver's formulas.
@overload
def claim(
    id: str,
    *,
    statement: str,
    control: Control,
    evidence: Callable[[Scope], Plan[Evidence]],
    paper: str = ...,
    method: str = ...,
    hypotheses: tuple[Hypothesis, ...] = ...,
    rests_on: tuple[str, ...] = ...,
    remarks: tuple[str, ...] = ...,
    revision: int = ...,
    further_controls: tuple[Control, ...] = ...,
) -> Callable[[Callable[[Evidence], Finding]], Claim]: ...
@overload
def claim(
    id: str,
    *,
    statement: str,
    control: Control,
    evidence: Callable[[Scope], Evidence],
    paper: str = ...,
    method: str = ...,
    hypotheses: tuple[Hypothesis, ...] = ...,
    rests_on: tuple[str, ...] = ...,
    remarks: tuple[str, ...] = ...,
    revision: int = ...,
    further_controls: tuple[Control, ...] = ...,
) -> Callable[[Callable[[Evidence], Finding]], Claim]: ...
@overload
def claim(
    id: str,
    *,
    statement: str,
    control: Control,
    paper: str = ...,
    method: str = ...,
    hypotheses: tuple[Hypothesis, ...] = ...,
    rests_on: tuple[str, ...] = ...,
    remarks: tuple[str, ...] = ...,
    revision: int = ...,
    further_controls: tuple[Control, ...] = ...,
) -> Callable[[Callable[[Formulas], Finding]], Claim]: ...
def claim(
    id: str,
    *,
    statement: str,
    control: Control,
    evidence: Callable[[Scope], Any] = _own_formulas,
    paper: str = Claim.paper,
    method: str = "",
    hypotheses: tuple[Hypothesis, ...] = (),
    rests_on: tuple[str, ...] = (),
    remarks: tuple[str, ...] = (),
    revision: int = 1,
    further_controls: tuple[Control, ...] = (),
) -> Callable[[Callable[[Any], Finding]], Claim]:
    """Make a claim of the function `check(evidence)`, which returns a `Finding`.

    Args:
        id: The claim's name, as `--only` takes it.
        statement: What is claimed. Text between $ signs is LaTeX.
        control: Evidence on which the check must fail.
        evidence: Makes the check's argument, or a plan of the runs that make it. If it is left out,
            the claim is exact and its check is given the solver's own formulas.
        paper: Where the paper states it, as in "Lemma 3.5, (3.22)".
        method: How it is checked, for the report.
        hypotheses: What the case must satisfy for the claim to apply.
        rests_on: The ids of the claims that it depends on.
        remarks: Points for the report that no check decides.
        revision: Raised when the claim comes to measure other things than a baseline holds.
        further_controls: Other evidence on which the check must fail too.

    Returns:
        The decorator.

    Example:
        >>> flat = Control("h is 0", lambda _: Formulas(h=lambda s: 0))
        >>> @claim("mine.h", statement="$h(1) = 1$.", control=flat)
        ... def h_ends_at_one(formulas):
        ...     finding = Finding()
        ...     finding.require("h(1) = 1", formulas.h(1) == 1)
        ...     return finding
        >>> h_ends_at_one.exact, h_ends_at_one.check(Formulas()).met
        (True, True)
    """

    def decorate(check: Callable[[Any], Finding]) -> Claim:
        return Claim(
            id=id,
            statement=statement,
            evidence=evidence,
            check=check,
            control=control,
            paper=paper,
            method=method,
            hypotheses=hypotheses,
            rests_on=rests_on,
            exact=evidence is _own_formulas,
            remarks=remarks,
            revision=revision,
            further_controls=further_controls,
        )

    return decorate


def lemma(
    id: str,
    *,
    paper: str,
    statement: str,
    method: str,
    control: Control,
    gives: tuple[Fact, ...],
    assumes: tuple[Fact, ...] = (),
    hypotheses: tuple[Hypothesis, ...] = (),
    rests_on: tuple[str, ...] = (),
    remarks: tuple[str, ...] = (),
    revision: int = 1,
) -> Callable[[Callable[[Formulas], Finding]], Lemma]:
    """Make an exact claim that proofs can recall, of the function `check(formulas)`.

    Args:
        id: The claim's name, as `--only` takes it.
        paper: Where the paper states it.
        statement: What is claimed. Text between $ signs is LaTeX.
        method: How it is checked, for the report.
        control: Formulas on which the check must fail.
        gives: The facts that a proof may recall. That the check shows them is taken on trust.
        assumes: The facts that a proof must have before it recalls any.
        hypotheses: What the case must satisfy for the claim to apply.
        rests_on: The ids of the claims that it depends on.
        remarks: Points for the report that no check decides.
        revision: Raised when the claim comes to measure other things than a baseline holds.

    Returns:
        The decorator.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import Sentence
        >>> flat = Control("h is 0", lambda _: Formulas(h=lambda s: 0))
        >>> end = Sentence("$h(1) = 1$")
        >>> @lemma("mine.h", paper="", statement=end.text, method="", control=flat, gives=(end,))
        ... def h_ends_at_one(formulas):
        ...     finding = Finding()
        ...     finding.require("h(1) = 1", formulas.h(1) == 1)
        ...     return finding
        >>> end in h_ends_at_one.gives
        True
    """

    def decorate(check: Callable[[Formulas], Finding]) -> Lemma:
        return Lemma(
            id=id,
            statement=statement,
            evidence=_own_formulas,
            check=check,
            control=control,
            paper=paper,
            method=method,
            hypotheses=hypotheses,
            rests_on=rests_on,
            exact=True,
            remarks=remarks,
            revision=revision,
            assumes=assumes,
            gives=gives,
        )

    return decorate


def refutation(printed: Finding, corrected: Finding) -> Finding:
    """Combine the outcomes of one test on two formulas: the printed must fail, and the other pass.

    Args:
        printed: What the test found of the printed formula.
        corrected: What it found of the corrected one.

    Returns:
        A finding whose first condition holds the witness against the printed formula. The
        conditions on the corrected formula follow it.

    Example:
        >>> printed, corrected = Finding(), Finding()
        >>> printed.require("it is 1 + 1", False, witness="3 is not")
        >>> corrected.require("it is 1 + 1", True)
        >>> finding = refutation(printed, corrected)
        >>> finding.met, finding.conditions[0].observed
        (True, '3 is not')
    """
    violated = [condition for condition in printed.conditions if condition.met is False]
    witness = "nothing refutes it"
    if violated:
        witness = typeset(violated[0].witness or printed.witness)
    refuted = None if printed.met is None else not printed.met
    finding = Finding()
    finding.require("the printed statement is refuted", refuted, witness, witness=printed.witness)
    finding.conditions += corrected.conditions
    return finding


def erratum(
    name: str,
    paper: str,
    *,
    grade: Grade,
    printed: str,
    correction: str,
    consequence: str,
    printed_formula: Stated,
    corrected_formula: Stated,
    near_miss: str,
    near_miss_formula: Stated,
    remarks: tuple[str, ...] = (),
    revision: int = 1,
) -> Callable[[Callable[[Finding, Formulas, Stated], None]], Erratum]:
    """Make the claim erratum.<name> of the function `test(finding, formulas, stated)`.

    The test is run with each formula as `stated`, and is not told which it has. The printed one
    must fail it and the corrected one pass. The negative control puts a slightly wrong correction,
    the near miss, in the place of the true one, and that must fail too.

    Args:
        name: The end of the claim's id.
        paper: Where the mistake is, as in "Lemma 3.5, (3.22)".
        grade: How much it matters: "statement", "step" or "misprint".
        printed: What the paper says, in words. Text between $ signs is LaTeX.
        correction: What it should say.
        consequence: What follows for the rest of the paper.
        printed_formula: The part that is wrong, in whatever form the test takes.
        corrected_formula: Its correction, in the same form.
        near_miss: A slightly wrong correction, in words that follow "The check must fail if".
        near_miss_formula: Its formula. It must be false, and not merely hard to certify. It is best
            if it escapes the counterexample to the printed one, so that a certificate catches it.
        remarks: Points for the report that no check decides.
        revision: Raised when the test comes to have other conditions than a baseline holds.

    Returns:
        The decorator.

    Example:
        >>> @erratum(
        ...     "sum", "Section 2.1", grade="misprint", printed="1 + 1 = 3.", correction="It is 2.",
        ...     consequence="None.", printed_formula=3, corrected_formula=2,
        ...     near_miss="the sum is corrected to 2.1", near_miss_formula=2.1,
        ... )
        ... def wrong_sum(finding, formulas, stated):
        ...     finding.require("it is 1 + 1", stated == 1 + 1)
        >>> wrong_sum.id, wrong_sum.check((3, 2)).met, wrong_sum.check((3, 2.1)).met
        ('erratum.sum', True, False)
    """

    def decorate(test: Callable[[Finding, Formulas, Stated], None]) -> Erratum:
        def tested(stated: Stated) -> Finding:
            finding = Finding()
            test(finding, Formulas(), stated)
            return finding

        def check(pair: tuple[Stated, Stated]) -> Finding:
            as_printed, as_corrected = pair
            return refutation(tested(as_printed), tested(as_corrected))

        return Erratum(
            id=f"erratum.{name}",
            paper=paper,
            statement=printed,
            evidence=lambda _: (printed_formula, corrected_formula),
            check=check,
            control=Control(near_miss, lambda _: (printed_formula, near_miss_formula)),
            exact=True,
            remarks=remarks,
            revision=revision,
            grade=grade,
            correction=correction,
            consequence=consequence,
        )

    return decorate


def proof(
    name: str,
    *,
    statement: str,
    rests_on: Sequence[Lemma],
    control: Control,
    paper: str = Claim.paper,
    assumes: tuple[Fact, ...] = (),
    gives: tuple[Fact, ...] = (),
    remarks: tuple[str, ...] = (),
    revision: int = 1,
) -> Callable[[Callable[[Proof, Formulas], None]], Derivation]:
    """Make the claim proof.<name> of the function `list_steps(steps, formulas)`.

    Args:
        name: The end of the claim's id.
        statement: What is proved. Text between $ signs is LaTeX.
        rests_on: The lemmas and proofs whose results it may recall.
        control: Formulas, or a `weakened` fact, with which a step must fail.
        paper: The statement that it proves, as in "Lemma 3.6".
        assumes: The facts that it starts from.
        gives: The facts that its steps must reach, and that later proofs may recall.
        remarks: Points for the report that no check decides.
        revision: Raised when the steps come to have other numbers than a baseline holds.

    Returns:
        The decorator.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import Sentence
        >>> given, shown = Sentence("$u$ is continuous"), Sentence("$u$ is measurable")
        >>> control = weakened("u need not be continuous", given)
        >>> @proof(
        ...     "mine", statement="", rests_on=(), control=control, assumes=(given,), gives=(shown,)
        ... )
        ... def measurable(steps, formulas):
        ...     steps.argue("Preimages of open sets are open.", shown, using=[given])
        >>> measurable.check(Formulas()).summary
        '1 steps: 0 certified, 0 cited, 1 argued'
    """

    def decorate(list_steps: Callable[[Proof, Formulas], None]) -> Derivation:
        def listed(formulas: Formulas) -> Proof:
            steps = Proof()
            list_steps(steps, formulas)
            return steps

        def check(formulas: Formulas) -> Finding:
            steps, definitions = listed(formulas), Definitions(formulas)
            checked = checker.check(steps, derivation, definitions, formulas.weakened)
            return explained(steps, checked, derivation, definitions, place)

        derivation = Derivation(
            id=f"proof.{name}",
            statement=statement,
            evidence=_own_formulas,
            check=check,
            control=control,
            paper=paper,
            rests_on=tuple(source.id for source in rests_on),
            exact=True,
            remarks=remarks,
            revision=revision,
            assumes=assumes,
            gives=gives,
            sources=tuple(rests_on),
            listed=listed,
        )
        return derivation

    return decorate


def weakened(description: str, fact: Fact, weaker: Fact | None = None) -> Control:
    """Make a control in which a proof must do with a weaker fact, or without one.

    Args:
        description: What is changed, for the report.
        fact: A fact that the proof assumes, recalls or concludes.
        weaker: What later steps get in its place. With None they get nothing.

    Returns:
        The control. Some step must fail under it, which shows that the proof needs the fact.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import Sentence
        >>> bounded = Sentence("$u$ is bounded")
        >>> weakened("u may be unbounded", bounded).evidence(None).weakened == {bounded: None}
        True
    """
    return Control(description, lambda _: Formulas(weakened={fact: weaker}))

"""A checked proof in words for the report, with everything that its steps rely on."""

import itertools
import re
import string
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from dendrite_verify.finding import Finding

from .checker import CheckedProof, CheckedStep
from .definitions import Definitions
from .entailment import square_of
from .facts import Fact, Instance, Relation, Sentence
from .legend import LONGEST_FORMULA, Legend
from .obligations import Expression
from .printing import latex
from .proofs import Proof, Rule, Statement
from .quantities import Quantity, quantities_in
from .reductions import needs_earlier_steps
from .steps import ALSO_ASSUMED, ASSUMED, BY_DEFINITION, NOTATION, Kind, Premise, Step, count_steps
from .vectors import Component, gradient

_KINDS: dict[Rule, Kind] = {"cite": "cited", "argue": "argued"}


@dataclass
class ProofFinding(Finding):
    """The finding of a proof: a condition for each step, and the proof itself for the report.

    Attributes:
        premises: Its notation, and what the steps took and the proof did not show.
        steps: The steps, in their order.

    Example:
        >>> ProofFinding(steps=[Step("1", "argued", "It is clear.", (), (), True)]).steps[0].kind
        'argued'
    """

    premises: list[Premise] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)


def explained(
    proof: Proof,
    checked: CheckedProof,
    statement: Statement,
    definitions: Definitions,
    place: Callable[[str], str],
) -> ProofFinding:
    """Write out a proof.

    Args:
        proof: Its steps.
        checked: What the checker found of them.
        statement: What it proves.
        definitions: What the quantities stand for.
        place: Gives the numbered statement that a `paper` reference belongs to.

    Returns:
        The checker's conditions, with the premises and the steps as text.

    Example:
        >>> from types import SimpleNamespace
        >>> from dendrite_verify.theory_checks.prover.checker import check
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> x, proof, definitions = constant("x"), Proof(), Definitions(None)
        >>> given, shown = at_most(x, 1), at_most(2 * x, 2)
        >>> _ = proof.certify("Double it.", shown, {given: 2})
        >>> statement = SimpleNamespace(assumes=(given,), gives=(shown,))
        >>> checked = check(proof, statement, definitions, {})
        >>> explained(proof, checked, statement, definitions, str).steps[0].algebra
        'Take (a) times $2$.'
    """
    finding = ProofFinding(conditions=checked.finding.conditions)
    letters = _letters()
    labels: dict[Fact | Quantity, str] = {}

    def add_premise(key: Fact | Quantity, source: str, text: str, after: Sequence[str]) -> None:
        if key not in labels:
            labels[key] = f"({next(letters)})"
            finding.premises.append(Premise(labels[key], source, text, tuple(after)))

    taken = [fact for step in checked.steps for fact, by in step.sources.items() if by is None]
    concluded = {fact for step in proof.steps for fact in step.gives}
    taken += [fact for fact in statement.gives if fact not in concluded]
    # An equation that no step takes is printed by its name alone, and so needs no notation.
    in_full = [fact for fact in statement.assumes if fact.short_text == fact.text]
    legend = Legend(proof, [*taken, *in_full], definitions)
    finding.premises += [Premise("", NOTATION, text) for text in legend.descriptions()]
    for quantity, text in legend.definitions():
        add_premise(quantity, BY_DEFINITION, text, ())
    for entry in proof.entries:
        if isinstance(entry, Sentence):
            add_premise(entry, BY_DEFINITION, entry.text, ())
    for fact in statement.assumes:
        if fact in taken:
            add_premise(fact, ASSUMED, fact.text, ())
    others = [fact for fact in statement.assumes if fact not in taken]
    finding.premises += [Premise("", ALSO_ASSUMED, fact.short_text) for fact in others]
    for recall, suppliers in checked.recalls.items():
        source = place(recall.source.paper)
        if not source or source == place(statement.paper):
            # By its number, the statement would seem to rest on itself.
            source = recall.source.id
        after = [str(number) for number in sorted({step.number for step in suppliers})]
        for fact in recall.facts:
            if fact in taken:
                add_premise(fact, source, fact.text, after)
    finding.steps = [_step(step, labels) for step in checked.steps]
    finding.summary = count_steps(finding.steps)
    return finding


def _letters() -> Iterator[str]:
    """The letters a to z, and then aa, ab and so on."""
    for length in itertools.count(1):
        yield from map("".join, itertools.product(string.ascii_lowercase, repeat=length))


def _step(checked: CheckedStep, labels: dict[Fact | Quantity, str]) -> Step:
    listed = checked.listed
    label_of = {
        fact: labels[fact] if source is None else str(source.number)
        for fact, source in checked.sources.items()
    }
    hypotheses = {}
    if listed.theorem is not None:
        pairs = zip(listed.theorem.hypotheses, listed.facts_used, strict=False)
        hypotheses = {hypothesis: label_of.get(fact, "") for hypothesis, fact in pairs}
    unfolded = [labels[quantity] for quantity in listed.unfold if quantity in labels]
    uses = {*label_of.values(), *unfolded}
    return Step(
        label=str(listed.number),
        kind=_KINDS.get(listed.rule, "certified"),
        text=listed.text,
        conclusions=tuple(fact.text for fact in listed.gives),
        # The premises come first, by letter, and then the steps, by number.
        uses=tuple(sorted(uses, key=lambda label: (label.isdigit(), len(label), label))),
        met=checked.met,
        supplied=listed.supplied,
        theorem=listed.theorem.name if listed.theorem else "",
        hypotheses=hypotheses,
        algebra=" ".join(_algebra(checked, label_of, unfolded)) if checked.algebra else "",
    )


def _algebra(checked: CheckedStep, labels: dict[Fact, str], unfolded: list[str]) -> Iterator[str]:
    """The sentences from which a reader can redo a certified step."""
    step = checked.listed
    names = {fact: f"step {label}" if label.isdigit() else label for fact, label in labels.items()}
    terms = [
        _term(used, fact, weight, names[fact])
        for (used, weight), fact in zip(step.using, step.facts_used, strict=True)
        if fact in names and isinstance(fact, Relation) and weight != 0
    ]
    terms += [
        rf"$0 \le {latex(weight * square_of(base))}$" for base, weight in step.squares.items()
    ]
    region = "$Q$" if needs_earlier_steps(step) else r"$\Omega$"
    if step.rule == "test":
        function = step.test_function
        tested = step.facts_used[0]
        equation = f"{tested.short_text}, from {names.get(tested, 'nowhere')}"
        chosen = rf"$\chi = {latex(function)}$ and $\nabla\chi = {latex(gradient(function))}$"
        yield f"Put {chosen} in {equation}."
    elif step.rule == "induct":
        yield f"It holds at $k = 0$. At step $k$, {_sum(['the induction hypothesis', *terms])}."
    elif step.rule == "integrate":
        yield f"At each point of {region}, {_sum(terms) if terms else 'compare the integrands'}."
    elif terms:
        yield _sum(terms)[0].upper() + _sum(terms)[1:] + "."
    if unfolded:
        yield f"Substitute {_listed(unfolded)}."
    weighted = {fact for fact, (_, w) in zip(step.facts_used, step.using, strict=True) if w != 0}
    others = [
        name
        for fact, name in names.items()
        if not (isinstance(fact, Relation) and fact in weighted)
        and not (step.rule == "test" and fact is step.facts_used[0])
    ]
    if others:
        yield f"Use {_listed(others)}."
    if checked.met:
        yield from _remainder(checked)


def _term(used: Fact | Instance, fact: Relation, weight: Expression, name: str) -> str:
    text = f"the square of {name}" if fact.is_absolute else name
    if isinstance(used, Instance):
        values = [f"${each.name} = {latex(value)}$" for each, value in used.values.items()]
        text += f" at {' and '.join(values)}"
    return text if weight == 1 else f"{text} times ${latex(weight)}$"


def _sum(terms: Sequence[str]) -> str:
    return f"take {terms[0]}" if len(terms) == 1 else f"add these: {'; '.join(terms)}"


def _listed(items: Sequence[str]) -> str:
    if len(items) <= 2:
        return " and ".join(items)
    return f"{', '.join(items[:-1])}, and {items[-1]}"


def _remainder(checked: CheckedStep) -> Iterator[str]:
    """Say what the step gives away, besides its premises and its squares."""
    algebra = checked.algebra
    if algebra is None or algebra.conclusion.is_equation:
        return
    remainder = algebra.remainder()
    if remainder == 0 and not algebra.conclusion.is_absolute:
        return
    text = _shorter(latex(sp.factor(remainder)), latex(remainder))
    has_components = any(each.meaning == Component() for each in quantities_in(remainder))
    if algebra.conclusion.is_absolute or has_components or len(text) > LONGEST_FORMULA:
        yield "What is left is too long to print. The certificate shows that it is not negative."
    else:
        yield rf"What is left is $0 \le {text}$."


def _shorter(factored: str, expanded: str) -> str:
    """Factors show a sign more plainly, so they are kept unless they are much longer."""
    length = len(re.sub(r"\\left|\\right", "", factored))
    return factored if length <= 1.5 * len(expanded) else expanded

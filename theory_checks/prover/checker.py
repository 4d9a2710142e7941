"""Deciding whether a list of steps is a proof of its statement.

The checker goes through the list once. It keeps the facts that the proof has so far, and for each
of them whether it is known at step k alone or at the earlier steps too.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from dendrite_verify.finding import Finding

from . import entailment, reductions, well_defined
from .definitions import Definitions
from .entailment import Entailment
from .facts import EarlierSteps, Fact, Instance, Relation, Sentence, Within
from .obligations import Expression, NoCertificateError
from .proofs import ListedStep, Proof, Recall, Statement
from .quantities import (
    Arbitrary,
    IllFormedError,
    Quantity,
    quantities_in,
    varies_with_k,
    varies_with_x,
)
from .vectors import is_vector

# For a negative control: the facts that steps get in place of others. None stands for no fact.
Weakened = Mapping[Fact, Fact | None]


@dataclass(frozen=True)
class CheckedStep:
    """A step, with what the checker found of it.

    Attributes:
        listed: The step.
        met: Whether it goes through, or None if that could not be decided.
        sources: Where each fact that it takes comes from: an earlier step, or None for a premise.
            A fact that the proof lacks is left out.
        algebra: For a certified step that could be reduced to algebra, its last entailment.
    """

    listed: ListedStep
    met: bool | None
    sources: dict[Fact, ListedStep | None]
    algebra: Entailment | None = None


@dataclass
class CheckedProof:
    """All that the checker found of a proof.

    Attributes:
        finding: A condition for each step and each recall, and two for the whole proof.
        steps: The steps.
        recalls: Each recall, with the earlier steps that supply the hypotheses of its source.
    """

    finding: Finding = field(default_factory=Finding)
    steps: list[CheckedStep] = field(default_factory=list)
    recalls: dict[Recall, list[ListedStep]] = field(default_factory=dict)


def check(
    proof: Proof, statement: Statement, definitions: Definitions, weakened: Weakened
) -> CheckedProof:
    """Check a proof. A step that does not go through raises nothing, but leaves an unmet condition.

    Args:
        proof: The steps.
        statement: What they are to prove.
        definitions: What the quantities stand for.
        weakened: For a negative control, the facts that steps get in place of others.

    Returns:
        The conditions. If all are met, and the cited and argued steps and the recalled claims are
        right, then the statement is true.

    Example:
        >>> from types import SimpleNamespace
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> x, proof = constant("x"), Proof()
        >>> given, shown = at_most(x**2, 1), at_most(2 * x, 2)
        >>> _ = proof.certify("Young's inequality.", shown, [given], squares={x - 1: 1})
        >>> statement = SimpleNamespace(assumes=(given,), gives=(shown,))
        >>> check(proof, statement, Definitions(None), {}).finding.met
        True
    """
    checker = _Checker(statement, definitions, weakened)
    for entry in proof.entries:
        if isinstance(entry, Recall):
            checker.recall(entry)
        elif isinstance(entry, Sentence):
            checker.add(entry, source=None, at_earlier_steps=True)
        else:
            checker.step(entry)
    checker.conclude()
    return checker.checked


class _Checker:
    """What a proof has, while its entries are checked in turn."""

    def __init__(self, statement: Statement, definitions: Definitions, weakened: Weakened) -> None:
        self.checked = CheckedProof()
        self._finding = self.checked.finding
        self._statement = statement
        self._definitions = definitions
        self._weakened = weakened
        # Each fact that the proof has, with the step that concluded it, or None for a premise.
        self._sources: dict[Fact, ListedStep | None] = {}
        # The facts that are known to hold at the time steps before k.
        self._at_earlier_steps: set[Fact] = set()
        # Every formula that a certified step has used. Those of the facts are added at the end.
        self._formulas: list[Expression] = []
        for fact in statement.assumes:
            self.add(fact, source=None, at_earlier_steps=False)

    def add(self, fact: Fact, source: ListedStep | None, at_earlier_steps: bool) -> None:
        """Let later steps take a fact, unless the negative control withholds it."""
        if self._weakened.get(fact, fact) is None:
            return
        self._sources[fact] = source
        if at_earlier_steps or not fact.is_about_step_k:
            self._at_earlier_steps.add(fact)
        if isinstance(fact, EarlierSteps):
            self._at_earlier_steps.update(fact.facts)

    def recall(self, recall: Recall) -> None:
        source = recall.source
        with self._condition(f"the hypotheses of {source.id}") as name:
            if source.id == self._statement.id:
                raise IllFormedError("the proof recalls its own statement")
            is_listed = any(source is each for each in self._statement.sources)
            if not is_listed or set(recall.facts) - set(source.gives):
                raise IllFormedError(f"the proof recalls what {source.id} does not give it")
            self._require_facts(name, source.assumes)
        suppliers = [self._sources.get(fact) for fact in source.assumes]
        self.checked.recalls[recall] = [step for step in suppliers if step is not None]
        # A lemma holds for every k, and so at each step at which its hypotheses do.
        at_earlier_steps = self._at_earlier_steps.issuperset(source.assumes)
        for fact in recall.facts:
            self.add(fact, None, at_earlier_steps)

    def step(self, step: ListedStep) -> None:
        name, algebra = f"step {step.number}", None
        used = step.facts_used
        if step.theorem is not None:
            pairs = zip(step.theorem.hypotheses, used, strict=False)
            missing = [hypothesis for hypothesis, fact in pairs if fact not in self._sources]
            missing += [fact.text for fact in used if fact not in self._sources]
            self._require_none(f"{name}: the hypotheses of {step.theorem.name}", missing)
        elif step.rule == "argue":
            self._require_facts(f"{name}: what it takes", used)
        else:
            with self._condition(name):
                algebra = self._certify(name, step)
                used = used + self._about_earlier_steps(step)
        sources = {fact: self._sources[fact] for fact in used if fact in self._sources}
        self.checked.steps.append(
            CheckedStep(step, self._finding.conditions[-1].met, sources, algebra)
        )
        at_earlier_steps = self._at_earlier_steps.issuperset(step.facts_used)
        for fact in step.gives:
            self.add(fact, step, at_earlier_steps)

    def conclude(self) -> None:
        with self._condition(well_defined.CONDITION):
            for fact in map(self._as_weakened, self._sources):
                _require_well_formed(fact)
                self._formulas += [*fact.numbers, *fact.vectors]
            of_constants = [
                within
                for within in self._assumed_ranges
                if not any(varies_with_x(each) or varies_with_k(each) for each in within.numbers)
            ]
            well_defined.require(self._finding, self._formulas, of_constants, self._definitions)
        self._require_facts("the statement is reached", self._statement.gives)

    def _certify(self, name: str, step: ListedStep) -> Entailment:
        """Add the condition of a certified step, and return its last entailment."""
        (conclusion,) = step.gives
        if not isinstance(conclusion, Relation):
            raise IllFormedError("a certified step concludes an inequality or an equation")
        cases = reductions.to_algebra(step, self._as_stated(step, conclusion), self._definitions)
        formulas = [*step.formulas, *(formula for case in cases for formula in case.formulas)]
        # This refuses a quantity whose definition has no value, as at step −1.
        self._definitions.all_beneath(formulas)
        self._formulas += formulas
        algebra = Finding()
        entailment.require(algebra, name, *cases, about=conclusion.text)
        missing = [fact.text for fact in step.facts_used if fact not in self._sources]
        if reductions.needs_earlier_steps(step):
            missing += [
                f"{fact.text}, at the steps before $k$"
                for fact in step.facts_used
                if fact not in self._at_earlier_steps
            ]
        # A counterexample says more than that a fact is missing.
        if missing and algebra.met is not False:
            self._require_none(name, missing)
        else:
            self._finding.conditions += algebra.conditions
        return cases[-1]

    def _as_stated(self, step: ListedStep, conclusion: Relation) -> Entailment:
        """The step's conclusion, with those of its premises that the proof has."""
        premises: dict[Relation, Expression] = {}
        ranges = []
        for (used, weight), fact in zip(step.using, step.facts_used, strict=True):
            if fact not in self._sources:
                continue
            fact = self._as_weakened(fact)
            if isinstance(fact, Relation):
                relation = used.put_into(fact) if isinstance(used, Instance) else fact
                premises[relation] = premises.get(relation, 0) + weight
            elif isinstance(fact, Within):
                ranges.append(fact)
        return Entailment(conclusion, premises, step.squares, ranges, context=self._assumed_ranges)

    def _about_earlier_steps(self, step: ListedStep) -> list[Fact]:
        """The facts by which the step may use its premises at the earlier time steps."""
        if not reductions.needs_earlier_steps(step):
            return []
        return [fact for fact in self._sources if isinstance(fact, EarlierSteps)]

    @property
    def _assumed_ranges(self) -> list[Within]:
        assumed = [fact for fact in self._statement.assumes if fact in self._sources]
        return [fact for fact in map(self._as_weakened, assumed) if isinstance(fact, Within)]

    def _as_weakened(self, fact: Fact) -> Fact:
        return self._weakened.get(fact) or fact

    @contextmanager
    def _condition(self, name: str) -> Iterator[str]:
        """What breaks a rule of the checker is not refuted, so its condition is undecided."""
        try:
            yield name
        except NoCertificateError as error:
            self._finding.require(name, None, "refused", witness=str(error))

    def _require_facts(self, name: str, facts: Iterable[Fact]) -> None:
        self._require_none(name, [fact.text for fact in facts if fact not in self._sources])

    def _require_none(self, name: str, missing: list[str]) -> None:
        if missing:
            self._finding.require(name, False, "no", witness=f"no step supplies this: {missing[0]}")
        else:
            self._finding.require(name, True, "yes")


def _require_well_formed(fact: Fact) -> None:
    vectors = [each for each in fact.vectors if each != 0]
    if any(map(is_vector, fact.numbers)) or not all(map(is_vector, vectors)):
        raise IllFormedError(f"{fact.text} mixes up a vector and a number")
    if isinstance(fact, Within) and not isinstance(fact.quantity, Quantity):
        raise IllFormedError(f"{fact.text} is not the range of one quantity")
    quantities = quantities_in(*fact.numbers, *fact.vectors)
    if not isinstance(fact, Relation) and any(each.meaning == Arbitrary() for each in quantities):
        raise IllFormedError(f"{fact.text} has an arbitrary vector, as only a relation may")

"""A proof as a list of steps, each certified, cited or argued."""

import string
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import sympy as sp

from dendrite_verify.finding import Finding

from . import entailment
from .entailment import Entailment
from .facts import Fact, equals, latex
from .obligations import Obligation
from .quantities import Total, is_local
from .steps import Premise, Step, count_steps
from .textbook import Theorem

# Facts with their weights. In a plain list each has the weight 1.
Using = Mapping[Fact, Any] | Sequence[Fact]


@dataclass
class ProofFinding(Finding):
    """The finding of a proof."""

    premises: list[Premise] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)


class Statement(Protocol):
    """What a proof shows or recalls: if what it `assumes` is so, then so is what it `gives`."""

    @property
    def id(self) -> str: ...
    @property
    def paper(self) -> str: ...
    @property
    def assumes(self) -> tuple[Fact, ...]: ...
    @property
    def gives(self) -> tuple[Fact, ...]: ...
    @property
    def rests_on(self) -> tuple[str, ...]: ...


class Proof:
    """A step takes only facts that the proof already has, and returns the fact that it adds.

    `supplied` marks a step that the printed proof leaves out or takes differently.
    """

    def __init__(
        self, claim: Statement, weakened: Mapping[Fact, Fact | None], place: Callable[[str], str]
    ) -> None:
        self.finding, self._claim = ProofFinding(), claim
        self._weakened, self._place = weakened, place
        self._labels: dict[Fact, str] = {}
        self._definitions: dict[Any, Any] = {}
        self._totals: dict[str, Total] = {}
        # Where each premise comes from. It is listed once a step has taken it.
        self._premises = dict.fromkeys(claim.assumes, ("assumed", tuple[str, ...]()))

    def _has(self, fact: Fact) -> bool:
        known = fact in self._labels or fact in self._premises
        return known and self._weakened.get(fact, fact) is not None

    def _require_one_meaning(self, expression: Any) -> None:
        """Refuse two integrals or sequences of one name, which a reader could not tell apart."""
        for total in sp.S(expression).atoms(Total):
            if total.name not in self._totals:
                self._totals[total.name] = total
                if total.recurrence:
                    self._require_one_meaning(total.recurrence.before)
                    self._require_one_meaning(total.recurrence.now or total)
            elif self._totals[total.name] != total:
                raise ValueError(f"{total.name} has two meanings")

    def _label(self, fact: Fact) -> str:
        if fact.relation is not None:
            self._require_one_meaning(fact.relation)
        if not self._has(fact):
            return ""
        return self._labels.setdefault(fact, f"premise {len(self._labels)}")

    def _require_known(self, name: str, needs: Mapping[str, Fact]) -> None:
        missing = [need for need, fact in needs.items() if not self._has(fact)]
        witness = f"no step supplies this: {missing[0]}" if missing else ""
        self.finding.require(name, not missing, "no" if missing else "yes", witness=witness)

    def _add(self, kind: str, text: str, gives: Sequence[Fact], uses: Any, **more: Any) -> Fact:
        """Record the step that the last condition decided."""
        label = str(len(self.finding.steps) + 1)
        for fact in gives:
            if fact.relation is not None:
                self._require_one_meaning(fact.relation)
        taken = dict.fromkeys(filter(None, map(self._label, uses)))
        said = tuple(fact.text for fact in gives)
        met = self.finding.conditions[-1].met
        self.finding.steps.append(Step(label, kind, text, said, (*taken,), met, **more))
        self._labels |= dict.fromkeys(gives, label)
        return gives[0]

    @property
    def _next(self) -> str:
        return f"step {len(self.finding.steps) + 1}"

    def recall(self, source: Statement, *facts: Fact) -> None:
        """Take these of an earlier claim's results. Its hypotheses must have been supplied."""
        if source.id not in self._claim.rests_on or not {*facts} <= {*source.gives}:
            raise ValueError(f"{self._claim.id} recalls what {source.id} does not give it")
        self._require_known(f"the hypotheses of {source.id}", {f.text: f for f in source.assumes})
        steps = {self._labels.get(fact, "") for fact in source.assumes}
        place = self._place(source.paper)
        after = tuple(sorted(filter(str.isdigit, steps), key=int))
        self._premises |= dict.fromkeys(
            facts, (source.id if place == self._place(self._claim.paper) else place, after)
        )

    def let(self, *facts: Fact) -> None:
        """Take what is so by the definition of a new name."""
        self._premises |= dict.fromkeys(facts, ("by definition", ()))
        for fact in facts:
            self._label(fact)

    def define(self, name: Any, value: Any) -> None:
        self._definitions[name] = sp.S(value).xreplace(self._definitions)
        self.let(equals(name, value))

    def _entailment(self, conclusion: Fact, using: Using, squares: Any, *where: Any) -> Entailment:
        weights = using if isinstance(using, Mapping) else dict.fromkeys(using, 1)
        held = {self._weakened.get(f) or f: w for f, w in weights.items() if self._has(f)}
        meanings = (*filter(None, where), self._definitions)
        assumed = (self._weakened.get(fact) or fact for fact in self._claim.assumes)
        context = {x: ends for fact in assumed for x, ends in fact.box.items()}
        return Entailment(conclusion, held, squares or {}, meanings, context=context)

    def certify(
        self,
        text: str,
        conclusion: Fact,
        using: Using = (),
        squares: Mapping[Any, Any] | None = None,
        where: Mapping[Any, Any] | None = None,
        supplied: bool = False,
    ) -> Fact:
        """Algebra. `squares` holds what is squared, and its weight; `where`, what symbols mean."""
        step = self._entailment(conclusion, using, squares, where)
        entailment.require(self.finding, self._next, step)
        return self._add("certified", text, [conclusion], using, supplied=supplied)

    def integrate(
        self,
        text: str,
        conclusion: Fact,
        using: Using = (),
        squares: Mapping[Any, Any] | None = None,
        where: Mapping[Any, Any] | None = None,
        supplied: bool = False,
    ) -> Fact:
        """A linear relation between integrals, certified for their integrands at each point."""
        pointwise, box = _pointwise(conclusion)
        step = replace(self._entailment(pointwise, using, squares, where), box=box)
        entailment.require(self.finding, self._next, step)
        return self._add("certified", text, [conclusion], using, supplied=supplied)

    def test(
        self,
        text: str,
        equation: Fact,
        function: tuple[Any, list[Any]],
        conclusion: Fact,
        admissible: Sequence[Fact] = (),
        supplied: bool = False,
    ) -> Fact:
        """The conclusion is the weak form with this test function, given with its gradient."""
        uses, (pointwise, region) = [equation, *admissible], _pointwise(conclusion)
        if equation.form is None or not conclusion.is_equation:
            raise ValueError("only an equation in weak form can be tested")
        if all(map(self._has, uses)):
            same = equals(-pointwise.slack, equation.form(*function), conclusion.text)
            entailment.require(self.finding, self._next, self._entailment(same, (), None))
        else:
            self._require_known(self._next, {fact.text: fact for fact in uses})
        # That these belong together is for the reader to see, so they are printed.
        value, slope = function[0], function[1][0]
        limits = "".join(
            rf", where ${latex(sp.S(low))} \le {latex(x)} \le {latex(sp.S(high))}$"
            for x, (low, high) in region.items()
        )
        text += rf" (That is ${latex(value)}$, whose $\partial_1$ is ${latex(slope)}${limits}.)"
        return self._add("certified", text, [conclusion], uses, supplied=supplied)

    def induct(self, text: str, conclusion: Fact, using: Using, supplied: bool = False) -> Fact:
        """The conclusion holds at k = 0, and at k if it does at k − 1, with the weight 1."""
        varying = {x for x in conclusion.slack.free_symbols if _varies(x)}
        if unknown := {x for x in varying if is_local(x) or x.recurrence is None}:
            raise ValueError(f"{unknown} has no value at the step before")
        rules = {x: x.recurrence for x in sorted(varying, key=str)}
        rules = {x: replace(rule, now=x) if rule.now is None else rule for x, rule in rules.items()}

        def at(moment: str) -> Fact:
            values = {x: getattr(rule, moment) for x, rule in rules.items()}
            sides = (side.xreplace(values) for side in conclusion.relation.args)
            return Fact(conclusion.text, conclusion.relation.func(*sides, evaluate=False))

        step = self._entailment(conclusion, using, None, {x: r.now for x, r in rules.items()})
        box = {rule.before: rule.range for rule in rules.values()}
        step = replace(step, premises={at("before"): 1, **step.premises}, box=box)
        # The step assumed that each quantity was in its range, so it must keep it there.
        values = [(step.meant(rule.now), *map(sp.S, rule.range)) for rule in rules.values()]
        pairs = [pair for now, low, high in values for pair in ((low, now), (now, high))]
        finite = [pair for pair in pairs if not any(side.is_infinite for side in pair)]
        kept = [Obligation.of(*pair, step.ranges(*pair)) for pair in finite]
        base = self._entailment(at("start"), (), None)
        entailment.require(self.finding, self._next, base, step, also=kept)
        return self._add("certified", text, [conclusion], using, supplied=supplied)

    def cite(
        self, theorem: Theorem, text: str, *gives: Fact, by: Sequence[Fact], supplied: bool = False
    ) -> Fact:
        """`by` holds the fact that supplies each of the theorem's hypotheses, in their order."""
        needs = dict(zip(theorem.hypotheses, by, strict=True))
        self._require_known(f"{self._next}: the hypotheses of {theorem.name}", needs)
        pointers = {need: self._label(fact) for need, fact in needs.items()}
        more = {"theorem": theorem.name, "hypotheses": pointers, "supplied": supplied}
        return self._add("cited", text, gives, by, **more)

    def argue(self, text: str, *gives: Fact, using: Sequence[Fact], supplied: bool = False) -> Fact:
        """For a person to read. Only that the proof has what the step takes is checked."""
        self._require_known(f"{self._next}: what it takes", {fact.text: fact for fact in using})
        return self._add("argued", text, gives, using, supplied=supplied)

    def concluded(self) -> ProofFinding:
        self._require_known("the statement is reached", {f.text: f for f in self._claim.gives})
        # Only now is it known which premises were taken. They are lettered in the order they came.
        taken = [fact for fact in self._premises if fact in self._labels]
        letters = {
            self._labels[f]: f"({x})" for f, x in zip(taken, string.ascii_lowercase, strict=False)
        }
        for fact in taken:
            source, after = self._premises[fact]
            self.finding.premises.append(
                Premise(letters[self._labels[fact]], source, fact.text, after)
            )
        for index, step in enumerate(self.finding.steps):
            uses = [letters.get(label, label) for label in step.uses]
            pointers = {need: letters.get(label, label) for need, label in step.hypotheses.items()}
            in_order = tuple(sorted(uses, key=lambda label: (label.isdigit(), len(label), label)))
            self.finding.steps[index] = replace(step, uses=in_order, hypotheses=pointers)
        self.finding.summary = count_steps(self.finding.steps)
        return self.finding


def _varies(symbol: Any) -> bool:
    """From point to point, or from step to step. The measure of a region does not."""
    return is_local(symbol) or (isinstance(symbol, Total) and symbol.integrand != 1)


def _pointwise(fact: Fact) -> tuple[Fact, Any]:
    """The relation between the integrands that gives this one, and the region's ranges."""
    integrals = {x: (x.integrand, x.region) for x in fact.slack.atoms(Total) if x.region}
    regions = {region for _, region in integrals.values()}
    factors = [fact.slack.diff(x) for x in integrals]
    if (
        len(regions) != 1
        or sp.expand(fact.slack.xreplace(dict.fromkeys(integrals, sp.S.Zero))) != 0
        or any(
            is_local(x) or isinstance(x, Total) for factor in factors for x in factor.free_symbols
        )
    ):
        raise ValueError(f"{fact.text} is not linear in integrals over one region")
    integrands = {x: integrand for x, (integrand, _) in integrals.items()}
    sides = (side.xreplace(integrands) for side in fact.relation.args)
    return Fact(fact.text, fact.relation.func(*sides, evaluate=False)), regions.pop().box

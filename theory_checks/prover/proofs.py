"""A proof as a list of steps, each certified, cited or argued. docs/proofs.md explains them."""

import string
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import sympy as sp

from dendrite_verify.finding import Finding

from . import entailment
from .entailment import Entailment, Squares
from .facts import Fact, Substitution, equals, latex
from .obligations import Box, Expression, Range, Symbol
from .quantities import require_one_meaning_per_name
from .reductions import Induction, pointwise
from .steps import ASSUMED, BY_DEFINITION, Kind, Premise, Step, count_steps
from .textbook import Theorem

# The facts that a step takes, with their weights. In a plain list each has the weight 1.
Using = Mapping[Fact, Expression] | Sequence[Fact]
# Where a step got a fact: the number of the step that concluded it, or the fact if it is a premise.
_Reference = int | Fact


@dataclass
class ProofFinding(Finding):
    """The finding of a proof: a condition for each step, and the proof itself for the report.

    Attributes:
        premises: What the steps took and the proof did not show.
        steps: The steps, in their order.

    Example:
        >>> ProofFinding(steps=[Step("1", "argued", "It is clear.", (), (), True)]).steps[0].kind
        'argued'
    """

    premises: list[Premise] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)


class Statement(Protocol):
    """What a proof shows or recalls: if what it `assumes` is so, then so is what it `gives`."""

    @property
    def id(self) -> str:
        """The name of its claim."""

    @property
    def paper(self) -> str:
        """Where it is printed."""

    @property
    def assumes(self) -> tuple[Fact, ...]:
        """Its hypotheses."""

    @property
    def gives(self) -> tuple[Fact, ...]:
        """Its conclusions."""

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The ids of the statements that its proof may recall."""


class _Origin(NamedTuple):
    """Where a premise comes from, and the numbers of the steps that supply its hypotheses."""

    source: str
    after: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Draft:
    """A step whose references have no labels yet: the premises are lettered when the proof ends."""

    step: Step
    uses: list[_Reference | None]
    hypotheses: dict[str, _Reference | None]


class Proof:
    """A proof while its steps are listed.

    A step takes only facts that the proof already has, and returns the fact that it adds. A step
    that does not go through raises nothing: it leaves an unmet condition, and the proof goes on.

    Args:
        claim: The statement to prove.
        weakened: For a negative control, the facts that steps get in place of others. None stands
            for a fact that they do not get at all.
        place: Gives the numbered statement that a `paper` reference belongs to.

    Example:
        >>> from types import SimpleNamespace
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> x = sp.Symbol("x", real=True)
        >>> given, shown = at_most(x**2, 1), at_most(x, 1)
        >>> steps = Proof(SimpleNamespace(assumes=(given,), gives=(shown,)), {}, str)
        >>> young = steps.certify("Young.", at_most(2 * x, x**2 + 1), squares={x - 1: 1})
        >>> _ = steps.certify("Add these.", shown, {young: sp.S.Half, given: sp.S.Half})
        >>> finding = steps.concluded()
        >>> finding.met, finding.steps[1].uses
        (True, ('(a)', '1'))
    """

    def __init__(
        self, claim: Statement, weakened: Mapping[Fact, Fact | None], place: Callable[[str], str]
    ) -> None:
        self._claim = claim
        self._weakened = weakened
        self._place = place
        self._finding = ProofFinding()
        self._drafts: list[_Draft] = []
        self._concluded_in: dict[Fact, int] = {}
        # Every premise at hand, in the order in which it came. The report lists only those taken.
        self._premises = dict.fromkeys(claim.assumes, _Origin(ASSUMED))
        self._taken: set[Fact] = set()
        self._definitions: dict[Symbol, Expression] = {}
        # Every formula that the proof has used, to check at the end that no name has two meanings.
        self._formulas: list[Expression] = []

    def recall(self, source: Statement, *facts: Fact) -> None:
        """Take results of an earlier claim as premises. The proof must have its hypotheses.

        Args:
            source: A claim that this proof rests on.
            *facts: Some of what it gives.
        """
        if source.id not in self._claim.rests_on or not set(facts) <= set(source.gives):
            raise ValueError(f"{self._claim.id} recalls what {source.id} does not give it")
        self._require_facts(f"the hypotheses of {source.id}", source.assumes)
        after = {self._concluded_in[fact] for fact in source.assumes if fact in self._concluded_in}
        name = self._place(source.paper)
        if name == self._place(self._claim.paper):
            # By its number, the statement would seem to rest on itself.
            name = source.id
        self._premises.update(dict.fromkeys(facts, _Origin(name, tuple(sorted(after)))))

    def let(self, *facts: Fact) -> None:
        """Take as premises what is so by the definition of a new name.

        Args:
            *facts: The definitions. They are printed even if no step takes them.
        """
        for fact in facts:
            self._premises[fact] = _Origin(BY_DEFINITION)
            self._take(fact)

    def define(self, name: Symbol, value: Expression) -> None:
        """Give a symbol a value, which every later step substitutes for it.

        Args:
            name: The symbol.
            value: What it stands for, which may use earlier definitions.
        """
        self._definitions[name] = sp.S(value).xreplace(self._definitions)
        self.let(equals(name, value))

    def certify(
        self,
        text: str,
        conclusion: Fact,
        using: Using = (),
        squares: Squares | None = None,
        where: Substitution | None = None,
        supplied: bool = False,
    ) -> Fact:
        """Add a step of algebra: a weighted sum of facts and squares, as entailment.py explains.

        Args:
            text: What is done, for the report.
            conclusion: An inequality or an equation.
            using: The facts that it takes, with their weights.
            squares: The expressions whose squares it adds, with their weights.
            where: What some symbols stand for in this step.
            supplied: Whether the printed proof leaves the step out or takes it differently.

        Returns:
            The conclusion, for later steps to take.
        """
        step = self._entailment(conclusion, using, squares, where)
        entailment.require(self._finding, self._next_step, step)
        return self._record("certified", text, [conclusion], using, supplied)

    def integrate(
        self,
        text: str,
        conclusion: Fact,
        using: Using = (),
        squares: Squares | None = None,
        where: Substitution | None = None,
        supplied: bool = False,
    ) -> Fact:
        """Add a relation between integrals, certified for their integrands at each point.

        Args:
            text: What is done, for the report.
            conclusion: A relation that is linear in integrals over one region.
            using: The facts about values at a point that it takes, with their weights.
            squares: The expressions whose squares it adds, with their weights.
            where: What some symbols stand for in this step.
            supplied: Whether the printed proof leaves the step out or takes it differently.

        Returns:
            The conclusion, for later steps to take.
        """
        integrands, box = pointwise(conclusion)
        step = replace(self._entailment(integrands, using, squares, where), box=box)
        entailment.require(self._finding, self._next_step, step)
        return self._record("certified", text, [conclusion], using, supplied)

    def test(
        self,
        text: str,
        equation: Fact,
        function: tuple[Expression, list[Expression]],
        conclusion: Fact,
        admissible: Sequence[Fact] = (),
        supplied: bool = False,
    ) -> Fact:
        """Add the equation that a weak form gives with one test function.

        Args:
            text: What is done, for the report.
            equation: A fact with a `form`.
            function: The test function's value and its gradient. That they belong together is not
                checked, so they are printed for the reader.
            conclusion: An equation between integrals. The integrand of left − right must be the
                weak form's.
            admissible: The facts by which the function may be used.
            supplied: Whether the printed proof leaves the step out or takes it differently.

        Returns:
            The conclusion, for later steps to take.
        """
        value, gradient = function
        uses = [equation, *admissible]
        integrands, box = pointwise(conclusion)
        if equation.form is None or not conclusion.is_equation:
            raise ValueError("only an equation in weak form can be tested")
        if all(map(self._has, uses)):
            same = equals(-integrands.slack, equation.form(value, gradient), conclusion.text)
            entailment.require(self._finding, self._next_step, self._entailment(same))
        else:
            self._require_facts(self._next_step, uses)
        text += " " + _describe_test_function(value, gradient, box)
        return self._record("certified", text, [conclusion], uses, supplied)

    def induct(self, text: str, conclusion: Fact, using: Using, supplied: bool = False) -> Fact:
        """Add an induction: the conclusion holds at k = 0, and at step k if it does at k − 1.

        Args:
            text: What is done, for the report.
            conclusion: A relation between constants and quantities that have a recurrence.
            using: The facts about step k that it takes, with their weights. The conclusion at
                step k − 1 is added with the weight 1.
            supplied: Whether the printed proof leaves the step out or takes it differently.

        Returns:
            The conclusion, for later steps to take.
        """
        induction = Induction.of(conclusion)
        start = self._entailment(induction.at_start)
        step = self._entailment(conclusion, using, where=induction.values_now)
        step = induction.with_hypothesis(step)
        ranges_kept = induction.ranges_kept(step)
        entailment.require(self._finding, self._next_step, start, step, also=ranges_kept)
        return self._record("certified", text, [conclusion], using, supplied)

    def cite(
        self, theorem: Theorem, text: str, *gives: Fact, by: Sequence[Fact], supplied: bool = False
    ) -> Fact:
        """Add a step that applies a textbook theorem.

        It is checked that the proof has a fact for each hypothesis, but not what that fact says.

        Args:
            theorem: The theorem.
            text: How it is applied, for the report.
            *gives: What it yields.
            by: The fact that supplies each of the theorem's hypotheses, in their order.
            supplied: Whether the printed proof leaves the step out or takes it differently.

        Returns:
            The first of `gives`. The proof has the others too.
        """
        suppliers = dict(zip(theorem.hypotheses, by, strict=True))
        missing = [hypothesis for hypothesis, fact in suppliers.items() if not self._has(fact)]
        self._require_none(f"{self._next_step}: the hypotheses of {theorem.name}", missing)
        return self._record("cited", text, gives, by, supplied, theorem)

    def argue(self, text: str, *gives: Fact, using: Sequence[Fact], supplied: bool = False) -> Fact:
        """Add a step for a person to read. It is checked only that the proof has what it takes.

        Args:
            text: The argument, for the report.
            *gives: What it yields.
            using: The facts that it takes.
            supplied: Whether the printed proof leaves the step out or takes it differently.

        Returns:
            The first of `gives`. The proof has the others too.
        """
        self._require_facts(f"{self._next_step}: what it takes", using)
        return self._record("argued", text, gives, using, supplied)

    def concluded(self) -> ProofFinding:
        """End the proof, require that it has reached its statement, and return its finding."""
        require_one_meaning_per_name(self._formulas)
        self._require_facts("the statement is reached", self._claim.gives)
        taken = [fact for fact in self._premises if fact in self._taken]
        # The order of this dict is the order in which a step lists what it uses.
        labels: dict[_Reference, str] = {}
        for index, fact in enumerate(taken):
            labels[fact] = f"({string.ascii_lowercase[index]})"
            origin = self._premises[fact]
            after = tuple(map(str, origin.after))
            self._finding.premises.append(Premise(labels[fact], origin.source, fact.text, after))
        for number, draft in enumerate(self._drafts, start=1):
            labels[number] = draft.step.label
            self._finding.steps.append(_labelled(draft, labels))
        self._finding.summary = count_steps(self._finding.steps)
        return self._finding

    @property
    def _next_step(self) -> str:
        """The name of the next step's condition."""
        return f"step {len(self._drafts) + 1}"

    def _has(self, fact: Fact) -> bool:
        """Whether the fact is a premise or a conclusion, and no control has removed it."""
        known = fact in self._concluded_in or fact in self._premises
        return known and self._weakened.get(fact, fact) is not None

    def _as_weakened(self, fact: Fact) -> Fact:
        return self._weakened.get(fact) or fact

    def _take(self, fact: Fact) -> _Reference | None:
        """Note that the fact is used, and say where it comes from: None if the proof lacks it."""
        if not self._has(fact):
            return None
        if fact in self._concluded_in:
            return self._concluded_in[fact]
        self._taken.add(fact)
        self._note_formulas(fact)
        return fact

    def _note_formulas(self, fact: Fact) -> None:
        if fact.relation is not None:
            self._formulas.append(fact.relation)
        self._formulas += fact.meaning.values()

    def _require_facts(self, name: str, facts: Iterable[Fact]) -> None:
        self._require_none(name, [fact.text for fact in facts if not self._has(fact)])

    def _require_none(self, name: str, missing: list[str]) -> None:
        if missing:
            self._finding.require(name, False, "no", witness=f"no step supplies this: {missing[0]}")
        else:
            self._finding.require(name, True, "yes")

    def _entailment(
        self,
        conclusion: Fact,
        using: Using = (),
        squares: Squares | None = None,
        where: Substitution | None = None,
    ) -> Entailment:
        """The algebra of a step. Facts that the proof lacks are left out, so that it then fails."""
        weights = using if isinstance(using, Mapping) else dict.fromkeys(using, 1)
        squares = squares or {}
        where = where or {}
        self._formulas += [*weights.values(), *squares, *squares.values(), *where, *where.values()]
        premises = {
            self._as_weakened(fact): weight for fact, weight in weights.items() if self._has(fact)
        }
        context: dict[Symbol, Range] = {}
        for fact in self._claim.assumes:
            context.update(self._as_weakened(fact).box)
        return Entailment(
            conclusion, premises, squares, (where, self._definitions), context=context
        )

    def _record(
        self,
        kind: Kind,
        text: str,
        gives: Sequence[Fact],
        uses: Iterable[Fact],
        supplied: bool,
        theorem: Theorem | None = None,
    ) -> Fact:
        """Record the step that the last condition decided, and return its first conclusion."""
        number = len(self._drafts) + 1
        step = Step(
            label=str(number),
            kind=kind,
            text=text,
            conclusions=tuple(fact.text for fact in gives),
            uses=(),
            met=self._finding.conditions[-1].met,
            supplied=supplied,
            theorem=theorem.name if theorem else "",
        )
        references = [self._take(fact) for fact in uses]
        hypotheses = dict(zip(theorem.hypotheses, references, strict=True)) if theorem else {}
        self._drafts.append(_Draft(step, references, hypotheses))
        for fact in gives:
            self._concluded_in[fact] = number
            self._note_formulas(fact)
        return gives[0]


def _labelled(draft: _Draft, labels: Mapping[_Reference, str]) -> Step:
    """The step with labels for its references. A hypothesis that nothing supplies has none."""
    uses = tuple(label for reference, label in labels.items() if reference in draft.uses)
    hypotheses = {
        hypothesis: "" if reference is None else labels[reference]
        for hypothesis, reference in draft.hypotheses.items()
    }
    return replace(draft.step, uses=uses, hypotheses=hypotheses)


def _describe_test_function(value: Expression, gradient: list[Expression], support: Box) -> str:
    limits = "".join(
        rf", where ${latex(sp.S(low))} \le {latex(x)} \le {latex(sp.S(high))}$"
        for x, (low, high) in support.items()
    )
    return (
        f"(The certificate takes the test function as ${latex(value)}$ and its derivative along "
        f"$x_1$ as ${latex(gradient[0])}${limits}.)"
    )

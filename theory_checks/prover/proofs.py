"""A proof as a list of steps, each certified, cited or argued. docs/proofs.md explains them.

This file only lists the steps. checker.py decides whether they go through.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

from .entailment import Squares
from .facts import Fact, Instance, Relation, Sentence, WeakForm
from .obligations import Expression
from .quantities import Quantity
from .textbook import Theorem

# The facts that a step takes, with their weights. In a plain list each has the weight 1. Only the
# weight of a relation matters.
Using = Mapping[Fact | Instance, Expression] | Sequence[Fact | Instance]
# The method of `Proof` that added a step.
Rule = Literal["certify", "integrate", "test", "induct", "cite", "argue"]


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
    def sources(self) -> "tuple[Statement, ...]":
        """The statements that its proof may recall. They were made before it, so none needs it."""


@dataclass(frozen=True, eq=False)
class Recall:
    """The place in a proof at which it takes results of an earlier claim.

    Attributes:
        source: That claim.
        facts: Some of what it gives.
    """

    source: Statement
    facts: tuple[Fact, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class ListedStep:
    """A step as its author gave it. The methods of `Proof` describe the attributes.

    Attributes:
        number: Its place among the steps, counted from 1.
        rule: The method that added it.
        text: What is done, for the report.
        gives: Its conclusions.
        using: Each fact that it takes, with its weight.
        squares: The squares that it adds, with their weights.
        unfold: The quantities that it replaces by their definitions.
        test_function: What it tests an equation with. That equation is the first that it uses.
        theorem: What it cites. The first facts that it uses supply the hypotheses, in their order.
        supplied: Whether the printed proof leaves the step out or takes it differently.
    """

    number: int
    rule: Rule
    text: str
    gives: tuple[Fact, ...]
    using: tuple[tuple[Fact | Instance, Expression], ...]
    squares: Squares = field(default_factory=dict)
    unfold: tuple[Quantity, ...] = ()
    test_function: Expression = None
    theorem: Theorem | None = None
    supplied: bool = False

    @property
    def facts_used(self) -> list[Fact]:
        """The facts that the proof must have, in the order of `using`."""
        return [used.general if isinstance(used, Instance) else used for used, _ in self.using]

    @property
    def formulas(self) -> list[Expression]:
        """Every formula that the step itself has. Those of the facts that it uses are left out."""
        formulas = [*self.unfold, *self.squares, *self.squares.values()]
        for fact in self.gives:
            formulas += [*fact.numbers, *fact.vectors]
        for used, weight in self.using:
            formulas.append(weight)
            if isinstance(used, Instance):
                formulas += used.values.values()
        return formulas if self.test_function is None else [*formulas, self.test_function]


class Proof:
    """The steps of a proof, in their order. Each method returns the fact that its step concludes.

    Attributes:
        entries: The steps, the recalled results and the words that were defined, as they came.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> x, proof = constant("x"), Proof()
        >>> young = proof.certify("Young.", at_most(2 * x, x**2 + 1), squares={x - 1: 1})
        >>> proof.steps[0].gives == (young,)
        True
    """

    def __init__(self) -> None:
        self.entries: list[ListedStep | Recall | Sentence] = []

    @property
    def steps(self) -> list[ListedStep]:
        """The entries that are steps."""
        return [entry for entry in self.entries if isinstance(entry, ListedStep)]

    def recall(self, source: Statement, *facts: Fact) -> None:
        """Take results of an earlier claim as premises. The proof must have its hypotheses.

        Args:
            source: A claim that this proof rests on.
            *facts: Some of what it gives.
        """
        self.entries.append(Recall(source, facts))

    def let(self, words: str) -> Sentence:
        """Define something in words, for the reader and for cited or argued steps.

        Args:
            words: The definition. Text between $ signs is LaTeX.

        Returns:
            A new fact, which therefore is no hypothesis or conclusion of any claim.
        """
        definition = Sentence(words, is_timeless=True)
        self.entries.append(definition)
        return definition

    def certify(
        self,
        text: str,
        conclusion: Relation,
        using: Using = (),
        squares: Squares | None = None,
        unfold: Sequence[Quantity] = (),
        supplied: bool = False,
    ) -> Relation:
        """Add a step of algebra: a weighted sum of facts and squares, as entailment.py explains.

        Args:
            text: What is done, for the report.
            conclusion: An inequality or an equation.
            using: The facts that it takes, with their weights.
            squares: The numbers or vectors whose squares it adds, with their weights.
            unfold: The quantities that it replaces by their definitions.
            supplied: Whether the printed proof leaves the step out or takes it differently.
        """
        self._add("certify", text, [conclusion], using, supplied, squares, unfold)
        return conclusion

    def integrate(
        self,
        text: str,
        conclusion: Relation,
        using: Using = (),
        squares: Squares | None = None,
        unfold: Sequence[Quantity] = (),
        supplied: bool = False,
    ) -> Relation:
        """Add a relation between integrals, certified for their integrands at each point.

        Args:
            text: What is done, for the report.
            conclusion: A relation that is linear in integrals over one region.
            using: The facts that it takes, with their weights.
            squares: The numbers or vectors whose squares it adds, with their weights.
            unfold: The quantities that it replaces by their definitions.
            supplied: Whether the printed proof leaves the step out or takes it differently.
        """
        self._add("integrate", text, [conclusion], using, supplied, squares, unfold)
        return conclusion

    def test(
        self,
        text: str,
        equation: WeakForm,
        function: Expression,
        conclusion: Relation,
        admissible: Sequence[Fact] = (),
        unfold: Sequence[Quantity] = (),
        supplied: bool = False,
    ) -> Relation:
        """Add the equation that a weak form gives with one test function.

        Args:
            text: What is done, for the report.
            equation: The weak form.
            function: The test function. The checker works out its gradient.
            conclusion: An equation between integrals. The integrand of left − right must be the
                weak form's.
            admissible: The facts by which the integrals are finite, for the reader.
            unfold: The quantities that it replaces by their definitions.
            supplied: Whether the printed proof leaves the step out or takes it differently.
        """
        using = [equation, *admissible]
        self._add("test", text, [conclusion], using, supplied, None, unfold, function)
        return conclusion

    def induct(
        self,
        text: str,
        conclusion: Relation,
        using: Using = (),
        unfold: Sequence[Quantity] = (),
        supplied: bool = False,
    ) -> Relation:
        """Add an induction: the conclusion holds at k = 0, and at step k if it does at k − 1.

        Args:
            text: What is done, for the report.
            conclusion: A relation between quantities that have a value at k = 0.
            using: The facts that it takes, with their weights. They must hold at the earlier steps
                too. The conclusion at step k − 1 is added with the weight 1.
            unfold: The quantities that it replaces by their definitions, besides the sequences.
            supplied: Whether the printed proof leaves the step out or takes it differently.
        """
        self._add("induct", text, [conclusion], using, supplied, None, unfold)
        return conclusion

    def cite(
        self,
        theorem: Theorem,
        text: str,
        *gives: Fact,
        by: Sequence[Fact],
        using: Sequence[Fact] = (),
        supplied: bool = False,
    ) -> Fact:
        """Add a step that applies a textbook theorem, and return the first fact that it gives.

        It is checked that the proof has a fact for each hypothesis, but not what that fact says.

        Args:
            theorem: The theorem.
            text: How it is applied, for the report.
            *gives: What it yields.
            by: The fact that supplies each of the theorem's hypotheses, in their order.
            using: Any further facts that the step takes.
            supplied: Whether the printed proof leaves the step out or takes it differently.
        """
        if len(by) != len(theorem.hypotheses):
            raise ValueError(f"{theorem.name} has {len(theorem.hypotheses)} hypotheses")
        self._add("cite", text, gives, [*by, *using], supplied, theorem=theorem)
        return gives[0]

    def argue(self, text: str, *gives: Fact, using: Sequence[Fact], supplied: bool = False) -> Fact:
        """Add a step for a person to read, and return the first fact that it gives.

        It is checked only that the proof has what the step takes.

        Args:
            text: The argument, for the report.
            *gives: What it yields.
            using: The facts that it takes.
            supplied: Whether the printed proof leaves the step out or takes it differently.
        """
        self._add("argue", text, gives, using, supplied)
        return gives[0]

    def _add(
        self,
        rule: Rule,
        text: str,
        gives: Sequence[Fact],
        using: Using,
        supplied: bool,
        squares: Squares | None = None,
        unfold: Sequence[Quantity] = (),
        test_function: Expression = None,
        theorem: Theorem | None = None,
    ) -> None:
        weighted = using.items() if isinstance(using, Mapping) else [(each, 1) for each in using]
        step = ListedStep(
            number=len(self.steps) + 1,
            rule=rule,
            text=text,
            gives=tuple(gives),
            using=tuple(weighted),
            squares=dict(squares or {}),
            unfold=tuple(unfold),
            test_function=test_function,
            theorem=theorem,
            supplied=supplied,
        )
        self.entries.append(step)

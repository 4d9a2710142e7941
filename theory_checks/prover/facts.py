"""The facts of a proof, which pass from step to step.

A fact is about one time step k ≥ 1, and holds at almost every point. Unless it is a `Sentence`, its
text is made from its formulas, so what is printed is what a certificate uses.

Facts are compared by identity. A step must be given the very object that the proof has, so typing a
true statement again does not make it available.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from .cautious import substituted
from .obligations import Expression
from .printing import latex, plain
from .quantities import H1, Arbitrary, IllFormedError, Quantity, Space, quantities_in, varies_with_k
from .vectors import is_vector


@dataclass(frozen=True, eq=False)
class Fact:
    """Something that a proof assumes or concludes. Its subclasses are the kinds of fact.

    Example:
        >>> isinstance(at_most(0, 1), Fact)
        True
    """

    @property
    def text(self) -> str:
        """How it is printed. Text between $ signs is LaTeX."""
        raise NotImplementedError

    @property
    def short_text(self) -> str:
        """How it is printed where it is only mentioned."""
        return self.text

    @property
    def numbers(self) -> tuple[Expression, ...]:
        """Its formulas that must be numbers."""
        return ()

    @property
    def vectors(self) -> tuple[Expression, ...]:
        """Its formulas that must be vectors."""
        return ()

    @property
    def is_about_step_k(self) -> bool:
        """Whether it could hold at step k and not at an earlier step."""
        return any(map(varies_with_k, (*self.numbers, *self.vectors)))


@dataclass(frozen=True, eq=False)
class Sentence(Fact):
    """A fact in words. It can support a cited or an argued step, but adds nothing to algebra.

    Attributes:
        words: What it says. Text between $ signs is LaTeX.
        is_timeless: True if it is about no time step, as a hypothesis on the domain is.

    Example:
        >>> Sentence("$u^k$ is measurable").is_about_step_k
        True
    """

    words: str
    is_timeless: bool = False

    @property
    def text(self) -> str:
        """Its words."""
        return self.words

    @property
    def is_about_step_k(self) -> bool:
        """Whether it is not timeless."""
        return not self.is_timeless


@dataclass(frozen=True, eq=False)
class Relation(Fact):
    r"""An inequality or an equation. `at_most`, `bounded` and `equals` make them.

    Attributes:
        left: The smaller side.
        right: The larger side.
        is_equation: Whether it says that left = right.
        is_absolute: Whether it says that |left| ≤ right.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> relation = at_most(constant("x"), 1)
        >>> relation.text, relation.surplus
        ('$x \\le 1$', 1 - x)
    """

    left: Expression
    right: Expression
    is_equation: bool = False
    is_absolute: bool = False

    def __post_init__(self) -> None:
        if self.is_equation and self.is_absolute:
            raise IllFormedError("only an inequality can have an absolute value")

    @property
    def text(self) -> str:
        """The relation, and the vectors for all of which it is stated."""
        text = "$" + self._written(latex, r"\le") + "$"
        arbitrary = [each for each in quantities_in(*self.numbers) if each.meaning == Arbitrary()]
        if arbitrary:
            text += f" for every ${', '.join(each.name for each in arbitrary)}$"
        return text

    @property
    def plain_text(self) -> str:
        """The relation, for a terminal."""
        return self._written(plain, "≤")

    @property
    def numbers(self) -> tuple[Expression, ...]:
        """Its two sides."""
        return self.left, self.right

    @property
    def surplus(self) -> Expression:
        """What it says is ≥ 0, or is 0: right − left, or right² − left² if it is absolute."""
        return self.right**2 - self.left**2 if self.is_absolute else self.right - self.left

    def mapped(self, change: Callable[[Expression], Expression]) -> "Relation":
        """Make the same sort of relation between other sides. No proof has it yet.

        Args:
            change: Makes each new side of the old one.
        """
        return replace(self, left=sp.S(change(self.left)), right=sp.S(change(self.right)))

    def at(self, values: Mapping[Quantity, Expression]) -> "Instance":
        """Choose values for the arbitrary vectors, for a step to use.

        Args:
            values: A vector for some of them. It may vary with x and with k.
        """
        return Instance(self, dict(values))

    def _written(self, write: Callable[[Expression], str], at_most_sign: str) -> str:
        left = f"|{write(self.left)}|" if self.is_absolute else write(self.left)
        return f"{left} {'=' if self.is_equation else at_most_sign} {write(self.right)}"


@dataclass(frozen=True, eq=False)
class Instance:
    """A fact that is stated for all vectors, with the values at which a step uses it.

    Attributes:
        general: The fact.
        values: What is put for each of some arbitrary vectors.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import arbitrary_vector
        >>> from dendrite_verify.theory_checks.prover.vectors import E_1, Dot
        >>> p = arbitrary_vector("p")
        >>> general = at_most(0, Dot(p, p))
        >>> general.at({p: E_1}).put_into(general).right
        Dot(e_1, e_1)
    """

    general: Relation
    values: Mapping[Quantity, Expression]

    def put_into(self, relation: Relation) -> Relation:
        """Substitute the values.

        Args:
            relation: The general fact, or the weaker one that a negative control puts for it.

        Raises:
            IllFormedError: If a value is no vector, or is put for what is not arbitrary.
        """
        for quantity, value in self.values.items():
            if getattr(quantity, "meaning", None) != Arbitrary():
                raise IllFormedError(f"the fact is not stated for every ${latex(quantity)}$")
            if value != 0 and not is_vector(value):
                raise IllFormedError(f"${latex(value)}$ is not a vector")
        values = {quantity: sp.S(value) for quantity, value in self.values.items()}
        return relation.mapped(lambda side: substituted(side, values))


@dataclass(frozen=True, eq=False)
class Within(Fact):
    r"""The range of one quantity. A certificate is decided over the whole of that range.

    Attributes:
        quantity: A number.
        low: Its least value, which may be a formula.
        high: Its greatest value, which may be a formula.
        excludes_high: Whether it stays below `high`. A certificate makes no use of that.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> print(Within(constant("x"), 0, 1, excludes_high=True).text)
        $0 \le x < 1$
    """

    quantity: Quantity
    low: Expression
    high: Expression
    excludes_high: bool = False

    @property
    def text(self) -> str:
        """The two inequalities. That a positive quantity is ≥ 0 goes without saying."""
        sign = "<" if self.excludes_high else r"\le"
        upper = f"{latex(self.quantity)} {sign} {latex(self.high)}"
        if self.low == 0 and sp.S(self.quantity).is_positive:
            return f"${upper}$"
        return rf"${latex(self.low)} \le {upper}$"

    @property
    def numbers(self) -> tuple[Expression, ...]:
        """The quantity and the two ends."""
        return self.quantity, sp.S(self.low), sp.S(self.high)

    @property
    def relations(self) -> tuple[Relation, Relation]:
        """The two inequalities, as relations."""
        return at_most(self.low, self.quantity), at_most(self.quantity, self.high)


@dataclass(frozen=True, eq=False)
class WeakForm(Fact):
    r"""An equation (density, χ) + (flux, ∇χ) = 0, for every χ in a space.

    Attributes:
        name: Its number in the paper, or a few words.
        density: The factor of the test function.
        flux: The factor of its gradient.
        space: The space of the test functions.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import field, vector_field
        >>> print(WeakForm("(1)", field("f"), vector_field("G")).text)
        (1): $(f, \chi) + (G, \nabla\chi) = 0$ for every $\chi \in H^1$
    """

    name: str
    density: Expression
    flux: Expression
    space: Space = H1

    @property
    def text(self) -> str:
        """Its name, and the equation."""
        equation = rf"({latex(self.density)}, \chi) + ({latex(self.flux)}, \nabla\chi) = 0"
        return rf"{self.name}: ${equation}$ for every $\chi \in {self.space.value}$"

    @property
    def short_text(self) -> str:
        """Its name."""
        return self.name

    @property
    def numbers(self) -> tuple[Expression, ...]:
        """The density."""
        return (self.density,)

    @property
    def vectors(self) -> tuple[Expression, ...]:
        """The flux."""
        return (self.flux,)


@dataclass(frozen=True, eq=False)
class EarlierSteps(Fact):
    """That some facts hold at the time steps 1 to k − 1. An induction needs this of its premises.

    Attributes:
        facts: Those facts.

    Example:
        >>> EarlierSteps((Sentence("$u^k > 0$"),)).text
        'these held at every step before $k$: $u^k > 0$'
    """

    facts: tuple[Fact, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "facts", tuple(self.facts))

    @property
    def text(self) -> str:
        """The facts, each in short."""
        texts = [fact.short_text for fact in self.facts]
        return f"these held at every step before $k$: {', '.join(texts)}"


def at_most(left: Expression, right: Expression) -> Relation:
    r"""State that left ≤ right.

    Args:
        left: The smaller side.
        right: The larger side.

    Returns:
        The fact, for a proof to assume or to conclude.

    Example:
        >>> print(at_most(0, 1).text)
        $0 \le 1$
    """
    return Relation(sp.S(left), sp.S(right))


def bounded(value: Expression, bound: Expression) -> Relation:
    """State that |value| ≤ bound.

    Args:
        value: What is bounded.
        bound: Its bound.

    Returns:
        The fact. It is certified as ±value ≤ bound, and a later step takes it as value² ≤ bound².

    Example:
        >>> bounded(1, 2).surplus
        3
    """
    return Relation(sp.S(value), sp.S(bound), is_absolute=True)


def equals(left: Expression, right: Expression) -> Relation:
    """State that left = right.

    Args:
        left: One side.
        right: The other.

    Returns:
        The fact. A later step may take it with a weight of either sign.

    Example:
        >>> equals(1, 1).text
        '$1 = 1$'
    """
    return Relation(sp.S(left), sp.S(right), is_equation=True)

"""The facts of a proof, which pass from step to step, and how they are printed."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .obligations import Box, Expression, Symbol

# What some symbols stand for.
Substitution = Mapping[Symbol, Expression]


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: Symbol, style: str = "") -> str:
        """A name is its own LaTeX, unless it is a Greek letter, or a letter and a digit."""
        if re.fullmatch("[α-ω]", symbol.name):
            spelt = unicodedata.name(symbol.name).split()[-1].lower()
            return "\\" + spelt.replace("lamda", "lambda")  # Unicode spells it without the b.
        return re.sub(r"^([A-Za-z])(\d)$", r"\1_\2", symbol.name)


def latex(expression: Expression) -> str:
    r"""Write an expression in LaTeX.

    Args:
        expression: One whose symbols are named by their LaTeX. A single Greek letter, or a letter
            and a digit, may be typed plainly.

    Returns:
        The LaTeX, without $ signs.

    Example:
        >>> print(latex(sp.Symbol("x1") + sp.Symbol("ω") * sp.Symbol(r"\|f\|")))
        \|f\| \omega + x_1
    """
    return _Printer({"long_frac_ratio": 1}).doprint(expression)


@dataclass(frozen=True, eq=False)
class Fact:
    r"""Something that a step concludes and a later one takes.

    Facts are compared by identity: a step must be given the very object that the proof has, so
    typing a true statement again does not make it available. For a fact with a relation, use
    `at_most`, `bounded` or `equals`.

    Attributes:
        words: How it is printed. Text between $ signs is LaTeX. A fact may be no more than this.
        relation: An inequality left ≤ right or an equation, unevaluated.
        absolute: Whether the relation stands for |left| ≤ right.
        box: Ranges that it gives to variables.
        meaning: Substitutions that it makes. With `box` they state a bound that is no fixed range:
            |x| ≤ C is x = C·s with s in [−1, 1].
        form: For an equation in weak form, the integrand `form(χ, ∇χ)` whose integral is zero.

    Example:
        >>> x = sp.Symbol("x", real=True)
        >>> Fact("$x$ is in $[0, 1]$", box={x: (0, 1)}).text
        '$x$ is in $[0, 1]$'
        >>> at_most(x, 1).text, at_most(x, 1).slack
        ('$x \\le 1$', 1 - x)
    """

    words: str = ""
    relation: Expression = None
    absolute: bool = False
    box: Box = field(default_factory=dict)
    meaning: Substitution = field(default_factory=dict)
    form: Callable[[Expression, list[Expression]], Expression] | None = None

    @property
    def text(self) -> str:
        """Its words, or else its relation, so that what is printed is what was certified."""
        if self.words:
            return self.words
        left, right = map(latex, self.relation.args)
        if self.absolute:
            left = f"|{left}|"
        sign = "=" if self.is_equation else r"\le"
        return f"${left} {sign} {right}$"

    @property
    def is_equation(self) -> bool:
        """Whether it has a relation, and that is an equation."""
        return isinstance(self.relation, sp.Eq)

    @property
    def slack(self) -> Expression:
        """What the relation says is ≥ 0, or is 0: right − left, or right² − left² if `absolute`."""
        left, right = self.relation.args
        return right**2 - left**2 if self.absolute else right - left


def at_most(left: Expression, right: Expression, words: str = "") -> Fact:
    r"""State that left ≤ right.

    Args:
        left: The smaller side.
        right: The larger side.
        words: What to print in place of the inequality.

    Returns:
        The fact, for a proof to assume or to conclude.

    Example:
        >>> print(at_most(0, sp.Symbol("x") ** 2).text)
        $0 \le x^{2}$
    """
    return Fact(words, sp.Le(left, right, evaluate=False))


def bounded(value: Expression, bound: Expression, words: str = "") -> Fact:
    """State that |value| ≤ bound.

    Args:
        value: What is bounded.
        bound: Its bound.
        words: What to print in place of the inequality.

    Returns:
        The fact. It is certified as ±value ≤ bound, and a later step takes it as value² ≤ bound².

    Example:
        >>> bounded(sp.Symbol("x"), 2).slack
        4 - x**2
    """
    return Fact(words, sp.Le(value, bound, evaluate=False), absolute=True)


def equals(left: Expression, right: Expression, words: str = "") -> Fact:
    """State that left = right.

    Args:
        left: One side.
        right: The other.
        words: What to print in place of the equation.

    Returns:
        The fact. A later step may take it with a weight of either sign.

    Example:
        >>> equals(sp.Symbol("x"), 1).text
        '$x = 1$'
    """
    return Fact(words, sp.Eq(left, right, evaluate=False))

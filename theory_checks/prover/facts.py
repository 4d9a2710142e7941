"""The quantities of a proof, and the facts about them that pass from step to step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .obligations import Box


class Total(sp.Symbol):
    """A number that belongs to a step k: an integral, or what is accumulated over the steps."""


@dataclass(frozen=True, eq=False)
class Region:
    """A set to integrate over, and the ranges that the integrands' variables have there."""

    box: Box = field(default_factory=dict)


@dataclass(frozen=True)
class Recurrence:
    """A quantity at step k − 1, at step k in terms of that, and at k = 0."""

    before: Any
    now: Any
    start: Any
    range: tuple[Any, Any] = (0, sp.oo)


OMEGA = Region()
LOCALS: set[Any] = set()
INTEGRANDS: dict[Any, tuple[Any, Region]] = {}
RECURRENCES: dict[Any, Recurrence] = {}


def constant(name: str) -> Any:
    """Positive, and the same at every point and step."""
    return sp.Symbol(name, positive=True)


def size(name: str) -> Any:
    """A constant that may be zero."""
    return sp.Symbol(name, nonnegative=True)


def local(name: str) -> Any:
    """A function's value at one point. Like every quantity, it is named by its LaTeX."""
    LOCALS.add(symbol := sp.Symbol(name, real=True))
    return symbol


def vector(name: str) -> list[Any]:
    """In 3D. What holds for all of these holds in 2D, where the third component is 0."""
    return [local(f"({name})_{axis}") for axis in (1, 2, 3)]


def integral(name: str, integrand: Any, over: Region = OMEGA) -> Any:
    """It has the sign that SymPy can see its integrand to have."""
    sign = next(
        (s for s in ("positive", "nonnegative") if getattr(sp.S(integrand), f"is_{s}")), "real"
    )
    total, meaning = Total(name, **{sign: True}), (sp.S(integrand), over)
    if INTEGRANDS.setdefault(total, meaning) != meaning:
        raise ValueError(f"{name} has two meanings")
    return total


def carried(name: str, now: Callable[[Any], Any], start: Any, highest: Any = sp.oo) -> Any:
    """A quantity in [0, highest], of which `now` gives each value from the one before."""
    total, before = (Total(n, nonnegative=True) for n in (name, rf"[{name}]_\text{{before}}"))
    RECURRENCES[total] = Recurrence(before, now(before), sp.S(start), (0, highest))
    return total


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: Any, style: str = "") -> str:
        return {"a0": "a_0", "δ": r"\delta"}.get(symbol.name, symbol.name)


def latex(expression: Any) -> str:
    return _Printer({"long_frac_ratio": 1}).doprint(expression)


@dataclass(frozen=True, eq=False)
class Fact:
    """Something that a step concludes and a later one takes: the same object, not a copy of it.

    It may hold a `relation`; or ranges in `box`, for the parameters that `meaning` brings in; or
    the integrand `form(χ, ∇χ)` of an equation in weak form; or only `words`.
    """

    words: str = ""
    relation: Any = None
    absolute: bool = False
    box: Box = field(default_factory=dict)
    meaning: Mapping[Any, Any] = field(default_factory=dict)
    form: Callable[[Any, list[Any]], Any] | None = None

    @property
    def text(self) -> str:
        """Without `words` it is printed from the relation, so that what is read was certified."""
        if self.words:
            return self.words
        left, right = map(latex, self.relation.args)
        sign = "=" if self.is_equation else r"\le"
        return f"${f'|{left}|' if self.absolute else left} {sign} {right}$"

    @property
    def is_equation(self) -> bool:
        return isinstance(self.relation, sp.Eq)

    @property
    def gap(self) -> Any:
        """What the fact says is ≥ 0, or is 0."""
        left, right = self.relation.args
        return right**2 - left**2 if self.absolute else right - left


def at_most(left: Any, right: Any, words: str = "") -> Fact:
    return Fact(words, sp.Le(left, right, evaluate=False))


def bounded(value: Any, bound: Any, words: str = "") -> Fact:
    """|value| ≤ bound. A later step takes it as value² ≤ bound²."""
    return Fact(words, sp.Le(value, bound, evaluate=False), absolute=True)


def equals(left: Any, right: Any, words: str = "") -> Fact:
    return Fact(words, sp.Eq(left, right, evaluate=False))

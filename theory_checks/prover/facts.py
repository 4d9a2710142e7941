"""The facts of a proof, which pass from step to step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .obligations import Box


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
    def slack(self) -> Any:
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

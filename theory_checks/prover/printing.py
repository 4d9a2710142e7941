"""Formulas in quantities, as LaTeX for the report and as plain text for a witness."""

import re
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from .obligations import Expression, Symbol

_SUPERSCRIPTS = {
    "^{k-1}": "ᵏ⁻¹",
    "^{i-1}": "ⁱ⁻¹",
    "^k": "ᵏ",
    "^i": "ⁱ",
    "^2": "²",
    "_0": "₀",
    "_1": "₁",
}


class _Latex(LatexPrinter):
    def _print_Symbol(self, symbol: Symbol, style: str = "") -> str:
        return symbol.name

    def _print_AppliedUndef(self, value: Expression) -> str:
        (argument,) = value.args
        return f"{value.func.__name__}({self._print(argument)})"

    def _print_Dot(self, product: Expression) -> str:
        one, other = product.args
        if one == other:
            return f"|{self._print(one)}|^2"
        return r" \cdot ".join(self.parenthesize(each, PRECEDENCE["Add"]) for each in (one, other))

    def _print_Pow(self, power: Expression) -> str:
        """Put a base in plain brackets, unless it is one name without an index."""
        base, exponent = power.args
        if exponent.is_Integer and exponent < 0:
            return rf"\frac{{1}}{{{self._print(base**-exponent)}}}"
        text = self._print(base)
        is_one_name = base.is_Symbol and "^" not in text and " " not in text
        if not (is_one_name or (base.is_Integer and base > 0) or isinstance(base, AppliedUndef)):
            text = f"({text})"
        return f"{text}^{{{self._print(exponent)}}}"

    def _print_Add(self, total: Expression, order: str | None = None) -> str:
        return super()._print_Add(_with_added_terms_first(total), order="none")

    def _print_Mul(self, product: Expression) -> str:
        """Put the constants first, and a vector or a sum over the time steps last."""
        varying = sorted((each for each in product.args if _rank(each) > 0), key=_rank)
        if not varying:
            return super()._print_Mul(product)
        factor = sp.Mul(*(each for each in product.args if _rank(each) == 0))
        in_front = {1: "", -1: "- "}.get(factor)
        if in_front is None:
            in_front = self._as_a_factor(factor) + " "
        texts = list(map(self._as_a_factor, varying))
        for index, text in enumerate(texts):
            if text[0].isdigit() and (index > 0 or factor not in (1, -1)):
                # It would run into a number before it.
                texts[index] = rf"\cdot {text}"
            elif varying[index].is_Symbol and r"\sum" in text and index < len(texts) - 1:
                # The next factor would seem to be under the sum.
                texts[index] = f"({text})"
        return in_front + " ".join(texts)

    def _as_a_factor(self, factor: Expression) -> str:
        is_a_scalar_product = factor.func.__name__ == "Dot" and len(set(factor.args)) == 2
        text = self._print(factor)
        return f"({text})" if factor.is_Add or is_a_scalar_product else text


def _with_added_terms_first(total: Expression) -> Expression:
    """The same sum, in the order of 1 − τ and of uᵏ − uᵏ⁻¹."""
    terms = sorted(total.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
    return sp.Add(*terms, evaluate=False)


def _rank(factor: Expression) -> int:
    """A factor's place in a product: 0 for a constant or a divisor, and then up to 4."""
    natures = [each.nature for each in factor.free_symbols if hasattr(each, "nature")]
    if factor.is_Pow and factor.exp.is_negative:
        return 0
    if any(r"\sum" in each.name for each in factor.free_symbols):
        return 4
    if factor.is_Symbol and any(nature.is_vector for nature in natures):
        return 3
    if any(nature.is_vector for nature in natures):
        return 2
    return 1 if any(nature.varies_with_x or nature.varies_with_k for nature in natures) else 0


class _Plain(StrPrinter):
    def _print_Symbol(self, symbol: Symbol) -> str:
        return plain_name(symbol.name)

    # SymPy chooses a printer by the name of the class, and has one for physical quantities.
    _print_Quantity = _print_Symbol

    def _print_Add(self, total: Expression, order: str | None = None) -> str:
        return super()._print_Add(_with_added_terms_first(total), order="none")

    def _print_Mul(self, product: Expression) -> str:
        return super()._print_Mul(sp.Mul(*sorted(product.args, key=_rank), evaluate=False))

    def _print_Dot(self, product: Expression) -> str:
        one, other = map(self._print, product.args)
        return f"|{one}|²" if one == other else f"({one})·({other})"


def latex(expression: Expression) -> str:
    r"""Write a formula in LaTeX.

    Args:
        expression: One whose symbols are named by their LaTeX.

    Returns:
        The LaTeX, without $ signs.

    Example:
        >>> print(latex(1 - sp.Symbol(r"\tau") * sp.Symbol(r"\|f\|")))
        1 - \tau \|f\|
    """
    write = _Latex({"long_frac_ratio": 1}).doprint
    expression = sp.S(expression)
    numerator, denominator = sp.fraction(expression)
    # A formula that is one short quotient is written on the line, as 1/(4τ) or (a − b)/τ.
    is_short = denominator.is_Atom or (numerator.is_Integer and denominator.is_Mul)
    if denominator != 1 and is_short and (numerator.is_Integer or numerator.is_Add):
        top, bottom = (
            write(part) if part.is_Atom else f"({write(part)})" for part in (numerator, denominator)
        )
        return f"{top}/{bottom}"
    return write(expression)


def plain(expression: Expression) -> str:
    r"""Write a formula for a terminal.

    Args:
        expression: One whose symbols are named by their LaTeX.

    Returns:
        One line of Unicode.

    Example:
        >>> plain(sp.Symbol(r"\tau") ** 2 - 2 * sp.Symbol(r"\|u^k\|^2"))
        'τ² − 2·‖uᵏ‖²'
    """
    text = (
        _Plain({"order": "none"}).doprint(sp.S(expression)).replace("**2", "²").replace("**", "^")
    )
    # A star after ^ or _ belongs to a name.
    return re.sub(r"(?<![\^_])\*", "·", text).replace("-", "−")


@cache
def plain_name(name: str) -> str:
    r"""Write the name of a quantity for a terminal.

    Args:
        name: Its LaTeX.

    Returns:
        The name in Unicode.

    Example:
        >>> plain_name(r"\|\nabla u^{k-1}\|^2")
        '‖∇uᵏ⁻¹‖²'
    """
    from pylatexenc.latex2text import LatexNodes2Text

    name = re.sub(r"\\sum_\{i=1\}", "{}Σ", name).replace(r"\|", "‖")
    for index, character in _SUPERSCRIPTS.items():
        # The braces end a command that stands before the index.
        name = name.replace(index, "{}" + character)
    name = name.replace("_{k-1}", "_(k-1)")
    text = LatexNodes2Text().latex_to_text(name)
    return text.replace(" ", "").replace(",", ", ").replace("-", "−").replace("ϕ", "φ")

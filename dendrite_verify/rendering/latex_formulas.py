"""Formulas as the LaTeX that pdfLaTeX compiles with the packages of report.tex."""

import re
from dataclasses import replace

from .formulas.parser import parse
from .formulas.spelling import Spelling
from .formulas.tree import Command, Group, Scripted, Words
from .latex_symbols import escape, mathematics

# The fonts of these alphabets have only capitals, and print a wrong symbol or none for the rest.
# Each is given with the alphabet that stands in for it.
_CAPITALS_ONLY = {r"\mathbb": r"\mathbf", r"\mathcal": r"\mathit", r"\mathscr": r"\mathit"}


def for_pdflatex(latex: str) -> str:
    r"""Rewrite a formula for report.tex.

    Args:
        latex: A formula that `parse` accepts.

    Returns:
        The same formula in ASCII, on one line.

    Example:
        >>> print(for_pdflatex(r"\bm u ≤ \mathbb{1}"))
        \boldsymbol{u} \ensuremath{\le} \mathbf{1}
    """
    return _PdfLatexSpelling().write(parse(latex) or Group())


class _PdfLatexSpelling(Spelling):
    def symbol(self, symbol: str) -> str:
        return mathematics(symbol)

    def words(self, node: Words) -> str:
        return super().words(replace(node, text=escape(node.text)))

    def command(self, node: Command) -> str:
        if node.name in _CAPITALS_ONLY and re.search(
            "[a-z0-9]", re.sub(r"\\[A-Za-z]+", "", self.write(node.arguments[0]))
        ):
            node = replace(node, name=_CAPITALS_ONLY[node.name])
        return super().command(node)

    def scripted(self, node: Scripted) -> str:
        # TeX drops the braces round a lone accent, and then finds two superscripts in {\hat u^k}^2.
        if isinstance(node.base, Group) and node.base.items:
            node = replace(node, base=Group((Group(), *node.base.items)))
        elif node.base in ("′", "″", "‴"):  # These are superscripts themselves.
            node = replace(node, base=Group((node.base,)))
        return super().scripted(node)

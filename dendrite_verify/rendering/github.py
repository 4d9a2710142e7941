r"""What GitHub will typeset in a Markdown file.

GitHub does not publish its limits. These are from its script for the element <math-renderer>, as
the project giscus copied it in December 2024:
https://github.com/giscus/giscus/blob/e2368de/lib/vendor/math-renderer-element.ts
"""

import re
from functools import cache

from .formulas import vocabulary
from .formulas.parser import parse
from .formulas.spelling import Spelling, is_one_character
from .formulas.tree import Command, Group, Node

# Once the formulas of a page have cost this much, each later one is shown as an error.
PAGE_BUDGET = 2000
_FORMULA = re.compile(r"\$`(.*?)`\$|^```math\n(.*)", re.MULTILINE)
# GitHub reads a formula as HTML first, where < would open a tag. In a table, | would end the cell,
# and \| would lose its backslash.
_SAFE_SYMBOLS = {"<": r"\lt", "|": r"\vert", r"\|": r"\Vert"}


def cost(page: str) -> int:
    """Count what a page uses of `PAGE_BUDGET`.

    Args:
        page: Markdown from `markdown.render`.

    Returns:
        The number of its formulas, plus that of the opening braces in them.

    Example:
        >>> cost("If $`u^{k-1} > 0`$, then $`u^k > 0`$.")
        3
    """
    return sum(1 + formula[0].count("{") for formula in _FORMULA.finditer(page))


@cache
def spelled(latex: str) -> str:
    r"""Rewrite a formula with few braces, and without the commands that GitHub refuses.

    Args:
        latex: A formula that `parse` accepts.

    Returns:
        The same formula, on one line.

    Example:
        >>> print(spelled(r"\operatorname{div} u^{2}<\frac{1}{2}"))
        \mathop{\mathrm{div}}\nolimits u^2\lt\frac12
    """
    return _GitHubSpelling().write(parse(latex) or Group())


class _GitHubSpelling(Spelling):
    def symbol(self, symbol: str) -> str:
        return _SAFE_SYMBOLS.get(symbol, symbol)

    def script(self, node: Node) -> str:
        if isinstance(node, Group) and len(node.items) == 1:
            node = node.items[0]
        if is_one_character(node) or node in (r"\min", r"\max"):
            return self.write(node)
        return super().script(node)

    def argument(self, node: Node) -> str:
        return self.script(node)

    def command(self, node: Command) -> str:
        if node.name.startswith(r"\operatorname"):
            limits = "" if node.name.endswith("*") else r"\nolimits"
            return rf"\mathop{{\mathrm{{{self.write(node.arguments[0])}}}}}{limits}"
        if node.name in vocabulary.PHANTOMS:
            return r"\mathstrut" if node.name == r"\vphantom" else r"\quad"
        return super().command(node)

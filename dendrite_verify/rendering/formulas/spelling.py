"""A formula's tree as LaTeX again. Each format changes the parts that its typesetter needs."""

import re
from collections.abc import Iterable
from typing import assert_never

from . import vocabulary
from .tree import Bracket, Command, Grid, Group, Node, Scripted, Words


class Spelling:
    r"""Writes a tree as standard LaTeX, on one line.

    Example:
        >>> from .parser import parse
        >>> print(Spelling().write(parse(r"{\rm d}x \over x_\max")))
        \frac{{\mathrm{ d}}x }{ x_{\max}}
    """

    def write(self, node: Node) -> str:
        """Write a node. A group is written without its outer braces."""
        match node:
            case str():
                return self.symbol(node)
            case Group(items):
                return joined(self.item(item) for item in items)
            case Bracket():
                return self.bracket(node)
            case Command():
                return self.command(node)
            case Words():
                return self.words(node)
            case Scripted():
                return self.scripted(node)
            case Grid():
                return self.grid(node)
        assert_never(node)

    def item(self, node: Node) -> str:
        """Write a node as one item of a longer formula."""
        return f"{{{self.write(node)}}}" if isinstance(node, Group) else self.write(node)

    def argument(self, node: Node) -> str:
        """Write a node as an argument of a command."""
        return f"{{{self.write(node)}}}"

    def script(self, node: Node) -> str:
        """Write a node as a subscript or a superscript."""
        return self.write(node) if is_one_character(node) else f"{{{self.write(node)}}}"

    def symbol(self, symbol: str) -> str:
        """Write a character, or a command that takes no argument."""
        return symbol

    def bracket(self, node: Bracket) -> str:
        """Write a delimiter with its size."""
        return joined([node.size, self.symbol(node.delimiter)])

    def command(self, node: Command) -> str:
        """Write a command with its arguments."""
        if node.name == r"\not":
            # In braces, a relation would be spaced as a letter.
            return joined([node.name, self.write(node.arguments[0])])
        option = "" if node.option is None else f"[{self.argument(node.option)}]"
        return joined([node.name, option, *(self.argument(each) for each in node.arguments)])

    def words(self, node: Words) -> str:
        """Write words inside a formula."""
        return f"{node.command}{{{node.text}}}"

    def scripted(self, node: Scripted) -> str:
        """Write a base with its primes and scripts."""
        base = node.base
        if isinstance(base, Command) and base.name in (r"\overset", r"\underset"):
            base = Group((base,))  # MathJax counts what these attach as a script.
        parts = [self.item(base), node.limits]
        superscript = node.superscript
        if superscript is None:
            parts.append("'" * node.primes)
        elif node.primes:
            superscript = Group((*[r"\prime"] * node.primes, superscript))
        for sign, script in (("_", node.subscript), ("^", superscript)):
            if script is not None:
                parts += [sign, self.script(script)]
        return joined(parts)

    def grid(self, node: Grid) -> str:
        """Write a matrix, or the lines of a display."""
        if node.environment == "substack":
            return rf"\substack{{{self.rows(node)}}}"
        columns = f"{{{node.columns}}}" if node.columns else ""
        return (
            rf"\begin{{{node.environment}}}{columns} {self.rows(node)} \end{{{node.environment}}}"
        )

    def rows(self, node: Grid) -> str:
        """Write what stands inside a grid."""
        rows = [" & ".join(self.cell(cell) for cell in row) for row in node.rows]
        # At the start of a row, these would be read as an option of what comes before.
        rows = [f"{{}}{row}" if row.startswith(("[", "*")) else row for row in rows]
        for number in node.rules:
            if number < len(node.rows):
                rows[number] = rf"\hline {rows[number]}"
            else:
                rows.append(r"\hline")
        return r" \\ ".join(rows)

    def cell(self, node: Group) -> str:
        """Write one cell of a grid."""
        return self.write(node)


def is_one_character(node: Node) -> bool:
    r"""Say whether a node needs no braces as a script or an argument.

    Args:
        node: Any part of a formula.

    Returns:
        True for a letter, a digit or a sign.

    Example:
        >>> is_one_character(r"\tau"), is_one_character(r"\max")
        (True, False)
    """
    if not isinstance(node, str):
        return False
    return node in vocabulary.LETTERS or re.fullmatch(r"[A-Za-z0-9+-]", node) is not None


def joined(parts: Iterable[str]) -> str:
    r"""Join pieces of LaTeX, with a space wherever a command would run into a letter.

    Args:
        parts: The pieces.

    Returns:
        The whole.

    Example:
        >>> print(joined([r"\tau", "u", r"\mu", "^2"]))
        \tau u\mu^2
    """
    whole = ""
    for part in parts:
        if part[:1].isalpha() and re.search(r"\\[A-Za-z]+\Z", whole):
            whole += " "
        whole += part
    return whole

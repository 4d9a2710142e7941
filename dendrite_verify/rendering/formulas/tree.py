"""The parts of which a formula is made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Group:
    """What stands between a pair of braces, or in one cell, or in a whole formula."""

    items: tuple["Node", ...] = ()


@dataclass(frozen=True)
class Bracket:
    r"""A delimiter with its size, such as \left( or \big|."""

    size: str
    delimiter: str


@dataclass(frozen=True)
class Command:
    r"""A command with its arguments. Its `option` is in square brackets, as in \sqrt[3]{x}."""

    name: str
    arguments: tuple["Node", ...]
    option: Group | None = None


@dataclass(frozen=True)
class Words:
    r"""Words inside a formula, with a command such as \text. They hold no special character."""

    command: str
    text: str


@dataclass(frozen=True)
class Scripted:
    r"""A base with what is attached to it. `limits` is \limits, \nolimits or empty."""

    base: "Node"
    limits: str = ""
    primes: int = 0
    subscript: "Node | None" = None
    superscript: "Node | None" = None


@dataclass(frozen=True)
class Grid:
    """Rows of cells, such as a matrix or aligned equations.

    `columns` is as for an array. `rules` has the number of rows above each horizontal rule.
    """

    environment: str
    rows: tuple[tuple[Group, ...], ...]
    columns: str = ""
    rules: tuple[int, ...] = ()


# A string is one character, or a command that takes no argument. The writer's spaces are kept.
Node = str | Group | Bracket | Command | Words | Scripted | Grid

"""A formula as a tree.

The parser refuses whatever would stop pdfLaTeX, since one bad formula would cost the whole report.
"""

import re
import unicodedata
from dataclasses import replace
from functools import cache

from . import vocabulary
from .splitting import Span, closing_brace, split
from .tree import Bracket, Command, Grid, Group, Node, Scripted, Words

_TOKEN = re.compile(
    r"""
    \\(?:operatorname|tag|hspace)\* | \\[A-Za-z]+ | \\[\s\S]
    | (?<!\d) % [^\n]* \n  # A comment. On the last line, or after a digit, it is a per cent sign.
    | \s+ | [\s\S][\u0300-\u036f]*
    """,
    re.VERBOSE,
)
# What ends a cell, a row or the whole. The empty string is the end of the formula.
_ENDS = ("", "}", "&", "\\\\", r"\end")
_OPERATORS = vocabulary.LARGE_OPERATORS | vocabulary.INTEGRALS | vocabulary.FUNCTIONS
# The characters that are not safe among words in every format, with the symbol for each.
_OUTSIDE_WORDS = {
    **{character: f"\\{character}" for character in "%#&_${}"},
    **{"<": "<", ">": ">", "|": "|", "~": r"\sim"},
}
# TeX has room for only so many groups inside each other, and so has Python's stack.
_DEEPEST = 30


class _UnfitError(Exception):
    """The formula cannot be typeset."""


@cache
def parse(latex: str) -> Group | None:
    r"""Read a formula.

    Args:
        latex: Its source, without $ signs.

    Returns:
        Its tree, or None if it is malformed or has a command that we do not know. The environments
        of a display all become "aligned" or "gathered", which may stand anywhere.

    Example:
        >>> parse(r"\bm u")
        Group(items=(Command(name='\\boldsymbol', arguments=('u',), option=None),))
        >>> parse(r"\norm{u}"), parse("x^1^2"), parse(r"\left(")
        (None, None, None)
    """
    try:
        return _Parser(unicodedata.normalize("NFC", latex)).whole()
    except _UnfitError:
        return None


def _require(is_met: object) -> None:
    if not is_met:
        raise _UnfitError


class _Parser:
    """Reads a formula from left to right. `rest` is what it has not read yet."""

    def __init__(self, latex: str, depth: int = 0) -> None:
        self.rest = latex
        self.depth = depth
        self.previous = " "
        # The \tag of the line that is being read.
        self.tag: Node | None = None

    def whole(self) -> Group:
        lines = self._lines()
        _require(not self.rest)
        return _trimmed(lines if isinstance(lines, Group) else Group((lines,)))

    def _next(self) -> tuple[str, int]:
        """Give the next token, and its length in the source."""
        # The character before is needed to tell a comment from a per cent sign.
        found = _TOKEN.match(self.previous + self.rest, 1)
        token = found[0] if found else ""
        if token in vocabulary.SYNONYMS:
            self.rest = f"{vocabulary.SYNONYMS[token]} {self.rest[len(token) :]}"
            return self._next()
        if token.isspace() or (token.startswith("%") and token.endswith("\n")):
            return " ", len(token)
        return ("\\ " if token[1:].isspace() else token), len(token)

    def _take(self) -> str:
        token, length = self._next()
        self.previous, self.rest = token[-1:] or " ", self.rest[length:]
        return token

    def _upcoming(self) -> str:
        """Pass over spaces, and give the next token without taking it."""
        while self._next()[0] == " ":
            self._take()
        return self._next()[0]

    def _skip(self, pattern: str) -> str:
        found = re.match(pattern, self.rest)
        skipped = found[0] if found else ""
        self.rest = self.rest[len(skipped) :]
        return skipped

    def _source_in_braces(self) -> str:
        _require(self._upcoming() == "{")
        end = closing_brace(self.rest, 1)
        if end is None:
            raise _UnfitError
        source, self.rest = self.rest[1:end], self.rest[end + 1 :]
        return source

    def _cell(self, closing: str = "") -> Group:
        """Read up to the next of `_ENDS`, or to `closing`, and leave that unread."""
        self.depth += 1
        _require(self.depth < _DEEPEST)
        items: list[Node] = []
        while (token := self._next()[0]) not in (*_ENDS, closing):
            self._take()
            if token in ("^", "_", "'", r"\limits", r"\nolimits"):
                self._attach(token, items)
            elif token in vocabulary.INFIXES:
                arguments = (_balanced(items), self._cell(closing))
                items = [Command(vocabulary.INFIXES[token], arguments)]
            elif token == r"\atop":
                items = [_grid("substack", [[_balanced(items)], [self._cell(closing)]])]
            elif token in vocabulary.FONT_SWITCHES:
                items.append(Command(vocabulary.FONT_SWITCHES[token], (self._cell(closing),)))
            elif token in (r"\tag", r"\tag*"):
                _require(self.tag is None)
                tag = self._source_in_braces()
                self.tag = self._words(tag if token.endswith("*") else f"({tag})")
            elif token in vocabulary.IGNORED_WITH_ARGUMENT:
                self._source_in_braces()
            elif token not in vocabulary.IGNORED and not (token == " " and items[-1:] == [" "]):
                items.append(self._atom(token))
        self.depth -= 1
        return _balanced(items)

    def _attach(self, token: str, items: list[Node]) -> None:
        """Attach a script or a prime to the last item. TeX refuses a second of the same kind."""
        while items[-1:] == [" "]:
            items.pop()
        base: Node = Group()
        if items and items[-1] not in vocabulary.SPACES | vocabulary.INVISIBLE:
            base = items.pop()
        if isinstance(base, Bracket) and base.size in (r"\left", r"\middle"):
            items.append(base)
            base = Group()
        node = base if isinstance(base, Scripted) else Scripted(base)
        if token == "_":
            _require(node.subscript is None)
            node = replace(node, subscript=self._argument())
        elif token == "^":
            _require(node.superscript is None)
            node = replace(node, superscript=self._argument())
        elif token == "'":
            _require(node.superscript is None)
            node = replace(node, primes=node.primes + 1)
        elif _is_operator(node.base):
            node = replace(node, limits=token)
        items.append(node)

    def _argument(self) -> Node:
        self.depth += 1
        _require(self.depth < _DEEPEST)
        self._upcoming()
        argument = self._atom(self._take())
        _balanced([argument])
        self.depth -= 1
        return argument

    def _atom(self, token: str) -> Node:
        """Read the rest of what begins with this token, up to its scripts."""
        if token == "{":
            group = self._cell()
            _require(self._take() == "}")
            return group
        if token in vocabulary.SYMBOLS:
            return token
        if token in vocabulary.SIZES:
            self._upcoming()
            delimiter = self._take()
            delimiter = vocabulary.DELIMITER_SYNONYMS.get(delimiter, delimiter)
            _require(delimiter in vocabulary.DELIMITERS)
            return Bracket(token, delimiter)
        if token in vocabulary.ONE_ARGUMENT:
            option = self._option() if token in (r"\sqrt", *vocabulary.LONG_ARROWS) else None
            return Command(token, (self._argument(),), option)
        if token in vocabulary.TWO_ARGUMENTS:
            return Command(token, (self._argument(), self._argument()))
        if token == r"\not":
            relation = self._argument()
            _require(isinstance(relation, str))
            return Command(token, (relation,))
        if token in vocabulary.TEXTS:
            words = self._source_in_braces() if self._upcoming() == "{" else self._take()
            return self._words(f"{token}{{{words}}}")
        if token in vocabulary.SKIPS_WITH_BRACES:
            return _space_like(self._source_in_braces())
        if token in vocabulary.SKIPS:
            length = self._skip(r"\s*[-+]?[\d.]+\s*[a-z]{2}")
            _require(length)
            return _space_like(length)
        if token == r"\substack":
            _require(self._upcoming() == self._take() == "{")
            rows, _ = self._rows()
            _require(self._take() == "}")
            return _grid("substack", rows)
        if token == r"\begin":
            return self._environment()
        _require(token not in (*_ENDS, *"^_'$`") and not token.startswith("\\"))
        return f"\\{token}" if token in "%#" else token

    def _option(self) -> Group | None:
        if self._upcoming() != "[":
            return None
        self._take()
        option = self._cell(closing="]")
        _require(self._take() == "]")
        return option

    def _words(self, text: str) -> Node:
        """Read words. Each formula and each special character among them becomes an item."""
        items: list[Node] = []
        for span in split(text):
            if span.is_mathematics:
                items.append(_Parser(span.text, self.depth + 1).whole())
                continue
            _require(not re.search(r"[\\^`]", span.text))
            for part in re.split(f"([{''.join(_OUTSIDE_WORDS)}])", span.text):
                if part:
                    words = Words(_text_command(span), re.sub(r"\s+", " ", part))
                    items.append(_OUTSIDE_WORDS.get(part, words))
        return items[0] if len(items) == 1 else Group(tuple(items))

    def _environment(self) -> Node:
        name = self._source_in_braces()
        environment = name.removesuffix("*")
        _require(environment in vocabulary.ENVIRONMENTS)
        self._skip(r"\[[tbclr]\]")
        columns = ""
        if environment in ("array", "subarray", "alignat", "alignedat"):
            columns = re.sub(r"\s|@\{[^{}A-Za-z]*\}", "", self._source_in_braces())
        node: Node
        if environment in vocabulary.DISPLAYS:
            node = self._lines(is_eqnarray=environment == "eqnarray")
        else:
            rows, rules = self._rows()
            node = _grid(environment.replace("subarray", "substack"), rows, columns)
            if node.environment != "substack":
                node = replace(node, rules=rules)
        _require(self._take() == r"\end" and self._source_in_braces() == name)
        return node

    def _row(self) -> list[Group]:
        cells = [_trimmed(self._cell())]
        while self._next()[0] == "&":
            self._take()
            cells.append(_trimmed(self._cell()))
        return cells

    def _starts_another_row(self) -> bool:
        if self._next()[0] != "\\\\":
            return False
        self._take()
        self._skip(r"\*?(\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?")
        return True

    def _rows(self) -> tuple[list[list[Group]], tuple[int, ...]]:
        """Read the rows of a matrix or an array, and the numbers of those with a rule above."""
        rows: list[list[Group]] = []
        rules = []
        while not rows or self._starts_another_row():
            if self._skip(r"(\s*\\hline\b)+"):
                rules.append(len(rows))
            rows.append(self._row())
        return rows, tuple(rules)

    def _lines(self, is_eqnarray: bool = False) -> Group | Grid:
        r"""Read the lines of a display, and write each \tag at the end of its line."""
        outer_tag, self.tag = self.tag, None
        rows: list[list[Group]] = []
        tags: list[Node | None] = []
        while not rows or self._starts_another_row():
            if self._skip(r"\s*\\(short)?intertext\b"):
                rows.append([Group(), Group((self._words(self._source_in_braces()),))])
                tags.append(None)
            row = self._row()
            if is_eqnarray and len(row) == 3:
                row[1:] = [Group((*row[1].items, " ", *row[2].items))]
            rows.append(row)
            tags.append(self.tag)
            self.tag = None
        self.tag = outer_tag
        width = max(len(row) for row in rows)
        for row, tag in zip(rows, tags, strict=True):
            if tag is not None and width == 1:
                row[0] = Group((*row[0].items, r"\qquad", tag))
            elif tag is not None:
                # The tags get a column of their own, after the last pair of columns.
                row += [Group()] * (width + width % 2 - len(row)) + [Group((r"\quad", tag))]
        if width == 1 and len(rows) == 1:
            return rows[0][0]
        return _grid("gathered" if width == 1 else "aligned", rows)


def _space_like(length: str) -> str:
    """Choose a standard space for a length: a negative one, a thin one, or a wide one."""
    length = length.strip()
    if length.startswith("-"):
        return r"\!"
    return r"\," if length.endswith(("mu", "pt")) else r"\quad"


def _grid(environment: str, rows: list[list[Group]], columns: str = "") -> Grid:
    if len(rows) > 1 and rows[-1] == [Group()]:
        rows.pop()  # The last row ended with \\.
    width = max(len(row) for row in rows)
    _require(width <= vocabulary.MOST_COLUMNS)
    if environment == "array":
        _require(re.fullmatch(r"[lcr|]+", columns) and width <= len(columns.replace("|", "")))
    elif environment == "substack":
        _require(width == 1)
    elif environment.endswith("cases"):
        _require(width <= 2)
    return Grid(environment, tuple(map(tuple, rows)), columns if environment == "array" else "")


def _balanced(items: list[Node]) -> Group:
    r"""Make a group, in which each \left must have its \right."""
    open_brackets = 0
    for item in items:
        base = item.base if isinstance(item, Scripted) else item
        size = base.size if isinstance(base, Bracket) else ""
        _require(open_brackets > 0 or size not in (r"\middle", r"\right"))
        open_brackets += {r"\left": 1, r"\right": -1}.get(size, 0)
    _require(open_brackets == 0)
    return Group(tuple(items))


def _trimmed(group: Group) -> Group:
    """Remove the spaces at both ends, and braces that enclose all the rest."""
    items = list(group.items)
    for end in (0, -1):
        if items and items[end] == " ":
            items.pop(end)
    return items[0] if len(items) == 1 and isinstance(items[0], Group) else Group(tuple(items))


def _is_operator(node: Node) -> bool:
    if isinstance(node, Command):
        return node.name in vocabulary.OPERATOR_MAKERS
    return node in _OPERATORS


def _text_command(span: Span) -> str:
    if span.kind == "code":
        return r"\texttt"
    if span.is_bold:
        return r"\textbf"
    return r"\textit" if span.is_italic else r"\text"

"""Blocks as GitHub-flavoured Markdown."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import assert_never

from . import github
from .document import (
    Block,
    Details,
    Formula,
    Heading,
    Image,
    Items,
    Listing,
    PageBreak,
    Paragraph,
    SectionLink,
    Strong,
    Table,
    Text,
    Verdict,
    pieces,
    split_mathematics,
)
from .formulas.parser import parse
from .formulas.plain_text import plain_text
from .formulas.splitting import Span
from .html_formulas import without_mathml
from .mathml import mathml

# The characters that Markdown would take for its own syntax.
_SYNTAX = re.compile(
    r"""
    [\\`*\[\]|$~]        # These are syntax anywhere.
    | (?<!\w)_ | _(?!\w) # An underscore is, unless it stands inside a word.
    | [<&](?![ ])        # These are, unless a space follows.
    | ^[#>+-](?=\D)      # These are at the start of the text, except as the sign of a number.
    """,
    re.VERBOSE,
)
# The lengths, in printed characters, up to which formulas become text. They are tried in turn.
_LENGTHS_AS_TEXT = (0, 3, 7, 12, 24, 48, 96)


def render(blocks: Sequence[Block]) -> str:
    """Render a report as Markdown.

    GitHub typesets only so many formulas on a page. If the report would use more than half of that
    budget, its shortest formulas are written as text, with italics, subscripts and superscripts.

    Args:
        blocks: The report, or a part of it.

    Returns:
        The text, with a blank line between two blocks.

    Example:
        >>> print(render([Heading(2, "Lemma 3.3"), Paragraph((Verdict("holds"), ": u ≤ 1"))]))
        ## Lemma 3.3
        <BLANKLINE>
        **holds**: u ≤ 1
    """
    for longest_as_text in _LENGTHS_AS_TEXT:
        page = _Page(longest_as_text).blocks(blocks)
        if github.cost(page) <= github.PAGE_BUDGET / 2:
            break
    return page


@dataclass(frozen=True)
class _Page:
    """Renders blocks. A formula of up to `longest_as_text` characters is text, if it can be."""

    longest_as_text: int

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n\n".join(self._block(block) for block in blocks) + "\n"

    def _block(self, block: Block) -> str:
        match block:
            case Heading(level, text):
                return f"{'#' * level} {self._spans(text)}"
            case Paragraph(text, label):
                return f"**{label}.** {self._inline(text)}" if label else self._inline(text)
            case Formula():
                span = block.span
                if span.is_mathematics:
                    return f"```math\n{github.spelled(span.text)}\n```"
                return self._span(span)
            case Items():
                return self._items(block)
            case Details(title, blocks):
                summary = f"<summary>Details of {html.escape(title)}</summary>"
                return f"<details>{summary}\n\n{self.blocks(blocks)}\n</details>"
            case Listing(text):
                return "\n".join(f"    {line}".rstrip() for line in text.splitlines())
            case Image(path, caption, alternative):
                return f"![{_escape(alternative)}]({path})\n\n{self._inline(caption)}"
            case Table():
                return self._table(block)
            case PageBreak():
                return "---"
        assert_never(block)

    def _items(self, block: Items) -> str:
        items = []
        for number, lines in enumerate(block.items, start=1):
            mark = f"{number}. " if block.numbered else "- "
            # A backslash breaks the line, and the indent keeps the next line in the same item.
            line_break = "\\\n" + " " * len(mark)
            items.append(mark + line_break.join(self._inline(line) for line in lines))
        return "\n".join(items)

    def _table(self, table: Table) -> str:
        header, *body = table.rows()
        alignments = ["--:" if is_numeric else "---" for is_numeric in table.numeric()]
        lines = [self._row(header), f"| {' | '.join(alignments)} |"]
        lines += [self._row(cells) for cells in body]
        text = "\n".join(lines)
        if table.folded:
            text = f"<details><summary>Show the {len(body)} rows</summary>\n\n{text}\n\n</details>"
        if table.caption:
            return f"{self._inline(table.caption)}\n\n{text}"
        return text

    def _row(self, cells: list[str]) -> str:
        # A bar ends the cell even inside code.
        escaped = (re.sub(r"(?<!\\)\|", r"\\|", self._inline(cell)) for cell in cells)
        return f"| {' | '.join(escaped)} |"

    def _inline(self, text: Text) -> str:
        return _side_by_side(self._piece(piece) for piece in pieces(text))

    def _piece(self, text: str) -> str:
        if isinstance(text, Verdict | Strong):
            return f"**{_escape(text)}**"
        if isinstance(text, SectionLink):
            return f"[{_escape(text)}](#{text.anchor})"
        return self._spans(text)

    def _spans(self, text: str) -> str:
        return _side_by_side(self._span(span) for span in split_mathematics(text))

    def _span(self, span: Span) -> str:
        # The form $`…`$ keeps Markdown's own syntax out of a formula. GitHub typesets it in a cell
        # or in folded details too, so a display that is no block of its own takes that form.
        if span.kind == "display":
            return rf"$`\displaystyle {github.spelled(span.text)}`$"
        if span.kind == "formula":
            is_short = _printed_length(span.text) <= self.longest_as_text
            text = _as_text(span.text) if is_short else ""
            return text or f"$`{github.spelled(span.text) or '{}'}`$"
        if span.kind == "code":
            return _code(span.text)
        return _emphasised(_escape(span.text), "*" * (span.is_italic + 2 * span.is_bold))


@cache
def _printed_length(latex: str) -> int:
    return len(plain_text(parse(latex) or "").replace(" ", ""))


@cache
def _as_text(latex: str) -> str:
    """Write a formula as text, or give "" if it would be hard to read so."""
    markup = mathml(latex).replace("<wbr>", "")
    # Text cannot put one script above another.
    if "<msubsup>" in markup or "<math>" in (markup := without_mathml(markup)):
        return ""
    markup = re.sub(r"[\\`*\[\]|$~_]|^[#+]", r"\\\g<0>", " ".join(markup.split()))
    return re.sub("</?i>", "*", markup.replace("</i><i>", ""))


def _side_by_side(parts: Iterable[str]) -> str:
    """Join pieces of Markdown. An empty comment keeps the marks of two from running together."""
    whole = ""
    for part in parts:
        if whole.endswith(("*", "`", "$")) and part.startswith(whole[-1]):
            whole += "<!-- -->"
        whole += part
    return whole


def _code(text: str) -> str:
    text = " ".join(text.split())
    if "`" not in text:
        return f"`{text}`"
    fence = "`" * (text.count("`") + 1)
    return f"{fence} {text} {fence}"


def _emphasised(text: str, stars: str) -> str:
    """Put stars round the text from its first letter to its last, since only there do they act."""
    return re.sub(r"[^\W_](.*[^\W_])?", rf"{stars}\g<0>{stars}", text) if stars else text


def _escape(text: str) -> str:
    """Put the text on one line, with a backslash before each character that is syntax."""
    return _SYNTAX.sub(r"\\\g<0>", " ".join(text.splitlines()))

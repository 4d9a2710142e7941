"""Blocks as GitHub-flavoured Markdown."""

import html
import re
from collections.abc import Sequence
from typing import assert_never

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


def render(blocks: Sequence[Block]) -> str:
    """Render a report as Markdown.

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
    return "\n\n".join(_block(block) for block in blocks) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading(level, text):
            return f"{'#' * level} {_escape(text)}"
        case Paragraph(text, label):
            return f"**{label}.** {_inline(text)}" if label else _inline(text)
        case Formula(latex):
            return f"```math\n{latex}\n```"
        case Items():
            return _items(block)
        case Details(title, blocks):
            summary = f"<summary>Details of {html.escape(title)}</summary>"
            return f"<details>{summary}\n\n{render(blocks)}\n</details>"
        case Listing(text):
            return "\n".join(f"    {line}".rstrip() for line in text.splitlines())
        case Image(path, caption, alternative):
            return f"![{_escape(alternative)}]({path})\n\n{_inline(caption)}"
        case Table():
            return _table(block)
        case PageBreak():
            return "---"
    assert_never(block)


def _items(block: Items) -> str:
    items = []
    for number, lines in enumerate(block.items, start=1):
        mark = f"{number}. " if block.numbered else "- "
        # A backslash breaks the line, and the indent keeps the next line in the same item.
        line_break = "\\\n" + " " * len(mark)
        items.append(mark + line_break.join(_inline(line) for line in lines))
    return "\n".join(items)


def _table(table: Table) -> str:
    header, *body = table.rows()
    alignments = ["--:" if is_numeric else "---" for is_numeric in table.numeric()]
    lines = [_row(header), f"| {' | '.join(alignments)} |"]
    lines += [_row(cells) for cells in body]
    text = "\n".join(lines)
    if table.folded:
        text = f"<details><summary>Show the {len(body)} rows</summary>\n\n{text}\n\n</details>"
    if table.caption:
        return f"{_inline(table.caption)}\n\n{text}"
    return text


def _row(cells: list[str]) -> str:
    return f"| {' | '.join(_inline(cell) for cell in cells)} |"


def _inline(text: Text) -> str:
    return "".join(_piece(piece) for piece in pieces(text))


def _piece(text: str) -> str:
    if isinstance(text, Verdict | Strong):
        return f"**{_escape(text)}**"
    if isinstance(text, SectionLink):
        return f"[{_escape(text)}](#{text.anchor})"
    # The form $`…`$ keeps Markdown's own syntax out of a formula.
    return "".join(
        f"$`{span.text}`$" if span.is_mathematics else _escape(span.text)
        for span in split_mathematics(text)
    )


def _escape(text: str) -> str:
    """Put the text on one line, with a backslash before each character that is syntax."""
    return _SYNTAX.sub(r"\\\g<0>", " ".join(text.splitlines()))

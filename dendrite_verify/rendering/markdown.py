"""Blocks as GitHub-flavoured Markdown."""

import html
import re
from collections.abc import Sequence

from .document import (
    Block,
    Details,
    Formula,
    Heading,
    Image,
    Items,
    Listing,
    Paragraph,
    Strong,
    Table,
    Text,
    Verdict,
    pieces,
    split_mathematics,
)


def _escape(text: str) -> str:
    text = " ".join(text.splitlines())
    # An underscore inside a word, and < or & before a space, are already plain text.
    return re.sub(r"[\\`*\[\]|$~]|(?<!\w)_|_(?!\w)|[<&](?! )|^[#>+-](?=\D)", r"\\\g<0>", text)


def _piece(text: str) -> str:
    if isinstance(text, Verdict | Strong):
        return f"**{_escape(text)}**"
    # The form $`…`$ keeps Markdown's own syntax out of a formula.
    parts = split_mathematics(text)
    return "".join(f"$`{part}`$" if is_math else _escape(part) for is_math, part in parts)


def _inline(text: Text) -> str:
    return "".join(map(_piece, pieces(text)))


def table(block: Table) -> str:
    rows = [list(map(_inline, row)) for row in block.rows()]
    rows.insert(1, ["--:" if numeric else "---" for numeric in block.numeric()])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _block(block: Block) -> str:
    match block:
        case Heading(level, text):
            return f"{'#' * level} {_escape(text)}"
        case Paragraph(text, label):
            return (f"**{label}.** " if label else "") + _inline(text)
        case Formula(latex):
            return f"```math\n{latex}\n```"
        case Items(items, numbered):
            marks = (f"{n}. " if numbered else "- " for n in range(1, len(items) + 1))
            return "\n".join(
                mark + f"\\\n{' ' * len(mark)}".join(map(_inline, lines))
                for mark, lines in zip(marks, items, strict=True)
            )
        case Details(title, blocks):
            summary = f"<summary>Details of {html.escape(title)}</summary>"
            return f"<details>{summary}\n\n{render(blocks)}\n</details>"
        case Listing(text):
            return "\n".join(f"    {line}".rstrip() for line in text.splitlines())
        case Image(path, caption):
            return f"![{_escape(caption)}]({path})"
        case Table(_, caption, True):
            summary = f"<summary>{html.escape(caption)}</summary>"
            return f"<details>{summary}\n\n{table(block)}\n\n</details>"
    return (f"*{_escape(block.caption)}*\n\n" if block.caption else "") + table(block)


def render(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"

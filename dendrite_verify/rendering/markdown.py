"""Blocks as GitHub-flavoured Markdown."""

import html
import re
from collections.abc import Sequence

from .document import Block, Heading, Image, Listing, Paragraph, Table, Verdict, split_mathematics


def _escape(text: str) -> str:
    text = " ".join(text.splitlines())
    # An underscore inside a word, and < or & before a space, are already plain text.
    return re.sub(r"[\\`*\[\]|$~]|(?<!\w)_|_(?!\w)|[<&](?! )|^[#>+-](?=\D)", r"\\\g<0>", text)


def _inline(text: str) -> str:
    if isinstance(text, Verdict):
        return f"**{text}**"
    # The form $`…`$ keeps Markdown's own syntax out of a formula.
    pieces = split_mathematics(text)
    return "".join(f"$`{piece}`$" if is_math else _escape(piece) for is_math, piece in pieces)


def table(block: Table) -> str:
    rows = [list(map(_inline, row)) for row in block.rows()]
    rows.insert(1, ["--:" if numeric else "---" for numeric in block.numeric()])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _block(block: Block) -> str:
    match block:
        case Heading(level, text, verdict):
            return f"{'#' * level} {_escape(text)}" + (f": {verdict}" if verdict else "")
        case Paragraph(text, label):
            return (f"**{label}.** " if label else "") + _inline(text)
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

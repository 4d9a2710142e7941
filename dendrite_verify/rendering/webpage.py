"""Blocks as one HTML page that needs no network and no script: MathML, and embedded images."""

import base64
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from xml.etree import ElementTree

from latex2mathml.converter import convert

from .document import (
    COLOURS,
    Block,
    Heading,
    Image,
    Listing,
    Paragraph,
    Reference,
    Table,
    Verdict,
    split_mathematics,
)

_STYLE = Path(__file__).with_name("report.css")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _tidied(markup: str) -> str:
    """Browsers space a bar as a relation, and raise a prime that is already raised."""
    markup = re.sub(
        r"<mo[^>]*>(&#x0007C;|&#x02016;|&#x0002F;)</mo>",
        r'<mi mathvariant="normal">\1</mi>',
        markup,
    )
    return re.sub(r"<msup>(<mi>[^<]*</mi>)(<m[io]>&#x02032;</m[io]>)</msup>", r"\1\2", markup)


def _mathematics(latex: str) -> str:
    """MathML, or the source as text if it does not convert to MathML alone."""
    try:
        markup = convert(latex)
        root = ElementTree.fromstring(markup)
    except Exception:  # The converter has no common base for its errors.
        return f"<code>{escape(latex)}</code>"
    foreign = any(not node.tag.rpartition("}")[2].startswith("m") for node in root.iter())
    return f"<code>{escape(latex)}</code>" if foreign else _tidied(markup)


def _inline(text: str) -> str:
    if isinstance(text, Verdict):
        return f'<span class="verdict" style="background:{COLOURS[text]}">{text}</span>'
    if isinstance(text, Reference):
        return f'<a href="#{escape(text)}">{escape(text)}</a>'
    pieces = split_mathematics(text)
    return "".join(_mathematics(piece) if is_math else escape(piece) for is_math, piece in pieces)


def _table(block: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(
            (' class="number"' * numeric for numeric in block.numeric()), cells, strict=True
        )
        inside = "".join(f"<{tag}{style}>{_inline(cell)}</{tag}>" for style, cell in pairs)
        return f"<tr>{inside}</tr>"

    header, *rows = block.rows()
    head, body = row("th", header), "\n".join(row("td", cells) for cells in rows)
    table = f'<div class="wide"><table><thead>{head}</thead><tbody>\n{body}\n</tbody></table></div>'
    if block.folded:
        return f"<details><summary>{escape(block.caption)}</summary>{table}</details>"
    return f'<p class="caption">{escape(block.caption)}</p>' * bool(block.caption) + table


def _block(block: Block, folder: Path) -> str:
    match block:
        case Heading(level, text, verdict):
            badge = f" {_inline(Verdict(verdict))}" if verdict else ""
            return f'<h{level} id="{escape(text)}">{escape(text)}{badge}</h{level}>'
        case Paragraph(text, label):
            return "<p>" + f"<b>{label}.</b> " * bool(label) + f"{_inline(text)}</p>"
        case Listing(text):
            return f"<pre>{escape(text)}</pre>"
        case Image(path, caption):
            data = base64.b64encode((folder / path).read_bytes()).decode()
            picture = f'<img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
            return f"<figure>{picture}<figcaption>{escape(caption)}</figcaption></figure>"
    return _table(block)


def render(blocks: Sequence[Block], title: str, folder: Path) -> str:
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title><style>{_STYLE.read_text()}</style></head><body>",
            *(_block(block, folder) for block in blocks),
            "</body></html>\n",
        ]
    )

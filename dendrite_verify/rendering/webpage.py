"""Blocks as one HTML page that needs no network and no script: MathML, and embedded images."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path
from xml.etree import ElementTree

from latex2mathml.converter import convert

from .document import (
    COLOURS,
    Aside,
    Block,
    Details,
    Formula,
    Heading,
    Image,
    Items,
    Listing,
    Paragraph,
    Reference,
    Strong,
    Table,
    Text,
    Verdict,
    pieces,
    split_mathematics,
)

_STYLE = Path(__file__).with_name("report.css")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MATHML = "{http://www.w3.org/1998/Math/MathML}"
_BREAKS = set("=+−≤≥→∩")
# In characters of markup: a piece of a formula is more than a symbol or two.
_SHORTEST = 120


def _tidied(markup: str) -> str:
    """Browsers space a bar as a relation, and raise a prime that is already raised."""
    markup = re.sub(
        r"<mo[^>]*>([|‖/])</mo>",
        r'<mi mathvariant="normal">\1</mi>',
        markup,
    )
    return re.sub(r"<msup>(<mi>[^<]*</mi>)(<m[io]>′</m[io]>)</msup>", r"\1\2", markup)


def _breakable(root: ElementTree.Element) -> str:
    """Browsers never break a line inside MathML, so a formula is cut after each + or relation."""
    for node in root.iter():
        node.tag = node.tag.removeprefix(_MATHML)
    parts, depth, after_sign = [""], 0, True
    for node in root[0] if len(root) == 1 and root[0].tag == "mrow" else root:
        sign = (node.text or "") if node.tag == "mo" else ""
        depth += (sign == "(") - (sign == ")")
        breaks = sign in _BREAKS and not after_sign and depth == 0 and len(parts[-1]) > _SHORTEST
        after_sign = sign in _BREAKS
        if breaks:
            node.set("form", "infix")
        parts[-1] += ElementTree.tostring(node, encoding="unicode")
        parts += [""] * breaks
    return "<wbr>".join(f"<math>{_tidied(part)}</math>" for part in parts if part)


@cache
def _mathematics(latex: str) -> str:
    """MathML, or the source as text if it does not convert to MathML alone."""
    try:
        root = ElementTree.fromstring(convert(latex))
    except Exception:  # The converter has no common base for its errors.
        return f"<code>{escape(latex)}</code>"
    foreign = any(not node.tag.rpartition("}")[2].startswith("m") for node in root.iter())
    return f"<code>{escape(latex)}</code>" if foreign else _breakable(root)


def _anchor(name: str) -> str:
    return escape(name.replace(" ", "-"))


def _piece(text: str) -> str:
    if isinstance(text, Verdict):
        return f'<span class="verdict" style="background:{COLOURS[text]}">{text}</span>'
    if isinstance(text, Reference):
        return f'<a href="#{_anchor(text)}">{escape(text)}</a>'
    if isinstance(text, Strong):
        return f"<b>{escape(text)}</b>"
    parts = split_mathematics(text)
    markup = "".join(_mathematics(part) if is_math else escape(part) for is_math, part in parts)
    return f'<span class="aside">{markup}</span>' if isinstance(text, Aside) else markup


def _inline(text: Text) -> str:
    return "".join(map(_piece, pieces(text)))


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


def _named(anchor: str) -> str:
    return f' id="{_anchor(anchor)}"' * bool(anchor)


def _block(block: Block, folder: Path) -> str:
    match block:
        case Heading(level, text, anchor):
            return f"<h{level}{_named(anchor)}>{escape(text)}</h{level}>"
        case Paragraph(text, label, anchor):
            return (
                f"<p{_named(anchor)}>" + f"<b>{label}.</b> " * bool(label) + f"{_inline(text)}</p>"
            )
        case Formula(latex):
            return f'<p class="formula">{_mathematics(latex)}</p>'
        case Items(items, numbered):
            tag = "ol" if numbered else "ul"
            entries = ("".join(f"<div>{_inline(line)}</div>" for line in lines) for lines in items)
            return f"<{tag}>" + "\n".join(f"<li>{entry}</li>" for entry in entries) + f"</{tag}>"
        case Details(title, blocks):
            inside = "\n".join(_block(each, folder) for each in blocks)
            return f"<details><summary>Details of {escape(title)}</summary>{inside}</details>"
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

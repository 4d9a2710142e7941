"""Blocks as one HTML page that needs no network and no script, since its images are embedded."""

import base64
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import assert_never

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
    PageBreak,
    Paragraph,
    Reference,
    SectionLink,
    Strong,
    Table,
    Text,
    Verdict,
    pieces,
    split_mathematics,
)
from .formulas.splitting import Span
from .html_formulas import without_mathml
from .mathml import mathml

_STYLE_SHEET = Path(__file__).with_name("report.css")
# A notebook has fonts and colours of its own.
_FRAGMENT_STYLE = (
    ".dendrite-verify table { table-layout: auto !important; } "
    ".dendrite-verify .verdict { padding: 0 .4em; color: #000; white-space: nowrap; }"
)
# This tells the browser to run no script and to fetch nothing.
_SECURITY_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def render(blocks: Sequence[Block], title: str, folder: Path) -> str:
    """Render a report as a whole HTML page.

    Args:
        blocks: The report.
        title: What the browser's tab shows.
        folder: The report's folder, in which its images must have been written already.

    Returns:
        The text of report.html.

    Example:
        >>> page = render([Paragraph(("See ", Reference("Lemma 3.6")))], "Report", Path())
        >>> page.splitlines()[-2]
        '<p>See <a href="#Lemma-3.6">Lemma 3.6</a></p>'
    """
    lines = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_SECURITY_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE_SHEET.read_text()}</style></head><body>",
        *(_block(block, folder) for block in blocks),
        "</body></html>\n",
    ]
    return "\n".join(lines)


def fragment(blocks: Sequence[Block]) -> str:
    """Render blocks for a page that is not ours, such as a notebook.

    Args:
        blocks: A part of a report, with no image.

    Returns:
        One <div>. Its style sheet acts on nothing outside it, and its links are plain text, since
        what they lead to is not there.

    Example:
        >>> fragment([Paragraph(("See ", Reference("Lemma 3.6")))]).splitlines()[-2]
        '<p>See Lemma 3.6</p>'
    """
    markup = "\n".join(_block(block, Path()) for block in blocks)
    markup = without_mathml(re.sub(r"</?a\b[^>]*>", "", markup))
    # Jupyter aligns cells to the right, and drops the style sheet of a notebook it has not run.
    markup = re.sub(r"<(t[dh])>", r'<\1 style="text-align:left">', markup)
    markup = markup.replace('class="formula"', 'style="text-align:center"')
    return f'<div class="dendrite-verify"><style>{_FRAGMENT_STYLE}</style>\n{markup}\n</div>'


def _block(block: Block, folder: Path) -> str:
    match block:
        case Heading(level, text, anchor):
            return f"<h{level}{_id_attribute(anchor)}>{_spans(text)}</h{level}>"
        case Paragraph(text, label, anchor):
            opening = f"<b>{label}.</b> " if label else ""
            return f"<p{_id_attribute(anchor)}>{opening}{_inline(text)}</p>"
        case Formula():
            return f'<p class="formula">{_span(block.span)}</p>'
        case Items(items, numbered):
            tag = "ol" if numbered else "ul"
            inside = "\n".join(_item(lines) for lines in items)
            return f"<{tag}>{inside}</{tag}>"
        case Details(title, blocks):
            inside = "\n".join(_block(each, folder) for each in blocks)
            return f"<details><summary>Details of {escape(title)}</summary>{inside}</details>"
        case Listing(text):
            return f"<pre>{escape(text)}</pre>"
        case Image(path, caption, alternative):
            data = base64.b64encode((folder / path).read_bytes()).decode()
            picture = f'<img alt="{escape(alternative)}" src="data:image/png;base64,{data}">'
            return f"<figure>{picture}<figcaption>{_inline(caption)}</figcaption></figure>"
        case Table():
            return _table(block)
        case PageBreak():
            return "<hr>"
    assert_never(block)


def _item(lines: Sequence[Text]) -> str:
    inside = "".join(f"<div>{_inline(line)}</div>" for line in lines)
    return f"<li>{inside}</li>"


def _table(table: Table) -> str:
    header, *rows = table.rows()
    numeric = table.numeric()
    head = _row("th", header, numeric)
    body = "\n".join(_row("td", cells, numeric) for cells in rows)
    markup = f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"
    markup = f'<div class="{"sentences" if table.shares else "wide"}">{markup}</div>'
    if table.folded:
        markup = f"<details><summary>Show the {len(rows)} rows</summary>{markup}</details>"
    if table.caption:
        return f'<p class="caption">{_inline(table.caption)}</p>{markup}'
    return markup


def _row(tag: str, cells: list[str], numeric: list[bool]) -> str:
    inside = ""
    for cell, is_numeric in zip(cells, numeric, strict=True):
        style = ' class="number"' if is_numeric else ""
        inside += f"<{tag}{style}>{_inline(cell)}</{tag}>"
    return f"<tr>{inside}</tr>"


def _inline(text: Text) -> str:
    return "".join(_piece(piece) for piece in pieces(text))


def _piece(text: str) -> str:
    if isinstance(text, Verdict):
        return f'<span class="verdict" style="background:{COLOURS[text]}">{text}</span>'
    if isinstance(text, Reference):
        return f'<a href="#{_id(text)}">{escape(text)}</a>'
    if isinstance(text, SectionLink):
        return f'<a href="#{_id(text.anchor)}">{escape(text)}</a>'
    if isinstance(text, Strong):
        return f"<b>{escape(text)}</b>"
    markup = _spans(text)
    return f'<span class="aside">{markup}</span>' if isinstance(text, Aside) else markup


def _spans(text: str) -> str:
    return "".join(_span(span) for span in split_mathematics(text))


def _span(span: Span) -> str:
    if span.is_mathematics:
        return mathml(span.text, is_display=span.kind == "display")
    markup = escape(span.text)
    if span.kind == "code":
        return f"<code>{markup}</code>"
    if span.is_italic:
        markup = f"<em>{markup}</em>"
    return f"<b>{markup}</b>" if span.is_bold else markup


def _id(anchor: str) -> str:
    return escape(anchor.replace(" ", "-"))


def _id_attribute(anchor: str) -> str:
    return f' id="{_id(anchor)}"' if anchor else ""

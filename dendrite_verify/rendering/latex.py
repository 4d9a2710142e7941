"""Blocks as a pdfLaTeX article.

Its tables need only the packages booktabs and array, so they can be pasted into a paper.
"""

import math
import re
import textwrap
from collections.abc import Sequence
from itertools import groupby
from typing import assert_never

from .document import (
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
    Strong,
    Table,
    Text,
    Verdict,
    pieces,
    split_mathematics,
)
from .formulas.splitting import Span
from .latex_formulas import for_pdflatex
from .latex_symbols import escape

# The script letters are Euler's, as the fonts of mathrsfs are not in a small installation of TeX.
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,amssymb,mathtools,array,booktabs,graphicx}
\usepackage[mathscr]{euscript}
\usepackage[a4paper,hmargin=2cm,top=1.5cm,bottom=1.8cm,footskip=0.8cm]{geometry}
\setcounter{MaxMatrixCols}{100}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\emergencystretch}{3em}
\setlength{\intextsep}{6pt}
\setlength{\textfloatsep}{8pt}
\raggedbottom
\widowpenalty=10000
\clubpenalty=10000
\makeatletter
\def\@listI{\leftmargin\leftmargini\topsep0pt\partopsep0pt\parsep0pt\itemsep2pt}
\let\@listi\@listI
\@beginparpenalty=10000
\makeatother
\begin{document}
"""
_APPENDIX_HEADING = r"\clearpage\section*{Appendix: methods, negative controls and numbers}\small"
# The widths of a table are estimated in characters of its small type.
_LINE_WIDTH = 112
_COLUMN_SPACING = 3
_LEAST_WRAPPED_WIDTH = 5
# A longer table is cut into parts, so that a page can break between them.
_MOST_ROWS = 36
# In characters. TeX stops at a line of source that does not fit its buffer.
_LONGEST_LINE = 10_000


def render(blocks: Sequence[Block]) -> str:
    r"""Render a report as a whole LaTeX file, with its `Details` moved to an appendix.

    Args:
        blocks: The report.

    Returns:
        The text of report.tex.

    Example:
        >>> print(render([Paragraph("50% of the steps", label="Outcome")]))
        \documentclass[10pt]{article}
        ...
        \textbf{Outcome.} 50\% of the steps
        \end{document}
    """
    appendix: list[Details] = []
    body = [_block(block, appendix) for block in blocks]
    if appendix:
        body.append(_APPENDIX_HEADING)
    for number, details in enumerate(appendix, start=1):
        body += _appendix_entry(number, details, appendix)
    source = "\n".join(_folded(line) for line in "\n\n".join(body).split("\n"))
    return _PREAMBLE + source + "\n\\end{document}\n"


def _folded(line: str) -> str:
    if len(line) <= _LONGEST_LINE:
        return line
    return textwrap.fill(line, _LONGEST_LINE, break_long_words=False, break_on_hyphens=False)


def _appendix_entry(number: int, details: Details, appendix: list[Details]) -> list[str]:
    """Render one entry. To save pages, consecutive labelled paragraphs are run together."""
    title = escape(details.title)
    paragraphs = [rf"\medskip\pagebreak[1]\textbf{{A.{number}\quad {title}}}\nopagebreak"]
    for have_labels, blocks in groupby(details.blocks, key=_has_label):
        rendered = [_block(block, appendix) for block in blocks]
        if have_labels:
            paragraphs.append(" ".join(_with_full_stop(text) for text in rendered))
        else:
            paragraphs += rendered
    return paragraphs


def _has_label(block: Block) -> bool:
    return isinstance(block, Paragraph) and bool(block.label)


def _with_full_stop(text: str) -> str:
    return text if text.endswith(".") else f"{text}."


def _block(block: Block, appendix: list[Details]) -> str:
    """Render one block. `Details` are added to `appendix`, and leave a pointer to it."""
    match block:
        case Heading(level=1, text=text):
            return rf"{{\Large\bfseries {_inline(text)}\par}}\medskip"
        case Heading(level=2, text=text):
            return rf"\subsection*{{{_inline(text)}}}"
        case Heading(text=text):
            return rf"\emph{{{_inline(text)}}}\nopagebreak"
        case Paragraph():
            return _paragraph(block)
        case Formula():
            return rf"{{\centering{_span(block.span)}\par}}"
        case Items():
            return _items(block)
        case Details():
            appendix.append(block)
            pointer = rf"{{\footnotesize Details in A.{len(appendix)}.}}"
            return rf"\nopagebreak\vspace{{-\parskip}}{pointer}"
        case Listing(text):
            lines = [rf"\mbox{{}}{escape(line)}\par" for line in text.splitlines()]
            return "\n".join([r"{\small\ttfamily\raggedright\parskip=0pt", *lines, "}"])
        case Image():
            return _image(block)
        case Table():
            return _table(block)
        case PageBreak():
            return r"\clearpage"
    assert_never(block)


def _paragraph(paragraph: Paragraph) -> str:
    source = _inline(paragraph.text, has_room=True)
    if paragraph.label:
        source = rf"\textbf{{{paragraph.label}.}} {source}"
    if isinstance(paragraph.text, Aside):
        # Its lines take the spacing of the type in which the paragraph ends.
        source = rf"{{\footnotesize {source}\par}}"
    if paragraph.anchor:
        # Such a paragraph opens a claim, and must not be the last thing on a page.
        source += r"\nopagebreak"
    return source


def _image(image: Image) -> str:
    size = r"width=\linewidth,height=0.55\textheight,keepaspectratio"
    picture = rf"\includegraphics[{size}]{{{image.path}}}"
    legend = rf"\par{{\footnotesize {_inline(image.caption)}\par}}"
    if image.may_float:
        return rf"\begin{{figure}}[!ht]{picture}{legend}\end{{figure}}"
    figure = rf"\begin{{minipage}}{{\linewidth}}{picture}{legend}\end{{minipage}}"
    return rf"\smallskip{figure}\par\medskip"


def _items(block: Items) -> str:
    environment = "enumerate" if block.numbered else "itemize"
    source = [rf"\begin{{{environment}}}\raggedright"]
    for lines in block.items:
        # \leavevmode keeps \item from taking a bracket for its argument, and starts an empty line.
        source.append(r"\item\leavevmode " + r"\newline ".join(_inline(line) for line in lines))
    source.append(rf"\end{{{environment}}}")
    return "\n".join(source)


def _inline(text: Text, has_room: bool = False) -> str:
    """Render a text. A display gets a line of its own only where there is room for one."""
    return "".join(_piece(piece, has_room) for piece in pieces(text))


def _piece(text: str, has_room: bool) -> str:
    if isinstance(text, Verdict):
        return rf"\textsc{{{text}}}"
    if isinstance(text, Strong):
        return rf"\textbf{{{escape(text)}}}"
    source = "".join(_span(span, has_room) for span in split_mathematics(text))
    return rf"{{\footnotesize {source}}}" if isinstance(text, Aside) else source


def _span(span: Span, has_room: bool = False) -> str:
    if span.kind == "formula":
        # An empty pair of $ signs would open a display.
        return f"${for_pdflatex(span.text) or '{}'}$"
    if span.kind == "display":
        latex = for_pdflatex(span.text)
        return rf"\[{latex}\]" if has_room else rf"$\displaystyle {latex}$"
    if span.kind == "code":
        # One character at a time, so that u_k gets no subscript and a long source can be broken.
        return r"\texttt{" + r"\allowbreak{}".join(map(escape, span.text)) + "}"
    source = escape(span.text)
    if span.is_italic:
        source = rf"\emph{{{source}}}"
    return rf"\textbf{{{source}}}" if span.is_bold else source


def _table(table: Table) -> str:
    if table.folded and table.file:
        return rf"{{\footnotesize The {len(table.frame)} rows are in {escape(table.file)}.}}"
    rows = table.rows()
    header, *body = (_row(cells) for cells in rows)
    if table.shares:
        columns = r"@{\hspace{8pt}}".join(_wrapping_column(share) for share in table.shares)
        body = [rf"{row} \addlinespace" for row in body[:-1]] + body[-1:]
        source = [r"{\small"]
    else:
        columns = _column_specification(rows, table.numeric())
        # Formulas in neighbouring rows would touch.
        source = [r"{\footnotesize\renewcommand{\arraystretch}{1.15}"]
    if table.caption:
        # No page may end inside a caption, or between it and its table.
        caption = _inline(table.caption)
        source.append(rf"\smallskip\interlinepenalty=10000 {caption}\par\nopagebreak")
    for part in _parts(body):
        source += [rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule", header, r"\midrule"]
        source += part
        source += [r"\bottomrule", r"\end{tabular}\par"]
    source.append(r"}\smallskip")
    return "\n".join(source)


def _parts(rows: list[str]) -> list[list[str]]:
    """Cut a table's rows into parts of nearly equal length, so that no row is left alone.

    Example:
        >>> [len(part) for part in _parts(["row"] * 37)], _parts([])
        ([19, 18], [])
    """
    if not rows:
        return []
    count = math.ceil(len(rows) / _MOST_ROWS)
    length = math.ceil(len(rows) / count)
    return [rows[start : start + length] for start in range(0, len(rows), length)]


def _row(cells: list[str]) -> str:
    return " & ".join(_inline(cell) for cell in cells) + r" \\"


def _column_specification(rows: list[list[str]], numeric: list[bool]) -> str:
    """Choose the columns of a tabular, so that it fits the line.

    Columns keep their natural widths if those fit. If not, the columns move closer together and
    their headers wrap. If that is not enough, the cells of the widest columns wrap too.
    """
    columns = list(zip(*rows, strict=True))
    natural_widths = [_width(column) for column in columns]
    spacing = _COLUMN_SPACING * len(columns)
    if sum(natural_widths) <= _LINE_WIDTH - spacing:
        separator = ""
        widths = natural_widths
    else:
        # 6pt is half of LaTeX's usual space between columns.
        separator = r"@{\hspace{6pt}}"
        widths = [_width([*header.split(), *cells]) for header, *cells in columns]
        widths = _capped(widths, room=_LINE_WIDTH - spacing // 2)
    specifications = []
    for natural_width, width, is_numeric in zip(natural_widths, widths, numeric, strict=True):
        if width < natural_width:
            specifications.append(_wrapping_column(width / _LINE_WIDTH))
        else:
            specifications.append("r" if is_numeric else "l")
    return separator.join(specifications)


def _wrapping_column(share: float) -> str:
    return rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"


def _width(texts: Sequence[str]) -> int:
    return max((_printed_length(text) for text in texts), default=0) + 1


def _printed_length(text: str) -> int:
    """Estimate it. In a formula, a command prints about one character, and a brace prints none."""
    length = 0
    for span in split_mathematics(text):
        printed = span.text
        if span.is_mathematics:
            printed = re.sub(r"[{}^_ ]", "", re.sub(r"\\([A-Za-z]+|.)", "x", printed))
        length += len(printed)
    return length


def _capped(widths: list[int], room: int) -> list[int]:
    """Narrow the widest columns until all fit the room, or until they can be no narrower."""
    cap = max(*widths, _LEAST_WRAPPED_WIDTH)
    while cap > _LEAST_WRAPPED_WIDTH and sum(min(width, cap) for width in widths) > room:
        cap -= 1
    return [min(width, cap) for width in widths]

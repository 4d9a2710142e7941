"""Blocks as a pdfLaTeX article. Its tables need only booktabs and array, so can be pasted."""

from collections.abc import Sequence
from itertools import groupby

from .document import (
    Aside,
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
from .symbols import escape, mathematics

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,amssymb,array,booktabs,graphicx}
\usepackage[a4paper,margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\emergencystretch}{3em}
\raggedbottom
\makeatletter
\def\@listI{\leftmargin\leftmargini\topsep0pt\partopsep0pt\parsep0pt\itemsep2pt}
\let\@listi\@listI
\@beginparpenalty=9000
\makeatother
\begin{document}
"""
# Roughly how many characters of small type fill a line.
_LINE = 112
# A longer table goes on in a second one, so that a page can break between them.
_ROWS = 36


def _piece(text: str) -> str:
    if isinstance(text, Verdict):
        return rf"\textsc{{{text}}}"
    if isinstance(text, Strong):
        return rf"\textbf{{{escape(text)}}}"
    parts = split_mathematics(text)
    source = "".join(f"${mathematics(x)}$" if is_math else escape(x) for is_math, x in parts)
    return rf"{{\footnotesize {source}}}" if isinstance(text, Aside) else source


def _inline(text: Text) -> str:
    return "".join(map(_piece, pieces(text)))


def _columns(block: Table, rows: list[list[str]]) -> str:
    """Natural widths if the table fits the line; or else headers wrap, then the widest columns."""
    columns, room = list(zip(*rows, strict=True)), _LINE - 3 * len(rows[0])
    widths = natural = [max(map(len, column)) + 1 for column in columns]
    between = ""
    if sum(natural) > room:
        between, room = r"@{\hspace{6pt}}", _LINE - 3 * len(natural) // 2
        widths = [max(map(len, ["", *head.split(), *cells])) + 1 for head, *cells in columns]
    cap = next((c for c in range(max(widths), 4, -1) if sum(min(w, c) for w in widths) <= room), 5)
    return between.join(
        rf">{{\raggedright\arraybackslash}}p{{{min(width, cap) / _LINE:.2f}\linewidth}}"
        if whole > min(width, cap)
        else "lr"[numeric]
        for whole, width, numeric in zip(natural, widths, block.numeric(), strict=True)
    )


def _table(block: Table) -> str:
    rows = block.rows()
    if block.folded and block.file:
        return rf"{{\footnotesize The {len(block.frame)} rows are in {escape(block.file)}.}}"
    head, *body = (" & ".join(map(_inline, row)) + r" \\" for row in rows)
    caption = [rf"\emph{{{escape(block.caption)}}}\par\nopagebreak"] * bool(block.caption)
    opening = [
        rf"\begin{{tabular}}{{@{{}}{_columns(block, rows)}@{{}}}}",
        r"\toprule",
        head,
        r"\midrule",
    ]
    parts = [
        "\n".join([*opening, *body[start : start + _ROWS], r"\bottomrule", r"\end{tabular}\par"])
        for start in range(0, len(body), _ROWS)
    ]
    return "\n".join([r"{\footnotesize", *caption, *parts, "}"])


def _block(block: Block, appendix: list[Details]) -> str:
    match block:
        case Heading(1, text):
            return rf"{{\Large\bfseries {escape(text)}\par}}\medskip"
        case Heading(2, text):
            return rf"\subsection*{{{escape(text)}}}"
        case Heading(_, text):
            return rf"\emph{{{escape(text)}}}\nopagebreak"
        case Paragraph(text, label, anchor):
            # A paragraph with an anchor heads a claim.
            return (
                rf"\textbf{{{label}.}} " * bool(label)
                + _inline(text)
                + r"\nopagebreak" * bool(anchor)
            )
        case Formula(latex):
            return rf"{{\centering${mathematics(latex)}$\par}}"
        case Items(items, numbered):
            kind = "enumerate" if numbered else "itemize"
            entries = (r"\item\relax " + r"\newline ".join(map(_inline, x)) for x in items)
            opening = rf"\begin{{{kind}}}\raggedright"
            return "\n".join([opening, *entries, rf"\end{{{kind}}}"])
        case Details():
            appendix.append(block)
            return (
                rf"\nopagebreak\vspace{{-\parskip}}{{\footnotesize Details in A.{len(appendix)}.}}"
            )
        case Listing(text):
            lines = (rf"\mbox{{}}{escape(line)}\par" for line in text.splitlines())
            return "\n".join([r"{\small\ttfamily\raggedright\parskip=0pt", *lines, "}"])
        case Image(path, caption):
            size = r"width=\linewidth,height=0.55\textheight,keepaspectratio"
            picture = rf"\includegraphics[{size}]{{{path}}}"
            legend = rf"\par{{\footnotesize {escape(caption)}}}"
            return rf"\begin{{minipage}}{{\linewidth}}{picture}{legend}\end{{minipage}}"
    return _table(block)


def render(blocks: Sequence[Block]) -> str:
    appendix: list[Details] = []
    body = [_block(block, appendix) for block in blocks]
    body += [r"\clearpage\section*{Appendix: methods, controls and numbers}\small"] * bool(appendix)
    for number, details in enumerate(appendix, start=1):
        body.append(
            rf"\medskip\pagebreak[1]\textbf{{A.{number}\quad {escape(details.title)}}}\nopagebreak"
        )
        for is_labelled, run in groupby(details.blocks, lambda b: bool(getattr(b, "label", ""))):
            parts = [_block(block, appendix) for block in run]
            body += (
                [" ".join(p if p.endswith(".") else f"{p}." for p in parts)]
                if is_labelled
                else parts
            )
    return _PREAMBLE + "\n\n".join(body) + "\n\\end{document}\n"

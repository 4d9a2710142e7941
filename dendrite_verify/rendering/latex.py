"""Blocks as a pdfLaTeX article. Its tables need only booktabs and array, so can be pasted."""

import re
import unicodedata
from collections.abc import Sequence

from pylatexenc.latexencode import UnicodeToLatexEncoder

from .document import Block, Heading, Image, Listing, Paragraph, Table, Verdict, split_mathematics

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,amssymb,array,booktabs,graphicx}
\usepackage[a4paper,margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\emergencystretch}{3em}
\raggedbottom
\begin{document}
"""
_SYMBOLS = {
    "‖": r"\|",
    "|": "|",
    "−": "-",
    "′": "{}'",
    "″": "{}''",
    "∇": r"\nabla",
    "∂": r"\partial",
    "√": r"\surd",
    "⊥": r"\perp",
    "∥": r"\parallel",
    "↦": r"\mapsto",
    "φ": r"\phi",
    "·": r"\cdot",
    "<": "<",
    ">": ">",
}
_WORDS = {"m̃": r"\tilde m", "d_τ": r"d_\tau"}
_SUBSCRIPTED = re.compile(r"\b([A-Za-zσ])_(min|max|[Afk])(?![a-z])")
_GREEK_OR_SIGN = re.compile(r"[\u0391-\u03c9\u2190-\u22ff]")
_ENCODER = UnicodeToLatexEncoder(unknown_char_policy="unihex", unknown_char_warning=False)
# Roughly how many characters of small type fill a line.
_LINE = 112
# A longer table goes on in a second one, so that a page can break between them.
_ROWS = 36


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[character]}}}"
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        inner = escape(unicodedata.normalize("NFKC", character))
        return rf"\text{kind[1:-1]}script{{{inner}}}"
    if character in "[]*":
        # After the \\ that ends a table's row, these would be read as its argument.
        return f"{{{character}}}"
    # Other scripts need font encodings that a plain pdfLaTeX lacks.
    if ord(character) < 32 or (
        ord(character) > 0x17F
        and not _GREEK_OR_SIGN.match(character)
        and character not in "–—‘’“”…"
    ):
        return " " if character.isspace() else f"(U+{ord(character):04X})"
    return _ENCODER.unicode_to_latex(character)


def escape(text: str) -> str:
    """LaTeX that prints the text, and does nothing else."""
    pattern = "|".join([*_WORDS, _SUBSCRIPTED.pattern, "(?s:.)"])

    def translate(found: re.Match[str]) -> str:
        if found[0] in _WORDS:
            return rf"\ensuremath{{{_WORDS[found[0]]}}}"
        if found[1]:
            return rf"{_character(found[1])}\textsubscript{{{found[2]}}}"
        return _character(found[0])

    return re.sub(pattern, translate, text)


def _inline(text: str) -> str:
    if isinstance(text, Verdict):
        return rf"\textbf{{{text}}}"
    pieces = split_mathematics(text)
    return "".join(f"${piece}$" if is_math else escape(piece) for is_math, piece in pieces)


def _columns(block: Table, rows: list[list[str]]) -> str:
    """Natural widths if the table fits the line; otherwise the widest columns wrap."""
    widths = [max(map(len, column)) + 1 for column in zip(*rows, strict=True)]
    room = _LINE - 3 * len(widths)
    cap = next((c for c in range(max(widths), 4, -1) if sum(min(w, c) for w in widths) <= room), 5)
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{cap / _LINE:.2f}\linewidth}}"
        if width > cap
        else "lr"[numeric]
        for width, numeric in zip(widths, block.numeric(), strict=True)
    )


def _table(block: Table) -> str:
    rows = block.rows()
    head, *body = (" & ".join(map(_inline, row)) + r" \\" for row in rows)
    caption = [rf"\emph{{{escape(block.caption)}}}\par\nopagebreak"] * bool(block.caption)
    opening = [
        rf"\begin{{tabular}}{{@{{}}{_columns(block, rows)}@{{}}}}",
        r"\toprule",
        head,
        r"\midrule",
    ]
    pieces = [
        "\n".join([*opening, *body[start : start + _ROWS], r"\bottomrule", r"\end{tabular}\par"])
        for start in range(0, len(body), _ROWS)
    ]
    return "\n".join([r"{\footnotesize", *caption, *pieces, "}"])


def _block(block: Block) -> str:
    match block:
        case Heading(1, text):
            return rf"{{\LARGE\bfseries {escape(text)}\par}}\medskip"
        case Heading(level, text, verdict):
            return (
                rf"\{'sub' * (level - 2)}section*{{{escape(text)}{f': {verdict}' * bool(verdict)}}}"
            )
        case Paragraph(text, label):
            return rf"\textbf{{{label}.}} " * bool(label) + _inline(text)
        case Listing(text):
            lines = (rf"\mbox{{}}{escape(line)}\par" for line in text.splitlines())
            return "\n".join([r"{\small\ttfamily\raggedright\parskip=0pt", *lines, "}"])
        case Image(path, caption):
            size = r"width=\linewidth,height=0.6\textheight,keepaspectratio"
            picture = rf"\includegraphics[{size}]{{{path}}}"
            legend = rf"\par{{\footnotesize {escape(caption)}}}"
            return rf"\begin{{minipage}}{{\linewidth}}{picture}{legend}\end{{minipage}}"
    return _table(block)


def render(blocks: Sequence[Block]) -> str:
    return _PREAMBLE + "\n\n".join(map(_block, blocks)) + "\n\\end{document}\n"

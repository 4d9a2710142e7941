"""A report as a list of blocks, from which each format is rendered.

The text inside a block is a string, or a tuple of strings that follow one another. The class of
each string gives its style: `Prose`, `Aside`, `Verdict`, `Reference`, `SectionLink`, `Strong` or
`Number`. A plain `str` is shown as it is in every format, so it is safe for text that a user wrote.
"""

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from .formulas.parser import parse
from .formulas.splitting import Span, lines, split

# A background for each verdict and kind of step. The word always stands beside the colour.
COLOURS = {
    "proved": "#7fcf9a",
    "derived": "#9fdcc6",
    "holds": "#c9ecc4",
    "erratum": "#cfe0f7",
    "withdrawn": "#eeeeee",
    "not-applicable": "#dddddd",
    "not run": "#eeeeee",
    "partly run": "#eeeeee",
    "inconclusive": "#ffdf8a",
    "fails": "#f79b94",
    "certified": "#d9f0e0",
    "cited": "#e6e0f5",
    "argued": "#fde9c8",
}
# A number below this is taken for a round-off error, of which only the size means anything.
_ROUND_OFF = 1e-10


class Prose(str):
    """Text with LaTeX in it: formulas such as $…$, and commands for emphasis and accents.

    Example:
        >>> [span.text for span in split_mathematics(Prose("if $u > 0$"))]
        ['if ', 'u > 0']
    """


class Aside(Prose):
    """Prose that a reader may skip, and that is set fainter or smaller.

    Example:
        >>> isinstance(Aside("From step 2."), Prose)
        True
    """


class Verdict(str):
    """A verdict or a kind of step, which is coloured where the format has colour.

    Example:
        >>> COLOURS[Verdict("holds")]
        '#c9ecc4'
    """


class Reference(str):
    """A claim's id or a printed number. Where the format has links, it links to that anchor.

    Example:
        >>> Paragraph(("See ", Reference("Lemma 3.6"), ".")).text
        ('See ', 'Lemma 3.6', '.')
    """


class SectionLink(str):
    """The text of a heading. Where the format has links, it links to that heading.

    Example:
        >>> SectionLink("1. Maximum principle").anchor
        '1-maximum-principle'
    """

    @property
    def anchor(self) -> str:
        """The name that GitHub gives the heading in Markdown. The web page uses it too."""
        return re.sub(r"[^\w -]", "", self.lower()).replace(" ", "-")


class Number(str):
    """A number that is formatted already. A column of them is aligned to the right.

    Example:
        >>> Table.of(["EOC"], [[Number("0.98")]]).numeric()
        [True]
    """


class Strong(str):
    """Text that is set in bold.

    Example:
        >>> Paragraph((Strong("Printed:"), " u ≤ 1")).text
        ('Printed:', ' u ≤ 1')
    """


Text = str | tuple[str, ...]


@dataclass(frozen=True)
class Heading:
    """The title of the report, or the heading of one of its parts.

    Attributes:
        level: 1 for the title and for that of the audit, 2 for a section, and 3 for a part of one.
        text: The heading.
        anchor: The name by which a `Reference` links here.

    Example:
        >>> Heading(2, "Lemma 2.5: convexity", anchor="Lemma 2.5").level
        2
    """

    level: int
    text: str
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of running text.

    Attributes:
        text: What it says.
        label: A word or two in bold that open it, such as "Method".
        anchor: The name by which a `Reference` links here. Only a claim's first paragraph has one.

    Example:
        >>> Paragraph("No claim failed.", label="Outcome").label
        'Outcome'
    """

    text: Text
    label: str = ""
    anchor: str = ""


@dataclass(frozen=True)
class Formula:
    """A formula on a line of its own.

    Attributes:
        latex: Its source, without $ signs.
        is_large: Whether its sums and fractions have the size that they have between $$ signs.

    Example:
        >>> Formula("u^2 - u").latex
        'u^2 - u'
    """

    latex: str
    is_large: bool = False

    @property
    def span(self) -> Span:
        """The formula, or its source if it cannot be typeset."""
        return _checked(Span(self.latex, "display" if self.is_large else "formula", self.latex))


@dataclass(frozen=True)
class Items:
    """A list with bullets or numbers.

    Attributes:
        items: The lines of each item.
        numbered: Whether the items are numbered from 1.

    Example:
        >>> len(Items([["Test with u.", "⇒ the estimate"], ["Sum over k."]], numbered=True).items)
        2
    """

    items: Sequence[Sequence[Text]]
    numbered: bool = False


@dataclass(frozen=True)
class Listing:
    """Lines in a fixed-width font, such as a case file or a traceback.

    Attributes:
        text: The lines, which are kept as they are.

    Example:
        >>> Listing("delta = 0.05").text
        'delta = 0.05'
    """

    text: str


@dataclass(frozen=True)
class Table:
    """A table of numbers and text.

    Attributes:
        frame: Its columns and rows. The index is not shown.
        caption: What stands above it.
        folded: Whether a format that can fold the table away should do so. A format that cannot
            leaves the table out, if there is a `file` that holds it.
        file: The path of its CSV file, relative to the report.
        shares: For a table of sentences, the share of the page's width that each column takes.

    Example:
        >>> table = Table(pd.DataFrame({"field": ["u"], "order": [0.98765]}))
        >>> table.rows(), table.numeric()
        ([['field', 'order'], ['u', '0.9877']], [False, True])
    """

    frame: pd.DataFrame
    caption: str = ""
    folded: bool = False
    file: str = ""
    shares: tuple[float, ...] = ()

    @classmethod
    def of(
        cls,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        caption: str = "",
        shares: tuple[float, ...] = (),
    ) -> "Table":
        """Make a table of cells that are text already, and that keep their styles.

        Args:
            header: The heading of each column. Two may be the same.
            rows: The cells of each row.
            caption: What stands above it.
            shares: As for the attribute.

        Returns:
            The table.
        """
        frame = pd.DataFrame(rows, columns=pd.Index(header, dtype=object), dtype=object)
        return cls(frame, caption, shares=shares)

    def rows(self) -> list[list[str]]:
        """Return the header and then each row, with every cell as text."""
        rows = [[_heading_text(name) for name in self.frame.columns]]
        for values in self.frame.to_numpy(dtype=object):
            rows.append([_cell_text(value) for value in values])
        return rows

    def numeric(self) -> list[bool]:
        """Say for each column whether it holds numbers, which are aligned to the right."""
        return [
            column.dtype.kind in ("i", "f") or any(isinstance(cell, Number) for cell in column)
            for _, column in self.frame.items()
        ]


@dataclass(frozen=True)
class Image:
    """A picture that has been saved as a PNG file.

    Attributes:
        path: The file, relative to the report.
        caption: What stands below it, and says how to read it.
        alternative: Plain text that says what it shows, for a reader who cannot see it.
        may_float: Whether it may move to the next page on paper, while the text fills this one.

    Example:
        >>> Image("figures/errors.png", "The error against τ.", "A line of slope 1.").path
        'figures/errors.png'
    """

    path: str
    caption: Text
    alternative: str
    may_float: bool = False


@dataclass(frozen=True)
class Details:
    """Blocks that fold away on a screen, and go to the appendix on paper.

    Attributes:
        title: What they are details of. It follows the words "Details of".
        blocks: The blocks that are folded away.

    Example:
        >>> Details("phase.energy", [Paragraph("By quadrature.", label="Method")]).title
        'phase.energy'
    """

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class PageBreak:
    """The place at which a format that has pages starts a new one.

    Example:
        >>> PageBreak() == PageBreak()
        True
    """


Block = Heading | Paragraph | Formula | Items | Listing | Table | Image | Details | PageBreak


def pieces(text: Text) -> tuple[str, ...]:
    """Give either form of a text as a tuple.

    Args:
        text: One string, or a tuple of them.

    Returns:
        The strings in order, each with its own style.

    Example:
        >>> pieces("holds"), pieces(("holds", "."))
        (('holds',), ('holds', '.'))
    """
    return text if isinstance(text, tuple) else (text,)


def joined(parts: Iterable[Text], separator: str) -> tuple[str, ...]:
    """Join texts as `str.join` would, but keep the style of each piece.

    Args:
        parts: The texts to join.
        separator: What stands between two of them.

    Returns:
        The pieces of all the parts, with the separators among them.

    Example:
        >>> joined([Reference("Lemma 3.5"), Reference("Lemma 3.6")], ", ")
        ('Lemma 3.5', ', ', 'Lemma 3.6')
    """
    together: list[str] = []
    for index, part in enumerate(parts):
        if index > 0:
            together.append(separator)
        together += pieces(part)
    return tuple(together)


def prose(text: str) -> Iterator[Block]:
    r"""Turn a statement of several lines into blocks.

    Args:
        text: Lines with LaTeX in them. A formula may run over several.

    Yields:
        A `Formula` for each display, and for each line after the first that is a single formula.
        Any other line is a paragraph, unless it continues a sentence from the line before.

    Example:
        >>> [type(block).__name__ for block in prose("At every step\n$u^k > 0$")]
        ['Paragraph', 'Formula']
    """
    blocks: list[Block] = []
    is_mid_sentence = False
    for line in lines(text):
        match split_mathematics(Prose(line)), blocks:
            case [], _:
                pass
            case [Span(latex, "display")], _:
                blocks.append(Formula(latex, is_large=True))
            case [Span(latex, "formula")], [_, *_]:
                blocks.append(Formula(latex))
            case _, [*_, Paragraph(beginning)] if is_mid_sentence:
                blocks[-1] = Paragraph(Prose(f"{beginning}\n{line}"))
            case _:
                blocks.append(Paragraph(Prose(line)))
        is_mid_sentence = bool(line) and not line.endswith((".", ":", "?", "!"))
    yield from blocks


def _heading_text(name: object) -> str:
    """A user may put a formula in the name of a column."""
    text = name if isinstance(name, str) else str(name)
    has_formula = any(span.is_mathematics for span in split_mathematics(Prose(text)))
    return Prose(text) if has_formula else text


def _cell_text(value: object) -> str:
    """Format one cell of a table. A string is passed on as it is, so that it keeps its style."""
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, float):
        if value == 0:
            return "0"  # And never "-0".
        digits = 1 if abs(value) < _ROUND_OFF else 4
        return f"{value:.{digits}g}"
    return str(value)


def split_mathematics(text: str) -> list[Span]:
    r"""Split a string into words and formulas, if it is `Prose`.

    Args:
        text: One piece of a text.

    Returns:
        Its spans, in order. A formula that cannot be typeset is a span of code, which holds its
        source. Any other string is a single span of words.

    Example:
        >>> [(span.kind, span.text) for span in split_mathematics(Prose(r"$u$ or $\mine$"))]
        [('formula', 'u'), ('words', ' or '), ('code', '$\\mine$')]
        >>> [span.text for span in split_mathematics("$u$ is bounded")]
        ['$u$ is bounded']
    """
    if not isinstance(text, Prose):
        return [Span(text)]
    return [_checked(span) for span in split(text)]


def _checked(span: Span) -> Span:
    if span.is_mathematics and parse(span.text) is None:
        return Span(span.source, "code")
    return span

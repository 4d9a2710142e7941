"""A report as a list of blocks, from which each format is rendered."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

# A background for each verdict and kind of step. The word always stands beside the colour.
COLOURS = {
    "proved": "#7fcf9a",
    "derived": "#9fdcc6",
    "holds": "#c9ecc4",
    "erratum": "#cfe0f7",
    "withdrawn": "#eeeeee",
    "not-applicable": "#dddddd",
    "inconclusive": "#ffdf8a",
    "fails": "#f79b94",
    "certified": "#d9f0e0",
    "cited": "#e6e0f5",
    "argued": "#fde9c8",
}


class Prose(str):
    """Text of ours in which $…$ is mathematics. A plain str is shown as it is, in every format."""


class Verdict(str):
    """A word that is coloured where the format has colour."""


class Reference(str):
    """A claim's id or a printed number, linked to its place where the format has links."""


class Strong(str):
    """Bold."""


class Aside(Prose):
    """Prose that a reader may skip, and that is set fainter or smaller."""


# A tuple's pieces follow one another with nothing between them.
Text = str | tuple[str, ...]


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: Text
    label: str = ""
    anchor: str = ""


@dataclass(frozen=True)
class Formula:
    """LaTeX, on a line of its own."""

    latex: str


@dataclass(frozen=True)
class Items:
    """Each item is a few lines."""

    items: Sequence[Sequence[Text]]
    numbered: bool = False


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Table:
    """`folded` asks a format that can fold a long table away to do so.

    One that cannot leaves it out, if there is a `file` that holds it.
    """

    frame: pd.DataFrame
    caption: str = ""
    folded: bool = False
    file: str = ""

    def rows(self) -> list[list[str]]:
        """The header, then the cells."""
        body = self.frame.to_numpy(dtype=object)
        return [list(map(str, self.frame.columns)), *(list(map(cell_text, row)) for row in body)]

    def numeric(self) -> list[bool]:
        return [dtype.kind in "if" for dtype in self.frame.dtypes]


@dataclass(frozen=True)
class Image:
    """`path` is relative to the report."""

    path: str
    caption: str


@dataclass(frozen=True)
class Details:
    """What folds away on a screen, and goes to the appendix on paper."""

    title: str
    blocks: Sequence["Block"]


Block = Heading | Paragraph | Formula | Items | Listing | Table | Image | Details


def pieces(text: Text) -> tuple[str, ...]:
    return text if isinstance(text, tuple) else (text,)


def joined(parts: Iterable[Text], separator: str) -> tuple[str, ...]:
    return tuple(piece for part in parts for piece in (separator, *pieces(part)))[1:]


def prose(text: str, label: str = "") -> Iterator[Block]:
    """A paragraph for each line of the text. A later line that is one formula is displayed."""
    for index, line in enumerate(text.splitlines()):
        if index and re.fullmatch(r"\$[^$]+\$", line):
            yield Formula(line[1:-1])
        else:
            yield Paragraph(Prose(line), "" if index else label)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, float):
        # Digits of a round-off error mean nothing.
        return f"{value + 0.0:.{1 if 0 < abs(value) < 1e-10 else 4}g}"
    return str(value)


def split_mathematics(text: str) -> list[tuple[bool, str]]:
    """(is mathematics, piece) along the text."""
    if not isinstance(text, Prose) or text.count("$") % 2:
        return [(False, text)]
    return [(index % 2 == 1, piece) for index, piece in enumerate(text.split("$")) if piece]

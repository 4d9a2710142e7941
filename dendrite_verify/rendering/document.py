"""A report as a list of blocks, from which each format is rendered."""

import math
import numbers
from dataclasses import dataclass

import pandas as pd

# A background for each verdict. The word always stands beside the colour.
COLOURS = {
    "proved": "#7fcf9a",
    "holds": "#c9ecc4",
    "erratum": "#cfe0f7",
    "not-applicable": "#dddddd",
    "inconclusive": "#ffdf8a",
    "fails": "#f79b94",
}


class Prose(str):
    """Text of ours in which $…$ is mathematics. A plain str is shown as it is, in every format."""


class Verdict(str):
    """A word that is coloured where the format has colour."""


class Reference(str):
    """A claim's id, linked to its section where the format has links."""


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    verdict: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    label: str = ""


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Table:
    """`folded` asks a format that can fold a long table away to do so."""

    frame: pd.DataFrame
    caption: str = ""
    folded: bool = False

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


Block = Heading | Paragraph | Listing | Table | Image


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

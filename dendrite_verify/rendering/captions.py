"""The captions of a finding's tables and plots, and the alternative text of its plots.

None of them is stored. They are derived from the table of meanings and from the data, so old
results and a user's claims get them too. All are plain text.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..finding import Plot
from ..theory_checks.runner.meanings import condition_word
from ..theory_checks.runner.table_meanings import TableMeaning
from .typeset import listed

# On logarithmic axes, a line whose slope is smaller than this counts as level.
_LEVEL_SLOPE = 0.05
# More lines or panels than this are counted, and not named one by one.
_MOST_NAMED = 6
_KINDS = {"loglog": "Log-log plot", "linear": "Plot", "polar": "Polar plot"}


def table_caption(meaning: TableMeaning, table: pd.DataFrame, file: str) -> str:
    """Say what a table holds, and what its columns mean.

    Args:
        meaning: The table's entry in the table of meanings.
        table: The table. Only the columns that it has are explained.
        file: The path of its CSV file.

    Returns:
        Whole sentences, of which the last names the file.

    Example:
        >>> table_caption(TableMeaning("It is mine."), pd.DataFrame(), "tables/mine.csv")
        'It is mine. The data are in tables/mine.csv.'
    """
    sentences = [meaning.about]
    for name in table.columns:
        column = meaning.columns.get(name)
        if column and (column.noun != name or column.detail):
            sentences.append(column.definition(name))
    return _together([*sentences, f"The data are in {file}."])


def conditions_caption(owner: str, names: Iterable[str]) -> str:
    """Explain the words in the names of some conditions.

    Args:
        owner: The id of the claim, or the name of the study, that has them.
        names: The names of the conditions.

    Returns:
        A sentence for each word that needs one, or "" if none does.

    Example:
        >>> conditions_caption("potential.well-posed", ["coercivity: 2D", "coercivity: 3D"])
        'In these conditions, “coercivity” is the least eigenvalue of the form.'
    """
    words = dict(filter(None, (condition_word(owner, name) for name in names)))
    definitions = _together(meaning.definition(word) for word, meaning in words.items())
    return f"In these conditions, {definitions}" if definitions else ""


def plot_caption(meaning: TableMeaning, plot: Plot, table: pd.DataFrame, file: str) -> str:
    """Say how to read a plot.

    Args:
        meaning: The entry of its table in the table of meanings.
        plot: The plot.
        table: The table that it is drawn from.
        file: The path of that table's CSV file.

    Returns:
        Whole sentences on its axes, lines, panels and dashed lines.

    Example:
        >>> table = pd.DataFrame({"t": [0, 1], "mass": [1, 2], "run": "mine"})
        >>> plot_caption(TableMeaning(), Plot("a", "t", "mass", "run", kind="linear"), table, "a")
        'The plot shows “mass” against “t”. The data are in a.'
    """
    x, y = _axis(meaning, plot.x), _axis(meaning, plot.y)
    is_logarithmic = _is_logarithmic(plot, table)
    sentences = [meaning.about]
    if plot.kind == "polar":
        sentences.append(f"The radius is {y}, and the angle is {x}.")
    elif is_logarithmic:
        sentences.append(f"The plot shows {y} against {x}, on log-log axes.")
    else:
        sentences.append(f"The plot shows {y} against {x}.")
    parts = []
    for part, column in (("line", plot.line), ("panel", plot.panel)):
        if column and table[column].nunique() > 1:
            known = meaning.columns.get(column)
            parts.append(f"a {part} for each {known.noun if known else column}")
    if parts:
        sentences.append(f"There is {' and '.join(parts)}.")
    if is_logarithmic:
        sentences += _how_to_read_slopes(plot, table)
    if plot.kind == "polar" and (_numbers(table[plot.y]) <= 0).any():
        sentences.append("A dashed circle marks 0, and a curve is negative inside it.")
    return _together([*sentences, f"The data are in {file}."])


def _how_to_read_slopes(plot: Plot, table: pd.DataFrame) -> Iterator[str]:
    if plot.x in ("τ", "h"):
        yield "Refinement goes from right to left."
    slopes = listed([f"{slope:g}" for slope in plot.slopes]) if plot.slopes else ""
    if len(plot.slopes) == 1:
        yield f"The dashed line has slope {slopes}, and a line parallel to it has that order."
    elif plot.slopes:
        yield f"The dashed lines have slopes {slopes}, and a line parallel to one has that order."
    else:
        yield f"A line that levels off towards the left stays bounded as {plot.x} shrinks."
    if (_numbers(table[plot.y]) <= 0).any():
        yield "Values that are not positive cannot be drawn on these axes."


def plot_alternative(meaning: TableMeaning, plot: Plot, table: pd.DataFrame) -> str:
    """Say what a plot shows, for a reader who cannot see it.

    Args:
        meaning: The entry of its table in the table of meanings.
        plot: The plot.
        table: The table that it is drawn from.

    Returns:
        Its kind, its axes and its panels, and then what its lines do.

    Example:
        >>> table = pd.DataFrame({"h": [0.2, 0.1], "error": [0.4, 0.1], "field": "u"})
        >>> plot_alternative(TableMeaning(), Plot("errors", "h", "error", "field"), table)
        'Log-log plot of “error” against “h”. As h shrinks to its least value, the line falls with
        slope 2.00.'
    """
    is_logarithmic = _is_logarithmic(plot, table)
    kind = _KINDS["linear" if plot.kind == "loglog" and not is_logarithmic else plot.kind]
    opening = f"{kind} of {_axis(meaning, plot.y)} against {_axis(meaning, plot.x)}"
    panels = [str(name) for name in table[plot.panel].unique()] if plot.panel else []
    if len(panels) > 1:
        names = f" ({'; '.join(panels)})" if len(panels) <= _MOST_NAMED else ""
        opening += f", in {len(panels)} panels{names}"
    lines = list(_lines(plot, table))
    if not lines:
        return f"{opening}."
    course = _slopes(plot, lines) if is_logarithmic else ""
    return f"{opening}. {course or _values(plot, lines)}"


class _Line(NamedTuple):
    """The finite points of one line, in the order of rising x."""

    name: str
    x: np.ndarray
    y: np.ndarray


def _lines(plot: Plot, table: pd.DataFrame) -> Iterator[_Line]:
    keys = [plot.line]
    if plot.panel and table[plot.panel].nunique() > 1:
        keys.insert(0, plot.panel)
    for names, rows in table.groupby(keys, sort=False):
        x, y = _numbers(rows[plot.x]), _numbers(rows[plot.y])
        if np.isnan(x).all():
            # Labels on the horizontal axis are drawn in the order of the rows.
            x = np.arange(len(rows), dtype=float)
        kept = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        kept = kept[np.argsort(x[kept])]
        if len(kept) > 0:
            yield _Line(", ".join(map(str, names)), x[kept], y[kept])


def _slopes(plot: Plot, lines: Sequence[_Line]) -> str:
    """Say how many lines fall, are level or rise between their two leftmost points."""
    slopes = []
    for line in lines:
        is_drawn = (line.x > 0) & (line.y > 0)
        x, y = np.log(line.x[is_drawn]), np.log(line.y[is_drawn])
        if len(x) > 1 and x[1] > x[0]:
            slopes.append((y[1] - y[0]) / (x[1] - x[0]))
    courses = (
        ("falls", "fall", [slope for slope in slopes if slope >= _LEVEL_SLOPE]),
        ("is level", "are level", [slope for slope in slopes if abs(slope) < _LEVEL_SLOPE]),
        ("rises", "rise", [slope for slope in slopes if slope <= -_LEVEL_SLOPE]),
    )
    clauses = []
    for singular, plural, group in courses:
        if not group:
            continue
        if len(group) == len(lines):
            clause = f"the line {singular}" if len(lines) == 1 else f"every line {singular}"
        else:
            clause = f"1 line {singular}" if len(group) == 1 else f"{len(group)} lines {plural}"
        if abs(group[0]) >= _LEVEL_SLOPE:
            least, greatest = f"{min(group):.2f}", f"{max(group):.2f}"
            span = f"slope {least}" if least == greatest else f"slopes from {least} to {greatest}"
            clause += f" with {span}"
        clauses.append(clause)
    if not clauses:
        return ""
    return f"As {plot.x} shrinks to its least value, {listed(clauses)}."


def _values(plot: Plot, lines: Sequence[_Line]) -> str:
    """Give the ends of each line, or the range of a closed curve."""
    if len(lines) > _MOST_NAMED:
        values = np.concatenate([line.y for line in lines])
        return f"Its {len(lines)} lines lie between {values.min():.3g} and {values.max():.3g}."
    sentences = []
    for line in lines:
        if plot.kind == "polar":
            # Rounding shows a curve that touches zero as 0, and adding 0 turns −0 into 0.
            least, greatest = np.round([line.y.min(), line.y.max()], 12) + 0
            course = f"lies between {least:.3g} and {greatest:.3g}"
        elif np.ptp(line.y) == 0:
            course = f"stays at {line.y[0]:.4g}"
        else:
            course = f"goes from {line.y[0]:.4g} on the left to {line.y[-1]:.4g} on the right"
        sentences.append(f"The line “{line.name}” {course}.")
    return _together(sentences)


def _is_logarithmic(plot: Plot, table: pd.DataFrame) -> bool:
    """A log-log plot that has no positive value is drawn on linear axes."""
    return plot.kind == "loglog" and bool((_numbers(table[plot.y]) > 0).any())


def _numbers(column: pd.Series) -> np.ndarray:
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def _axis(meaning: TableMeaning, name: str) -> str:
    """Say what an axis shows, with the label that it has in the picture."""
    column = meaning.columns.get(name)
    if column is None:
        return f"“{name}”"
    if name in column.noun.split():
        return f"the {column.noun}"
    is_symbol = len(name) == 1
    return f"the {column.noun} {name}" if is_symbol else f"the {column.noun} (“{name}”)"


def _together(sentences: Iterable[str]) -> str:
    return " ".join(sentence for sentence in sentences if sentence)

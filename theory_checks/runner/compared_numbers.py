"""The numbers of a result that are compared with a baseline, each with its name and its words."""

import math
import numbers
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from dendrite_verify.finding import Condition

from .meanings import condition_word
from .results import Result
from .table_meanings import TableMeaning, table_meaning


@dataclass(frozen=True)
class Quantity:
    """A condition, or a number in a table.

    Attributes:
        name: The name by which it is found again in other results.
        value: The number, or None for a condition that has none.
        words: What it is, for a reader.
        family: What it shares with the numbers of its kind: their table and column, or their word
            among the conditions.
        is_secondary: Whether it only repeats another number, or measures that one's uncertainty.
    """

    name: str
    value: float | None
    words: str
    family: tuple[str, ...]
    is_secondary: bool = False


def quantities_of(result: Result) -> dict[str, Quantity]:
    """List the conditions of a result, and the numbers of its tables.

    Args:
        result: One claim's result.

    Returns:
        Each by its name. A condition without a number is listed too, since it must not vanish.

    Example:
        >>> result = Result(id="mine", verdict="holds", control="caught")
        >>> result.finding.at_most("greatest c", 0.98, 1)
        >>> quantities_of(result)["greatest c"].words
        'the condition “greatest c”'
    """
    found = [_of_condition(result.id, condition) for condition in result.finding.conditions]
    for name, table in result.finding.tables.items():
        found += _of_table(result, name, table)
    return {quantity.name: quantity for quantity in found}


def _of_condition(claim_id: str, condition: Condition) -> Quantity:
    name, observed = condition.name, condition.observed
    value = None if isinstance(observed, str) or math.isnan(observed) else observed
    known = condition_word(claim_id, name)
    if known is None:
        return Quantity(name, value, f"the condition “{name}”", family=(name,))
    word, meaning = known
    applies_to = name.removeprefix(f"{word}: ")
    words = f"the {meaning.noun}, for {applies_to}"
    return Quantity(name, value, words, family=(word,), is_secondary=meaning.is_secondary)


def _of_table(result: Result, name: str, table: pd.DataFrame) -> Iterator[Quantity]:
    """Each number of a table, under a name made of its column and of the text in its row.

    Rows with the same text are numbered among themselves, so adding other rows renames nothing.
    """
    meaning = table_meaning(result.id, name)
    abscissae = [plot.x for plot in result.finding.plots if plot.table == name]
    seen: Counter[str] = Counter()
    for number, row in enumerate(table.to_dict("records"), start=1):
        texts = [value for value in row.values() if isinstance(value, str) and value]
        label = ", ".join(texts)
        seen[label] += 1
        place = ", ".join([*texts, f"row {seen[label]}"])
        plain_row = f"row {number} ({label})" if label else f"row {number}"
        for column, value in row.items():
            if not isinstance(value, numbers.Real) or math.isnan(value):
                continue
            words = _in_our_words(meaning, column, row)
            words = words or f"“{column}” in {plain_row} of the table “{name}”"
            if abscissae and column != abscissae[0]:
                words += _abscissa(abscissae[0], row)
            listed = meaning.columns.get(column)
            yield Quantity(
                name=f"{column} in table {name} ({place})",
                value=float(value),
                words=words,
                family=(name, "" if meaning.other_columns and not listed else column),
                is_secondary=listed is not None and listed.is_secondary,
            )


def _in_our_words(table: TableMeaning, column: str, row: Mapping[str, object]) -> str:
    """Say what a cell is, or return "" if the table of meanings cannot."""
    meaning = table.columns.get(column, table.other_columns)
    if meaning is not None:
        # A table of another version may lack a column that the words name.
        with suppress(KeyError):
            return f"the {meaning.noun} {table.row.format_map({**row, 'column': column})}"
    return ""


def _abscissa(column: str, row: Mapping[str, object]) -> str:
    """Say where a row lies on the horizontal axis of its plot, as in " at τ = 1/64"."""
    value = row.get(column)
    if not isinstance(value, float | int):
        return ""
    if column in ("τ", "h") and 0 < value < 1 and math.isclose(1 / value, round(1 / value)):
        return f" at {column} = 1/{round(1 / value)}"
    return f" at {column} = {value:.4g}"

"""A user's tables in the plain form that the reports, results.json and a comparison need.

In that form a table is a DataFrame whose index means nothing, and no two names are the same.
"""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from .results import Results


def with_plain_tables(results: Results) -> Results:
    """Copy some results, with every table in the plain form. The user's objects stay unchanged.

    Args:
        results: Those of a verification.

    Returns:
        The same results. An index with labels has become a column, and a Series, a dictionary or
        an array has become a DataFrame.

    Example:
        >>> from dendrite_verify import Result
        >>> claim = Result(id="mine", verdict="holds", control="caught")
        >>> claim.finding.tables["errors"] = pd.Series({"u": 0.5}, name="error")
        >>> plain = with_plain_tables(Results(claims=(claim,), case={}, versions={}))
        >>> plain["mine"].finding.tables["errors"].to_dict("records")
        [{'row': 'u', 'error': 0.5}]
    """
    claims = []
    for result in results.claims:
        tables = result.finding.tables
        plain = dict(zip(_distinct(tables), map(_plain, tables.values()), strict=True))
        claims.append(replace(result, finding=replace(result.finding, tables=plain)))
    return replace(results, claims=tuple(claims))


def _plain(table: Any) -> pd.DataFrame:
    frame = _as_frame(table)
    index = frame.index
    # Rows that were filtered or joined keep their old numbers, which say nothing.
    only_counts = index.names == [None] and (index.empty or index.dtype.kind in "iu")
    if not only_counts:
        names = ["row" if name is None else name for name in index.names]
        frame = frame.rename_axis(index=names).reset_index(allow_duplicates=True)
    return frame.set_axis(_distinct(frame.columns), axis="columns")


def _as_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.Series):
        return table.to_frame("value" if table.name is None else table.name)
    try:
        return pd.DataFrame(table)
    except (ValueError, TypeError):
        # Such as a single number, or a dictionary of numbers.
        return _as_frame(pd.Series(table if isinstance(table, dict) else [table]))


def _distinct(names: Iterable[object]) -> list[str]:
    """Write names as text, and number any that comes again."""
    texts: list[str] = []
    for name in names:
        # A column with several levels, as `agg` makes, has a tuple for its name.
        parts = name if isinstance(name, tuple) else (name,)
        text = ", ".join(str(part) for part in parts if part != "")
        candidates = itertools.chain([text], (f"{text} ({n})" for n in itertools.count(2)))
        texts.append(next(candidate for candidate in candidates if candidate not in texts))
    return texts

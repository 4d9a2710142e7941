"""What one of the four checks consists of, and how it reads its numbers from the results."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ...theory_checks.runner.results import Result, Results
from ..document import Block, Image, Prose, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What was measured for a check.

    Attributes:
        summary: A sentence or two. They are true whatever the verdict is.
        table: The numbers.
        image: The plot's file, caption and alternative text.
        draw: Draws the plot.
    """

    summary: Prose
    table: Table
    image: Image
    draw: Callable[[], Figure]


@dataclass(frozen=True, kw_only=True)
class Check:
    """One of the four checks.

    Attributes:
        title: Its name.
        statement: What the paper says, and where.
        claims: The ids of the claims that decide it. All must have been run for it to pass.
        supporting: The ids of further claims that count against it, if they were run and failed.
        related: Claims whose verdicts its section mentions, each with what it is about, as prose.
        method: The blocks that say what is checked, and how.
        evidence: Gives what was measured, or None if the results have no numbers for it.
    """

    title: str
    statement: Prose
    claims: tuple[str, ...]
    supporting: tuple[str, ...] = ()
    related: Mapping[str, str]
    method: Sequence[Block]
    evidence: Callable[[Results], Evidence | None]


def find(results: Results, claim_id: str) -> Result | None:
    """Look a claim up.

    Args:
        results: The results of a verification.
        claim_id: The claim.

    Returns:
        Its result, or None if it was not run.

    Example:
        >>> find(Results(claims=(), case={}, versions={}), "rate.time") is None
        True
    """
    return next((result for result in results.claims if result.id == claim_id), None)


def stored_table(results: Results, claim_id: str, name: str) -> pd.DataFrame | None:
    """Look one of a claim's tables up.

    Args:
        results: The results of a verification.
        claim_id: The claim.
        name: The table.

    Returns:
        The table, or None if the claim was not run, or broke down before it made the table.

    Example:
        >>> stored_table(Results(claims=(), case={}, versions={}), "rate.time", "errors") is None
        True
    """
    result = find(results, claim_id)
    if result is None or name not in result.finding.tables:
        return None
    # A column that holds no finite number comes back from results.json as None, not as NaN.
    return result.finding.tables[name].fillna(float("nan")).infer_objects()

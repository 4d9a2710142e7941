"""What a check found: its conditions, and the tables, plots and notes that back them."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

# The significant digits to which a limit is shown and stored.
_DIGITS = 4


def _shown(number: float) -> str:
    return f"{number:.{_DIGITS}g}"


def _rounded(number: float) -> float:
    return float(_shown(number))


@dataclass(frozen=True)
class AtMost:
    """The requirement value ≤ bound.

    Attributes:
        bound: The greatest value that meets it.

    Example:
        >>> str(AtMost(0.75)), AtMost(0.75).margin(0.5)
        ('≤ 0.75', 0.25)
    """

    bound: float

    def __str__(self) -> str:
        return f"≤ {_shown(self.bound)}"

    def margin(self, value: float) -> float:
        """Measure how far a value lies below the bound.

        Args:
            value: What was observed.

        Returns:
            bound − value, which is negative for a value that is too large.
        """
        return self.bound - value

    def rounded(self) -> "AtMost":
        """Return this limit to the digits that are shown."""
        return AtMost(_rounded(self.bound))


@dataclass(frozen=True)
class AtLeast:
    """The requirement value ≥ bound.

    Attributes:
        bound: The least value that meets it.

    Example:
        >>> str(AtLeast(0.75)), AtLeast(0.75).margin(0.5)
        ('≥ 0.75', -0.25)
    """

    bound: float

    def __str__(self) -> str:
        return f"≥ {_shown(self.bound)}"

    def margin(self, value: float) -> float:
        """Measure how far a value lies above the bound.

        Args:
            value: What was observed.

        Returns:
            value − bound, which is negative for a value that is too small.
        """
        return value - self.bound

    def rounded(self) -> "AtLeast":
        """Return this limit to the digits that are shown."""
        return AtLeast(_rounded(self.bound))


@dataclass(frozen=True)
class Within:
    """The requirement |value − expected| ≤ band.

    Attributes:
        expected: The middle of the values that meet it.
        band: The greatest distance from `expected` that meets it.

    Example:
        >>> str(Within(2, 0.5)), Within(2, 0.5).margin(1.75)
        ('2 ± 0.5', 0.25)
    """

    expected: float
    band: float

    def __str__(self) -> str:
        return f"{_shown(self.expected)} ± {_shown(self.band)}"

    def margin(self, value: float) -> float:
        """Measure how far a value lies from the nearer edge of the band.

        Args:
            value: What was observed.

        Returns:
            band − |value − expected|, which is negative for a value outside the band.
        """
        return self.band - abs(value - self.expected)

    def rounded(self) -> "Within":
        """Return this limit to the digits that are shown."""
        return Within(_rounded(self.expected), _rounded(self.band))


Limit = AtMost | AtLeast | Within


def read_limit(required: str) -> Limit | None:
    """Read a limit that comes as text: from results.json, or from a user's own check.

    It serves only for the margin that a report shows. No verdict depends on it.

    Args:
        required: The requirement of a condition.

    Returns:
        The limit, or None if the text is not a bound or a band in plain numbers.

    Example:
        >>> read_limit("2 ± 0.2"), read_limit("≥ 1/15")
        (Within(expected=2.0, band=0.2), None)
    """
    with suppress(ValueError):
        match required.split(" "):
            case ["≤", bound]:
                return AtMost(float(bound))
            case ["≥", bound]:
                return AtLeast(float(bound))
            case [expected, "±", band]:
                return Within(float(expected), float(band))
    return None


@dataclass(frozen=True)
class Condition:
    """One thing that must be so for a claim to pass, and whether it is.

    Attributes:
        name: What is required of what. A baseline finds the condition again by this name.
        met: True or False, or None when the evidence cannot tell.
        observed: The number that was found, or a few words.
        required: The requirement as it is shown to people, such as "≤ 1e-08".
        witness: Where or how the condition is not met.
        limit: The requirement as numbers, if it is a bound or a band. It has the digits of
            `required`, so a report gives the same margin before and after it is stored.

    Example:
        >>> Condition("order in τ", True, 1.25, "1 ± 0.5", limit=Within(1, 0.5)).margin
        0.25
    """

    name: str
    met: bool | None
    observed: float | str = ""
    required: str = ""
    witness: str = ""
    limit: Limit | None = field(default=None, kw_only=True, compare=False, repr=False)

    @property
    def margin(self) -> float | None:
        """How far the observed number is inside its limit, or None if either is missing."""
        if self.limit is None or isinstance(self.observed, str):
            return None
        margin = self.limit.margin(self.observed)
        # The limit is rounded, but `met` was decided with all its digits. Where the sign of the
        # margin contradicts `met`, the margin is given as zero.
        outside = margin < 0
        if self.met is not None and self.met == outside:
            return 0.0
        return margin


@dataclass(frozen=True)
class Plot:
    """A figure of the report, which shows one column of a finding's table against another.

    Attributes:
        table: The name of the table in `Finding.tables`.
        x: The column on the horizontal axis, or the angle of a polar plot.
        y: The column on the vertical axis, or the radius of a polar plot.
        line: The column whose values each get a line.
        panel: The column whose values each get a panel. Without one there is a single panel.
        kind: The kind of axes.
        slopes: The orders that a log-log plot shows as reference lines.

    Example:
        >>> Plot("errors", x="τ", y="error", line="quantity", slopes=(1,)).kind
        'loglog'
    """

    table: str
    x: str
    y: str
    line: str
    panel: str = ""
    kind: Literal["loglog", "linear", "polar"] = "loglog"
    slopes: tuple[float, ...] = ()


@dataclass
class Finding:
    """What a check returns: the conditions that decide a verdict, and the evidence to show.

    Start with an empty one, and add conditions with `at_most`, `at_least`, `within` or `require`.
    The claim passes only if there is at least one condition and all are met.

    Attributes:
        summary: One short line, which stands beside the verdict.
        conditions: The conditions, in the order in which they were added.
        tables: The numbers behind them, by name. Each table is shown in the report, written as a
            CSV file, and compared with a baseline.
        plots: The figures to draw from those tables.
        notes: Paragraphs for the report. Any lines after a note's first are shown as a listing.

    Example:
        >>> finding = Finding(summary="c stays below 1")
        >>> finding.at_most("greatest c", 0.98, 1)
        >>> finding.met
        True
        >>> finding.within("order in τ", 0.5, expected=1, band=0.2, witness="on the finest mesh")
        >>> finding.met, finding.witness
        (False, 'order in τ: 0.5, required 1 ± 0.2, on the finest mesh')
    """

    summary: str = ""
    conditions: list[Condition] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def require(
        self,
        name: str,
        met: bool | None,
        observed: float | str = "",
        required: str | Limit = "",
        witness: str = "",
    ) -> None:
        """Add a condition that the caller has decided.

        Args:
            name: What is required of what. A baseline finds the condition again by this name.
            met: True or False, or None when the evidence cannot tell.
            observed: The number that was found, or a few words. Infinity and NaN never meet a
                condition, whatever `met` says.
            required: The requirement in words, or as `AtMost`, `AtLeast` or `Within`, from which
                the report also computes a margin. It does not decide `met`.
            witness: Where or how the condition fails. It is dropped if the condition is met.

        Example:
            >>> finding = Finding()
            >>> finding.require("order in τ", None, 0.7, Within(1, 0.2), "not yet asymptotic")
            >>> finding.met, finding.conditions[0].required
            (None, '1 ± 0.2')
        """
        if met is not None:
            met = bool(met)
        if not isinstance(observed, str):
            observed = float(observed)
            if met and not math.isfinite(observed):
                met = False
        if met:
            witness = ""
        limit = required.rounded() if isinstance(required, Limit) else read_limit(required)
        self.conditions.append(Condition(name, met, observed, str(required), witness, limit=limit))

    def at_most(self, name: str, value: float, limit: float, witness: str = "") -> None:
        """Require value ≤ limit.

        Args:
            name: What the value is.
            value: The number that was found.
            limit: The greatest value that meets the condition.
            witness: Where the value was found, which is shown if it is too large.
        """
        self.require(name, value <= limit, value, AtMost(limit), witness)

    def at_least(self, name: str, value: float, limit: float, witness: str = "") -> None:
        """Require value ≥ limit.

        Args:
            name: What the value is.
            value: The number that was found.
            limit: The least value that meets the condition.
            witness: Where the value was found, which is shown if it is too small.
        """
        self.require(name, value >= limit, value, AtLeast(limit), witness)

    def within(
        self, name: str, value: float, expected: float, band: float, witness: str = ""
    ) -> None:
        """Require |value − expected| ≤ band.

        Args:
            name: What the value is.
            value: The number that was found.
            expected: The value that the theory gives.
            band: The greatest distance from `expected` that meets the condition.
            witness: Where the value was found, which is shown if it is outside the band.
        """
        self.require(name, abs(value - expected) <= band, value, Within(expected, band), witness)

    @property
    def met(self) -> bool | None:
        """False if a condition is violated; None if one is undecided, or if there are none."""
        states = {condition.met for condition in self.conditions}
        if False in states:
            return False
        if states == {True}:
            return True
        return None

    @property
    def witness(self) -> str:
        """The first violated condition, or else the first undecided one, in words."""
        if not self.conditions:
            return "the check states no condition"
        violated = [condition for condition in self.conditions if condition.met is False]
        undecided = [condition for condition in self.conditions if condition.met is None]
        unmet = violated + undecided
        return _in_words(unmet[0]) if unmet else ""


def _in_words(condition: Condition) -> str:
    """Write "name: observed, required …, witness", without the parts that are empty."""
    observed = condition.observed
    found = observed if isinstance(observed, str) else f"{observed:.6g}"
    required = f"required {condition.required}" if condition.required else ""
    details = ", ".join(part for part in (found, required, condition.witness) if part)
    return ": ".join(part for part in (condition.name, details) if part)

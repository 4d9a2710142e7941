"""What a check found."""

import math
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Condition:
    """One thing that must be so. `met` is None when the evidence cannot tell."""

    name: str
    met: bool | None
    observed: float | str = ""
    required: str = ""
    witness: str = ""


@dataclass(frozen=True)
class Plot:
    """Column `y` of a table against column `x`: a panel for each `panel`, a line for each `line`.

    `kind` is "loglog", "linear" or "polar". `slopes` are reference orders for a log-log plot.
    """

    table: str
    x: str
    y: str
    line: str
    panel: str = ""
    kind: str = "loglog"
    slopes: tuple[float, ...] = ()


@dataclass
class Finding:
    """Conditions, with their tables, plots and notes. `summary` is one short line."""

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
        required: str = "",
        witness: str = "",
    ) -> None:
        """Add a condition. Infinity and NaN never meet one, and only an unmet one has a witness."""
        met = None if met is None else bool(met)
        observed = observed if isinstance(observed, str) else float(observed)
        if met and isinstance(observed, float) and not math.isfinite(observed):
            met = False
        self.conditions.append(Condition(name, met, observed, required, "" if met else witness))

    def at_most(self, name: str, value: float, limit: float, witness: str = "") -> None:
        """Require value ≤ limit."""
        self.require(name, value <= limit, value, f"≤ {limit:.4g}", witness)

    def at_least(self, name: str, value: float, limit: float, witness: str = "") -> None:
        """Require value ≥ limit."""
        self.require(name, value >= limit, value, f"≥ {limit:.4g}", witness)

    @property
    def met(self) -> bool | None:
        """False if a condition is violated; None if one is undecided, or if there are none."""
        states = {condition.met for condition in self.conditions}
        return False if False in states else True if states == {True} else None

    @property
    def witness(self) -> str:
        """The first violated condition, or else the first undecided one, in words."""
        unmet = [c for state in (False, None) for c in self.conditions if c.met is state]
        if not unmet:
            return "" if self.conditions else "the check states no condition"
        first = unmet[0]
        found = first.observed if isinstance(first.observed, str) else f"{first.observed:.6g}"
        parts = [found, first.required and f"required {first.required}", first.witness]
        return ": ".join(filter(None, [first.name, ", ".join(filter(None, parts))]))

"""The few numbers about a state that are computed at every step to watch the run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .step_limits import Regime


class StateSummary(NamedTuple):
    """The ranges and the integrals of u and c at one step.

    These are also the first columns of history.csv, under the same names and in the same order.

    Attributes:
        step: The step's number k, counted from t = 0.
        time: The time of the state.
        u_min: The least nodal value of u.
        u_max: The greatest nodal value of u.
        c_min: The least nodal value of c.
        c_max: The greatest nodal value of c.
        u_mass: ∫u.
        c_mass: ∫c.

    Example:
        >>> state = StateSummary(0, 0.0, 0.0, 1.0, 0.5, 1.0, u_mass=0.25, c_mass=0.75)
        >>> state.lithium(mu=2)
        1.25
    """

    step: int
    time: float
    u_min: float
    u_max: float
    c_min: float
    c_max: float
    u_mass: float
    c_mass: float

    @classmethod
    def from_row(cls, row: Mapping[str, float]) -> StateSummary:
        """Read the summary of a stored state.

        Args:
            row: A row of history.csv or of a checkpoint. Its other columns are ignored.

        Returns:
            The summary, with the step as an integer.
        """
        step, *others = (row[name] for name in cls._fields)
        return cls(int(step), *others)

    def lithium(self, mu: float) -> float:
        """Compute the total amount of lithium, which every scheme conserves.

        Args:
            mu: The model's μ, the ions that a unit of new metal takes up.

        Returns:
            ∫(c + μu).
        """
        return self.c_mass + mu * self.u_mass


def regime_of(*states: StateSummary, field: float = 0.0) -> Regime:
    """Find the ranges of u and c over several states, from which the step's limits follow.

    Args:
        *states: States that have not diverged.
        field: The greatest |∇φ|, if it is known.

    Returns:
        The smallest ranges that hold all of the states.

    Example:
        >>> first = StateSummary(0, 0.0, 0.0, 0.9, 0.5, 1.0, 0.25, 0.75)
        >>> regime_of(first, first._replace(u_max=1.0)).u
        (0.0, 1.0)
    """
    u_range = min(state.u_min for state in states), max(state.u_max for state in states)
    c_range = min(state.c_min for state in states), max(state.c_max for state in states)
    return Regime(u_range, c_range, field)

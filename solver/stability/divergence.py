"""Whether a state can still be believed, judged from its row of the history."""

from collections.abc import Mapping
from typing import NamedTuple

from ..cases.case import Case

Row = Mapping[str, float]


class _Limits(NamedTuple):
    """Beyond the first a state is in doubt, and beyond the second the run has diverged."""

    doubtful: float
    lost: float


# How far u strays from [0, 1], by whether the mass is lumped. The equations keep it there, and
# lumped P1 nearly does. The other elements overshoot an unresolved front by up to 0.13.
_OVERSHOOT = {True: _Limits(0.02, 0.25), False: _Limits(0.15, 0.5)}
# Drift of ∫(c + μu) over its greatest possible size, by whether the mesh adapts. The linear solves
# allow 1e-10 of the changes on a fixed mesh, and 1e-7 on one that adapts.
_DRIFT = {False: _Limits(1e-8, 1e-6), True: _Limits(1e-6, 1e-4)}
# How far c falls below both 0 and its start, in units of its size.
_DEPLETED = 0.1
# Growth takes at most μ from a node. Only an unstable drift digs this many times as deep.
_DEPTH = 3


class Fault(NamedTuple):
    """`unknown` is "u" or "c"."""

    unknown: str
    symptom: str
    unconserved: bool = False


class Guard:
    """Limits that follow from the case and from a run's first state, which is taken as meant."""

    def __init__(self, case: Case, first: Row) -> None:
        domain, self._mu = case.domain, case.model.mu
        self._physical = case.model.kind == "physical"
        self._u = min(0.0, first["u_min"]), max(1.0, first["u_max"])
        self._overshoot, self._drift = _OVERSHOOT[domain.lumped], _DRIFT[domain.levels > 0]
        self._floor = min(0.0, first["c_min"])
        c_size, uptake = max(-first["c_min"], first["c_max"]), self._mu * (self._u[1] - self._u[0])
        self._c_size = max(1.0, c_size)
        self._depth = _DEPTH * max(self._c_size, uptake)
        self._lithium = self._total(first)
        self._capacity = domain.volume * ((c_size + uptake) or 1.0)

    def _total(self, row: Row) -> float:
        return row["c_mass"] + self._mu * row["u_mass"]

    def _strayed(self, row: Row) -> tuple[float, float]:
        """By how much of its range u has left it, and the value that has."""
        low, high = self._u
        u_min, u_max = row["u_min"], row["u_max"]
        distance, value = max((low - u_min, u_min), (u_max - high, u_max))
        return distance / (high - low), value

    def _lithium_drift(self, row: Row) -> float:
        return abs(self._total(row) - self._lithium) / self._capacity

    def fault(self, row: Row) -> Fault | None:
        """What shows that the run has diverged. A NaN meets no limit."""
        distance, u = self._strayed(row)
        if not distance <= self._overshoot.lost:
            return Fault("u", "u reached {:.3g}, far outside [{:g}, {:g}]".format(u, *self._u))
        if not self._lithium_drift(row) <= self._drift.lost:
            return Fault("c", self.leak(row), unconserved=True)
        if not row["c_min"] >= self._floor - self._depth:
            return Fault("c", f"c swung from {row['c_min']:.3g} to {row['c_max']:.3g}")
        return None

    def leak(self, row: Row) -> str:
        """Words for a drift that the solvers' tolerance does not explain, or else ""."""
        if self._lithium_drift(row) <= self._drift.doubtful:
            return ""
        return (
            f"lithium is not conserved: ∫(c + μu) went from {self._lithium:.10g} "
            f"to {self._total(row):.10g}"
        )

    def overshoot(self, row: Row) -> str:
        """Words for a u that is halfway to its limit, or else ""."""
        distance, u = self._strayed(row)
        return f"u = {u:.3g}" if distance > self._overshoot.lost / 2 else ""

    def is_depleted(self, row: Row) -> bool:
        """Whether c is well below 0 in the model in which it is a concentration."""
        return self._physical and row["c_min"] < -_DEPLETED * self._c_size

    def has_calm_phase(self, row: Row) -> bool:
        return self._strayed(row)[0] <= self._overshoot.doubtful

    def doubt(self, row: Row) -> float:
        """At most 1 for a calm state, which shows no first sign of a divergence."""
        # In the analysed model growth goes on at c < 0.
        dip = _DEPLETED * self._c_size if self._physical else self._depth / _DEPTH
        return max(
            self._strayed(row)[0] / self._overshoot.doubtful,
            (self._floor - row["c_min"]) / dip,
            self._lithium_drift(row) / self._drift.doubtful,
        )


def find_divergence(case: Case, first_row: Row, row: Row) -> Fault | None:
    """Tell whether a stored state had diverged."""
    return Guard(case, first_row).fault(row)

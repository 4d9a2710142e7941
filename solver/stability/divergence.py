"""Telling from the summary of a state whether a run has diverged.

Three things are watched: how far u is outside [0, 1], how far c is below 0, and how far the total
lithium ∫(c + μu) has drifted. Each has a lower and an upper limit, so a state is one of three:

- sound: all three are within their lower limits, and the divergence indicator is at most 1;
- suspect: one is past its lower limit. The run goes on, but a divergence may have begun;
- diverged: one is past its upper limit. The run stops, and is rolled back.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from ..cases.case import Case
from .summary import StateSummary


class _Limits(NamedTuple):
    """The values beyond which a state is suspect, and beyond which it has diverged."""

    suspect: float
    diverged: float


class _Overshoot(NamedTuple):
    """The value of u that is farthest out of range, and its distance over the range's length."""

    distance: float
    u: float


# The equations keep u in [0, 1], and lumped P1 nearly does. The other elements overshoot an
# unresolved front by up to 0.13.
_OVERSHOOT_WITH_LUMPING = _Limits(0.02, 0.25)
_OVERSHOOT_WITHOUT_LUMPING = _Limits(0.15, 0.5)
# The drift of ∫(c + μu), over the greatest size that this integral can have. The linear solves
# may err by 1e-10 of a step's change on a fixed mesh, and by 1e-7 on an adaptive one. Adaptive P2
# solves more loosely, but corrects each solve so that it conserves the integral.
_DRIFT_ON_FIXED_MESH = _Limits(1e-8, 1e-6)
_DRIFT_ON_ADAPTIVE_MESH = _Limits(1e-6, 1e-4)
# c is depleted once it is negative by this share of its size.
_DEPLETION = 0.1
# Growth takes at most μ from the c of a node. Only an unstable drift term makes c fall by this
# many times as much.
_UNSTABLE_FALL = 3


class Divergence(NamedTuple):
    """What shows that a run has diverged.

    Attributes:
        unknown: The field that passed a limit.
        symptom: What was seen, as a clause for a message.
        loses_lithium: Whether the limit was that on ∫(c + μu), which has causes of its own.
    """

    unknown: Literal["u", "c"]
    symptom: str
    loses_lithium: bool = False


class DivergenceCheck:
    """The limits for one run, widened so that its first state is within them.

    Attributes:
        first: The summary of that first state.

    Example:
        >>> from dendrite_verify import load_case
        >>> first = StateSummary(0, 0.0, 0.0, 1.0, 0.5, 1.0, 0.25, 0.75)
        >>> check = DivergenceCheck(load_case("smooth_2d"), first)
        >>> suspect = first._replace(u_max=1.1)
        >>> round(check.indicator(suspect)), check.divergence(suspect)
        (5, None)
        >>> check.divergence(first._replace(u_max=1.5)).symptom
        'u reached 1.5, far outside [0, 1]'
    """

    def __init__(self, case: Case, first: StateSummary) -> None:
        """Set the limits.

        Args:
            case: The run's case, whose element, mesh and model choose the limits.
            first: The run's first state, which is taken to be as the user meant it.
        """
        domain = case.domain
        self.first = first
        self._mu = case.model.mu
        self._is_physical = case.model.kind == "physical"

        self._u_low = min(0.0, first.u_min)
        self._u_high = max(1.0, first.u_max)
        self._overshoot_limits = (
            _OVERSHOOT_WITH_LUMPING if domain.lumped else _OVERSHOOT_WITHOUT_LUMPING
        )

        largest_c = max(-first.c_min, first.c_max)
        largest_uptake = self._mu * (self._u_high - self._u_low)
        c_size = max(1.0, largest_c)
        fall_by_growth = max(c_size, largest_uptake)
        self._c_low = min(0.0, first.c_min)
        self._depletion = _DEPLETION * c_size
        # In the analysed model growth goes on at c < 0, so a deeper fall of c is no bad sign.
        suspect_fall = self._depletion if self._is_physical else fall_by_growth
        self._fall_limits = _Limits(suspect_fall, _UNSTABLE_FALL * fall_by_growth)

        self._first_lithium = first.lithium(self._mu)
        # A box with no lithium at all still needs a scale to divide by.
        self._lithium_scale = domain.volume * ((largest_c + largest_uptake) or 1.0)
        self._drift_limits = _DRIFT_ON_ADAPTIVE_MESH if domain.levels else _DRIFT_ON_FIXED_MESH

    def divergence(self, state: StateSummary) -> Divergence | None:
        """Hold a state to the upper limits.

        Args:
            state: A state of the run.

        Returns:
            The first limit that it has passed, or None if it is sound or only suspect.
        """
        # Each test is written with `not`, so that a NaN fails it.
        overshoot = self._overshoot(state)
        if not overshoot.distance <= self._overshoot_limits.diverged:
            u_range = f"[{self._u_low:g}, {self._u_high:g}]"
            return Divergence("u", f"u reached {overshoot.u:.3g}, far outside {u_range}")
        if not self._lithium_drift(state) <= self._drift_limits.diverged:
            return Divergence("c", self.describe_lithium_loss(state), loses_lithium=True)
        if not state.c_min >= self._c_low - self._fall_limits.diverged:
            return Divergence("c", f"c swung from {state.c_min:.3g} to {state.c_max:.3g}")
        return None

    def indicator(self, state: StateSummary) -> float:
        """Compute the divergence indicator, which grows before a run diverges.

        Args:
            state: A state of the run.

        Returns:
            The greatest ratio of a watched quantity to its lower limit: at most 1 if it is sound.
        """
        return max(
            self._overshoot(state).distance / self._overshoot_limits.suspect,
            (self._c_low - state.c_min) / self._fall_limits.suspect,
            self._lithium_drift(state) / self._drift_limits.suspect,
        )

    def has_sound_phase(self, state: StateSummary) -> bool:
        """Hold u alone to its lower limit.

        Args:
            state: A state of the run.

        Returns:
            Whether u is in range, up to the overshoot that is usual for the element.
        """
        return self._overshoot(state).distance <= self._overshoot_limits.suspect

    def large_overshoot(self, state: StateSummary) -> float | None:
        """Look for a value of u that is more than halfway to its upper limit.

        Args:
            state: A state of the run.

        Returns:
            The worst such value, or None.
        """
        overshoot = self._overshoot(state)
        return overshoot.u if overshoot.distance > self._overshoot_limits.diverged / 2 else None

    def is_depleted(self, state: StateSummary) -> bool:
        """Look for a negative concentration, which only the physical model forbids.

        Args:
            state: A state of the run.

        Returns:
            Whether the model is the physical one and c is well below 0.
        """
        return self._is_physical and state.c_min < -self._depletion

    def loses_lithium(self, state: StateSummary) -> bool:
        """Hold ∫(c + μu) alone to its lower limit.

        Args:
            state: A state of the run.

        Returns:
            Whether it has drifted, either way, by more than the solvers' tolerance explains.
        """
        return not self._lithium_drift(state) <= self._drift_limits.suspect

    def describe_lithium_loss(self, state: StateSummary) -> str:
        """Put the drift of ∫(c + μu) into words.

        Args:
            state: A state of the run.

        Returns:
            A clause for a message, with the integral's first and present values.
        """
        return (
            f"lithium is not conserved: ∫(c + μu) went from {self._first_lithium:.10g} "
            f"to {state.lithium(self._mu):.10g}"
        )

    def _overshoot(self, state: StateSummary) -> _Overshoot:
        below = self._u_low - state.u_min, state.u_min
        above = state.u_max - self._u_high, state.u_max
        distance, u = max(below, above)
        return _Overshoot(distance / (self._u_high - self._u_low), u)

    def _lithium_drift(self, state: StateSummary) -> float:
        return abs(state.lithium(self._mu) - self._first_lithium) / self._lithium_scale


def find_divergence(
    case: Case, first_row: Mapping[str, float], row: Mapping[str, float]
) -> Divergence | None:
    """Tell whether a stored state had diverged, so that no run is continued from it.

    Args:
        case: The case that was run.
        first_row: The first row of that run's history.
        row: The row of the stored state.

    Returns:
        What shows the divergence, or None if there is none.

    Example:
        >>> from dendrite_verify import load_case
        >>> first = StateSummary(0, 0.0, 0.0, 1.0, 0.5, 1.0, 0.25, 0.75)._asdict()
        >>> find_divergence(load_case("smooth_2d"), first, first | {"c_min": -9.0}).symptom
        'c swung from -9 to 1'
    """
    check = DivergenceCheck(case, StateSummary.from_row(first_row))
    return check.divergence(StateSummary.from_row(row))

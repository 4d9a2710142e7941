"""The warnings about a run that can go on, but whose results may be poor."""

import math
import operator
import warnings
from enum import Enum, auto

from ..cases.case import Case
from ..errors import ResolutionWarning, StabilityWarning
from ..mesh.small_features import first_unresolved_feature
from . import step_limits
from .divergence import DivergenceCheck
from .summary import StateSummary, regime_of

# A warning is attributed to the user's call of `Simulation`, which is this many frames up.
_STACK_LEVEL = 5


class _Topic(Enum):
    RESOLUTION = auto()
    SAMPLING = auto()
    SMALL_FEATURE = auto()
    STEP = auto()
    LITHIUM = auto()
    OVERSHOOT = auto()
    DEPLETION = auto()


class RunWarnings:
    """Gives each kind of warning at most once in a run.

    Example:
        >>> from dendrite_verify import load_case
        >>> run_warnings = RunWarnings(load_case("smooth_2d", {"model.a0": 0.001}))
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     run_warnings.check_resolution()
        ...     run_warnings.check_resolution()
        >>> [warning.category.__name__ for warning in caught]
        ['ResolutionWarning']
    """

    def __init__(self, case: Case, silent: bool = False) -> None:
        """Start with no warning given.

        Args:
            case: The case that is run.
            silent: Whether to keep the warnings back, as every rank but the first does.
        """
        self._case = case
        self._silent = silent
        self._given: set[_Topic] = set()

    def check_resolution(self) -> None:
        """Warn if even the finest cells are too coarse for the interface."""
        domain = self._case.domain
        width = self._case.model.interface_width
        max_spacing = self._case.model.resolving_spacing
        if domain.spacing > max_spacing:
            self._warn(
                _Topic.RESOLUTION,
                f"the node spacing {domain.spacing:.3g} cannot resolve the interface width "
                f"{width:.3g}, which slows the front and can grow false branches. "
                f"Set domain.finest to {max_spacing * domain.degree:.3g} or less.",
                ResolutionWarning,
            )

    def check_sampling(self, sampled_level: int) -> None:
        """Warn if the first mesh may have missed a feature that its finest cells could resolve.

        Args:
            sampled_level: The level of the cells at whose vertices the initial data were sampled.
        """
        domain = self._case.domain
        if sampled_level < domain.levels:
            # A ball that is wider than a cell's diagonal holds a vertex, wherever it lies.
            diagonal = math.hypot(*map(operator.truediv, domain.size, domain.cells))
            self._warn(
                _Topic.SAMPLING,
                "the initial data could not be searched as finely as domain.finest, so the first "
                f"mesh can miss a seed that is less than {diagonal / 2**sampled_level:.3g} across. "
                "Use a smaller domain.size, or a formula that is plainly constant far from its "
                "features.",
                ResolutionWarning,
            )

    def check_small_features(self) -> None:
        """Warn of a feature of the initial data that fits between the finest cells' vertices."""
        feature = first_unresolved_feature(self._case)
        if feature is not None:
            remedy = "Lower domain.finest" if self._case.domain.levels else "Raise domain.cells"
            message = f"{feature}. The mesh misses it, or most of it. {remedy}."
            self._warn(_Topic.SMALL_FEATURE, message, ResolutionWarning)

    def check_step(self, first: StateSummary) -> None:
        """Warn if τ is too long for one of the explicit terms.

        Args:
            first: The run's first state, whose ranges bound the rates of those terms.
        """
        regime = regime_of(first)
        terms = step_limits.unstable_terms(self._case, regime)
        if terms:
            self._warn(
                _Topic.STEP,
                f"{step_limits.too_long(self._case, terms)}, so the run is likely to be unstable. "
                + step_limits.advice(self._case, regime),
            )

    def check_state(self, state: StateSummary, check: DivergenceCheck) -> None:
        """Warn of a drift of lithium, of a last state with u far out of range, and of c < 0.

        Args:
            state: The present state, which has not diverged.
            check: The run's limits.
        """
        self._check_lithium(state, check)
        if state.step >= self._case.time.steps:
            self._check_overshoot(state, check)
        self._check_depletion(state, check)

    def _check_lithium(self, state: StateSummary, check: DivergenceCheck) -> None:
        if check.loses_lithium(state):
            loss = check.describe_lithium_loss(state)
            cause = step_limits.stiffness(self._case)
            self._warn(_Topic.LITHIUM, f"by step {state.step} {loss}. {cause}".strip())

    def _check_overshoot(self, state: StateSummary, check: DivergenceCheck) -> None:
        u = check.large_overshoot(state)
        if u is not None:
            remedy = step_limits.advice(self._case, regime_of(check.first))
            self._warn(
                _Topic.OVERSHOOT, f"the run ends with u = {u:.3g}, and may be unstable. {remedy}"
            )

    def _check_depletion(self, state: StateSummary, check: DivergenceCheck) -> None:
        if _Topic.DEPLETION in self._given or not check.is_depleted(state):
            return
        if state.step > check.first.step:
            remedy = (
                "Growth or the drift takes ions faster than the step and the mesh can follow: a "
                "shorter step, a finer mesh, a smaller model.mu or a weaker field helps. "
                + step_limits.advice(self._case, regime_of(check.first))
            )
        else:
            remedy = "Start from data with c ≥ 0."
        self._warn(
            _Topic.DEPLETION,
            f"c is {state.c_min:.3g} at step {state.step}, t = {state.time:.6g}, and a negative "
            f"concentration reverses the reaction. {remedy}",
        )

    def _warn(self, topic: _Topic, message: str, kind: type[Warning] = StabilityWarning) -> None:
        is_new = topic not in self._given
        # This is noted first, since the caller's filter may turn the warning into an exception.
        self._given.add(topic)
        if is_new and not self._silent:
            warnings.warn(message, kind, stacklevel=_STACK_LEVEL)

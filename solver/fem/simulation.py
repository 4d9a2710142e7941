"""The time loop: take a step, repeat it on a finer mesh if need be, and roll back a breakdown."""

from typing import NamedTuple

import firedrake as fd
import numpy as np
from mpi4py import MPI

from ..cases.case import Case, settings_of
from ..cases.reading import CaseSource, load_case
from ..errors import BreakdownError
from ..stability import step_limits
from ..stability.divergence import DivergenceCheck
from ..stability.run_warnings import RunWarnings
from ..stability.summary import StateSummary, regime_of
from ..system.runtime import require_agreement
from .adaptivity import TargetLevels, targets_for_step
from .discretisation import Discretisation
from .first_mesh import sampled_level
from .rollback import RollbackBuffer, SavedState
from .stepper import StepFailedError, Stepper, describe

# A mesh that never needs refinement is still rebuilt after so many steps, so that it also coarsens.
_COARSEN_EVERY = 500


class _StartOfStep(NamedTuple):
    """What is needed to undo a step. The step's mesh is kept until the step is whole."""

    discretisation: Discretisation
    summary: StateSummary
    values: dict[str, np.ndarray]


class Simulation:
    """Steps a case in time, and gives the fields after each step as Firedrake Functions.

    On an adaptive mesh `u`, `c` and `phi` are new objects after a remesh, so read them again after
    each step. They may be written to between steps, and the run then starts anew from their values.

    Args:
        case: A case, the name of a built-in one, or the path of a case file.
        comm: The MPI ranks that share the mesh. By default, all of them.

    Example:
        >>> simulation = Simulation(load_case("smooth_2d", {"domain.cells": [2, 2]}))
        >>> simulation.step()
        >>> simulation.steps_taken, simulation.time, simulation.finished
        (1, 0.015625, False)
        >>> 0 <= simulation.measure()["u_min"] <= 1
        True
    """

    # The state as the last step left it, which shows whether the caller has changed the fields.
    _last_summary: StateSummary
    # The start of the step that is under way, or None between steps.
    _unfinished: _StartOfStep | None = None

    def __init__(self, case: CaseSource, *, comm: MPI.Comm | None = None) -> None:
        """Build the mesh and the solvers, and interpolate the initial data."""
        case = load_case(case)
        comm = fd.COMM_WORLD if comm is None else comm
        self._accept_case(case, comm)
        self._discretisation = Discretisation.of_initial_data(case, comm)
        self._check_initial_data()
        self._begin(self._discretisation.summary())

    @property
    def case(self) -> Case:
        """The case that is run."""
        return self._case

    @property
    def u(self) -> fd.Function:
        """The phase field: 1 in the metal and 0 in the electrolyte."""
        return self._stepper.fields.u

    @property
    def c(self) -> fd.Function:
        """The concentration of lithium ions."""
        return self._stepper.fields.c

    @property
    def phi(self) -> fd.Function:
        """The electric potential φ."""
        return self._stepper.fields.phi

    @property
    def steps_taken(self) -> int:
        """The number of the present step, counted from t = 0."""
        return self._stepper.step

    @property
    def time(self) -> float:
        """The time of the present fields."""
        return self._discretisation.time

    @property
    def finished(self) -> bool:
        """Whether the run has reached the case's final time."""
        return self.steps_taken >= self.case.time.steps

    def step(self) -> None:
        """Advance by τ.

        After Ctrl-C, or any other exception but a breakdown, the simulation holds its last whole
        step and can go on.

        Raises:
            BreakdownError: A solve failed or the run diverged. The fields then hold the last good
                state, which may be many steps back.
        """
        # A second interrupt may have cut short the undoing of the last step.
        self._undo_unfinished_step()
        present = self._discretisation.summary()
        if present != self._last_summary:
            # The caller has written to the fields, so the old limits and saved states do not apply.
            self._begin(present)
        elif present.step > self._rollback.latest.summary.step:
            self._rollback.add(self._save(present))
        remeshes = self._discretisation.remesh_totals.remeshes
        self._take_whole_step_or_none(present)
        if self._discretisation.remesh_totals.remeshes > remeshes:
            self._discretisation.collect_garbage()
        self._warnings.check_state(self._last_summary, self._divergence_check)

    def measure(self) -> dict[str, float]:
        """Compute the present row of history.csv, whose columns docs/formats.md describes."""
        return self._discretisation.measure()

    @property
    def _stepper(self) -> Stepper:
        return self._discretisation.stepper

    def _accept_case(self, case: Case, comm: MPI.Comm) -> None:
        """Make the checks that need no mesh."""
        require_agreement(comm, settings_of(case))
        self._case = case
        self._warnings = RunWarnings(case, silent=comm.rank != 0)
        self._warnings.check_resolution()

    def _check_initial_data(self) -> None:
        """Warn of any part of the initial data that the first mesh misses, or may miss."""
        self._warnings.check_sampling(sampled_level(self.case))
        self._warnings.check_small_features()

    def _begin(self, first: StateSummary) -> None:
        """Set the limits by the run's `first` state, and warn of what can be seen already."""
        self._divergence_check = DivergenceCheck(self.case, first)
        self._take_present_state_as_good()
        self._warnings.check_step(first)
        self._warnings.check_state(self._last_summary, self._divergence_check)

    def _take_present_state_as_good(self) -> None:
        present = self._discretisation.summary()
        self._rollback = RollbackBuffer(self._save(present))
        self._last_summary = present

    def _save(self, present: StateSummary) -> SavedState:
        return SavedState(
            summary=present,
            remesh_totals=self._discretisation.remesh_totals,
            indicator=self._divergence_check.indicator(present),
            fields=self._discretisation.local_fields(),
        )

    def _take_whole_step_or_none(self, present: StateSummary) -> None:
        try:
            self._unfinished = _StartOfStep(self._discretisation, present, self._stepper.state())
            if self.case.domain.levels:
                self._last_summary = self._advance_and_adapt()
            else:
                self._last_summary = self._advance()
            self._unfinished = None
        finally:
            self._undo_unfinished_step()

    def _undo_unfinished_step(self) -> None:
        """Go back to the start of the step, without MPI: the other ranks may have had no error."""
        start = self._unfinished
        if start is None:
            return
        # An exception leaves PETSc's vectors locked, and its preconditioners half built.
        start.discretisation.stepper.drop_solvers()
        start.discretisation.stepper.assign(start.values, start.summary.step)
        self._discretisation = start.discretisation
        self._last_summary = start.summary
        self._unfinished = None

    def _advance(self) -> StateSummary:
        """Take one step on the present mesh, and roll back if it fails or diverges."""
        stepper = self._stepper
        # A run that starts between two multiples of τ takes a shorter first step, to the next one.
        past_multiple = self.time - self.steps_taken * self.case.time.step
        tau = self.case.time.step - past_multiple
        if stepper.values["tau"] != tau:
            stepper.set(tau=tau)
        try:
            stepper.advance()
        except StepFailedError as error:
            raise self._roll_back(error.unknown, error.symptom) from None
        summary = self._discretisation.summary()
        divergence = self._divergence_check.divergence(summary)
        if divergence:
            raise self._roll_back(divergence.unknown, divergence.symptom, divergence.loses_lithium)
        return summary

    def _advance_and_adapt(self) -> StateSummary:
        """Take one step, and take it again on a new mesh until the mesh resolves its result."""
        domain = self.case.domain
        step = self.steps_taken
        coarsening_is_due = (step + 1) % _COARSEN_EVERY == 0
        targets: list[TargetLevels] = []
        # Each attempt refines by at least a level, or follows the front further.
        max_attempts = 2 * domain.levels + 8
        for _ in range(max_attempts):
            old_values = self._stepper.state()
            summary = self._advance()
            if not (coarsening_is_due or self._discretisation.needs_refinement()):
                return summary
            after = self._discretisation.snapshot()
            self._stepper.assign(old_values, step)
            before = self._discretisation.snapshot()
            targets.append(targets_for_step(domain, before, after))
            self._rollback.release_mesh()
            all_targets = TargetLevels.joined(targets)
            self._discretisation = self._discretisation.remeshed(all_targets, before)
            coarsening_is_due = False
        raise self._roll_back(
            "u", "the front outran every mesh, by crossing many cells in one step"
        )

    def _roll_back(self, unknown: str, symptom: str, loses_lithium: bool = False) -> BreakdownError:
        """Go back to the last good state, and return the error that says why."""
        failed_step = self._rollback.latest.summary.step + 1
        what_happened = describe(unknown, failed_step, self.case.time.step, symptom)
        regime = self._regime_before_breakdown()
        self._discretisation = self._discretisation.restored(self._rollback.good)
        self._take_present_state_as_good()
        # The rollback takes the place of undoing this one step.
        self._unfinished = None
        cause = step_limits.stiffness(self.case) if loses_lithium else ""
        if not cause:
            cause = step_limits.diagnosis(self.case, unknown, regime)
        return BreakdownError(f"{what_happened}. {cause}")

    def _regime_before_breakdown(self) -> step_limits.Regime:
        """Find the ranges of u and c, and the greatest |∇φ|, in states that can be trusted."""
        check, good = self._divergence_check, self._rollback.good
        after_good = self._rollback.after_good or self._save(self._discretisation.summary())
        # φ depends on u alone, so it can be trusted one step further if u was still sound there.
        last_sound = after_good if check.has_sound_phase(after_good.summary) else good
        field = last_sound.snapshot().steepest("phi")
        return regime_of(check.first, good.summary, field=field)


def run_through(simulation: Simulation) -> list[dict[str, float]]:
    """Step a simulation to its final time.

    Args:
        simulation: A simulation at any step.

    Returns:
        A row of the history for its present state, and one for each step after it.

    Example:
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 2 / 64})
        >>> [row["step"] for row in run_through(Simulation(case))]
        [0, 1, 2]
    """
    rows = [simulation.measure()]
    while not simulation.finished:
        simulation.step()
        rows.append(simulation.measure())
    return rows

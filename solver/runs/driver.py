"""Running a case to its end, in memory or into a folder from which it can be resumed."""

from __future__ import annotations

import math
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..cases.case import Case, settings_of
from ..errors import BreakdownError
from ..mesh.snapshot import Snapshot
from ..system import signals
from ..system.files import locked
from ..system.progress import progress_bar
from ..system.runtime import (
    Communicator,
    communicator,
    launched_ranks,
    on_first_rank,
    require_agreement,
)
from . import history, recording
from .checkpoint import CHECKPOINT, Checkpoint, Origin
from .folder import HISTORY, snapshot_steps
from .start import (
    FromAnotherRun,
    FromCheckpoint,
    FromInitialData,
    Start,
    choose_start,
    from_another_run,
)

if TYPE_CHECKING:
    from ..fem.storable import StorableSimulation

# For how long a step on a single rank may go on after a signal, before it is given up.
_SECONDS_TO_FINISH_A_STEP = 1.0
_PROGRESS = "step {step}, t = {time:.4g}, tip {tip:.3f}, {dofs:,} dofs"


def in_memory(case: Case, source: Path | None = None) -> list[dict[str, float]]:
    """Run a case to its end on all ranks, and write nothing.

    Args:
        case: The case to run.
        source: Another run's folder or snapshot, whose state replaces the initial data.

    Returns:
        The history: a row for the start, and one for each step.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 2 / 64})
        >>> [row["step"] for row in in_memory(case)]
        [0, 1, 2]
    """
    comm = communicator()
    from ..fem.simulation import run_through

    require_agreement(comm, settings_of(case) | {"--from": source})
    start: Start = FromInitialData()
    if source is not None:
        start = on_first_rank(comm, partial(from_another_run, case, source))
    return run_through(_simulation_at(start, case, comm))


def run(
    case: Case,
    out: Path,
    resume: bool = False,
    progress: bool = False,
    alone: bool = False,
    source: Path | None = None,
) -> dict[str, float]:
    """Run a case to its end, and keep its history, checkpoint and snapshots in a folder.

    Args:
        case: The case to run.
        out: The run's folder. It is made if need be.
        resume: Whether to continue a run that the folder holds. Without it, such a folder is
            refused.
        progress: Whether to show progress on standard error.
        alone: Whether this rank runs the case by itself, and not together with all the others.
        source: Another run's folder or snapshot, whose state replaces the initial data.

    Returns:
        The last row of the history.

    Raises:
        BreakdownError: If a solve fails or the run diverges. The folder then ends at the last good
            state.
        KeyboardInterrupt: On Ctrl-C or SIGTERM, once a checkpoint has been written.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 1 / 64})
        >>> run(case, Path("run"))["step"]
        1
        >>> run(case.updated({"time.end": 2 / 64}), Path("run"), resume=True)["step"]
        2
    """
    with signals.listening(), ExitStack() as until_the_end:

        def claim_folder() -> Start:
            until_the_end.enter_context(locked(out))
            start = choose_start(case, out, resume, source)
            if isinstance(start, FromAnotherRun):
                recording.record_origin(out, start.origin)
            return start

        if launched_ranks() == 1:
            # Reports a mistake before Firedrake's slow start. It is checked again under the lock.
            choose_start(case, out, resume, source)
        comm = communicator(alone)
        options = {"--out": out, "--resume": resume, "--from": source}
        require_agreement(comm, settings_of(case) | options)
        start = on_first_rank(comm, claim_folder)
        recorded = _RecordedRun(_simulation_at(start, case, comm), out, comm, start.origin)
        with signals.patience():
            recorded.begin(start)
            # Frees the stored mesh and fields, of which every rank holds a whole copy.
            del start
            recorded.run_to_the_end(progress)
        signals.check()
        return recorded.row


def _simulation_at(start: Start, case: Case, comm: Communicator) -> StorableSimulation:
    from ..fem.storable import StorableSimulation

    match start:
        case FromInitialData():
            return StorableSimulation(case, comm=comm)
        case FromAnotherRun(state):
            return StorableSimulation.branched(case, state.case, state.snapshot, state.row, comm)
        case FromCheckpoint(state, rows):
            return StorableSimulation.restored(case, state.snapshot, state.row, rows.first, comm)


class _RecordedRun:
    """Steps a simulation and keeps its folder up to date. All ranks must call each method.

    Attributes:
        row: The last row of the history.
    """

    row: dict[str, float]

    def __init__(
        self, simulation: StorableSimulation, out: Path, comm: Communicator, origin: Origin | None
    ) -> None:
        self._simulation = simulation
        self._case = simulation.case
        self._out = out
        self._comm = comm
        self._origin = origin
        self._stored_at = time.monotonic()

    def begin(self, start: Start) -> None:
        """Bring the folder in line with the state from which the steps set out."""
        on_first_rank(self._comm, partial(recording.begin, self._case, self._out, start))
        if isinstance(start, FromCheckpoint):
            self.row = start.state.row
            # A new end or new output times belong in the checkpoint, and a snapshot may be due.
            if start.state.case != self._case:
                self._store(start.state.snapshot)
        else:
            self.row = self._simulation.measure()
            on_first_rank(self._comm, partial(history.create, self._out / HISTORY, self.row))
            self._store(self._simulation.snapshot())

    def run_to_the_end(self, progress: bool) -> None:
        """Take the remaining steps, and store the state whenever that is due."""
        simulation, case = self._simulation, self._case
        start_time = self._origin.time if self._origin else 0.0
        steps_to_store = {*snapshot_steps(case, start_time), case.time.steps}
        with progress_bar("run", case.time.steps, progress, simulation.steps_taken) as bar:
            while not simulation.finished:
                self._step()
                stop, overdue = self._agree_to_stop_or_store()
                if stop or overdue or self.row["step"] in steps_to_store:
                    self._store(simulation.snapshot())
                if stop:
                    raise self._interrupt()
                bar.set_postfix_str(_PROGRESS.format(**self.row), refresh=False)
                bar.update()

    def _agree_to_stop_or_store(self) -> tuple[bool, bool]:
        """Whether any rank has had a signal, and whether any rank finds a checkpoint overdue."""
        overdue = time.monotonic() - self._stored_at >= self._case.output.checkpoint_seconds
        answers = self._comm.allgather((signals.requested(), overdue))
        signalled_by_rank, overdue_by_rank = zip(*answers, strict=True)
        return any(signalled_by_rank), any(overdue_by_rank)

    def _step(self) -> None:
        simulation = self._simulation
        last_step = int(self.row["step"])
        # Several ranks could not all leave a step at the same point, so they always finish it.
        can_give_up = self._comm.size == 1
        try:
            with signals.patience(_SECONDS_TO_FINISH_A_STEP if can_give_up else math.inf):
                if can_give_up:
                    signals.check()
                simulation.step()
        except BreakdownError as error:
            self._roll_back(last_step)
            raise BreakdownError(
                f"{error} The last good state, step {int(self.row['step'])}, is in "
                f"{self._out / CHECKPOINT}, and --from {self._out} starts a new run there."
            ) from None
        except (KeyboardInterrupt, Exception):
            # A library may have turned the interrupt into an error of its own.
            if not (can_give_up and signals.requested()):
                raise
            # The interrupt may also have come just after the step was whole. It is then recorded.
            if simulation.steps_taken <= last_step:
                self._roll_back(last_step)
                raise self._interrupt() from None
        self.row = simulation.measure()
        on_first_rank(self._comm, partial(history.append, self._out / HISTORY, self.row))

    def _roll_back(self, last_step: int) -> None:
        """End the folder at the state to which the simulation has gone back."""
        self.row = self._simulation.measure()
        good = Checkpoint(self._case, self.row, self._simulation.snapshot(), self._origin)
        on_first_rank(self._comm, partial(recording.roll_back, good, self._out, last_step))

    def _store(self, snapshot: Snapshot) -> None:
        checkpoint = Checkpoint(self._case, self.row, snapshot, self._origin)
        on_first_rank(self._comm, partial(recording.store, checkpoint, self._out))
        self._stored_at = time.monotonic()

    def _interrupt(self) -> KeyboardInterrupt:
        return KeyboardInterrupt(f"stopped at step {self.row['step']}; --resume continues there")

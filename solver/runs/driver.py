"""Running a case into a folder, and picking it up again."""

from __future__ import annotations

import math
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..cases.case import Case, settings_of
from ..errors import BreakdownError
from ..mesh.snapshot import Snapshot
from ..system import signals
from ..system.progress import progress_bar
from ..system.runtime import communicator, launched_ranks, on_first_rank, require_agreement
from . import folder, history, origin
from .checkpoint import CHECKPOINT, Checkpoint, Origin
from .folder import HISTORY, Opening, snapshot_steps

if TYPE_CHECKING:
    from ..fem.storable import StorableSimulation

# Seconds for which a step may go on after a signal, before it is given up.
_PATIENCE = 1.0


def in_memory(case: Case, source: Path | None = None) -> list[dict[str, float]]:
    """Run to the end without a folder, and return the history."""
    comm = communicator()
    from ..fem.simulation import run_through

    require_agreement(comm, settings_of(case) | {"--from": source})
    state = on_first_rank(comm, partial(origin.load, source, case)) if source else None
    return run_through(_started(case, Opening(state), comm))


def run(
    case: Case,
    out: Path,
    resume: bool = False,
    progress: bool = False,
    alone: bool = False,
    source: Path | None = None,
) -> dict[str, float]:
    """Run to the end, and return the history's last row. `source` is a state to start from."""
    with signals.listening(), ExitStack() as stack:

        def take_folder() -> Opening:
            stack.enter_context(folder.locked(out))
            opening = folder.inspect(case, out, resume, source)
            folder.record_origin(out, opening)
            return opening

        if launched_ranks() == 1:
            # Before Firedrake starts, so that a mistake is reported at once.
            folder.inspect(case, out, resume, source)
        comm = communicator(alone)
        given = {"--out": out, "--resume": resume, "--from": source}
        require_agreement(comm, settings_of(case) | given)
        opening = on_first_rank(comm, take_folder)
        simulation = _started(case, opening, comm)
        keeper = _Keeper(simulation, out, comm, opening.state.origin if opening.state else None)
        with signals.patience():
            on_first_rank(comm, partial(folder.begin, case, out, opening))
            keeper.begin(opening.state if opening.rows else None)
            del opening
            keeper.finish(progress)
        signals.check()
        return keeper.row


def _started(case: Case, opening: Opening, comm: Any) -> StorableSimulation:
    from ..fem.storable import StorableSimulation

    if (state := opening.state) is None:
        return StorableSimulation(case, comm=comm)
    if opening.rows is None:
        return StorableSimulation.branched(case, state.case, state.snapshot, state.row, comm)
    return StorableSimulation.restored(case, state.snapshot, state.row, opening.rows.first, comm)


class _Keeper:
    """Steps a simulation, and keeps the folder abreast of it. Every method is for all ranks."""

    row: dict[str, float]

    def __init__(
        self, simulation: StorableSimulation, out: Path, comm: Any, origin: Origin | None
    ) -> None:
        self._simulation, self._case = simulation, simulation.case
        self._out, self._comm, self._origin = out, comm, origin
        self._stored_at = time.monotonic()

    def begin(self, resumed: Checkpoint | None) -> None:
        if resumed is None:
            self.row = self._simulation.measure()
            on_first_rank(self._comm, partial(history.start, self._out / HISTORY, self.row))
            self._store(self._simulation.snapshot())
            return
        self.row = resumed.row
        if resumed.case != self._case:
            self._store(resumed.snapshot)

    def finish(self, progress: bool) -> None:
        simulation, case = self._simulation, self._case
        start = self._origin.time if self._origin else 0.0
        wanted = {*snapshot_steps(case, start), case.time.steps}
        with progress_bar("run", case.time.steps, progress, simulation.steps_taken) as bar:
            while not simulation.finished:
                self._step()
                overdue = time.monotonic() - self._stored_at >= case.output.checkpoint_seconds
                votes = self._comm.allgather((signals.requested(), overdue))
                stop, overdue = map(any, zip(*votes, strict=True))
                if stop or overdue or self.row["step"] in wanted:
                    self._store(simulation.snapshot())
                if stop:
                    raise self._stopped()
                detail = "step {step}, t = {time:.4g}, tip {tip:.3f}, {dofs:,} dofs"
                bar.set_postfix_str(detail.format(**self.row), refresh=False)
                bar.update()

    def _step(self) -> None:
        simulation, reached = self._simulation, int(self.row["step"])
        try:
            # Ranks could not leave a step together, so they see it through.
            with signals.patience(_PATIENCE if self._comm.size == 1 else math.inf):
                if self._comm.size == 1:
                    signals.check()
                simulation.step()
        except BreakdownError as error:
            self.row = simulation.measure()
            good = Checkpoint(self._case, self.row, simulation.snapshot(), self._origin)
            on_first_rank(self._comm, partial(folder.go_back, good, self._out, reached))
            raise BreakdownError(
                f"{error} The last good state, step {good.step}, is in {self._out / CHECKPOINT}, "
                f"and --from {self._out} starts a new run there."
            ) from None
        except (KeyboardInterrupt, Exception):
            if self._comm.size > 1 or not signals.requested():
                raise
            self._store(simulation.snapshot_before(reached + 1))
            raise self._stopped() from None
        self.row = simulation.measure()
        on_first_rank(self._comm, partial(history.append, self._out / HISTORY, self.row))

    def _store(self, snapshot: Snapshot) -> None:
        checkpoint = Checkpoint(self._case, self.row, snapshot, self._origin)
        on_first_rank(self._comm, partial(folder.store, checkpoint, self._out))
        self._stored_at = time.monotonic()

    def _stopped(self) -> KeyboardInterrupt:
        return KeyboardInterrupt(f"stopped at step {self.row['step']}; --resume continues there")

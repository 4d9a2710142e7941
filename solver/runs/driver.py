"""Running a case into a folder, and picking it up again."""

import fcntl
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..cases.case import Case, differences
from ..errors import BreakdownError, InputError
from ..fem.simulation import StorableSimulation
from ..progress import progress_bar
from ..runtime import communicator, on_first_rank
from ..storage import prepare_folder, write_text
from . import history, pictures
from .checkpoint import Checkpoint

HISTORY, CHECKPOINT, SNAPSHOTS, CASE = "history.csv", "checkpoint.npz", "snapshots", "case.toml"


def snapshot_steps(case: Case) -> list[int]:
    """The steps nearest to the chosen times. With none chosen, the physical model shows its end."""
    times = case.output.times
    if times is None:
        times = (case.time.end,) if case.model.kind == "physical" else ()
    return sorted({round(min(moment, case.time.end) / case.time.step) for moment in times})


def snapshot_path(out: Path, step: int) -> Path:
    return out / SNAPSHOTS / f"step_{step:08d}.npz"


def run(
    case: Case, out: Path, resume: bool = False, progress: bool = False, alone: bool = False
) -> dict[str, float]:
    """Run to the end, and return the history's last row."""
    comm = communicator(alone)
    with ExitStack() as stack:
        stored = on_first_rank(comm, lambda: _open(case, out, resume, stack))
        if stored:
            simulation = StorableSimulation.restored(case, stored.snapshot, stored.row, comm)
            row = stored.row
        else:
            simulation = StorableSimulation(case, comm=comm)
            row = _record(simulation, out, comm)
            _store(simulation, row, out, comm)
        stop_requests = stack.enter_context(_deferred_signals())
        bar = progress_bar("run", case.time.steps, progress, simulation.steps_taken)
        stack.enter_context(bar)
        stored_at, wanted = time.monotonic(), {*snapshot_steps(case), case.time.steps}
        while not simulation.finished:
            try:
                simulation.step()
            except BreakdownError as error:
                _store(simulation, row, out, comm)
                kept = f"The last good state, step {row['step']}, is in {out / CHECKPOINT}."
                raise BreakdownError(f"{error} {kept}") from None
            row = _record(simulation, out, comm)
            overdue = time.monotonic() - stored_at >= case.output.checkpoint_seconds
            stop, overdue = map(any, zip(*comm.allgather((stop_requests, overdue)), strict=True))
            if stop or overdue or row["step"] in wanted:
                _store(simulation, row, out, comm)
                stored_at = time.monotonic()
            if stop:
                raise KeyboardInterrupt(f"stopped at step {row['step']}; --resume continues there")
            detail = "step {step}, t = {time:.4g}, tip {tip:.3f}, {dofs:,} dofs".format(**row)
            bar.set_postfix_str(detail, refresh=False)
            bar.update()
        return row


def _open(case: Case, out: Path, resume: bool, stack: ExitStack) -> Checkpoint | None:
    """Take the folder for this run, and return the checkpoint to continue from."""
    prepare_folder(out)
    descriptor = os.open(out, os.O_RDONLY)
    stack.callback(os.close, descriptor)
    # Some cluster file systems have no locks; the run then goes ahead without one.
    with suppress(OSError):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another run is writing to {out}") from None
    earlier = [name for name in (HISTORY, CHECKPOINT, SNAPSHOTS) if (out / name).exists()]
    if earlier and not resume:
        raise InputError(
            f"{out} already holds a run ({earlier[0]}). Continue it with --resume, "
            "or choose another --out."
        )
    if CHECKPOINT not in earlier:
        # A run killed before its first checkpoint has at most the header and step 0.
        if HISTORY in earlier and (out / HISTORY).read_bytes().count(b"\n") > 2:
            raise InputError(f"{out} has no {CHECKPOINT} to resume from. Nothing was changed.")
        if not (out / CASE).exists():
            write_text(out / CASE, case.to_toml())
        return None
    stored = Checkpoint.load(out / CHECKPOINT)
    if changed := [line for line in differences(stored.case, case) if "checkpoint_" not in line]:
        raise InputError(f"cannot resume {out}, because the case has changed: {'; '.join(changed)}")
    history.cut_after(out / HISTORY, stored.step)
    return stored


def _record(simulation: StorableSimulation, out: Path, comm: Any) -> dict[str, float]:
    row = simulation.measure()
    on_first_rank(comm, partial(history.append, out / HISTORY, row))
    return row


def _store(simulation: StorableSimulation, row: dict[str, float], out: Path, comm: Any) -> None:
    checkpoint = Checkpoint(simulation.case, row, simulation.snapshot())

    def write() -> None:
        # The checkpoint comes last, so that a run resumed from it has all that went before.
        if checkpoint.step in snapshot_steps(checkpoint.case):
            _write_snapshot(checkpoint, out)
        history.make_durable(out / HISTORY)
        checkpoint.save(out / CHECKPOINT)

    on_first_rank(comm, write)


def _write_snapshot(checkpoint: Checkpoint, out: Path) -> None:
    path, case = snapshot_path(out, checkpoint.step), checkpoint.case
    checkpoint.save(path)
    pictures.save_png(path.with_suffix(".png"), checkpoint.snapshot, checkpoint.row["time"])
    pictures.save_vtu(path.with_suffix(".vtu"), checkpoint.snapshot)
    series = {
        step * case.time.step: snapshot_path(out, step).with_suffix(".vtu").name
        for step in snapshot_steps(case)
        if step <= checkpoint.step
    }
    pictures.save_series(path.with_name("series.pvd"), series)


@contextmanager
def _deferred_signals() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM, so that the step can end first. A second one is not deferred."""
    received: list[int] = []

    def note(number: int, _: object) -> None:
        if received:
            raise KeyboardInterrupt
        received.append(number)

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    previous = {number: signal.signal(number, note) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler or signal.SIG_DFL)

"""Writing a run's folder, in an order that lets it be resumed after a kill at any point.

These functions are for one rank alone.
"""

import json
import warnings
from dataclasses import asdict
from pathlib import Path

from ..cases.case import Case
from ..system.files import write_text, writing
from . import history, paraview, pictures
from .checkpoint import CHECKPOINT, Checkpoint, Origin
from .folder import (
    CASE,
    CASE_THAT_RAN,
    HISTORY,
    ORIGIN,
    SNAPSHOTS,
    paraview_files,
    snapshot_path,
    snapshot_steps,
)
from .start import FromCheckpoint, Start


def record_origin(out: Path, origin: Origin) -> None:
    """Write origin.json.

    It is the first file that a run writes. Otherwise a run that was killed as it started from
    another would later be resumed from its initial data.

    Args:
        out: The run's folder.
        origin: The state from which the run starts.

    Example:
        >>> record_origin(Path("branch"), Origin("/runs/old/checkpoint.npz", 16, 0.25, {}))
        >>> json.loads(Path("branch/origin.json").read_text())["time"]
        0.25
    """
    write_text(out / ORIGIN, json.dumps(asdict(origin), indent=1) + "\n")


def begin(case: Case, out: Path, start: Start) -> None:
    """Record the case that is about to run, and drop the rows that will be computed again.

    A case.toml that the user wrote or edited is left alone, and the record is case.ran.toml.

    Args:
        case: The case that is about to run.
        out: The run's folder.
        start: Where the run starts.

    Example:
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.solver.runs.start import FromInitialData
        >>> begin(load_case("smooth_2d"), Path("new"), FromInitialData())
        >>> load_case("new/case.toml") == load_case("smooth_2d")
        True
    """
    record = _case_record(case, start.origin)
    # A case.toml is ours to replace only if it is, to the letter, what this run wrote or would.
    our_records = []
    if isinstance(start, FromCheckpoint):
        history.truncate(out / HISTORY, start.rows)
        _warn_of_missed_snapshots(case, start.state, out)
        our_records = [record, _case_record(start.state.case, start.origin)]
    path = out / CASE
    with writing(path):
        if (out / CASE_THAT_RAN).exists() or (path.exists() and _text(path) not in our_records):
            path = out / CASE_THAT_RAN
        if not path.exists() or _text(path) != record:
            write_text(path, record)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _case_record(case: Case, origin: Origin | None) -> str:
    if origin is None:
        return case.to_toml()
    note = f"# This run started from the state that {ORIGIN} names, not from [initial].\n"
    return note + case.to_toml()


def _warn_of_missed_snapshots(case: Case, stored: Checkpoint, out: Path) -> None:
    missed_times = [
        f"{step * case.time.step:.6g}"
        for step in snapshot_steps(case, stored.start_time)
        if step < stored.step and not snapshot_path(out, step).exists()
    ]
    if missed_times:
        warnings.warn(
            f"output.times: the run is already at t = {stored.row['time']:.6g}, so it has no "
            f"snapshot at {', '.join(missed_times)}. Only a new run can take one there.",
            stacklevel=2,
        )


def store(checkpoint: Checkpoint, out: Path) -> None:
    """Make a state the folder's checkpoint, and also a snapshot if one is due at its step.

    Args:
        checkpoint: The state. Its row must be in the history already.
        out: The run's folder.

    Example:
        >>> from dendrite_verify import load_case, simulate
        >>> _ = simulate(load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 1 / 64}), "a")
        >>> history.create(Path(HISTORY), {"step": 1})
        >>> store(Checkpoint.load(Path("a", CHECKPOINT)), Path("."))
        >>> Checkpoint.load(Path(CHECKPOINT)).step
        1
    """
    if checkpoint.step in snapshot_steps(checkpoint.case, checkpoint.start_time):
        path = snapshot_path(out, checkpoint.step)
        checkpoint.save(path)
        pictures.save_png(path.with_suffix(".png"), checkpoint.snapshot, checkpoint.row["time"])
        paraview.save_vtu(path.with_suffix(".vtu"), checkpoint.snapshot)
        _index_snapshots(checkpoint, out)
    # The checkpoint comes last, so that a run resumed from it has all that went before.
    history.make_durable(out / HISTORY)
    checkpoint.save(out / CHECKPOINT)


def roll_back(checkpoint: Checkpoint, out: Path, last_step: int) -> None:
    """Make an earlier state the folder's checkpoint, and drop the rows and snapshots after it.

    Args:
        checkpoint: The last good state of a run that broke down.
        out: The run's folder.
        last_step: The last step that the run had recorded.

    Example:
        >>> from dendrite_verify import load_case, simulate
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 1 / 64})
        >>> _ = simulate(case, "b")
        >>> after_one_step = Checkpoint.load(Path("b", CHECKPOINT))
        >>> _ = simulate(case.updated({"time.end": 3 / 64}), "b", resume=True)
        >>> roll_back(after_one_step, Path("b"), last_step=3)
        >>> Path("b", HISTORY).read_text().splitlines()[-1]
        '1,0.015625,...'
    """
    store(checkpoint, out)
    kept = history.leading_rows(out / HISTORY, checkpoint.start_step, checkpoint.step)
    history.truncate(out / HISTORY, kept)
    with writing(out / SNAPSHOTS):
        for step in range(checkpoint.step + 1, last_step + 1):
            for suffix in (".npz", ".png", ".vtu"):
                snapshot_path(out, step).with_suffix(suffix).unlink(missing_ok=True)
    if (out / SNAPSHOTS).is_dir():
        _index_snapshots(checkpoint, out)


def _index_snapshots(last: Checkpoint, out: Path) -> None:
    """Write ParaView's index of the snapshots up to this state.

    It lists the files on disk and not `output.times`, which may have changed on resuming.
    """
    names_by_time = {}
    for step, path in paraview_files(out).items():
        if step <= last.step:
            # The first state of a run can lie after the time of the step whose number it has.
            time = max(step * last.case.time.step, last.start_time)
            names_by_time[time] = path.name
    paraview.save_series(out / SNAPSHOTS / "series.pvd", names_by_time)

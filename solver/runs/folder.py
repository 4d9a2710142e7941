"""The folder of a run: what may be done with what it holds, and writing to it. For one rank."""

import fcntl
import json
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from ..cases.case import Case, differences
from ..errors import InputError
from ..stability.divergence import find_divergence
from ..system.files import prepare_folder, write_text, writing
from . import history, origin, pictures
from .checkpoint import CHECKPOINT, Checkpoint

HISTORY, SNAPSHOTS, ORIGIN = "history.csv", "snapshots", "origin.json"
# The second stands in when the first is the user's own.
CASE, CASE_THAT_RAN = "case.toml", "case.ran.toml"


@dataclass(frozen=True)
class Opening:
    """Where a run begins: at initial data, at another run's `state`, or with `rows` at its own."""

    state: Checkpoint | None = None
    rows: history.Span | None = None


def snapshot_steps(case: Case, start: float = 0.0) -> list[int]:
    """The steps nearest to the chosen times. With none chosen, the physical model shows its end."""
    times = case.output.times
    if times is None:
        times = (case.time.end,) if case.model.kind == "physical" else ()
    steps = set()
    for moment in times:
        if math.isclose(moment, start, rel_tol=1e-9):
            steps.add(case.time.place(start)[0])
        elif moment > start:
            steps.add(round(min(moment, case.time.end) / case.time.step))
    return sorted(steps)


def snapshot_path(out: Path, step: int) -> Path:
    return out / SNAPSHOTS / f"step_{step:08d}.npz"


@contextmanager
def locked(out: Path) -> Iterator[None]:
    prepare_folder(out)
    descriptor = os.open(out, os.O_RDONLY)
    try:
        # Some cluster file systems have no locks; the run then goes ahead without one.
        with suppress(OSError):
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is writing to {out}") from None
        yield
    finally:
        os.close(descriptor)


def inspect(case: Case, out: Path, resume: bool, source: Path | None) -> Opening:
    """Refuse what cannot be done. Nothing is written."""
    with writing(out):
        earlier = [name for name in (HISTORY, CHECKPOINT, SNAPSHOTS) if (out / name).exists()]
    if earlier and not resume:
        raise InputError(
            f"{out} already holds a run ({earlier[0]}). Continue it with --resume, "
            "or choose another --out."
        )
    if CHECKPOINT in earlier:
        return _inspect_run(case, out, source)
    # A run killed before its first checkpoint has at most the header and one row.
    if HISTORY in earlier and (out / HISTORY).read_bytes().count(b"\n") > 2:
        raise InputError(f"{out} has no {CHECKPOINT} to resume from. Nothing was changed.")
    if source is None and (out / ORIGIN).exists():
        raise InputError(
            f"{out} was to start from another run, and has no {CHECKPOINT} yet. "
            f"Give --from again: {out / ORIGIN} names it."
        )
    return Opening(origin.load(source, case) if source else None)


def _inspect_run(case: Case, out: Path, source: Path | None) -> Opening:
    stored = Checkpoint.load(out / CHECKPOINT)
    began_at = stored.origin.path if stored.origin else "its initial data"
    if source and str(origin.state_file(source).resolve()) != began_at:
        raise InputError(
            f"{out} holds a run that started from {began_at}, not from {source}. "
            "Leave out --from to resume it, or choose another --out."
        )
    free = ("time.end ", "output.")
    if changed := [line for line in differences(stored.case, case) if not line.startswith(free)]:
        raise InputError(
            f"cannot resume {out}, because the case has changed: {'; '.join(changed)}. To go on "
            f"from its last state with these values, use --from {out} and another --out."
        )
    if case.time.steps < stored.step or case.time.end <= stored.start[1]:
        raise InputError(
            f"cannot resume {out}: time.end is {case.time.end:g}, and the run has reached "
            f"{stored.row['time']:.12g}. Nothing was changed."
        )
    rows = history.span(out / HISTORY, stored.start[0], stored.step)
    if divergence := find_divergence(case, rows.first, stored.row):
        raise InputError(
            f"cannot resume {out}, which had diverged by step {stored.step}: {divergence.symptom}. "
            "Run it again with a smaller time.step, or --from a snapshot that is sound."
        )
    return Opening(stored, rows)


def record_origin(out: Path, opening: Opening) -> None:
    """First of all, so that a run killed as it starts is not resumed from its initial data."""
    if opening.state and opening.state.origin and not opening.rows:
        write_text(out / ORIGIN, json.dumps(asdict(opening.state.origin), indent=1) + "\n")


def begin(case: Case, out: Path, opening: Opening) -> None:
    """Record what is about to run, and drop the rows that are to be computed again."""
    stored = opening.state
    if stored and opening.rows:
        history.cut(out / HISTORY, opening.rows)
        _warn_of_missed_snapshots(case, stored, out)
    text = _record(case, stored)
    ours = (text, _record(stored.case, stored)) if stored and opening.rows else ()
    path = out / CASE
    with writing(path):
        if (out / CASE_THAT_RAN).exists() or (path.exists() and _text(path) not in ours):
            path = out / CASE_THAT_RAN
        if not path.exists() or _text(path) != text:
            write_text(path, text)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _record(case: Case, stored: Checkpoint | None) -> str:
    note = f"# This run started from the state that {ORIGIN} names, not from [initial].\n"
    return (note if stored and stored.origin else "") + case.to_toml()


def _warn_of_missed_snapshots(case: Case, stored: Checkpoint, out: Path) -> None:
    missed = [
        f"{step * case.time.step:.6g}"
        for step in snapshot_steps(case, stored.start[1])
        if step < stored.step and not snapshot_path(out, step).exists()
    ]
    if missed:
        warnings.warn(
            f"output.times: the run is already at t = {stored.row['time']:.6g}, so it has no "
            f"snapshot at {', '.join(missed)}. Only a new run can take one there.",
            stacklevel=2,
        )


def store(checkpoint: Checkpoint, out: Path) -> None:
    # The checkpoint comes last, so that a run resumed from it has all that went before.
    if checkpoint.step in snapshot_steps(checkpoint.case, checkpoint.start[1]):
        path = snapshot_path(out, checkpoint.step)
        checkpoint.save(path)
        pictures.save_png(path.with_suffix(".png"), checkpoint.snapshot, checkpoint.row["time"])
        pictures.save_vtu(path.with_suffix(".vtu"), checkpoint.snapshot)
        _index_snapshots(checkpoint, out)
    history.make_durable(out / HISTORY)
    checkpoint.save(out / CHECKPOINT)


def go_back(checkpoint: Checkpoint, out: Path, reached: int) -> None:
    """Make this the last state, and drop what was stored of the steps since, up to `reached`."""
    store(checkpoint, out)
    history.cut(out / HISTORY, history.span(out / HISTORY, checkpoint.start[0], checkpoint.step))
    with writing(out / SNAPSHOTS):
        for step in range(checkpoint.step + 1, reached + 1):
            for suffix in (".npz", ".png", ".vtu"):
                snapshot_path(out, step).with_suffix(suffix).unlink(missing_ok=True)
    if (out / SNAPSHOTS).is_dir():
        _index_snapshots(checkpoint, out)


def _index_snapshots(last: Checkpoint, out: Path) -> None:
    """By the files, since those of an earlier `output.times` belong to the run too."""
    series = {}
    for path in sorted((out / SNAPSHOTS).glob(f"step_{'[0-9]' * 8}.vtu")):
        if (step := int(path.stem.removeprefix("step_"))) <= last.step:
            series[max(step * last.case.time.step, last.start[1])] = path.name
    pictures.save_series(out / SNAPSHOTS / "series.pvd", series)

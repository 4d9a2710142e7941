"""Where a run starts: at its initial data, at another run's state, or at its own checkpoint.

Everything that forbids a start is found here, before any file is written and without Firedrake.
"""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from ..cases.case import Case, differences
from ..errors import InputError
from ..stability.divergence import find_divergence
from ..system.files import writing
from . import history
from .checkpoint import CHECKPOINT, Checkpoint, Origin
from .folder import HISTORY, ORIGIN, SNAPSHOTS

# A run that is killed before its first checkpoint has written at most the header and one row.
_LINES_BEFORE_A_CHECKPOINT = 2


@dataclass(frozen=True)
class FromInitialData:
    """The start of a new run at the case's u₀ and c₀.

    Attributes:
        origin: None, since no other run comes before it.

    Example:
        >>> print(FromInitialData().origin)
        None
    """

    origin: None = None


@dataclass(frozen=True)
class FromAnotherRun:
    """The start of a new run at a stored state of another run, as with `--from`.

    Attributes:
        state: The stored state, with the case of the run that stored it.
        origin: What the new run records about that state.

    Example:
        >>> from dendrite_verify import load_case, simulate
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 1 / 64})
        >>> _ = simulate(case, "earlier")
        >>> start = from_another_run(case.updated({"time.end": 1}), Path("earlier"))
        >>> isinstance(start, FromAnotherRun), start.origin.time
        (True, 0.015625)
    """

    state: Checkpoint
    origin: Origin


@dataclass(frozen=True)
class FromCheckpoint:
    """The continuation of a run from its own checkpoint, as with `--resume`.

    Attributes:
        state: The checkpoint.
        rows: The rows of the history up to the checkpoint.

    Example:
        >>> from dendrite_verify import load_case, simulate
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 1 / 64})
        >>> _ = simulate(case, "finished")
        >>> start = choose_start(case, Path("finished"), resume=True, source=None)
        >>> isinstance(start, FromCheckpoint), start.state.step
        (True, 1)
    """

    state: Checkpoint
    rows: history.LeadingRows

    @property
    def origin(self) -> Origin | None:
        """The state of another run from which this one first started, if there was one."""
        return self.state.origin


Start = FromInitialData | FromAnotherRun | FromCheckpoint


def choose_start(case: Case, out: Path, resume: bool, source: Path | None) -> Start:
    """Decide from what a folder holds where a run into it starts. Nothing is written.

    Args:
        case: The case to run.
        out: The run's folder, which need not exist.
        resume: Whether a run that the folder holds may be continued.
        source: Another run's folder or snapshot to start from, if any.

    Returns:
        The folder's checkpoint if it has one, or else the state of `source`, or else the initial
        data.

    Raises:
        InputError: If the run would overwrite another, or cannot go on from the stored state.

    Example:
        >>> from dendrite_verify import load_case
        >>> choose_start(load_case("smooth_2d"), Path("new"), resume=True, source=None)
        FromInitialData(origin=None)
    """
    with writing(out):
        existing = [name for name in (HISTORY, CHECKPOINT, SNAPSHOTS) if (out / name).exists()]
    if existing and not resume:
        raise InputError(
            f"{out} already holds a run ({existing[0]}). Continue it with --resume, "
            "or choose another --out."
        )
    if CHECKPOINT in existing:
        return _from_checkpoint(case, out, source)
    if HISTORY in existing:
        lines = (out / HISTORY).read_bytes().count(b"\n")
        if lines > _LINES_BEFORE_A_CHECKPOINT:
            raise InputError(f"{out} has no {CHECKPOINT} to resume from. Nothing was changed.")
    if source is not None:
        return from_another_run(case, source)
    if (out / ORIGIN).exists():
        raise InputError(
            f"{out} was to start from another run, and has no {CHECKPOINT} yet. "
            f"Give --from again: {out / ORIGIN} names it."
        )
    return FromInitialData()


def _from_checkpoint(case: Case, out: Path, source: Path | None) -> FromCheckpoint:
    stored = Checkpoint.load(out / CHECKPOINT)
    if source is not None:
        _require_same_origin(stored, source, out)
    if changes := _changes_that_forbid_resuming(stored.case, case):
        raise InputError(
            f"cannot resume {out}, because the case has changed: {'; '.join(changes)}. To go on "
            f"from its last state with these values, use --from {out} and another --out."
        )
    if case.time.steps < stored.step or case.time.end <= stored.start_time:
        raise InputError(
            f"cannot resume {out}: time.end is {case.time.end:g}, and the run has reached "
            f"{stored.row['time']:.12g}. Nothing was changed."
        )
    rows = history.leading_rows(out / HISTORY, stored.start_step, stored.step)
    if divergence := find_divergence(case, rows.first, stored.row):
        raise InputError(
            f"cannot resume {out}, which had diverged by step {stored.step}: {divergence.symptom}. "
            "Run it again with a smaller time.step, or --from a snapshot that is sound."
        )
    return FromCheckpoint(stored, rows)


def _require_same_origin(stored: Checkpoint, source: Path, out: Path) -> None:
    """`--from` may be given again with `--resume`, if it names the state that it named at first."""
    if stored.origin and stored.origin.path == str(_state_file(source).resolve()):
        return
    started_from = stored.origin.path if stored.origin else "its initial data"
    raise InputError(
        f"{out} holds a run that started from {started_from}, not from {source}. "
        "Leave out --from to resume it, or choose another --out."
    )


def _changes_that_forbid_resuming(old: Case, new: Case) -> list[str]:
    """Describe each changed setting, but for the end and the output, which alter no step."""
    return [
        line
        for key, line in differences(old, new).items()
        if key != "time.end" and not key.startswith("output.")
    ]


def from_another_run(case: Case, source: Path) -> FromAnotherRun:
    """Load a state of another run, and check that a case can start from it.

    Args:
        case: The case of the new run. It must have the same box, and end after the state's time.
        source: A run's folder, or any of the three files of one of its snapshots.

    Returns:
        The state, and the record of where it came from.

    Raises:
        InputError: If the state cannot be read, does not fit the case, or had diverged.

    Example:
        >>> from dendrite_verify import load_case, simulate
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "time.end": 1 / 64})
        >>> _ = simulate(case, "old")
        >>> from_another_run(case.updated({"time.end": 1}), Path("old")).state.step
        1
    """
    path = _state_file(source)
    if not os.access(path, os.R_OK):
        raise InputError(
            f"cannot start from {source}: {path} is missing or unreadable. Name the folder of a "
            "run, or a file in its snapshots/."
        )
    stored = Checkpoint.load(path)
    _require_same_box(stored.case, case, source)
    time = stored.row["time"]
    step, _ = case.time.place(time)
    if time >= case.time.end or step >= case.time.steps:
        raise InputError(
            f"time.end: {case.time.end:g} is not after {time:.12g}, the time of {source}. "
            "The new run goes on from that time, so give it a later end."
        )
    # Only format 1 stored states that had diverged, and no run of that format has an origin.
    if stored.origin is None:
        divergence = find_divergence(stored.case, _estimated_first_row(stored), stored.row)
        if divergence:
            raise InputError(
                f"cannot start from {source}, which had diverged: {divergence.symptom}. "
                "An earlier snapshot may be sound."
            )
    origin = Origin(str(path.resolve()), stored.step, time, stored.case.to_dict())
    return FromAnotherRun(stored, origin)


def _state_file(source: Path) -> Path:
    """The archive that is meant by a run's folder, or by any of a snapshot's three files."""
    # `is_dir` alone would raise on a path that may not be searched.
    if os.access(source, os.F_OK) and source.is_dir():
        return source / CHECKPOINT
    return source.with_suffix(".npz") if source.suffix in (".vtu", ".png") else source


def _require_same_box(old: Case, new: Case, source: Path) -> None:
    before, after = old.domain.size, new.domain.size
    same_box = len(before) == len(after) and all(
        math.isclose(a, b, rel_tol=1e-13) for a, b in zip(before, after, strict=True)
    )
    if not same_box:
        raise InputError(
            f"cannot start from {source}, which has another box: domain.size was {list(before)} "
            f"and is {list(after)}"
        )


def _estimated_first_row(stored: Checkpoint) -> dict[str, float]:
    """Stand in for the first row of the state's run, since a snapshot comes without its history.

    The ranges of u and c are those of the initial data. The masses are the state's own, so a loss
    of lithium goes unseen.
    """
    row = dict(stored.row)
    domain = stored.case.domain
    for name in ("u", "c"):
        values = stored.case.initial_values(name, domain.grid(domain.degree))
        row[f"{name}_min"] = float(values.min())
        row[f"{name}_max"] = float(values.max())
    return row

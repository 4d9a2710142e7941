"""A stored state that another run starts from."""

import math
import os
from dataclasses import replace
from pathlib import Path

from ..cases.case import Case
from ..errors import InputError
from ..stability.divergence import find_divergence
from .checkpoint import CHECKPOINT, Checkpoint, Origin


def state_file(source: Path) -> Path:
    """That of a run's folder, or of any of a snapshot's three files."""
    if os.access(source, os.F_OK) and source.is_dir():
        return source / CHECKPOINT
    return source.with_suffix(".npz") if source.suffix in (".vtu", ".png") else source


def load(source: Path, case: Case) -> Checkpoint:
    """The state, with itself as its `origin`, if `case` can start from it."""
    path = state_file(source)
    if not os.access(path, os.R_OK):
        raise InputError(
            f"cannot start from {source}: {path} is missing or unreadable. Name the folder of a "
            "run, or a file in its snapshots/."
        )
    stored = Checkpoint.load(path)
    old, new, time = stored.case.domain.size, case.domain.size, stored.row["time"]
    if len(old) != len(new) or not all(
        math.isclose(a, b, rel_tol=1e-13) for a, b in zip(old, new, strict=True)
    ):
        raise InputError(
            f"cannot start from {source}, which has another box: domain.size was {list(old)} "
            f"and is {list(new)}"
        )
    if time >= case.time.end or case.time.place(time)[0] >= case.time.steps:
        raise InputError(
            f"time.end: {case.time.end:g} is not after {time:.12g}, the time of {source}. "
            "The new run goes on from that time, so give it a later end."
        )
    # An earlier release stored states that had diverged. It started no run from another.
    if stored.origin is None:
        divergence = find_divergence(stored.case, _initial(stored), stored.row)
        if divergence:
            raise InputError(
                f"cannot start from {source}, which had diverged: {divergence.symptom}. "
                "An earlier snapshot may be sound."
            )
    origin = Origin(str(path.resolve()), stored.step, time, stored.case.to_dict())
    return replace(stored, origin=origin)


def _initial(stored: Checkpoint) -> dict[str, float]:
    """The ranges of its initial data. The masses are its own, since a snapshot has no history."""
    row, domain = dict(stored.row), stored.case.domain
    for name in "uc":
        values = stored.case.initial_values(name, domain.grid(domain.degree))
        row[f"{name}_min"], row[f"{name}_max"] = float(values.min()), float(values.max())
    return row

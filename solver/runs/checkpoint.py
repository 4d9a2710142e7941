"""Stored states: a NumPy archive of the mesh and fields, with the case and the step's measurements.

Plain arrays open on any number of ranks, under any later Firedrake, and in NumPy alone.
"""

from __future__ import annotations

import json
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..cases.case import Case
from ..cases.sections import blaming
from ..errors import InputError
from ..mesh.snapshot import FIELDS, Snapshot
from ..system.files import replacing, require_format

FORMAT = 2
CHECKPOINT = "checkpoint.npz"
_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, RuntimeError, zlib.error)


@dataclass(frozen=True)
class Origin:
    """The state that a run started from: its file, its step and time, and its case's sections."""

    path: str
    step: int
    time: float
    case: dict[str, Any]


@dataclass(frozen=True)
class Checkpoint:
    case: Case
    row: dict[str, float]
    snapshot: Snapshot
    origin: Origin | None = None

    @property
    def step(self) -> int:
        return int(self.row["step"])

    @property
    def start(self) -> tuple[int, float]:
        """The step and the time of its run's first row."""
        return self.case.time.place(self.origin.time if self.origin else 0.0)

    def save(self, path: Path) -> None:
        origin = asdict(self.origin) if self.origin else None
        header = json.dumps(
            {"format": FORMAT, "case": self.case.to_dict(), "row": self.row, "origin": origin}
        )
        arrays = {"points": self.snapshot.points, "cells": self.snapshot.cells}
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, allow_pickle=False, header=header, **arrays, **self.snapshot.fields)

    @classmethod
    def load(cls, path: Path) -> Checkpoint:
        if not path.exists():
            raise InputError(f"{path} is missing")
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(str(archive["header"]))
                require_format(header["format"], FORMAT, str(path))
                fields = {name: archive[name] for name in FIELDS}
                snapshot = Snapshot(archive["points"], archive["cells"], fields)
            origin = Origin(**header["origin"]) if header.get("origin") else None
            with blaming(str(path)):
                return cls(Case.from_dict(header["case"]), header["row"], snapshot, origin)
        except (zipfile.BadZipFile, *_DAMAGE) as error:
            raise InputError(
                f"{path} is damaged, or is not a state of a run ({type(error).__name__}). Nothing "
                f"was changed. Any file snapshots/*.npz of a run can be copied over {CHECKPOINT} "
                "to resume there."
            ) from None

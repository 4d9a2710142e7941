"""Stored states: a NumPy archive of the mesh and fields, with the case and the step's measurements.

Plain arrays open on any number of ranks, under any later Firedrake, and in NumPy alone.
"""

from __future__ import annotations

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..cases.case import Case, blaming
from ..errors import InputError
from ..snapshot import FIELDS, Snapshot
from ..storage import replacing, require_format

FORMAT = 1
_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, RuntimeError, zlib.error)


@dataclass(frozen=True)
class Checkpoint:
    case: Case
    row: dict[str, float]
    snapshot: Snapshot

    @property
    def step(self) -> int:
        return int(self.row["step"])

    def save(self, path: Path) -> None:
        header = json.dumps({"format": FORMAT, "case": self.case.to_dict(), "row": self.row})
        arrays = {"points": self.snapshot.points, "cells": self.snapshot.cells}
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, allow_pickle=False, header=header, **arrays, **self.snapshot.fields)

    @classmethod
    def load(cls, path: Path) -> Checkpoint:
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(str(archive["header"]))
                require_format(header["format"], FORMAT, str(path))
                fields = {name: archive[name] for name in FIELDS}
                snapshot = Snapshot(archive["points"], archive["cells"], fields)
            with blaming(str(path)):
                return cls(Case.from_dict(header["case"]), header["row"], snapshot)
        except (zipfile.BadZipFile, *_DAMAGE) as error:
            raise InputError(
                f"{path} is damaged ({type(error).__name__}), and nothing was changed. Any file "
                "snapshots/*.npz of the same run can be copied over checkpoint.npz to resume there."
            ) from None

"""Stored states: a NumPy archive of the mesh and fields, with the case and the step's measurements.

Plain arrays open on any number of ranks, under any later Firedrake, and in NumPy alone.
"""

from __future__ import annotations

import json
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ..cases.case import Case
from ..cases.sections import blaming
from ..errors import InputError
from ..mesh.snapshot import FIELDS, Snapshot
from ..system.files import replacing, require_format

FORMAT = 2
CHECKPOINT = "checkpoint.npz"
# What NumPy, zipfile and json raise for a file that is cut short, overwritten or of another kind.
_ERRORS_OF_A_DAMAGED_FILE = (
    OSError,
    EOFError,
    ValueError,
    KeyError,
    TypeError,
    RuntimeError,
    zlib.error,
    zipfile.BadZipFile,
)


@dataclass(frozen=True)
class Origin:
    """The state of another run from which a run started. The attributes are keys of origin.json.

    Attributes:
        path: The absolute path of that state's file.
        step: Its step, as the other run counted.
        time: Its time, which is the time of this run's first row.
        case: The other run's case, as `Case.to_dict` gives it.

    Example:
        >>> from dendrite_verify import load_case
        >>> Origin("/runs/old/checkpoint.npz", 16, 0.25, load_case("smooth_2d").to_dict()).time
        0.25
    """

    path: str
    step: int
    time: float
    case: dict[str, object]


@dataclass(frozen=True)
class Checkpoint:
    """Everything that is needed to go on with a run from one of its steps.

    A run's checkpoint.npz and each of its snapshots/*.npz hold one.

    Attributes:
        case: The case that ran.
        row: The step's row of the history.
        snapshot: The mesh and the fields.
        origin: The state from which the run started, or None if it started from initial data.

    Example:
        >>> from dendrite_verify import load_case
        >>> corners = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
        >>> triangle = Snapshot(corners, np.array([[0, 1, 2]]), dict.fromkeys(FIELDS, np.ones(3)))
        >>> state = Checkpoint(load_case("smooth_2d"), {"step": 8, "time": 0.125}, triangle)
        >>> state.save(Path("state.npz"))
        >>> loaded = Checkpoint.load(Path("state.npz"))
        >>> loaded.step, loaded.start_step, loaded.snapshot.fields["u"]
        (8, 0, array([1., 1., 1.]))
    """

    case: Case
    row: dict[str, float]
    snapshot: Snapshot
    origin: Origin | None = None

    @property
    def step(self) -> int:
        """The step after which this state was stored."""
        return int(self.row["step"])

    @property
    def start_step(self) -> int:
        """The step of the first row of its run's history."""
        step, _ = self._start()
        return step

    @property
    def start_time(self) -> float:
        """The time of the first row of its run's history. It may lie between two steps."""
        _, time = self._start()
        return time

    def _start(self) -> tuple[int, float]:
        return self.case.time.place(self.origin.time if self.origin else 0.0)

    def save(self, path: Path) -> None:
        """Write the archive, which replaces an earlier one only once it is whole.

        Args:
            path: The file to write.
        """
        header = {
            "format": FORMAT,
            "case": self.case.to_dict(),
            "row": self.row,
            "origin": asdict(self.origin) if self.origin else None,
        }
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(
                file,
                allow_pickle=False,
                header=json.dumps(header),
                points=self.snapshot.points,
                cells=self.snapshot.cells,
                **self.snapshot.fields,
            )

    @classmethod
    def load(cls, path: Path) -> Checkpoint:
        """Read an archive of this format or an earlier one.

        Args:
            path: A run's checkpoint.npz, or one of its snapshots/*.npz.

        Returns:
            The stored state.

        Raises:
            InputError: If the file is missing, damaged, or of a later format.
        """
        if not path.exists():
            raise InputError(f"{path} is missing")
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(str(archive["header"]))
                require_format(header["format"], FORMAT, str(path))
                fields = {name: archive[name] for name in FIELDS}
                snapshot = Snapshot(archive["points"], archive["cells"], fields)
            # Format 1 has no origin.
            origin = Origin(**header["origin"]) if header.get("origin") else None
            with blaming(str(path)):
                return cls(Case.from_dict(header["case"]), header["row"], snapshot, origin)
        except _ERRORS_OF_A_DAMAGED_FILE as error:
            raise InputError(
                f"{path} is damaged, or is not a state of a run ({type(error).__name__}). Nothing "
                f"was changed. Any file snapshots/*.npz of a run can be copied over {CHECKPOINT} "
                "to resume there."
            ) from None

"""The folder of a run: the names of its files, and which snapshots it gets."""

import math
from pathlib import Path

from ..cases.case import Case

HISTORY = "history.csv"
SNAPSHOTS = "snapshots"
ORIGIN = "origin.json"
CASE = "case.toml"
# The case is recorded under this name if the folder has a case.toml that the user wrote or edited.
CASE_THAT_RAN = "case.ran.toml"


def snapshot_steps(case: Case, start_time: float = 0.0) -> list[int]:
    """List the steps at which a run takes snapshots: those nearest to `output.times`.

    A time past the end means the end. If no times are given, the physical model gets a snapshot at
    its end, and the analysed model gets none.

    Args:
        case: The case that runs.
        start_time: The time of the run's first state. Earlier times are left out.

    Returns:
        The steps, in rising order and each once.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"time.step": 0.05, "output.times": [0.11, 9]})
        >>> snapshot_steps(case), snapshot_steps(case, start_time=0.2)
        ([2, 5], [5])
    """
    times = case.output.times
    if times is None:
        times = (case.time.end,) if case.model.kind == "physical" else ()
    steps = set()
    for time in times:
        if math.isclose(time, start_time, rel_tol=1e-9):
            # A start between two steps has the number of the earlier one, even if that is farther.
            start_step, _ = case.time.place(start_time)
            steps.add(start_step)
        elif time > start_time:
            steps.add(round(min(time, case.time.end) / case.time.step))
    return sorted(steps)


def snapshot_path(out: Path, step: int) -> Path:
    """Name the archive of a snapshot. Its picture and its file for ParaView differ in the suffix.

    Args:
        out: The run's folder.
        step: The snapshot's step.

    Returns:
        The path, whether or not the file exists.

    Example:
        >>> print(snapshot_path(Path("run"), 16))
        run/snapshots/step_00000016.npz
    """
    return out / SNAPSHOTS / f"step_{step:08d}.npz"


def paraview_files(out: Path) -> dict[int, Path]:
    """Find the snapshots' .vtu files that a folder holds.

    Args:
        out: The run's folder.

    Returns:
        The files by their steps, in rising order.

    Example:
        >>> Path("run", SNAPSHOTS).mkdir(parents=True)
        >>> snapshot_path(Path("run"), 16).with_suffix(".vtu").touch()
        >>> list(paraview_files(Path("run")))
        [16]
    """
    eight_digits = "[0-9]" * 8
    paths = sorted((out / SNAPSHOTS).glob(f"step_{eight_digits}.vtu"))
    return {int(path.stem.removeprefix("step_")): path for path in paths}

"""The study behind each of the paper's figures: its runs, their tables, and the paper's remarks."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.system.jobs import Plan, by_name

from ..analysis.study import Picture, Request, Study
from .error_bars import PairedShapes
from .remarks import Remark, agreement_table
from .resumable import plan_run, plan_with_coarse_run, resolution
from .shapes import (
    BRANCH_LENGTH,
    REACH,
    ROUNDNESS,
    SIDE_BRANCHES,
    SOLID_AREA,
    TIP,
    TIP_SPEED,
    UNKNOWNS,
    WALL_BRANCH_LENGTH,
    grow,
)
from .sweeps import Run, SweepResults

_BUILTIN_CASE = "dendrite"
# The columns of the tables "shapes" and "coarser", after the run and the time.
COLUMNS = (
    TIP,
    TIP_SPEED,
    SOLID_AREA,
    REACH,
    ROUNDNESS,
    SIDE_BRANCHES,
    BRANCH_LENGTH,
    WALL_BRANCH_LENGTH,
    UNKNOWNS,
)
_COLUMNS_WITH_BARS = (TIP, TIP_SPEED, SOLID_AREA, REACH, ROUNDNESS, BRANCH_LENGTH)


def figure_study(
    runs: Sequence[Run],
    remarks: Callable[[SweepResults], Iterable[Remark]],
    pictures: Sequence[Picture[SweepResults]],
) -> Study[SweepResults]:
    """Make the study of one figure.

    Args:
        runs: Its runs, each of which changes the built-in case `dendrite`.
        remarks: Tests the paper's remarks on the figure against the results.
        pictures: The pictures of the results.

    Returns:
        A study with the tables "shapes", "coarser" and "agreement". It has no conditions, since
        disagreeing with a remark is a result and not a failure.

    Example:
        >>> from pathlib import Path
        >>> study = figure_study([Run("mu-1", {"model.mu": 1})], lambda _: [], pictures=[])
        >>> len(study.plan(Request(Path("out"))).jobs)
        2
    """

    def plan(request: Request) -> Plan[SweepResults]:
        return by_name({run: _plan_shapes(run, request) for run in runs})

    def assess(results: SweepResults) -> Finding:
        return Finding(
            "Each ± is an error bar, from a coarse run with a step and cells a third longer.",
            tables={
                "shapes": _shapes_table(results),
                "coarser": _coarse_table(results),
                "agreement": agreement_table(remarks(results)),
            },
        )

    def describe(request: Request) -> str:
        return resolution({run.name: run.case(_BUILTIN_CASE, request) for run in runs})

    return Study(plan, assess, takes_changes=True, resolution=describe, pictures=pictures)


def _plan_shapes(run: Run, request: Request) -> Plan[PairedShapes]:
    case = run.case(_BUILTIN_CASE, request)
    if run.has_coarse_run:
        return plan_with_coarse_run(run.name, case, request)
    return plan_run(grow, run.name, case, request).then(PairedShapes.by_time)


def _shapes_table(results: SweepResults) -> pd.DataFrame:
    """A row for each snapshot of each run. A column of error bars follows its column of values."""
    rows = []
    for run, shapes in results.items():
        for index, shape in enumerate(shapes.own):
            row = {"run": run.name, "t": shape.time}
            for measure in COLUMNS:
                row[measure.name] = measure.of(shape)
                if measure in _COLUMNS_WITH_BARS:
                    row[f"{measure.name} ±"] = shapes[measure].bars[index]
            rows.append(row)
    return pd.DataFrame(rows)


def _coarse_table(results: SweepResults) -> pd.DataFrame:
    """The coarse runs' values, under the run and the time of the snapshot that each one serves."""
    rows = []
    for run, shapes in results.items():
        for own, coarse in zip(shapes.own, shapes.coarse, strict=True):
            values = {measure.name: measure.of(coarse) for measure in COLUMNS}
            rows.append({"run": run.name, "t": own.time, **values})
    # There are no values if a run has no coarse run, or if its coarse run broke down.
    return pd.DataFrame(rows).dropna(subset=TIP.name)

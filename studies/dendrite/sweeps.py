"""Studies that grow dendrites, each run in a folder from which it can be resumed."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.runs.checkpoint import CHECKPOINT, Checkpoint

from ..analysis.study import Request, Study
from ..instruments.jobs import Job, Plan, Tables
from .error_bars import Shapes, companion
from .remarks import Remark, agreement
from .shapes import grow

Runs = Mapping[str, Mapping[str, Any]]
Cases = Callable[[Request], Mapping[str, Case]]
Grower = Callable[[Case, Path, bool], Tables]

_COARSER = "-coarser"
_BARRED = ("tip", "tip speed", "solid area", "reach", "roundness", "branch length")


def until(*times: float) -> dict[str, Any]:
    return {"time.end": times[-1], "output.times": times}


def changed(base: str, runs: Runs) -> Cases:
    """`runs` changes the built-in case `base`, and the user's changes go on top."""
    return lambda request: {
        run: builtin_case(base, own).updated(request.changes) for run, own in runs.items()
    }


def _resolution(cases: Mapping[str, Case]) -> str:
    """The discretisation of each run, in words."""
    runs: dict[str, list[str]] = {}
    for run, case in cases.items():
        domain = case.domain
        element = f"{'lumped ' * domain.lumped}P{domain.degree}"
        side = f"cell side 1/{2**domain.levels / domain.cell_side:.4g} at the interface"
        text = f"{case.scheme} scheme, {element}, {side}, τ = {case.time.step:.4g}"
        runs.setdefault(text, []).append(run)
    return "; ".join(f"{text} ({', '.join(names)})" for text, names in runs.items()) + "."


def _folder(out: Path, run: str, case: Case) -> Path:
    """A run that was stored with the other element is left as it is."""
    folder = out / "runs" / run
    stored, degree = folder / CHECKPOINT, case.domain.degree
    if stored.exists() and Checkpoint.load(stored).case.domain.degree != degree:
        return folder.with_name(f"{run}-P{degree}")
    return folder


def study(cases: Cases, assess: Callable[[Tables], Finding], grower: Grower = grow) -> Study:
    def plan(request: Request) -> Plan:
        if (out := request.out) is None:
            raise InputError("this study needs a folder, in which it keeps its checkpoints")
        return Plan(
            Job.of(grower, case, _folder(out, run, case), request.progress).tagged(
                case.time.end, run=run
            )
            for run, case in cases(request).items()
        )

    return Study(plan, assess, takes_changes=True, resolution=lambda r: _resolution(cases(r)))


def paired(table: pd.DataFrame) -> Shapes:
    """Companions are known by their names."""
    coarser = table["run"].str.endswith(_COARSER)
    names = table["run"].str.removesuffix(_COARSER)
    return Shapes.paired(table[~coarser], table.assign(run=names)[coarser])


def with_companions(cases: Mapping[str, Case], runs: Collection[str]) -> dict[str, Case]:
    return {**cases} | {run + _COARSER: companion(cases[run]) for run in runs}


def figure(
    runs: Runs,
    remarks: Callable[[Shapes], Iterator[Remark]],
    pictures: Callable[[pd.DataFrame], Mapping[str, Any]],
    unbarred: Collection[str] = (),
) -> Study:
    """One of the paper's figures, and its remarks on it. `unbarred` runs get no companion."""
    own = changed("dendrite", runs)

    def cases(request: Request) -> dict[str, Case]:
        return with_companions(own(request), [run for run in runs if run not in unbarred])

    def assess(tables: Tables) -> Finding:
        shapes = paired(tables["shapes"])
        hidden = ["file", *shapes.own.filter(regex="^area")]
        return Finding(
            "Each ± is an error bar, from a companion run with a step and cells a third longer.",
            tables={
                "shapes": shapes.with_bars(_BARRED).drop(columns=hidden),
                "coarser": shapes.coarser.drop(columns=hidden).dropna(subset="tip"),
                "agreement": agreement(remarks(shapes)),
            },
        )

    return replace(
        study(cases, assess),
        resolution=lambda request: _resolution(own(request)),
        pictures=lambda tables: pictures(paired(tables["shapes"]).own),
    )

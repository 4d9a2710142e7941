"""Studies that grow dendrites, each run in a folder from which it can be resumed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.solver.errors import InputError

from .finding import Finding
from .jobs import Job, Plan, Tables
from .remarks import Remark, agreement
from .shapes import grow
from .study import Request, Study

Runs = Mapping[str, Mapping[str, Any]]


def until(*times: float) -> dict[str, Any]:
    """The sweeps use lumped P1, at a quarter of the unknowns of the paper's P2."""
    return {"domain.degree": 1, "time.end": times[-1], "output.times": times}


def _resolution(cases: Mapping[str, Case]) -> str:
    """The discretisation of each run, in words."""
    runs: dict[str, list[str]] = {}
    for run, case in cases.items():
        domain = case.domain
        element = f"{'lumped ' * domain.lumped}P{domain.degree}"
        side = f"cell side 1/{2**domain.levels / domain.cell_side:.4g} at the interface"
        runs.setdefault(
            f"{case.scheme} scheme, {element}, {side}, τ = {case.time.step:g}", []
        ).append(run)
    return "; ".join(f"{text} ({', '.join(names)})" for text, names in runs.items()) + "."


def study(base: str, runs: Runs, assess: Callable[[Tables], Finding]) -> Study:
    """`runs` changes the built-in case `base`, and the user's changes go on top."""

    def cases(request: Request) -> dict[str, Case]:
        return {run: builtin_case(base, own).updated(request.changes) for run, own in runs.items()}

    def plan(request: Request) -> Plan:
        if (out := request.out) is None:
            raise InputError("this study needs a folder, in which it keeps its checkpoints")
        return Plan(
            Job.of(grow, case, out / "runs" / run, request.progress).tagged(case.time.end, run=run)
            for run, case in cases(request).items()
        )

    return Study(plan, assess, takes_changes=True, resolution=lambda r: _resolution(cases(r)))


def figure(
    runs: Runs,
    remarks: Callable[[pd.DataFrame], Iterator[Remark]],
    pictures: Callable[[pd.DataFrame], Mapping[str, Any]],
) -> Study:
    """One of the paper's figures, and its remarks on it. Both are functions of the shapes."""

    def assess(tables: Tables) -> Finding:
        shapes = tables["shapes"]
        measured = shapes.drop(columns=["file", *shapes.filter(regex="^area")])
        return Finding(tables={"shapes": measured, "agreement": agreement(remarks(shapes))})

    return replace(study("dendrite", runs, assess), pictures=lambda t: pictures(t["shapes"]))

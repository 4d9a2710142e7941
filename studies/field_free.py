"""The dendrite without a field, against an independent code (minutes)."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, by_name

from .analysis.study import Request, Study
from .dendrite.resumable import plan_run, resolution
from .dendrite.shapes import SOLID_AREA, TIP, Shape, grow
from .dendrite.sweeps import Run

# This study's table calls the solid area by its name in history.csv.
_U_MASS = replace(SOLID_AREA, name="u_mass")
# The values at t = 0.122 of an explicit finite-difference code, extrapolated to zero spacing.
_REFERENCE = {TIP: 2.70, _U_MASS: 1.56}
# The relative distance that is allowed. The reference is itself uncertain: its finest computed
# values are 1.1% and 1.7% from its extrapolated ones.
_TOLERANCE = 0.03

_FINEST = Run("quarter-step-finer", {"time.step": 1.525e-5, "domain.cells": [30, 30]})
RUNS = [Run("own", {}), Run("half-step", {"time.step": 3.05e-5}), _FINEST]

# The shapes of each run, in the order of time.
_Results = Mapping[Run, list[Shape]]


def _case(run: Run, request: Request) -> Case:
    return run.case("dendrite_field_free", request)


def _plan(request: Request) -> Plan[_Results]:
    return by_name({run: plan_run(grow, run.name, _case(run, request), request) for run in RUNS})


def _resolution(request: Request) -> str:
    return resolution({run.name: _case(run, request) for run in RUNS})


def _assess(results: _Results) -> Finding:
    known = ", ".join(f"{measure.name} {value}" for measure, value in _REFERENCE.items())
    finding = Finding(f"An independent finite-difference code, extrapolated, gives {known}.")
    finest = results[_FINEST][-1]
    for measure, reference in _REFERENCE.items():
        distance = abs(measure.of(finest) / reference - 1)
        finding.at_most(f"{measure.name}: distance of the finest run", distance, _TOLERANCE)
    finding.tables["runs"] = pd.DataFrame(_row(run, shapes[-1]) for run, shapes in results.items())
    return finding


def _row(run: Run, final: Shape) -> dict[str, str | float]:
    row: dict[str, str | float] = {"run": run.name, "t": final.time}
    for measure in _REFERENCE:
        row[measure.name] = measure.of(final)
    row["unknowns"] = final.unknowns
    for measure, reference in _REFERENCE.items():
        row[f"{measure.name}, relative distance"] = measure.of(final) / reference - 1
    return row


STUDY = Study(_plan, _assess, takes_changes=True, resolution=_resolution)

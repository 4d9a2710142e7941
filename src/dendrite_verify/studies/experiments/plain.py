"""Runs that are only watched."""

from __future__ import annotations

import warnings

import firedrake as fd
import pandas as pd

from ...cases.case import Case
from ...errors import ResolutionWarning
from ...solver.simulation import Simulation
from ..jobs import Tables
from .ledger import extremes
from .setup import started


def phase_range(case: Case) -> Tables:
    """The range of u at every step."""
    stepper = started(case)
    rows = [{"step": 0} | extremes(stepper.space, stepper.state()["u"])]
    for step in range(1, case.time.steps + 1):
        stepper.advance()
        rows.append({"step": step} | extremes(stepper.space, stepper.state()["u"]))
    return {"range": pd.DataFrame(rows)}


def history(case: Case) -> Tables:
    """What `simulate` would write, without the files."""
    # Ladders start from coarse meshes on purpose.
    with warnings.catch_warnings(action="ignore", category=ResolutionWarning):
        simulation = Simulation(case, comm=fd.COMM_SELF)
    return {"history": pd.DataFrame(simulation._run_through())}

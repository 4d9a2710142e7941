"""PFHub benchmark 7a: the Allen–Cahn equation with a manufactured solution."""

from __future__ import annotations

import pandas as pd

from ..cases.case import Case
from . import references
from .jobs import Job, Plan
from .scope import smooth

# The benchmark fits its orders to errors in this range.
WINDOW = 1e-4, 5e-3
_END = 8


def _case(degree: int, across: int, steps: int) -> Case:
    settings = {
        "model": {"kind": "physical", "a0": 0.02, "delta": 0, "gamma": 4, "C1": 0, "C2": 0},
        "domain": {"size": [1, 0.5], "cells": [across, across // 2], "degree": degree},
        "time": {"end": _END, "step": _END / steps},
    }
    return smooth(2, 2, settings)


def plan() -> Plan:
    """Ladders in h have the error in time extrapolated away. That in τ has a much finer mesh."""

    def job(run: str, degree: int, across: int, steps: int) -> Job:
        case = _case(degree, across, steps)
        cost = steps * case.domain.unknowns * 1e-5
        return Job("phase_only.pfhub", (case, run != "time"), {"run": run}, cost)

    return Plan(
        [
            *(job("P1", 1, across, 20) for across in (128, 192, 256, 384)),
            *(job("P2", 2, across, 50) for across in (48, 64, 96, 128, 176)),
            *(job("time", 2, 256, steps) for steps in (16, 32, 64)),
        ]
    )


def published() -> pd.DataFrame:
    """The uploads' errors, in the shape of ours."""
    return pd.DataFrame(
        {"code": name, "h": spacing, "error": error}
        for name, (errors, _) in references.PFHUB.items()
        for spacing, error in errors.items()
    )

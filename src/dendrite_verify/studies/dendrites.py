"""The runs behind the paper's four figures, and behind the comparison with an independent code."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..cases.case import Case
from ..cases.reading import builtin_case
from .jobs import Job, Plan

DELTAS = (0, 0.01, 0.02, 0.05, 0.065, 0.1)
MUS = (0, 0.5, 1, 1.5, 2)
BETAS = (0, 0.01, 0.03, 0.1)
# δ = 0.065 again, each time with one suspect for its ripples removed.
RIPPLES: dict[str, dict[str, Any]] = {
    "half-step": {"time.step": 3.05e-5},
    "rothe": {"scheme": "rothe"},
    "P2": {"domain.degree": 2},
}


def _until(*times: float) -> dict[str, Any]:
    """The sweeps use lumped P1, at a quarter of the unknowns of the paper's P2."""
    return {"domain.degree": 1, "time.end": times[-1], "output.times": times}


SWEEPS: dict[str, dict[str, dict[str, Any]]] = {
    "figure-evolution": {"table-1": {}},
    "figure-delta": {
        **{f"delta-{d}": _until(0.122, 0.244, 0.366) | {"model.delta": d} for d in DELTAS},
        **{
            run: _until(0.122, 0.244) | {"model.delta": 0.065} | own for run, own in RIPPLES.items()
        },
    },
    "figure-mu": {
        "isotropic": _until(0.0305, 0.061, 0.122) | {"model.mu": 0, "model.delta": 0},
        **{f"mu-{mu}": _until(0.0305, 0.061, 0.122) | {"model.mu": mu} for mu in MUS},
    },
    "figure-noise": {f"beta-{beta}": _until(0.305) | {"model.beta": beta} for beta in BETAS},
    "field-free": {
        "own": {},
        "half-step": {"time.step": 3.05e-5},
        "quarter-step-finer": {"time.step": 1.525e-5, "domain.cells": [30, 30]},
    },
}


def cases(name: str, changes: Mapping[str, Any]) -> dict[str, Case]:
    """The sweep's cases by run, with the user's `changes` on top."""
    base = "dendrite_field_free" if name == "field-free" else "dendrite"
    return {run: builtin_case(base, own).updated(changes) for run, own in SWEEPS[name].items()}


def plan(runs: Mapping[str, Case], out: Path, progress: bool) -> Plan:
    """Each run continues from whatever its folder holds."""
    return Plan(
        Job(
            "dendrite.grow",
            (case, out / "runs" / run, progress),
            {"run": run},
            cost=case.time.steps * case.domain.degree**2 * case.time.end,
        )
        for run, case in runs.items()
    )


def resolution(name: str, changes: Mapping[str, Any]) -> str:
    """The discretisation of each run, in words."""
    runs: dict[str, list[str]] = {}
    for run, case in cases(name, changes).items():
        domain = case.domain
        element = f"{'lumped ' * domain.lumped}P{domain.degree}"
        side = f"cell side 1/{2**domain.levels / domain.cell_side:.4g} at the interface"
        runs.setdefault(
            f"{case.scheme} scheme, {element}, {side}, τ = {case.time.step:g}", []
        ).append(run)
    return "; ".join(f"{text} ({', '.join(names)})" for text, names in runs.items()) + "."

"""The jobs of each experiment. Claims that plan equal jobs share them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..cases.case import Case
from ..cases.reading import builtin_case
from .jobs import Job, Plan
from .scope import Scope, has_smooth_data, noisy, smooth, with_steps

# Dense eigenvalue solves stay under a second up to this many unknowns.
_DENSE_LIMIT = 1000


def _cost(case: Case, runs: float = 1) -> float:
    size = case.domain.unknowns * (1 if case.domain.dimension == 2 else 5)
    return 0.3 + runs * case.time.steps * (0.005 + size * 1e-5)


def _job(target: str, case: Case, *arguments: Any, runs: float = 1, **labels: Any) -> Job:
    return Job(target, (case, *arguments), labels, _cost(case, runs))


def _fault(values: Mapping[str, float] | None) -> tuple[tuple[str, float], ...]:
    return tuple((values or {}).items())


def audits(cases: Mapping[str, Case], fault: Mapping[str, float] | None = None) -> Plan:
    return Plan(_job("ledger.audit", case, _fault(fault), run=run) for run, case in cases.items())


def ladder(
    cases: Mapping[str, Case],
    rungs: int,
    fault: Mapping[str, float] | None = None,
    fine_fault: Mapping[str, float] | None = None,
) -> Plan:
    """τ halved again and again. Each rung is compared with the next, which `fine_fault` breaks."""
    faults = _fault(fault), _fault(fine_fault or fault)
    return Plan(
        _job("rungs.halving", with_steps(case, case.time.steps * 2**rung), *faults, runs=4, run=run)
        for run, case in cases.items()
        for rung in range(rungs)
    )


def ladders(scope: Scope) -> Plan:
    return ladder(scope.ladders(), scope.rungs)


def smooth_ladders(scope: Scope) -> Plan:
    cases = {
        run: c for run, c in scope.ladders().items() if has_smooth_data(c) or not scope.builtin
    }
    return ladder(cases, scope.rungs)


def ledgers(scope: Scope) -> Plan:
    """Every audited run: the cases at their own τ, and the ladders."""
    return Plan(audits(scope.runs()) + ladders(scope))


def ranges(cases: Mapping[str, Case], **labels: Any) -> Plan:
    return Plan(_job("plain.phase_range", c, run=run, **labels) for run, c in cases.items())


def outside_the_principle(scope: Scope) -> dict[str, Case]:
    """The noise case with one hypothesis of the discrete maximum principle dropped."""
    breaks: dict[str, dict[str, Any]] = {
        "consistent P1, δ = 0.05": {"domain.mass": "consistent", "model.delta": 0.05},
        "P2, δ = 0.05": {"domain.degree": 2, "model.delta": 0.05},
        "lumped P1, δ = 0.1": {"model.delta": 0.1},
    }
    return {
        f"noise {dimension}D, {name}": noisy(dimension, changes)
        for dimension in scope.dimensions
        for name, changes in breaks.items()
    }


def far_starts(cases: Mapping[str, Case], **labels: Any) -> Plan:
    return Plan(
        _job("single_step.from_far_starts", _one_step(case), runs=20, run=run, **labels)
        for run, case in cases.items()
    )


def _one_step(case: Case) -> Case:
    return case.updated({"time.end": case.time.step})


def spectra(cases: Mapping[str, Case], fault: Mapping[str, float] | None = None) -> Plan:
    def coarsened(case: Case) -> Case:
        # One cell across x would leave the potential with no unknown.
        domain = replace(
            case.domain, cells=tuple(max(2, n) for n in case.domain.cells), finest=None
        )
        while domain.unknowns > _DENSE_LIMIT:
            most = max(domain.cells)
            domain = replace(domain, cells=tuple(min(n, 3 * most // 4) for n in domain.cells))
        return replace(_one_step(case), domain=domain)

    return Plan(
        _job("single_step.spectra", coarsened(case), _fault(fault), run=run)
        for run, case in cases.items()
    )


def _manufactured(scope: Scope, dimension: int, degree: int, cells: int, steps: int) -> Case:
    changes = {"domain.degree": degree, "model.delta": scope.case.model.delta}
    return smooth(dimension, cells, changes | {"time.end": 1 / 8, "time.step": 1 / 8 / steps})


def manufactured_space(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    """Ladders in h, and the second mesh again with half the step."""
    meshes = {
        (2, 1): (8, 16, 32, 64),
        (2, 2): (4, 8, 16, 32),
        (3, 1): (6, 9, 13),
        (3, 2): (3, 4, 6),
    }
    deeper = {(2, 1): 128, (2, 2): 64, (3, 1): 24, (3, 2): 12}
    jobs = []
    for dimension in scope.dimensions:
        for degree in (1, 2):
            counts = meshes[dimension, degree][: 3 if scope.depth == "quick" else None]
            counts += (deeper[dimension, degree],) * (scope.depth == "full")
            for cells, steps in [*((count, 8) for count in counts), (counts[1], 16)]:
                case = _manufactured(scope, dimension, degree, cells, steps)
                labels = {"run": f"P{degree} {dimension}D", "steps": steps}
                jobs.append(
                    _job("manufactured.errors", case, "h", True, _fault(fault), runs=3, **labels)
                )
    return Plan(jobs)


def manufactured_time(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    """Ladders in τ, and one run whose sources leave the error in space alone."""
    meshes = {(2, 1): 16, (2, 2): 6, (3, 1): 6, (3, 2): 3}
    counts = [8 * 2**rung for rung in range(max(3, scope.rungs - 1))]
    refinement = 2 if scope.depth == "full" else 1
    return Plan(
        _job(
            "manufactured.errors",
            _manufactured(scope, dimension, degree, refinement * meshes[dimension, degree], steps),
            "τ",
            discrete,
            _fault(fault),
            runs=3,
            run=f"P{degree} {dimension}D",
            space_only=discrete,
        )
        for dimension in scope.dimensions
        for degree in (1, 2)
        for steps, discrete in [*((count, False) for count in counts), (counts[0], True)]
    )


def planar(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    angles = (30,) if scope.depth == "quick" else (0, 15, 30, 45)
    normals: dict[str, tuple[float, ...]] = {
        f"{angle}°": (math.cos(math.radians(angle)), math.sin(math.radians(angle)))
        for angle in angles
    }
    if 3 in scope.dimensions:
        normals["n ∥ (3, 2, 1)"] = (3, 2, 1)
    still = {"model.a0": 0.1, "model.C1": 0, "model.C2": 0, "time.step": 0.25, "time.end": 1}
    return Plan(
        _job("phase_only.planar", smooth(len(n), cells, still), n, _fault(fault), run=run)
        for run, n in normals.items()
        for cells in ((12, 24, 48) if len(n) == 2 else (6, 9, 13))
    )


def _both_models() -> dict[str, Case]:
    """The physical one has no parameter at 0 or 1, so that none can be misplaced unseen."""
    physical = {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2.0, "mu": 0.7}
    return {
        "analysed": smooth(2, 10),
        "physical": smooth(2, 10, {"model": physical | {"phi_left": -0.4, "C1": 0.3}}),
    }


def schemes(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    """The distance between the schemes as τ falls, and an audit of each on the physical model."""
    cases = _both_models()
    distances = [
        _job(
            "rungs.between_schemes", with_steps(case, 16 * 2**rung), _fault(fault), runs=2, run=run
        )
        for run, case in cases.items()
        for rung in range(max(3, scope.rungs - 1))
    ]
    with_noise = {"model.beta": 0.5, "initial.c": "0.5 + cos(pi*x)"}
    audited = {
        f"physical, {scheme}": cases["physical"].updated(with_noise | {"scheme": scheme})
        for scheme in ("rothe", "lagged")
    }
    return Plan([*distances, *audits(audited)])


def reference(scope: Scope, changes: Mapping[str, Any] | None = None) -> Plan:
    """The two smooth cases on their own meshes, and on two coarser ones."""
    meshes = {2: (16, 32, 64), 3: (4, 8, 16)}
    return Plan(
        _job("plain.history", smooth(d, cells, changes), run=f"smooth_{d}d", h=1 / cells)
        for d in scope.dimensions
        for cells in meshes[d]
    )


def short_dendrite(*signs: int) -> Plan:
    """The paper's parameters in a small box, for long enough to outgrow the first meshes."""
    small = {"domain.size": [1.5, 1.5], "domain.cells": [12, 12], "domain.degree": 1}
    case = builtin_case("dendrite", small | {"time.end": 0.0122})
    return Plan(
        _job("plain.history", case.updated({"model.growth_sign": sign}), runs=3, sign=sign)
        for sign in signs
    )

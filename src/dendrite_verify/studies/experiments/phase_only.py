"""The phase equation alone, against two exact solutions."""

from __future__ import annotations

from functools import cache
from typing import Any

import firedrake as fd
import numpy as np
import pandas as pd
import sympy as sp
from scipy.special import expit

from ...cases.case import Case, Model
from ...model import anisotropy
from ...model import constitutive as law
from ...solver.space import Space
from ..jobs import Tables
from .quadrature import Quadrature, SourceRule
from .setup import Fault, serial_space, started


def _error_table(rule: Quadrature, nodal: np.ndarray, exact: np.ndarray, **size: float) -> Tables:
    error = rule.square(rule(nodal) - exact) ** 0.5
    return {"errors": pd.DataFrame([{"quantity": "u in L²", **size, "error": error}])}


def planar(case: Case, direction: tuple[float, ...], fault: Fault = ()) -> Tables:
    """How far the stationary profile 1/(1 + exp(n·x/(√2·a(n)))) drifts, with the boundary held."""
    normal = np.array(direction) / np.linalg.norm(direction)
    width = np.sqrt(2) * anisotropy.a(list(normal), case.model)

    def profile(points: Any) -> np.ndarray:
        return expit(-normal @ (np.array(points) - 0.5) / width)

    space = serial_space(case)
    walls = [space.on_plane(axis, side) for axis in range(space.dimension) for side in (0, 1)]
    stepper = started(case, fault, space, np.any(walls, axis=0))
    stepper.assign({"u": profile(space.points.T)}, 0)
    for _ in range(case.time.steps):
        stepper.advance(("u",))
    rule = Quadrature(space, ("default", 4))
    return _error_table(rule, stepper.state()["u"], profile(rule.points), h=case.domain.cell_side)


@cache
def _pfhub_solution(model: Model) -> tuple[Any, Any]:
    """The solution of PFHub benchmark 7a and its source, as functions of (t, x, y)."""
    t, x, y, s = sp.symbols("t x y s", real=True)
    height = (
        0.25 + 0.0075 * t * sp.sin(8 * sp.pi * x) + 0.03 * sp.sin(sp.pi * (22 * x + 0.0625 * t))
    )
    u = (1 - sp.tanh((y - height) / (2**0.5 * model.a0))) / 2
    laplacian = u.diff(x, 2) + u.diff(y, 2)
    source = u.diff(t) + model.gamma * law.g(s).diff(s).subs(s, u) - model.a0**2 * laplacian
    return sp.lambdify((t, x, y), u), sp.lambdify((t, x, y), source, cse=True)


def pfhub(case: Case, extrapolate: bool) -> Tables:
    """The L² error at the end. `extrapolate` removes the first-order error in time."""
    domain = case.domain
    mesh = fd.PeriodicRectangleMesh(*domain.cells, *domain.size, direction="x", comm=fd.COMM_SELF)
    space = Space.for_domain(domain, mesh)
    solution, source = _pfhub_solution(case.model)
    bottom, top = space.on_plane(1, 0), space.on_plane(1, domain.size[1])
    stepper = started(case, space=space, fixed_phase=bottom | top)
    bulk = SourceRule(space)

    def final_state(steps: int) -> np.ndarray:
        tau = case.time.end / steps
        stepper.set(tau=tau)
        stepper.assign({"u": np.select([bottom, top], [1, 0], solution(0, *space.points.T))}, 0)
        for step in range(1, steps + 1):
            stepper.equations["u"].load = bulk.load(source(step * tau, *bulk.points))
            stepper.advance(("u",))
        return stepper.state()["u"]

    u = final_state(case.time.steps)
    if extrapolate:
        u = 2 * final_state(2 * case.time.steps) - u
    rule = Quadrature(space, ("default", 2 * domain.degree + 2))
    exact = solution(case.time.end, *rule.points)
    return _error_table(rule, u, exact, h=domain.cell_side, τ=case.time.step)

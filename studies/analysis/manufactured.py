"""Exact solutions of the analysed system, with sources and boundary terms derived by SymPy."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import sympy as sp

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model import constitutive as law
from dendrite_verify.solver.model.algebra import clip
from dendrite_verify.solver.model.laws import PAPER_LAWS
from dendrite_verify.solver.model.parameters import Parameters

from ..instruments.distances import SYMBOLS
from ..instruments.jobs import Tables
from ..instruments.serial_run import Fault, started
from ..problems.scope import Scope
from ..problems.suite_cases import smooth_case
from .quadrature import Quadrature, SourceRule

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space

_t, _tau, _s, _q = sp.symbols("t tau s q", real=True)
Numeric = Callable[..., list[Any]]


def _solution(x: tuple[Any, ...], ladder: str) -> dict[str, Any]:
    """u and c stay inside (0, 1), m(c) takes both signs, and ∇u turns but never vanishes.

    For a ladder in τ the fields vary fast in time and gently in space; for one in h the reverse.
    """
    tilt = sum(slope * (axis - 0.5) for slope, axis in zip((0.3, 0.2, 0.1), x, strict=False))
    wave = sum(number * axis for number, axis in zip((1.0, -1.5, 1.25), x, strict=False))
    across = sp.sin(sp.pi * x[0]) * sp.cos(sum(x[1:]) - 0.3)
    if ladder == "τ":
        return {
            "u": 0.5 + 0.15 * sp.sin(24 * _t) + tilt / 5,
            "c": 0.5 + 0.2 * sp.cos(20 * _t) - tilt / 5 + sp.sin(wave) / 500,
            "phi": (1 + sp.sin(16 * _t)) * across / 1000,
        }
    return {
        "u": 0.5 + (1 - _t) * (tilt + sp.sin(wave + 2 * _t) / 10),
        "c": 0.5 + 0.3 * sp.cos(wave + x[0] + 1 - 3 * _t),
        "phi": (1 + 2 * _t) * across / 5,
    }


@cache
def _derive(model: Parameters, dimension: int, ladder: str, discrete: bool) -> dict[str, Numeric]:
    """Functions of (t, τ, x, …): the solution and its gradient, the sources, and the fluxes.

    `discrete` gives the sources of the time-discrete equations, whose solution at each tₖ is then
    the manufactured one exactly: no error in time is left.
    """
    x = sp.symbols("x y z", real=True)[:dimension]
    exact = _solution(x, ladder)
    u, c, phi = exact.values()

    def grad(field: Any) -> list[Any]:
        return [field.diff(axis) for axis in x]

    def inside(formula: Any, **values: Any) -> Any:
        """No cut-off is active on this solution."""
        uncut = formula.xreplace({clip(_s): _s, clip(_q): _q})
        return uncut.xreplace({_s: values.get("s", u), _q: values.get("q", c)})

    u_old, c_old = (field.subs(_t, _t - _tau) if discrete else field for field in (u, c))
    du, dc = ((u - u_old) / _tau, (c - c_old) / _tau) if discrete else (u.diff(_t), c.diff(_t))
    m = inside(law.reaction_rate(_q, model), q=c_old)
    reaction = m * inside(PAPER_LAWS.h(_s).diff(_s))
    if discrete:
        reaction = sp.Piecewise(
            (m * PAPER_LAWS.H1(u, u_old), m < 0), (m * PAPER_LAWS.H2(u, u_old), True)
        )
    p = sp.symbols("p:3", real=True)[:dimension]
    density, slope = anisotropy.energy_density(p, model), dict(zip(p, grad(u), strict=True))
    D, sigma = inside(law.diffusivity(_s, model)), inside(law.conductivity(_s, model))
    fluxes = {
        "u": [density.diff(component).xreplace(slope) for component in p],
        "c": [D * (a + c_old * b) for a, b in zip(grad(c), grad(phi), strict=True)],
        "phi": [sigma * component for component in grad(phi)],
    }
    others = {
        "u": du + inside(PAPER_LAWS.g(_s).diff(_s)) - reaction,
        "c": dc + du,
        "phi": du - sigma.diff(x[0]),
    }
    sources = [others[name] - sum(map(sp.diff, fluxes[name], x)) for name in exact]
    outputs = {
        "solution": [part for field in exact.values() for part in (field, *grad(field))],
        "sources": sources,
        "fluxes": [component for name in exact for component in fluxes[name]],
    }
    return {
        name: sp.lambdify((_t, _tau, *x), output, "numpy", cse=True, docstring_limit=0)
        for name, output in outputs.items()
    }


def _evaluate(function: Numeric, time: float, tau: float, points: Any) -> np.ndarray:
    """[field, component, point]."""
    values = np.broadcast_arrays(points[0], *function(time, tau, *points))[1:]
    return np.reshape(values, (len(SYMBOLS), -1, len(points[0])))


def _boundary_load(space: Space) -> Callable[[np.ndarray], np.ndarray]:
    """From a flux's nodal values to ∫flux·n χᵢ over the boundary."""
    import firedrake as fd

    from dendrite_verify.solver.fem.assembly import repeated

    flux = fd.Function(fd.VectorFunctionSpace(space.mesh, space.V.ufl_element()))
    outflow = fd.dot(flux, fd.FacetNormal(space.mesh)) * space.test
    assemble = repeated(outflow * fd.ds(degree=2 * space.degree))

    def load(nodal: np.ndarray) -> np.ndarray:
        flux.dat.data[:] = nodal.T
        return assemble().dat.data_ro

    return load


def case_for(scope: Scope, dimension: int, degree: int, cells: int, steps: int) -> Case:
    changes = {"domain.degree": degree, "model.delta": scope.case.model.delta}
    return smooth_case(dimension, cells, changes | {"time.end": 1 / 8, "time.step": 1 / 8 / steps})


def errors(case: Case, ladder: str, discrete: bool, fault: Fault = ()) -> Tables:
    """For a ladder in τ the L∞(L²) errors; for one in h the final L² and H¹ errors."""
    stepper, tau = started(case, fault), case.time.step
    space, nodes = stepper.space, stepper.space.points.T
    exact = _derive(case.model.parameters, space.dimension, ladder, discrete)
    rule, boundary = Quadrature(space, ("default", 2 * space.degree + 2)), _boundary_load(space)
    bulk = SourceRule(space)
    initial = _evaluate(exact["solution"], 0, tau, nodes)[:, 0]
    stepper.assign(dict(zip(SYMBOLS, initial, strict=True)), 0)
    found: dict[str, float] = {}
    for step in range(1, case.time.steps + 1):
        loads = map(bulk.load, _evaluate(exact["sources"], step * tau, tau, bulk.points)[:, 0])
        fluxes = _evaluate(exact["fluxes"], step * tau, tau, nodes)
        for name, load, flux in zip(SYMBOLS, loads, fluxes, strict=True):
            stepper.equations[name].load = load + boundary(flux)
        stepper.advance()
        if ladder == "h" and step < case.time.steps:
            continue
        state, solution = (
            stepper.state(),
            _evaluate(exact["solution"], step * tau, tau, rule.points),
        )
        for (name, symbol), truth in zip(SYMBOLS.items(), solution, strict=True):
            l2, h1 = rule.errors(state[name], truth)
            if ladder == "h":
                found |= {f"{symbol} in L²": l2, f"{symbol} in H¹": h1}
            else:
                found[f"{symbol} in L∞(L²)"] = max(l2, found.get(f"{symbol} in L∞(L²)", 0))
    size = tau if ladder == "τ" else case.domain.cell_side
    return {
        "errors": pd.DataFrame({"quantity": list(found), ladder: size, "error": found.values()})
    }

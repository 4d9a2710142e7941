"""Manufactured solutions of the analysed system, with the sources and fluxes that they need.

A smooth (u, c, φ) is chosen, and SymPy finds the sources f with which it solves

    ∂ₜu − div ∇j(∇u) + g′(u) − m(c)h′(u) = f_u,
    ∂ₜc + ∂ₜu − div(D(u)(∇c + c∇φ)) = f_c,
    ∂ₜu − ∂ₓσ(u) − div(σ(u)∇φ) = f_φ.

Every derivative in these is taken here, from g, h, σ and the energy density j. The solver's own
g′, h′, σ′ and flux are avoided on purpose: a mistake in one of them would then enter the source as
well, and cancel. But g, h, j, m, D and σ themselves are the solver's. So are H₁ and H₂ in the
time-discrete sources, and they are built from its h′. Only the continuous sources test h′.

manufactured_errors.py runs the solver with these sources.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.solver.model import anisotropy, constitutive
from dendrite_verify.solver.model.algebra import clip
from dendrite_verify.solver.model.parameters import Parameters

from .refinement import Direction

Expression = Any  # of SymPy
# An array of coordinates for each axis.
Points = Sequence[np.ndarray] | np.ndarray
# Takes t, τ and some points. For each of "u", "c" and "phi" it gives an array, with a row for each
# component and a column for each point.
Evaluator = Callable[[float, float, Points], dict[str, np.ndarray]]

_t, _tau, _s = sp.symbols("t tau s", real=True)


@dataclass(frozen=True)
class ManufacturedSolution:
    """An exact solution, and the data with which the solver should reproduce it.

    Attributes:
        fields_and_gradients: The value of each field, and then its partial derivatives in space.
        sources: The source f of each field's equation, as a single component.
        fluxes: The vector under the divergence in each field's equation. Its normal component is
            the Neumann datum.

    Example:
        >>> solution = manufacture(Parameters(), 2, Direction.TIME, time_discrete=False)
        >>> centre = np.array([[0.5], [0.5]])
        >>> solution.fields_and_gradients(0, 0.1, centre)["u"].round(6).tolist()
        [[0.5], [0.06], [0.04]]
    """

    fields_and_gradients: Evaluator
    sources: Evaluator
    fluxes: Evaluator


@cache
def manufacture(
    model: Parameters, dimension: int, direction: Direction, time_discrete: bool
) -> ManufacturedSolution:
    """Choose a solution on the unit square or cube, and derive its sources and fluxes.

    Args:
        model: The coefficients and laws, of the analysed model.
        dimension: 2 or 3.
        direction: TIME or SPACE. The solution varies quickly in the one that is to be refined, so
            that the error which is measured outweighs the other.
        time_discrete: Whether to take the sources of the Rothe scheme (3.1), and not those of the
            differential equations. The solution then solves each step exactly, and only the error
            in space is left.

    Returns:
        The solution, its sources and its fluxes, as NumPy functions.

    Example:
        >>> solution = manufacture(Parameters(), 2, Direction.TIME, time_discrete=False)
        >>> five_points = np.full((2, 5), 0.5)
        >>> solution.fluxes(0, 0.1, five_points)["phi"].shape
        (2, 5)
    """
    x = sp.symbols("x y z", real=True)[:dimension]
    fields = _chosen_fields(x, direction)
    fluxes = _fluxes(fields, x, model, time_discrete)
    other_terms = _terms_outside_the_divergence(fields, x, model, time_discrete)
    exact = {name: [field, *_gradient(field, x)] for name, field in fields.items()}
    sources = {name: [other_terms[name] - _divergence(fluxes[name], x)] for name in fields}
    return ManufacturedSolution(
        fields_and_gradients=_evaluator(exact, x),
        sources=_evaluator(sources, x),
        fluxes=_evaluator(fluxes, x),
    )


def _chosen_fields(x: Sequence[sp.Symbol], direction: Direction) -> dict[str, Expression]:
    """The solution. Its numbers are arbitrary, but for these properties.

    u and c stay inside (0, 1), so no cut-off acts. m(c) takes both signs, so both H₁ and H₂ are
    used. ∇u never vanishes, so j is smooth, and in the solution for a refinement in h it turns, so
    the anisotropy is felt. φ vanishes at x = 0 and x = 1, as its boundary condition asks.
    """
    tilt = sum(slope * (axis - 0.5) for slope, axis in zip((0.3, 0.2, 0.1), x, strict=False))
    wave = sum(number * axis for number, axis in zip((1.0, -1.5, 1.25), x, strict=False))
    arch = sp.sin(sp.pi * x[0]) * sp.cos(sum(x[1:]) - 0.3)
    if direction is Direction.TIME:
        return {
            "u": 0.5 + 0.15 * sp.sin(24 * _t) + tilt / 5,
            "c": 0.5 + 0.2 * sp.cos(20 * _t) - tilt / 5 + sp.sin(wave) / 500,
            "phi": (1 + sp.sin(16 * _t)) * arch / 1000,
        }
    return {
        "u": 0.5 + (1 - _t) * (tilt + sp.sin(wave + 2 * _t) / 10),
        "c": 0.5 + 0.3 * sp.cos(wave + x[0] + 1 - 3 * _t),
        "phi": (1 + 2 * _t) * arch / 5,
    }


def _fluxes(
    fields: dict[str, Expression], x: Sequence[sp.Symbol], model: Parameters, time_discrete: bool
) -> dict[str, list[Expression]]:
    """∇j(∇u), D(u)(∇c + c∇φ) and σ(u)∇φ. The scheme takes the factor c from the step before."""
    u, c, phi = fields["u"], fields["c"], fields["phi"]
    p = sp.symbols("p:3", real=True)[: len(x)]
    density = anisotropy.energy_density(p, model)
    p_is_grad_u = dict(zip(p, _gradient(u, x), strict=True))
    D = _without_cut_off(constitutive.diffusivity, u, model)
    sigma = _without_cut_off(constitutive.conductivity, u, model)
    carried = _a_step_earlier(c) if time_discrete else c
    return {
        "u": [component.xreplace(p_is_grad_u) for component in _gradient(density, p)],
        "c": [D * (c.diff(axis) + carried * phi.diff(axis)) for axis in x],
        "phi": [sigma * phi.diff(axis) for axis in x],
    }


def _terms_outside_the_divergence(
    fields: dict[str, Expression], x: Sequence[sp.Symbol], model: Parameters, time_discrete: bool
) -> dict[str, Expression]:
    u, c, laws = fields["u"], fields["c"], model.laws
    if time_discrete:
        u_old = _a_step_earlier(u)
        c_old = _a_step_earlier(c)
        du = (u - u_old) / _tau
        dc = (c - c_old) / _tau
        m = _without_cut_off(constitutive.reaction_rate, c_old, model)
        reaction = sp.Piecewise((m * laws.H1(u, u_old), m < 0), (m * laws.H2(u, u_old), True))
    else:
        du = u.diff(_t)
        dc = c.diff(_t)
        m = _without_cut_off(constitutive.reaction_rate, c, model)
        reaction = m * _derivative_at(laws.h, u)
    sigma = _without_cut_off(constitutive.conductivity, u, model)
    return {
        "u": du + _derivative_at(laws.g, u) - reaction,
        "c": dc + du,
        "phi": du - sigma.diff(x[0]),
    }


def _a_step_earlier(field: Expression) -> Expression:
    return field.subs(_t, _t - _tau)


def _gradient(field: Expression, variables: Sequence[sp.Symbol]) -> list[Expression]:
    return [field.diff(variable) for variable in variables]


def _divergence(vector: Sequence[Expression], x: Sequence[sp.Symbol]) -> Expression:
    return sum(component.diff(axis) for component, axis in zip(vector, x, strict=True))


def _derivative_at(law: Callable[[Expression], Expression], field: Expression) -> Expression:
    return law(_s).diff(_s).xreplace({_s: field})


def _without_cut_off(
    coefficient: Callable[[Expression, Parameters], Expression],
    field: Expression,
    model: Parameters,
) -> Expression:
    """A coefficient as a smooth function of a field that stays inside (0, 1)."""
    return coefficient(_s, model).xreplace({clip(_s): _s}).xreplace({_s: field})


def _evaluator(components: dict[str, list[Expression]], x: Sequence[sp.Symbol]) -> Evaluator:
    """Turn expressions into one NumPy function, which computes what they share only once."""
    expressions = [expression for of_field in components.values() for expression in of_field]
    function = sp.lambdify((_t, _tau, *x), expressions, "numpy", cse=True, docstring_limit=0)

    def evaluate(time: float, tau: float, points: Points) -> dict[str, np.ndarray]:
        count = len(points[0])
        # An expression that is constant in space gives a single number.
        rows = [np.broadcast_to(values, count) for values in function(time, tau, *points)]
        by_field = np.reshape(rows, (len(components), -1, count))
        return dict(zip(components, by_field, strict=True))

    return evaluate

"""The claim that the norms, the inner products and the per-step residuals are computed rightly.

They are tried on fields whose integrals are known, on the box of box_polynomials.py. The per-step
norms and residuals are worked out in known_step_norms.py.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, by_name
from dendrite_verify.studies.analysis.quadrature import Rules, SourceRule
from dendrite_verify.studies.analysis.serial_run import seconds_to_run, serial_space, started
from dendrite_verify.studies.analysis.time_comparison import final_values
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.studies.problems.scope import Scope

from ..runner.claims import Control
from ..shared.declarations import claim
from . import known_step_norms
from .box_polynomials import CELL_SIDE, LENGTH, BoxPolynomials, Expression, box_case
from .closed_forms import KnownValue, ValuesByRun, agreement, by_quantity_name

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space

# The norm of the dual of H¹ takes a linear solve, which loses a few digits.
_SOLVE_TOLERANCE = 1e-9
# The mesh moves the eigenvalue π² of cos πx by about (πh)²/12 = 0.3%.
_EIGENVALUE_TOLERANCE = 0.01


def _two_polynomials(box: BoxPolynomials, degree: int) -> tuple[Expression, Expression]:
    """Two arbitrary polynomials of the element's degree, which the space holds exactly."""
    f = (1 + box.x - 3 * box.y + 2 * box.z) ** degree + box.y
    g = (2 - box.x + 5 * box.z) ** degree
    return f, g


def _squared_norm_of_x(space: Space, box: BoxPolynomials) -> float:
    """‖x‖² in the scheme's inner product. Lumping is the trapezium rule, which adds h²/6."""
    mean = 1 / 3
    if space.lumped:
        mean += CELL_SIDE**2 / 6
    return box.volume * mean


def _inner_products(space: Space, rules: Rules, box: BoxPolynomials) -> Iterator[KnownValue]:
    """The integrals of quadrature.py, in box units."""
    gauss = rules.gauss
    nodes = space.points.T
    f, g = _two_polynomials(box, space.degree)
    nodal_f, nodal_g = box.at(f, nodes), box.at(g, nodes)
    yield KnownValue("∫f", gauss.integral(gauss(nodal_f)), box.integral(f))
    yield KnownValue("‖f‖²", gauss.square(gauss(nodal_f)), box.integral(f**2))
    yield KnownValue("|f|₁²", rules.seminorm2(nodal_f), box.gradient_product(f, f))

    # Each inner product can be had in two ways: by testing with the basis, and from a matrix.
    for tested in (gauss.against_basis(gauss(nodal_f)), gauss.mass @ nodal_f):
        yield KnownValue("(f, g)", tested @ nodal_g, box.integral(f * g))
    for tested in (gauss.against_gradients(gauss.grad(nodal_f)), gauss.stiffness @ nodal_f):
        yield KnownValue("(∇f, ∇g)", tested @ nodal_g, box.gradient_product(f, g))

    g_and_its_gradient = [g, *(g.diff(axis) for axis in box.coordinates)]
    in_L2, in_H1 = gauss.errors(
        nodal_f, [box.at(each, gauss.points) for each in g_and_its_gradient]
    )
    error = f - g
    squared_error = box.integral(error**2)
    yield KnownValue("error in L²", in_L2**2, squared_error)
    yield KnownValue("error in H¹", in_H1**2, squared_error + box.gradient_product(error, error))

    nodal_x = box.at(box.x, nodes)
    yield KnownValue("the scheme's ‖x‖²", rules.norm2(nodal_x), _squared_norm_of_x(space, box))


def _dual_norms(
    space: Space, dual_norm2: Callable[[np.ndarray], float], box: BoxPolynomials
) -> Iterator[KnownValue]:
    """If −Δv = λv with no flux through the walls, v has the squared norm ‖v‖²/(1 + λ) in (H¹)′."""
    x = box.at(box.x, space.points.T)
    yield KnownValue("‖1‖² in (H¹)′", dual_norm2(np.ones_like(x)), box.volume, _SOLVE_TOLERANCE)
    yield KnownValue(
        "‖cos πx‖² in (H¹)′",
        computed=dual_norm2(np.cos(np.pi * x)),
        true_value=box.volume / 2 / (1 + np.pi**2),
        tolerance=_EIGENVALUE_TOLERANCE,
    )


def _integrals_of_a_run(
    case: Case, space: Space, rules: Rules, box: BoxPolynomials
) -> Iterator[KnownValue]:
    """The load of a source f, and what a run reports of the state u = x, c = f."""
    f, _ = _two_polynomials(box, space.degree)
    stepper = started(case, space=space)
    stepper.assign({"c": box.at(f, space.points.T), "u": box.at(box.x, space.points.T)}, 0)
    c = stepper.fields.c
    # |∇u| = 1 along an axis, where a = a₀(1 + δ). In box units a₀ is divided by the length.
    energy = (case.model.a0 / LENGTH * (1 + case.model.delta)) ** 2 / 2 * box.volume

    # The load and the history are in the case's own units, in which volumes are greater by this.
    factor = LENGTH**space.dimension
    source = SourceRule(space)
    load = source.load(box.at(f, source.points))
    yield KnownValue("a source", load.sum(), factor * box.integral(f))
    yield KnownValue("history: ∫c", space.integral(c), factor * box.integral(f))
    yield KnownValue("history: ‖c‖", space.l2_norm(c) ** 2, factor * box.integral(f**2))
    yield KnownValue("history: J", stepper.dirichlet_energy(), factor * energy)

    final = by_quantity_name(final_values(rules, Units(case), stepper.state()))
    yield KnownValue("final J", final["J(u(T))"].value, energy)
    yield KnownValue("final ‖u‖", final["‖u(T)‖"].value ** 2, _squared_norm_of_x(space, box))


def _known_values(case: Case, L2_for_dual_norm: bool) -> list[KnownValue]:
    """Try all that suits the case's element. `L2_for_dual_norm` is the negative control's error."""
    dimension, degree = case.domain.dimension, case.domain.degree
    space = serial_space(case)
    rules = Rules(space)
    box = BoxPolynomials(dimension)
    dual_norm2 = rules.norm2 if L2_for_dual_norm else rules.dual_norm2
    values = [
        *_inner_products(space, rules, box),
        *_dual_norms(space, dual_norm2, box),
        *_integrals_of_a_run(case, space, rules, box),
    ]
    if degree == 2:
        values += known_step_norms.of_linear_fields(dimension)
    if degree == 1 and dimension == 2:
        values += known_step_norms.of_uniform_fields()
    return values


def _plan_on(dimension: int, degree: int, L2_for_dual_norm: bool = False) -> Plan[list[KnownValue]]:
    case = box_case(dimension, degree)
    return Plan.of(_known_values, case, L2_for_dual_norm).costing(seconds_to_run(case))


def _on_each_element(scope: Scope) -> Plan[ValuesByRun]:
    plans = {}
    for dimension in scope.dimensions:
        for degree in (1, 2):
            plans[f"P{degree} {dimension}D"] = _plan_on(dimension, degree)
    return by_name(plans)


def _with_the_wrong_dual_norm(_: Scope) -> Plan[ValuesByRun]:
    return by_name({"control": _plan_on(dimension=2, degree=1, L2_for_dual_norm=True)})


@claim(
    "instrument.norms",
    revision=2,
    statement="The norms of $L^2$, $H^1$ and $(H^1)'$, the inner products, and the norms and "
    "residuals that are recorded at each step are computed correctly.",
    method="The norms of polynomials and of a cosine are compared with exact integrals, on a box "
    "with unequal sides, for P1 and P2 in 2D and 3D. In the tables, $f$ and $g$ are two such "
    "polynomials. The residuals are computed for fields that miss the equations by a known amount.",
    evidence=_on_each_element,
    control=Control("the L² norm stands in for that of (H¹)′", _with_the_wrong_dual_norm),
)
def norms(values: ValuesByRun) -> Finding:
    return agreement(values)

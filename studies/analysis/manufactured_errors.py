"""Running the solver with the sources of a manufactured solution, and measuring its errors."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan

from ..problems.scope import Scope
from ..problems.suite_cases import smooth_case
from .manufactured import ManufacturedSolution, manufacture
from .quadrature import Quadrature, SourceRule
from .refinement import Direction
from .serial_run import SYMBOLS, UNPERTURBED, Perturbation, seconds_to_run, started
from .series import Measurement, Quantity

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space
    from dendrite_verify.solver.fem.stepper import Stepper

_END = 1 / 8
# Evaluating the sources and the errors makes a run about so many times as long.
_COST_IN_RUNS = 3


class _Errors(NamedTuple):
    """The errors of one field at one time."""

    in_l2: float
    in_h1: float


def manufactured_case(scope: Scope, dimension: int, degree: int, cells: int, steps: int) -> Case:
    """Make a case on the unit square or cube, to be run with a manufactured solution.

    Args:
        scope: What is being verified. Of its case only δ is taken.
        dimension: 2 or 3.
        degree: That of the elements.
        cells: The number of cells along each side.
        steps: The number of steps up to the final time, which is 1/8.

    Returns:
        The case. Its initial data are not used.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> manufactured_case(CONTROL_SCOPE, dimension=2, degree=1, cells=4, steps=2).time.step
        0.0625
    """
    changes = {
        "domain.degree": degree,
        "model.delta": scope.case.model.delta,
        "time.end": _END,
        "time.step": _END / steps,
    }
    return smooth_case(dimension, cells, changes)


def plan_errors(
    case: Case, direction: Direction, time_discrete: bool, perturbation: Perturbation = UNPERTURBED
) -> Plan[list[Measurement]]:
    """Plan one call of `measure_errors`, with its cost.

    Args:
        case: A case from `manufactured_case`.
        direction: What is being refined, TIME or SPACE.
        time_discrete: Whether the sources are those that leave no error in time.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The plan of the errors.

    Example:
        >>> len(plan_errors(smooth_case(2, 2), Direction.SPACE, time_discrete=True).jobs)
        1
    """
    run = Plan.of(measure_errors, case, direction, time_discrete, perturbation)
    return run.costing(_COST_IN_RUNS * seconds_to_run(case))


def measure_errors(
    case: Case, direction: Direction, time_discrete: bool, perturbation: Perturbation = UNPERTURBED
) -> list[Measurement]:
    """Run the solver from the exact initial values, and compare it with the exact solution.

    Args:
        case: A case from `manufactured_case`.
        direction: What is being refined, TIME or SPACE. It chooses the solution and the norms.
        time_discrete: Whether the sources are those that leave no error in time.
        perturbation: An error to plant in the solver, for a negative control. The sources are
            derived without it.

    Returns:
        For TIME, maxₖ‖eᵏ‖ for each field, which is expected to have the scheme's order. For SPACE,
        each field's final errors in L² and in H¹, whose orders should be k + 1 and k for elements
        of degree k.
    """
    stepper = started(case, perturbation)
    space = stepper.space
    solution = manufacture(case.model.parameters, space.dimension, direction, time_discrete)
    # For elements of degree k the leading term of the error has degree k + 1, and it is squared.
    rule = Quadrature(space, ("default", 2 * space.degree + 2))

    def errors_at(time: float) -> dict[str, _Errors]:
        state = stepper.state()
        exact = solution.fields_and_gradients(time, case.time.step, rule.points)
        return {name: _Errors(*rule.errors(state[name], list(exact[name]))) for name in SYMBOLS}

    if direction is Direction.TIME:
        every_step = [errors_at(time) for time in _forced_steps(stepper, solution)]
        return _greatest_in_l2(every_step, case.time_scheme.order)
    # Only the last state is measured, once all steps are taken.
    times = list(_forced_steps(stepper, solution))
    return _in_l2_and_h1(errors_at(times[-1]), space.degree)


def _greatest_in_l2(every_step: list[dict[str, _Errors]], order: int) -> list[Measurement]:
    found = []
    for name, symbol in SYMBOLS.items():
        greatest = float(np.max([errors[name].in_l2 for errors in every_step]))
        found.append(Measurement(Quantity(f"{symbol} in L∞(L²)", expected_order=order), greatest))
    return found


def _in_l2_and_h1(errors: dict[str, _Errors], degree: int) -> list[Measurement]:
    found = []
    for name, symbol in SYMBOLS.items():
        in_l2, in_h1 = errors[name]
        found.append(Measurement(Quantity(f"{symbol} in L²", expected_order=degree + 1), in_l2))
        found.append(Measurement(Quantity(f"{symbol} in H¹", expected_order=degree), in_h1))
    return found


def _forced_steps(stepper: Stepper, solution: ManufacturedSolution) -> Iterator[float]:
    """Step with the solution's initial values, sources and fluxes. Yield the time of each step."""
    space = stepper.space
    nodes = space.points.T
    tau = stepper.case.time.step
    source_rule = SourceRule(space)
    boundary_load = _boundary_load(space)

    initial = solution.fields_and_gradients(0, tau, nodes)
    stepper.assign({name: values for name, (values, *_gradient) in initial.items()}, 0)
    for step in range(1, stepper.case.time.steps + 1):
        time = step * tau
        sources = solution.sources(time, tau, source_rule.points)
        fluxes = solution.fluxes(time, tau, nodes)
        for name in SYMBOLS:
            [source] = sources[name]
            stepper.equations[name].load = source_rule.load(source) + boundary_load(fluxes[name])
        stepper.advance()
        yield time


def _boundary_load(space: Space) -> Callable[[np.ndarray], np.ndarray]:
    """Make the map from a flux's nodal values to ∫flux·n χᵢ over the boundary, for each χᵢ."""
    import firedrake as fd

    from dendrite_verify.solver.fem.assembly import repeated

    flux = fd.Function(fd.VectorFunctionSpace(space.mesh, space.V.ufl_element()))
    outflow = fd.dot(flux, fd.FacetNormal(space.mesh)) * space.test
    assemble = repeated(outflow * fd.ds(degree=2 * space.degree))

    def load(nodal: np.ndarray) -> np.ndarray:
        flux.dat.data[:] = nodal.T
        return assemble().dat.data_ro

    return load

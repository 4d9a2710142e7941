"""The exact planar profile at oblique angles.

With m = 0 the profile u = 1/(1 + exp(n·x/(√2·a(n)))) is a stationary solution of the phase equation
for every unit vector n. Its width depends on n through the anisotropy, which is thereby tested. The
claim `rate.planar` has the same `plan` and the same `assess`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.system.jobs import Plan, in_list

from .analysis.order_rules import require_orders
from .analysis.order_tables import add_convergence_tables
from .analysis.quadrature import Quadrature
from .analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    all_series,
    factors_for,
)
from .analysis.serial_run import UNPERTURBED, Perturbation, seconds_to_run, serial_space, started
from .analysis.series import Measurement, Quantity, Series
from .analysis.study import Study
from .problems.scope import Scope
from .problems.suite_cases import smooth_case

# A vector across the front, of any length.
Normal = tuple[float, ...]
PlanarResults = list[SequenceResults[Measurement]]

# C₁ = C₂ = 0 makes m = 0, so the front has nothing to drive it.
_AT_REST = {"model.a0": 0.1, "model.C1": 0, "model.C2": 0, "time.step": 0.25, "time.end": 1}
# By dimension: the cells along a side on each level.
_CELLS = {2: (12, 24, 48), 3: (6, 9, 13)}
# The elements are P1.
_ORDER_IN_L2 = 2


def profile_error(
    case: Case, normal: Normal, perturbation: Perturbation = UNPERTURBED
) -> Measurement:
    """Start from the planar profile, hold it on the boundary, and measure how far u moves from it.

    Args:
        case: A case with m = 0 on the unit square or cube. The front passes through its centre.
        normal: The direction n across the front.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The distance in L² between u at the final time and the profile.
    """
    unit_normal = np.array(normal) / np.linalg.norm(normal)
    width = np.sqrt(2) * anisotropy.a(list(unit_normal), case.model.parameters)

    def profile(points: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
        return 1 / (1 + np.exp(unit_normal @ (np.array(points) - 0.5) / width))

    space = serial_space(case)
    walls = [space.on_plane(axis, side) for axis in range(space.dimension) for side in (0, 1)]
    stepper = started(case, perturbation, space, fixed_phase=np.any(walls, axis=0))
    stepper.assign({"u": profile(space.points.T)}, 0)
    for _ in range(case.time.steps):
        stepper.advance(("u",))
    rule = Quadrature(space, ("default", 4))
    error = rule.square(rule(stepper.state()["u"]) - profile(rule.points)) ** 0.5
    return Measurement(Quantity("u in L²", expected_order=_ORDER_IN_L2), error)


def plan(scope: Scope, perturbation: Perturbation = UNPERTURBED) -> Plan[PlanarResults]:
    """Plan a refinement in h for each direction of the front.

    Args:
        scope: What is being verified. Only its depth matters, since the cases are fixed.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The plan of the errors for each direction.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> [job.name for job in plan(CONTROL_SCOPE).jobs]
        ['30°', '30°', '30°']
    """
    return in_list(
        _plan_direction(name, normal, perturbation) for name, normal in _normals(scope).items()
    )


def _normals(scope: Scope) -> dict[str, Normal]:
    """The directions, by name. In 2D the anisotropy's symmetry maps every angle into [0°, 45°]."""
    angles = (30,) if scope.depth == "quick" else (0, 15, 30, 45)
    normals: dict[str, Normal] = {
        f"{angle}°": (math.cos(math.radians(angle)), math.sin(math.radians(angle)))
        for angle in angles
    }
    if 3 in scope.dimensions:
        normals["n ∥ (3, 2, 1)"] = (3, 2, 1)
    return normals


def _plan_direction(
    name: str, normal: Normal, perturbation: Perturbation
) -> Plan[SequenceResults[Measurement]]:
    def plan_level(case: Case) -> Plan[Measurement]:
        return Plan.of(profile_error, case, normal, perturbation).costing(seconds_to_run(case))

    dimension = len(normal)
    cells = _CELLS[dimension]
    coarsest = smooth_case(dimension, cells[0], _AT_REST)
    return RefinementSequence(name, coarsest, Direction.SPACE, factors_for(cells)).plan(plan_level)


def assess(results: PlanarResults) -> Finding:
    """Require the error to fall as h² for every direction, and tabulate it.

    Args:
        results: The errors for each direction.

    Returns:
        A condition for each direction, and the tables "errors" and "errors-orders".

    Example:
        >>> sequence = RefinementSequence("0°", smooth_case(2, 2), Direction.SPACE, (1, 0.5, 0.25))
        >>> errors = [Measurement(Quantity("u in L²", 2), h**2) for h in sequence.sizes]
        >>> assess([SequenceResults(sequence, errors)]).summary
        'orders 2.00 to 2.00 in h, for every direction of the front'
    """
    finding = Finding()
    errors = all_series(results, lambda error: [error])
    observed = require_orders(finding, errors)
    finding.summary = f"orders {observed} in h, for every direction of the front"
    in_one_panel = [_with_names_exchanged(series) for series in errors]
    add_convergence_tables(finding, "errors", in_one_panel, slopes=(_ORDER_IN_L2,))
    return finding


def _with_names_exchanged(series: Series) -> Series:
    """A plot has a panel for each run and a line for each quantity. The angles are to be lines."""
    return replace(
        series, run=series.quantity.name, quantity=replace(series.quantity, name=series.run)
    )


STUDY = Study(lambda request: plan(request.scope), assess)

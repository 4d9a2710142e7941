"""The claim that a function gets onto a mesh, and from one mesh to the next, as it should."""

from collections.abc import Iterator

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import noise
from dendrite_verify.solver.system.jobs import Plan, by_name
from dendrite_verify.studies.analysis.comparison import prolongation
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.analysis.refinement import Direction, refined
from dendrite_verify.studies.analysis.serial_run import seconds_to_run, serial_space
from dendrite_verify.studies.problems import initial_data
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from ..shared.declarations import claim
from .closed_forms import KnownValue, ValuesByRun, agreement

# For values that come from samples. A projection uses the midpoint rule, with at least 16 points
# between two nodes, and is least accurate at the singular point of √x.
_SAMPLING_TOLERANCE = 3e-3
# Three nodes of every mesh of `_case`, indexed by [node, axis]. All have y = 1/2.
_NODES = np.array([[0, 0.5, 0.75], [1, 0.5, 0], [1.5, 0.5, 1.5]])


def _case(dimension: int, degree: int) -> Case:
    """Rough data on a box of length 2. Its nodes are 1/2 apart along x, for either degree."""
    domain = {
        "size": [2, 1, 1.5][:dimension],
        "cells": [4 // degree, 2, 2][:dimension],
        "degree": degree,
    }
    initial = {"u": "x^0.5 * (1 + y)", "c": "sign(x - 1) + y^2 + 2"}
    return smooth_case(dimension, 2, {"domain": domain, "initial": initial})


def _prolongation_of_noise(case: Case, finer: Case) -> Iterator[KnownValue]:
    """Nodal noise has a kink at every face, so it keeps its norms only if the meshes are nested."""
    coarse_space, fine_space = serial_space(case), serial_space(finer)
    coarse, fine = Rules(coarse_space), Rules(fine_space)
    original = noise.uniform(coarse_space.points.T, 1)
    prolonged = prolongation(coarse_space, fine_space)({"u": original})["u"]
    yield KnownValue(
        "L² norm on the finer mesh",
        computed=fine.gauss.square(fine.gauss(prolonged)),
        true_value=coarse.gauss.square(coarse.gauss(original)),
    )
    yield KnownValue(
        "H¹ seminorm on the finer mesh",
        computed=fine.seminorm2(prolonged),
        true_value=coarse.seminorm2(original),
    )


def _projection_of_rough_data(case: Case) -> Iterator[KnownValue]:
    """Each node must get the mean of the data under its hat function."""
    nodes = _NODES[:, : case.domain.dimension]
    spacing_in_x = 0.5
    spacing_in_y = 0.5 / case.domain.degree

    # Under the half hat 1 − x/h the mean of √x is (8/15)√h, and about y = 1/2 that of 1 + y is 3/2.
    yield KnownValue(
        "projection of √x at 0",
        computed=initial_data.on_nodes(case, "u", nodes)[0],
        true_value=8 / 15 * spacing_in_x**0.5 * 1.5,
        tolerance=_SAMPLING_TOLERANCE,
    )

    # The three nodes lie before, on and after the jump of sign(x − 1). A hat of half width h has
    # the variance h²/6, so the mean of y² is (1/2)² + h²/6.
    means_of_sign = (-1, 0, 1)
    mean_of_y_squared = 0.5**2 + spacing_in_y**2 / 6
    projected = initial_data.on_nodes(case, "c", nodes)
    for computed, mean_of_sign in zip(projected, means_of_sign, strict=True):
        yield KnownValue(
            "projection of a jump and a parabola",
            computed,
            true_value=mean_of_sign + mean_of_y_squared + 2,
            tolerance=_SAMPLING_TOLERANCE / 10,
        )


def _sampling_of_smooth_data(case: Case) -> Iterator[KnownValue]:
    """Smooth data must be interpolated, and not projected."""
    smooth = case.updated({"initial.u": "cos(pi*x) + 3*y"})
    at_nodes = initial_data.on_nodes(smooth, "u", _NODES[:, : case.domain.dimension])
    yield KnownValue("smooth data at a node", at_nodes[0], true_value=1 + 3 * 0.5)

    # The mean of π²sin²(πx) + 3² is π²/2 + 9, and box units multiply it by the squared length 2².
    # The differences between 1000 points leave out a thousandth of each line.
    yield KnownValue(
        "mean of |∇u₀|²",
        computed=initial_data.slope_energy(smooth, "u", points=1000),
        true_value=2**2 * (np.pi**2 / 2 + 9),
        tolerance=_SAMPLING_TOLERANCE,
    )


def _known_values(case: Case, finer: Case) -> list[KnownValue]:
    return [
        *_prolongation_of_noise(case, finer),
        *_projection_of_rough_data(case),
        *_sampling_of_smooth_data(case),
    ]


def _plan_on(case: Case, finer: Case) -> Plan[list[KnownValue]]:
    return Plan.of(_known_values, case, finer).costing(seconds_to_run(case))


def _on_each_element(scope: Scope) -> Plan[ValuesByRun]:
    plans = {}
    for dimension in scope.dimensions:
        for degree in (1, 2):
            case = _case(dimension, degree)
            plans[f"P{degree} {dimension}D"] = _plan_on(case, refined(case, Direction.BOTH))
    return by_name(plans)


def _on_meshes_that_are_not_nested(_: Scope) -> Plan[ValuesByRun]:
    """The negative control, which goes from 4 × 2 cells to 6 × 3."""
    case = _case(dimension=2, degree=1)
    return by_name({"control": _plan_on(case, case.updated({"domain.cells": [6, 3]}))})


@claim(
    "instrument.interpolants",
    statement="The meshes of a refinement in τ and h are nested, a field passes to the finer one "
    "unchanged, and rough data are projected to their means under the hat functions.",
    method="A function with random nodal values must keep its norms on the finer mesh. The "
    "projections of a square root, a jump and a parabola are compared with their exact means.",
    rests_on=("instrument.norms",),
    evidence=_on_each_element,
    control=Control(
        "the finer mesh has 3 cells for every 2 of the coarser, so is not nested",
        _on_meshes_that_are_not_nested,
    ),
)
def interpolants(values: ValuesByRun) -> Finding:
    return agreement(values)

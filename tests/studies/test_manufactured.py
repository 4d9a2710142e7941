"""The errors against manufactured solutions, which we integrate in NumPy, beside Firedrake's."""

import numpy as np
import pytest

from dendrite_verify.solver.system.runtime import start_firedrake
from dendrite_verify.studies.analysis import manufactured_errors
from dendrite_verify.studies.analysis.manufactured import manufacture
from dendrite_verify.studies.analysis.manufactured_errors import manufactured_case, measure_errors
from dendrite_verify.studies.analysis.refinement import Direction, RefinementSequence, halvings
from dendrite_verify.studies.analysis.serial_run import started
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE

# isort: split
start_firedrake()
import firedrake as fd  # noqa: E402


@pytest.fixture
def concentrations(monkeypatch):
    """A list that gets a copy of c after each step of `measure_errors`."""
    copies = []

    def started_and_watched(*arguments):
        stepper = started(*arguments)
        advance = stepper.advance

        def advance_and_copy():
            advance()
            copies.append(stepper.fields.c.copy(deepcopy=True))

        stepper.advance = advance_and_copy
        return stepper

    monkeypatch.setattr(manufactured_errors, "started", started_and_watched)
    return copies


def errors_by_firedrake(concentrations, solution, tau):
    """The errors of c at each step, in L² and in H¹, against the exact c interpolated in P5."""
    mesh = concentrations[0].function_space().mesh()
    fine = fd.FunctionSpace(mesh, "CG", 5)
    nodes = fd.Function(fd.VectorFunctionSpace(mesh, "CG", 5))
    nodes.interpolate(fd.SpatialCoordinate(mesh))
    in_l2, in_h1 = [], []
    for step, computed in enumerate(concentrations, start=1):
        values, *_ = solution.fields_and_gradients(step * tau, tau, nodes.dat.data_ro.T)["c"]
        error = fd.Function(fine, val=values) - computed
        in_l2.append(fd.norm(error, "L2"))
        in_h1.append(fd.norm(error, "H1"))
    return in_l2, in_h1


@pytest.mark.parametrize(("dimension", "degree"), [(2, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize("direction", [Direction.SPACE, Direction.TIME])
def test_manufactured_errors_are_those_that_firedrake_integrates(
    concentrations, dimension, degree, direction
):
    case = manufactured_case(CONTROL_SCOPE, dimension, degree, cells=4, steps=2)
    measured = measure_errors(case, direction, time_discrete=False)
    found = [each.value for each in measured if each.quantity.name.startswith("c in")]

    solution = manufacture(case.model.parameters, dimension, direction, False)
    in_l2, in_h1 = errors_by_firedrake(concentrations, solution, tau=1 / 16)
    tabulated_size = RefinementSequence("", case, direction, halvings(1)).sizes[0]
    if direction is Direction.SPACE:
        assert found == pytest.approx([in_l2[-1], in_h1[-1]], rel=2e-3)
        assert tabulated_size == 1 / 4
    else:
        assert found == pytest.approx([np.max(in_l2)], rel=2e-3)
        assert tabulated_size == 1 / 16

"""The errors against manufactured solutions."""

import numpy as np
import pytest

from dendrite_verify.solver.system.runtime import start_firedrake
from dendrite_verify.studies.analysis import manufactured
from dendrite_verify.studies.instruments.serial_run import started
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE

# isort: split
start_firedrake()
import firedrake as fd  # noqa: E402


@pytest.mark.parametrize(("dimension", "degree"), [(2, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize("ladder", ["h", "τ"])
def test_manufactured_errors_are_those_that_firedrake_integrates(
    monkeypatch, dimension, degree, ladder
):
    case, states = manufactured.case_for(CONTROL_SCOPE, dimension, degree, 4, 2), []

    def watched(*arguments):
        stepper = started(*arguments)
        advance = stepper.advance
        stepper.advance = lambda: (advance(), states.append(stepper.fields.c.copy(deepcopy=True)))
        return stepper

    monkeypatch.setattr(manufactured, "started", watched)
    table = manufactured.errors(case, ladder, False)["errors"].set_index("quantity")
    fine = fd.FunctionSpace(states[0].function_space().mesh(), "CG", 5)
    nodes = fd.Function(fd.VectorFunctionSpace(fine.mesh(), "CG", 5)).interpolate(
        fd.SpatialCoordinate(fine.mesh())
    )
    solution, errors = manufactured._derive(case.model, dimension, ladder, False)["solution"], []
    for step, state in enumerate(states, start=1):
        values = manufactured._evaluate(solution, step / 16, 1 / 16, nodes.dat.data_ro.T)[1, 0]
        errors.append(
            [fd.norm(fd.Function(fine, val=values) - state, norm) for norm in ("L2", "H1")]
        )
    found = list(table["error"].filter(like="c in"))
    assert found == pytest.approx(errors[-1] if ladder == "h" else [np.max(errors, 0)[0]], rel=2e-3)
    assert set(table[ladder]) == {1 / 4 if ladder == "h" else 1 / 16}

"""What a first Firedrake script looks like: a uniform mesh, `solve` each step, default solvers.

plain_firedrake.py CASE [KEY=VALUE ...] prints the final norms and the last step's seconds, as JSON.
The forms and the quadrature are the suite's, so that only the way of solving differs.
"""

import json
import sys
import time

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import load_case, parse_assignments
from dendrite_verify.solver.model import forms
from dendrite_verify.solver.system.runtime import start_firedrake

# isort: split
import firedrake as fd
import ufl

# Firedrake's numbers for the sides x = 0 and x = L of a box.
LEFT = 1
RIGHT = 2


def _initial_fields(case: Case) -> forms.Fields:
    domain = case.domain
    box_mesh = fd.RectangleMesh if domain.dimension == 2 else fd.BoxMesh
    mesh = box_mesh(*domain.cells, *domain.size)
    space = fd.FunctionSpace(mesh, "CG", 1)
    fields = forms.Fields(
        u=fd.Function(space),
        phi=fd.Function(space),
        c=fd.Function(space),
        u_old=fd.Function(space),
        c_old=fd.Function(space),
        noise=fd.Function(space),
        tau=case.time.step,
    )
    vertices = mesh.coordinates.dat.data_ro.T
    fields.u.dat.data[:] = case.initial_values("u", vertices)
    fields.c.dat.data[:] = case.initial_values("c", vertices)
    return fields


def _integral(integrands: forms.Integrands) -> ufl.Form:
    lumped = fd.dx(scheme="KMV", degree=1)
    gauss = fd.dx(degree=2)
    return integrands.without_gradient * lumped + integrands.with_gradient * gauss


def _with_trial_function(residual: ufl.Form, unknown: fd.Function) -> ufl.Form:
    return fd.replace(residual, {unknown: fd.TrialFunction(unknown.function_space())})


def main(case: Case) -> None:
    """Run a case to its end with P1, and print the result.

    Args:
        case: It is run on its uniform mesh, and with no noise.
    """
    fields = _initial_fields(case)
    space = fields.u.function_space()
    model = case.model.parameters
    scheme = case.time_scheme
    test = fd.TestFunction(space)
    phase = _integral(scheme.phase(fields, test, model))
    potential = _integral(scheme.potential(fields, test, model))
    concentration = _integral(scheme.concentration(fields, test, model))
    electrodes = [fd.DirichletBC(space, model.phi_left, LEFT), fd.DirichletBC(space, 0, RIGHT)]
    if scheme.is_linear:
        phase = _with_trial_function(phase, fields.u)
    potential = _with_trial_function(potential, fields.phi)
    concentration = _with_trial_function(concentration, fields.c)

    for _ in range(case.time.steps):
        started = time.perf_counter()
        fields.u_old.assign(fields.u)
        fields.c_old.assign(fields.c)
        if scheme.is_linear:
            fd.solve(fd.lhs(phase) == fd.rhs(phase), fields.u)
        else:
            fd.solve(phase == 0, fields.u)
        fd.solve(fd.lhs(potential) == fd.rhs(potential), fields.phi, bcs=electrodes)
        fd.solve(fd.lhs(concentration) == fd.rhs(concentration), fields.c)
        last_step_seconds = time.perf_counter() - started

    result = {
        "u_l2": fd.norm(fields.u),
        "c_l2": fd.norm(fields.c),
        "phi_l2": fd.norm(fields.phi),
        "last_step": last_step_seconds,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    # This keeps its kernels apart from those of other processors, in a cache that they share.
    start_firedrake()
    main(load_case(sys.argv[1], parse_assignments(sys.argv[2:])))

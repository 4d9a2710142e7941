"""What a first Firedrake script looks like: a uniform mesh, `solve` each step, default solvers.

plain_firedrake.py CASE [KEY=VALUE ...] prints the final integrals and the seconds a step, as JSON.
The forms and the quadrature are the suite's, so that only the way of solving differs.
"""

import json
import sys
import time

from dendrite_verify.solver.cases.reading import load_case, parse_assignments
from dendrite_verify.solver.model import forms

# isort: split
import firedrake as fd

case = load_case(sys.argv[1], parse_assignments(sys.argv[2:]))
domain = case.domain
mesh = (fd.RectangleMesh if domain.dimension == 2 else fd.BoxMesh)(*domain.cells, *domain.size)
V = fd.FunctionSpace(mesh, "CG", 1)
f = forms.Fields(*(fd.Function(V) for _ in range(6)), tau=case.time.step)
for name in ("u", "c"):
    getattr(f, name).dat.data[:] = case.initial_values(name, mesh.coordinates.dat.data_ro.T)

model, scheme = case.model.parameters, case.time_scheme
lumped, gauss = fd.dx(scheme="KMV", degree=1), fd.dx(degree=2)
integrands = (scheme.phase, scheme.potential, scheme.concentration)
phase, potential, concentration = (
    plain * lumped + with_gradient * gauss
    for plain, with_gradient in (form(f, fd.TestFunction(V), model) for form in integrands)
)
electrodes = [fd.DirichletBC(V, model.phi_left, 1), fd.DirichletBC(V, 0, 2)]
phase_linear, potential_linear, concentration_linear = (
    fd.replace(form, {unknown: fd.TrialFunction(V)})
    for form, unknown in ((phase, f.u), (potential, f.phi), (concentration, f.c))
)

for _ in range(case.time.steps):
    started = time.perf_counter()
    f.u_old.assign(f.u)
    f.c_old.assign(f.c)
    if not scheme.is_linear:
        fd.solve(phase == 0, f.u)
    else:
        fd.solve(fd.lhs(phase_linear) == fd.rhs(phase_linear), f.u)
    fd.solve(fd.lhs(potential_linear) == fd.rhs(potential_linear), f.phi, bcs=electrodes)
    fd.solve(fd.lhs(concentration_linear) == fd.rhs(concentration_linear), f.c)
    last_step = time.perf_counter() - started

norms = {f"{name}_l2": fd.norm(getattr(f, name)) for name in ("u", "c", "phi")}
print(json.dumps(norms | {"last_step": last_step}))

"""smooth_2d in NGSolve, with the suite's mesh, element and quadrature, and the same economies.

Cached coefficients, a Jacobian written by hand, symmetric storage, a predicted start, and
Cholesky factors kept as preconditioners. tuned_ngsolve.py CELLS prints the final norms as JSON.
"""

import json
import sys

import ngsolve as ng
import numpy as np
from netgen.meshing import Mesh
from ngsolve.krylovspace import CGSolver

A0, DELTA, C1, C2, TAU, STEPS = 0.3, 0.05, 0.5, 1.0, 1 / 64, 16
D_METAL, D_ELECTROLYTE, SIGMA_METAL, SIGMA_ELECTROLYTE = 1.0, 0.5, 1.0, 2.0
ng.SetNumThreads(1)


def square_mesh(n: int) -> tuple[ng.Mesh, np.ndarray]:
    """The mesh and its vertices, with the diagonals of Firedrake's RectangleMesh."""
    x, y = np.meshgrid(*[np.linspace(0, 1, n + 1)] * 2, indexing="ij")
    points = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    index = np.arange(x.size, dtype=np.int32).reshape(x.shape)
    sw, se, nw, ne = (
        index[i : n + i, j : n + j].ravel() for i, j in ((0, 0), (1, 0), (0, 1), (1, 1))
    )
    mesh = Mesh(dim=2)
    mesh.AddPoints(points)
    triangles = np.vstack([np.column_stack([sw, se, nw]), np.column_stack([se, ne, nw])])
    mesh.AddElements(dim=2, index=mesh.AddRegion("cell", dim=2), data=triangles, base=0)
    edges = np.vstack([np.column_stack([side[:-1], side[1:]]) for side in (index[0], index[-1])])
    mesh.AddElements(dim=1, index=mesh.AddRegion("electrode", dim=1), data=edges, base=0)
    return ng.Mesh(mesh), points


class Solver:
    """CG on the present matrix, preconditioned by an earlier factor until that wears out."""

    def __init__(self, form: ng.BilinearForm, free: ng.BitArray) -> None:
        self.form, self.free, self.factor = form, free, None

    def solve(self, right: ng.BaseVector, solution: ng.BaseVector, tolerance: float) -> None:
        self.form.Assemble()
        if self.factor is None:
            self.factor = self.form.mat.Inverse(self.free, inverse="sparsecholesky")
        cg = CGSolver(self.form.mat, self.factor, tol=tolerance, maxiter=200)
        cg.Solve(right, solution, initialize=True)
        if cg.iterations > 12:
            self.factor.Update()


def once(coefficient: ng.CoefficientFunction) -> ng.CoefficientFunction:
    """Evaluated once a cell, and not again for each pair of trial and test components."""
    return ng.CacheCF(coefficient.Compile())


def bilinear(terms: object) -> ng.BilinearForm:
    return ng.BilinearForm(V, symmetric=True, symmetric_storage=True).Add(terms)


mesh, points = square_mesh(int(sys.argv[1]))
V = ng.H1(mesh, order=1, dirichlet="electrode")
everywhere = ng.BitArray(V.ndof)
everywhere.Set()
w, v = V.TnT()
u, c, phi, u_old, c_old = (ng.GridFunction(V) for _ in range(5))
x, y = np.pi * points.T[:2]
u.vec.FV().NumPy()[:] = 0.5 + 0.3 * np.cos(x) + 0.15 * np.cos(y)
c.vec.FV().NumPy()[:] = 0.5 + 0.4 * np.cos(x) * np.cos(y)

thirds = [1 / 6] * 3
lumped = ng.dx(intrules={ng.TRIG: ng.IntegrationRule([(0, 0), (1, 0), (0, 1)], thirds)})
centre = ng.dx(intrules={ng.TRIG: ng.IntegrationRule([(1 / 3, 1 / 3)], [1 / 2])})
inner = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
gauss = ng.dx(intrules={ng.TRIG: ng.IntegrationRule(inner, thirds)})

p = ng.grad(u)
length2 = p * p + 1e-60
normal, tangent = p / ng.sqrt(length2), ng.CF((-p[1], p[0])) / ng.sqrt(length2)
cos2, sin2 = (p[0] * p[0] - p[1] * p[1]) / length2, 2 * p[0] * p[1] / length2
cos4, sin4 = cos2 * cos2 - sin2 * sin2, 2 * sin2 * cos2
a, da, dda = A0 * (1 + DELTA * cos4), -4 * A0 * DELTA * sin4, -16 * A0 * DELTA * cos4
flux = a * a * p + a * da * ng.CF((-p[1], p[0]))
mixed = ng.OuterProduct(normal, tangent)
turning = (da * da + a * dda) * ng.OuterProduct(tangent, tangent)
hessian = a * a * ng.Id(2) + a * da * (mixed + mixed.trans) + turning
cut = ng.IfPos(c_old, ng.IfPos(c_old - 1, 1, c_old), 0)
m = C1 - C2 * cut
split = 30 * m * u * (u - 1) * ng.IfPos(m, u * (u_old - 1), u_old * (u - 1))
bulk = (u - u_old) / TAU + u * (u - 1) * (u - 0.5) - split
h, dh = u * u * u * (6 * u * u - 15 * u + 10), 30 * u * u * (u - 1) * (u - 1)
D = D_ELECTROLYTE + (D_METAL - D_ELECTROLYTE) * h
sigma = SIGMA_ELECTROLYTE + (SIGMA_METAL - SIGMA_ELECTROLYTE) * h
rate, gw, gv = (u - u_old) / TAU, ng.grad(w), ng.grad(v)

residual = ng.LinearForm(V).Add(once(bulk) * v * lumped + once(flux) * gv * centre)
jacobian = once(bulk.Diff(u)) * w * v * lumped + (once(hessian) * gw) * gv * centre
lift = once((SIGMA_METAL - SIGMA_ELECTROLYTE) * dh * p[0]) * v - once(sigma * ng.grad(phi)) * gv
uptake = once(-rate) * v * lumped
charge = ng.LinearForm(V).Add(uptake + lift * gauss)
transport = once(-D * (ng.grad(c_old) + cut * ng.grad(phi))) * gv
supply = ng.LinearForm(V).Add(uptake + transport * gauss)
newton = Solver(bilinear(jacobian), everywhere)
poisson = Solver(bilinear(once(sigma) * (gw * gv) * gauss), V.FreeDofs())
diffusion = Solver(bilinear(w * v / TAU * lumped + once(D) * (gw * gv) * gauss), everywhere)

change, predicted = u.vec.CreateVector(), u.vec.CreateVector()
predicted[:] = 0
for _ in range(STEPS):
    u_old.vec.data, c_old.vec.data = u.vec, c.vec
    u.vec.data += predicted
    for _ in range(20):
        newton.solve(residual.Assemble().vec, change, 1e-4)
        u.vec.data -= change
        # The next correction would be below 1e-10.
        if np.abs(change.FV().NumPy()).max() < 1e-6:
            break
    predicted.data = u.vec - u_old.vec
    for solver, source, unknown in ((poisson, charge, phi), (diffusion, supply, c)):
        solver.solve(source.Assemble().vec, change, 1e-10)
        unknown.vec.data += change

fields = {"u_l2": u, "c_l2": c, "phi_l2": phi}
print(json.dumps({name: ng.Integrate(f * f, mesh, order=2) ** 0.5 for name, f in fields.items()}))

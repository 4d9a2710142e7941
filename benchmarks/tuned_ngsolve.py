"""smooth_2d in NGSolve, with the suite's mesh, element and quadrature, and tuned as the suite is.

It has cached coefficients, a Jacobian written by hand, symmetric storage, a predictor for Newton's
method, and Cholesky factors kept as preconditioners. It shares no code with the suite.
tuned_ngsolve.py CELLS prints the final norms as JSON.
"""

import json
import sys
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.meshing import Mesh
from ngsolve.krylovspace import CGSolver

Integrals = Any  # of NGSolve: a sum of integrands, each times its measure

# The suite's case `smooth_2d`.
A0 = 0.3
DELTA = 0.05
C1 = 0.5
C2 = 1.0
D_METAL = 1.0
D_ELECTROLYTE = 0.5
SIGMA_METAL = 1.0
SIGMA_ELECTROLYTE = 2.0
TAU = 1 / 64
STEPS = 16

# A Cholesky factor is stale, and is renewed, once a solve needs more iterations than this.
STALE_ITERATIONS = 12
MOST_NEWTON_ITERATIONS = 20
# Newton's method stops after a correction this small, since the next would be below 1e-10.
LAST_CORRECTION = 1e-6
# The relative tolerances of CG, for a correction of Newton's method and for φ and c.
CORRECTION_TOLERANCE = 1e-4
LINEAR_TOLERANCE = 1e-10


def _measure(points: list[tuple[float, float]]) -> ng.comp.DifferentialSymbol:
    """The rule with equal weights at these points of the reference triangle, whose area is 1/2."""
    weights = [1 / (2 * len(points)) for _ in points]
    return ng.dx(intrules={ng.TRIG: ng.IntegrationRule(points, weights)})


LUMPED = _measure([(0, 0), (1, 0), (0, 1)])
CENTROID = _measure([(1 / 3, 1 / 3)])
GAUSS = _measure([(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)])


def square_mesh(n: int) -> tuple[ng.Mesh, np.ndarray]:
    """Triangulate the unit square, with the diagonals of Firedrake's RectangleMesh.

    Args:
        n: The number of cells along a side.

    Returns:
        The mesh, whose sides x = 0 and x = 1 are named "electrode", and its vertices as rows.
    """
    ticks = np.linspace(0, 1, n + 1)
    x, y = np.meshgrid(ticks, ticks, indexing="ij")
    points = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    index = np.arange(x.size, dtype=np.int32).reshape(x.shape)
    # The corners of each square, by the points of the compass.
    sw = index[:-1, :-1].ravel()
    se = index[1:, :-1].ravel()
    nw = index[:-1, 1:].ravel()
    ne = index[1:, 1:].ravel()
    mesh = Mesh(dim=2)
    mesh.AddPoints(points)
    triangles = np.vstack([np.column_stack([sw, se, nw]), np.column_stack([se, ne, nw])])
    mesh.AddElements(dim=2, index=mesh.AddRegion("cell", dim=2), data=triangles, base=0)
    edges = np.vstack([np.column_stack([side[:-1], side[1:]]) for side in (index[0], index[-1])])
    mesh.AddElements(dim=1, index=mesh.AddRegion("electrode", dim=1), data=edges, base=0)
    return ng.Mesh(mesh), points


class Equation:
    """An equation in the form matrix·correction = residual.

    It is solved by CG, preconditioned by the Cholesky factor of an earlier matrix.
    """

    def __init__(
        self, space: ng.FESpace, matrix: Integrals, residual: Integrals, free: ng.BitArray
    ) -> None:
        """Set up the forms. Nothing is assembled yet.

        Args:
            space: The finite element space.
            matrix: The bilinear form, which must be symmetric.
            residual: The linear form.
            free: For each node, whether it has no Dirichlet condition.
        """
        self._residual = ng.LinearForm(space).Add(residual)
        self._form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True).Add(matrix)
        self._free = free
        self._factor: ng.BaseMatrix | None = None

    def solve(self, correction: ng.BaseVector, tolerance: float) -> None:
        """Assemble both forms at the present fields, and solve.

        Args:
            correction: It is overwritten by the solution.
            tolerance: The relative tolerance of CG.
        """
        self._residual.Assemble()
        self._form.Assemble()
        if self._factor is None:
            self._factor = self._form.mat.Inverse(self._free, inverse="sparsecholesky")
        cg = CGSolver(self._form.mat, self._factor, tol=tolerance, maxiter=200)
        cg.Solve(self._residual.vec, correction, initialize=True)
        if cg.iterations > STALE_ITERATIONS:
            self._factor.Update()


def _cached(coefficient: ng.CoefficientFunction) -> ng.CoefficientFunction:
    """Have it evaluated once a cell, and not again for each pair of trial and test components."""
    return ng.CacheCF(coefficient.Compile())


def _clip(s: ng.CoefficientFunction) -> ng.CoefficientFunction:
    """Cut a value off at 0 and at 1."""
    return ng.IfPos(s, ng.IfPos(s - 1, 1, s), 0)


def _flux_and_hessian(
    p: ng.CoefficientFunction,
) -> tuple[ng.CoefficientFunction, ng.CoefficientFunction]:
    """The gradient and the Hessian of a²|p|²/2, where a = a₀(1 + δ cos 4θ) and θ is p's angle."""
    length2 = p * p + 1e-60
    rotated = ng.CF((-p[1], p[0]))
    normal = p / ng.sqrt(length2)
    tangent = rotated / ng.sqrt(length2)
    # The cosine and the sine of 2θ, and then of 4θ.
    cos2 = (p[0] * p[0] - p[1] * p[1]) / length2
    sin2 = 2 * p[0] * p[1] / length2
    cos4 = cos2 * cos2 - sin2 * sin2
    sin4 = 2 * sin2 * cos2
    # a, and its first two derivatives in θ.
    a = A0 * (1 + DELTA * cos4)
    da = -4 * A0 * DELTA * sin4
    dda = -16 * A0 * DELTA * cos4
    flux = a * a * p + a * da * rotated
    mixed = ng.OuterProduct(normal, tangent)
    tangential = (da * da + a * dda) * ng.OuterProduct(tangent, tangent)
    hessian = a * a * ng.Id(2) + a * da * (mixed + mixed.trans) + tangential
    return flux, hessian


class RotheScheme:
    """The P1 fields and the three equations of the paper's scheme (3.1)."""

    def __init__(self, cells: int) -> None:
        """Build the mesh and the forms, and set the initial data.

        Args:
            cells: The number of cells along a side.
        """
        self.mesh, points = square_mesh(cells)
        self.space = ng.H1(self.mesh, order=1, dirichlet="electrode")
        self.u = ng.GridFunction(self.space)
        self.c = ng.GridFunction(self.space)
        self.phi = ng.GridFunction(self.space)
        self.u_old = ng.GridFunction(self.space)
        self.c_old = ng.GridFunction(self.space)
        x, y = np.pi * points.T[:2]
        self.u.vec.FV().NumPy()[:] = 0.5 + 0.3 * np.cos(x) + 0.15 * np.cos(y)
        self.c.vec.FV().NumPy()[:] = 0.5 + 0.4 * np.cos(x) * np.cos(y)

        self._every_node = ng.BitArray(self.space.ndof)
        self._every_node.Set()
        self._phase = self._phase_equation()
        self._potential, self._concentration = self._linear_equations()
        self._correction = self.u.vec.CreateVector()
        # The change of u over the last step predicts its change over the next.
        self._last_change = self.u.vec.CreateVector()
        self._last_change[:] = 0

    def _phase_equation(self) -> Equation:
        u, u_old = self.u, self.u_old
        w, v = self.space.TnT()
        flux, hessian = _flux_and_hessian(ng.grad(u))
        m = C1 - C2 * _clip(self.c_old)
        split_reaction = 30 * m * u * (u - 1) * ng.IfPos(m, u * (u_old - 1), u_old * (u - 1))
        bulk = (u - u_old) / TAU + u * (u - 1) * (u - 0.5) - split_reaction
        residual = _cached(bulk) * v * LUMPED + _cached(flux) * ng.grad(v) * CENTROID
        jacobian = (
            _cached(bulk.Diff(u)) * w * v * LUMPED
            + (_cached(hessian) * ng.grad(w)) * ng.grad(v) * CENTROID
        )
        return Equation(self.space, jacobian, residual, self._every_node)

    def _linear_equations(self) -> tuple[Equation, Equation]:
        """The equations for the changes of φ and of c over a step."""
        u = self.u
        w, v = self.space.TnT()
        grad_w, grad_v = ng.grad(w), ng.grad(v)
        h = u * u * u * (6 * u * u - 15 * u + 10)
        h_prime = 30 * u * u * (u - 1) * (u - 1)
        du = (u - self.u_old) / TAU
        uptake = _cached(-du) * v * LUMPED

        sigma = SIGMA_ELECTROLYTE + (SIGMA_METAL - SIGMA_ELECTROLYTE) * h
        # The term σ′(u)∂ₓu comes from the lift of the electrodes' potentials.
        lift = _cached((SIGMA_METAL - SIGMA_ELECTROLYTE) * h_prime * ng.grad(u)[0]) * v
        conduction = _cached(sigma * ng.grad(self.phi)) * grad_v
        potential = Equation(
            self.space,
            matrix=_cached(sigma) * (grad_w * grad_v) * GAUSS,
            residual=uptake + (lift - conduction) * GAUSS,
            free=self.space.FreeDofs(),
        )

        D = D_ELECTROLYTE + (D_METAL - D_ELECTROLYTE) * h
        flux = -D * (ng.grad(self.c_old) + _clip(self.c_old) * ng.grad(self.phi))
        concentration = Equation(
            self.space,
            matrix=w * v / TAU * LUMPED + _cached(D) * (grad_w * grad_v) * GAUSS,
            residual=uptake + _cached(flux) * grad_v * GAUSS,
            free=self._every_node,
        )
        return potential, concentration

    def step(self) -> None:
        """Advance by τ: solve for u by Newton's method, then for φ, then for c."""
        self.u_old.vec.data = self.u.vec
        self.c_old.vec.data = self.c.vec
        self.u.vec.data += self._last_change
        for _ in range(MOST_NEWTON_ITERATIONS):
            self._phase.solve(self._correction, CORRECTION_TOLERANCE)
            self.u.vec.data -= self._correction
            if np.abs(self._correction.FV().NumPy()).max() < LAST_CORRECTION:
                break
        self._last_change.data = self.u.vec - self.u_old.vec
        for equation, unknown in ((self._potential, self.phi), (self._concentration, self.c)):
            equation.solve(self._correction, LINEAR_TOLERANCE)
            unknown.vec.data += self._correction

    def norms(self) -> dict[str, float]:
        """Return the fields' L² norms, under the names that the suite's history.csv has."""
        fields = {"u_l2": self.u, "c_l2": self.c, "phi_l2": self.phi}
        return {
            name: ng.Integrate(field * field, self.mesh, order=2) ** 0.5
            for name, field in fields.items()
        }


def main(cells: int) -> None:
    """Take all the steps on one thread, and print the final norms as JSON.

    Args:
        cells: The number of cells along a side.
    """
    ng.SetNumThreads(1)
    scheme = RotheScheme(cells)
    for _ in range(STEPS):
        scheme.step()
    print(json.dumps(scheme.norms()))


if __name__ == "__main__":
    main(int(sys.argv[1]))

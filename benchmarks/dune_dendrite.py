"""The paper's dendrite in the paper's own tool, DUNE-FEM with ALUGrid, on one core.

It shares no code with the suite. With the Python that setup/dune.sh prints, dune_dendrite.py END
prints the state at time END as JSON. The first call, whatever its END, compiles all the modules.
"""

import contextlib
import io
import json
import math
import os
import sys
import tempfile
import time
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", DUNE_NUM_THREADS="1")

import dune.fem
import numpy as np
import ufl
from dune.alugrid import aluConformGrid
from dune.generator import algorithm
from dune.grid import cartesianDomain
from dune.ufl import Constant
from scipy.optimize import brentq
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import bicgstab
from scipy.spatial import KDTree
from sksparse import cholmod
from ufl import dot, dx, grad

SIDE, CELLS, FINEST, TAU = 9.0, 36, 1 / 64, 6.1e-5
A0, DELTA, C1, C2, EPSILON2, GAMMA, NU, MU = 0.01, 0.05, 1 / 15, 1.9345, 3e-4, 1.0, 76.4, 2.0
SIGMA, D = (100.0, 1e7), (3.0, 2.5)  # in the electrolyte and in the metal
PHI_LEFT = -0.1

MARGIN = 1.5 * FINEST  # of finest cells around the interface: ten steps or more, once c has fallen
LONGEST_WAIT = 20  # steps between adaptations, for the sake of c
REFINE_ABOVE, COARSEN_BELOW = 0.075, 0.04  # for η h
TOLERANCE = 1e-7  # for the error of each solve at the nodes
WORN_OUT = 6  # a factor that needs more iterations than this is renewed

# In C++ because a loop over the cells in Python would cost as much as a time step.
MARK = """
#include <dune/fem/function/localfunction/const.hh>

template <class Function>
int mark(Function &u, Function &c, Function &front, double finest, double above, double below)
{
  const auto &space = u.space();
  auto &grid = space.gridPart().grid();
  Dune::Fem::ConstLocalFunction<Function> uLocal(u), cLocal(c), frontLocal(front);
  const Dune::FieldVector<double, 2> centre(1.0 / 3);
  int refined = 0;
  for (const auto &cell : space) {
    uLocal.bind(cell);
    cLocal.bind(cell);
    frontLocal.bind(cell);
    bool atFront = false;
    for (int node = 0; node < 6; ++node)
      atFront = atFront || frontLocal[node] > 0;
    const double leg = std::sqrt(2 * cell.geometry().volume());
    const double eta = std::sqrt(uLocal.jacobian(centre).frobenius_norm2()
                                 + cLocal.jacobian(centre).frobenius_norm2());
    if (leg > 1.01 * finest && (atFront || eta * leg / 2 > above))
      refined += grid.mark(1, cell);
    else if (!atFront && eta * leg / 2 < below)
      grid.mark(-1, cell);
  }
  return refined;
}
"""


def galerkin(form: ufl.Form) -> Any:
    # virtualize=False might assemble faster, but it does not compile in DUNE-FEM 2.12.
    operator = dune.fem.operator.galerkin(form)
    operator.setQuadratureOrders(4, 4)
    return operator


def clip(s: Any) -> Any:
    return ufl.max_value(ufl.min_value(s, 1.0), 0.0)


def blend(u: Any, electrolyte: Constant, metal: Constant) -> Any:
    # Products, here and below, because DUNE turns a power into a call of pow.
    s = clip(u)
    return electrolyte + (metal - electrolyte) * s * s * s * (10 + s * (6 * s - 15))


def phase_form(space: Any, u_old: Any, c_old: Any) -> ufl.Form:
    u, chi = ufl.TrialFunction(space), ufl.TestFunction(space)
    a0, delta, gamma = Constant(A0, "a0"), Constant(DELTA, "delta"), Constant(GAMMA, "gamma")
    inertia = Constant(EPSILON2 / TAU, "inertia")
    forward = Constant(C1 * math.exp(C2), "deposition")
    backward = Constant(C1 * math.exp(-C2), "dissolution")

    p = grad(u_old)
    x2, y2 = p[0] * p[0], p[1] * p[1]
    inverse = 1 / (x2 + y2 + Constant(1e-20, "tiny"))
    quartic = (x2 * x2 + y2 * y2) * inverse * inverse
    a = a0 * (1 - 3 * delta + 4 * delta * quartic)
    da = ufl.as_vector([p[0] * (x2 * inverse - quartic), p[1] * (y2 * inverse - quartic)])
    da *= 16 * a0 * delta * inverse
    flux = a * da * dot(p, grad(u)) + a * a * grad(u)

    s = clip(u_old)
    dg = u_old * (1 - u_old) * (0.5 - u_old)
    dh = 30 * s * s * (1 - s) * (1 - s)
    # The sign of m is reversed: with the printed one the seed dissolves.
    source = (forward * c_old - backward) * dh - gamma * dg
    return ((inertia * (u - u_old) - source) * chi + dot(flux, grad(chi))) * dx


class KeptFactor:
    """Conjugate gradients, preconditioned by the Cholesky factor of an earlier step's matrix."""

    def __init__(self, free: np.ndarray) -> None:
        self.free = free
        self.factor: Any = None
        self.worn_out = True

    def renew(self, matrix: csr_matrix) -> None:
        block = matrix[self.free][:, self.free].tocsc()
        if self.factor is None:
            self.factor = cholmod.analyze(block, mode="simplicial", ordering_method="amd")
        self.factor.cholesky_inplace(block)

    def solve(self, matrix: csr_matrix, load: np.ndarray, x: np.ndarray) -> None:
        """Improve x in place, at the free nodes."""
        residual = load - matrix @ x
        if self.worn_out:
            self.renew(matrix)
            x[self.free] += self.factor(residual[self.free])
            self.worn_out = False
            return
        error, direction, previous = np.zeros_like(x), np.zeros_like(x), 1.0
        for iteration in range(100):
            # Unlike the residual, this measures the error alike in the metal and outside it.
            error[self.free] = self.factor(residual[self.free])
            if np.abs(error).max() < TOLERANCE:
                self.worn_out = iteration > WORN_OUT
                return
            energy = residual @ error
            direction = error + energy / previous * direction
            image = matrix @ direction
            length = energy / (direction @ image)
            x += length * direction
            residual -= length * image
            previous = energy
        raise RuntimeError("conjugate gradients did not converge")


class Dendrite:
    def __init__(self) -> None:
        domain = cartesianDomain([0, 0], [SIDE, SIDE], [CELLS, CELLS])
        # The grid's reader leaves a log in the working directory.
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            grid = aluConformGrid(domain)
        self.view = dune.fem.view.adaptiveLeafGridView(grid)
        self.space = space = dune.fem.space.lagrange(self.view, order=2)
        self.u, self.c, self.phi, self.u_old, self.c_old, self.phi_old, self.front, self.work = (
            space.function(name=name)
            for name in ("u", "c", "phi", "u_old", "c_old", "phi_old", "front", "work")
        )
        position = ufl.SpatialCoordinate(space)
        self.x, self.y = (
            space.interpolate(dot(Constant(axis, "axis"), position), name=name)
            for name, axis in (("x", (1, 0)), ("y", (0, 1)))
        )
        self.mark = algorithm.load("mark", io.StringIO(MARK), *[self.u] * 3, *[0.0] * 3)

        w, chi = ufl.TrialFunction(space), ufl.TestFunction(space)
        self.phase = galerkin(phase_form(space, self.u_old, self.c_old))
        # One operator gives the mass matrix and those of φ and c, so they share its stencil.
        self.weights = [Constant(0, name) for name in ("storage", "electrolyte", "metal")]
        storage, conductivity = self.weights[0], blend(self.u, *self.weights[1:])
        self.diffusion = galerkin((storage * w * chi + conductivity * dot(grad(w), grad(chi))) * dx)
        mobility = blend(self.u, Constant(D[0], "electrolyte"), Constant(D[1], "metal"))
        self.drift = galerkin(mobility * self.c_old * dot(grad(w), grad(chi)) * dx)
        self.matrix = self.diffusion.linear(assemble=False)

        self.set_initial_data()
        while self.adapt_once(coarsen=False):
            self.set_initial_data()
        self.prepare_solvers()

    def set_initial_data(self) -> None:
        x, y = self.x.as_numpy, self.y.as_numpy
        distance = np.hypot(np.maximum(x - 0.1, 0), y) - 0.1
        u = (1 - np.tanh(distance / (0.02 * math.sqrt(2)))) / 2
        self.u.as_numpy[:] = self.u_old.as_numpy[:] = u
        self.c.as_numpy[:] = self.c_old.as_numpy[:] = 1
        # Only the boundary values of φ matter.
        self.phi.as_numpy[:] = self.phi_old.as_numpy[:] = PHI_LEFT * (1 - x / SIDE)

    def interface(self) -> np.ndarray:
        u = self.u.as_numpy
        return (u > 0.04) & (u < 0.96)

    def margin_is_used_up(self) -> bool:
        return not self.front.as_numpy[self.interface()].all()

    def adapt_once(self, coarsen: bool) -> bool:
        """Bisect or merge the cells that ask for it, and say whether any was to be bisected."""
        nodes = np.column_stack([self.x.as_numpy, self.y.as_numpy])
        band = KDTree(nodes[self.interface()])
        self.front.as_numpy[:] = np.isfinite(band.query(nodes, distance_upper_bound=MARGIN)[0])
        below = COARSEN_BELOW if coarsen else 0.0
        refine = self.mark(self.u, self.c, self.front, FINEST, REFINE_ABOVE, below) > 0
        if refine or coarsen:
            fields = [self.u, self.c, self.phi, self.u_old, self.c_old, self.phi_old]
            dune.fem.gridAdapt(None, [*fields, self.x, self.y], loadBalance=False)
        return refine

    def adapt(self) -> None:
        self.adapt_once(coarsen=True)
        while self.adapt_once(coarsen=False):
            pass
        self.prepare_solvers()

    def prepare_solvers(self) -> None:
        x = self.x.as_numpy
        self.mass = self.assemble(1, 0, 0).copy()
        self.phi_solver = KeptFactor(np.flatnonzero((x > 1e-9) & (x < SIDE - 1e-9)))
        self.c_solver = KeptFactor(np.arange(len(x)))

    def assemble(self, *weights: float) -> csr_matrix:
        """The result is valid until the next assembly."""
        for constant, weight in zip(self.weights, weights, strict=True):
            constant.value = weight
        self.diffusion.jacobian(self.u, self.matrix)
        return self.matrix.as_numpy

    def step(self) -> None:
        u, c, phi, work = (f.as_numpy for f in (self.u, self.c, self.phi, self.work))
        u_old, c_old, phi_old = (f.as_numpy for f in (self.u_old, self.c_old, self.phi_old))
        # Each solve starts from the extrapolation of the last two steps.
        for new, old in ((u, u_old), (c, c_old), (phi, phi_old)):
            new[:], old[:] = 2 * new - old, new.copy()

        # The mass term dominates, so the diagonal is preconditioner enough.
        self.phase.jacobian(self.u, self.matrix, self.work)
        matrix = self.matrix.as_numpy
        scale = 1 / matrix.diagonal()
        change, failed = bicgstab(diags(scale) @ matrix, scale * work, rtol=0, atol=TOLERANCE)
        if failed:
            raise RuntimeError("BiCGStab did not converge")
        u += change
        growth = self.mass @ (u - u_old) / TAU

        self.phi_solver.solve(self.assemble(0, *SIGMA), -NU * growth, phi)

        self.drift(self.phi, self.work)
        load = self.mass @ c_old / TAU - MU * growth - work
        self.c_solver.solve(self.assemble(1 / TAU, *D), load, c)

    def tip(self) -> float:
        on_axis = np.flatnonzero(self.y.as_numpy < 1e-9)
        on_axis = on_axis[np.argsort(self.x.as_numpy[on_axis])]
        x, u = self.x.as_numpy[on_axis], self.u.as_numpy[on_axis] - 0.5
        last = np.flatnonzero(u >= 0)[-1]
        # Vertices and midpoints alternate along the axis.
        edge = slice(last - last % 2, last - last % 2 + 3)
        return brentq(np.polynomial.Polynomial.fit(x[edge], u[edge], 2), x[last], x[last + 1])

    def summary(self) -> dict[str, float]:
        phi = self.phi.as_numpy
        return {
            "tip": self.tip(),
            "u_mass": (self.mass @ self.u.as_numpy).sum(),
            "c_mass": (self.mass @ self.c.as_numpy).sum(),
            "phi_l2": math.sqrt(phi @ self.mass @ phi),
            "dofs": self.space.size,
        }


def main(end: float) -> None:
    start = time.perf_counter()
    dendrite = Dendrite()
    adapted = 0
    for step in range(max(1, round(end / TAU))):
        if dendrite.margin_is_used_up() or step - adapted >= LONGEST_WAIT:
            dendrite.adapt()
            adapted = step
        dendrite.step()
    seconds = time.perf_counter() - start
    print(json.dumps({**dendrite.summary(), "loop_seconds": seconds}))


if __name__ == "__main__":
    main(float(sys.argv[1]))

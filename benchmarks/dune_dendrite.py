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

Expression = Any  # of UFL, which a function of DUNE also is
Operator = Any  # of DUNE-FEM
Space = Any  # of DUNE-FEM

# The suite's case `dendrite`.
SIDE = 9.0
CELLS = 36
FINEST = 1 / 64
TAU = 6.1e-5
A0 = 0.01
DELTA = 0.05
C1 = 1 / 15
C2 = 1.9345
EPSILON2 = 3e-4
GAMMA = 1.0
NU = 76.4
MU = 2.0
SIGMA_ELECTROLYTE = 100.0
SIGMA_METAL = 1e7
D_ELECTROLYTE = 3.0
D_METAL = 2.5
PHI_LEFT = -0.1

# The finest cells reach this far beyond the interface. Once c has fallen, the interface takes ten
# steps or more to cross that margin.
MARGIN = 1.5 * FINEST
# The mesh is adapted at least every so many steps, since c changes away from the interface too.
LONGEST_WAIT = 20
# The limits for ηh, where η² = |∇u|² + |∇c|² and h is the spacing of a cell's nodes.
REFINE_ABOVE = 0.075
COARSEN_BELOW = 0.04
# Each solve may leave this error at a node.
TOLERANCE = 1e-7
# A Cholesky factor is stale, and is renewed, once a solve needs more iterations than this.
STALE_ITERATIONS = 6
MOST_ITERATIONS = 100
# A node this close to a side of the box lies on it.
ON_BOUNDARY = 1e-9

# Marks the cells to bisect or merge, and returns how many are to be bisected. It is in C++ because
# a loop over the cells in Python would cost as much as a time step.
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


def galerkin(form: ufl.Form) -> Operator:
    """Compile a form.

    Args:
        form: A form in a trial function and a test function.

    Returns:
        The operator that assembles it, with quadrature of degree 4.
    """
    # virtualize=False might assemble faster, but it does not compile in DUNE-FEM 2.12.
    operator = dune.fem.operator.galerkin(form)
    operator.setQuadratureOrders(4, 4)
    return operator


def clip(s: Expression) -> Expression:
    """Cut a value off at 0 and at 1.

    Args:
        s: The value.

    Returns:
        max(min(s, 1), 0).
    """
    return ufl.max_value(ufl.min_value(s, 1.0), 0.0)


def blend(u: Expression, electrolyte: Constant, metal: Constant) -> Expression:
    """Interpolate a coefficient between the phases.

    Args:
        u: The phase field.
        electrolyte: The coefficient at u = 0.
        metal: The coefficient at u = 1.

    Returns:
        electrolyte + (metal − electrolyte)·h(s), with h(s) = s³(6s² − 15s + 10) and s = clip(u).
    """
    # Powers are written as products, here and below, because DUNE turns a power into a call of pow.
    s = clip(u)
    return electrolyte + (metal - electrolyte) * s * s * s * (10 + s * (6 * s - 15))


def phase_form(space: Space, u_old: Expression, c_old: Expression) -> ufl.Form:
    """State the phase equation of the lagged scheme, which is linear in the new u.

    Args:
        space: The finite element space.
        u_old: The phase field of the step before. It gives p = ∇u_old, a(p), g′ and h′.
        c_old: The concentration of the step before. It gives m = C₁(e^C₂·c_old − e^−C₂).

    Returns:
        The residual ∫ (ε²(u − u_old)/τ + γg′ − mh′)χ + (a²∇u + a(p·∇u)∇a)·∇χ.
    """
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
        """Start with no factor.

        Args:
            free: The indices of the nodes that have no Dirichlet condition.
        """
        self.free = free
        self.factor: cholmod.Factor | None = None
        self.stale = True

    def _factorise(self, matrix: csr_matrix) -> None:
        block = matrix[self.free][:, self.free].tocsc()
        if self.factor is None:
            self.factor = cholmod.analyze(block, mode="simplicial", ordering_method="amd")
        self.factor.cholesky_inplace(block)

    def solve(self, matrix: csr_matrix, load: np.ndarray, x: np.ndarray) -> None:
        """Solve matrix·x = load at the free nodes.

        Args:
            matrix: This step's matrix, which is symmetric and positive definite.
            load: The right-hand side.
            x: The first guess, with the boundary values. It is overwritten by the solution.
        """
        residual = load - matrix @ x
        if self.stale:
            self._factorise(matrix)
            x[self.free] += self.factor(residual[self.free])
            self.stale = False
            return
        error = np.zeros_like(x)
        direction = np.zeros_like(x)
        previous_energy = 1.0
        for iteration in range(MOST_ITERATIONS):
            # Unlike the residual, this measures the error alike in the metal and outside it.
            error[self.free] = self.factor(residual[self.free])
            if np.abs(error).max() < TOLERANCE:
                self.stale = iteration > STALE_ITERATIONS
                return
            energy = residual @ error
            direction = error + energy / previous_energy * direction
            image = matrix @ direction
            length = energy / (direction @ image)
            x += length * direction
            residual -= length * image
            previous_energy = energy
        raise RuntimeError("conjugate gradients did not converge")


class Dendrite:
    """The adaptive mesh, the P2 fields and the solvers of one run."""

    def __init__(self) -> None:
        """Compile the forms, and refine the mesh until it resolves the initial data."""
        domain = cartesianDomain([0, 0], [SIDE, SIDE], [CELLS, CELLS])
        # The grid's reader leaves a log in the working directory.
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            grid = aluConformGrid(domain)
        self.view = dune.fem.view.adaptiveLeafGridView(grid)
        self.space = dune.fem.space.lagrange(self.view, order=2)
        self._create_fields()
        # DUNE takes only the types of the C++ function's arguments from these values.
        self.mark = algorithm.load("mark", io.StringIO(MARK), self.u, self.u, self.u, 0.0, 0.0, 0.0)
        self._compile_forms()

        self._set_initial_data()
        while self._adapt_once(coarsen=False):
            self._set_initial_data()
        self._prepare_solvers()

    def _create_fields(self) -> None:
        space = self.space
        self.u = space.function(name="u")
        self.c = space.function(name="c")
        self.phi = space.function(name="phi")
        self.u_old = space.function(name="u_old")
        self.c_old = space.function(name="c_old")
        self.phi_old = space.function(name="phi_old")
        # This is 1 at the nodes within MARGIN of the interface, and 0 at the others.
        self.front = space.function(name="front")
        # This receives each assembled vector.
        self.work = space.function(name="work")
        position = ufl.SpatialCoordinate(space)
        self.x = space.interpolate(dot(Constant((1, 0), "axis"), position), name="x")
        self.y = space.interpolate(dot(Constant((0, 1), "axis"), position), name="y")

    def _compile_forms(self) -> None:
        w, chi = ufl.TrialFunction(self.space), ufl.TestFunction(self.space)
        self.phase = galerkin(phase_form(self.space, self.u_old, self.c_old))
        # One operator gives the mass matrix and those of φ and c, so they share its stencil.
        self.storage = Constant(0, "storage")
        self.electrolyte = Constant(0, "electrolyte")
        self.metal = Constant(0, "metal")
        conductivity = blend(self.u, self.electrolyte, self.metal)
        integrand = self.storage * w * chi + conductivity * dot(grad(w), grad(chi))
        self.diffusion = galerkin(integrand * dx)
        mobility = blend(self.u, Constant(D_ELECTROLYTE, "electrolyte"), Constant(D_METAL, "metal"))
        self.drift = galerkin(mobility * self.c_old * dot(grad(w), grad(chi)) * dx)
        self.matrix = self.diffusion.linear(assemble=False)

    def _set_initial_data(self) -> None:
        """The seed of metal is all that lies within 0.1 of the segment from (0, 0) to (0.1, 0)."""
        x, y = self.x.as_numpy, self.y.as_numpy
        distance = np.hypot(np.maximum(x - 0.1, 0), y) - 0.1
        u = (1 - np.tanh(distance / (0.02 * math.sqrt(2)))) / 2
        self.u.as_numpy[:] = self.u_old.as_numpy[:] = u
        self.c.as_numpy[:] = self.c_old.as_numpy[:] = 1
        # Only the boundary values of φ matter.
        self.phi.as_numpy[:] = self.phi_old.as_numpy[:] = PHI_LEFT * (1 - x / SIDE)

    def _interface(self) -> np.ndarray:
        """For each node, whether it lies in the diffuse interface."""
        u = self.u.as_numpy
        return (u > 0.04) & (u < 0.96)

    def margin_is_used_up(self) -> bool:
        """Tell whether the interface has left the band that was refined for it."""
        return not self.front.as_numpy[self._interface()].all()

    def _adapt_once(self, coarsen: bool) -> bool:
        """Bisect or merge the cells that ask for it, and say whether any was to be bisected."""
        nodes = np.column_stack([self.x.as_numpy, self.y.as_numpy])
        band = KDTree(nodes[self._interface()])
        # The distance is infinite for a node beyond the margin.
        distances, _ = band.query(nodes, distance_upper_bound=MARGIN)
        self.front.as_numpy[:] = np.isfinite(distances)
        below = COARSEN_BELOW if coarsen else 0.0
        refine = self.mark(self.u, self.c, self.front, FINEST, REFINE_ABOVE, below) > 0
        if refine or coarsen:
            fields = [self.u, self.c, self.phi, self.u_old, self.c_old, self.phi_old]
            dune.fem.gridAdapt(None, [*fields, self.x, self.y], loadBalance=False)
        return refine

    def adapt(self) -> None:
        """Coarsen once, and then refine until no cell asks for it."""
        self._adapt_once(coarsen=True)
        while self._adapt_once(coarsen=False):
            pass
        self._prepare_solvers()

    def _prepare_solvers(self) -> None:
        x = self.x.as_numpy
        self.mass = self._assemble(storage=1, electrolyte=0, metal=0).copy()
        self.phi_solver = KeptFactor(np.flatnonzero((x > ON_BOUNDARY) & (x < SIDE - ON_BOUNDARY)))
        self.c_solver = KeptFactor(np.arange(len(x)))

    def _assemble(self, storage: float, electrolyte: float, metal: float) -> csr_matrix:
        """The matrix of ∫ storage·wχ + blend(u)∇w·∇χ. The next assembly overwrites it."""
        self.storage.value = storage
        self.electrolyte.value = electrolyte
        self.metal.value = metal
        self.diffusion.jacobian(self.u, self.matrix)
        return self.matrix.as_numpy

    def step(self) -> None:
        """Advance by τ: solve for u, then for φ, then for c."""
        u, c, phi, work = (f.as_numpy for f in (self.u, self.c, self.phi, self.work))
        u_old, c_old, phi_old = (f.as_numpy for f in (self.u_old, self.c_old, self.phi_old))
        # Each solve starts from the extrapolation of the last two steps.
        for new, old in ((u, u_old), (c, c_old), (phi, phi_old)):
            guess = 2 * new - old
            old[:] = new
            new[:] = guess

        # The mass term dominates, so the diagonal is preconditioner enough.
        self.phase.jacobian(self.u, self.matrix, self.work)
        matrix = self.matrix.as_numpy
        scale = 1 / matrix.diagonal()
        change, failed = bicgstab(diags(scale) @ matrix, scale * work, rtol=0, atol=TOLERANCE)
        if failed:
            raise RuntimeError("BiCGStab did not converge")
        u += change
        growth = self.mass @ (u - u_old) / TAU

        matrix = self._assemble(storage=0, electrolyte=SIGMA_ELECTROLYTE, metal=SIGMA_METAL)
        self.phi_solver.solve(matrix, -NU * growth, phi)

        self.drift(self.phi, self.work)
        load = self.mass @ c_old / TAU - MU * growth - work
        matrix = self._assemble(storage=1 / TAU, electrolyte=D_ELECTROLYTE, metal=D_METAL)
        self.c_solver.solve(matrix, load, c)

    def tip(self) -> float:
        """Return the largest x on the axis y = 0 at which u = 1/2."""
        on_axis = np.flatnonzero(self.y.as_numpy < ON_BOUNDARY)
        on_axis = on_axis[np.argsort(self.x.as_numpy[on_axis])]
        x = self.x.as_numpy[on_axis]
        excess = self.u.as_numpy[on_axis] - 0.5
        last = np.flatnonzero(excess >= 0)[-1]
        # Vertices and midpoints alternate along the axis, so an edge starts at an even index.
        vertex = last - last % 2
        edge = slice(vertex, vertex + 3)
        parabola = np.polynomial.Polynomial.fit(x[edge], excess[edge], 2)
        return brentq(parabola, x[last], x[last + 1])

    def summary(self) -> dict[str, float]:
        """Return the numbers to compare, under the names that the suite's history.csv has."""
        phi = self.phi.as_numpy
        return {
            "tip": self.tip(),
            "u_mass": (self.mass @ self.u.as_numpy).sum(),
            "c_mass": (self.mass @ self.c.as_numpy).sum(),
            "phi_l2": math.sqrt(phi @ self.mass @ phi),
            "dofs": self.space.size,
        }


def main(end: float) -> None:
    """Grow the dendrite, and print its summary as JSON.

    Args:
        end: The final time. At least one step is taken.
    """
    start = time.perf_counter()
    dendrite = Dendrite()
    last_adapted = 0
    for step in range(max(1, round(end / TAU))):
        if dendrite.margin_is_used_up() or step - last_adapted >= LONGEST_WAIT:
            dendrite.adapt()
            last_adapted = step
        dendrite.step()
    seconds = time.perf_counter() - start
    print(json.dumps({**dendrite.summary(), "loop_seconds": seconds}))


if __name__ == "__main__":
    main(float(sys.argv[1]))

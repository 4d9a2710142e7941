"""Newton's method."""

import weakref
from functools import partial
from typing import Any

import numpy as np
from firedrake.petsc import PETSc
from mpi4py import MPI

from .assembly import diagonal_of
from .equations import Equation, reason_name
from .krylov import Krylov
from .predictor import Forecast
from .space import Space

# Newton stops when the rate of change is this accurate at every node, a tenth of the allowance of
# the maximum principle, or when the residual is at the round-off of its own row.
_RATE_TOLERANCE = 1e-11
_ROUND_OFF = 16 * np.finfo(float).eps
_NEWTON_ITERATIONS = 60
_DESCENT_ITERATIONS = 1000


class NewtonEquation(Equation):
    """Newton's method through SNES, with the exact Jacobian and a line search.

    The residual is the gradient of a functional. Where that is not convex and Newton's method
    stalls, descent finds a local minimiser, which need not be the only one.
    """

    def __init__(
        self,
        space: Space,
        form: Any,
        unknown: Any,
        fixed: np.ndarray | None = None,
        tolerance: float | None = None,
    ) -> None:
        """With a `tolerance`, relative to the step's change, it stops short of round-off."""
        super().__init__(space, form, unknown, fixed)
        if tolerance:
            self._forecast = Forecast(space.comm, len(space.points), tolerance)
        self._enough = 0.0
        self.snes = PETSc.SNES().create(space.comm)
        self.krylov = Krylov(self.snes.getKSP(), self.jacobian.matrix, space, fixed, True)
        # The line search gives up on a step below stol, which would hide a large residual.
        self.snes.setTolerances(stol=0, max_it=_NEWTON_ITERATIONS)
        self._jacobian_diagonal = np.zeros(len(space.points))
        self._connect()

    def _connect(self) -> None:
        # Python's collector cannot see through PETSc, so a bound method would keep the mesh alive.
        weak, matrices = weakref.proxy(self), (self.krylov.matrix, self.krylov.frozen)
        self.snes.setFunction(partial(NewtonEquation._function, weak), self._residual)
        self.snes.setJacobian(partial(NewtonEquation._jacobian, weak), *matrices)
        self.snes.setConvergenceTest(partial(NewtonEquation._converged, weak))

    def _renew_vectors(self) -> None:
        super()._renew_vectors()
        self.snes.reset()
        self.krylov.ksp.setOperators(self.krylov.matrix, self.krylov.frozen)
        self._connect()

    def _attempt(self, start: np.ndarray) -> str | None:
        snes = self.snes
        guess = self._forecast.change if self._forecast else self._last_change
        self._solution.array[:] = start + guess
        self._jacobian_diagonal = self._mass_diagonal
        snes.solve(None, self._solution)
        code = snes.getConvergedReason()
        if code > 0 or (self.krylov.robust and self._descend(start)):
            return None
        return f"Newton's method gave {reason_name(snes.ConvergedReason, code)}"

    def _descend(self, point: np.ndarray) -> bool:
        """Levenberg's method: the Jacobian's diagonal is raised until a step goes downhill."""

        def gradient(at: np.ndarray) -> np.ndarray:
            self.unknown.dat.data_wo[:] = at
            return self.residual()

        matrix, total, shift = self.jacobian.matrix, self.space.comm.allreduce, 0.1
        diagonal = self._residual
        for _ in range(_DESCENT_ITERATIONS):
            here = gradient(point)
            self.jacobian.assemble().getDiagonal(diagonal)
            self._jacobian_diagonal = np.abs(diagonal.array)
            excess = self._excess(point, here)
            if excess <= 1:
                self._solution.array[:] = point
                return True
            if not np.isfinite(excess) or shift > 1 / _ROUND_OFF:
                break
            diagonal.array[:] += shift * (self._jacobian_diagonal + self._mass_diagonal)
            matrix.setDiagonal(diagonal)
            self.krylov.prepare(self._mass_diagonal)
            self._residual.array[:] = -here
            self.krylov.ksp.solve(self._residual, self._solution)
            step = self._solution.array_r.copy()
            # The functional's change along the step, by Simpson's rule.
            mean = (here + 4 * gradient(point + step / 2) + gradient(point + step)) / 6
            if total(mean @ step) < 0.1 * total(here @ step) < 0:
                point, shift = point + step, shift / 4
            else:
                shift = max(4 * shift, 1e-6)
        return False

    def _function(self, _: Any, point: Any, residual: Any) -> None:
        self.unknown.dat.data_wo[:] = point.array_r
        residual.array[:] = self.residual()

    def _jacobian(self, _: Any, point: Any, *matrices: Any) -> None:
        self.unknown.dat.data_wo[:] = point.array_r
        self._assemble_jacobian()
        self._jacobian_diagonal = np.abs(diagonal_of(self.krylov.matrix))

    def _excess(self, point: np.ndarray, residual: np.ndarray) -> float:
        """The greatest ratio of a node's residual to what is allowed there."""
        size = max(1.0, np.abs(point).max(initial=0))
        allowed = _RATE_TOLERANCE * self._tau * self._mass_diagonal
        allowed += _ROUND_OFF * size * (self._mass_diagonal + self._jacobian_diagonal)
        excess = np.max(np.abs(residual) / allowed, initial=0)
        # MPI's maximum may drop a NaN, and differently on each rank.
        return self.space.comm.allreduce(np.inf if np.isnan(excess) else float(excess), MPI.MAX)

    def _converged(self, snes: Any, iteration: int, norms: tuple[float, float, float]) -> int:
        reasons = snes.ConvergedReason
        excess = self._excess(self._solution.array_r, self._residual.array_r)
        if self._forecast and not iteration:
            self._enough = self._forecast.reduction(norms[2]) * norms[2]
        if self._enough:
            excess = min(excess, norms[2] / self._enough)
        if excess <= 1:
            return int(reasons.CONVERGED_FNORM_ABS)
        if iteration >= _NEWTON_ITERATIONS:
            return int(reasons.DIVERGED_MAX_IT)
        # Solve no further than this Newton step can use, nor than the target needs.
        self.krylov.ksp.setTolerances(rtol=min(0.01, max(1e-5, 0.01 / excess)))
        return int(reasons.ITERATING)

"""Solving one residual form for one unknown, again and again."""

import warnings
import weakref
from functools import partial
from typing import Any

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..errors import SolveFailedError
from .assembly import Action, MatrixAssembler, VectorAssembler, context, diagonal_of
from .linear import Krylov
from .predictor import Forecast
from .space import Space

# Newton stops when the rate of change is this accurate at every node, a tenth of the allowance of
# the maximum principle, or when the residual is at the round-off of its own row.
_RATE_TOLERANCE = 1e-11
_ROUND_OFF = 16 * np.finfo(float).eps
_NEWTON_ITERATIONS = 60
_DESCENT_ITERATIONS = 1000
# PETSc's error codes: out of memory, and an option that names a type or a package that it lacks.
_OUT_OF_MEMORY, _NOT_BUILT = 55, (86, 92)


def _reason_name(reasons: Any, code: int) -> str:
    return next((name for name, value in vars(reasons).items() if value == code), str(code))


def _failure(ksp: Any) -> str | None:
    if (code := ksp.getConvergedReason()) > 0:
        return None
    return f"the linear solver gave {_reason_name(ksp.ConvergedReason, code)}"


class Equation:
    """residual(unknown) = load, at every node that is not `fixed`.

    `load` holds a value for each owned node, or is None.
    """

    _forecast: Forecast | None = None

    def __init__(self, space: Space, form: Any, unknown: Any, fixed: np.ndarray | None) -> None:
        self.space, self.unknown = space, unknown
        self.load: np.ndarray | None = None
        self.jacobian = MatrixAssembler(fd.derivative(form, unknown), space.sparsity, fixed)
        self.krylov: Krylov
        self._form = VectorAssembler(form, space.V)
        owned = len(space.points)
        self._fixed = np.flatnonzero(fixed[:owned]) if fixed is not None else np.empty(0, int)
        self._solution, self._residual = self.jacobian.matrix.createVecs()
        self._mass_diagonal, self._tau = np.zeros(owned), 1.0
        self._last_change = np.zeros(owned)

    def reset(self, inertia: float, tau: float) -> None:
        """Take note of new parameters. `inertia` multiplies the mass term: ε²/τ, 1/τ or 0."""
        space = self.space
        masses = space.node_integrals if space.lumped else diagonal_of(space.mass)
        self._mass_diagonal, self._tau = inertia * masses, tau
        self._inertia = inertia
        self._forget()
        self.krylov.reset()

    def _forget(self) -> None:
        self._last_change[:] = 0
        if self._forecast:
            self._forecast.forget()

    def residual(self) -> np.ndarray:
        """At the unknown's present value, for each owned node."""
        residual = self._form.assemble() - (0 if self.load is None else self.load)
        residual[self._fixed] = 0
        return residual

    def solve(self) -> None:
        """Start from the unknown's present value. On failure that value is put back."""
        start = self.unknown.dat.data_ro.copy()
        failure = self._guarded_attempt(start)
        if failure and not self.krylov.robust:
            self.krylov.become_robust()
            self._forget()
            failure = self._guarded_attempt(start)
        # Kernels are compiled with -ffast-math, so only a test outside them sees a NaN.
        if not self.space.comm.allreduce(np.isfinite(self._solution.array_r).all(), MPI.LAND):
            failure = "a value is not finite"
        self.unknown.dat.data_wo[:] = start if failure else self._solution.array_r
        if failure:
            raise SolveFailedError(failure)
        self._last_change = self._solution.array_r - start
        if self._forecast:
            self._forecast.record(self._last_change)

    def _guarded_attempt(self, start: np.ndarray) -> str | None:
        """Some packages raise an error, as CHOLMOD does on an indefinite matrix."""
        try:
            return self._attempt(start)
        except PETSc.Error as outer:
            # What a callback raises, Ctrl-C included, reaches us wrapped by PETSc.
            if not isinstance(error := outer.__cause__ or outer, PETSc.Error):
                raise error from None
            if error.ierr == _OUT_OF_MEMORY:
                raise MemoryError from None
            failure = f"PETSc gave {str(error).strip().splitlines()[-1].partition('] ')[2]!r}"
            if error.ierr in _NOT_BUILT and self.space.comm.rank == 0:
                warnings.warn(f"{failure}, so LU is used.", RuntimeWarning, stacklevel=1)
            # PETSc leaves the vectors locked.
            self._renew_vectors()
            return failure

    def _renew_vectors(self) -> None:
        self._solution, self._residual = self.jacobian.matrix.createVecs()

    def _attempt(self, start: np.ndarray) -> str | None:
        """Leave the answer in `_solution`, and return the reason for a failure."""
        raise NotImplementedError

    def _assemble_jacobian(self) -> None:
        self.jacobian.assemble()
        self.krylov.prepare(self._mass_diagonal)


class LinearEquation(Equation):
    """One solve for the change over the step, to `tolerance` relative to that change."""

    def __init__(
        self,
        space: Space,
        form: Any,
        unknown: Any,
        tolerance: float,
        fixed: np.ndarray | None = None,
        symmetric: bool = True,
    ) -> None:
        super().__init__(space, form, unknown, fixed)
        ksp = PETSc.KSP().create(space.comm)
        self.krylov = Krylov(ksp, self.jacobian.matrix, space, fixed, symmetric)
        ksp.setTolerances(rtol=tolerance)
        ksp.setInitialGuessNonzero(True)

    def _attempt(self, start: np.ndarray) -> str | None:
        ksp = self.krylov.ksp
        self._residual.array[:] = -self.residual()
        self._solution.array[:] = self._last_change
        if not np.isfinite(size := self._residual.norm()):
            return "a value is not finite"
        if size == 0:
            self._solution.array[:] = start
            return None
        self._assemble_jacobian()
        ksp.solve(self._residual, self._solution)
        self._solution.array[self._fixed] = 0
        self._solution.array[:] += start
        return _failure(ksp)


class MatrixFreeEquation(Equation):
    """A linear equation, to a `tolerance` so loose that a good guess needs an iteration or two.

    Assembly would then cost more than the solve. So the Jacobian is applied cell by cell, and is
    assembled only to renew the preconditioner. If it `conserves`, its rows sum to the mass term's.
    """

    _forecast: Forecast

    def __init__(
        self,
        space: Space,
        form: Any,
        unknown: Any,
        tolerance: float,
        fixed: np.ndarray | None = None,
        symmetric: bool = True,
        conserves: bool = False,
    ) -> None:
        super().__init__(space, form, unknown, fixed)
        self._forecast = Forecast(space.comm, len(space.points), tolerance)
        self._conserves = conserves
        ksp, matrix = PETSc.KSP().create(space.comm), self.jacobian.matrix
        self._action = Action(fd.derivative(form, unknown), space.V, self._fixed)
        operator = PETSc.Mat().createPython(matrix.sizes, context(self._action, "mult"), space.comm)
        self.krylov = Krylov(ksp, matrix, space, fixed, symmetric, operator)
        # The default norm would apply the preconditioner once more than the iterations do.
        ksp.setNormType(ksp.NormType.UNPRECONDITIONED)

    def _attempt(self, start: np.ndarray) -> str | None:
        ksp, guess = self.krylov.ksp, start + self._forecast.change
        self.unknown.dat.data_wo[:] = guess
        self._residual.array[:] = -self.residual()
        if not np.isfinite(size := self._residual.norm()):
            return "a value is not finite"
        if self.krylov.is_worn:
            self.jacobian.assemble()
        self.krylov.prepare(self._mass_diagonal)
        ksp.setTolerances(rtol=self._forecast.reduction(size), atol=0)
        ksp.solve(self._residual, self._solution)
        correction = self._solution.array
        correction[self._fixed] = 0
        if self._conserves:
            # What the solve has left would add up over a run. A constant takes it out of the sum.
            weights = self._inertia * self.space.node_integrals
            sums = [self._residual.array_r.sum() - weights @ correction, weights.sum()]
            correction += np.divide(*self.space.comm.allreduce(np.array(sums)))
        correction += guess
        return _failure(ksp)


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
        return f"Newton's method gave {_reason_name(snes.ConvergedReason, code)}"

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

"""The nonlinear phase equation of an implicit scheme: Newton's method, and descent if it fails."""

import weakref
from functools import partial

import firedrake as fd
import numpy as np
import ufl
from firedrake.petsc import PETSc
from mpi4py import MPI

from .assembly import diagonal_of
from .equations import Equation, reason_name
from .krylov import Krylov
from .predictor import Predictor
from .space import Space

# Newton's method stops when, at every node, the rate of change is this accurate or the residual is
# at the round-off of its own row. It is a tenth of what the maximum principle's check allows.
_RATE_TOLERANCE = 1e-11
_ROUND_OFF = 16 * np.finfo(float).eps
_NEWTON_ITERATIONS = 60
# The range of the relative tolerance of the linear solve in one Newton step.
_LOOSEST_LINEAR_TOLERANCE = 0.01
_TIGHTEST_LINEAR_TOLERANCE = 1e-5

_DESCENT_ITERATIONS = 1000
# Levenberg's shift, relative to the diagonal: its first value, the factor by which it falls after
# an accepted step and rises after a rejected one, and its least value after a rejected one.
_FIRST_SHIFT = 0.1
_SHIFT_FACTOR = 4
_LEAST_RAISED_SHIFT = 1e-6
# Armijo's condition: the functional must fall by this share of what its slope predicts.
_SUFFICIENT_DECREASE = 0.1


class NewtonEquation(Equation):
    """Newton's method through PETSc's SNES, with the exact Jacobian and a line search.

    The residual must be the gradient of a functional. Where that is not convex and Newton's method
    fails even with LU, descent goes downhill to a stationary point, which need not be the only one.

    Attributes:
        snes: The nonlinear solver.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> u = fd.Function(space.V)
        >>> equation = NewtonEquation(space, space.form(0, (u + u**3 - 10) * space.test), u)
        >>> equation.reset(mass_coefficient=1.0, tau=1.0)
        >>> equation.solve()
        >>> np.allclose(u.dat.data_ro, 2)
        True
    """

    def __init__(
        self,
        space: Space,
        form: ufl.Form,
        unknown: fd.Function,
        fixed: np.ndarray | None = None,
        tolerance: float | None = None,
    ) -> None:
        """Compile the form and make the solver.

        Args:
            space: The space of the unknown.
            form: The residual.
            unknown: The Function in `form` to solve for.
            fixed: True at each node, the halo included, where the unknown keeps its value.
            tolerance: The error that a solve may leave, relative to the step's change. With None,
                the iteration goes on nearly to round-off.
        """
        super().__init__(space, form, unknown, fixed)
        if tolerance:
            self._predictor = Predictor(space.comm, len(space.points), tolerance)
        # With a tolerance, the norm of the residual at which the present solve may stop.
        self._target_norm = 0.0
        self.snes = PETSc.SNES().create(space.comm)
        self.krylov = Krylov(self.snes.getKSP(), self.jacobian.matrix, space, fixed, symmetric=True)
        # The line search gives up on a step below stol, which would hide a large residual.
        self.snes.setTolerances(stol=0, max_it=_NEWTON_ITERATIONS)
        self._jacobian_diagonal = np.zeros(len(space.points))
        self._set_callbacks()

    def _attempt(self, start: np.ndarray) -> str | None:
        predicted_change = self._predictor.change if self._predictor else self._last_change
        self._solution.array[:] = start + predicted_change
        # The mass term stands in for the Jacobian until the first one is assembled.
        self._jacobian_diagonal = self._mass_diagonal
        self.snes.solve(None, self._solution)
        if self.snes.getConvergedReason() > 0:
            return None
        if self.krylov.robust and self._descend(start):
            return None
        return f"Newton's method gave {reason_name(self.snes)}"

    def _residual_ratio(self, point: np.ndarray, residual: np.ndarray) -> float:
        """Find the greatest ratio of a node's residual to what is allowed there: 1 is converged."""
        size = max(1.0, np.abs(point).max(initial=0))
        allowed = _RATE_TOLERANCE * self._tau * self._mass_diagonal
        allowed += _ROUND_OFF * size * (self._mass_diagonal + self._jacobian_diagonal)
        ratio = np.max(np.abs(residual) / allowed, initial=0)
        # MPI's maximum may drop a NaN, and differently on each rank.
        return self.space.comm.allreduce(np.inf if np.isnan(ratio) else float(ratio), MPI.MAX)

    def _residual_at(self, point: np.ndarray) -> np.ndarray:
        self.unknown.dat.data_wo[:] = point
        return self.residual()

    def _set_callbacks(self) -> None:
        # Python's collector cannot see through PETSc, so a bound method would keep the mesh alive.
        weak_self = weakref.proxy(self)
        self.snes.setFunction(partial(NewtonEquation._snes_residual, weak_self), self._residual)
        self.snes.setJacobian(
            partial(NewtonEquation._snes_jacobian, weak_self),
            self.krylov.matrix,
            self.krylov.preconditioning_matrix,
        )
        self.snes.setConvergenceTest(partial(NewtonEquation._snes_convergence_test, weak_self))

    def _replace_locked_vectors(self) -> None:
        super()._replace_locked_vectors()
        self.snes.reset()
        self.krylov.ksp.setOperators(self.krylov.matrix, self.krylov.preconditioning_matrix)
        self._set_callbacks()

    def _snes_residual(self, _: PETSc.SNES, point: PETSc.Vec, residual: PETSc.Vec) -> None:
        residual.array[:] = self._residual_at(point.array_r)

    def _snes_jacobian(self, _: PETSc.SNES, point: PETSc.Vec, *matrices: PETSc.Mat) -> None:
        self.unknown.dat.data_wo[:] = point.array_r
        self._assemble_jacobian()
        self._jacobian_diagonal = np.abs(diagonal_of(self.krylov.matrix))

    def _snes_convergence_test(
        self, snes: PETSc.SNES, iteration: int, norms: tuple[float, float, float]
    ) -> int:
        _, _, residual_norm = norms
        ratio = self._residual_ratio(self._solution.array_r, self._residual.array_r)
        if self._predictor and iteration == 0:
            self._target_norm = self._predictor.relative_tolerance(residual_norm) * residual_norm
        if self._target_norm:
            ratio = min(ratio, residual_norm / self._target_norm)
        if ratio <= 1:
            return int(snes.ConvergedReason.CONVERGED_FNORM_ABS)
        if iteration >= _NEWTON_ITERATIONS:
            return int(snes.ConvergedReason.DIVERGED_MAX_IT)
        # The next linear solve aims a little below the target, but no lower than one Newton step
        # can make use of.
        needed = max(_TIGHTEST_LINEAR_TOLERANCE, _LOOSEST_LINEAR_TOLERANCE / ratio)
        self.krylov.ksp.setTolerances(rtol=min(_LOOSEST_LINEAR_TOLERANCE, needed))
        return int(snes.ConvergedReason.ITERATING)

    def _descend(self, point: np.ndarray) -> bool:
        """Minimise by Levenberg's method, which raises the diagonal until a step goes downhill.

        Return whether it converged, in which case the minimiser is in `_solution`.
        """
        shift = _FIRST_SHIFT
        for _ in range(_DESCENT_ITERATIONS):
            gradient = self._residual_at(point)
            diagonal = diagonal_of(self.jacobian.assemble())
            self._jacobian_diagonal = np.abs(diagonal)
            ratio = self._residual_ratio(point, gradient)
            if ratio <= 1:
                self._solution.array[:] = point
                return True
            if not np.isfinite(ratio) or shift > 1 / _ROUND_OFF:
                return False
            raised_diagonal = diagonal + shift * (self._jacobian_diagonal + self._mass_diagonal)
            step = self._step_with_diagonal(raised_diagonal, gradient)
            if self._goes_downhill(point, step, gradient):
                point = point + step
                shift /= _SHIFT_FACTOR
            else:
                shift = max(_SHIFT_FACTOR * shift, _LEAST_RAISED_SHIFT)
        return False

    def _step_with_diagonal(self, diagonal: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """Solve for Newton's step, with the assembled Jacobian's diagonal replaced."""
        work = self._residual
        work.array[:] = diagonal
        self.jacobian.matrix.setDiagonal(work)
        self.krylov.prepare(self._mass_diagonal)
        work.array[:] = -gradient
        self.krylov.ksp.solve(work, self._solution)
        return self._solution.array_r.copy()

    def _goes_downhill(self, point: np.ndarray, step: np.ndarray, gradient: np.ndarray) -> bool:
        """Test Armijo's condition, with the functional's change found by Simpson's rule."""
        at_middle = self._residual_at(point + step / 2)
        at_end = self._residual_at(point + step)
        mean_gradient = (gradient + 4 * at_middle + at_end) / 6
        change = self.space.comm.allreduce(mean_gradient @ step)
        predicted_change = self.space.comm.allreduce(gradient @ step)
        return change < _SUFFICIENT_DECREASE * predicted_change < 0

"""Equations that are linear in their unknown, solved with an assembled matrix or without one."""

import firedrake as fd
import numpy as np
import ufl
from firedrake.petsc import PETSc

from .assembly import Action, weak_context
from .equations import NOT_FINITE, Equation, reason_name
from .krylov import Krylov
from .predictor import Predictor
from .space import Space


class LinearEquation(Equation):
    """Assembles the matrix at each step, and solves once for the change over the step.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> u = fd.Function(space.V)
        >>> form = space.form(0, (u - 3) * space.test)
        >>> LinearEquation(space, form, u, tolerance=1e-12).solve()
        >>> np.allclose(u.dat.data_ro, 3)
        True
    """

    def __init__(
        self,
        space: Space,
        form: ufl.Form,
        unknown: fd.Function,
        tolerance: float,
        fixed: np.ndarray | None = None,
        symmetric: bool = True,
    ) -> None:
        """Compile the form and make the solver.

        Args:
            space: The space of the unknown.
            form: The residual, which is affine in the unknown.
            unknown: The Function in `form` to solve for.
            tolerance: The error that a solve may leave, relative to the step's change.
            fixed: True at each node, the halo included, where the unknown keeps its value.
            symmetric: Whether the matrix is symmetric, which allows CG and Cholesky.
        """
        super().__init__(space, form, unknown, fixed)
        ksp = PETSc.KSP().create(space.comm)
        self.krylov = Krylov(ksp, self.jacobian.matrix, space, fixed, symmetric)
        ksp.setTolerances(rtol=tolerance)
        ksp.setInitialGuessNonzero(True)

    def _attempt(self, start: np.ndarray) -> str | None:
        ksp = self.krylov.ksp
        self._residual.array[:] = -self.residual()
        self._solution.array[:] = self._last_change
        residual_norm = self._residual.norm()
        if not np.isfinite(residual_norm):
            return NOT_FINITE
        if residual_norm == 0:
            self._solution.array[:] = start
            return None
        self._assemble_jacobian()
        ksp.solve(self._residual, self._solution)
        self._solution.array[self._fixed] = 0
        self._solution.array[:] += start
        return _failure(ksp)


class MatrixFreeEquation(Equation):
    """Corrects a predicted value, to a tolerance so loose that an iteration or two are enough.

    Assembly would then cost more than the solve. So the Jacobian is applied cell by cell, and is
    assembled only to rebuild the preconditioner.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> u = fd.Function(space.V)
        >>> form = space.form(0, (u - 3) * space.test)
        >>> MatrixFreeEquation(space, form, u, tolerance=1e-4).solve()
        >>> np.allclose(u.dat.data_ro, 3, rtol=1e-2)
        True
    """

    _predictor: Predictor

    def __init__(
        self,
        space: Space,
        form: ufl.Form,
        unknown: fd.Function,
        tolerance: float,
        fixed: np.ndarray | None = None,
        symmetric: bool = True,
        conserves: bool = False,
    ) -> None:
        """Compile the form and make the solver.

        Args:
            space: The space of the unknown.
            form: The residual, which is affine in the unknown.
            unknown: The Function in `form` to solve for.
            tolerance: The error that a solve may leave, relative to the step's change.
            fixed: True at each node, the halo included, where the unknown keeps its value.
            symmetric: Whether the matrix is symmetric, which allows CG and Cholesky.
            conserves: Whether the sum of the equations is a conservation law, to be met to
                round-off. The Jacobian's rows must then add up to those of its mass term.
        """
        super().__init__(space, form, unknown, fixed)
        self._predictor = Predictor(space.comm, len(space.points), tolerance)
        self._conserves = conserves
        ksp = PETSc.KSP().create(space.comm)
        matrix = self.jacobian.matrix
        self._action = Action(fd.derivative(form, unknown), space.V, self._fixed)
        context = weak_context(self._action, "mult")
        operator = PETSc.Mat().createPython(matrix.sizes, context, space.comm)
        self.krylov = Krylov(ksp, matrix, space, fixed, symmetric, operator)
        # The default norm would apply the preconditioner once more than the iterations do.
        ksp.setNormType(ksp.NormType.UNPRECONDITIONED)

    def _attempt(self, start: np.ndarray) -> str | None:
        ksp = self.krylov.ksp
        predicted = start + self._predictor.change
        self.unknown.dat.data_wo[:] = predicted
        self._residual.array[:] = -self.residual()
        residual_norm = self._residual.norm()
        if not np.isfinite(residual_norm):
            return NOT_FINITE
        if self.krylov.preconditioner_is_stale:
            self.jacobian.assemble()
        self.krylov.prepare(self._mass_diagonal)
        ksp.setTolerances(rtol=self._predictor.relative_tolerance(residual_norm), atol=0)
        ksp.solve(self._residual, self._solution)
        correction = self._solution.array
        correction[self._fixed] = 0
        if self._conserves:
            correction += self._conserving_shift(correction)
        self._solution.array[:] += predicted
        return _failure(ksp)

    def _conserving_shift(self, correction: np.ndarray) -> float:
        """Find the constant which, added to the correction, makes the residuals sum to zero.

        Without it, what each loose solve leaves in that sum would add up over a run.
        """
        column_sums = self._mass_coefficient * self.space.node_integrals
        local_defect = self._residual.array_r.sum() - column_sums @ correction
        defect, mass = self.space.comm.allreduce(np.array([local_defect, column_sums.sum()]))
        return defect / mass


def _failure(ksp: PETSc.KSP) -> str | None:
    if ksp.getConvergedReason() > 0:
        return None
    return f"the linear solver gave {reason_name(ksp)}"

"""Linear equations."""

from typing import Any

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc

from .assembly import Action, context
from .equations import Equation, reason_name
from .krylov import Krylov
from .predictor import Forecast
from .space import Space


def _failure(ksp: Any) -> str | None:
    if (code := ksp.getConvergedReason()) > 0:
        return None
    return f"the linear solver gave {reason_name(ksp.ConvergedReason, code)}"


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

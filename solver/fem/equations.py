"""Solving one residual form for one unknown, again and again."""

import warnings
from typing import Any

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..errors import SolveFailedError
from .assembly import MatrixAssembler, VectorAssembler, diagonal_of
from .krylov import Krylov
from .predictor import Forecast
from .space import Space

# PETSc's error codes: out of memory, and an option that names a type or a package that it lacks.
_OUT_OF_MEMORY, _NOT_BUILT = 55, (86, 92)


def reason_name(reasons: Any, code: int) -> str:
    return next((name for name, value in vars(reasons).items() if value == code), str(code))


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

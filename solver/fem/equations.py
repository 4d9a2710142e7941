"""What every equation of a step has in common: its residual, its Jacobian and a fallback solver.

The kinds of equation are in `linear_equations` and `newton`.
"""

import warnings
from abc import ABC, abstractmethod

import firedrake as fd
import numpy as np
import ufl
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..errors import SolveFailedError
from .assembly import MatrixAssembler, VectorAssembler, diagonal_of
from .krylov import Krylov
from .predictor import Predictor
from .space import Space

NOT_FINITE = "a value is not finite"
# PETSc's error codes.
_OUT_OF_MEMORY = 55
_UNKNOWN_TYPE = 86
_MISSING_PACKAGE = 92


class Equation(ABC):
    """The equation residual(unknown) = load at every node that is not fixed, solved at each step.

    A subclass makes `krylov` and defines one attempt at a solve. If that attempt fails, it is
    made again with LU, which is then kept until the next `reset`.

    Attributes:
        space: The space of the unknown.
        unknown: The Function that a solve starts from and writes to.
        load: A right-hand side with a value for each owned node, or None for zero.
        jacobian: Assembles the residual's derivative at the unknown's present value.
        krylov: The linear solver.

    Example:
        >>> from dendrite_verify.solver.fem.linear_equations import LinearEquation
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> u = fd.Function(space.V)
        >>> equation = LinearEquation(space, space.form(0, u * space.test), u, tolerance=1e-12)
        >>> equation.load = 3 * space.node_integrals
        >>> equation.solve()
        >>> np.allclose(u.dat.data_ro, 3), np.allclose(equation.residual(), 0)
        (True, True)
    """

    krylov: Krylov
    _predictor: Predictor | None = None

    def __init__(
        self, space: Space, form: ufl.Form, unknown: fd.Function, fixed: np.ndarray | None
    ) -> None:
        """Compile the residual and its derivative.

        Args:
            space: The space of the unknown.
            form: The residual, which is linear in `space.test`.
            unknown: The Function in `form` to solve for.
            fixed: True at each node, the halo included, where the unknown keeps its value.
        """
        self.space = space
        self.unknown = unknown
        self.load: np.ndarray | None = None
        self.jacobian = MatrixAssembler(fd.derivative(form, unknown), space.sparsity, fixed)
        self._form = VectorAssembler(form, space.V)
        owned = len(space.points)
        self._fixed = np.empty(0, int) if fixed is None else np.flatnonzero(fixed[:owned])
        self._solution, self._residual = self.jacobian.matrix.createVecs()
        self._mass_coefficient = 0.0
        # The part of the Jacobian's diagonal that comes from the time derivative.
        self._mass_diagonal = np.zeros(owned)
        self._tau = 1.0
        self._last_change = np.zeros(owned)

    def reset(self, mass_coefficient: float, tau: float) -> None:
        """Take note of new parameters, and drop the predictions and the preconditioner.

        Args:
            mass_coefficient: The factor of the mass matrix in the Jacobian: ε²/τ, 1/τ or 0.
            tau: The time step.
        """
        space = self.space
        masses = space.node_integrals if space.lumped else diagonal_of(space.mass)
        self._mass_coefficient = mass_coefficient
        self._mass_diagonal = mass_coefficient * masses
        self._tau = tau
        self._forget_earlier_steps()
        self.krylov.reset()

    def residual(self) -> np.ndarray:
        """Assemble residual − load at the unknown's present value, with 0 at the fixed nodes."""
        residual = self._form.assemble() - (0 if self.load is None else self.load)
        residual[self._fixed] = 0
        return residual

    def solve(self) -> None:
        """Solve for the unknown, starting from its present value.

        Raises:
            SolveFailedError: The attempt with LU failed too. The unknown then has its old value.
        """
        start = self.unknown.dat.data_ro.copy()
        failure = self._attempt_catching_errors(start)
        if failure and not self.krylov.robust:
            self.krylov.become_robust()
            self._forget_earlier_steps()
            failure = self._attempt_catching_errors(start)
        # Kernels are compiled with -ffast-math, so only a test outside them sees a NaN.
        if not self.space.comm.allreduce(np.isfinite(self._solution.array_r).all(), MPI.LAND):
            failure = NOT_FINITE
        if failure:
            self.unknown.dat.data_wo[:] = start
            raise SolveFailedError(failure)
        self.unknown.dat.data_wo[:] = self._solution.array_r
        self._last_change = self._solution.array_r - start
        if self._predictor:
            self._predictor.record(self._last_change)

    @abstractmethod
    def _attempt(self, start: np.ndarray) -> str | None:
        """Leave the answer in `_solution`. Return the reason for a failure, or else None."""

    def _attempt_catching_errors(self, start: np.ndarray) -> str | None:
        """Count an error of PETSc's as a failure, such as CHOLMOD's on an indefinite matrix."""
        try:
            return self._attempt(start)
        except PETSc.Error as wrapper:
            # What a callback raises, Ctrl-C included, reaches us wrapped by PETSc.
            error = wrapper.__cause__ or wrapper
            if not isinstance(error, PETSc.Error):
                raise error from None
            if error.ierr == _OUT_OF_MEMORY:
                raise MemoryError from None
            failure = f"PETSc gave {_message_of(error)!r}"
            # These two come from a user's option that this PETSc cannot follow.
            if error.ierr in (_UNKNOWN_TYPE, _MISSING_PACKAGE) and self.space.comm.rank == 0:
                warnings.warn(f"{failure}, so LU is used.", RuntimeWarning, stacklevel=1)
            self._replace_locked_vectors()
            return failure

    def _replace_locked_vectors(self) -> None:
        """Make new work vectors, since an error leaves PETSc's locks on the old ones."""
        self._solution, self._residual = self.jacobian.matrix.createVecs()

    def _forget_earlier_steps(self) -> None:
        self._last_change[:] = 0
        if self._predictor:
            self._predictor.reset()

    def _assemble_jacobian(self) -> None:
        self.jacobian.assemble()
        self.krylov.prepare(self._mass_diagonal)


def reason_name(solver: PETSc.KSP | PETSc.SNES) -> str:
    """Name the reason for which a solver stopped.

    Args:
        solver: A linear or a nonlinear solver.

    Returns:
        PETSc's name for the reason, such as DIVERGED_MAX_IT, or its number if it has no name.

    Example:
        >>> ksp = PETSc.KSP().create(PETSc.COMM_SELF)
        >>> ksp.setConvergedReason(ksp.ConvergedReason.DIVERGED_BREAKDOWN)
        >>> reason_name(ksp)
        'DIVERGED_BREAKDOWN'
    """
    code = solver.getConvergedReason()
    for name, value in vars(solver.ConvergedReason).items():
        if value == code:
            return name
    return str(code)


def _message_of(error: PETSc.Error) -> str:
    """Take the last line of PETSc's traceback, without the "[rank] " that begins it."""
    last_line = str(error).strip().splitlines()[-1]
    _, _, message = last_line.partition("] ")
    return message

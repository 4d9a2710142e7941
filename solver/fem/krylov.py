"""The linear solver of one equation: which preconditioner it takes, and when that is rebuilt.

docs/performance.md has the measurements behind the limits here.
"""

from typing import Literal

import numpy as np
from firedrake.petsc import PETSc

from .assembly import diagonal_of, weak_context
from .preconditioners import FALLBACK_OPTIONS_PREFIX, OPTIONS_PREFIX, PreconditionerKind, configure
from .space import Space
from .two_level import TwoLevel, prolongation

# While a matrix's diagonal is below this many times that of its mass term, SOR beats every
# preconditioner that needs a set-up. It does so for longer in the loose matrix-free solves.
_SOR_LIMIT = 25
_MATRIX_FREE_SOR_LIMIT = 100
# By dimension, the number of unknowns beyond which a factorisation loses to multigrid.
_DIRECT_LIMIT = {2: 40_000, 3: 2_000}
# What it costs to rebuild a preconditioner, in iterations. The cost of SOR is that of assembling a
# matrix, so it counts only in a matrix-free solve.
_REBUILD_COST = {"sor": 12, "gamg": 25, "cholesky": 25, "lu": 25}
_TWO_LEVEL_REBUILD_COST = 5
_MAX_ITERATIONS = 500


class Krylov:
    """Keeps a Krylov solver efficient over a sequence of slowly changing matrices.

    The preconditioner is chosen at the first matrix and kept. It goes stale as the matrix moves
    away, and is rebuilt once the extra iterations would have paid for that.

    Attributes:
        ksp: PETSc's solver.
        matrix: The matrix, which the caller assembles.
        preconditioning_matrix: The matrix as it was when the preconditioner was last built. The
            two-level preconditioner keeps its own coarse matrix instead.
        robust: Whether the solver has fallen back to LU.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> ksp = PETSc.KSP().create(space.comm)
        >>> krylov = Krylov(ksp, space.mass, space, fixed=None, symmetric=True)
        >>> krylov.prepare(mass_diagonal=diagonal_of(space.mass))
        >>> ksp.getType(), ksp.getPC().getType()
        ('cg', 'sor')
        >>> krylov.become_robust()
        >>> ksp.getType(), ksp.getPC().getType()
        ('gmres', 'lu')
    """

    def __init__(
        self,
        ksp: PETSc.KSP,
        matrix: PETSc.Mat,
        space: Space,
        fixed: np.ndarray | None,
        symmetric: bool,
        operator: PETSc.Mat | None = None,
    ) -> None:
        """Attach the matrices to a solver.

        Args:
            ksp: The solver to manage.
            matrix: The matrix, which the caller assembles before each `prepare`.
            space: The space of the unknown.
            fixed: True at each node, the halo included, where the unknown keeps its value.
            symmetric: Whether the matrix is symmetric, which allows CG and Cholesky.
            operator: A matrix-free operator to solve with. `matrix` then serves the preconditioner
                alone, and need be assembled only when `preconditioner_is_stale`.
        """
        self.ksp = ksp
        self.matrix = matrix
        self._matrix_free = operator is not None
        self.preconditioning_matrix = matrix if self._matrix_free else matrix.duplicate()
        self._space = space
        self._fixed = fixed
        self._symmetric = symmetric
        for each in (matrix, self.preconditioning_matrix):
            each.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
            each.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        ksp.setOptionsPrefix(OPTIONS_PREFIX)
        ksp.setOperators(operator if self._matrix_free else matrix, self.preconditioning_matrix)
        # A first guess may be far larger than the solution, which PETSc would take for divergence.
        ksp.setTolerances(divtol=1e300, max_it=_MAX_ITERATIONS)
        self._two_level: TwoLevel | None = None
        # Costs are counted in iterations. The second includes the rebuild, but not the last solve.
        self._rebuild_cost = 0
        self._cost_since_rebuild = 0
        self._solves_since_rebuild = 0
        self.reset()

    def reset(self) -> None:
        """Have the preconditioner chosen afresh for the next matrix."""
        self._is_chosen = False
        self.robust = False

    def become_robust(self) -> None:
        """Fall back to LU with pivoting, which needs no definiteness, until the next `reset`."""
        self.robust = True
        self._use("gmres", "lu")

    @property
    def preconditioner_is_stale(self) -> bool:
        """Whether `prepare` will rebuild the preconditioner."""
        never_built = not self._is_chosen or self._solves_since_rebuild == 0
        if never_built or self.robust or self._rebuild_cost == 0:
            return True
        # A rebuild pays once a solve costs as much as the average since the last rebuild.
        last_cost = self.ksp.getIterationNumber()
        total_cost = self._cost_since_rebuild + last_cost
        return bool(last_cost * self._solves_since_rebuild >= total_cost)

    def prepare(self, mass_diagonal: np.ndarray) -> None:
        """Choose or rebuild the preconditioner if that is due. Call this before each solve.

        Args:
            mass_diagonal: The part of the matrix's diagonal that comes from the time derivative.
        """
        if not self._is_chosen:
            self._choose(mass_diagonal)
        if self.preconditioner_is_stale:
            self._rebuild()
            self._solves_since_rebuild = 1
            self._cost_since_rebuild = self._rebuild_cost
        else:
            self._solves_since_rebuild += 1
            self._cost_since_rebuild += self.ksp.getIterationNumber()

    def _rebuild(self) -> None:
        """Update the matrix behind the preconditioner, which makes PETSc set it up again."""
        if self._two_level:
            self._two_level.rebuild()
        elif not self._matrix_free:
            self.matrix.copy(self.preconditioning_matrix, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)

    def _choose(self, mass_diagonal: np.ndarray) -> None:
        method: Literal["cg", "gmres"] = "cg" if self._symmetric else "gmres"
        if self._is_dominated_by_mass(mass_diagonal):
            self._use(method, "sor")
            return
        dimension = self._space.dimension
        unknowns = self.matrix.size[0]
        direct_limit = _DIRECT_LIMIT[dimension]
        is_symmetric_p2 = self._symmetric and self._space.degree == 2
        two_level = is_symmetric_p2 and (self._matrix_free or unknowns > direct_limit)
        if two_level:
            # What follows is then chosen for the coarse level, which has the vertices alone.
            unknowns /= 2**dimension
        if unknowns > direct_limit:
            self._use(method, "gamg", two_level)
        else:
            self._use(method, "cholesky" if self._symmetric else "lu", two_level)

    def _is_dominated_by_mass(self, mass_diagonal: np.ndarray) -> bool:
        mass_share = abs(mass_diagonal / diagonal_of(self.matrix))
        least_share = min(self.ksp.comm.tompi4py().allgather(mass_share.min(initial=1.0)))
        limit = _MATRIX_FREE_SOR_LIMIT if self._matrix_free else _SOR_LIMIT
        return least_share > 1 / limit

    def _use(
        self, method: Literal["cg", "gmres"], kind: PreconditionerKind, two_level: bool = False
    ) -> None:
        """Set the method and the preconditioner. With two levels, `kind` is the coarse level's."""
        pc = self.ksp.getPC()
        self.ksp.setType(method)
        self._is_chosen = True
        self._solves_since_rebuild = 0
        self._two_level = None
        if two_level:
            self._two_level = TwoLevel(self.matrix, prolongation(self._space, self._fixed))
            pc.setType("python")
            pc.setPythonContext(weak_context(self._two_level, "apply"))
            pc = self._two_level.coarse
            self._rebuild_cost = _TWO_LEVEL_REBUILD_COST
        elif kind == "sor" and not self._matrix_free:
            self._rebuild_cost = 0
        else:
            self._rebuild_cost = _REBUILD_COST[kind]
        configure(pc, kind, FALLBACK_OPTIONS_PREFIX if self.robust else OPTIONS_PREFIX)

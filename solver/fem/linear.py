"""The choice of a preconditioner, and when it is built again."""

from typing import Any

from firedrake.petsc import PETSc

# Up to this ratio of a matrix's diagonal to its mass term's, a cheap sweep beats any set-up.
_MASS_DOMINATED = 25
# Unknowns, by dimension, beyond which a factorisation loses to multigrid.
_DIRECT_LIMIT = {2: 100_000, 3: 3_000}
_DIRECT_LIMIT_WITH_CONTRAST = {2: 1_000_000, 3: 10_000}
# What building a preconditioner costs, in iterations.
_SETUP_COST = {"sor": 0, "gamg": 25, "cholesky": 25, "lu": 25}

_PREFIX = "dendrite_"
_MULTIGRID = {
    "pc_gamg_threshold": 0.01,
    "pc_gamg_coarse_eq_limit": 500,
    "pc_gamg_reuse_interpolation": "false",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "sor",
}
# Most of the time goes into solves with a kept factor, which are twice as fast without supernodes.
_CHOLMOD = {"mat_cholmod_supernodal_switch": 250}
# On a few ranks, CHOLMOD with the whole matrix on each is faster than MUMPS with a part.
_REDUNDANT_RANKS = 4
_REDUNDANT = {
    f"redundant_{name}": value
    for name, value in {
        "pc_type": "cholesky",
        "pc_factor_mat_solver_type": "cholmod",
        **_CHOLMOD,
    }.items()
}


def _offer(defaults: dict[str, Any]) -> None:
    """Set PETSc options, unless the user has set them through PETSC_OPTIONS."""
    options = PETSc.Options(_PREFIX)
    for name, value in defaults.items():
        if name not in options:
            options[name] = value


class Krylov:
    """Keeps a KSP fit for a sequence of slowly changing matrices.

    The preconditioner is built from `frozen`, a copy of the matrix that is renewed only when the
    iterations have grown enough to pay for it.
    """

    def __init__(self, ksp: Any, matrix: Any, dimension: int, symmetric: bool) -> None:
        self.ksp, self.matrix, self.frozen = ksp, matrix, matrix.duplicate()
        self._dimension, self._symmetric = dimension, symmetric
        for each in (matrix, self.frozen):
            each.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
            each.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        ksp.setOptionsPrefix(_PREFIX)
        ksp.setOperators(matrix, self.frozen)
        # A guess may be far larger than the solution, which PETSc would take for divergence.
        ksp.setTolerances(divtol=1e300, max_it=500)
        # Since the last renewal: the solves, and their cost in iterations with the renewal's own.
        self._solves = self._spent = self._setup_cost = 0
        self.reset()

    def reset(self, high_contrast: bool = False) -> None:
        """Choose afresh at the next matrix. Multigrid copes badly with a `high_contrast`."""
        self._high_contrast = high_contrast
        self._chosen = self.robust = False

    def become_robust(self) -> None:
        """Use LU with pivoting from now on, which needs no definiteness."""
        self._choose("gmres", "lu", "umfpack")
        self.robust = True

    def prepare(self, mass_diagonal: Any) -> None:
        """Call after each assembly, with the time derivative's part of the diagonal."""
        if not self._chosen:
            self._choose_for(mass_diagonal)
        iterations = self.ksp.getIterationNumber()
        self._spent += iterations
        # Renewing pays once a solve costs more than the average since the last renewal.
        worn = iterations * self._solves >= self._spent
        if worn or self.robust or not (self._solves and self._setup_cost):
            self.matrix.copy(self.frozen, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
            self._solves, self._spent = 0, self._setup_cost
        self._solves += 1

    def _choose_for(self, mass_diagonal: Any) -> None:
        share = mass_diagonal / self.matrix.getDiagonal().array
        least_share = min(self.ksp.comm.tompi4py().allgather(abs(share).min(initial=1.0)))
        limits = _DIRECT_LIMIT_WITH_CONTRAST if self._high_contrast else _DIRECT_LIMIT
        method = "cg" if self._symmetric else "gmres"
        if least_share > 1 / _MASS_DOMINATED:
            self._choose(method, "sor")
        elif self.matrix.size[0] > limits[self._dimension]:
            self._choose(method, "gamg")
        elif self._symmetric:
            self._choose(method, "cholesky", "cholmod")
        else:
            self._choose(method, "lu", "umfpack")

    def _choose(self, method: str, preconditioner: str, package: str | None = None) -> None:
        pc = self.ksp.getPC()
        self.ksp.setType(method)
        # Passing through another type discards what an earlier choice had built.
        pc.setType("none")
        ranks = self.ksp.comm.size
        if package == "cholmod" and 1 < ranks <= _REDUNDANT_RANKS:
            pc.setType("redundant")
            _offer(_REDUNDANT)
        else:
            pc.setType(preconditioner)
            if package:
                pc.setFactorSolverType("mumps" if ranks > 1 else package)
            if package == "cholmod" and ranks == 1:
                _offer(_CHOLMOD)
        if preconditioner == "gamg":
            _offer(_MULTIGRID)
        pc.setFromOptions()
        self._chosen = True
        self._setup_cost, self._solves = _SETUP_COST[preconditioner], 0

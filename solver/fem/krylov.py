"""The choice of a preconditioner, and when it is built again."""

from functools import cache
from typing import Any

import numpy as np
from firedrake.petsc import PETSc

from .assembly import context, diagonal_of
from .space import Space
from .two_level import TwoLevel, prolongation

# Up to this ratio of a matrix's diagonal to its mass term's, a cheap sweep beats any set-up.
# It does so for longer in the loose solves that go without a matrix.
_MASS_DOMINATED = {False: 25, True: 100}
# Unknowns, by dimension, beyond which a factorisation loses to multigrid.
_DIRECT_LIMIT = {2: 40_000, 3: 2_000}
# What a renewal costs, in iterations. A sweep's is free unless a matrix is assembled for it.
_SETUP_COST = {"sor": 12, "gamg": 25, "cholesky": 25, "lu": 25, "two-level": 5}

_PREFIX = "dendrite_"
# The last resort has options of its own, so that one which broke the first choice cannot break it.
_FALLBACK_PREFIX = "dendrite_lu_"
# PETSc's own test for a zero pivot is absolute, so it would depend on the unit of length.
_ZERO_PIVOT = 1e-300
_MULTIGRID = {
    # By default the smoother takes the present matrix and the hierarchy the kept one. That mixture
    # is not symmetric, and CG fails on it.
    "pc_use_amat": "false",
    "pc_gamg_threshold": 0.01,
    "pc_gamg_coarse_eq_limit": 500,
    "pc_gamg_reuse_interpolation": "false",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "sor",
    "mg_coarse_sub_pc_factor_zeropivot": _ZERO_PIVOT,
}
# Packages that factorise, best first. The last is always there.
_SERIAL = {
    "cholesky": ("cholmod", "mumps", "petsc"),
    "lu": ("umfpack", "mumps", "superlu", "petsc"),
}
_PARALLEL = {"cholesky": ("mumps",), "lu": ("mumps", "superlu_dist")}
_TUNING: dict[str, dict[str, Any]] = {
    # Most of the time goes into solves with a kept factor, twice as fast without supernodes.
    "cholmod": {"mat_cholmod_supernodal_switch": 250},
    "petsc": {"pc_factor_mat_ordering_type": "nd", "pc_factor_zeropivot": _ZERO_PIVOT},
}
# On a few ranks, CHOLMOD with the whole matrix on each is faster than MUMPS with a part.
_REDUNDANT_RANKS = 4


@cache
def _has(package: str, factorisation: str) -> bool:
    """Whether this PETSc can, found by trying it on the number 1."""
    one = PETSc.Mat().createAIJ(1, csr=([0, 1], [0], [1.0]), comm=PETSc.COMM_SELF)
    one.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    pc = PETSc.PC().create(PETSc.COMM_SELF)
    pc.setOperators(one)
    pc.setType(factorisation)
    pc.setFactorSolverType(package)
    try:
        pc.setUp()
    except PETSc.Error:
        return False
    finally:
        pc.destroy()
        one.destroy()
    return True


def _package(factorisation: str, ranks: int) -> tuple[str, bool]:
    """The best that is there, and whether each rank must factorise the whole matrix with it."""
    serial = next(name for name in _SERIAL[factorisation] if _has(name, factorisation))
    if ranks == 1 or (serial == "cholmod" and ranks <= _REDUNDANT_RANKS):
        return serial, ranks > 1
    shared = next((name for name in _PARALLEL[factorisation] if _has(name, factorisation)), None)
    return shared or serial, shared is None


def _offer(prefix: str, defaults: dict[str, Any]) -> None:
    """Set PETSc options, unless the user has set them through PETSC_OPTIONS."""
    options = PETSc.Options(prefix)
    for name, value in defaults.items():
        if name not in options:
            options[name] = value


def _configure(pc: Any, kind: str, prefix: str) -> None:
    # Passing through another type discards what an earlier choice had built.
    pc.setType("none")
    package, redundant = _package(kind, pc.comm.size) if kind in _SERIAL else (None, False)
    if redundant:
        # The inner solver can be reached only through options, which all solvers share.
        prefix = _FALLBACK_PREFIX if kind == "lu" else prefix
        inner = {"pc_type": kind, "pc_factor_mat_solver_type": package}
        _offer(f"{prefix}redundant_", inner | _TUNING.get(package or "", {}))
        pc.setType("redundant")
    else:
        pc.setType(kind)
        if package:
            pc.setFactorSolverType(package)
            _offer(prefix, _TUNING.get(package, {}))
    if kind == "gamg":
        _offer(prefix, _MULTIGRID)
    pc.setOptionsPrefix(prefix)
    pc.setFromOptions()


class Krylov:
    """Keeps a KSP fit for a sequence of slowly changing matrices.

    The costly part of the preconditioner is renewed only when the iterations have grown enough to
    pay for it. It is built from `frozen`, a copy of the matrix, or is the lower of two levels.
    """

    def __init__(
        self,
        ksp: Any,
        matrix: Any,
        space: Space,
        fixed: np.ndarray | None,
        symmetric: bool,
        operator: Any = None,
    ) -> None:
        """With an `operator` to solve for, `matrix` need be assembled only when `is_worn`."""
        self._matrix_free = operator is not None
        self.ksp, self.matrix = ksp, matrix
        self.frozen = matrix if self._matrix_free else matrix.duplicate()
        self._space, self._fixed, self._symmetric = space, fixed, symmetric
        for each in (matrix, self.frozen):
            each.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
            each.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        ksp.setOptionsPrefix(_PREFIX)
        ksp.setOperators(operator if self._matrix_free else matrix, self.frozen)
        # A guess may be far larger than the solution, which PETSc would take for divergence.
        ksp.setTolerances(divtol=1e300, max_it=500)
        # Since the last renewal: the solves, and their cost in iterations with the renewal's own.
        self._solves = self._spent = self._setup_cost = 0
        self._two_level: TwoLevel | None = None
        self.reset()

    def reset(self) -> None:
        """Choose afresh at the next matrix."""
        self._chosen = self.robust = False

    def become_robust(self) -> None:
        """Use LU with pivoting from now on, which needs no definiteness."""
        self.robust = True
        self._choose("gmres", "lu")

    @property
    def is_worn(self) -> bool:
        """Whether `prepare` will renew the preconditioner."""
        if self.robust or not (self._chosen and self._solves and self._setup_cost):
            return True
        # Renewing pays once a solve costs more than the average since the last renewal.
        iterations = self.ksp.getIterationNumber()
        return bool(iterations * self._solves >= self._spent + iterations)

    def prepare(self, mass_diagonal: Any) -> None:
        """Call before each solve, with the time derivative's part of the diagonal."""
        if not self._chosen:
            self._choose_for(mass_diagonal)
        if self.is_worn:
            if self._two_level:
                self._two_level.renew()
            elif not self._matrix_free:
                self.matrix.copy(self.frozen, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
            self._solves, self._spent = 1, self._setup_cost
        else:
            self._solves += 1
            self._spent += self.ksp.getIterationNumber()

    def _choose_for(self, mass_diagonal: Any) -> None:
        share = mass_diagonal / diagonal_of(self.matrix)
        least_share = min(self.ksp.comm.tompi4py().allgather(abs(share).min(initial=1.0)))
        method, dimension = "cg" if self._symmetric else "gmres", self._space.dimension
        if least_share > 1 / _MASS_DOMINATED[self._matrix_free]:
            self._choose(method, "sor")
            return
        size, limit = self.matrix.size[0], _DIRECT_LIMIT[dimension]
        two_level = self._symmetric and self._space.degree == 2
        if two_level := two_level and (self._matrix_free or size > limit):
            size /= 2**dimension
        direct = "cholesky" if self._symmetric else "lu"
        self._choose(method, "gamg" if size > limit else direct, two_level)

    def _choose(self, method: str, kind: str, two_level: bool = False) -> None:
        pc = self.ksp.getPC()
        self.ksp.setType(method)
        self._chosen, self._two_level, self._solves = True, None, 0
        if two_level:
            self._two_level = TwoLevel(self.matrix, prolongation(self._space, self._fixed))
            pc.setType("python")
            pc.setPythonContext(context(self._two_level, "apply"))
            pc = self._two_level.coarse
        _configure(pc, kind, _FALLBACK_PREFIX if self.robust else _PREFIX)
        free = kind == "sor" and not self._matrix_free
        self._setup_cost = 0 if free else _SETUP_COST["two-level" if two_level else kind]

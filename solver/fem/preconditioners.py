"""Setting up PETSc's preconditioners, with the best factorisation package that is installed."""

from collections.abc import Mapping
from functools import cache
from typing import Literal, NamedTuple

from firedrake.petsc import PETSc

# PETSc's names for Gauss–Seidel sweeps, algebraic multigrid and the two factorisations.
PreconditionerKind = Literal["sor", "gamg", "cholesky", "lu"]
_Options = Mapping[str, str | float]

# The prefixes under which a user can set options through PETSC_OPTIONS. The fallback solver has its
# own, so that an option which broke the first choice cannot break it too.
OPTIONS_PREFIX = "dendrite_"
FALLBACK_OPTIONS_PREFIX = "dendrite_lu_"

# PETSc's own test for a zero pivot is absolute, so it would depend on the unit of length.
_ZERO_PIVOT = 1e-300
_MULTIGRID_OPTIONS: _Options = {
    # By default the smoother takes the present matrix, and the coarse levels the older one from
    # which they were built. That mixture is not symmetric, and CG fails on it.
    "pc_use_amat": "false",
    "pc_gamg_threshold": 0.01,
    "pc_gamg_coarse_eq_limit": 500,
    "pc_gamg_reuse_interpolation": "false",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "sor",
    "mg_coarse_sub_pc_factor_zeropivot": _ZERO_PIVOT,
}
# The packages for each factorisation, best first. Every PETSc has its own, "petsc".
_SERIAL_PACKAGES = {
    "cholesky": ("cholmod", "mumps", "petsc"),
    "lu": ("umfpack", "mumps", "superlu", "petsc"),
}
_PARALLEL_PACKAGES = {"cholesky": ("mumps",), "lu": ("mumps", "superlu_dist")}
_PACKAGE_OPTIONS: dict[str, _Options] = {
    # Most of the time goes into solves with a kept factor, twice as fast without supernodes.
    "cholmod": {"mat_cholmod_supernodal_switch": 250},
    "petsc": {"pc_factor_mat_ordering_type": "nd", "pc_factor_zeropivot": _ZERO_PIVOT},
}
# On up to so many ranks, CHOLMOD with the whole matrix on each is faster than MUMPS with a part.
_MAX_RANKS_FOR_CHOLMOD = 4


class _Package(NamedTuple):
    """A factorisation package, and whether each of several ranks factorises the whole matrix."""

    name: str
    redundant: bool


def configure(pc: PETSc.PC, kind: PreconditionerKind, prefix: str) -> None:
    """Make a preconditioner one of the given kind. A user's options take precedence over ours.

    Args:
        pc: The preconditioner, which may have been of another kind.
        kind: What it is to be.
        prefix: The prefix of the options that it reads.

    Example:
        >>> pc = PETSc.PC().create(PETSc.COMM_SELF)
        >>> configure(pc, "cholesky", OPTIONS_PREFIX)
        >>> pc.getType(), pc.getFactorSolverType() in ("cholmod", "mumps", "petsc")
        ('cholesky', True)
    """
    # Passing through another type discards what an earlier choice had built.
    pc.setType("none")
    if kind in ("cholesky", "lu"):
        package = _best_package(kind, pc.comm.size)
        package_options = _PACKAGE_OPTIONS.get(package.name, {})
        if package.redundant:
            # The inner solver can be reached only through options, which all solvers share. So an
            # inner LU must not have the same prefix as an inner Cholesky.
            if kind == "lu":
                prefix = FALLBACK_OPTIONS_PREFIX
            inner_options = {"pc_type": kind, "pc_factor_mat_solver_type": package.name}
            _set_default_options(f"{prefix}redundant_", {**inner_options, **package_options})
            pc.setType("redundant")
        else:
            pc.setType(kind)
            pc.setFactorSolverType(package.name)
            _set_default_options(prefix, package_options)
    else:
        pc.setType(kind)
    if kind == "gamg":
        _set_default_options(prefix, _MULTIGRID_OPTIONS)
    pc.setOptionsPrefix(prefix)
    pc.setFromOptions()


def _best_package(factorisation: str, ranks: int) -> _Package:
    serial = _first_installed(_SERIAL_PACKAGES[factorisation], factorisation)
    assert serial is not None
    if ranks == 1:
        return _Package(serial, redundant=False)
    if serial == "cholmod" and ranks <= _MAX_RANKS_FOR_CHOLMOD:
        return _Package(serial, redundant=True)
    parallel = _first_installed(_PARALLEL_PACKAGES[factorisation], factorisation)
    if parallel is None:
        return _Package(serial, redundant=True)
    return _Package(parallel, redundant=False)


def _first_installed(packages: tuple[str, ...], factorisation: str) -> str | None:
    for package in packages:
        if _is_installed(package, factorisation):
            return package
    return None


@cache
def _is_installed(package: str, factorisation: str) -> bool:
    """Find out by trying to factorise the 1 × 1 identity matrix with the package."""
    identity = PETSc.Mat().createAIJ(1, csr=([0, 1], [0], [1.0]), comm=PETSc.COMM_SELF)
    identity.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    pc = PETSc.PC().create(PETSc.COMM_SELF)
    pc.setOperators(identity)
    pc.setType(factorisation)
    pc.setFactorSolverType(package)
    try:
        pc.setUp()
    except PETSc.Error:
        return False
    finally:
        pc.destroy()
        identity.destroy()
    return True


def _set_default_options(prefix: str, defaults: _Options) -> None:
    """Set PETSc options, except those that the user has set through PETSC_OPTIONS."""
    options = PETSc.Options(prefix)
    for name, value in defaults.items():
        if name not in options:
            options[name] = value

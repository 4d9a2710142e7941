"""Checking that the installed Firedrake is one that this package can use."""

import pkgutil
import warnings
from importlib import metadata

import numpy as np

from ..errors import FiredrakeMissingError
from ..system.runtime import is_first_rank

TESTED = "2026.10"
# What this package takes from each module of Firedrake and of the libraries that come with it. Only
# "firedrake" and "ufl" promise to stay as they are. `_look_up_attributes` has what it takes from
# their objects. tests/solver/test_firedrake_names.py keeps both lists complete.
_NAMES_BY_MODULE = {
    "firedrake": (
        "BoxMesh",
        "COMM_SELF",
        "COMM_WORLD",
        "Cofunction",
        "Constant",
        "DistributedMeshOverlapType.NONE",
        "Ensemble.ensemble_rank",
        "Ensemble.ensemble_size",
        "FacetNormal",
        "Function",
        "FunctionSpace",
        "Mesh",
        "MeshGeometry",
        "PeriodicRectangleMesh",
        "RectangleMesh",
        "TestFunction",
        "TrialFunction",
        "VectorFunctionSpace",
        "action",
        "derivative",
        "dot",
        "ds",
        "dx",
        "parameters",
    ),
    "firedrake.assemble": ("get_assembler",),
    "firedrake.mesh": ("plex_from_cell_list",),
    "firedrake.petsc": ("PETSc.Mat.setPreallocationCOO", "PETSc.Mat.setValuesCOO"),
    "firedrake.tsfc_interface": (
        "KernelInfo.coefficient_numbers",
        "KernelInfo.kernel",
        "SplitKernel.kinfo",
        "compile_form",
        "extract_firedrake_constants",
    ),
    "pyop2.configuration": ("configuration",),
    "pyop2.op2": ("Dat", "INC", "LegacyParloop", "READ"),
    "finat.quadrature": ("make_quadrature",),
    "FIAT": ("Lagrange.tabulate", "ufc_simplex"),
    "ufl": ("Form.coefficients", "Form.ufl_domain", "Measure", "grad"),
}
NAMES = tuple(f"{module}:{name}" for module, names in _NAMES_BY_MODULE.items() for name in names)
_REMEDY = f"In a checkout of dendrite-verify, `make setup` builds Firedrake {TESTED}."


def _version() -> str:
    try:
        return metadata.version("firedrake")
    except metadata.PackageNotFoundError:
        return "of unknown version"


def _look_up_attributes() -> list[object]:
    """Take from small objects each attribute that this package uses.

    Their classes would not do: Firedrake sets many attributes in a constructor, or forwards them to
    another object. Nothing here compiles a kernel or involves another rank.
    """
    import FIAT
    import firedrake as fd
    from finat.quadrature import make_quadrature
    from firedrake.assemble import get_assembler

    mesh = fd.RectangleMesh(1, 1, 1.0, 1.0, comm=fd.COMM_SELF)
    V = fd.FunctionSpace(mesh, "CG", 1)
    function = fd.Function(V)
    constant = fd.Constant(1.0)
    rule = make_quadrature(FIAT.ufc_simplex(2), 1)
    return [
        mesh.cell_set.__pow__,
        mesh.comm,
        mesh.coordinates,
        V.cell_node_map().arity,
        V.cell_node_map().values,
        V.comm,
        V.dof_dset.lgmap.indices,
        V.finat_element.fiat_equivalent.dual_basis()[0].get_point_dict,
        V.make_dat,
        V.mesh,
        V.node_set.size,
        V.node_set.total_size,
        V.ufl_element,
        function.cell_node_map,
        function.dat.__call__,
        function.dat.data,
        function.dat.data_ro,
        function.dat.data_ro_with_halos,
        function.dat.data_wo,
        function.dat.zero,
        constant.dat.__call__,
        constant.dat.data,
        get_assembler(function * fd.dx).assemble,
        rule.point_set.points,
        rule.weights,
    ]


def _first_missing(names: tuple[str, ...]) -> str | None:
    """Find a name, or else an attribute of an object, that this Firedrake does not have."""
    for name in names:
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            return name.replace(":", ".")
    try:
        _look_up_attributes()
    except AttributeError as error:
        return f"{type(error.obj).__name__}.{error.name}"
    return None


def require_usable(scalar: type, names: tuple[str, ...] = NAMES) -> None:
    """Refuse a Firedrake that cannot run the solver, and warn of one that is merely untested.

    Args:
        scalar: The type of number that PETSc was built for.
        names: What Firedrake's modules must have, each as module:name.

    Raises:
        FiredrakeMissingError: The numbers are not real doubles, or a name that we use is missing.

    Example:
        >>> require_usable(np.complex128)
        Traceback (most recent call last):
        dendrite_verify.solver.errors.FiredrakeMissingError: ... built for complex128 numbers, ...
    """
    if np.dtype(scalar) != np.float64:
        raise FiredrakeMissingError(
            f"this Firedrake is built for {np.dtype(scalar)} numbers, and the model needs real "
            f"ones in double precision. {_REMEDY}"
        )
    version = _version()
    if missing := _first_missing(names):
        raise FiredrakeMissingError(
            f"Firedrake {version} has no {missing}, which is needed. {_REMEDY}"
        )
    year_and_month = version.split(".")[:2]
    if year_and_month != TESTED.split(".") and is_first_rank():
        warnings.warn(
            f"this is Firedrake {version}, and only {TESTED} is tested. "
            "`dendrite-verify verify` shows whether it gives the right answers.",
            RuntimeWarning,
            stacklevel=2,
        )

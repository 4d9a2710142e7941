"""Checking that the installed Firedrake is one that this package can use."""

import pkgutil
import warnings
from importlib import metadata

import numpy as np

from ..errors import FiredrakeMissingError
from ..system.runtime import is_first_rank

TESTED = "2026.10"
# What this package uses of Firedrake beyond its stable interface, as module:name.
INTERNALS = (
    "firedrake.assemble:get_assembler",
    "firedrake.mesh:plex_from_cell_list",
    "firedrake.tsfc_interface:compile_form",
    "firedrake.tsfc_interface:extract_firedrake_constants",
    "firedrake.tsfc_interface:KernelInfo.coefficient_numbers",
    "pyop2.op2:LegacyParloop",
)
_REMEDY = f"In a checkout of dendrite-verify, `make setup` builds Firedrake {TESTED}."


def _version() -> str:
    try:
        return metadata.version("firedrake")
    except metadata.PackageNotFoundError:
        return "of unknown version"


def require_usable(scalar: type, internals: tuple[str, ...] = INTERNALS) -> None:
    """Refuse a Firedrake that cannot run the solver, and warn of one that is merely untested.

    Args:
        scalar: The type of number that PETSc was built for.
        internals: The names that Firedrake must have.

    Raises:
        FiredrakeMissingError: The numbers are not real doubles, or one of the names is missing.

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
    for name in internals:
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            raise FiredrakeMissingError(
                f"Firedrake {version} has no {name.replace(':', '.')}, which is needed. {_REMEDY}"
            ) from None
    year_and_month = version.split(".")[:2]
    if year_and_month != TESTED.split(".") and is_first_rank():
        warnings.warn(
            f"this is Firedrake {version}, and only {TESTED} is tested. "
            "`dendrite-verify verify` shows whether it gives the right answers.",
            RuntimeWarning,
            stacklevel=2,
        )

"""Which software a verification ran on."""

import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path

_PACKAGES = (
    "dendrite-verify",
    "firedrake",
    "petsc4py",
    "numpy",
    "scipy",
    "sympy",
    "hypothesis",
    "z3-solver",
)


def versions() -> dict[str, str]:
    """Look up the versions that results.json records.

    Returns:
        The version of Python and of each installed package that matters to a verdict, and the
        commit if this is a checkout.

    Example:
        >>> versions()["python"] == platform.python_version()
        True
    """
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists() and (root / "theory_checks").is_dir():
        command = ["git", "-C", str(root), "describe", "--always", "--dirty", "--abbrev=12"]
        with suppress(OSError, subprocess.CalledProcessError):
            described = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL)
            found["commit"] = described.strip()
    return found

"""The schemes, on Firedrake. Importing this package starts Firedrake and MPI."""

import importlib

from ..system.runtime import start_firedrake
from .installation import require_usable

start_firedrake()
require_usable(importlib.import_module("petsc4py.PETSc").ScalarType)

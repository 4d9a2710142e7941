"""The time schemes with finite elements. Importing this package starts Firedrake and MPI.

From the top down: `simulation` is the time loop, `discretisation` holds the present mesh, `stepper`
takes one step on it, and `equations` solves for one field. `space` and `assembly` lie beneath them.
"""

import importlib

from ..system.runtime import start_firedrake
from .installation import require_usable

start_firedrake()
require_usable(importlib.import_module("petsc4py.PETSc").ScalarType)

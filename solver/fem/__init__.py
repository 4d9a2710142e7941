"""The schemes, on Firedrake. Importing this package starts Firedrake and MPI."""

from ..runtime import start_firedrake

start_firedrake()

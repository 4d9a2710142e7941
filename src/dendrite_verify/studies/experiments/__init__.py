"""The functions that jobs name. Each runs on one rank and returns its tables."""

from ...runtime import start_firedrake

start_firedrake()

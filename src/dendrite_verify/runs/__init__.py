"""A simulation kept on disk: its history, checkpoints and snapshots."""

from ..runtime import start_firedrake

start_firedrake()

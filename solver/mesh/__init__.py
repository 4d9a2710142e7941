"""Simplicial meshes in plain NumPy: geometry, point location, bisection and snapshots."""

"""A case in, fields out. Only `fem` starts Firedrake."""

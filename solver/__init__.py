"""The solver: it takes a case and computes the fields u, c and φ, and knows nothing of claims.

Each of these imports only from those before it: `errors`, `system`, `model`, `cases`, `mesh`,
`stability`, `fem` and `runs`. Of them, only `fem` starts Firedrake when it is imported.
"""

"""Experiments: they run the solver and return tables, and give no verdicts.

The modules here plan the work and analyse its tables, without Firedrake. The work itself is in
`experiments`, which only the processes that do it import.
"""

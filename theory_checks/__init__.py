"""The checks of the paper, with a file for each of its statements.

A statement's file holds its claims, its proof and its errata. Each of them has a negative control:
a false variant on which the same check must fail.

The folders hold what those files have in common:

- shared/ has this paper's notation, hypotheses and constants.
- prover/ decides identities, inequalities and steps of proofs, and knows nothing of this paper.
- runner/ finds the claims, runs them, and gives each a verdict.
- numerics/ has the claims about our own solver.
"""

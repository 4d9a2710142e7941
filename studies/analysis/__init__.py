"""The numerical analysis of runs: quadrature, norms, refinement sequences and orders."""

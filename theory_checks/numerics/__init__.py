"""Claims about our own solver, which the paper does not make."""

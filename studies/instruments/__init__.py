"""What the studies and the claims measure with. Firedrake starts only when a job runs."""

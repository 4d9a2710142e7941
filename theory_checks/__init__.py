"""A file for each statement of the paper, with its claims, their controls, and its errata."""

"""Cases: what to solve, how it is written in a file, and what makes one invalid."""

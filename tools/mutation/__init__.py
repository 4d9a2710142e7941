"""Faults planted in a copy of the package, to see whether the checks notice them."""

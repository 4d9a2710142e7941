"""The symbols of the exact claims, and the ranges over which they are certified."""

import sympy as sp

from ..prover.obligations import NON_NEGATIVE, NON_POSITIVE, UNIT

s, r, c, m, delta = sp.symbols("s r c m δ", real=True)
x = sp.Symbol("x", positive=True)
SQUARE = {s: UNIT, r: UNIT}
RATE_SIGNS = {"m ≥ 0": NON_NEGATIVE, "m ≤ 0": NON_POSITIVE}
C_BRANCHES = {"c < 0": NON_POSITIVE, "0 ≤ c ≤ 1": UNIT, "c > 1": (1, sp.oo)}

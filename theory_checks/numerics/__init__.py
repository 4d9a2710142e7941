"""Claims about our own solver and diagnostics, which the paper does not make.

A diagnostic is a norm, a pairing, a projection or a rule by which the other claims measure a run.
The files diagnostic_*.py test the diagnostics themselves, in the claims `instrument.*`.
"""

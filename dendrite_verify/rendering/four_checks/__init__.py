"""The four checks with which a report opens, each with a short section, a table and a plot.

`maximum_principle.py`, `energy.py`, `hessian.py` and `convergence.py` each declare a `Check`.
`answers.py` turns the four into the summary table and the sections. Nothing is decided here: every
verdict and every measured number comes from the results, which may be those of an earlier release.
"""

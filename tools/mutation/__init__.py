"""Mutation testing: plant an error in a copy of the package, and see whether a check notices.

mutant.py       one planted error
slips.py        the named mutants, which are realistic slips in the solver
rules.py        the mutants that rules generate
survey.py       which lines each run, claim and test executes in the unchanged package
trial.py        one mutant against the claims or the tests that it can affect
checks.py       checking one claim, or running some tests, for a survey or a trial
differences.py  whether a mutant has changed what a run returns
requests.py     what tools/mutants.py asks of a worker process, and the answer
worker.py       that process, which imports the copy in place of the package
"""

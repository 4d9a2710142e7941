"""Theorem 3.2: each time step has a unique solution."""

from .engine import Finding, Tables, claim, plans
from .engine.audits import UPTAKE_SIGN, require_residuals
from .engine.hypotheses import ASSUMPTIONS


@claim(
    "step.unique",
    paper="thmdiscreteexistence",
    statement=r"Each step has a unique solution $(u^k, c^k, \phi^k)$.",
    method="The computed triple is put into the paper's three equations, stated apart from the "
    "solver's forms, against every basis function at every step. Uniqueness is the three "
    "claims that this one rests on.",
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.unique", "potential.well-posed", "concentration.well-posed"),
    evidence=lambda scope: plans.audits(scope.runs()),
    control=UPTAKE_SIGN,
)
def whole_step(tables: Tables) -> Finding:
    finding = Finding()
    finding.summary = (
        f"all three equations hold to {require_residuals(finding, tables):.0e} at every node"
    )
    return finding

"""The scheme conserves the lithium ∫(c + μu), as testing its third equation with 1 shows.

The negative control, on which the check must fail, is a solver with the wrong sign of μ.
"""

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis.step_norms import RunNorms

from ..shared.declarations import claim
from ..shared.energy_runs import WRONG_UPTAKE_SIGN, Runs, single_runs
from ..shared.hypotheses import FIXED_MESH
from ..shared.run_conditions import place_of_greatest

# This is looser than the tolerance of one step's residual, since round-off adds up over the steps.
_DRIFT_TOLERANCE = 1e-10


def _relative_drift(run: RunNorms) -> np.ndarray:
    """How far the lithium is from its initial value after each step, over the size of ∫|c|."""
    # Round-off is proportional to the fields' size. The first term is the size that is known before
    # the run, and the second bounds ∫|cᵏ| by the Cauchy–Schwarz inequality.
    size = run.volume * run.units.sizes["c"] + np.sqrt(run.volume * run.states.c2.max())
    return np.abs(run.new.lithium - run.states.lithium[0]) / size


@claim(
    "concentration.conserved",
    revision=2,
    statement=r"The total lithium $\int_\Omega (c^k + \mu u^k)$ does not depend on $k$. The "
    r"analysed model has $\mu = 1$.",
    method="The integral is computed at every step. Its distance from the initial value, relative "
    "to the size of $c$, is the “drift”.",
    hypotheses=(FIXED_MESH,),
    rests_on=("concentration.well-posed",),
    evidence=single_runs,
    control=WRONG_UPTAKE_SIGN,
)
def conserved(runs: Runs) -> Finding:
    finding = Finding()
    rows = []
    for run in runs.all:
        drift = _relative_drift(run)
        place = place_of_greatest(run, drift)
        finding.at_most(f"relative drift: {run.name}", drift.max(), _DRIFT_TOLERANCE, place)
        rows.append({"run": run.name, "∫(c + μu)": run.states.lithium[0], "drift": drift.max()})
    table = pd.DataFrame(rows)
    finding.tables["drift"] = table
    finding.summary = f"the total lithium changes by at most {table['drift'].max():.0e}, relatively"
    return finding

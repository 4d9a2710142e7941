"""Lithium is conserved."""

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Tables

from ..shared.declarations import claim
from ..shared.energy_checks import UPTAKE_SIGN, place_of
from ..shared.energy_constants import runs
from ..shared.hypotheses import FIXED_MESH


@claim(
    "concentration.conserved",
    revision=2,
    statement=r"$\int_\Omega (c^k + \mu u^k)$ does not depend on $k$. The analysed model has "
    r"$\mu = 1$.",
    method="The integral at every step, against its first value.",
    hypotheses=(FIXED_MESH,),
    rests_on=("concentration.well-posed",),
    evidence=lambda scope: plans.audits(scope.runs()),
    control=UPTAKE_SIGN,
)
def conserved(tables: Tables) -> Finding:
    finding, rows = Finding(), []
    for run in runs(tables["ledger"]):
        # Round-off builds up over the steps, in proportion to the fields' size.
        size = run.volume * run.units.sizes["c"] + np.sqrt(run.volume * run.ledger["c2"].max())
        drift = np.abs(run.lithium - run.before("lithium")[0]) / size
        finding.at_most(f"relative drift: {run.name}", drift.max(), 1e-10, place_of(run, drift))
        rows.append({"run": run.name, "∫(c + μu)": run.before("lithium")[0], "drift": drift.max()})
    finding.tables["drift"] = pd.DataFrame(rows)
    finding.summary = f"relative drift {finding.tables['drift']['drift'].max():.0e}"
    return finding

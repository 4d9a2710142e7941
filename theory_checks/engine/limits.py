"""What the claims on the passage to the limit share."""

from collections.abc import Mapping

from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.finding import Finding
from dendrite_verify.studies.instruments.jobs import Plan, Tables
from dendrite_verify.studies.instruments.ladders import require_vanishing, show
from dendrite_verify.studies.instruments.scope import Scope, smooth

from .claims import Control

_WEAK = (
    "Weak convergence is seen only against 21 test fields, 7 in space times 3 in time, and on a "
    "fixed mesh, where all norms are equivalent. No computation can show it against all."
)


def vanishing(table: str, weak: bool, tables: Tables) -> Finding:
    finding = Finding(notes=[_WEAK] * weak)
    require_vanishing(finding, tables[table])
    show(finding, "distances", tables[table], "τ", (0.5, 1))
    return finding


def broken_ladder(
    description: str, fault: Mapping[str, float] | None = None, **fine_fault: float
) -> Control:
    def evidence(_: Scope) -> Plan:
        return plans.ladder({"control": smooth(2, 6)}, 3, fault, fine_fault)

    return Control(description, evidence)


TWO_PROBLEMS = broken_ladder("the finer run of each pair has a₀ doubled", a0=0.6)

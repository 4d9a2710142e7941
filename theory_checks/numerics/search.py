"""The search for a counterexample."""

from collections.abc import Mapping
from typing import Any

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables

from ..lemma_3_3_maximum_principle import require_range
from ..lemma_3_6_phase_energy import phase_energy
from ..lemma_3_9_potential_energy import potential_energy
from ..lemma_3_10_concentration_energy import concentration_energy
from ..runner.claims import Control
from ..shared.declarations import claim
from .conservation import conserved

_EXAMPLES = {"quick": 5, "standard": 20, "full": 200}


def witness_in(tables: Tables) -> str:
    """How one audited run breaks a theorem, or "" if it breaks none."""
    tables = {"ledger": tables["ledger"].assign(run="drawn")}
    in_range = Finding()
    require_range(in_range, "drawn", tables["ledger"])
    findings = {
        "phase.max-principle": in_range,
        "phase.energy": phase_energy.check(tables),
        "potential.energy": potential_energy.check(tables),
        "concentration.energy": concentration_energy.check(tables),
        "concentration.conserved": conserved.check(tables),
    }
    return next((f"{name}: {f.witness}" for name, f in findings.items() if f.met is False), "")


def _search(examples: int, seed: int, changes: tuple[tuple[str, Any], ...], shrink: bool) -> Tables:
    # Importing Hypothesis would slow every command down.
    from dendrite_verify.studies.analysis.random_search import falsify

    return falsify(witness_in, examples, seed, changes, shrink)


def plan(
    examples: int, seed: int = 0, changes: Mapping[str, Any] | None = None, shrink: bool = True
) -> Plan:
    return Plan(
        [Job.of(_search, examples, seed, plans.frozen(changes), shrink).tagged(0.3 * examples)]
    )


@claim(
    "search.counterexample",
    statement="No admissible case breaks the maximum principle, an energy estimate or "
    "conservation.",
    method="Hypothesis, seeded, draws parameters, boxes in 2D and 3D, steps and rough data.",
    rests_on=("concentration.energy", "concentration.conserved"),
    evidence=lambda scope: plan(_EXAMPLES[scope.depth], shrink=scope.depth != "quick"),
    control=Control(
        "the mass matrix is consistent",
        lambda _: plan(50, changes={"domain.mass": "consistent"}, shrink=False),
    ),
)
def no_counterexample(tables: Tables) -> Finding:
    found = tables["search"].iloc[0]
    finding = Finding(f"none among {found['passed']} drawn cases")
    finding.require(
        "no drawn case breaks a theorem", not found["witness"], witness=found["witness"]
    )
    if found["witness"]:
        finding.notes.append(f"This case file reproduces it:\n{found['case']}")
    return finding

"""The search for a counterexample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..studies.jobs import Job, Plan, Tables
from . import energy
from .claim import Claim, Control
from .finding import Finding
from .steps import require_range


def witness_in(tables: Tables) -> str:
    """How one audited run breaks a theorem, or "" if it breaks none."""
    tables = {"ledger": tables["ledger"].assign(run="drawn")}
    in_range = Finding()
    require_range(in_range, "drawn", tables["ledger"])
    findings = {
        "phase.max-principle": in_range,
        "phase.energy": energy.check_phase(tables),
        "potential.energy": energy.check_potential(tables),
        "concentration.energy": energy.check_concentration(tables),
        "concentration.conserved": energy.check_conserved(tables),
    }
    return next((f"{name}: {f.witness}" for name, f in findings.items() if f.met is False), "")


def plan(
    examples: int, seed: int = 0, changes: Mapping[str, Any] | None = None, shrink: bool = True
) -> Plan:
    arguments = witness_in, examples, seed, tuple((changes or {}).items()), shrink
    return Plan([Job("search.falsify", arguments, cost=0.3 * examples)])


def _no_counterexample(tables: Tables) -> Finding:
    found = tables["search"].iloc[0]
    finding = Finding(f"none among {found['passed']} drawn cases")
    finding.require(
        "no drawn case breaks a theorem", not found["witness"], witness=found["witness"]
    )
    if found["witness"]:
        finding.notes.append(f"This case file reproduces it:\n{found['case']}")
    return finding


_EXAMPLES = {"quick": 5, "standard": 20, "full": 200}

CLAIMS = [
    Claim(
        id="search.counterexample",
        statement="No admissible case breaks the maximum principle, an energy estimate or "
        "conservation.",
        method="Hypothesis, seeded, draws parameters, boxes in 2D and 3D, steps and rough data.",
        rests_on=("concentration.energy", "concentration.conserved"),
        evidence=lambda scope: plan(_EXAMPLES[scope.depth], shrink=scope.depth != "quick"),
        check=_no_counterexample,
        control=Control(
            "the mass matrix is consistent",
            lambda _: plan(50, changes={"domain.mass": "consistent"}, shrink=False),
        ),
    )
]

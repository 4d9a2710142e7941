"""The search for a counterexample: random cases, each held to the claims about a single run.

studies/analysis/random_search.py draws the cases. The negative control, on which the search must
find something, drops the lumping that the maximum principle needs.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from dendrite_verify.finding import Finding
from dendrite_verify.solver.system.jobs import Plan
from dendrite_verify.solver.system.runtime import start_firedrake
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import Changes

from ..lemma_3_3_maximum_principle import RangeRuns, max_principle
from ..lemma_3_6_phase_energy import phase_energy
from ..lemma_3_9_potential_energy import potential_energy
from ..lemma_3_10_concentration_energy import concentration_energy
from ..runner.claims import Control
from ..shared.declarations import claim
from ..shared.energy_runs import Runs
from ..shared.proof_measurer import ProofMeasurer
from .conservation import conserved

if TYPE_CHECKING:
    from dendrite_verify.studies.analysis.random_search import SearchResult

# How many cases `verify` draws, by its depth.
_EXAMPLES = {"quick": 5, "standard": 20, "full": 200}
_SECONDS_PER_EXAMPLE = 0.3


def _first_violation(run: RunNorms) -> str:
    """The first claim that a run violates, with its witness, or "" if there is none."""
    drawn = [replace(run, name="drawn")]
    claims_with_evidence = [
        (max_principle, RangeRuns(drawn)),
        (phase_energy, Runs(drawn)),
        (potential_energy, Runs(drawn)),
        (concentration_energy, Runs(drawn)),
        (conserved, Runs(drawn)),
    ]
    for checked, evidence in claims_with_evidence:
        finding = checked.check(evidence)
        if finding.met is False:
            return f"{checked.id}: {finding.witness}"
    return ""


def _search(
    examples: int, seed: int, changes: tuple[tuple[str, object], ...], shrink: bool
) -> SearchResult:
    # Importing Hypothesis would slow every command down.
    from dendrite_verify.studies.analysis.random_search import find_counterexample

    # Firedrake's import raises the recursion limit. Hypothesis warns if that happens in a trial.
    start_firedrake()
    return find_counterexample(
        _first_violation, examples, seed, dict(changes), shrink, ProofMeasurer
    )


def plan(
    examples: int, seed: int = 0, changes: Changes | None = None, shrink: bool = True
) -> Plan[SearchResult]:
    """Plan a search, for the claim `search.counterexample` or for the command `search`.

    Args:
        examples: How many cases to draw.
        seed: The same seed draws the same cases.
        changes: Values that every drawn case is given, as dotted keys. They may drop a hypothesis.
        shrink: Whether to go on from a counterexample to the simplest one that can be found.

    Returns:
        The plan of the result. It is one job, since each draw may depend on the earlier ones.

    Example:
        >>> len(plan(20, changes={"domain.mass": "consistent"}).jobs)
        1
    """
    # The arguments of a job must be hashable, which a dictionary is not.
    pairs = tuple(changes.items()) if changes else ()
    return Plan.of(_search, examples, seed, pairs, shrink).costing(_SECONDS_PER_EXAMPLE * examples)


def _plan_for(scope: Scope) -> Plan[SearchResult]:
    return plan(_EXAMPLES[scope.depth], shrink=scope.depth != "quick")


@claim(
    "search.counterexample",
    statement="No case that meets the hypotheses breaks the maximum principle, an energy estimate "
    "or the conservation of lithium.",
    method="The testing library Hypothesis draws cases at random, from a fixed seed. It varies the "
    "parameters, the box in 2D or 3D, the time step and the rough initial data.",
    rests_on=("concentration.energy", "concentration.conserved"),
    evidence=_plan_for,
    control=Control(
        "the mass matrix is consistent",
        lambda _: plan(50, changes={"domain.mass": "consistent"}, shrink=False),
    ),
)
def no_counterexample(result: SearchResult) -> Finding:
    finding = Finding(f"no counterexample among {result.passed} random cases")
    found = result.counterexample
    witness = found.witness if found else ""
    finding.require("no drawn case breaks a theorem", found is None, witness=witness)
    if found:
        finding.notes.append(f"This case file reproduces it:\n{found.case.to_toml()}")
    return finding

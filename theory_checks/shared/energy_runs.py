"""The runs that are held to the steps of the proofs, to the scheme's equations and to conservation.

Their negative controls are here too: runs of a solver with a wrong coefficient, or runs that are
held to a wrong constant. A sound check must fail on these.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, both
from dendrite_verify.studies.analysis.plans import SpaceTimeResults, limit_evidence, recorded_runs
from dendrite_verify.studies.analysis.refinement import SequenceResults
from dendrite_verify.studies.analysis.serial_run import UNPERTURBED, Perturbation
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.analysis.step_recorder import run_norms
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..prover.definitions import Definitions
from ..runner.claims import Control
from .evaluated_steps import DEFINITIONS
from .extreme_cases import STEEPEST_WELL
from .formulas import Formulas
from .proof_measurer import ProofMeasurer

Evidence = TypeVar("Evidence")


@dataclass(frozen=True)
class Runs:
    """The per-step norms and residuals of several runs.

    Attributes:
        single: The runs of cases at their own τ and h.
        sequences: The refinement sequences, along which τ and h are halved together.
        definitions: What the constants of the proofs stand for.

    Example:
        >>> len(Runs(single=[example_run()]).all)
        1
    """

    single: Sequence[RunNorms] = ()
    sequences: Sequence[SequenceResults[RunNorms]] = ()
    definitions: Definitions = DEFINITIONS

    @property
    def all(self) -> list[RunNorms]:
        """The single runs, and then the levels of each sequence."""
        runs = list(self.single)
        for sequence in self.sequences:
            runs += sequence.levels
        return runs


@dataclass(frozen=True)
class WithRuns(Generic[Evidence]):
    """The evidence of a claim about one time step, with whole runs for the steps of its proof.

    Attributes:
        evidence: What the claim itself measures.
        runs: The runs. A negative control has none.

    Example:
        >>> WithRuns("spectra").runs
        ()
    """

    evidence: Evidence
    runs: Sequence[RunNorms] = ()


def measured_runs(
    cases: Mapping[str, Case], perturbation: Perturbation = UNPERTURBED
) -> Plan[list[RunNorms]]:
    """Plan one run of each case, on which the integrals of the proofs are measured.

    Args:
        cases: The cases, by the names that the reports give them.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The plan of the runs.

    Example:
        >>> [job.name for job in measured_runs({"smooth 2D": smooth_case(2, 8)}).jobs]
        ['smooth 2D']
    """
    return recorded_runs(cases, perturbation, ProofMeasurer)


def with_runs(plan: Plan[Evidence], scope: Scope) -> Plan[WithRuns[Evidence]]:
    """Add one run of each case to the evidence of a claim.

    Args:
        plan: The plan of that evidence.
        scope: What is being verified.

    Returns:
        The plan of both.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> len(with_runs(Plan.of(abs, -1), CONTROL_SCOPE).jobs)
        4
    """
    return both(plan, measured_runs(scope.runs()), WithRuns)


def refined_runs(scope: Scope) -> Plan[SpaceTimeResults]:
    """Plan the refinements in τ and h, with the integrals of the proofs measured on each run.

    Args:
        scope: What is being verified.

    Returns:
        The plan of the results.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> refined_runs(CONTROL_SCOPE).jobs[-1].name
        'rough 2D, τ and h'
    """
    return limit_evidence(scope, ProofMeasurer)


def single_runs(scope: Scope) -> Plan[Runs]:
    """Plan one run of each case, at its own τ and h.

    Args:
        scope: What is being verified.

    Returns:
        The plan of the runs, with no sequence.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> [job.name for job in single_runs(CONTROL_SCOPE).jobs]
        ['smooth 2D', 'noise 2D', 'jumps 2D']
    """
    return measured_runs(scope.runs()).then(Runs)


def single_and_refined_runs(scope: Scope) -> Plan[Runs]:
    """Plan the single runs, and the refinements in τ and h that the claims on the limit also use.

    Args:
        scope: What is being verified.

    Returns:
        The plan of the runs.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> single_and_refined_runs(CONTROL_SCOPE).jobs[-1].name
        'rough 2D, τ and h'
    """
    sequences = refined_runs(scope).then(SpaceTimeResults.runs_by_sequence)
    return both(measured_runs(scope.runs()), sequences, Runs)


def perturbed_solver(description: str, perturbation: Perturbation) -> Control:
    """Make a negative control of one small run, whose solver has an error planted in it.

    Args:
        description: What is wrong, for the report.
        perturbation: The error. The run is still measured against the case's own equations.

    Returns:
        The control.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> control = perturbed_solver("a₀ is doubled", Perturbation.of(a0=0.6))
        >>> [job.name for job in control.evidence(CONTROL_SCOPE).jobs]
        ['control']
    """

    def evidence(_: Scope) -> Plan[Runs]:
        return measured_runs({"control": smooth_case(2, 8)}, perturbation).then(Runs)

    return Control(description, evidence)


def too_small_a_bound(description: str, formulas: Formulas) -> Control:
    """Make a negative control that keeps every identity of a proof, and breaks one of its bounds.

    Args:
        description: What is wrong, for the report.
        formulas: They give one constant too small a value. The solver is not changed.

    Returns:
        The control. Its one run comes near the true bounds.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> control = too_small_a_bound("K_u is 0", Formulas(rate_bound=lambda *data: 0))
        >>> [job.name for job in control.evidence(CONTROL_SCOPE).jobs]
        ['the steepest well']
    """

    def evidence(_: Scope) -> Plan[Runs]:
        runs = measured_runs({STEEPEST_WELL.name: STEEPEST_WELL.case})
        return runs.then(lambda single: Runs(single, definitions=Definitions(formulas)))

    return Control(description, evidence)


WRONG_UPTAKE_SIGN = perturbed_solver(
    "∂ₜu enters the concentration equation with the other sign", Perturbation.of(mu=-1)
)


def example_run() -> RunNorms:
    """Run two steps of smooth data on a 2 × 2 mesh, on which to try a check.

    Example:
        >>> example_run().step_numbers
        array([1, 2])
    """
    case = smooth_case(2, 2, {"time.end": 1 / 32, "time.step": 1 / 64})
    return replace(run_norms(case, measurer=ProofMeasurer), name="example")

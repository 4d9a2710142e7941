"""The runs on which the energy lemmas, the residuals and conservation are checked.

Their negative controls are here too: runs of a solver with a wrong coefficient, on which a sound
check must fail.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from dendrite_verify.solver.system.jobs import Plan, both
from dendrite_verify.studies.analysis.plans import SpaceTimeResults, limit_evidence, recorded_runs
from dendrite_verify.studies.analysis.refinement import SequenceResults
from dendrite_verify.studies.analysis.serial_run import Perturbation
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.analysis.step_recorder import run_norms
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control


@dataclass(frozen=True)
class Runs:
    """The per-step norms and residuals of several runs.

    Attributes:
        single: The runs of cases at their own τ and h.
        sequences: The refinement sequences, along which τ and h are halved together.

    Example:
        >>> len(Runs(single=[example_run()]).all)
        1
    """

    single: Sequence[RunNorms] = ()
    sequences: Sequence[SequenceResults[RunNorms]] = ()

    @property
    def all(self) -> list[RunNorms]:
        """The single runs, and then the levels of each sequence."""
        runs = list(self.single)
        for sequence in self.sequences:
            runs += sequence.levels
        return runs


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
    return recorded_runs(scope.runs()).then(Runs)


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
    sequences = limit_evidence(scope).then(SpaceTimeResults.runs_by_sequence)
    return both(recorded_runs(scope.runs()), sequences, Runs)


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
        return recorded_runs({"control": smooth_case(2, 8)}, perturbation).then(Runs)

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
    return run_norms(smooth_case(2, 2, {"time.end": 1 / 32, "time.step": 1 / 64}))

"""The plans that several claims share. Equal jobs are run once, however many ask for them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, by_name, in_list

from ..problems.scope import Scope
from .refinement import Direction, RefinementSequence, SequenceResults, halvings
from .serial_run import UNPERTURBED, Perturbation, seconds_to_run
from .space_time_comparison import SpaceTimeComparison, compare_with_finer
from .step_norms import RunNorms
from .step_recorder import Measurer, run_norms


def recorded_runs(
    cases: Mapping[str, Case],
    perturbation: Perturbation = UNPERTURBED,
    measurer: Measurer | None = None,
) -> Plan[list[RunNorms]]:
    """Plan one run of each case, with its per-step norms and residuals.

    Args:
        cases: The cases, by the names that the reports give them.
        perturbation: An error to plant in the solver, for a negative control.
        measurer: What else is to be measured at each step.

    Returns:
        The plan of the runs, each with its name.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> [job.name for job in recorded_runs({"smooth 2D": smooth_case(2, 8)}).jobs]
        ['smooth 2D']
    """
    plans = {
        name: Plan.of(run_norms, case, perturbation, measurer).costing(seconds_to_run(case))
        for name, case in cases.items()
    }
    return by_name(plans).then(lambda runs: [replace(run, name=name) for name, run in runs.items()])


@dataclass(frozen=True)
class SpaceTimeResults:
    """The results of some refinement sequences in τ and h together.

    Attributes:
        sequences: For each sequence, the comparison of each level with the next finer run.
        may_be_preasymptotic: True for a user's case, whose meshes may be too coarse to show
            convergence. The suite's own meshes are known to be fine enough.

    Example:
        >>> SpaceTimeResults(sequences=[], may_be_preasymptotic=False).runs_by_sequence()
        []
    """

    sequences: list[SequenceResults[SpaceTimeComparison]]
    may_be_preasymptotic: bool

    def runs_by_sequence(self) -> list[SequenceResults[RunNorms]]:
        """The per-step norms of all runs. Each sequence gains a level: the last one's finer run."""
        found = []
        for results in self.sequences:
            sequence = results.sequence
            runs = [level.runs[0] for level in results.levels] + [results.levels[-1].runs[1]]
            named_runs = [replace(run, name=sequence.name) for run in runs]
            found.append(
                SequenceResults(replace(sequence, factors=halvings(len(runs))), named_runs)
            )
        return found


def space_time_refinement(
    cases: Mapping[str, Case],
    levels: int,
    perturbation: Perturbation = UNPERTURBED,
    measurer: Measurer | None = None,
    cauchy_only: bool = False,
    may_be_preasymptotic: bool = False,
) -> Plan[SpaceTimeResults]:
    """Plan sequences in which τ and h are halved together.

    Args:
        cases: The coarsest level of each sequence, by the sequence's name.
        levels: The number of levels. Each is compared with the next finer run.
        perturbation: An error to plant in every run, for a negative control.
        measurer: What else is to be measured at each step.
        cauchy_only: Whether to measure only the Cauchy differences.
        may_be_preasymptotic: Whether the cases are a user's.

    Returns:
        The plan of the results.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> len(space_time_refinement({"smooth 2D": smooth_case(2, 8)}, levels=3).jobs)
        3
    """

    def plan_level(case: Case) -> Plan[SpaceTimeComparison]:
        # The finer run has 2ᵈ times the nodes and twice the steps, and measuring doubles that.
        seconds = 4 * 2**case.domain.dimension * seconds_to_run(case)
        plan = Plan.of(compare_with_finer, case, perturbation, cauchy_only, measurer)
        return plan.costing(seconds)

    sequences = in_list(
        RefinementSequence(name, case, Direction.BOTH, halvings(levels)).plan(plan_level)
        for name, case in cases.items()
    )
    return sequences.then(lambda results: SpaceTimeResults(results, may_be_preasymptotic))


def limit_evidence(scope: Scope, measurer: Measurer | None = None) -> Plan[SpaceTimeResults]:
    """Plan the refinements in τ and h on which the claims about the limit are checked.

    Args:
        scope: What is being verified.
        measurer: What else is to be measured at each step.

    Returns:
        The plan of the results.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> sorted({job.name for job in limit_evidence(CONTROL_SCOPE).jobs})
        ['rough 2D, τ and h', 'smooth 2D, τ and h']
    """
    return space_time_refinement(
        scope.space_time_cases(),
        scope.space_time_levels,
        measurer=measurer,
        may_be_preasymptotic=not scope.builtin,
    )

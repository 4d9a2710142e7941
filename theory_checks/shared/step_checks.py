"""Testing the steps of a proof on simulations, with the same relations that the prover confirms.

The steps evaluated here carry over to a finite element solution if the integrals are the scheme's
own and u stays in [0, 1]. On such a run, a violated step points to an error in the solver, in a
constant, or in what the proof takes on trust.
"""

from collections.abc import Sequence

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis.step_norms import RunNorms

from ..prover.integrals import squared_norm
from ..prover.quantities import quantities_in, varies_with_k
from ..runner.claims import Derivation
from ..runner.step_slacks import StepCondition
from . import notation as n
from .evaluated_steps import DEFINITIONS, Conclusion, conclusions_of
from .hypotheses import ASSUMPTIONS
from .run_conditions import RESIDUAL_TOLERANCE, Slacks, require_at_most, require_slack
from .run_quantities import TypicalSizes
from .run_values import RunValues
from .slack import RELATION_TOLERANCE, relative_residual, slack

# How far u may leave [0, 1]. It is ten times the error that the tolerance of Newton's method can
# add up to in a unit of time.
RANGE_TOLERANCE = 1e-10

# The end of the `method` of each claim that holds its runs to the steps of a proof.
STEPS_METHOD = (
    " The runs are also held to each step of the proof whose quantities they have, at every time "
    "step."
)


def within_the_hypotheses(runs: Sequence[RunNorms]) -> list[RunNorms]:
    """Choose the runs of which the proofs speak, for a claim that applies to other runs too.

    Args:
        runs: Any runs.

    Returns:
        Those whose case meets the paper's assumptions, and whose u is seen to stay in [0, 1].
        Without mass lumping it need not. With P2 it can leave between the nodes, unseen.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> len(within_the_hypotheses([example_run()]))
        1
    """
    return [
        run
        for run in runs
        if not any(hypothesis.breach(run.case) for hypothesis in ASSUMPTIONS)
        and run.case.domain.degree == 1
        and run.states.u_min.min() >= -RANGE_TOLERANCE
        and run.states.u_max.max() <= 1 + RANGE_TOLERANCE
    ]


def hold_to_steps(
    finding: Finding, proof: Derivation, runs: Sequence[RunNorms | RunValues]
) -> Slacks:
    """Require each step of a proof to hold, at every time step of every run.

    Args:
        finding: It gets a condition for each conclusion that a run can be held to. The witness has
            the conclusion, the run and the time step.
        proof: The claim whose steps are meant.
        runs: The runs. A negative control may pass their values, with wrong constants.

    Returns:
        The least slack of each inequality on each run.

    Example:
        >>> from dendrite_verify.theory_checks.lemma_3_6_phase_energy import phase_estimates
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> finding = Finding()
        >>> slacks = hold_to_steps(finding, phase_estimates, [example_run()])
        >>> finding.met, finding.conditions[0].name, next(iter(slacks))
        (True, 'identity: step 1', 'step 3')
    """
    all_values = [run if isinstance(run, RunValues) else RunValues(run) for run in runs]
    slacks: Slacks = {}
    for conclusion in conclusions_of(proof):
        finite = [values for values in all_values if _has_finite_constants(conclusion, values)]
        if not finite:
            continue
        held = [values.run for values in finite]
        about = conclusion.relation.plain_text
        if conclusion.relation.is_equation:
            residuals = [_residual(conclusion, values) for values in finite]
            limit = RESIDUAL_TOLERANCE if conclusion.equation else RELATION_TOLERANCE
            name = f"identity: {conclusion.name}"
            greatest = require_at_most(finding, name, held, residuals, limit, about)
            least = 0.0 if finding.conditions[-1].met else -greatest
        else:
            on_each_run = [slack_of(conclusion, values) for values in finite]
            by_run, least = require_slack(finding, conclusion.name, held, on_each_run, about)
            slacks[conclusion.name] = by_run
        condition = finding.conditions.pop()
        finding.conditions.append(
            StepCondition(**vars(condition), proof=proof.id, step=conclusion.step, slack=least)
        )
    return slacks


def slack_of(conclusion: Conclusion, values: RunValues) -> np.ndarray:
    """Compute the slack of an inequality at each time step of one run.

    Args:
        conclusion: The inequality.
        values: Those of the run.

    Returns:
        What `slack` gives.

    Example:
        >>> from dendrite_verify.theory_checks.lemma_3_6_phase_energy import phase_estimates
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> elliptic = conclusions_of(phase_estimates)[2]
        >>> bool(slack_of(elliptic, RunValues(example_run())).min() > 0)
        True
    """
    if conclusion.is_pointwise:
        return np.ma.asarray(values.run.measured[conclusion.key])
    relation = conclusion.relation
    left, right = values(relation.left), values(relation.right)
    size = values.size(relation.left) + values.size(relation.right)
    return slack(np.abs(left) if relation.is_absolute else left, right, size)


def _has_finite_constants(conclusion: Conclusion, values: RunValues) -> bool:
    """A Gronwall factor overflows if T is in the hundreds. A bound with it then tests nothing."""
    if conclusion.is_pointwise:
        return True
    quantities = quantities_in(*conclusion.relation.numbers)
    constants = [each for each in quantities if not varies_with_k(each)]
    return not any(np.isinf(values.size(each)).any() for each in constants)


def _residual(conclusion: Conclusion, values: RunValues) -> np.ndarray:
    if conclusion.is_pointwise:
        return values.run.measured[conclusion.key]
    relation = conclusion.relation
    if conclusion.equation is None:
        size = values.size(relation.left) + values.size(relation.right)
    else:
        size = _size_of_tested_equation(conclusion, values)
    return relative_residual(values(relation.left), values(relation.right), size)


def _size_of_tested_equation(conclusion: Conclusion, values: RunValues) -> np.ndarray:
    """The solver leaves a residual at each node, relative to the size of that node's terms."""
    run, function = values.run, conclusion.test_function
    sizes_of_terms: dict[object, np.ndarray] = {
        n.PHASE: run.steps.size_of_terms_u,
        n.POTENTIAL: run.steps.size_of_terms_phi,
        n.CONCENTRATION: run.steps.size_of_terms_c,
    }
    root_mean_square = np.sqrt(values(squared_norm(function)) / run.volume)
    typical = TypicalSizes(run.units, DEFINITIONS)(function)
    return sizes_of_terms[conclusion.equation] * np.maximum(root_mean_square, typical)

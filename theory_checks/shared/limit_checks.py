"""What the claims on the passage to the limit share: their negative controls, and some wording."""

from dendrite_verify.studies.analysis.plans import space_time_refinement
from dendrite_verify.studies.analysis.serial_run import UNPERTURBED, Perturbation
from dendrite_verify.studies.problems.suite_cases import Changes, smooth_space_time_case

from ..runner.claims import Control
from .proof_measurer import ProofMeasurer

# Sentences for the `method` of several claims.
FINER_RUN = (
    r"$\tau$ and $h$ are halved together. For each run, the next finer one stands for the limit. "
)
TEST_FIELDS = (
    " Weak convergence is measured by pairing the difference with 21 smooth test functions, 7 in "
    "space times 3 in time, and taking the root mean square. No computation can try every test "
    "function."
)

# Changes that make a negative control cheaper.
SHORT = {"domain.cells": [4, 4], "time.end": 1 / 16}


def limit_control(
    description: str, changes: Changes, perturbation: Perturbation = UNPERTURBED
) -> Control:
    """Make a negative control of the suite's smooth refinement in τ and h, in 2D.

    Args:
        description: What is wrong with it, for the report.
        changes: Changes of the case, which may break a hypothesis.
        perturbation: An error to plant in the solver.

    Returns:
        The control.

    Example:
        >>> from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
        >>> len(limit_control("δ = 1/10", {"model.delta": 0.1}).evidence(CONTROL_SCOPE).jobs)
        3
    """
    return Control(
        description,
        lambda _: space_time_refinement(
            {"control": smooth_space_time_case(2, changes)}, 3, perturbation, ProofMeasurer
        ),
    )


NOT_CONVEX = limit_control("δ = 1/10, beyond the theorem's 1/15", {"model.delta": 0.1})

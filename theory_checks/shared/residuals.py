"""The check that a run solves the scheme's three equations, against every basis function."""

from collections.abc import Sequence

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis.step_norms import RunNorms

from .run_conditions import RESIDUAL_TOLERANCE, require_at_most


def require_small_residuals(finding: Finding, runs: Sequence[RunNorms]) -> float:
    """Require the residual of each equation to be round-off, at every time step of every run.

    Args:
        finding: It gets a condition for each equation, whose witness is the worst time step.
        runs: The runs.

    Returns:
        The greatest of all the residuals.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> require_small_residuals(Finding(), [example_run()]) < 1e-11
        True
    """
    residuals = {
        "u": [run.steps.residual_u for run in runs],
        "φ": [run.steps.residual_phi for run in runs],
        "c": [run.steps.residual_c for run in runs],
    }
    greatest = [
        require_at_most(finding, f"relative residual: {field}", runs, values, RESIDUAL_TOLERANCE)
        for field, values in residuals.items()
    ]
    return float(np.max(greatest))

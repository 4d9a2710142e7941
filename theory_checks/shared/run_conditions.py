"""Conditions on a number that each time step of each run has. The witness is the worst step."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis.step_norms import RunNorms

# Newton's method leaves a relative residual below 5e-12, and the linear solves one below 1e-12.
RESIDUAL_TOLERANCE = 1e-11

# For each inequality by its name, the least slack on each run by its name. The levels of a
# refinement sequence have one name.
Slacks = dict[str, dict[str, float]]


def require_at_most(
    finding: Finding,
    name: str,
    runs: Sequence[RunNorms],
    values_by_run: Sequence[np.ndarray],
    limit: float,
    about: str = "",
) -> float:
    """Add one condition, on the greatest value over all runs and time steps.

    Args:
        finding: Where it is added.
        name: Its name.
        runs: The runs.
        values_by_run: For each run, a value at each time step, or one for the whole run.
        limit: The greatest value that meets it.
        about: What the witness says before it names the run.

    Returns:
        The greatest value.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> finding = Finding()
        >>> require_at_most(finding, "x", [example_run()], [np.array([1, 5])], limit=2)
        5.0
        >>> finding.witness
        'x: 5, required ≤ 2, run example, τ = 0.01562, time step 2'
    """
    maxima = [values.max() for values in values_by_run]
    # NumPy's max and argmax both pick out a NaN, which then fails the condition.
    worst = int(np.argmax(maxima))
    place = place_of_greatest(runs[worst], values_by_run[worst])
    finding.at_most(name, maxima[worst], limit, f"{about} on {place}" if about else place)
    return float(maxima[worst])


def require_slack(
    finding: Finding,
    name: str,
    runs: Sequence[RunNorms],
    slacks_by_run: Sequence[np.ndarray],
    about: str = "",
) -> tuple[dict[str, float], float]:
    """Add the condition that an inequality holds. What it observes is 1 − (the least slack).

    Args:
        finding: Where it is added.
        name: The name of the inequality.
        runs: The runs.
        slacks_by_run: What `slack` gives for each run.
        about: What the witness says before it names the run.

    Returns:
        The least slack on each run by its name, and the least of all. A run on which both sides are
        always 0 is left out. If every run is so, the inequality is an equality, with the slack 0.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> require_slack(Finding(), "x ≤ y", [example_run()], [np.ma.array([0.75, 0.5])])
        ({'example': 0.5}, 0.5)
    """
    pairs = zip(runs, slacks_by_run, strict=True)
    telling = [(run, slacks) for run, slacks in pairs if np.ma.count(slacks) > 0]
    telling = telling or [(run, np.zeros(())) for run in runs]
    ratios = [1 - np.ma.filled(slacks, 1) for _, slacks in telling]
    require_at_most(finding, f"left/right: {name}", [run for run, _ in telling], ratios, 1, about)
    least: dict[str, float] = {}
    for run, slacks in telling:
        least[run.name] = float(np.minimum(slacks.min(), least.get(run.name, 1)))
    return least, float(np.min(list(least.values())))


def slack_table(slacks: Slacks, runs: Sequence[RunNorms]) -> pd.DataFrame:
    """Make the table "slack".

    Args:
        slacks: Those of some inequalities.
        runs: The runs, in the order of the columns.

    Returns:
        A row for each inequality, and a column for each name of a run.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> slack_table({"x ≤ y": {"example": 0.5}}, [example_run()]).to_dict("records")
        [{'inequality': 'x ≤ y', 'example': 0.5}]
    """
    rows = [{"inequality": name, **by_run} for name, by_run in slacks.items()]
    return pd.DataFrame(rows, columns=["inequality", *dict.fromkeys(run.name for run in runs)])


def place_of_greatest(run: RunNorms, values: np.ndarray) -> str:
    """Say where some values are greatest, for a witness.

    Args:
        run: The run that they belong to.
        values: One for each time step, or one number for the whole run.

    Returns:
        The run, its τ and, if there is a value for each time step, that step.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> place_of_greatest(example_run(), np.array([1, 5]))
        'run example, τ = 0.01562, time step 2'
    """
    place = f"run {run.name}, τ = {run.tau:.4g}"
    if values.ndim == 0:
        return place
    return f"{place}, time step {np.argmax(values) + 1}"

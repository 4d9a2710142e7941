"""Evidence must be finite before it is judged: pandas would pass over a NaN in silence."""

import numpy as np

from dendrite_verify.studies.instruments.jobs import Outcomes, Plan


def not_finite(plan: Plan, outcomes: Outcomes) -> str:
    """The first number of the plan's tables that is infinite or NaN, in words; or ""."""
    for job in plan:
        if isinstance(tables := outcomes[job], Exception):
            continue
        for name, table in tables.items():
            numbers = table.select_dtypes("number")
            for row, column in np.argwhere(~np.isfinite(numbers.to_numpy(float)))[:1]:
                labels = "".join(f", {key} {value}" for key, value in job.labels.items())
                value = numbers.iloc[row, column]
                return f"{numbers.columns[column]} is {value} in row {row} of {name}{labels}"
    return ""

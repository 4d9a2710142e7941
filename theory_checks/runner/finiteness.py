"""Finding NaN and infinity in what the runs return, before any check sees it.

A check cannot be trusted to notice them: `max` and pandas pass over a NaN in silence.
"""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from dendrite_verify.solver.system.jobs import Job, Outcomes


def first_not_finite(jobs: Iterable[Job], outcomes: Outcomes) -> str:
    """Search what these jobs returned, through all its records, lists, arrays and tables.

    Args:
        jobs: The jobs to look at.
        outcomes: How they ended.

    Returns:
        The first number that is NaN or infinite, and its place, in words; or "" if there is none.

    Example:
        >>> from dendrite_verify.solver.system.jobs import Outcome
        >>> job = Job(dict, (), name="smooth 2D")
        >>> first_not_finite([job], {job: Outcome({"u_max": np.array([1, np.nan])})})
        'u_max is nan in row 1 of the run smooth 2D'
    """
    for job in jobs:
        for flaw in _flaws(outcomes[job].value, ()):
            return f"{flaw} of the run {job.name or job.function.__name__}"
    return ""


def _flaws(value: object, path: tuple[str, ...]) -> Iterator[str]:
    """Describe each number inside `value` that is not finite. `path` leads to `value`."""
    name = ".".join(path) or "the result"
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        yield f"{name} is {value} in the result"
    elif isinstance(value, np.ndarray) and value.dtype.kind == "f":
        array = np.atleast_1d(value)
        for index in np.argwhere(~np.isfinite(array)):
            yield f"{name} is {array[tuple(index)]} in row {index[0]}"
    else:
        for key, part in _parts(value):
            yield from _flaws(part, (*path, str(key)))


def _parts(value: object) -> Iterable[tuple[object, object]]:
    """What a container holds, by name or by position."""
    if isinstance(value, pd.Series):
        return enumerate(value)
    if isinstance(value, pd.DataFrame):
        return [(name, column.to_numpy()) for name, column in value.items()]
    if isinstance(value, Mapping):
        return value.items()
    if dataclasses.is_dataclass(value):
        return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        # A named tuple has names for its entries.
        return zip(getattr(value, "_fields", range(len(value))), value, strict=True)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return enumerate(value.ravel())
    return ()

"""Whether a mutant has changed what a run returns, by more than the solvers' own error."""

import dataclasses
from collections.abc import Mapping

import numpy as np
import pandas as pd

from dendrite_verify.solver.errors import DendriteError
from dendrite_verify.solver.system.jobs import Outcome

_RELATIVE_TOLERANCE = 1e-6
_ABSOLUTE_TOLERANCE = 1e-9
# A field of RunNorms. Which of several equal nodes is the extreme one is a matter of round-off.
_IGNORED_FIELD = "extreme_points"


def differs(old: Outcome, new: Outcome) -> bool:
    """Compare two outcomes of one job, through all their records, lists, arrays and tables.

    Args:
        old: The outcome with the unchanged package.
        new: The outcome with the mutant.

    Returns:
        Whether they differ in a number by more than the tolerances, in any other value, in their
        shape, or in their error. The time that they took does not count.
    """
    if old.error is not None or new.error is not None:
        return not _same_error(old.error, new.error)
    return not _same(old.value, new.value)


def _same_error(old: Exception | None, new: Exception | None) -> bool:
    if type(old) is not type(new):
        return False
    if isinstance(old, DendriteError):
        return str(old) == str(new)
    # Any other message is a traceback, whose paths differ from one copy of the package to the next.
    return True


def _same(old: object, new: object) -> bool:
    if isinstance(old, float | np.floating) and isinstance(new, float | np.floating):
        return _same_array(np.asarray(old), np.asarray(new))
    if type(old) is not type(new):
        return False
    if isinstance(old, np.ndarray):
        return _same_array(old, new)
    if isinstance(old, pd.DataFrame | pd.Series):
        return _same_table(pd.DataFrame(old), pd.DataFrame(new))
    if dataclasses.is_dataclass(old):
        names = [field.name for field in dataclasses.fields(old) if field.name != _IGNORED_FIELD]
        return all(_same(getattr(old, name), getattr(new, name)) for name in names)
    if isinstance(old, Mapping):
        return old.keys() == new.keys() and all(_same(old[key], new[key]) for key in old)
    if isinstance(old, list | tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    return old == new


def _same_array(old: np.ndarray, new: np.ndarray) -> bool:
    if old.shape != new.shape:
        return False
    if old.dtype.kind == new.dtype.kind == "f":
        return np.allclose(
            new, old, rtol=_RELATIVE_TOLERANCE, atol=_ABSOLUTE_TOLERANCE, equal_nan=True
        )
    return _same(old.tolist(), new.tolist())


def _same_table(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    try:
        pd.testing.assert_frame_equal(new, old, rtol=_RELATIVE_TOLERANCE, atol=_ABSOLUTE_TOLERANCE)
    except AssertionError:
        return False
    return True

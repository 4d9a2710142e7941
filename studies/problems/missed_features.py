"""Whether the runs of a check or a study miss a small feature of the user's initial data.

Those runs choose their own meshes, which are often coarser than the case's.
"""

import warnings
from collections.abc import Iterable

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import ResolutionWarning
from dendrite_verify.solver.mesh.small_features import first_unresolved_feature
from dendrite_verify.solver.system.jobs import Job
from dendrite_verify.solver.system.runtime import is_first_rank


def note_on_missed_feature(jobs: Iterable[Job]) -> str:
    """Look for a feature that even the finest mesh of some runs misses.

    Args:
        jobs: The runs.

    Returns:
        A note for the report, or "" if no such feature is found.

    Example:
        >>> from dendrite_verify import load_case
        >>> seed = {"initial.u": "hypot(x - 0.25, y - 0.75) < 0.01", "domain.cells": [2, 2]}
        >>> note_on_missed_feature([Job(print, (load_case("smooth_2d", seed),))])
        'initial.u is 1 at (0.25, 0.75), in a feature that is too small for cells of side 0.5. ...'
    """
    cases = [each for job in jobs for each in job.arguments if isinstance(each, Case)]
    if not cases:
        return ""
    feature = first_unresolved_feature(min(cases, key=lambda case: case.domain.spacing))
    if feature is None:
        return ""
    return f"{feature}. These runs have no finer cells, so their results say nothing of it."


def warn_of_missed_feature(note: str) -> None:
    """Give such a note as a warning too, before the runs are made.

    Args:
        note: The note. If it is empty there is no warning.

    Example:
        >>> warn_of_missed_feature("")
    """
    if note and is_first_rank():
        warnings.warn(note, ResolutionWarning, stacklevel=4)

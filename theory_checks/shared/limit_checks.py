"""What the claims on the passage to the limit share: their controls, and a caveat."""

from collections.abc import Mapping
from typing import Any

from dendrite_verify.studies.analysis import plans
from dendrite_verify.studies.problems.suite_cases import smooth_space_time_case

from ..runner.claims import Control

FINER_RUN = r"$\tau$ and $h$ are halved together, and the next finer run stands for the limit. "
TEST_FIELDS = (
    " A weak gap is the root mean square over 21 test fields, 7 in space times 3 in time. No "
    "computation can try them all."
)


def control(description: str, changes: Mapping[str, Any], jitter: str = "") -> Control:
    """The suite's smooth ladder in 2D, with one thing broken."""
    return Control(
        description,
        lambda _: plans.joint_ladder({"control": smooth_space_time_case(2, changes)}, 3, jitter),
    )


SHORT = {"domain.cells": [4, 4], "time.end": 1 / 16}
NOT_CONVEX = control("δ = 1/10, beyond the theorem's 1/15", {"model.delta": 0.1})

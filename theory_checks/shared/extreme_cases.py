"""Cases in which one part of an energy bound outweighs the others, so that a run nears it."""

from dataclasses import dataclass

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.problems.suite_cases import Changes, smooth_case

# No reaction, a weak surface tension, and the same D and σ in both phases.
_PLAIN_MODEL = {
    "model.C1": 0,
    "model.C2": 0,
    "model.a0": 0.03,
    "model.D_electrolyte": 1,
    "model.sigma_electrolyte": 1,
}
_SHORT_TIME = {"time.end": 1 / 1024, "time.step": 1 / 4096}
_LONG_TIME = {"time.end": 1 / 4, "time.step": 1 / 64}
_WAVE = "0.5 - 0.1*cos(pi*x)"
# |g′(u)| is greatest on [0, 1] at u = (3 − √3)/6.
_STEEPEST_POINT = "0.2113"


@dataclass(frozen=True, eq=False)
class ExtremeCase:
    """One such case.

    Attributes:
        name: What the report calls it.
        changes: How it differs from the suite's smooth case, once that has no reaction, a weak
            surface tension, and the same D and σ in both phases.

    Example:
        >>> STEEPEST_WELL.case.time.steps
        4
    """

    name: str
    changes: Changes

    @property
    def case(self) -> Case:
        """The whole case."""
        return smooth_case(2, 12, {**_PLAIN_MODEL, **self.changes})


STEEPEST_WELL = ExtremeCase(
    "the steepest well", {**_SHORT_TIME, "initial.u": _STEEPEST_POINT, "initial.c": "1"}
)
FASTEST_REACTION = ExtremeCase(
    "the fastest reaction",
    {
        **_LONG_TIME,
        "model.C1": 0.5,
        "model.C2": 0.001,
        "model.sigma_metal": 100,
        "model.sigma_electrolyte": 100,
        "model.D_metal": 1,
        "initial.u": "0.4",
        "initial.c": "0",
    },
)
NEARLY_NO_METAL = ExtremeCase(
    "nearly no metal", {**_SHORT_TIME, "initial.u": "0.001", "initial.c": "0"}
)
ALL_METAL = ExtremeCase(
    "all metal", {**_LONG_TIME, "model.a0": 3, "initial.u": "1", "initial.c": "cos(pi*x)"}
)
STEEP_WAVE = ExtremeCase(
    "a steep wave", {**_SHORT_TIME, "model.a0": 0.3, "initial.u": "0.5 + 0.4*cos(3*pi*x)"}
)
DECAYING_WAVE = ExtremeCase("a wave that decays", {**_LONG_TIME, "model.a0": 1, "initial.u": _WAVE})
GRADED_CONDUCTOR = ExtremeCase(
    "a graded conductor", {**_SHORT_TIME, "model.sigma_metal": 1.2, "initial.u": _WAVE}
)
STRONG_FIELD = ExtremeCase(
    "a strong field",
    {
        **_LONG_TIME,
        "model.sigma_metal": 1e-3,
        "model.sigma_electrolyte": 1e-3,
        "initial.u": _STEEPEST_POINT,
        "initial.c": "0.5",
    },
)

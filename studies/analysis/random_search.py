"""Drawing random cases within the paper's assumptions, in search of one that breaks a theorem.

The library Hypothesis does the drawing. Once a case fails, it "shrinks" it: it looks for a simpler
case that still fails. Simpler means that each drawn integer is nearer 0, and each choice from a
list is nearer the list's start.

Every draw is an integer strictly between −100 and 100. In a wider range, Hypothesis also tries the
numbers that it finds in the source of imported modules, and a seed would then not fix the cases.
"""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import BreakdownError
from dendrite_verify.solver.model import bounds

from ..problems.suite_cases import Changes
from .step_norms import RunNorms
from .step_recorder import Measurer, run_norms

# Rough initial data with values in [0, 1]. Shrinking prefers the first, which is the simplest.
_SHAPES = (
    "floor(2*random({seed}))",
    "random({seed})",
    "max(0, min(1, 3*random({seed}) - 1))",
    "(1 + sign(sin(7*x + 5*y + {seed})))/2",
    "abs(sin(3*x - 4*y + {seed}))^0.55",
)
# A coefficient takes so many values on each side of its simplest one.
_VALUES_PER_SIDE = 50
# By dimension: the most cells along a side.
_MOST_CELLS = {2: 10, 3: 4}


@dataclass(frozen=True)
class Counterexample:
    """A case that breaks a theorem, or on which the solver breaks down.

    Attributes:
        case: The case.
        witness: What goes wrong, and where.
    """

    case: Case
    witness: str


@dataclass(frozen=True)
class SearchResult:
    """How a search ended.

    Attributes:
        passed: The number of cases that were run and broke nothing.
        counterexample: The simplest one that was found, or None.

    Example:
        >>> SearchResult(passed=20, counterexample=None).passed
        20
    """

    passed: int
    counterexample: Counterexample | None


class _CaseFailedError(Exception):
    """Tells Hypothesis that the case it drew is a counterexample."""


def _to_three_digits(value: float) -> float:
    """Short numbers keep the case file of a counterexample readable."""
    return float(f"{value:.3g}")


def _log_spaced(lowest: float, highest: float, simplest: float) -> st.SearchStrategy[float]:
    """Numbers that are evenly spaced in the logarithm on each side of `simplest`."""

    def value_at(index: int) -> float:
        end = highest if index > 0 else lowest
        return _to_three_digits(simplest * (end / simplest) ** (abs(index) / _VALUES_PER_SIDE))

    return st.integers(-_VALUES_PER_SIDE, _VALUES_PER_SIDE).map(value_at)


@st.composite
def _admissible_cases(draw: st.DrawFn) -> Case:
    """Up to four steps on any box, with rough data and any parameters that the paper allows.

    The paper also says which phase has the greater D and σ. Our proofs do not use that, so both
    orders are drawn.
    """
    dimension = draw(st.sampled_from([2, 3]))
    settings: dict[str, object] = {
        "model.a0": draw(_log_spaced(0.005, 2, simplest=0.02)),
        # This goes up to 0.0666, which is just below 1/15.
        "model.delta": 9 * draw(st.integers(0, 74)) / 10_000,
    }
    for name in ("C1", "C2"):
        settings[f"model.{name}"] = draw(_log_spaced(0.01, 10, simplest=1))
    for name in ("D_metal", "D_electrolyte", "sigma_metal", "sigma_electrolyte"):
        settings[f"model.{name}"] = draw(_log_spaced(0.03, 30, simplest=1))

    sides = _log_spaced(0.2, 5, simplest=1)
    settings["domain.size"] = [draw(sides) for _ in range(dimension)]
    cells = st.integers(2, _MOST_CELLS[dimension])
    settings["domain.cells"] = [draw(cells) for _ in range(dimension)]

    shapes = st.builds(
        lambda shape, seed: shape.format(seed=seed), st.sampled_from(_SHAPES), st.integers(0, 99)
    )
    settings["initial.u"] = draw(shapes)
    # The paper does not confine c₀ to [0, 1].
    amplitude = draw(st.integers(0, 5))
    shape = draw(shapes)
    offset = draw(st.integers(0, 2))
    settings["initial.c"] = f"{amplitude}*({shape}) - {offset}"

    # The bound on τ depends on the coefficients, so the case is first built with any step.
    case = Case.from_dict(settings | {"time.end": 1, "time.step": 1})
    longest_step = bounds.paper_step(bounds.largest_rate(case.model.parameters))
    percent_below = draw(st.integers(1, 99))
    step = _to_three_digits((100 - percent_below) / 100 * longest_step)
    steps = draw(st.integers(1, 4))
    return case.updated({"time.step": step, "time.end": steps * step})


def find_counterexample(
    violation: Callable[[RunNorms], str],
    examples: int,
    seed: int,
    changes: Changes,
    shrink: bool = True,
    measurer: Measurer | None = None,
) -> SearchResult:
    """Run random cases until one fails. A case on which the solver breaks down fails too.

    Args:
        violation: Says how a run breaks a theorem, or returns "" if it does not.
        examples: How many cases to draw.
        seed: The same seed draws the same cases.
        changes: Values that every drawn case is given, as dotted keys.
        shrink: Whether to go on from a counterexample to the simplest one that can be found.
        measurer: What else is to be measured at each step, for `violation` to look at.

    Returns:
        How many cases passed, and the counterexample if there is one.

    Example:
        >>> find_counterexample(lambda run: "", examples=1, seed=0, changes={})
        SearchResult(passed=1, counterexample=None)
    """
    passed: list[Case] = []
    failed: list[Counterexample] = []
    phases = [hypothesis.Phase.generate]
    if shrink:
        phases.append(hypothesis.Phase.shrink)

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=phases,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(_admissible_cases())
    def try_cases(drawn: Case) -> None:
        case = drawn.updated(changes)
        try:
            witness = violation(run_norms(case, measurer=measurer))
        except BreakdownError as error:
            witness = str(error)
        if witness:
            failed.append(Counterexample(case, witness))
            raise _CaseFailedError
        passed.append(case)

    # Hypothesis would otherwise leave a folder wherever the command was run.
    with tempfile.TemporaryDirectory() as scratch, suppress(_CaseFailedError):
        set_hypothesis_home_dir(scratch)
        try:
            try_cases()
        finally:
            set_hypothesis_home_dir(None)
    # Hypothesis runs the simplest failing case once more at the end, so it is the last.
    return SearchResult(len(passed), failed[-1] if failed else None)

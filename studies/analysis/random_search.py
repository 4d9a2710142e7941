"""Hypothesis in search of an admissible case that breaks a theorem."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import hypothesis
import pandas as pd
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import BreakdownError
from dendrite_verify.solver.model import bounds

from ..instruments.jobs import Tables
from ..instruments.ledger import audit

# Each lies in [0, 1]. The first is the simplest, which is the one that shrinking prefers.
_SHAPES = (
    "floor(2*random({seed}))",
    "random({seed})",
    "max(0, min(1, 3*random({seed}) - 1))",
    "(1 + sign(sin(7*x + 5*y + {seed})))/2",
    "abs(sin(3*x - 4*y + {seed}))^0.55",
)


class _FalsifiedError(Exception):
    pass


def _ticks(lowest: float, highest: float, first: float) -> st.SearchStrategy[float]:
    """Three-digit numbers, spread evenly in the logarithm, that shrink towards `first`."""
    exponents = st.integers(-50, 50)
    return exponents.map(
        lambda n: float(f"{first * ((highest if n > 0 else lowest) / first) ** (abs(n) / 50):.3g}")
    )


@st.composite
def admissible_cases(draw: Callable[[st.SearchStrategy[Any]], Any]) -> Case:
    """Any parameters within the paper's assumptions, on any box, with rough data."""
    dimension = draw(st.sampled_from([2, 3]))
    shapes = st.builds(
        lambda shape, n: shape.format(seed=n), st.sampled_from(_SHAPES), st.integers(0, 99)
    )
    settings = {
        "model.a0": draw(_ticks(0.005, 2, 0.02)),
        "model.delta": draw(st.integers(0, 666)) / 10_000,
        **{f"model.{name}": draw(_ticks(0.01, 10, 1)) for name in ("C1", "C2")},
        **{
            f"model.{name}_{phase}": draw(_ticks(0.03, 30, 1))
            for name in ("D", "sigma")
            for phase in ("metal", "electrolyte")
        },
        "domain.size": [draw(_ticks(0.2, 5, 1)) for _ in range(dimension)],
        "domain.cells": [
            draw(st.integers(2, 10 if dimension == 2 else 4)) for _ in range(dimension)
        ],
        "initial.u": draw(shapes),
        "initial.c": f"{draw(st.integers(0, 5))}*({draw(shapes)}) - {draw(st.integers(0, 2))}",
    }
    case = Case.from_dict(settings | {"time.end": 1, "time.step": 1})
    fraction = (100 - draw(st.integers(1, 99))) / 100
    step = float(f"{fraction * bounds.paper_step(bounds.largest_rate(case.model.parameters)):.3g}")
    return case.updated({"time.step": step, "time.end": draw(st.integers(1, 4)) * step})


def falsify(
    judge: Callable[[Tables], str],
    examples: int,
    seed: int,
    changes: tuple[tuple[str, Any], ...] = (),
    shrink: bool = True,
) -> Tables:
    """Try cases until `judge` returns a witness, then find the simplest case that has one."""
    passed: list[Case] = []
    failed: list[tuple[str, str]] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate, *[hypothesis.Phase.shrink] * shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(admissible_cases())
    def attempt(drawn: Case) -> None:
        case = drawn.updated(dict(changes))
        try:
            witness = judge(audit(case))
        except BreakdownError as error:
            witness = str(error)
        if witness:
            failed.append((witness, case.to_toml()))
            raise _FalsifiedError
        passed.append(case)

    # Hypothesis would otherwise leave a folder wherever the command was run.
    with tempfile.TemporaryDirectory() as scratch, suppress(_FalsifiedError):
        set_hypothesis_home_dir(scratch)
        try:
            attempt()
        finally:
            set_hypothesis_home_dir(None)
    # Hypothesis replays the simplest failure last.
    witness, text = failed[-1] if failed else ("", "")
    return {"search": pd.DataFrame([{"passed": len(passed), "witness": witness, "case": text}])}

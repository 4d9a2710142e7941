"""The per-step norms and residuals of one run.

All are in box units, and in the scheme's own inner product, which may be lumped. A name that ends
in 2 is a squared norm. step_recorder.py computes them.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from dendrite_verify.solver.cases.case import Case

from .units import Units


@dataclass(frozen=True, eq=False, kw_only=True)
class StateNorms:
    """What is measured of a single state. Each attribute has an entry for each of several steps.

    Attributes:
        u_min: The least nodal value of u.
        u_max: The greatest nodal value of u.
        c2: ‖c‖².
        lithium: ∫(c + μu), which the scheme conserves.

    Example:
        >>> norms = StateNorms(**{field.name: np.arange(3) for field in fields(StateNorms)})
        >>> norms[1:].c2
        array([1, 2])
    """

    u_min: np.ndarray
    u_max: np.ndarray
    c2: np.ndarray
    lithium: np.ndarray

    def __getitem__(self, steps: slice) -> StateNorms:
        return StateNorms(**{each.name: getattr(self, each.name)[steps] for each in fields(self)})


@dataclass(frozen=True, eq=False, kw_only=True)
class StepTerms:
    """What is measured of a step from k − 1 to k. Each attribute has an entry for k = 1, …, K.

    A residual is that of an equation against each basis function, at its greatest. It is relative
    to the size of the equation's terms at that node, before they cancel.

    Attributes:
        residual_u: The residual of the phase equation.
        residual_phi: That of the potential equation, with its boundary conditions.
        residual_c: That of the concentration equation.
        size_of_terms_u: The size of the terms of the phase equation, summed over the nodes.
        size_of_terms_phi: The same for the potential equation.
        size_of_terms_c: The same for the concentration equation.

    Example:
        >>> StepTerms(**{field.name: np.zeros(2) for field in fields(StepTerms)}).residual_u
        array([0., 0.])
    """

    residual_u: np.ndarray
    residual_phi: np.ndarray
    residual_c: np.ndarray
    size_of_terms_u: np.ndarray
    size_of_terms_phi: np.ndarray
    size_of_terms_c: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class RunNorms:
    """The per-step norms and residuals of one run of K steps.

    Attributes:
        name: What the reports call the run.
        case: What was run.
        states: The norms at k = 0, …, K.
        steps: The terms of the steps k = 1, …, K.
        extreme_points: For k = 0, …, K, the node at which u is furthest from 1/2.
        measured: Whatever else the recorder was asked to measure, for k = 1, …, K, by name.

    Example:
        >>> from dendrite_verify.studies.analysis.step_recorder import run_norms
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = run_norms(smooth_case(2, 2, {"time.end": 1 / 32, "time.step": 1 / 64}))
        >>> len(run.states.c2), len(run.new.c2), len(run.steps.residual_u)
        (3, 2, 2)
        >>> bool(run.steps.residual_u.max() < 1e-11)
        True
    """

    name: str = ""
    case: Case
    states: StateNorms
    steps: StepTerms
    extreme_points: np.ndarray
    measured: dict[str, np.ndarray]

    @cached_property
    def new(self) -> StateNorms:
        """The norms at the end of each step, k = 1, …, K. They line up with `steps`."""
        return self.states[1:]

    @property
    def step_numbers(self) -> np.ndarray:
        """The numbers k = 1, …, K."""
        return np.arange(1, len(self.states.c2))

    @property
    def tau(self) -> float:
        """The step τ."""
        return self.case.time.step

    @cached_property
    def units(self) -> Units:
        """The scales of the problem."""
        return Units(self.case)

    @property
    def volume(self) -> float:
        """|Ω| in box units."""
        return self.units.volume

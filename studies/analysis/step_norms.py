"""The per-step norms and residuals of one run: every term of the paper's energy estimates.

All are in box units, and in the scheme's own inner product, which may be lumped. A name that ends
in 2 is a squared norm. step_recorder.py computes them.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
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
        u2: ‖u‖².
        grad_u2: ‖∇u‖².
        ux2: ‖∂ₓu‖².
        J: The Dirichlet energy ∫a²|∇u|²/2.
        c2: ‖c‖².
        grad_c2: ‖∇c‖².
        phi2: ‖φ‖².
        grad_phi2: ‖∇φ‖².
        lithium: ∫(c + μu), which the scheme conserves.

    Example:
        >>> norms = StateNorms(**{field.name: np.arange(3) for field in fields(StateNorms)})
        >>> norms[1:].u2
        array([1, 2])
    """

    u_min: np.ndarray
    u_max: np.ndarray
    u2: np.ndarray
    grad_u2: np.ndarray
    ux2: np.ndarray
    J: np.ndarray
    c2: np.ndarray
    grad_c2: np.ndarray
    phi2: np.ndarray
    grad_phi2: np.ndarray
    lithium: np.ndarray

    def __getitem__(self, steps: slice) -> StateNorms:
        return StateNorms(**{each.name: getattr(self, each.name)[steps] for each in fields(self)})


@dataclass(frozen=True, eq=False, kw_only=True)
class StepTerms:
    """What is measured of a step from k − 1 to k. Each attribute has an entry for k = 1, …, K.

    F is the scheme's flux of u, and R is the right side of its phase equation. A residual is that
    of an equation against each basis function, at its greatest. An identity is the residual against
    one test function. Both are relative to the size of their terms before these cancel.

    Attributes:
        du2: ‖d_τu‖².
        R2: ‖R‖².
        R_u: (R, uᵏ).
        flux_u: (F, ∇uᵏ).
        flux_du: (F, ∇d_τu).
        conduction: (σ∇φ, ∇φ).
        dc2: ‖d_τc‖².
        dc_dual2: ‖d_τc‖², in the norm of the dual of H¹.
        diffusion: (D∇c, ∇c).
        drift: (D₁∇φ, ∇c).
        residual_u: The residual of the phase equation.
        residual_phi: That of the potential equation, with its boundary conditions.
        residual_c: That of the concentration equation.
        identity_u: The phase equation, tested with uᵏ.
        identity_du: The phase equation, tested with d_τu.
        identity_phi: The potential equation, tested with φᵏ.
        identity_c: The concentration equation, tested with cᵏ.

    Example:
        >>> StepTerms(**{field.name: np.zeros(2) for field in fields(StepTerms)}).du2
        array([0., 0.])
    """

    du2: np.ndarray
    R2: np.ndarray
    R_u: np.ndarray
    flux_u: np.ndarray
    flux_du: np.ndarray
    conduction: np.ndarray
    dc2: np.ndarray
    dc_dual2: np.ndarray
    diffusion: np.ndarray
    drift: np.ndarray
    residual_u: np.ndarray
    residual_phi: np.ndarray
    residual_c: np.ndarray
    identity_u: np.ndarray
    identity_du: np.ndarray
    identity_phi: np.ndarray
    identity_c: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class RunNorms:
    """The per-step norms and residuals of one run of K steps.

    Attributes:
        name: What the reports call the run.
        case: What was run.
        states: The norms at k = 0, …, K.
        steps: The terms of the steps k = 1, …, K.
        extreme_points: For k = 0, …, K, the node at which u is furthest from 1/2.

    Example:
        >>> from dendrite_verify.studies.analysis.step_recorder import run_norms
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = run_norms(smooth_case(2, 2, {"time.end": 1 / 32, "time.step": 1 / 64}))
        >>> len(run.states.u2), len(run.new.u2), len(run.steps.du2)
        (3, 2, 2)
        >>> bool(run.steps.residual_u.max() < 1e-11)
        True
    """

    name: str = ""
    case: Case
    states: StateNorms
    steps: StepTerms
    extreme_points: np.ndarray

    @cached_property
    def new(self) -> StateNorms:
        """The norms at the end of each step, k = 1, …, K. They line up with `steps`."""
        return self.states[1:]

    @cached_property
    def old(self) -> StateNorms:
        """The norms at the start of each step, k = 0, …, K − 1."""
        return self.states[:-1]

    @property
    def step_numbers(self) -> np.ndarray:
        """The numbers k = 1, …, K."""
        return np.arange(1, len(self.states.u2))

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

    def summed(self, values: np.ndarray) -> np.ndarray:
        """Compute the sums τ(v₁ + … + vₗ).

        Args:
            values: A value vₖ for each step.

        Returns:
            The sum up to each step l.
        """
        return self.tau * np.cumsum(values)

    def typical(self) -> RunNorms:
        """A made-up run whose fields have the problem's own size at every step.

        A term that is evaluated on it gives the size against which its round-off is measured.
        """
        units, T = self.units, self.case.time.end
        a0, c, phi = units.model.a0, units.sizes["c"], units.sizes["phi"]
        at_states = np.full(len(self.states.u2), self.volume)
        at_steps = at_states[1:]
        states = replace(
            self.states,
            u_max=np.ones_like(at_states),
            u2=at_states,
            grad_u2=at_states,
            ux2=at_states,
            J=a0**2 * at_states,
            c2=c**2 * at_states,
            grad_c2=c**2 * at_states,
            phi2=phi**2 * at_states,
            grad_phi2=phi**2 * at_states,
        )
        steps = replace(
            self.steps,
            du2=1 / T**2 * at_steps,
            R2=at_steps,
            R_u=at_steps,
            flux_u=a0**2 * at_steps,
            flux_du=a0**2 / T * at_steps,
            conduction=units.sigma_max * phi**2 * at_steps,
            dc2=(c / T) ** 2 * at_steps,
            dc_dual2=(c / T) ** 2 * at_steps,
            diffusion=units.D_max * c**2 * at_steps,
            drift=units.D_max * c * phi * at_steps,
        )
        return replace(self, states=states, steps=steps)

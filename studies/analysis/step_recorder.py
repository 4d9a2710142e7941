"""Computing the per-step norms and residuals of a run, apart from the solver's forms.

The three equations are stated here a second time, on purpose. A slip in the solver's forms then
shows as a residual, where a check through those same forms would repeat the slip and pass.
step_norms.py defines each number that is computed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import constitutive

from .quadrature import Rules
from .restated_schemes import restatement
from .serial_run import UNPERTURBED, Perturbation, State, started, states
from .step_norms import RunNorms, StateNorms, StepTerms
from .units import Units

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space

# The values at one step of some attributes of StateNorms or StepTerms, by their names.
_Row = dict[str, float]
# Given a case and its quadrature rules, this makes a function that measures further numbers of each
# step, from the old and the new state. It must be a class or a function that a module has by name,
# since it is sent to other processes.
Measurer = Callable[[Case, Rules], Callable[[State, State], _Row]]


def run_norms(
    case: Case, perturbation: Perturbation = UNPERTURBED, measurer: Measurer | None = None
) -> RunNorms:
    """Run a case, and record every step.

    Args:
        case: A case on a fixed mesh.
        perturbation: An error to plant in the solver, for a negative control. The residuals are
            still those of the case's own equations.
        measurer: What else is to be measured at each step.

    Returns:
        The per-step norms and residuals.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> case = smooth_case(2, 2, {"time.end": 1 / 32})
        >>> bool(run_norms(case, Perturbation.of(mu=-1)).steps.residual_c.max() > 1e-6)
        True
    """
    stepper = started(case, perturbation)
    recorder = StepRecorder(case, stepper.space, measurer)
    for state in states(stepper, perturbation):
        recorder.record(state)
    return recorder.result()


class StepRecorder:
    """Is shown the states of a run one by one, and measures each of them and each step.

    Args:
        case: The case whose equations the states should solve.
        space: The space of the states.
        measurer: What else is to be measured at each step.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> stepper = started(smooth_case(2, 2, {"time.end": 1 / 32, "time.step": 1 / 64}))
        >>> recorder = StepRecorder(stepper.case, stepper.space)
        >>> for state in states(stepper):
        ...     recorder.record(state)
        >>> recorder.result().step_numbers
        array([1, 2])
    """

    def __init__(self, case: Case, space: Space, measurer: Measurer | None = None) -> None:
        self._case = case
        self._space = space
        self._rules = Rules(space)
        self._units = Units(case)
        self._scheme = restatement(case.time_scheme)
        self._measure = measurer(case, self._rules) if measurer else lambda old, new: {}
        self._last_state: State | None = None
        self._state_rows: list[_Row] = []
        self._step_rows: list[_Row] = []
        self._measured_rows: list[_Row] = []
        self._extreme_points: list[np.ndarray] = []

    def record(self, state: State) -> None:
        """Measure the next state, and the step that led to it.

        Args:
            state: The initial state at the first call, and then the state after each step.
        """
        self._state_rows.append(self._state_norms(state))
        self._extreme_points.append(self._space.points[np.argmax(np.abs(state["u"] - 0.5))])
        old = self._last_state
        if old is not None:
            self._step_rows.append(
                self._phase(old, state)
                | self._potential(old, state)
                | self._concentration(old, state)
            )
            self._measured_rows.append(self._measure(old, state))
        self._last_state = state

    def recording(self, run: Iterable[State]) -> Iterator[State]:
        """Record a run while something else consumes it.

        Args:
            run: The states, from step 0.

        Yields:
            The same states, each after it has been recorded.
        """
        for state in run:
            self.record(state)
            yield state

    def result(self) -> RunNorms:
        """All that has been recorded, which must be at least one step."""
        return RunNorms(
            case=self._case,
            states=StateNorms(**_columns(self._state_rows)),
            steps=StepTerms(**_columns(self._step_rows)),
            extreme_points=np.array(self._extreme_points),
            measured=_columns(self._measured_rows),
        )

    def _state_norms(self, state: State) -> _Row:
        gauss = self._rules.gauss
        u, c = state["u"], state["c"]
        return {
            "u_min": u.min(),
            "u_max": u.max(),
            "c2": self._rules.norm2(c),
            "lithium": gauss.integral(gauss(c + self._units.model.mu * u)),
        }

    def _phase(self, old: State, new: State) -> _Row:
        """ε²(d_τu, χ) + (F, ∇χ) = (R, χ)."""
        mass, gauss = self._rules.mass, self._rules.gauss
        model, tau = self._units.model, self._case.time.step
        u = new["u"]
        du = (u - old["u"]) / tau
        grad_u = gauss.grad(u)
        lagged = self._scheme.tensor_is_lagged
        flux = self._scheme.tensor(gauss.grad(old["u"]) if lagged else grad_u, grad_u, model)
        R = self._right_side(old, new)
        residual = mass.against_basis(model.epsilon2 * mass(du) - R) + gauss.against_gradients(flux)

        size = self._size("u", u)
        row_sizes = self._row_sizes(size, inertia=model.epsilon2 / tau, diffusion=model.a0**2)
        return {
            "residual_u": np.abs(residual / row_sizes).max(),
            "size_of_terms_u": row_sizes.sum(),
        }

    def _right_side(self, old: State, new: State) -> np.ndarray:
        """R with its noise, at the points of the mass rule."""
        mass, model = self._rules.mass, self._units.model
        s, r = mass(new["u"]), mass(old["u"])
        R = self._scheme.bulk_terms(s, r, mass(old["c"]), model)
        if not model.beta:
            return R
        step = len(self._state_rows) - 1
        X = mass(self._case.domain.draws(self._space.points.T, self._case.model.seed, step)) - 0.5
        w = r if self._scheme.noise_is_lagged else s
        return R - model.beta * w * (1 - w) * X

    def _potential(self, old: State, new: State) -> _Row:
        """(σ∇φ, ∇η) = (σ′∂ₓu − ν·d_τu, η), where only the analysed model has σ′∂ₓu."""
        mass, gauss, model = self._rules.mass, self._rules.gauss, self._units.model
        phi = new["phi"]
        s = gauss(new["u"])
        grad_phi = gauss.grad(phi)
        sigma = constitutive.conductivity(s, model)
        source = mass.against_basis(-model.nu * mass(new["u"] - old["u"]) / self._case.time.step)
        if model.kind == "analysed":
            sigma_prime = constitutive.conductivity_prime(s, model)
            source += gauss.against_basis(gauss.length * sigma_prime * gauss.grad(new["u"])[0])
        residual = gauss.against_gradients([sigma * part for part in grad_phi]) - source

        size = self._size("phi", phi)
        row_sizes = self._row_sizes(size, inertia=0, diffusion=self._units.sigma_max)
        # On the electrodes the equation is the boundary condition.
        on_left = self._space.on_plane(0, 0)
        on_electrodes = on_left | self._space.on_plane(0, self._case.domain.size[0])
        boundary_error = phi - np.where(on_left, model.phi_left, 0)
        relative_residual = np.where(on_electrodes, boundary_error / size, residual / row_sizes)
        return {
            "residual_phi": np.abs(relative_residual).max(),
            "size_of_terms_phi": row_sizes.sum(),
        }

    def _concentration(self, old: State, new: State) -> _Row:
        """(d_τc + μ·d_τu, χ) + (D∇c + D₁∇φ, ∇χ) = 0."""
        mass, gauss = self._rules.mass, self._rules.gauss
        model, tau = self._units.model, self._case.time.step
        c = new["c"]
        dc = (c - old["c"]) / tau
        uptake = model.mu * (new["u"] - old["u"]) / tau
        s = gauss(new["u"])
        grad_c, grad_phi = gauss.grad(c), gauss.grad(new["phi"])
        D = constitutive.diffusivity(s, model)
        D1 = constitutive.mobility(s, gauss(old["c"]), model)
        flux = [D * p + D1 * q for p, q in zip(grad_c, grad_phi, strict=True)]
        residual = mass.against_basis(mass(dc + uptake)) + gauss.against_gradients(flux)

        size = self._size("c", c)
        row_sizes = self._row_sizes(size, inertia=1 / tau, diffusion=self._units.D_max)
        return {
            "residual_c": np.abs(residual / row_sizes).max(),
            "size_of_terms_c": row_sizes.sum(),
        }

    def _size(self, field: str, nodal: np.ndarray) -> float:
        """The typical size of a field, or its actual size if that is greater."""
        return max(self._units.sizes[field], np.abs(nodal).max())

    def _row_sizes(self, size: float, inertia: float, diffusion: float) -> np.ndarray:
        """The size of the terms in each node's equation, to which its round-off is proportional.

        It is the diagonal of inertia·(mass matrix) + diffusion·(stiffness matrix), times `size`.
        """
        mass, stiffness = self._rules.mass.mass, self._rules.gauss.stiffness
        return size * (inertia * mass.diagonal() + diffusion * stiffness.diagonal())


def _columns(rows: Sequence[_Row]) -> dict[str, np.ndarray]:
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}

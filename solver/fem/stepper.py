"""One scheme on one mesh: each step solves for u, then φ, then c."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property, partial
from types import SimpleNamespace

import firedrake as fd
import numpy as np

from ..cases.case import Case
from ..errors import BreakdownError, SolveFailedError
from ..mesh.snapshot import FIELDS
from ..model import forms
from ..stability import step_limits
from .assembly import IntegralAssembler
from .equations import Equation
from .linear_equations import LinearEquation, MatrixFreeEquation
from .newton import NewtonEquation
from .space import Space

# Of the linear solves, relative to a step's change. On an adaptive mesh the transfer errs far more,
# so more digits buy nothing; fewest for φ, whose error is not carried to the next step.
_TOLERANCES = dict.fromkeys(FIELDS, 1e-10)
_ADAPTIVE_TOLERANCES = {"u": 1e-7, "c": 1e-7, "phi": 1e-5}
# Adaptive P2 is for simulations, and no claim runs it. A step of the dendrite errs by 2 to 4% of
# its change, and the solves by a hundredth of that. φ meets a c that is a whole step old.
_SIMULATION_TOLERANCES = {"u": 3e-4, "c": 3e-4, "phi": 1e-2}


class StepFailedError(BreakdownError):
    """Keeps the parts of its message, for a caller that knows more of the cause."""

    unknown: str
    symptom: str


def describe(unknown: str, step: int, tau: float, symptom: str) -> str:
    """A breakdown in words."""
    equation = {"u": "phase", "phi": "potential", "c": "concentration"}[unknown]
    place = f"step {step}, t = {step * tau:.6g}"
    return f"the {equation} equation ({unknown}) broke down at {place}: {symptom}"


class Stepper:
    """Builds the solvers once. Parameters are run-time data, so changing one compiles nothing."""

    def __init__(
        self,
        case: Case,
        space: Space,
        tolerance: float | None = None,
        fixed_phase: np.ndarray | None = None,
    ) -> None:
        """`tolerance` is for all linear equations; u keeps its value at `fixed_phase` nodes."""
        self.case, self.space, self.step = case, space, 0
        self.values = asdict(case.model) | {"tau": case.time.step}
        del self.values["kind"], self.values["seed"]
        # One vector, since a form's signature can depend on the numbering of separate constants.
        self._constants = fd.Constant(list(self.values.values()))
        symbols = {name: self._constants[index] for index, name in enumerate(self.values)}
        self._k = SimpleNamespace(kind=case.model.kind, **symbols)
        names = ("u", "phi", "c", "u_old", "c_old", "noise")
        self.fields = f = forms.Fields(*(fd.Function(space.V, name=name) for name in names))
        self.functions = {name: getattr(f, name) for name in FIELDS}

        self._left, self._right = (space.on_plane(0, x) for x in (0, case.domain.size[0]))
        electrodes = self._left | self._right
        phase, potential, concentration = (
            space.form(*form(f, space.test, self._k))
            for form in (forms.PHASE[case.scheme], forms.potential, forms.concentration)
        )
        tolerances = _ADAPTIVE_TOLERANCES if case.domain.levels else _TOLERANCES
        linear: Callable[..., Equation] = LinearEquation
        conserving, newton = linear, None
        if tolerance is not None:
            tolerances = dict.fromkeys(FIELDS, tolerance)
        elif case.domain.levels and space.degree == 2:
            tolerances, linear = _SIMULATION_TOLERANCES, MatrixFreeEquation
            conserving, newton = partial(linear, conserves=True), tolerances["u"]
        self.equations: dict[str, Equation] = {
            "u": NewtonEquation(space, phase, f.u, fixed_phase, newton)
            if case.scheme == "rothe"
            else linear(space, phase, f.u, tolerances["u"], fixed_phase, symmetric=False),
            "phi": linear(space, potential, f.phi, tolerances["phi"], electrodes),
            "c": conserving(space, concentration, f.c, tolerances["c"]),
        }
        self.set()

    def set(self, **values: float) -> None:
        """Change τ (`tau`) or model parameters. Nothing is validated: controls rely on that."""
        if unknown := values.keys() - self.values.keys():
            raise KeyError(f"not parameters: {sorted(unknown)}")
        self.values |= values
        self._constants.dat.data[:] = list(self.values.values())
        k = SimpleNamespace(**self.values)
        self.equations["u"].reset(k.epsilon2 / k.tau, k.tau)
        self.equations["phi"].reset(0.0, k.tau)
        self.equations["c"].reset(1 / k.tau, k.tau)

    def assign(self, state: dict[str, np.ndarray], step: int) -> None:
        """Continue from these nodal values of u and c, and of φ as a first guess."""
        for name, values in state.items():
            self.functions[name].dat.data_wo[:] = values
        phi = self.fields.phi.dat.data
        phi[self._right[: len(phi)]] = 0
        phi[self._left[: len(phi)]] = self.values["phi_left"]
        self.step = step
        self._shift()

    def start(self) -> None:
        """Interpolate the initial data. The scheme has no φ⁰: we solve for it with d_τu = 0."""
        state = {name: self.case.initial_values(name, self.space.points.T) for name in ("u", "c")}
        self.assign(state | {"phi": np.zeros(len(self.space.points))}, 0)
        self.settle_potential()

    def settle_potential(self) -> None:
        """Solve for the φ of a state that has just been assigned, at rest."""
        self._solve("phi", self.step)
        self.set()

    def state(self) -> dict[str, np.ndarray]:
        return {name: function.dat.data_ro.copy() for name, function in self.functions.items()}

    def advance(self, equations: tuple[str, ...] = ("u", "phi", "c")) -> None:
        """Take one step. A breakdown leaves the state of the last one."""
        before = self.state()
        self._shift()
        if self.values["beta"]:
            draws = self.case.domain.draws(self.space.points.T, self.case.model.seed, self.step + 1)
            self.fields.noise.dat.data_wo[:] = draws - 0.5
        try:
            for name in equations:
                self._solve(name, self.step + 1)
        except BreakdownError:
            self.assign(before, self.step)
            raise
        self.step += 1

    def dirichlet_energy(self) -> float:
        """J(u) = ∫a²|∇u|²/2."""
        return self._energy.assemble()

    @cached_property
    def _energy(self) -> IntegralAssembler:
        return IntegralAssembler(self.space.form(0, forms.dirichlet_energy(self.fields.u, self._k)))

    def _shift(self) -> None:
        self.fields.u_old.dat.data_wo[:] = self.fields.u.dat.data_ro
        self.fields.c_old.dat.data_wo[:] = self.fields.c.dat.data_ro

    def _solve(self, name: str, step: int) -> None:
        try:
            self.equations[name].solve()
        except SolveFailedError as failure:
            what, f = describe(name, step, self.values["tau"], str(failure)), self.fields
            regime = step_limits.Regime(self.space.extremes(f.u_old), self.space.extremes(f.c_old))
            error = StepFailedError(f"{what}. {step_limits.diagnosis(self.case, name, regime)}")
            error.unknown, error.symptom = name, str(failure)
            raise error from None

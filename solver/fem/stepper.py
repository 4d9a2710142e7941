"""One time scheme on one mesh: each step solves for u, then φ, then c."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import firedrake as fd
import numpy as np

from ..cases.case import Case
from ..errors import BreakdownError, SolveFailedError
from ..mesh.snapshot import FIELDS
from ..model import anisotropy
from ..model.algebra import grad
from ..model.forms import Fields
from ..stability import step_limits
from .assembly import IntegralAssembler
from .equations import Equation
from .linear_equations import LinearEquation, MatrixFreeEquation
from .newton import NewtonEquation
from .space import Space


@dataclass(frozen=True)
class _Tolerances:
    """For the linear solves of each equation, relative to the change of its field in one step."""

    u: float
    phi: float
    c: float


_ON_A_FIXED_MESH = _Tolerances(u=1e-10, phi=1e-10, c=1e-10)
# The transfer between meshes errs far more than this, so more digits would buy nothing. φ needs the
# fewest, since its error is not carried on to the next step.
_ON_AN_ADAPTIVE_MESH = _Tolerances(u=1e-7, phi=1e-5, c=1e-7)
# Adaptive P2 serves the simulations, and no claim runs it. The time error of one step of the
# dendrite is 2 to 4% of its change, and u and c are solved to a hundredth of that. φ may err more,
# since it enters only the drift, where it multiplies a c that is a whole step old.
_FOR_ADAPTIVE_P2 = _Tolerances(u=3e-4, phi=1e-2, c=3e-4)

_EQUATION_NAMES = {"u": "phase", "phi": "potential", "c": "concentration"}


class StepFailedError(BreakdownError):
    """A breakdown that keeps the parts of its message, for a caller that knows more of the cause.

    Attributes:
        unknown: The field whose equation broke down: "u", "phi" or "c".
        symptom: What the solver of that equation reported.

    Example:
        >>> issubclass(StepFailedError, BreakdownError)
        True
    """

    unknown: str
    symptom: str


def describe(unknown: str, step: int, tau: float, symptom: str) -> str:
    """Say where and when a run broke down.

    Args:
        unknown: The field whose equation broke down: "u", "phi" or "c".
        step: The number of the step.
        tau: The length of a step.
        symptom: What went wrong.

    Returns:
        A clause for a message.

    Example:
        >>> describe("u", 3, 0.5, "it is not finite")
        'the phase equation (u) broke down at step 3, t = 1.5: it is not finite'
    """
    when = f"step {step}, t = {step * tau:.6g}"
    return f"the {_EQUATION_NAMES[unknown]} equation ({unknown}) broke down at {when}: {symptom}"


class Stepper:
    """Advances a case on a fixed mesh, with solvers that are built once.

    The coefficients and τ are data of the compiled kernels, so changing one compiles nothing.

    Args:
        case: The problem and its scheme.
        space: The finite element space.
        tolerance: One tolerance for all linear solves, in the place of the usual ones.
        fixed_phase: True at the nodes where u is to keep its value.

    Attributes:
        step: The number of steps taken.
        values: The present value of each coefficient, and of "tau". `set` changes them.
        parameters: The coefficients as UFL constants, for writing forms.
        fields: The Firedrake functions that the forms are written in.
        functions: Those of u, φ and c at the present step, by name.

    Example:
        >>> from dendrite_verify import load_case
        >>> from dendrite_verify.solver.fem.space import box_mesh
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2]})
        >>> stepper = Stepper(case, Space(case.domain, box_mesh(case.domain, fd.COMM_SELF)))
        >>> stepper.start()
        >>> stepper.advance()
        >>> stepper.step, stepper.state()["u"].shape
        (1, (9,))
    """

    def __init__(
        self,
        case: Case,
        space: Space,
        tolerance: float | None = None,
        fixed_phase: np.ndarray | None = None,
    ) -> None:
        self.case = case
        self.space = space
        self.step = 0
        self.values: dict[str, float] = asdict(case.model) | {"tau": case.time.step}
        del self.values["kind"], self.values["seed"]
        # They share one vector. Separate constants are numbered as they are made, which can change
        # a form's signature, and so have its kernel compiled again.
        self._constants = fd.Constant(list(self.values.values()))
        constants = {name: self._constants[index] for index, name in enumerate(self.values)}
        tau = constants.pop("tau")
        self.parameters = replace(case.model.parameters, **constants)
        names = ("u", "phi", "c", "u_old", "c_old", "noise")
        functions = {name: fd.Function(space.V, name=name) for name in names}
        self.fields = Fields(tau=tau, **functions)
        self.functions = {name: functions[name] for name in FIELDS}
        self._left = space.on_plane(0, 0)
        self._right = space.on_plane(0, case.domain.size[0])
        self._tolerance = tolerance
        self._fixed_phase = fixed_phase
        self.set()

    @cached_property
    def equations(self) -> dict[str, Equation]:
        """The solver for each of u, φ and c, by name."""
        equations = self._build_equations(self._tolerance, self._fixed_phase)
        self._reset(equations)
        return equations

    def drop_solvers(self) -> None:
        """Let go of the solvers and their matrices. They are built again when next needed."""
        vars(self).pop("equations", None)

    def _build_equations(
        self, tolerance: float | None, fixed_phase: np.ndarray | None
    ) -> dict[str, Equation]:
        space, fields, scheme = self.space, self.fields, self.case.time_scheme
        phase, potential, concentration = (
            space.form(*form(fields, space.test, self.parameters))
            for form in (scheme.phase, scheme.potential, scheme.concentration)
        )
        electrodes = self._left | self._right
        is_adaptive = self.case.domain.levels > 0
        is_matrix_free = tolerance is None and is_adaptive and space.degree == 2
        if tolerance is not None:
            tolerances = _Tolerances(tolerance, tolerance, tolerance)
        elif is_matrix_free:
            tolerances = _FOR_ADAPTIVE_P2
        else:
            tolerances = _ON_AN_ADAPTIVE_MESH if is_adaptive else _ON_A_FIXED_MESH

        linear = MatrixFreeEquation if is_matrix_free else LinearEquation
        equations: dict[str, Equation] = {}
        if scheme.is_linear:
            equations["u"] = linear(
                space, phase, fields.u, tolerances.u, fixed_phase, symmetric=False
            )
        else:
            # With no tolerance, Newton's method goes on to round-off.
            newton_tolerance = tolerances.u if is_matrix_free else None
            equations["u"] = NewtonEquation(space, phase, fields.u, fixed_phase, newton_tolerance)
        equations["phi"] = linear(space, potential, fields.phi, tolerances.phi, electrodes)
        if is_matrix_free:
            # So loose a solve would lose lithium, unless it is made to conserve it.
            equations["c"] = MatrixFreeEquation(
                space, concentration, fields.c, tolerances.c, conserves=True
            )
        else:
            equations["c"] = LinearEquation(space, concentration, fields.c, tolerances.c)
        return equations

    def set(self, **values: float) -> None:
        """Change coefficients or the step. Nothing is validated, so negative controls can use it.

        Args:
            **values: New values, by the keys of a case's model or by `tau`.
        """
        unknown = values.keys() - self.values.keys()
        if unknown:
            raise KeyError(f"not parameters: {sorted(unknown)}")
        # The constants come first, so that an interrupt cannot leave `values` ahead of them.
        self._constants.dat.data[:] = list((self.values | values).values())
        self.values |= values
        self._reset(self.equations)

    def _reset(self, equations: dict[str, Equation]) -> None:
        """Tell each solver the factor of the mass matrix in its Jacobian, and the step."""
        tau = self.values["tau"]
        equations["u"].reset(self.values["epsilon2"] / tau, tau)
        equations["phi"].reset(0.0, tau)
        equations["c"].reset(1 / tau, tau)

    def assign(self, state: dict[str, np.ndarray], step: int) -> None:
        """Continue from given nodal values.

        Args:
            state: New values for any of "u", "c" and "phi". Those of φ are only a first guess,
                and its boundary values are imposed on them.
            step: The number of the step that they belong to.
        """
        for name, values in state.items():
            self.functions[name].dat.data_wo[:] = values
        phi = self.fields.phi.dat.data
        # The masks also cover the nodes that belong to other ranks, which come last.
        phi[self._right[: len(phi)]] = 0
        phi[self._left[: len(phi)]] = self.values["phi_left"]
        self.step = step
        self._remember_old_values()

    def start(self) -> None:
        """Interpolate the initial data. The scheme has no φ⁰, so we solve for it with d_τu = 0."""
        state = {name: self.case.initial_values(name, self.space.points.T) for name in ("u", "c")}
        self.assign(state | {"phi": np.zeros(len(self.space.points))}, 0)
        self.solve_potential()

    def solve_potential(self) -> None:
        """Solve for the φ of a state that has just been assigned, with d_τu = 0."""
        self._solve("phi", self.step)
        # This solve was not a step, so the solvers should not extrapolate from it.
        self.set()

    def state(self) -> dict[str, np.ndarray]:
        """A copy of the nodal values of "u", "c" and "phi"."""
        return {name: function.dat.data_ro.copy() for name, function in self.functions.items()}

    def advance(self, equations: tuple[str, ...] = ("u", "phi", "c")) -> None:
        """Take one step. After a breakdown the state is still that of the step before.

        Args:
            equations: The fields to solve for, in this order.
        """
        before = self.state()
        self._remember_old_values()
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
        """The energy J(u) = ∫a²|∇u|²/2 of the present state."""
        return self._energy.assemble()

    @cached_property
    def _energy(self) -> IntegralAssembler:
        density = anisotropy.energy_density(grad(self.fields.u), self.parameters)
        return IntegralAssembler(self.space.form(0, density))

    def _remember_old_values(self) -> None:
        self.fields.u_old.dat.data_wo[:] = self.fields.u.dat.data_ro
        self.fields.c_old.dat.data_wo[:] = self.fields.c.dat.data_ro

    def _solve(self, name: str, step: int) -> None:
        try:
            self.equations[name].solve()
        except SolveFailedError as failure:
            what = describe(name, step, self.values["tau"], str(failure))
            regime = step_limits.Regime(
                u=self.space.extremes(self.fields.u_old), c=self.space.extremes(self.fields.c_old)
            )
            error = StepFailedError(f"{what}. {step_limits.diagnosis(self.case, name, regime)}")
            error.unknown = name
            error.symptom = str(failure)
            raise error from None

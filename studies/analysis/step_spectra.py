"""The extreme eigenvalues of the solver's own matrices for φ and c, at the first step.

On the finite element space they are the best constants of coercivity and continuity, which
Lemmas 3.7 and 3.8 bound. All are in box units.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, by_name

from .quadrature import Rules
from .serial_run import UNPERTURBED, Perturbation, seconds_to_run, started
from .units import Units

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.equations import Equation

# Dense eigenvalue solves stay under a second up to this many unknowns.
MOST_UNKNOWNS = 1000


@dataclass(frozen=True, kw_only=True)
class Spectrum:
    """The range of a Rayleigh quotient over a finite element space, such as b₁(v, v)/|v|₁².

    Attributes:
        unknowns: The dimension of the space.
        lowest: The least value of the quotient.
        highest: The greatest.
        asymmetry: max|B − Bᵀ|/max|B|, for the matrix B of b. Only if it vanishes is `highest` a
            constant of continuity.

    Example:
        >>> spectrum_of(np.diag([2.0, 3.0]), gram=np.eye(2))
        Spectrum(unknowns=2, lowest=2.0, highest=3.0, asymmetry=0.0)
    """

    unknowns: int
    lowest: float
    highest: float
    asymmetry: float


@dataclass(frozen=True, kw_only=True)
class StepSpectra:
    """The spectra of one case.

    Attributes:
        case: The case on the mesh that was used, which `plan` may have coarsened.
        potential: That of b₁(v, v)/|v|₁², where b₁(v, w) = (σ∇v, ∇w), and v = 0 on the electrodes.
        friedrichs: That of ‖v‖²/|v|₁², for the same v.
        concentration: That of b₂(v, v)/‖v‖₁², where b₂(v, w) = (D∇v, ∇w) + (v, w)/τ.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> spectra = first_step_spectra(smooth_case(2, 2))
        >>> spectra.potential.unknowns, round(spectra.friedrichs_constant**2, 9)
        (3, 0.125)
    """

    case: Case
    potential: Spectrum
    friedrichs: Spectrum
    concentration: Spectrum

    @property
    def units(self) -> Units:
        """The coefficients and the box in box units, from which the bounds are computed."""
        return Units(self.case)

    @property
    def friedrichs_constant(self) -> float:
        """The least C_f with ‖v‖ ≤ C_f|v|₁ on this mesh."""
        return self.friedrichs.highest**0.5


def plan(
    cases: Mapping[str, Case], perturbation: Perturbation = UNPERTURBED
) -> Plan[dict[str, StepSpectra]]:
    """Plan `first_step_spectra` for each case, on a mesh with at most MOST_UNKNOWNS nodes.

    Args:
        cases: The cases, by the names that the reports give them.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The plan of each case's spectra, under the same names.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> [job] = plan({"smooth 2D": smooth_case(2, 40)}).jobs
        >>> job.arguments[0].domain.cells
        (30, 30)
    """
    plans = {}
    for name, case in cases.items():
        small = _one_step_on_a_small_mesh(case)
        plans[name] = Plan.of(first_step_spectra, small, perturbation).costing(
            seconds_to_run(small)
        )
    return by_name(plans)


def _one_step_on_a_small_mesh(case: Case) -> Case:
    # One cell across x would leave the potential with no unknown.
    cells = tuple(max(2, count) for count in case.domain.cells)
    domain = replace(case.domain, cells=cells, finest=None)
    while domain.unknowns > MOST_UNKNOWNS:
        most_cells = 3 * max(domain.cells) // 4
        domain = replace(domain, cells=tuple(min(count, most_cells) for count in domain.cells))
    return replace(case.updated({"time.end": case.time.step}), domain=domain)


def first_step_spectra(case: Case, perturbation: Perturbation = UNPERTURBED) -> StepSpectra:
    """Take one step, and find the spectra of the matrices that the solver assembles for it.

    Args:
        case: A case on a fixed mesh that is small enough for dense matrices.
        perturbation: An error to plant in the solver, for a negative control.

    Returns:
        The spectra. The norms in their quotients are computed apart from the solver.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> spectra = first_step_spectra(smooth_case(2, 2, {"time.step": 1 / 64}))
        >>> round(spectra.concentration.highest, 6)
        64.0
    """
    stepper = started(case, perturbation)
    stepper.advance()
    space = stepper.space
    rules = Rules(space)
    mass = rules.mass.mass.toarray()
    stiffness = rules.gauss.stiffness.toarray()
    unit_of_volume = rules.gauss.length**space.dimension
    b1 = _dense_matrix(stepper.equations["phi"]) / unit_of_volume
    b2 = _dense_matrix(stepper.equations["c"]) / unit_of_volume

    on_electrodes = space.on_plane(0, 0) | space.on_plane(0, case.domain.size[0])
    free_nodes = np.flatnonzero(~on_electrodes)
    free = np.ix_(free_nodes, free_nodes)
    return StepSpectra(
        case=case,
        potential=spectrum_of(b1[free], gram=stiffness[free]),
        friedrichs=spectrum_of(mass[free], gram=stiffness[free]),
        concentration=spectrum_of(b2, gram=mass + stiffness),
    )


def _dense_matrix(equation: Equation) -> np.ndarray:
    row_starts, columns, entries = equation.jacobian.assemble().getValuesCSR()
    return scipy.sparse.csr_array((entries, columns, row_starts)).toarray()


def spectrum_of(matrix: np.ndarray, gram: np.ndarray) -> Spectrum:
    """Solve the generalised eigenvalue problem ½(B + Bᵀ)v = λGv.

    Args:
        matrix: The matrix B of a bilinear form.
        gram: The matrix G of an inner product.

    Returns:
        The extreme eigenvalues, and the asymmetry of B.

    Example:
        >>> spectrum_of(np.diag([4.0, 8.0]), gram=4 * np.eye(2)).highest
        2.0
    """
    eigenvalues = scipy.linalg.eigvalsh((matrix + matrix.T) / 2, gram)
    return Spectrum(
        unknowns=len(eigenvalues),
        lowest=float(eigenvalues[0]),
        highest=float(eigenvalues[-1]),
        asymmetry=float(np.abs(matrix - matrix.T).max() / np.abs(matrix).max()),
    )

"""Two runs on one mesh, compared at the times of the first: one level of a refinement in τ."""

from dataclasses import dataclass

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy

from .comparison import Distances, Norm, step_pairs
from .quadrature import Rules
from .serial_run import SYMBOLS, UNPERTURBED, Perturbation, State, serial_space, started, states
from .series import Measurement, Quantity
from .units import Units


@dataclass(frozen=True)
class TimeComparison:
    """What `compare_on_one_mesh` finds.

    Attributes:
        errors: The distance between the runs, for u, c and φ in L∞(L²) and in L²(H¹). Each is
            expected to fall at the order of the first run's scheme.
        final_values: The L² norm of each field at the end of the first run, and its energy J.

    Example:
        >>> TimeComparison(errors=[], final_values=[]).errors
        []
    """

    errors: list[Measurement]
    final_values: list[Measurement]


def compare_on_one_mesh(
    case: Case, other: Case, perturbation: Perturbation = UNPERTURBED
) -> TimeComparison:
    """Run two cases, and measure their distance at the times tₖ of the first.

    With eᵏ for the difference at tₖ, the norms are maxₖ‖eᵏ‖ and (τΣₖ‖eᵏ‖₁²)^½, over k ≥ 1.

    Args:
        case: A case on a fixed mesh.
        other: The same problem on the same mesh. Its step divides the first's, and its scheme may
            be another.
        perturbation: An error to plant in the run of `other`, for a negative control.

    Returns:
        The distances, and the final values of the first run.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> case = smooth_case(2, 2, {"time.end": 1 / 32})
        >>> error = compare_on_one_mesh(case, case).errors[0]
        >>> error.quantity.name, error.value < 1e-12
        ('u in L∞(L²)', True)
    """
    space = serial_space(case)
    units = Units(case)
    rules = Rules(space)
    run = started(case, UNPERTURBED, space)
    other_run = started(other, perturbation, space)
    distances = Distances(rules.gauss, units)
    substeps = other.time.steps // case.time.steps
    for pair in step_pairs(states(run), states(other_run, perturbation), substeps):
        distances.add(pair.new, pair.fine[-1], case.time.step)
    order = case.time_scheme.order
    errors = [
        distances.measured(field, norm, expected_order=order)
        for field in SYMBOLS
        for norm in (Norm.MAX_L2, Norm.L2_H1)
    ]
    return TimeComparison(errors, final_values(rules, units, run.state(), order))


def final_values(rules: Rules, units: Units, state: State, order: int = 1) -> list[Measurement]:
    """Measure the last state of a run.

    Args:
        rules: The scheme's quadrature rules.
        units: The scales of the problem.
        state: The state at the final time T.
        order: The time scheme's order, at which the values are expected to converge.

    Returns:
        ‖u(T)‖, ‖c(T)‖, ‖φ(T)‖ and J(u(T)), in box units.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = started(smooth_case(2, 2, {"initial.u": "0.5"}))
        >>> norm_of_u = final_values(Rules(run.space), Units(run.case), run.state())[0]
        >>> norm_of_u.quantity.name, round(norm_of_u.value, 12)
        ('‖u(T)‖', 0.5)
    """
    values = []
    for field, symbol in SYMBOLS.items():
        norm = rules.norm2(state[field]) ** 0.5
        scale = units.sizes[field] * units.volume**0.5
        values.append(Measurement(Quantity(f"‖{symbol}(T)‖", order), norm, scale))
    density = anisotropy.energy_density(rules.gauss.grad(state["u"]), units.model)
    energy = rules.gauss.integral(density)
    scale = units.model.a0**2 * units.volume
    values.append(Measurement(Quantity("J(u(T))", order), energy, scale))
    return values

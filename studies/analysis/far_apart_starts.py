"""The first step's phase equation, solved from starting guesses that lie far apart.

If the step has only one solution, as Lemma 3.5 says, every solve that converges finds that one,
and it minimises the step's functional I_k.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import SolveFailedError
from dendrite_verify.solver.model import anisotropy, noise
from dendrite_verify.solver.system.jobs import Plan, by_name

from .quadrature import Rules
from .restated_schemes import restatement
from .serial_run import State, seconds_to_run, started
from .units import Units

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.stepper import Stepper

# A solution is moved by these multiples of each direction, to see whether I_k rises. The small ones
# test for a local minimum, and the large ones look for a lower value nearby.
_DISPLACEMENTS = (1e-4, -1e-4, 0.1, -0.1)
# All the solves from poor guesses together cost about as much as this many ordinary steps.
_COST_IN_STEPS = 20


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What is measured of the solution u that Newton's method found from one start.

    Attributes:
        distance_from_first: The greatest nodal distance from the first solution that was found.
        excess: How far u leaves [0, 1] at any node, or 0 if it does not.
        functional: I_k(u).
        least_rise: The least I_k(w) − I_k(u), over all the starts w and some displacements w of u.
            A negative value shows that u is not a minimiser.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> solution = solve_from_each_start(smooth_case(2, 2))["1"]
        >>> solution.distance_from_first < 1e-9, solution.least_rise > 0
        (True, True)
    """

    distance_from_first: float
    excess: float
    functional: float
    least_rise: float


# By the name of each start: the solution found from it, or None if Newton's method failed.
Solutions = dict[str, Solution | None]


def plan(cases: Mapping[str, Case]) -> Plan[dict[str, Solutions]]:
    """Plan `solve_from_each_start` for each case.

    Args:
        cases: The cases, by the names that the reports give them.

    Returns:
        The plan of each case's solutions, under the same names.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> [job.name for job in plan({"smooth 2D": smooth_case(2, 8)}).jobs]
        ['smooth 2D']
    """
    plans = {}
    for name, case in cases.items():
        one_step = case.updated({"time.end": case.time.step})
        seconds = _COST_IN_STEPS * seconds_to_run(one_step)
        plans[name] = Plan.of(solve_from_each_start, one_step).costing(seconds)
    return by_name(plans)


def solve_from_each_start(case: Case) -> Solutions:
    """Solve the phase equation of a case's first step from six starting guesses.

    Args:
        case: A case on a fixed mesh.

    Returns:
        What was found from each start.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> list(solve_from_each_start(smooth_case(2, 2)))
        ['u₀', '0', '1', '1 − u₀', 'u₀, rippled', 'noise in [−1, 2]']
    """
    stepper = started(case)
    rules = Rules(stepper.space)
    old = stepper.state()
    coordinates = stepper.space.points.T / rules.gauss.length
    random = noise.uniform(coordinates, 1)
    ones = np.ones_like(old["u"])
    starts = {
        "u₀": old["u"],
        "0": 0 * ones,
        "1": ones,
        "1 − u₀": 1 - old["u"],
        "u₀, rippled": old["u"] + 0.02 * (random - 0.5),
        "noise in [−1, 2]": 3 * random - 1,
    }
    half_waves = [np.cos(np.pi * x / x.max()) for x in coordinates]
    directions = [ones, random - 0.5, *half_waves]

    solutions: Solutions = {}
    first = None
    for name, start in starts.items():
        u = _solve_from(stepper, start)
        if u is None:
            solutions[name] = None
            continue
        if first is None:
            first = u
        displaced = [u + size * direction for direction in directions for size in _DISPLACEMENTS]
        at_solution = step_functional(case, rules, old, u)
        elsewhere = [step_functional(case, rules, old, w) for w in [*displaced, *starts.values()]]
        solutions[name] = Solution(
            distance_from_first=float(np.abs(u - first).max()),
            excess=float(max(0, -u.min(), u.max() - 1)),
            functional=at_solution,
            least_rise=min(elsewhere) - at_solution,
        )
    return solutions


def converged(solutions: Solutions) -> dict[str, Solution]:
    """Leave out the starts from which Newton's method failed.

    Args:
        solutions: What was found from each start.

    Returns:
        The solutions, by the name of the start.

    Example:
        >>> converged({"0": None})
        {}
    """
    return {start: solution for start, solution in solutions.items() if solution is not None}


def _solve_from(stepper: Stepper, start: np.ndarray) -> np.ndarray | None:
    """The nodal values of the solution that is found from a start, or None if the solve fails."""
    # This drops what the solver keeps between solves, so that no start profits from the one before.
    stepper.set()
    stepper.fields.u.dat.data[:] = start
    try:
        stepper.equations["u"].solve()
    except SolveFailedError:
        return None
    return stepper.state()["u"]


def step_functional(case: Case, rules: Rules, old: State, w: np.ndarray) -> float:
    """Compute the functional of Lemma 3.5, I_k(w) = ε²‖w − uᵏ⁻¹‖²/2τ + J(w) + ∫W(w).

    J is the anisotropic energy. W(s) = −∫₀ˢR is the potential of the scheme's reaction R. So it
    has h₁ and h₂ as `erratum.antiderivatives` corrects them, and not as (3.4) prints them.

    Args:
        case: The case, which gives the coefficients, the scheme and τ.
        rules: The quadrature rules on its mesh.
        old: The state at step k − 1.
        w: The nodal values of the argument.

    Returns:
        I_k(w), in box units.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = started(smooth_case(2, 2, {"initial.u": "1", "time.step": 1 / 64}))
        >>> round(step_functional(run.case, Rules(run.space), run.state(), np.zeros(9)), 9)
        32.0
    """
    model = case.model.parameters
    reaction = restatement(case.time_scheme).bulk_terms
    s = rules.mass(w)
    r = rules.mass(old["u"])
    c_old = rules.mass(old["c"])
    # R is cubic in s, so the Gauss rule with two points on (0, s) integrates it exactly.
    nodes, weights = np.polynomial.legendre.leggauss(2)
    reactions = [reaction(s * (node + 1) / 2, r, c_old, model) for node in nodes]
    potential = -s * (weights @ np.array(reactions)) / 2
    change = model.epsilon2 * (s - r) ** 2 / (2 * case.time.step)
    energy_density = anisotropy.energy_density(rules.gauss.grad(w), Units(case).model)
    return rules.mass.integral(change + potential) + rules.gauss.integral(energy_density)

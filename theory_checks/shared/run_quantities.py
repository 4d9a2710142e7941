"""What the quantities of the proofs are on a finite element run, and how large they usually are.

Everything is in box units. Only the quantities without a definition are listed, since the others
follow from these. A proof's arbitrary functions are chosen from the run.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dendrite_verify.solver.cases.sections import Domain
from dendrite_verify.solver.model import bounds, constitutive
from dendrite_verify.solver.model.parameters import Parameters
from dendrite_verify.studies.analysis.serial_run import State
from dendrite_verify.studies.analysis.units import Units

from ..prover.definitions import Definitions
from ..prover.evaluation import Evaluator, Numbers, SizeEvaluator
from ..prover.obligations import Expression
from ..prover.quantities import Arbitrary, Given, Quantity
from ..prover.sequences import Recursion, initial
from ..prover.vectors import E_1, Gradient
from . import notation as n

# The nodal values of each field, from three states and the Riesz representative of d_τcᵏ. With that
# as v, the bound on the dual norm in Lemma 3.10 is tried where it is tightest.
FIELDS: dict[Quantity, Callable[[State, State, State, np.ndarray], np.ndarray]] = {
    n.u: lambda first, old, new, riesz: new["u"],
    n.c: lambda first, old, new, riesz: new["c"],
    n.phi: lambda first, old, new, riesz: new["phi"],
    n.u_old: lambda first, old, new, riesz: old["u"],
    n.c_old: lambda first, old, new, riesz: old["c"],
    initial(n.u): lambda first, old, new, riesz: first["u"],
    initial(n.c): lambda first, old, new, riesz: first["c"],
    n.v: lambda first, old, new, riesz: riesz,
    n.w: lambda first, old, new, riesz: new["u"],
    n.eta: lambda first, old, new, riesz: new["phi"],
}
# Each coefficient, from the values of the fields at the same points.
COEFFICIENTS: dict[Quantity, Callable[[Evaluator, Parameters], Numbers]] = {
    n.m: lambda value, model: constitutive.reaction_rate(value(n.c_old), model),
    n.D: lambda value, model: constitutive.diffusivity(value(n.u), model),
    n.D1: lambda value, model: constitutive.mobility(value(n.u), value(n.c_old), model),
    n.sigma: lambda value, model: constitutive.conductivity(value(n.u), model),
    n.sigma_prime: lambda value, model: constitutive.conductivity_prime(value(n.u), model),
}
# Each constant. The formulas of those that the paper leaves unnamed are in solver/model/bounds.py.
CONSTANTS: dict[Quantity, Callable[[Units], float]] = {
    n.tau: lambda units: units.case.time.step,
    n.T: lambda units: units.case.time.end,
    n.c_A: lambda units: bounds.ellipticity(units.model, units.domain.dimension)[0],
    n.C_f: lambda units: friedrichs(units.domain),
    n.M: lambda units: bounds.largest_rate(units.model),
    n.R_max: lambda units: bounds.reaction_bound(bounds.largest_rate(units.model)),
    n.D_min: lambda units: min(units.model.D_metal, units.model.D_electrolyte),
    n.D_max: lambda units: units.D_max,
    n.sigma_min: lambda units: units.sigma_min,
    n.sigma_max: lambda units: units.sigma_max,
    n.sigma_slope: lambda units: bounds.conductivity_slope(units.sigma_max - units.sigma_min),
    # In box units the source σ′∂ₓu gains a factor of the box's length.
    n.kappa: lambda units: units.length,
    n.lift_drift: lambda units: 0,
}


def a_run_has(formulas: list[Expression], definitions: Definitions) -> bool:
    """Tell whether some formulas can be evaluated on a run.

    Args:
        formulas: Formulas of a proof.
        definitions: What their quantities stand for.

    Returns:
        False if they need something else, such as a second solution or the limit as τ → 0.

    Example:
        >>> a_run_has([n.u2], Definitions(None)), a_run_has([n.u_limit], Definitions(None))
        (True, False)
    """
    listed = {*FIELDS, *COEFFICIENTS, *CONSTANTS, n.dual_rate, E_1}
    for quantity in definitions.all_beneath(formulas):
        is_a_term_before = isinstance(getattr(quantity.at_step_k, "meaning", None), Recursion)
        needs_a_value = isinstance(quantity.meaning, Given | Arbitrary) and not is_a_term_before
        if needs_a_value and quantity not in listed:
            return False
    return True


class TypicalSizes(SizeEvaluator):
    """The size of a formula at a point, if each field has the problem's own size.

    Each field is taken to vary by that size across the box and over the run. These sizes are known
    before the run, and they matter where the computed values are nearly 0.

    Args:
        units: The scales of the problem.
        definitions: What the quantities stand for.

    Example:
        >>> from dendrite_verify import load_case
        >>> units = Units(load_case("smooth_2d", {"time.end": 0.5}))
        >>> sizes = TypicalSizes(units, Definitions(None))
        >>> float(sizes(n.du**2))
        4.0
    """

    def __init__(self, units: Units, definitions: Definitions) -> None:
        super().__init__(definitions)
        self._a0 = units.model.a0
        constants = {quantity: value(units) for quantity, value in CONSTANTS.items()}
        c, phi, T = units.sizes["c"], units.sizes["phi"], constants[n.T]
        self._sizes = constants | {
            E_1: 1,
            n.u: 1,
            n.w: 1,
            n.du: 1 / T,
            n.R: 1,
            n.c: c,
            n.dc: c / T,
            n.v: c / T,
            n.dual_rate: units.volume * (c / T) ** 2,
            n.phi: phi,
            n.eta: phi,
            n.m: constants[n.M],
            n.D: units.D_max,
            n.D1: units.D_max,
            n.sigma: units.sigma_max,
            n.sigma_prime: constants[n.sigma_slope],
        }

    def given(self, quantity: Quantity) -> Numbers | None:
        """A field has one size at all steps, and its gradient has that size too.

        Args:
            quantity: Any quantity.
        """
        if isinstance(quantity.meaning, Gradient):
            return self(quantity.meaning.field)
        size = self._sizes.get(quantity.at_step_k or quantity)
        return None if size is None else np.float64(size)

    def function(self, function: Any, vector: Numbers) -> Numbers:
        """The anisotropy has the size a₀, and the flux F(p) has the size a₀²|p|.

        Args:
            function: `n.a` or `n.F`.
            vector: The size of its argument.
        """
        return np.float64(self._a0) if function == n.a else self._a0**2 * vector


def friedrichs(domain: Domain) -> float:
    """Compute the constant C_f of Friedrichs' inequality ‖φ‖ ≤ C_f|φ|₁.

    It is L₁/π. In the lumped inner product it is h/(2 sin(πh/2L₁)), which is slightly larger.

    Args:
        domain: A box of length L₁ along x, with cells of length h. φ is 0 at x = 0 and at x = L₁.

    Returns:
        The least constant that holds for all φ.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> round(friedrichs(smooth_case(2, 4).domain), 3), round(1 / math.pi, 3)
        (0.327, 0.318)
    """
    length, cells = domain.size[0], domain.cells[0]
    if domain.lumped:
        return length / (2 * cells * math.sin(math.pi / (2 * cells)))
    return length / math.pi

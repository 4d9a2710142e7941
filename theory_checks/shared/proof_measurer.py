"""Computing the integrals of the proofs at each time step of a run, from their own integrands.

The scheme has two quadrature rules: Gauss's for the terms with a gradient, and the vertex rule for
the others if the mass is lumped. An integrand may have terms of both sorts, and each gets its rule.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.studies.analysis.quadrature import Quadrature, Rules
from dendrite_verify.studies.analysis.serial_run import State
from dendrite_verify.studies.analysis.units import Units

from ..prover.evaluation import Evaluator, Numbers
from ..prover.integrals import Integral, squared_norm
from ..prover.obligations import Expression
from ..prover.quantities import Quantity, quantities_in
from ..prover.vectors import E_1, Gradient
from ..runner import catalogue
from ..runner.claims import Derivation
from . import notation as n
from .evaluated_steps import DEFINITIONS, Conclusion, conclusions_of
from .run_quantities import COEFFICIENTS, CONSTANTS, FIELDS, TypicalSizes
from .slack import relative_residual, slack


@dataclass(frozen=True)
class _Integrand:
    """An integrand with all its definitions put in, and the part of it that has no gradient."""

    whole: Expression
    without_gradients: Expression

    @staticmethod
    def of(integral: Quantity) -> "_Integrand":
        whole = DEFINITIONS.fully_unfolded(integral.meaning.integrand)
        vectors = [each for each in quantities_in(whole) if each.nature.is_vector]
        return _Integrand(whole, whole.xreplace(dict.fromkeys(vectors, sp.S.Zero)))


@cache
def _what_the_proofs_need() -> tuple[dict[Quantity, _Integrand], list[Conclusion]]:
    """The integrals of all proofs, and the conclusions that are to hold at each point."""
    proofs = [claim for claim in catalogue.select() if isinstance(claim, Derivation)]
    conclusions = [each for proof in proofs for each in conclusions_of(proof)]
    formulas = [side for each in conclusions for side in each.relation.numbers]
    formulas += [squared_norm(each.test_function) for each in conclusions if each.equation]
    beneath = DEFINITIONS.all_beneath(formulas)
    integrals = [each for each in beneath if isinstance(each.meaning, Integral)]
    if len({each.name for each in integrals}) < len(integrals):
        raise ValueError("two integrals that are measured on runs have one name")
    pointwise = [each for each in conclusions if each.is_pointwise]
    return {each: _Integrand.of(each) for each in integrals}, pointwise


class ProofMeasurer:
    """Is shown the steps of a run one by one, and measures what the proofs say of each.

    Args:
        case: The case that is run.
        rules: The scheme's quadrature rules on its mesh.

    Example:
        >>> from dendrite_verify.studies.analysis.step_recorder import run_norms
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = run_norms(smooth_case(2, 2, {"time.end": 1 / 32}), measurer=ProofMeasurer)
        >>> run.measured[n.volume.name].round(12)
        array([1., 1.])
    """

    def __init__(self, case: Case, rules: Rules) -> None:
        self._rules = rules
        self._vertex_rule = None if rules.mass is rules.gauss else _VertexRule(rules.mass)
        self._units = Units(case)
        self._typical = TypicalSizes(self._units, DEFINITIONS)
        self._first: State | None = None
        self._same_at_every_step: dict[Quantity, float] = {}

    def __call__(self, old: State, new: State) -> dict[str, float]:
        """Measure one time step. The steps must come in their order, from the first.

        Args:
            old: The state at step k − 1.
            new: The state at step k.

        Returns:
            The value of each integral over Ω and of the dual norm, by its name. For a conclusion
            that is to hold at each point, its least slack or its greatest residual, by its key.
        """
        self._first = self._first or old
        rules = self._rules
        rate = (new["c"] - old["c"]) / self._units.case.time.step
        riesz = rules.riesz_representative(rate)
        nodal = {field: value(self._first, old, new, riesz) for field, value in FIELDS.items()}
        gauss = _AtPoints(rules.gauss, nodal, self._units)
        mass = _AtPoints(self._vertex_rule, nodal, self._units) if self._vertex_rule else gauss

        integrands, pointwise = _what_the_proofs_need()
        row = {n.dual_rate.name: rules.inner(rate, riesz)}
        for integral, integrand in integrands.items():
            value = self._same_at_every_step.get(integral)
            if value is None:
                value = _integrated(integrand, gauss, mass)
            if not integral.nature.varies_with_k:
                self._same_at_every_step[integral] = value
            row[integral.name] = value
        for conclusion in pointwise:
            row[conclusion.key] = self._at_the_worst_point(conclusion, mass)
        return row

    def _at_the_worst_point(self, conclusion: Conclusion, values: "_AtPoints") -> float:
        relation = conclusion.relation
        left, right = values(relation.left), values(relation.right)
        size = np.abs(left) + np.abs(right) + sum(map(self._typical, relation.numbers))
        if relation.is_equation:
            return float(relative_residual(left, right, size).max())
        least = slack(np.abs(left) if relation.is_absolute else left, right, size).min()
        return 0.0 if least is np.ma.masked else float(least)


def _integrated(integrand: _Integrand, gauss: "_AtPoints", mass: "_AtPoints") -> float:
    whole, plain = integrand.whole, integrand.without_gradients
    if plain == whole:
        return mass.integral(whole)
    if plain == 0:
        return gauss.integral(whole)
    return gauss.integral(whole) - gauss.integral(plain) + mass.integral(plain)


class _VertexRule:
    """The lumped rule with each node once, where `Quadrature` has it once for each of its cells."""

    def __init__(self, rule: Quadrature) -> None:
        self.weights = rule.mass.diagonal()

    def __call__(self, nodal: np.ndarray) -> np.ndarray:
        return nodal

    def grad(self, nodal: np.ndarray) -> list[np.ndarray]:
        raise NotImplementedError("a gradient has no one value at a node")


class _AtPoints(Evaluator):
    """The values of formulas at the points of one quadrature rule, at one time step."""

    def __init__(
        self, rule: Quadrature | _VertexRule, nodal: dict[Quantity, np.ndarray], units: Units
    ) -> None:
        super().__init__(DEFINITIONS)
        self._rule = rule
        self._nodal = nodal
        self._units = units

    def integral(self, integrand: Expression) -> float:
        weights = self._rule.weights
        return float(weights @ np.broadcast_to(self(integrand), weights.shape))

    def given(self, quantity: Quantity) -> Numbers | None:
        meaning = quantity.meaning
        if quantity in self._nodal:
            return self._rule(self._nodal[quantity])
        if isinstance(meaning, Gradient) and meaning.field in self._nodal:
            return np.array(self._rule.grad(self._nodal[meaning.field]))
        if quantity in COEFFICIENTS:
            return COEFFICIENTS[quantity](self, self._units.model)
        if quantity in CONSTANTS:
            return np.float64(CONSTANTS[quantity](self._units))
        if quantity == E_1:
            return np.eye(self._units.domain.dimension)[:, :1]
        return None

    def function(self, function: Any, vector: Numbers) -> Numbers:
        law = anisotropy.a if function == n.a else anisotropy.flux
        return np.asarray(law(list(vector), self._units.model))

"""The value of a proof's formula at each time step of one run, from the measured integrals."""

from functools import cached_property

import numpy as np

from dendrite_verify.studies.analysis.step_norms import RunNorms

from ..prover.definitions import Definitions
from ..prover.evaluation import Evaluator, Numbers, SizeEvaluator
from ..prover.integrals import Integral
from ..prover.obligations import Expression
from ..prover.quantities import Quantity
from ..prover.sequences import Recursion, previous
from . import notation as n
from .evaluated_steps import DEFINITIONS
from .run_quantities import CONSTANTS, TypicalSizes


class RunValues(Evaluator):
    """Evaluates formulas in constants, integrals and sequences, for k = 1, …, K at once.

    Args:
        run: A run on which the integrals of the proofs were measured.
        definitions: What the constants stand for. A negative control may pass wrong ones.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> values = RunValues(example_run())
        >>> values(64 * n.t), float(values(n.C_star))
        (array([1., 2.]), 15.5)
    """

    def __init__(self, run: RunNorms, definitions: Definitions = DEFINITIONS) -> None:
        super().__init__(definitions)
        self.run = run

    def __call__(self, expression: Expression) -> Numbers:
        """Evaluate a formula. Over a very long time a Gronwall factor may come out infinite.

        Args:
            expression: A formula that does not vary with x.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            return super().__call__(expression)

    @cached_property
    def typical(self) -> "RunValues":
        """The same for a made-up run, whose fields have the problem's own size at every step."""
        return _TypicalValues(self.run, self.definitions)

    @cached_property
    def size(self) -> Evaluator:
        """Gives a formula's size before its terms cancel. No quantity counts as below typical."""
        return _Sizes(self)

    def given(self, quantity: Quantity) -> Numbers | None:
        """Give the value of a constant, an integral or a sequence.

        Args:
            quantity: Any quantity.
        """
        meaning = quantity.meaning
        if quantity in CONSTANTS:
            return np.float64(CONSTANTS[quantity](self.run.units))
        if isinstance(meaning, Integral) and meaning.in_time:
            return self.run.tau * np.cumsum(self._measured(quantity))
        if isinstance(meaning, Integral) or quantity == n.dual_rate:
            return self._measured(quantity)
        if isinstance(meaning, Recursion):
            return self._terms(quantity)[1:]
        if quantity.at_step_k is not None and isinstance(quantity.at_step_k.meaning, Recursion):
            return self._terms(quantity.at_step_k)[:-1]
        return None

    def _measured(self, quantity: Quantity) -> np.ndarray:
        return self.run.measured[quantity.name]

    def _terms(self, sequence: Quantity) -> np.ndarray:
        """The terms for k = 0, …, K. Each is factor·(the term before) + increment."""
        before, now = previous(sequence), sequence.meaning.now
        factor = now.diff(before)
        if factor.has(before):
            raise NotImplementedError(f"the recursion of {sequence} is not affine")
        steps = self.run.step_numbers.shape
        factors = np.broadcast_to(self(factor), steps)
        increments = np.broadcast_to(self(now.subs(before, 0)), steps)
        terms = [np.ravel(self(sequence.meaning.start))[0]]
        for each_factor, increment in zip(factors, increments, strict=True):
            terms.append(each_factor * terms[-1] + increment)
        return np.array(terms)


class _TypicalValues(RunValues):
    def _measured(self, quantity: Quantity) -> np.ndarray:
        if isinstance(quantity.meaning, Integral):
            size = self.run.volume * self._at_a_point(quantity.meaning.integrand)
        else:
            size = self._at_a_point(quantity)
        return np.full(self.run.step_numbers.shape, size)

    @cached_property
    def _at_a_point(self) -> TypicalSizes:
        return TypicalSizes(self.run.units, self.definitions)


class _Sizes(SizeEvaluator):
    def __init__(self, values: RunValues) -> None:
        super().__init__(values.definitions)
        self._values = values

    def given(self, quantity: Quantity) -> Numbers:
        return np.maximum(np.abs(self._values(quantity)), np.abs(self._values.typical(quantity)))

"""The numerical value of a formula in quantities, for trying a certified step on computed data."""

import functools
import operator
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from .definitions import Definitions
from .obligations import Expression
from .quantities import Quantity
from .vectors import Dot, Indicator

# A number, or an array of them. A vector is an array whose first axis runs over its components.
Numbers = Any


class Evaluator:
    """Evaluates formulas in NumPy, and remembers the value of each part.

    A subclass gives the values of quantities in `given`, and those of functions in `function`.

    Args:
        definitions: What the quantities stand for.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> float(Evaluator(Definitions(None))(constant("K", equal_to=3) ** 2 - 1))
        8.0
    """

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self._known: dict[Expression, Numbers] = {}

    def __call__(self, expression: Expression) -> Numbers:
        """Evaluate a formula.

        Args:
            expression: Each of its quantities must have a value or a definition.
        """
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    def given(self, quantity: Quantity) -> Numbers | None:
        """Give a quantity's value, or None if it is to be worked out from its meaning.

        Args:
            quantity: Any quantity.
        """
        return None

    def function(self, function: Any, vector: Numbers) -> Numbers:
        """Give the value of a function of a vector.

        Args:
            function: What `function_of_a_vector` made.
            vector: The value of its argument.
        """
        raise NotImplementedError(f"{function} has no value")

    def _compute(self, expression: Expression) -> Numbers:
        if isinstance(expression, Quantity):
            return self._quantity(expression)
        if expression.is_Rational:
            return np.float64(expression.p / expression.q)
        parts = [self(argument) for argument in expression.args]
        if expression.is_Add:
            return functools.reduce(operator.add, parts)
        if expression.is_Mul:
            return functools.reduce(operator.mul, parts)
        if expression.is_Pow:
            base, exponent = parts
            # NumPy is far faster with a whole number as the exponent.
            return base ** (int(exponent) if expression.exp.is_Integer else exponent)
        if isinstance(expression, Dot):
            return sum(one * other for one, other in zip(*parts, strict=True))
        if isinstance(expression, AppliedUndef):
            return self.function(expression.func, *parts)
        return functools.reduce({sp.Min: np.minimum, sp.Max: np.maximum}[expression.func], parts)

    def _quantity(self, quantity: Quantity) -> Numbers:
        value = self.given(quantity)
        if value is not None:
            return value
        if isinstance(quantity.meaning, Indicator):
            return 1.0 * (self(quantity.meaning.smaller) < self(quantity.meaning.larger))
        definition = self.definitions.value_of(quantity)
        if definition is None:
            raise KeyError(f"{quantity} has no value")
        return self(definition)


class SizeEvaluator(Evaluator):
    """Gives the size that a formula has before its terms cancel, to which round-off is relative.

    Every term counts as positive. A subclass gives the sizes of the quantities, and for a vector
    its length.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> float(SizeEvaluator(Definitions(None))(constant("K", equal_to=3) ** 2 - 1))
        10.0
    """

    def _compute(self, expression: Expression) -> Numbers:
        if expression.is_Rational:
            return abs(super()._compute(expression))
        if expression.is_Pow and expression.exp.is_Integer:
            return self(expression.base) ** int(expression.exp)
        if isinstance(expression, Dot):
            one, other = expression.args
            return self(one) * self(other)
        if isinstance(expression, sp.Min | sp.Max):
            return functools.reduce(np.maximum, map(self, expression.args))
        if isinstance(getattr(expression, "meaning", None), Indicator):
            return np.float64(1)
        return super()._compute(expression)

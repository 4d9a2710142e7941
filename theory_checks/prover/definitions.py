"""What the quantities of a proof stand for, given the formulas that are under test."""

from collections.abc import Collection, Iterable
from typing import Any

import sympy as sp

from .cautious import substituted
from .integrals import Integral
from .obligations import Expression
from .quantities import Defined, IllFormedError, Quantity, quantities_in
from .sequences import Recursion
from .vectors import Gradient, Indicator, gradient


class Definitions:
    """Looks into the meanings of quantities.

    Args:
        formulas: What a definition that is a function is given.

    Example:
        >>> from dendrite_verify.theory_checks.prover.quantities import constant
        >>> x = constant("x")
        >>> K = constant("K", equal_to=lambda factor: factor * x)
        >>> Definitions(3).unfolded(K + 1, [K])
        3*x + 1
    """

    def __init__(self, formulas: Any) -> None:
        self._formulas = formulas
        self._values: dict[Quantity, Expression | None] = {}
        self._without_a_cycle: set[Quantity] = set()

    def value_of(self, quantity: Quantity) -> Expression | None:
        """Give the formula that a quantity equals.

        Args:
            quantity: Any quantity.

        Returns:
            Its definition, the gradient of a definition, or the rule of a sequence. None if it has
            none of these.
        """
        if quantity not in self._values:
            self._values[quantity] = self._look_up(quantity)
        return self._values[quantity]

    def unfolded(self, expression: Expression, quantities: Collection[Quantity]) -> Expression:
        """Replace some quantities, and their gradients, by what they equal.

        Args:
            expression: A formula. The integrands of its integrals are left alone.
            quantities: Each must have a value.

        Returns:
            A formula that has none of them.

        Raises:
            IllFormedError: If one has no value, or is defined by itself.
        """
        for quantity in quantities:
            if quantity not in self._without_a_cycle:
                # This refuses a definition that leads back to itself. The loop would not end.
                self._without_a_cycle.update(self.all_beneath([quantity]))
            if self.value_of(quantity) is None:
                raise IllFormedError(f"${quantity.name}$ has no definition to substitute")
        expression = sp.S(expression)
        while True:
            chosen = [each for each in quantities_in(expression) if _field_of(each) in quantities]
            if not chosen:
                return expression
            expression = substituted(expression, {each: self.value_of(each) for each in chosen})

    def fully_unfolded(self, expression: Expression) -> Expression:
        """Replace every quantity that has a definition by it.

        Args:
            expression: A formula.

        Returns:
            A formula in given quantities, their gradients, integrals and sequences.
        """
        beneath = self.all_beneath([expression])
        return self.unfolded(expression, [q for q in beneath if isinstance(q.meaning, Defined)])

    def parts_of(self, quantity: Quantity) -> list[Expression]:
        """List the formulas of which a quantity is made.

        Args:
            quantity: Any quantity.
        """
        meaning = quantity.meaning
        value = self.value_of(quantity)
        parts = [] if value is None else [value]
        if isinstance(meaning, Integral):
            parts += [meaning.integrand, *meaning.factors]
        elif isinstance(meaning, Recursion):
            parts.append(meaning.start)
        elif isinstance(meaning, Gradient):
            parts.append(meaning.field)
        elif isinstance(meaning, Indicator):
            parts += [meaning.smaller, meaning.larger]
        elif quantity.at_step_k is not None:
            parts.append(quantity.at_step_k)
        return parts

    def all_beneath(self, expressions: Iterable[Expression]) -> list[Quantity]:
        """List the quantities of some formulas, and all of which those are made.

        Args:
            expressions: The formulas.

        Returns:
            Each quantity once, after all those of which it is made.

        Raises:
            IllFormedError: If a quantity is made of itself.
        """
        finished: dict[Quantity, None] = {}

        def visit(quantity: Quantity, path: tuple[Quantity, ...]) -> None:
            if quantity in path:
                raise IllFormedError(f"${quantity.name}$ is defined by itself")
            if quantity in finished:
                return
            for part in quantities_in(*self.parts_of(quantity)):
                # A sequence may be made of its own term before.
                if not (isinstance(quantity.meaning, Recursion) and part.at_step_k == quantity):
                    visit(part, (*path, quantity))
            finished[quantity] = None

        for expression in expressions:
            for quantity in quantities_in(expression):
                visit(quantity, ())
        return list(finished)

    def _look_up(self, quantity: Quantity) -> Expression | None:
        meaning = quantity.meaning
        if isinstance(meaning, Defined):
            return meaning.value_for(self._formulas)
        if isinstance(meaning, Recursion):
            return meaning.now
        if isinstance(meaning, Gradient) and isinstance(meaning.field.meaning, Defined):
            return gradient(self.value_of(meaning.field))
        return None


def _field_of(quantity: Quantity) -> Quantity:
    """The field that a gradient belongs to, or else the quantity itself."""
    return quantity.meaning.field if isinstance(quantity.meaning, Gradient) else quantity

"""The gradient p = ∇u as a vector of symbols, on which the anisotropy is checked exactly.

Only even powers of |p| occur in a(p), j(p) and F(p). So they are rational functions of p, and an
identity between them can be decided for every p ≠ 0 at once.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from dendrite_verify.solver.model.algebra import dot

from ..prover.obligations import Expression, Symbol
from .formulas import parameters

# The coefficients at which the errata give their counterexamples. δ is below the threshold 1/15.
TYPICAL = parameters(a0=1, delta=sp.Rational(1, 20))

# Two directions in which a(p) is extreme. In two dimensions the last component is dropped.
AXIS = (1, 0, 0)
DIAGONAL = (1, 1, 1)


@dataclass(frozen=True)
class SymbolicGradient:
    """The symbols p₁, …, p_d, and the functions of the normal n = p/|p| that the certificates use.

    Attributes:
        dimension: The dimension d of space.

    Example:
        >>> gradient = SymbolicGradient(2)
        >>> gradient.differentiate(gradient.length_squared)
        [2*p1, 2*p2]
        >>> gradient.at(gradient.S, AXIS), gradient.at(gradient.S, DIAGONAL)
        (1, 1/2)
    """

    dimension: int

    @property
    def p(self) -> list[Symbol]:
        """The components of p, which are real."""
        return list(sp.symbols(f"p1:{self.dimension + 1}", real=True))

    @property
    def length_squared(self) -> Expression:
        """The polynomial |p|²."""
        return dot(self.p, self.p)

    @property
    def normal_squares(self) -> list[Expression]:
        """The squared components nᵢ² = pᵢ²/|p|² of the normal."""
        return [component**2 / self.length_squared for component in self.p]

    @property
    def S(self) -> Expression:
        """The sum S = Σnᵢ⁴, through which alone a depends on p."""
        return dot(self.normal_squares, self.normal_squares)

    @property
    def cross_terms(self) -> Expression:
        """The sum 2Σnᵢ²nⱼ² over i < j. It equals 1 − S, and is plainly not negative."""
        pairs = itertools.combinations(self.normal_squares, 2)
        return 2 * sum(first * second for first, second in pairs)

    def differentiate(self, function: Expression) -> list[Expression]:
        """Compute the gradient of a function with respect to p.

        Args:
            function: An expression in p.

        Returns:
            Its partial derivatives ∂/∂pᵢ.
        """
        return [function.diff(component) for component in self.p]

    def substitute(self, function: Expression, point: Sequence[int]) -> Expression:
        """Give p a value.

        Args:
            function: An expression in p.
            point: The value. Components beyond the dimension are ignored.

        Returns:
            The expression there, not simplified.
        """
        values = sp.S(point[: self.dimension])
        return function.xreplace(dict(zip(self.p, values, strict=True)))

    def at(self, function: Expression, point: Sequence[int]) -> Expression:
        """Give p a value, and factor the result so that it can be shown in a report.

        Args:
            function: An expression in p.
            point: The value. Components beyond the dimension are ignored.

        Returns:
            The expression there, as a product of irreducible factors.
        """
        return sp.factor(self.substitute(function, point))

"""The three functions that define the model, and all that is derived from them.

u = 1 is metal and u = 0 is electrolyte. In the formulas of one step, s is uᵏ and r is uᵏ⁻¹.
"""

from collections.abc import Callable
from dataclasses import dataclass

from .algebra import Value, Vector, dot, negative_part, positive_part
from .derivatives import ScalarLaw, derivative, gradient, with_root_lagged


@dataclass(frozen=True)
class Laws:
    """The model's laws. Each is a polynomial with rational coefficients.

    No derivative is typed anywhere: the solver takes them all from here.

    Attributes:
        g: The double well.
        h: The interpolant between the phases. Its derivative must vanish at 0 and 1.
        modulation: P in the anisotropy a = a₀(1 + δP), as a function of the squared components
            (n₁², …) of the unit normal n.

    Example:
        >>> import sympy as sp
        >>> s, r = sp.symbols("s r")
        >>> PAPER_LAWS.h_prime(s)
        30*s**2*(s - 1)**2
        >>> PAPER_LAWS.H1(s, r)
        30*r*s*(s - 1)**2
    """

    g: ScalarLaw
    h: ScalarLaw
    modulation: Callable[[Vector], Value]

    @property
    def g_prime(self) -> ScalarLaw:
        """The function g′."""
        return derivative(self.g)

    @property
    def g_second(self) -> ScalarLaw:
        """The function g″."""
        return derivative(self.g_prime)

    @property
    def h_prime(self) -> ScalarLaw:
        """The function h′."""
        return derivative(self.h)

    @property
    def h_second(self) -> ScalarLaw:
        """The function h″."""
        return derivative(self.h_prime)

    @property
    def H1(self) -> Callable[[Value, Value], Value]:
        """The function H₁(s, r) = h′(s)·r/s: that is h′, with one factor s taken a step earlier."""
        return with_root_lagged(self.h_prime, 0)

    @property
    def H2(self) -> Callable[[Value, Value], Value]:
        """The function H₂(s, r) = h′(s)(r − 1)/(s − 1), which does the same to a factor s − 1."""
        return with_root_lagged(self.h_prime, 1)

    def split_reaction(self, s: Value, r: Value, m: Value) -> Value:
        """Compute m⁻H₁(s, r) + m⁺H₂(s, r), which the Rothe scheme puts in the place of m·h′(s).

        Args:
            s: The phase field at this step.
            r: The phase field at the step before.
            m: The reaction rate.

        Returns:
            The reaction term of (3.1a).
        """
        return negative_part(m) * self.H1(s, r) + positive_part(m) * self.H2(s, r)

    def modulation_gradient(self, squares: Vector) -> list[Value]:
        """Compute ∇P.

        Args:
            squares: The squared components qᵢ = nᵢ² of the unit normal.

        Returns:
            The partial derivatives ∂P/∂qᵢ.
        """
        return gradient(self.modulation, len(squares))(squares)


def _double_well(s: Value) -> Value:
    return s**2 * (1 - s) ** 2 / 4


def _quintic_interpolant(s: Value) -> Value:
    return s * s * s * (6 * s**2 - 15 * s + 10)


def _cubic_modulation(squares: Vector) -> Value:
    """4Σnᵢ⁴ − 3, which is cos 4θ in two dimensions."""
    return 4 * dot(squares, squares) - 3


PAPER_LAWS = Laws(g=_double_well, h=_quintic_interpolant, modulation=_cubic_modulation)

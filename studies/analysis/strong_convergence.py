"""The strong convergences of Lemmas 4.2 and 4.3: each sequence against the limit named for it.

On the interval of step k, the paper's u⁺ is uᵏ, u⁻ is uᵏ⁻¹, and û is linear between the two. The
run with half the step stands for the limit.
"""

from typing import Literal

import numpy as np

from dendrite_verify.solver.model import constitutive
from dendrite_verify.solver.model.algebra import positive_part

from .comparison import StepPair
from .quadrature import Quadrature
from .series import Measurement, Quantity
from .units import Units


class _BochnerNorms:
    """Accumulates norms in L²(0, T; Lᵖ), of differences that are constant on each half step.

    For finite element functions the Gauss rule is exact if p = 2, and gives an equivalent norm if
    p = 4. For the nonlinear terms it is an approximation.
    """

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule = rule
        self._units = units
        self._squares: dict[Quantity, float] = {}
        self._sizes: dict[Quantity, float] = {}

    def add(
        self,
        quantity: Quantity,
        difference: np.ndarray,
        size: float,
        p: Literal[2, 4] = 4,
        share: float = 1,
    ) -> None:
        """Add this `share` of half a step. `size` is the typical size of the quantity's values."""
        square = difference * difference
        norm2 = self._rule.square(square) ** 0.5 if p == 4 else self._rule.integral(square)
        duration = share * self._units.case.time.step / 2
        self._squares[quantity] = self._squares.get(quantity, 0.0) + duration * norm2
        self._sizes[quantity] = size

    def measured(self) -> list[Measurement]:
        """The norm of each quantity, in the order in which they were first added."""
        norm_of_one = (self._units.volume * self._units.case.time.end) ** 0.5
        return [
            Measurement(quantity, square**0.5, self._sizes[quantity] * norm_of_one)
            for quantity, square in self._squares.items()
        ]


class StrongDifferences:
    """Accumulates the distance of each strongly convergent sequence from its limit.

    Args:
        rule: The Gauss rule on the finer mesh.
        units: The scales of the coarser run's case.

    Example:
        >>> from dendrite_verify.studies.analysis.quadrature import Rules
        >>> from dendrite_verify.studies.analysis.serial_run import started
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = started(smooth_case(2, 2))
        >>> differences = StrongDifferences(Rules(run.space).gauss, Units(run.case))
        >>> state = run.state()
        >>> differences.add(StepPair(0, old=state, new=state, fine=[state] * 3))
        >>> first = differences.of_interpolants()[0]
        >>> first.quantity.name, first.value
        ('u⁺ in L²(L⁴)', 0.0)
    """

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule = rule
        self._units = units
        self._interpolants = _BochnerNorms(rule, units)
        self._nonlinear_terms = _BochnerNorms(rule, units)

    def of_interpolants(self) -> list[Measurement]:
        """The distances of u⁺, u⁻, c⁺ and c⁻ from u and c, as in Lemma 4.2, and of û and ĉ too."""
        return self._interpolants.measured()

    def of_nonlinear_terms(self) -> list[Measurement]:
        """The distance of each nonlinear term from its limit: Lemma 4.3."""
        return self._nonlinear_terms.measured()

    def add(self, pair: StepPair) -> None:
        """Add one step of the coarser run.

        Args:
            pair: That step, with the two steps of the finer run beside it.
        """
        self._add_interpolants(pair)
        self._add_nonlinear_terms(pair)

    def _add_interpolants(self, pair: StepPair) -> None:
        at_points, add = self._rule, self._interpolants.add
        size_of_c = self._units.sizes["c"]
        u_new, u_old = at_points(pair.new["u"]), at_points(pair.old["u"])
        c_new, c_old = at_points(pair.new["c"]), at_points(pair.old["c"])
        for half, limit in enumerate(pair.fine[1:]):
            u, c = at_points(limit["u"]), at_points(limit["c"])
            # The linear interpolants are taken at the middle of this half of the step.
            middle = (half + 0.5) / 2
            u_hat = u_old + middle * (u_new - u_old)
            c_hat = c_old + middle * (c_new - c_old)
            for symbol, values in (("u⁺", u_new), ("u⁻", u_old), ("û", u_hat)):
                add(Quantity(f"{symbol} in L²(L⁴)"), values - u, size=1)
            add(Quantity("c⁺ in L²(L⁴)"), c_new - c, size_of_c)
            # On the first interval c⁻ and ĉ contain c₀, which may be in L² and no better. So they
            # are measured in L² over all of (0, T), where rough data converge too slowly to judge,
            # and in L⁴ from T/4 on.
            share = self._share_after_a_quarter(2 * pair.index + half)
            for symbol, values in (("c⁻", c_old), ("ĉ", c_hat)):
                from_the_start = Quantity(f"{symbol} in L²(L²)", needs_smooth_data=True)
                add(from_the_start, values - c, size_of_c, p=2)
                add(Quantity(f"{symbol} in L²(T/4, T; L⁴)"), values - c, size_of_c, share=share)

    def _share_after_a_quarter(self, half_steps_before: int) -> float:
        """The share of a half step that lies after the time T/4."""
        half_steps_in_a_quarter = 2 * self._units.case.time.steps / 4
        return float(np.clip(half_steps_before + 1 - half_steps_in_a_quarter, 0, 1))

    def _add_nonlinear_terms(self, pair: StepPair) -> None:
        at_points, add = self._rule, self._nonlinear_terms.add
        model, laws = self._units.model, self._units.model.laws
        size_of_D, size_of_sigma = self._units.D_max, self._units.sigma_max
        size_of_m = model.C1 + model.C2 or 1
        s, r, c_old = at_points(pair.new["u"]), at_points(pair.old["u"]), at_points(pair.old["c"])
        g_prime = laws.g_prime(s)
        D = constitutive.diffusivity(s, model)
        sigma = constitutive.conductivity(s, model)
        m = constitutive.reaction_rate(c_old, model)
        D1 = constitutive.mobility(s, c_old, model)
        # The paper's (4.3) writes the split reaction as m·H₁ plus a remainder. The lemma names
        # these two products, which are H₁ and that remainder without their constant factor.
        product = r * s * (s - 1) ** 2
        remainder = positive_part(m) * (s - 1) * s * (r - s)
        reaction = m * laws.H1(s, r)
        for limit in pair.fine[1:]:
            u, c = at_points(limit["u"]), at_points(limit["c"])
            limit_of_m = constitutive.reaction_rate(c, model)
            add(Quantity("g′(u⁺)"), g_prime - laws.g_prime(u), size=1)
            add(Quantity("u⁻u⁺(u⁺−1)²"), product - (u * (u - 1)) ** 2, size=1)
            add(Quantity("D(u⁺)"), D - constitutive.diffusivity(u, model), size_of_D)
            add(Quantity("σ(u⁺)"), sigma - constitutive.conductivity(u, model), size_of_sigma)
            add(Quantity("m(c⁻)"), m - limit_of_m, size_of_m)
            add(Quantity("D₁(u⁺,c⁻)"), D1 - constitutive.mobility(u, c, model), size_of_D)
            add(Quantity("30m(c⁻)u⁻u⁺(u⁺−1)²"), reaction - limit_of_m * laws.h_prime(u), size_of_m)
            add(Quantity("m⁺(u⁺−1)u⁺(u⁻−u⁺)"), remainder, size_of_m, p=2)

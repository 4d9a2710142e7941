"""Lemma 2.5: the anisotropic Dirichlet energy is convex for δ < 1/15.

That the Hessian H of the density j is positive definite is certified twice: by the decomposition in
shared/hessian.py, and by Sylvester's criterion, as in the paper. A third claim gives the sharp
bounds on its eigenvalues, from which the proof starts.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.solver.model.parameters import Parameters

from .prover import textbook
from .prover.certificates import certified, equal
from .prover.facts import Fact, Sentence, Within, at_most, equals
from .prover.integrals import integral, squared_norm
from .prover.obligations import NON_NEGATIVE, Expression
from .prover.proofs import Proof
from .prover.quantities import H1, constant, field, positive_constant
from .prover.vectors import Dot, gradient
from .runner.claims import Control
from .section_2_4_anisotropy import GRADIENT, flux
from .shared import hessian, minors
from .shared import notation as n
from .shared.declarations import claim, erratum, lemma, proof, weakened
from .shared.formulas import Formulas, parameters
from .shared.hessian import Matrix, first_root, hessian_of, require_convex, times
from .shared.hessian_tables import least_eigenvalue_table, polar_table
from .shared.hypotheses import CONVEX
from .shared.minors import PolynomialInDelta
from .shared.printing import typeset
from .shared.symbolic_gradient import AXIS, TYPICAL, SymbolicGradient
from .shared.symbols import delta

# The negative control of the two certificates below, and of Remark 2.6.
BEYOND = Control(
    "the statement is made for δ up to 1/10", lambda _: Formulas(threshold=sp.Rational(1, 10))
)


@claim(
    "anisotropy.hessian",
    paper="Lemma 2.5",
    statement=r"For $0 \le \delta < \frac{1}{15}$ the Hessian $H$ of $\frac12 a^2(p)|p|^2$ is "
    r"positive definite at every $p \ne 0$, in two and three dimensions. The bound is sharp.",
    method=r"Let $G = |p|^2\nabla a + ap$, and define the matrix $K$ by $H = GG^T/|p|^2 + aK$. For "
    r"a vector $t$ orthogonal to $p$, the solver's own energy density gives $t^TKt$ as a sum of "
    r"three terms. Two are never negative, and the threshold is the $\delta$ at which the first "
    "changes sign. In this claim alone, $K$ and $t$ are not the number of steps and the time.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    control=BEYOND,
)
def positive_hessian(formulas: Formulas) -> Finding:
    finding = Finding()
    thresholds = [hessian.certify(finding, formulas, dimension) for dimension in (2, 3)]
    finding.summary = (
        f"positive definite for 0 ≤ δ < {min(thresholds)} and no further, in 2D and 3D"
    )
    finding.notes.append(
        "So vᵀHv = (G·v)²/|p|² + a·tᵀKt, where t is the part of v orthogonal to p. The second term "
        "is positive unless v is parallel to p, and then the first is. The plots and the tables "
        "only illustrate this. In 2D a is a function of the angle θ of p, and the energy density "
        "is convex where the stiffness a + a″ is not negative. For δ > 1/15 the stiffness is "
        "negative along the axes."
    )
    finding.tables["polar"] = polar_table(formulas)
    finding.plots.append(Plot("polar", "θ", "value", line="δ", panel="curve", kind="polar"))
    finding.tables["eigenvalues"] = least_eigenvalue_table(formulas)
    return finding


class _Quadratic(NamedTuple):
    """A polynomial in δ, by its coefficients."""

    constant: int
    linear: int
    quadratic: int

    @property
    def polynomial(self) -> PolynomialInDelta:
        """The same, for SymPy."""
        return sp.Poly([self.quadratic, self.linear, self.constant], delta, domain=sp.QQ)

    def __str__(self) -> str:
        text = str(self.constant)
        for coefficient, power in ((self.linear, "δ"), (self.quadratic, "δ²")):
            if coefficient != 0:
                sign = "−" if coefficient < 0 else "+"
                text += f" {sign} {abs(coefficient)}{power}"
        return text


# Copied from the paper's proof: six from (2.21), and three from (2.22). (2.23) repeats two of them.
_LISTED_QUADRATICS = (
    _Quadratic(1, 10, -87),
    _Quadratic(1, 6, -27),
    _Quadratic(1, -10, 21),
    _Quadratic(1, -14, -15),
    _Quadratic(3, -26, 3),
    _Quadratic(5, 22, -15),
    _Quadratic(1, -15, 0),
    _Quadratic(1, 6, -315),
    _Quadratic(1, 18, -15),
)


@claim(
    "anisotropy.sylvester",
    paper="Lemma 2.5, (2.21), (2.22), (2.23)",
    statement=r"In three dimensions the leading minors of the Hessian are positive for "
    r"$0 \le \delta < \frac{1}{15}$. The paper lists nine polynomials in $\delta$ to show this, "
    r"and for $\delta \ge 0$ the nine are positive together exactly when $\delta < \frac{1}{15}$.",
    method=r"By the chain rule, $H_{ij}/a_0^2$ is $p_ip_je_{ij}$, plus $b_i$ on the diagonal, with "
    "functions $b_i$ and $e_{ij}$ of the squares $p_i^2$. So each minor, cleared of its "
    r"denominator, is a polynomial in those squares. The first root in $\delta$ of each of its "
    "coefficients is isolated exactly.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    control=BEYOND,
)
def sylvester(formulas: Formulas) -> Finding:
    finding = Finding()
    matrix = minors.hessian_in_squares(finding, formulas, 3)
    of_whole_minors: set[PolynomialInDelta] = set()
    of_factored_minors: set[PolynomialInDelta] = set()
    for size in (1, 2, 3):
        coefficients = _require_positive_minor(finding, formulas, matrix, size)
        of_whole_minors.update(coefficients.whole.values())
        of_factored_minors.update(coefficients.factored.values())

    # The paper's own list must give the same threshold as our minors do.
    root = min(first_root(listed.polynomial) for listed in _LISTED_QUADRATICS)
    finding.require(
        "the listed quadratics are all > 0 exactly up to the threshold",
        root == formulas.threshold,
        observed=f"up to δ = {root}",
        required=f"= {formulas.threshold}",
    )
    _report_listed_quadratics(finding, of_whole_minors, of_factored_minors)
    return certified(finding)


def _require_positive_minor(
    finding: Finding, formulas: Formulas, matrix: Matrix, size: int
) -> minors.MinorCoefficients:
    """Require a leading minor to be > 0 for p ≠ 0 below the threshold. Return its coefficients."""
    name, threshold = f"minor {size}", formulas.threshold
    # The weak inequality, up to and including the threshold, is the part that Z3 decides again.
    minor = minors.principal_minor(matrix, range(size))
    minors.require_on_orthant(finding, f"{name} ≥ 0, term by term", minor, threshold)

    # For the strict inequality, some pᵢ is not 0. So the minor is positive if each pᵢ has a term to
    # itself, and every coefficient is positive.
    coefficients = minors.leading_minor_coefficients(matrix, size, formulas)
    degree = minors.CLEARING_POWER * size
    finding.require(
        f"{name}: only even powers of p, each pure power among them",
        all(square**degree in coefficients.whole for square in minors.squares(3)),
        observed="certified",
    )
    distinct = set(coefficients.whole.values())
    root = min(first_root(coefficient) for coefficient in distinct)
    finding.require(
        f"{name}: its {len(distinct)} distinct coefficients are > 0",
        root >= threshold,
        observed=f"up to δ = {root}",
        required=f"≥ {threshold}",
    )
    return coefficients


def _report_listed_quadratics(
    finding: Finding,
    of_whole_minors: set[PolynomialInDelta],
    of_factored_minors: set[PolynomialInDelta],
) -> None:
    """Tabulate which of the paper's quadratics occur in our coefficients. This decides nothing."""
    rows = []
    occurring = 0
    for listed in _LISTED_QUADRATICS:
        in_whole = _divides_any(listed.polynomial, of_whole_minors)
        in_factored = _divides_any(listed.polynomial, of_factored_minors)
        if in_whole or in_factored:
            occurring += 1
        rows.append(
            {
                "listed": str(listed),
                "first root": float(first_root(listed.polynomial)),
                "divides a coefficient": in_whole,
                "divides one of a factored minor": in_factored,
            }
        )
    finding.tables["quadratics"] = pd.DataFrame(rows)
    finding.notes.append(
        f"Of the {len(rows)} listed quadratics, {occurring} divide a coefficient of a minor, "
        "either as it stands or with its factors a and |p| taken out. The paper does not say how "
        "it arranges the minors, and the certificate does not depend on its list."
    )


def _divides_any(divisor: PolynomialInDelta, coefficients: set[PolynomialInDelta]) -> bool:
    return any(coefficient.rem(divisor).is_zero for coefficient in coefficients)


SPECTRUM = Sentence(
    r"for $p \ne 0$ the eigenvalues of the Hessian $H(p)$ of $j$ lie in $[\lambda, \Lambda]$"
)


def _overstated_monotonicity(model: Parameters) -> tuple[Expression, Expression]:
    """A λ that is a little too large, with the true Λ."""
    _, highest = bounds.monotonicity(model)
    return model.a0**2 * (1 + model.delta) * (1 - 14 * model.delta), highest


@lemma(
    "anisotropy.strongly-monotone",
    paper="Lemma 2.5, beyond the paper",
    statement=r"For $0 \le \delta \le \frac{1}{15}$ and $p \ne 0$, in two and three dimensions, "
    r"the eigenvalues of $H(p)$ lie between $\lambda = a_0^2(1+\delta)(1-15\delta)$ and "
    r"$\Lambda = a_0^2(1-\delta)(1+15\delta)$, and both are attained. These are the best constants "
    "of strong monotonicity and of Lipschitz continuity for $F$.",
    method=r"A symmetric matrix is semi-definite if the sum of its principal minors of each order "
    r"is not negative. For $H - \lambda I$ and $\Lambda I - H$ these sums are written in "
    r"$p_1^2 - p_2^2$, $p_2^2 - p_3^2$ and $p_3^2$, which by symmetry may be taken $\ge 0$. No "
    r"coefficient is negative for these $\delta$.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    assumes=(n.WEAK_ANISOTROPY,),
    gives=(SPECTRUM,),
    control=Control(
        "λ is a₀²(1 + δ)(1 − 14δ)", lambda _: Formulas(monotonicity=_overstated_monotonicity)
    ),
)
def strongly_monotone(formulas: Formulas) -> Finding:
    finding = Finding("λ = a₀²(1 + δ)(1 − 15δ) and Λ = a₀²(1 − δ)(1 + 15δ), sharp in 2D and 3D")
    for dimension in (2, 3):
        _require_bounds_attained(finding, formulas, dimension)
        if not finding.met:
            # The claim has already failed, and expanding the minors is slow.
            break
        _require_eigenvalues_within_bounds(finding, formulas, dimension)
    return finding


def _require_bounds_attained(finding: Finding, formulas: Formulas, dimension: int) -> None:
    """Exhibit λ and Λ as eigenvalues of H, which shows that neither can be improved."""
    symbolic = SymbolicGradient(dimension)
    H = hessian_of(formulas.energy_density, dimension)
    lowest, highest = formulas.monotonicity(parameters())

    def require_eigenvector(
        name: str, eigenvalue: Expression, p: tuple[int, ...], v: tuple[int, ...]
    ) -> None:
        v = v[:dimension]
        Hv = [symbolic.substitute(component, p) for component in times(H, v)]
        equal(finding, f"{dimension}D: {name}", Hv, [eigenvalue * component for component in v])

    require_eigenvector("λ is attained at p = e₁, along e₂", lowest, p=AXIS, v=(0, 1, 0))
    require_eigenvector(
        "Λ is attained at p = e₁ + e₂, along e₁ − e₂", highest, p=(1, 1, 0), v=(1, -1, 0)
    )


def _require_eigenvalues_within_bounds(
    finding: Finding, formulas: Formulas, dimension: int
) -> None:
    """Show that H − λI and ΛI − H are positive semi-definite.

    The sum of the principal minors of order k is the k-th elementary symmetric function of the
    eigenvalues. These are real, so if no such sum is negative, then no eigenvalue is.
    """
    model, axes = parameters(), range(dimension)
    lowest, highest = formulas.monotonicity(model)
    matrix = minors.hessian_in_squares(finding, formulas, dimension)

    # By symmetry we may take q₁ ≥ q₂ ≥ q₃. Then q₁ = x + y + z, q₂ = y + z and q₃ = z, with
    # x, y, z ≥ 0, and in these variables the sums can be shown to be ≥ 0 term by term.
    differences = sp.symbols("x y z")[:dimension]
    ordered = {square: sum(differences[i:]) for i, square in enumerate(minors.squares(dimension))}

    for name, sign, bound in (("H − λI", 1, lowest), ("ΛI − H", -1, highest)):
        # The matrix stands for H/a₀², so the bound is scaled in the same way.
        shift = bound / model.a0**2 * sp.eye(dimension)
        shifted = [
            [sign * (matrix[i][j].xreplace(ordered) - shift[i, j]) for j in axes] for i in axes
        ]
        for order in range(1, dimension + 1):
            choices = itertools.combinations(axes, order)
            total = sum(minors.principal_minor(shifted, indices) for indices in choices)
            label = f"{dimension}D: the principal minors of order {order} of {name} sum to ≥ 0"
            minors.require_on_orthant(finding, label, total, formulas.threshold)


_MODEL = parameters(a0=n.a0, delta=n.delta)
lowest = constant(
    r"\lambda",
    "the least eigenvalue of the Hessian of the energy density",
    within=NON_NEGATIVE,
    equal_to=lambda formulas: formulas.monotonicity(_MODEL)[0],
)
highest = constant(
    r"\Lambda",
    "the greatest eigenvalue of the Hessian of the energy density",
    equal_to=lambda formulas: formulas.monotonicity(_MODEL)[1],
)
_flux_difference = n.F(n.p) - n.F(n.q)
_distance_squared = Dot(n.p - n.q, n.p - n.q)
# The remainder of Taylor's formula for j(q), about p.
_remainder = n.j(n.q) - n.j(n.p) - Dot(n.F(n.p), n.q - n.p)

POSITIVE = Sentence(r"$\lambda > 0$")
STRONGLY_MONOTONE = at_most(lowest * _distance_squared, Dot(_flux_difference, n.p - n.q))
LIPSCHITZ = at_most(Dot(_flux_difference, _flux_difference), highest**2 * _distance_squared)
SUPPORTED = at_most(n.j(n.p) - n.j(n.q), Dot(n.F(n.p), n.p - n.q))
CONVEX_DENSITY = Sentence("$j$ is strictly convex, and $J$ is convex, strictly so up to constants")
DIFFERENTIABLE = Sentence("$J$ is Fréchet differentiable on $H^1$, with the derivative (2.17)")


@proof(
    "lemma-2-5",
    paper="Lemma 2.5",
    statement=r"For $0 \le \delta < \frac{1}{15}$ the density $j(p) = \frac12 a^2(p)|p|^2$ is "
    r"strictly convex, and $J(w) = \int j(\nabla w)$ is convex on $H^1$, strictly so up to "
    "constants. Moreover $J$ is Fréchet differentiable, and $F$ is strongly monotone and "
    "Lipschitz.",
    rests_on=(flux, strongly_monotone),
    assumes=(n.WEAK_ANISOTROPY,),
    gives=(POSITIVE, STRONGLY_MONOTONE, LIPSCHITZ, SUPPORTED, CONVEX_DENSITY, DIFFERENTIABLE),
    control=weakened(
        "δ may be as large as 1/10", n.WEAK_ANISOTROPY, Within(n.delta, 0, sp.Rational(1, 10))
    ),
)
def convexity(steps: Proof, _: Formulas) -> None:
    steps.recall(flux, GRADIENT)
    steps.recall(strongly_monotone, SPECTRUM)

    # Certificates cover closed ranges of δ, so the strict inequality λ > 0 takes an argued step.
    least = steps.certify(
        "A bound on the least eigenvalue.",
        at_most(n.a0**2 * (1 - 15 * n.delta), lowest),
        using=[n.WEAK_ANISOTROPY],
        unfold=[lowest],
    )
    positive = steps.argue(
        r"Use that $\delta < 1/15$ strictly.",
        POSITIVE,
        using=[least, n.WEAK_ANISOTROPY],
        supplied=True,
    )

    # The density: Taylor's formula turns the bounds on H into bounds on F and on j.
    smooth = _show_density_is_C1(steps)
    below = at_most(lowest * _distance_squared / 2, _remainder)
    above = at_most(_remainder, highest * _distance_squared / 2)
    steps.cite(
        textbook.TAYLOR,
        "Integrate the bounds on $H$ along the segment from $p$ to $q$, once and twice.",
        STRONGLY_MONOTONE,
        LIPSCHITZ,
        below,
        above,
        by=[smooth, SPECTRUM],
    )
    steps.certify(
        "$j$ lies above its tangent planes.", SUPPORTED, [below], squares={n.p - n.q: lowest / 2}
    )

    # The energy: integrate the two bounds on the remainder over Ω.
    grad_z = gradient(field("z", space=H1))
    gradients = {n.p: n.grad_w, n.q: n.grad_w + grad_z}
    remainder_of_J = integral("r(w,z)", _remainder.xreplace(gradients))
    lower = steps.integrate(
        "The remainder $r(w,z)$ is $J(w+z) - J(w) - J'(w)[z]$. Bound it below.",
        at_most(lowest * squared_norm(grad_z) / 2, remainder_of_J),
        using=[below.at(gradients)],
    )
    upper = steps.integrate(
        "Bound it above.",
        at_most(remainder_of_J, highest * squared_norm(grad_z) / 2),
        using=[above.at(gradients)],
        supplied=True,
    )
    steps.argue(
        r"The first bound is positive unless $\nabla z = 0$, and the second is $o(\|z\|_1)$.",
        CONVEX_DENSITY,
        DIFFERENTIABLE,
        using=[positive, below, lower, upper, LIPSCHITZ],
    )


def _show_density_is_C1(steps: Proof) -> Fact:
    """Add the steps that deal with p = 0, through which a segment from p to q may pass.

    Euler's identities Hy = F and y·F = 2j turn the bound on H into bounds on F and j near 0.
    """
    # The formulas divide by |y|², which a positive component keeps away from 0.
    y = [positive_constant("y_1"), constant("y_2"), constant("y_3")]
    # Hy = F is stated as one scalar equation, by multiplying it with an arbitrary vector ξ.
    xi = [constant(rf"\xi_{axis}") for axis in (1, 2, 3)]

    def hessian_at_y(formulas: Formulas) -> Matrix:
        symbols = parameters()
        values = dict(zip(SymbolicGradient(3).p, y, strict=True))
        values |= {symbols.a0: n.a0, symbols.delta: n.delta}
        rows = hessian_of(formulas.energy_density, 3)
        return [[entry.xreplace(values) for entry in row] for row in rows]

    xi_dot_Hy = constant(r"\xi\cdot H(y)y", equal_to=lambda f: dot(xi, times(hessian_at_y(f), y)))
    xi_dot_F = constant(r"\xi\cdot F(y)", equal_to=lambda f: dot(xi, f.flux(y, _MODEL)))
    y_dot_F = constant(r"y\cdot F(y)", equal_to=lambda f: dot(y, f.flux(y, _MODEL)))
    j_of_y = constant("j(y)", equal_to=lambda f: f.energy_density(y, _MODEL))
    euler_for_F = steps.certify(
        "$F$ is 1-homogeneous.", equals(xi_dot_Hy, xi_dot_F), unfold=[xi_dot_Hy, xi_dot_F]
    )
    euler_for_j = steps.certify(
        "$j$ is 2-homogeneous.", equals(y_dot_F, 2 * j_of_y), unfold=[y_dot_F, j_of_y]
    )
    return steps.argue(
        r"Both identities hold at every $p \ne 0$, since $j$ does not change if components are "
        r"exchanged or change their sign. Two dimensions are the case $y_3 = 0$. "
        r"The Hessian need not exist at $p = 0$. But "
        r"$|F(p)| \le \Lambda|p|$ and $|j(p)| \le \Lambda|p|^2/2$, so we may set $j(0) = 0$ and "
        "$F(0) = 0$.",
        Sentence("$j$ is $C^1$ everywhere, with the gradient $F$"),
        using=[euler_for_F, euler_for_j, GRADIENT, SPECTRUM],
        supplied=True,
    )


@erratum(
    "strict-convexity",
    "Lemma 2.5",
    grade="statement",
    printed=r"For $\delta < 1/15$, $J_a(w)$ is strictly convex in $w \in H^1(\Omega)$.",
    correction="The energy $J_a$ is convex. It is strictly so only up to constants, since adding a "
    "constant to $w$ does not change it.",
    consequence=r"None. Uniqueness in Lemma 3.5 comes from the term $\|w - u^{k-1}\|^2/2\tau$.",
    # A distance between affine w and v, in terms of w − v at the origin and |∇(w − v)|². The
    # inequality is said to be strict where it is positive.
    printed_formula=lambda offset, slope_squared: slope_squared + offset**2,
    corrected_formula=lambda offset, slope_squared: slope_squared,
    near_miss="J is still called strictly convex between functions that differ by a constant "
    "between 0 and 1",
    near_miss_formula=lambda offset, slope_squared: (
        slope_squared + sp.Max(offset * (1 - offset), 0)
    ),
    revision=2,
)
def strict_convexity(
    finding: Finding, formulas: Formulas, distance: Callable[[Expression, Expression], Expression]
) -> None:
    x, y = sp.symbols("x y", real=True)

    def J(w: Expression) -> Expression:
        """The energy of an affine function on the unit square, which is its constant density."""
        return formulas.energy_density([w.diff(x), w.diff(y)], TYPICAL)

    # The first pair differs by a constant, which J cannot see, and refutes the printed statement.
    # The last has gradients on either side of an axis, where j is least convex.
    for w, v in ((x + 2, x), (x + y, x), (9 * x + y, 9 * x - y)):
        slope = [(w - v).diff(x), (w - v).diff(y)]
        if distance((w - v).subs({x: 0, y: 0}), dot(slope, slope)) == 0:
            continue
        midpoint = (w + v) / 2
        at_midpoint = J(midpoint)
        mean = (J(w) + J(v)) / 2
        finding.require(
            typeset(f"strictly convex from {v} to {w}"),
            at_midpoint < mean,
            witness=f"J({midpoint}) = {at_midpoint} and (J({v}) + J({w}))/2 = {mean} on the unit "
            "square",
        )
    constant = sp.Symbol("constant", real=True)
    equal(finding, "no strictness is claimed if w − v is a constant", distance(constant, 0), 0)
    # The correction holds for every other pair, because j is strictly convex in the gradient.
    require_convex(finding, formulas)

"""A certificate that the Hessian H of the energy density j(p) is positive definite for δ < 1/15.

Let ρ(p) = a(p)|p|. Then j = ρ²/2, and H = ∇ρ∇ρᵀ + ρ∇²ρ. Put

    G = |p|∇ρ = |p|²∇a + ap    and    K = |p|∇²ρ,    so that    H = GGᵀ/|p|² + aK.

Unlike ρ itself, G and K are rational functions of p, so identities in them are decided exactly.
H comes from differentiating the solver's own density twice, and K from the last equation.
With n = p/|p| and S = Σnᵢ⁴, `certify` shows the following, for all p ≠ 0.

1. Kp = 0 and G·p = a|p|². As K is symmetric, a vector v whose part across p is t has

       vᵀHv = (G·v)²/|p|² + a·tᵀKt.

2. For a unit vector t ⊥ p,

       tᵀKt/a₀ = (1 − 15δ) + 12δ(1 − S) + 48δΣnᵢ²tᵢ².

   The three coefficients are not typed in. They are computed from three values of tᵀKt, and the
   formula is then confirmed as an identity.

3. The last two terms are ≥ 0, because 1 − S = 2Σnᵢ²nⱼ² over i < j. Also a ≥ a₀/2.

4. The first term is positive from δ = 0 up to its root, which is the threshold 1/15.

So below the threshold a·tᵀKt > 0 unless v is along p, and in that case (G·v)² > 0. Hence vᵀHv > 0
for all v ≠ 0. The threshold is sharp, because there H(e₁)e₂ = 0.

minors.py serves a second certificate, which follows the paper's own use of Sylvester's criterion.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.algebra import Vector, dot
from dendrite_verify.solver.model.parameters import Parameters

from ..prover.certificates import equal, non_negative, require_all
from ..prover.obligations import UNIT, Expression
from .formulas import Formulas, parameters
from .printing import typeset
from .symbolic_gradient import AXIS, SymbolicGradient
from .symbols import delta

# A square matrix, as the list of its rows.
Matrix = list[list[Expression]]
# A scalar formula of the solver, such as a(p) or j(p).
FunctionOfGradient = Callable[[Vector, Parameters], Expression]


class _Coefficients(NamedTuple):
    """The polynomials in δ for which tᵀKt/a₀ = constant + cross·(1 − S) + diagonal·Σnᵢ²tᵢ²."""

    constant: Expression
    cross: Expression
    diagonal: Expression


@cache
def hessian_of(density: FunctionOfGradient, dimension: int) -> Matrix:
    """Compute H = ∇²j by symbolic differentiation.

    Args:
        density: The energy density j.
        dimension: The dimension of space.

    Returns:
        H in the symbols p, a₀ and δ, not simplified. It is cached, so the caller must not alter it.

    Example:
        >>> hessian_of(lambda p, model: model.a0 * dot(p, p), 2)
        [[2*a0, 0], [0, 2*a0]]
    """
    gradient = SymbolicGradient(dimension)
    flux = gradient.differentiate(density(gradient.p, parameters()))
    return [gradient.differentiate(component) for component in flux]


def entries(matrix: Matrix) -> list[Expression]:
    """List the entries of a matrix, so that `equal` can compare it with another.

    Args:
        matrix: The list of its rows.

    Returns:
        The entries, row by row.

    Example:
        >>> entries([[1, 2], [3, 4]])
        [1, 2, 3, 4]
    """
    return [entry for row in matrix for entry in row]


def times(matrix: Matrix, vector: Vector) -> list[Expression]:
    """Multiply a vector by a matrix.

    Args:
        matrix: The list of its rows.
        vector: The list of its components.

    Returns:
        The product, not simplified.

    Example:
        >>> times([[1, 2], [3, 4]], [1, 1])
        [3, 7]
    """
    return [dot(row, vector) for row in matrix]


@cache
def first_root(polynomial: Expression) -> Expression:
    """Find the least δ ≥ 0 at which a polynomial is not positive.

    Args:
        polynomial: A polynomial in δ with rational coefficients.

    Returns:
        That δ as an exact number, or ∞ if there is none.

    Example:
        >>> first_root(1 - 14 * delta - 15 * delta**2), first_root(1 + delta)
        (1/15, oo)
    """
    polynomial = sp.Poly(polynomial, delta)
    if polynomial.eval(0) <= 0:
        return sp.S.Zero
    return min((root for root in polynomial.real_roots() if root > 0), default=sp.oo)


def certify(finding: Finding, formulas: Formulas, dimension: int) -> Expression:
    """Require each step of the certificate that the top of this file sets out.

    Args:
        finding: Where the conditions are added.
        formulas: The functions a and j, and the threshold that is claimed for them.
        dimension: The dimension of space.

    Returns:
        The threshold that the certificate yields, whatever is claimed.

    Example:
        >>> finding = Finding()
        >>> certify(finding, Formulas(threshold=sp.Rational(1, 10)), 2), finding.met
        (1/15, False)
    """
    gradient = SymbolicGradient(dimension)
    coefficients = _coefficients(formulas.a, formulas.energy_density)
    K = _require_decomposition(finding, formulas, gradient)
    _require_form_of_K(finding, K, coefficients, gradient)
    _require_signs(finding, formulas, coefficients, gradient)
    return _require_sharp_threshold(finding, formulas, coefficients.constant, gradient)


def require_convex(finding: Finding, formulas: Formulas) -> None:
    """Require the whole certificate, in two and three dimensions, as a single condition.

    Args:
        finding: Where the condition is added.
        formulas: The functions a and j, and the threshold that is claimed for them.

    Example:
        >>> finding = Finding()
        >>> require_convex(finding, Formulas())
        >>> [(condition.name, condition.met) for condition in finding.conditions]
        [('the density is strictly convex in p', True)]
    """
    steps = Finding()
    for dimension in (2, 3):
        certify(steps, formulas, dimension)
    require_all(finding, "the density is strictly convex in p", steps)


@cache
def _coefficients(anisotropy: FunctionOfGradient, density: FunctionOfGradient) -> _Coefficients:
    """Compute the coefficients of step 2 from three values of tᵀKt in three dimensions."""
    gradient, model = SymbolicGradient(3), parameters()
    a = anisotropy(gradient.p, model)
    H = hessian_of(density, 3)

    def form_of_K(point: tuple[int, ...], t: tuple[int, ...]) -> Expression:
        """tᵀKt/(a₀|t|²) at p = point. For t ⊥ p we have a·tᵀKt = tᵀHt − (t·∇a)²|p|²."""
        form_of_H = dot(t, times(H, t))
        part_of_G = dot(t, gradient.differentiate(a)) ** 2 * gradient.length_squared
        value = (form_of_H - part_of_G) / (a * model.a0 * dot(t, t))
        return sp.expand(gradient.at(value, point))

    # Here 1 − S = 0 and Σnᵢ²tᵢ² = 0.
    on_axis = form_of_K(AXIS, t=(0, 1, 0))
    # Here 1 − S = 1/2 and Σnᵢ²tᵢ² = 0.
    out_of_plane = form_of_K((1, 1, 0), t=(0, 0, 1))
    # Here 1 − S = 1/2 and Σnᵢ²tᵢ² = 1/2, once t is scaled to length 1.
    in_plane = form_of_K((1, 1, 0), t=(1, -1, 0))
    return _Coefficients(
        constant=on_axis, cross=2 * (out_of_plane - on_axis), diagonal=2 * (in_plane - out_of_plane)
    )


def _require_decomposition(
    finding: Finding, formulas: Formulas, gradient: SymbolicGradient
) -> Matrix:
    """Step 1: define K by H = GGᵀ/|p|² + aK, show that Kp = 0 and G·p = a|p|², and return K."""
    dimension, p, length_squared = gradient.dimension, gradient.p, gradient.length_squared
    axes = range(dimension)
    a = formulas.a(p, parameters())
    grad_a = gradient.differentiate(a)
    H = hessian_of(formulas.energy_density, dimension)
    G = [length_squared * grad_a[i] + a * p[i] for i in axes]
    K = [[(H[i][j] - G[i] * G[j] / length_squared) / a for j in axes] for i in axes]
    name = f"{dimension}D: Kp = 0, for K = (H − GGᵀ/|p|²)/a"
    equal(finding, name, times(K, p), [0] * dimension)
    equal(finding, f"{dimension}D: G·p = a|p|²", dot(G, p), a * length_squared)
    return K


def _require_form_of_K(
    finding: Finding, K: Matrix, coefficients: _Coefficients, gradient: SymbolicGradient
) -> None:
    """Step 2, as the identity of matrices K = a₀·PWP, in which no t occurs.

    P = I − nnᵀ projects across p, and W is diagonal, with the entries
    constant + cross·(1 − S) + diagonal·nᵢ². For t ⊥ p we have Pt = t, and so tᵀKt = a₀ΣWᵢᵢtᵢ².
    """
    dimension, p = gradient.dimension, gradient.p
    axes = range(dimension)
    constant, cross, diagonal = coefficients
    equal(finding, f"{dimension}D: 1 − S = 2Σnᵢ²nⱼ²", 1 - gradient.S, gradient.cross_terms)

    identity = sp.eye(dimension)
    P = [[identity[i, j] - p[i] * p[j] / gradient.length_squared for j in axes] for i in axes]
    W = [constant + cross * gradient.cross_terms + diagonal * n2 for n2 in gradient.normal_squares]
    a0 = parameters().a0
    stated = [a0 * sum(P[i][k] * W[k] * P[k][j] for k in axes) for i in axes for j in axes]
    formula = f"({constant}) + {cross}(1 − S) + {diagonal}Σnᵢ²tᵢ²"
    formula = formula.replace("*", "").replace("-", "−")
    equal(finding, f"{dimension}D: tᵀKt/a₀ = {formula}, for unit t ⊥ p", entries(K), stated)


def _require_signs(
    finding: Finding, formulas: Formulas, coefficients: _Coefficients, gradient: SymbolicGradient
) -> None:
    """Step 3, for every δ up to the claimed threshold."""
    label, model = f"{gradient.dimension}D", parameters()
    claimed = {delta: (0, formulas.threshold)}
    # These two coefficients multiply sums of squares, so their own signs suffice.
    non_negative(
        finding,
        f"{label}: the last two terms are ≥ 0",
        (coefficients.cross, claimed),
        (coefficients.diagonal, claimed),
    )
    # (2.15) is typed again on purpose. Once it is shown to be the solver's a, its sign can be
    # decided with S as a free variable in [0, 1].
    S = sp.Symbol("S")
    stated = 1 - 3 * delta + 4 * delta * S
    a = formulas.a(gradient.p, model)
    equal(finding, f"{label}: a/a₀ = 1 − 3δ + 4δS", a / model.a0, stated.xreplace({S: gradient.S}))
    non_negative(finding, f"{label}: a ≥ a₀/2 > 0", (stated - sp.S.Half, claimed | {S: UNIT}))


def _require_sharp_threshold(
    finding: Finding, formulas: Formulas, first_term: Expression, gradient: SymbolicGradient
) -> Expression:
    """Step 4, and that H is singular at the claimed threshold. Return the first term's root."""
    label, claimed = f"{gradient.dimension}D", formulas.threshold
    H = hessian_of(formulas.energy_density, gradient.dimension)
    # H(e₁)e₂ is the second column of H at p = e₁. By symmetry it is a multiple of e₂.
    column = [gradient.at(row[1], AXIS) for row in H]
    eigenvalue = column[1]
    at_threshold = typeset(eigenvalue.subs(delta, claimed))
    witness = f"at p = e₁, δ = {claimed} the tangential eigenvalue is {at_threshold}"

    root = first_root(first_term)
    finding.require(
        f"{label}: the first term is > 0 from δ = 0 up to its first root",
        root > 0 and root >= claimed,
        observed=f"root δ = {root}",
        required=f"≥ {claimed}",
        witness=witness,
    )
    finding.require(
        f"{label}: sharp, for H(e₁)e₂ = 0 at δ = {claimed}",
        all(entry.subs(delta, claimed) == 0 for entry in column),
        observed=typeset(f"eigenvalue {eigenvalue}"),
        witness=witness,
    )
    return root

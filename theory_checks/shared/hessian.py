"""The certificate of convexity, derived from the solver's own energy density.

With γ = a|p| the density is γ²/2, and its Hessian is ∇γ∇γᵀ + γ∇²γ. Writing G = |p|∇γ and
K = |p|∇²γ keeps every quantity a rational function of p, so every step is an exact identity.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.algebra import dot

from ..prover import polynomials
from ..prover.certificates import equal, non_negative, require, require_all
from ..prover.obligations import Obligation
from .formulas import parameters
from .printing import typeset
from .symbols import delta

Matrix = list[list[Any]]
_AXIS = (1, 0, 0)
TYPICAL = parameters(a0=1, delta=sp.Rational(1, 20))


@dataclass(frozen=True)
class RationalFunctions:
    """The variables δ, a₀ and p, and what is built from them."""

    dimension: int

    @property
    def k(self) -> Any:
        return parameters()

    @property
    def p(self) -> list[Any]:
        return list(sp.symbols(f"p1:{self.dimension + 1}", real=True))

    @property
    def squares(self) -> list[Any]:
        """nᵢ²."""
        return [component**2 / dot(self.p, self.p) for component in self.p]

    @property
    def S(self) -> Any:
        return dot(self.squares, self.squares)

    @property
    def mixed(self) -> Any:
        """2Σnᵢ²nⱼ² over i < j: plainly not negative, and equal to 1 − S."""
        q = self.squares
        return 2 * sum(q[i] * q[j] for i in range(self.dimension) for j in range(i))

    def gradient(self, function: Any) -> list[Any]:
        return [function.diff(component) for component in self.p]

    def at(self, function: Any, point: tuple[Any, ...]) -> Any:
        return sp.factor(function.xreplace(dict(zip(self.p, sp.S(point), strict=False))))


@cache
def hessian_of(density: Any, dimension: int) -> Matrix:
    field = RationalFunctions(dimension)
    return [field.gradient(slope) for slope in field.gradient(density(field.p, field.k))]


def _flat(matrix: Matrix) -> list[Any]:
    return [entry for row in matrix for entry in row]


def certify(finding: Finding, f: Any, dimension: int) -> Any:
    """Add the certificate's steps to the finding, and return the threshold that it yields."""
    field, axes, label = RationalFunctions(dimension), range(dimension), f"{dimension}D"
    p, k, n2 = field.p, field.k, field.squares
    length2, a, H = dot(p, p), f.a(p, k), hessian_of(f.energy_density, dimension)
    slope = field.gradient(a)
    G = [length2 * slope[i] + a * p[i] for i in axes]
    K = [[(H[i][j] - G[i] * G[j] / length2) / a for j in axes] for i in axes]
    equal(
        finding,
        f"{label}: Kp = 0, for K = (H − GGᵀ/|p|²)/a",
        [dot(row, p) for row in K],
        [0] * dimension,
    )
    equal(finding, f"{label}: G·p = a|p|²", dot(G, p), a * length2)
    equal(finding, f"{label}: 1 − S = 2Σnᵢ²nⱼ²", 1 - field.S, field.mixed)

    # K/a₀ = P(α + β(1 − S) + κ·diag(nᵢ²))P, where P projects across p. Values of K in 3D give the
    # coefficients, and the identity then confirms them for every p.
    alpha, beta, kappa = _coefficients(f.a, f.energy_density)
    P = [[int(i == j) - p[i] * p[j] / length2 for j in axes] for i in axes]
    middle = [alpha + beta * field.mixed + kappa * square for square in n2]
    form = [[k.a0 * sum(P[i][n] * middle[n] * P[n][j] for n in axes) for j in axes] for i in axes]
    formula = f"({alpha}) + {beta}(1 − S) + {kappa}Σnᵢ²tᵢ²".replace("*", "").replace("-", "−")
    equal(finding, f"{label}: tᵀKt/a₀ = {formula}, for unit t ⊥ p", _flat(K), _flat(form))

    claimed = {delta: (0, f.threshold)}
    non_negative(finding, f"{label}: the last two terms are ≥ 0", (beta, claimed), (kappa, claimed))
    S = sp.Symbol("S")
    equal(finding, f"{label}: a/a₀ = 1 − 3δ + 4δS", a / k.a0, 1 + k.delta * (4 * field.S - 3))
    half = 1 - 3 * delta + 4 * delta * S - sp.S.Half, claimed | {S: (0, 1)}
    non_negative(finding, f"{label}: a ≥ a₀/2 > 0", half)

    threshold = min(
        (root for root in sp.real_roots(sp.Poly(alpha, delta)) if root > 0), default=sp.oo
    )
    eigenvalue = field.at(H[1][1], _AXIS)
    lowest = typeset(eigenvalue.subs(delta, f.threshold))
    worst = f"at p = e₁, δ = {f.threshold} the tangential eigenvalue is {lowest}"
    finding.require(
        f"{label}: the first term is > 0 from δ = 0 up to its first root",
        alpha.subs(delta, 0) > 0 and threshold >= f.threshold,
        f"root δ = {threshold}",
        f"≥ {f.threshold}",
        worst,
    )
    on_axis = [field.at(H[i][1], _AXIS).subs(delta, f.threshold) for i in axes]
    finding.require(
        f"{label}: sharp, for H(e₁)e₂ = 0 at δ = {f.threshold}",
        not any(on_axis),
        typeset(f"eigenvalue {eigenvalue}"),
        witness=worst,
    )
    return threshold


@cache
def _coefficients(anisotropy: Any, density: Any) -> tuple[Any, Any, Any]:
    """α, β and κ, as polynomials in δ. For t ⊥ p, tᵀKt = (tᵀHt − (t·∇a)²|p|²)/a."""
    field = RationalFunctions(3)
    a, H = anisotropy(field.p, field.k), hessian_of(density, 3)

    def stiffness(point: tuple[int, ...], t: tuple[int, ...]) -> Any:
        curvature = dot(t, [dot(row, t) for row in H])
        turning = dot(t, field.gradient(a)) ** 2 * dot(field.p, field.p)
        return sp.expand(field.at((curvature - turning) / (a * field.k.a0 * dot(t, t)), point))

    alpha = stiffness(_AXIS, (0, 1, 0))
    # At p = (1, 1, 0), 1 − S = 1/2; Σnᵢ²tᵢ² is 0 along e₃ and 1/2 along (1, −1, 0).
    out_of_plane, in_plane = (stiffness((1, 1, 0), t) for t in ((0, 0, 1), (1, -1, 0)))
    return alpha, 2 * (out_of_plane - alpha), 2 * (in_plane - out_of_plane)


def require_convex(finding: Finding, f: Any) -> None:
    steps = Finding()
    for dimension in (2, 3):
        certify(steps, f, dimension)
    require_all(finding, "the density is strictly convex in p", steps)


@cache
def _in_squares(density: Any, dimension: int) -> tuple[list[Any], Any, list[Any], Matrix]:
    """qᵢ = pᵢ², the density as a function of q for a₀ = 1, and its first and second derivatives."""
    q = list(sp.symbols(f"q1:{dimension + 1}", positive=True))
    value = density(list(map(sp.sqrt, q)), parameters(a0=1))
    first = [value.diff(square) for square in q]
    return q, value, first, [[slope.diff(square) for square in q] for slope in first]


def in_squares(finding: Finding, f: Any, dimension: int) -> tuple[list[Any], Matrix]:
    """qᵢ = pᵢ², and a matrix in q and δ alone with the principal minors of H/a₀².

    H/a₀² = diag(b) + (pᵢpⱼeᵢⱼ), and each term of a minor keeps its value if pᵢpⱼ becomes qⱼ.
    """
    field, axes = RationalFunctions(dimension), range(dimension)
    (q, value, first, second), p = _in_squares(f.energy_density, dimension), field.p

    def matrix(weight: Any) -> Matrix:
        return [
            [2 * int(i == j) * first[i] + 4 * weight(i, j) * second[i][j] for j in axes]
            for i in axes
        ]

    back = {square: component**2 for square, component in zip(q, p, strict=True)}
    equal(
        finding,
        f"{dimension}D: H = diag(b) + (pᵢpⱼeᵢⱼ), with b and e functions of the pᵢ²",
        _flat(hessian_of(f.energy_density, dimension)),
        [field.k.a0**2 * x.xreplace(back) for x in _flat(matrix(lambda i, j: p[i] * p[j]))],
    )
    images = [value.xreplace(dict(zip(q, to, strict=True))) for to in itertools.permutations(q)]
    name = f"{dimension}D: the density is symmetric in the pᵢ²"
    equal(finding, name, images, [value] * len(images))
    return q, matrix(lambda _, j: q[j])


def minor(matrix: Matrix, rows: tuple[int, ...], columns: tuple[int, ...] = ()) -> Any:
    """Unexpanded. It is principal unless `columns` are given."""
    columns = columns or rows
    if len(rows) == 1:
        return matrix[rows[0]][columns[0]]
    return sum(
        (-1) ** n * matrix[rows[0]][j] * minor(matrix, rows[1:], columns[:n] + columns[n + 1 :])
        for n, j in enumerate(columns)
    )


@cache
def _expansion(expression: Any) -> tuple[Obligation, list[Any]]:
    """That it equals its expansion, and that one's coefficients and denominators."""
    top, below = polynomials.quotient(expression)
    terms, factors = (
        polynomials.coefficients(top, delta),
        {f.as_expr(): n for f, n in below.items()},
    )
    expanded = sp.Add(*itertools.starmap(sp.Mul, terms.items()))
    expanded /= math.prod(factor**power for factor, power in factors.items())
    parts = list(dict.fromkeys([*factors, *terms.values()]))
    return Obligation.of(expression, expanded, {}, identity=True), parts


def require_on_orthant(finding: Finding, name: str, expression: Any, highest: Any) -> None:
    """Require expression ≥ 0 for 0 ≤ δ ≤ highest, wherever its other variables are ≥ 0.

    The certificate is its numerator's expansion in those variables, and each coefficient's sign.
    """

    def obligations() -> Iterator[Obligation]:
        identity, parts = _expansion(expression)
        orthant = dict.fromkeys(identity.left.free_symbols, (0, sp.oo)) | {delta: (0, highest)}
        yield identity
        yield from (Obligation.of(0, part, orthant) for part in parts)

    require(finding, name, obligations())

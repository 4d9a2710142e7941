"""The certificate of convexity, derived from the solver's own energy density.

With γ = a|p| the density is γ²/2, and its Hessian is ∇γ∇γᵀ + γ∇²γ. Writing G = |p|∇γ and
K = |p|∇²γ keeps every quantity a rational function of p, so every step is an exact identity.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sympy as sp

from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.instruments.finding import Finding

from .exact import delta, equal, non_negative, parameters, typeset

Matrix = list[list[Any]]
_AXIS = (1, 0, 0)
TYPICAL = parameters(a0=1, delta=sp.Rational(1, 20))


@dataclass(frozen=True)
class RationalFunctions:
    """The field of rational functions of δ, a₀ and p, in which equality is decided at once."""

    dimension: int

    @cached_property
    def _field(self) -> Any:
        symbols = [delta, parameters().a0, *sp.symbols(f"p1:{self.dimension + 1}")]
        return sp.field(symbols, sp.QQ)

    @property
    def k(self) -> Any:
        return parameters(delta=self._field[1], a0=self._field[2])

    @property
    def p(self) -> list[Any]:
        return list(self._field[3:])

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
        symbols = [component.as_expr() for component in self.p]
        return sp.factor(function.as_expr().subs(dict(zip(symbols, point, strict=False))))


@cache
def rational_functions(dimension: int) -> RationalFunctions:
    return RationalFunctions(dimension)


@cache
def hessian_of(density: Any, dimension: int) -> Matrix:
    field = rational_functions(dimension)
    return [field.gradient(slope) for slope in field.gradient(density(field.p, field.k))]


def _flat(matrix: Matrix) -> list[Any]:
    return [entry for row in matrix for entry in row]


def certify(finding: Finding, f: Any, dimension: int) -> Any:
    """Add the certificate's steps to the finding, and return the threshold that it yields."""
    field, axes, label = rational_functions(dimension), range(dimension), f"{dimension}D"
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
    alpha, beta, kappa = _coefficients(f)
    P = [[int(i == j) - p[i] * p[j] / length2 for j in axes] for i in axes]
    lift = p[0].field.from_expr
    middle = [lift(alpha) + lift(beta) * field.mixed + lift(kappa) * square for square in n2]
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


def _coefficients(f: Any) -> tuple[Any, Any, Any]:
    """α, β and κ, as polynomials in δ. For t ⊥ p, tᵀKt = (tᵀHt − (t·∇a)²|p|²)/a."""
    field = rational_functions(3)
    a, H = f.a(field.p, field.k), hessian_of(f.energy_density, 3)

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
    finding.require(
        "the density is strictly convex in p", steps.met, "certified", witness=steps.witness
    )

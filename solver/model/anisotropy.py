"""The cubic anisotropy. `p` stands for ∇u, and `k` holds a0 and delta."""

from collections.abc import Callable
from typing import Any

from .algebra import Value, Vector, divisor, dot


def _direction(p: Vector) -> tuple[list[Value], Value]:
    """nᵢ² and S = Σnᵢ⁴, for n = p/|p|."""
    inverse = 1 / divisor(dot(p, p))
    squares = [component * component * inverse for component in p]
    return squares, dot(squares, squares)


def a(p: Vector, k: Any) -> Value:
    """a = a₀(1 − 3δ + 4δS)."""
    _, S = _direction(p)
    return k.a0 * (1 - 3 * k.delta + 4 * k.delta * S)


def energy_density(p: Vector, k: Any) -> Value:
    """a²|p|²/2."""
    return a(p, k) ** 2 * dot(p, p) / 2


def _logarithmic_slopes(p: Vector, k: Any) -> list[Value]:
    """|p|²(∂a/∂pᵢ)/pᵢ = 16a₀δ(nᵢ² − S)."""
    squares, S = _direction(p)
    return [16 * k.a0 * k.delta * (square - S) for square in squares]


def weights(p: Vector, k: Any) -> list[Value]:
    """wᵢ such that Fᵢ = wᵢpᵢ."""
    size = a(p, k)
    return [size * (size + slope) for slope in _logarithmic_slopes(p, k)]


def flux(p: Vector, k: Any) -> list[Value]:
    """F = ∇(a²|p|²/2), and 0 at p = 0."""
    return [weight * component for weight, component in zip(weights(p, k), p, strict=True)]


def apply_tensor(p: Vector, q: Vector, k: Any) -> list[Value]:
    """A(p)q, where A = a∇a pᵀ + a²I."""
    size = a(p, k)
    along = dot(p, q) / divisor(dot(p, p))
    slopes = _logarithmic_slopes(p, k)
    return [size * (slopes[i] * p[i] * along + size * q[i]) for i in range(len(p))]


def apply_polar_matrix(p: Vector, q: Vector, k: Any) -> list[Value]:
    """The paper's (5.6) times q: a²q, plus a·da/dθ times q turned by a right angle."""
    (x, y), size = p, a(p, k)
    (xx, yy), _ = _direction(p)
    turn = -16 * k.a0 * k.delta * (xx - yy) * x * y / divisor(dot(p, p))
    return [size * (size * q[0] - turn * q[1]), size * (size * q[1] + turn * q[0])]


def tensor_of(scheme: str) -> Callable[[Vector, Vector, Any], list[Value]]:
    """Both give F at q = p, and so differ only when p lags."""
    return apply_polar_matrix if scheme == "lagged-polar" else apply_tensor

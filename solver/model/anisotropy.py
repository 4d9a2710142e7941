"""The anisotropy a(p), its energy density, its flux and its tensor: Section 2.4 of the paper.

`p` stands for ∇u, and n = p/|p| is the normal to the interface.
"""

from .algebra import Value, Vector, dot, nonzero
from .parameters import Parameters


def _squared_normal(p: Vector) -> list[Value]:
    """qᵢ = nᵢ², and 0 at p = 0."""
    inverse = 1 / nonzero(dot(p, p))
    return [component * component * inverse for component in p]


def a(p: Vector, model: Parameters) -> Value:
    """Compute a(p) = a₀(1 + δP). With the paper's P it is a₀(1 − 3δ + 4δΣnᵢ⁴), which is (2.15).

    Args:
        p: The gradient of u.
        model: The coefficients.

    Returns:
        The anisotropy function, which depends on the direction of p alone.

    Example:
        >>> model = Parameters(a0=2, delta=0.25)
        >>> a([1, 0], model), a([1, 1], model)
        (2.5, 1.5)
    """
    return model.a0 * (1 + model.delta * model.laws.modulation(_squared_normal(p)))


def energy_density(p: Vector, model: Parameters) -> Value:
    """Compute j(p) = a(p)²|p|²/2.

    Args:
        p: The gradient of u.
        model: The coefficients.

    Returns:
        The integrand of the Dirichlet energy J(u).

    Example:
        >>> energy_density([3, 4], Parameters(a0=2, delta=0))
        50.0
    """
    return a(p, model) ** 2 * dot(p, p) / 2


def _scaled_gradient_of_a(p: Vector, model: Parameters) -> list[Value]:
    """The numbers bᵢ with ∂a/∂pᵢ = bᵢpᵢ/|p|².

    By the chain rule through qᵢ = nᵢ², bᵢ = 2a₀δ(∂P/∂qᵢ − q·∇P). With the paper's P that is
    16a₀δ(nᵢ² − Σnⱼ⁴).
    """
    squares = _squared_normal(p)
    partials = model.laws.modulation_gradient(squares)
    mean = dot(squares, partials)
    return [2 * model.a0 * model.delta * (partial - mean) for partial in partials]


def flux(p: Vector, model: Parameters) -> list[Value]:
    """Compute F(p) = ∇j(p) = a²p + a|p|²∇a, with F(0) = 0.

    Args:
        p: The gradient of u.
        model: The coefficients.

    Returns:
        The flux in the phase equation.

    Example:
        >>> flux([3, 4], Parameters(a0=2, delta=0))
        [12.0, 16.0]
    """
    size = a(p, model)
    weights = [size * (size + b) for b in _scaled_gradient_of_a(p, model)]
    return [weight * component for weight, component in zip(weights, p, strict=True)]


def apply_tensor(p: Vector, q: Vector, model: Parameters) -> list[Value]:
    """Compute A(p)q, where A = a∇a pᵀ + a²I is the tensor (2.14). It has A(p)p = F(p).

    Args:
        p: The gradient at which the tensor is taken.
        q: The vector that it acts on.
        model: The coefficients.

    Returns:
        The vector A(p)q.

    Example:
        >>> apply_tensor([1, 0], [0, 1], Parameters(a0=2, delta=0.25))
        [0.0, 6.25]
    """
    size = a(p, model)
    along_p = dot(p, q) / nonzero(dot(p, p))
    b = _scaled_gradient_of_a(p, model)
    return [size * (b[i] * p[i] * along_p + size * q[i]) for i in range(len(p))]


def apply_polar_matrix(p: Vector, q: Vector, model: Parameters) -> list[Value]:
    """Compute a²q + a·(da/dθ)·q⊥ in two dimensions, where q⊥ = (−q₂, q₁): the matrix (5.6) times q.

    Here a is that of (2.15), and not the misprint (5.5).

    It also gives F(p) at q = p. So it differs from A(p)q only in a scheme in which p lags behind q.

    Args:
        p: The gradient at which the matrix is taken. θ is its polar angle.
        q: The vector that it acts on.
        model: The coefficients.

    Returns:
        The product of the matrix and q.

    Example:
        >>> apply_polar_matrix([1, 0], [0, 1], Parameters(a0=2, delta=0.25))
        [0.0, 6.25]
    """
    size = a(p, model)
    b = _scaled_gradient_of_a(p, model)
    da_dtheta = (b[1] - b[0]) * p[0] * p[1] / nonzero(dot(p, p))
    return [size * (size * q[0] - da_dtheta * q[1]), size * (size * q[1] + da_dtheta * q[0])]

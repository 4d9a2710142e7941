"""The weak forms of one step, in UFL. Each is a residual: its left side minus its right side.

A step solves for u, then for φ, then for c. The schemes in schemes.py differ in the flux and the
reaction that they pass to `phase`. Throughout, d_τv = (vᵏ − vᵏ⁻¹)/τ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from . import constitutive
from .algebra import Value, Vector, dot, grad
from .parameters import Parameters


@dataclass(frozen=True)
class Fields:
    """What the forms of step k are written in.

    Attributes:
        u: The phase field uᵏ.
        phi: The potential φᵏ.
        c: The concentration cᵏ.
        u_old: The phase field uᵏ⁻¹.
        c_old: The concentration cᵏ⁻¹.
        noise: The random field X of this step, with values in [−1/2, 1/2).
        tau: The step τ.

    Example:
        >>> Fields(u=3, phi=0, c=0, u_old=2, c_old=0, noise=0, tau=0.5).du
        2.0
    """

    u: Value
    phi: Value
    c: Value
    u_old: Value
    c_old: Value
    noise: Value
    tau: Value

    @property
    def du(self) -> Value:
        """The difference quotient d_τu."""
        return (self.u - self.u_old) / self.tau

    @property
    def dc(self) -> Value:
        """The difference quotient d_τc."""
        return (self.c - self.c_old) / self.tau


class Integrands(NamedTuple):
    """The integrand of a form, in two parts that may take different quadrature rules.

    Attributes:
        without_gradient: The terms that mass lumping integrates at the vertices.
        with_gradient: The terms that always take a Gauss rule.

    Example:
        >>> sum(Integrands(without_gradient=1, with_gradient=2))
        3
    """

    without_gradient: Value
    with_gradient: Value


# From the fields, a test function and the coefficients to the integrand of a residual.
Form = Callable[[Fields, Value, Parameters], Integrands]


def phase(
    fields: Fields,
    chi: Value,
    model: Parameters,
    *,
    flux: Vector,
    well: Value,
    reaction: Value,
    u_in_noise: Value,
) -> Integrands:
    """Write the phase equation: (ε²d_τu + γ·well − reaction + βw(1 − w)X)χ + flux·∇χ.

    Args:
        fields: The fields of the step.
        chi: The test function χ.
        model: The coefficients. Only the physical model has noise.
        flux: What the scheme puts for F(∇u).
        well: What the scheme puts for g′(u).
        reaction: What the scheme puts for m(c)h′(u).
        u_in_noise: The value w of u at which the scheme takes the noise.

    Returns:
        The integrands.

    Example:
        >>> import firedrake as fd
        >>> x, y = fd.SpatialCoordinate(fd.UnitSquareMesh(1, 1))
        >>> fields = Fields(u=x, phi=y, c=y, u_old=x, c_old=y, noise=0, tau=1)
        >>> form = phase(fields, x, Parameters(), flux=grad(x), well=0, reaction=0, u_in_noise=0)
        >>> round(float(fd.assemble(sum(form) * fd.dx)), 12)
        1.0
    """
    bulk = model.epsilon2 * fields.du + model.gamma * well - reaction
    if model.kind == "physical":
        bulk += model.beta * u_in_noise * (1 - u_in_noise) * fields.noise
    return Integrands(bulk * chi, dot(flux, grad(chi)))


def potential(fields: Fields, eta: Value, model: Parameters) -> Integrands:
    """Write the potential equation: σ(uᵏ)∇φᵏ·∇η + (ν·d_τu − σ′(uᵏ)∂ₓuᵏ)η.

    The term σ′∂ₓu is what the paper gets by subtracting the boundary values from φ. The physical
    model keeps those boundary values, and has no such term.

    Args:
        fields: The fields of the step.
        eta: The test function η, which vanishes on the electrodes.
        model: The coefficients.

    Returns:
        The integrands.

    Example:
        >>> import firedrake as fd
        >>> x, y = fd.SpatialCoordinate(fd.UnitSquareMesh(1, 1))
        >>> fields = Fields(u=x, phi=3 * y, c=y, u_old=x, c_old=y, noise=0, tau=1)
        >>> round(float(fd.assemble(sum(potential(fields, y, Parameters())) * fd.dx)), 12)
        3.0
    """
    conduction = constitutive.conductivity(fields.u, model) * dot(grad(fields.phi), grad(eta))
    if model.kind == "analysed":
        conduction -= constitutive.conductivity_prime(fields.u, model) * grad(fields.u)[0] * eta
    return Integrands(model.nu * fields.du * eta, conduction)


def concentration(fields: Fields, chi: Value, model: Parameters) -> Integrands:
    """Write the concentration equation: (d_τc + μ·d_τu)χ + (D(uᵏ)∇cᵏ + D₁(uᵏ, cᵏ⁻¹)∇φᵏ)·∇χ.

    Args:
        fields: The fields of the step.
        chi: The test function χ.
        model: The coefficients.

    Returns:
        The integrands.

    Example:
        >>> import firedrake as fd
        >>> x, y = fd.SpatialCoordinate(fd.UnitSquareMesh(1, 1))
        >>> fields = Fields(u=x, phi=x, c=2 * y, u_old=x, c_old=2 * y, noise=0, tau=1)
        >>> round(float(fd.assemble(sum(concentration(fields, y, Parameters())) * fd.dx)), 12)
        2.0
    """
    rates = fields.dc + model.mu * fields.du
    diffusion = constitutive.diffusivity(fields.u, model) * dot(grad(fields.c), grad(chi))
    drift = constitutive.mobility(fields.u, fields.c_old, model) * dot(grad(fields.phi), grad(chi))
    return Integrands(rates * chi, diffusion + drift)

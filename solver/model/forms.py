"""The weak forms of one step. Each is a residual: left side minus right side, equal to zero.

Each returns two integrands: the terms without a gradient, which lumping integrates at the vertices,
and the terms with one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import ufl

from . import anisotropy
from . import constitutive as law
from .algebra import Value, clip, dot


@dataclass(frozen=True)
class Fields:
    """The unknowns at step k, their values at step k − 1, and the noise X."""

    u: Any
    phi: Any
    c: Any
    u_old: Any
    c_old: Any
    noise: Any


Integrands = tuple[Value, Value]


def _grad(function: Value) -> list[Value]:
    return list(ufl.grad(function))


def _rate(new: Value, old: Value, k: Any) -> Value:
    return (new - old) / k.tau


def _phase(
    f: Fields, chi: Value, k: Any, flux: list[Value], reaction: Value, s: Value
) -> Integrands:
    """ε²d_τu·χ + flux·∇χ + (γg′(s) − reaction + βs(1−s)X)χ."""
    bulk = k.epsilon2 * _rate(f.u, f.u_old, k) + k.gamma * law.g_prime(s) - reaction
    if k.kind == "physical":
        bulk += k.beta * s * (1 - s) * f.noise
    return bulk * chi, dot(flux, _grad(chi))


def rothe_phase(f: Fields, chi: Value, k: Any) -> Integrands:
    """F and g′ implicit, and m·h′ split so that u stays in [0, 1]."""
    reaction = law.split_reaction(f.u, f.u_old, law.reaction_rate(f.c_old, k))
    return _phase(f, chi, k, anisotropy.flux(_grad(f.u), k), reaction, f.u)


def lagged_phase(f: Fields, chi: Value, k: Any, scheme: str = "lagged") -> Integrands:
    """Linear in uᵏ: the tensor, g′, h′ and the noise all take uᵏ⁻¹."""
    reaction = law.reaction_rate(f.c_old, k) * law.h_prime(clip(f.u_old))
    flux = anisotropy.tensor_of(scheme)(_grad(f.u_old), _grad(f.u), k)
    return _phase(f, chi, k, flux, reaction, f.u_old)


def potential(f: Fields, eta: Value, k: Any) -> Integrands:
    """σ∇φ·∇η + (ν·d_τu − σ′∂ₓu)η. The physical model has a boundary value in place of σ′∂ₓu."""
    conduction = law.conductivity(f.u, k) * dot(_grad(f.phi), _grad(eta))
    if k.kind == "analysed":
        conduction -= law.conductivity_prime(f.u, k) * _grad(f.u)[0] * eta
    return k.nu * _rate(f.u, f.u_old, k) * eta, conduction


def concentration(f: Fields, chi: Value, k: Any) -> Integrands:
    """(d_τc + μ·d_τu)χ + (D∇c + D₁(uᵏ, cᵏ⁻¹)∇φ)·∇χ."""
    rates = _rate(f.c, f.c_old, k) + k.mu * _rate(f.u, f.u_old, k)
    diffusion = law.diffusivity(f.u, k) * dot(_grad(f.c), _grad(chi))
    drift = law.mobility(f.u, f.c_old, k) * dot(_grad(f.phi), _grad(chi))
    return rates * chi, diffusion + drift


def dirichlet_energy(u: Value, k: Any) -> Value:
    return anisotropy.energy_density(_grad(u), k)


PHASE: dict[str, Callable[[Fields, Value, Any], Integrands]] = {
    "rothe": rothe_phase,
    "lagged": lagged_phase,
    "lagged-polar": partial(lagged_phase, scheme="lagged-polar"),
}

"""Strong and weak forms in one space dimension, which is enough for a witness."""

from typing import Any

import sympy as sp

from dendrite_verify.studies.instruments.finding import Finding

from .exact import UNIT, equal, on, parameters, s

x, t = sp.symbols("x t", real=True)
u, c, phi, chi = (sp.Function(name)(x, t) for name in ("u", "c", "φ", "χ"))
K = parameters()


def sigma_of(f: Any, k: Any = K) -> Any:
    return on(f.conductivity(s, k), {s: UNIT})


def require_weak_form(finding: Finding, name: str, weak: Any, strong: Any, flux: Any) -> None:
    """The weak integrand is the strong residual times χ, plus a divergence."""
    equal(finding, name, weak, strong * chi + (flux * chi).diff(x))


def total_flux(f: Any) -> Any:
    return on(f.diffusivity(s, K), {s: UNIT}).subs(s, u) * (c.diff(x) + c * phi.diff(x))


def require_concentration_form(finding: Finding, name: str, f: Any) -> None:
    flux = total_flux(f)
    weak = (c.diff(t) + u.diff(t)) * chi + flux * chi.diff(x)
    require_weak_form(finding, name, weak, c.diff(t) - flux.diff(x) + u.diff(t), flux)

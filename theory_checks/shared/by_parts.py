"""Strong and weak forms along x₁, the one direction in which their terms differ."""

from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding

from ..prover.certificates import equal
from ..prover.exact import resolve_cut_offs
from ..prover.obligations import UNIT
from .formulas import parameters
from .symbols import s

x, t = sp.symbols("x t", real=True)
u, c, phi, chi = (sp.Function(name)(x, t) for name in ("u", "c", "φ", "χ"))
MODEL = parameters()


def coefficient_at_u(coefficient: Any, k: Any = MODEL) -> Any:
    """One of the solver's coefficients at u, which lies in [0, 1]."""
    return resolve_cut_offs(coefficient(s, k), {s: UNIT}).subs(s, u)


def at_a_point(expression: Any) -> Any:
    """With a free symbol for each field and each derivative, as they are at any one point."""
    names = {field: str(field.func) for field in (u, c, phi, chi)}
    for slope in expression.atoms(sp.Derivative):
        names[slope] = f"{slope.expr.func}_{''.join(map(str, slope.variables))}"
    return expression.xreplace({part: sp.Symbol(name, real=True) for part, name in names.items()})


def require_weak_form(finding: Finding, name: str, weak: Any, strong: Any, flux: Any) -> None:
    """The weak integrand is the strong residual times χ, plus the divergence of flux·χ."""
    equal(finding, name, at_a_point(weak), at_a_point(strong * chi + (flux * chi).diff(x)))


def total_flux(f: Any, potential: Any = phi) -> Any:
    """D∇c + D₁∇φ, where 0 ≤ c ≤ 1."""
    value = sp.Dummy(real=True)
    mobility = resolve_cut_offs(f.mobility(s, value, MODEL), {s: UNIT, value: UNIT}).subs(
        {s: u, value: c}
    )
    return coefficient_at_u(f.diffusivity) * c.diff(x) + mobility * potential.diff(x)


def concentration_residual(f: Any) -> Any:
    """Of the strong equation (2.2)."""
    return c.diff(t) - total_flux(f).diff(x) + u.diff(t)

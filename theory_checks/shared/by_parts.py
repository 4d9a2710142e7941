"""Comparing strong and weak forms by exact integration by parts.

The fields depend on t and on x = x₁ alone. That is enough, since x₁ is the only direction in which
the equations have terms of their own; the other directions repeat the remaining terms.
"""

from collections.abc import Callable

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.parameters import Parameters

from ..prover.certificates import equal
from ..prover.exact import resolve_cut_offs
from ..prover.obligations import UNIT, Expression
from .formulas import Formulas, parameters
from .symbols import s

x, t = sp.symbols("x t", real=True)
# The three fields, and a test function.
u, c, phi, chi = (sp.Function(name)(x, t) for name in ("u", "c", "φ", "χ"))
MODEL = parameters()


def coefficient_at_u(
    coefficient: Callable[[Expression, Parameters], Expression], model: Parameters = MODEL
) -> Expression:
    """Evaluate one of the solver's coefficients at the field u, which lies in [0, 1].

    Args:
        coefficient: A function of the phase and the parameters, such as `formulas.diffusivity`.
        model: The parameters. By default they are symbols.

    Returns:
        A polynomial in u(x, t) without cut-offs, which SymPy can differentiate.

    Example:
        >>> coefficient_at_u(Formulas().diffusivity).subs(u, 1)
        D_metal
    """
    return resolve_cut_offs(coefficient(s, model), {s: UNIT}).subs(s, u)


def at_a_point(expression: Expression) -> Expression:
    """Replace each field and each derivative by a symbol: at one point they are independent.

    Args:
        expression: A formula in u, c, φ, χ and their derivatives.

    Returns:
        A formula in symbols, for a certificate.

    Example:
        >>> at_a_point((u * chi).diff(x))
        u*χ_x + u_x*χ
    """
    names = {field: str(field.func) for field in (u, c, phi, chi)}
    for derivative in expression.atoms(sp.Derivative):
        subscript = "".join(map(str, derivative.variables))
        names[derivative] = f"{derivative.expr.func}_{subscript}"
    return expression.xreplace({part: sp.Symbol(name, real=True) for part, name in names.items()})


def require_weak_form(
    finding: Finding, name: str, weak: Expression, strong: Expression, flux: Expression
) -> None:
    """Require the identity weak = strong·χ + ∂ₓ(flux·χ), whose last term is a boundary term.

    Args:
        finding: Where the certificate is added.
        name: The condition's name.
        weak: The integrand of the weak form, with the test function χ.
        strong: The residual of the strong equation.
        flux: The flux that the boundary condition is about.

    Example:
        >>> finding, flux = Finding(), u.diff(x)
        >>> require_weak_form(finding, "Laplace", flux * chi.diff(x), -flux.diff(x), flux)
        >>> finding.met
        True
    """
    equal(finding, name, at_a_point(weak), at_a_point(strong * chi + (flux * chi).diff(x)))


def total_flux(formulas: Formulas, potential: Expression = phi) -> Expression:
    """Give the flux D(u)∂ₓc + D₁(u, c)∂ₓφ of equation (2.2), where u and c lie in [0, 1].

    Args:
        formulas: Where D and D₁ are taken from.
        potential: What stands for φ, such as φ plus the lift of its boundary values.

    Returns:
        The sum of the diffusive flux and the drift.

    Example:
        >>> total_flux(Formulas(), potential=x).subs(u, 0).factor()
        D_electrolyte*(c(x, t) + Derivative(c(x, t), x))
    """
    c_value = sp.Dummy(real=True)
    mobility = resolve_cut_offs(formulas.mobility(s, c_value, MODEL), {s: UNIT, c_value: UNIT})
    drift = mobility.subs({s: u, c_value: c}) * potential.diff(x)
    return coefficient_at_u(formulas.diffusivity) * c.diff(x) + drift


def concentration_residual(formulas: Formulas) -> Expression:
    """Give the residual ∂ₜc − ∂ₓ(D∂ₓc + D₁∂ₓφ) + ∂ₜu of the strong equation (2.2).

    Args:
        formulas: Where D and D₁ are taken from.

    Returns:
        The residual, in terms of the fields.

    Example:
        >>> concentration_residual(Formulas()).coeff(u.diff(t))
        1
    """
    return c.diff(t) - total_flux(formulas).diff(x) + u.diff(t)

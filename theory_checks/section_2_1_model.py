"""Section 2.1: the model, its boundary conditions and its coefficients.

The fields depend on t and on x = x₁ alone, as shared/by_parts.py explains.
"""

from typing import NamedTuple

import sympy as sp

from dendrite_verify.finding import Finding

from .prover.certificates import equal
from .prover.obligations import UNIT, Expression
from .shared import by_parts
from .shared.by_parts import at_a_point, c, chi, coefficient_at_u, phi, t, total_flux, u, x
from .shared.declarations import erratum
from .shared.formulas import Formulas, parameters
from .shared.symbols import s


@erratum(
    "boundary-flux",
    "Section 2.1, (2.4)",
    grade="misprint",
    printed="The boundary condition (2.4) for $c$ is "
    r"$D(u)\nabla c \cdot n = D_1(u,c)\nabla\phi \cdot n$ on $\partial\Omega$.",
    correction=r"The condition is $D(u)\nabla c \cdot n = -D_1(u,c)\nabla\phi \cdot n$, so that "
    "the total flux through the boundary is 0.",
    consequence="None. The proof works with the weak form (2.11b), which imposes the corrected "
    "condition.",
    # The factor of D₁∇φ·n on the right side.
    printed_formula=+1,
    corrected_formula=-1,
    near_miss="the corrected right side is a tenth too small in the metal, by a factor 1 − u/10",
    near_miss_formula=-(1 - u / 10),
)
def boundary_flux(finding: Finding, formulas: Formulas, factor: Expression) -> None:
    flux = total_flux(formulas)
    diffusion = coefficient_at_u(formulas.diffusivity) * c.diff(x)
    drift = flux - diffusion
    # The two sides of the boundary condition.
    left, right = diffusion, factor * drift

    # In this steady state diffusion cancels the drift. With no flux at all it solves the weak
    # equation, and so it must meet the boundary condition.
    steady = {u: 0, c: sp.exp(-x), phi: x, by_parts.MODEL.D_electrolyte: 1}
    is_solution = flux.subs(steady).doit() == 0
    left_value = left.subs(steady).doit()
    right_value = right.subs(steady).doit()
    finding.require(
        "a steady solution of the weak equation meets it",
        not is_solution or left_value == right_value,
        witness="u = 0, c = exp(−x), φ = x solve the weak equation for c, but at x = 0 the printed "
        f"condition reads {left_value.subs(x, 0)} = {right_value.subs(x, 0)}",
    )

    # For any fields with u and c in [0, 1], integrating the weak form by parts must leave the
    # boundary term (left − right)χ. It is typed as (2.11b) has it, with the corrected sign of ∂ₜu.
    weak = (c.diff(t) + u.diff(t)) * chi + flux * chi.diff(x)
    strong = by_parts.concentration_residual(formulas)
    name = "it is the weak form's boundary term"
    by_parts.require_weak_form(finding, name, weak, strong, left - right)


@erratum(
    "lifting",
    "Section 2.1, (2.2), (2.3), (2.5)",
    grade="statement",
    printed=r"The term $\sigma'(u)\partial_{x_1}u$ in the equation (2.3) for $\phi$ comes from "
    r"moving the boundary value $\phi = \phi_-$ of (2.5) into the equation. The flux in the "
    r"equation (2.2) for $c$ stays $D\nabla c + D_1\nabla\phi$.",
    correction=r"The paper says that the source $\sigma'(u)\partial_{x_1}u$ comes from the "
    r"boundary values of $\phi$. Subtracting $\phi_-(1 - x_1/L_1)$ from $\phi$ does give that "
    r"source, if $\phi_- = -L_1$, and leaves $\phi = 0$ on both electrodes. But that subtraction "
    r"also adds $D_1$ to the first component of $D\nabla c + D_1\nabla\phi$, a drift that the "
    r"paper's equation for $c$ does not have.",
    consequence="The theorem holds for the system as printed, but that system lacks the drift of "
    r"the applied field. The proof carries over with the drift, for any $\phi_-$.",
    # The slope that is added to ∂ₓφ in the flux of c.
    printed_formula=0,
    corrected_formula=1,
    near_miss="the added drift is a tenth too small in the metal, by a factor 1 − u/10",
    near_miss_formula=1 - u / 10,
)
def lifting(finding: Finding, formulas: Formulas, added_slope: Expression) -> None:
    kappa = _slope_of_lift(finding, formulas)
    D1 = total_flux(formulas, phi + x) - total_flux(formulas)
    stated_flux = total_flux(formulas) + added_slope * D1
    true_flux = total_flux(formulas, phi + kappa * x)

    # Where c is uniform and the lifted φ is 0, the whole flux is the drift in the applied field.
    uniform = {u: 0, c: 1, phi: 0, by_parts.MODEL.D_electrolyte: 1}
    stated_value = stated_flux.subs(uniform).doit()
    true_value = true_flux.subs(uniform).doit()
    finding.require(
        "a uniform electrolyte drifts in the applied field",
        stated_value == true_value,
        witness=f"the printed source means a lift of slope {kappa}; for u = 0, c = 1, D = 1 and "
        f"φ = 0 the printed flux is then {stated_value}, not {true_value}",
    )

    # The same comparison, for any fields with u and c in [0, 1].
    name = "it is the flux before the lifting"
    equal(finding, name, at_a_point(stated_flux), at_a_point(true_flux))


def _slope_of_lift(finding: Finding, formulas: Formulas) -> Expression:
    """Find the κ for which (2.3) is the equation for φ + κx, and require that it is so.

    The paper does not state its lift, so the slope is solved for and not assumed.
    """
    sigma = coefficient_at_u(formulas.conductivity)
    sigma_prime = coefficient_at_u(formulas.conductivity_prime)
    kappa = sp.Symbol("κ")
    lifted = (sigma * (phi + kappa * x).diff(x)).diff(x)
    # The terms of (2.3) other than ∂ₜu, typed as the paper prints them.
    printed = (sigma * phi.diff(x)).diff(x) + sigma_prime * u.diff(x)

    # The equation lifted = printed is linear in κ.
    difference_at_zero = at_a_point(printed - lifted.subs(kappa, 0))
    slope = sp.cancel(difference_at_zero / at_a_point(lifted.diff(kappa)))
    name = "(2.3) is the lifted equation"
    equal(finding, name, at_a_point(lifted.subs(kappa, slope)), at_a_point(printed))
    return slope


class _Material(NamedTuple):
    """The diffusivity and the conductivity of one phase."""

    D: Expression
    sigma: Expression


class _Superscripts(NamedTuple):
    """The materials for which the superscripts e and s in (2.9) stand."""

    e: _Material
    s: _Material


# The values in Table 1, under the names that it gives to the two phases.
_ELECTRODE = _Material(D=sp.Rational(5, 2), sigma=10**7)
_ELECTROLYTE = _Material(D=3, sigma=100)


@erratum(
    "phase-labels",
    "Section 2.1, (2.9)",
    grade="misprint",
    printed=r"The conductivity (2.9) is $\sigma = \sigma^eh(u) + \sigma^s(1-h(u))$, and $D$ is "
    r"defined likewise. The paper's Table 1 has $\sigma^e = 100$ for the electrolyte and "
    r"$\sigma^s = 10^7$ for the electrode. The seed of solid metal from which the dendrite grows, "
    "(5.3), has $u = 1$.",
    correction=r"We read $\sigma^e$ and $D^e$ as these formulas have them: as the values at "
    "$u = 1$, in the metal. The superscripts then change places in Table 1, and in the paper's "
    r"assumptions $D^s < D^e$ and $\sigma^e < \sigma^s$.",
    consequence="None for the analysis, which needs only that all four values are positive.",
    printed_formula=_Superscripts(e=_ELECTROLYTE, s=_ELECTRODE),
    corrected_formula=_Superscripts(e=_ELECTRODE, s=_ELECTROLYTE),
    near_miss="the superscripts change places for σ, but not for D",
    near_miss_formula=_Superscripts(
        e=_ELECTRODE._replace(D=_ELECTROLYTE.D), s=_ELECTROLYTE._replace(D=_ELECTRODE.D)
    ),
)
def phase_labels(finding: Finding, formulas: Formulas, superscripts: _Superscripts) -> None:
    # (2.9) is typed as the paper prints it, to be compared with the solver's D and σ.
    h = formulas.h(s)
    D = superscripts.e.D * h + superscripts.s.D * (1 - h)
    sigma = superscripts.e.sigma * h + superscripts.s.sigma * (1 - h)

    # The seed is solid metal, and has u = 1.
    in_seed = sigma.subs(s, 1)
    finding.require(
        "the seed conducts as the electrode does",
        in_seed == _ELECTRODE.sigma,
        witness=f"the printed formula gives the metal σ = {in_seed}, not the electrode's 10⁷",
    )

    model = parameters(
        "physical",
        D_metal=_ELECTRODE.D,
        sigma_metal=_ELECTRODE.sigma,
        D_electrolyte=_ELECTROLYTE.D,
        sigma_electrolyte=_ELECTROLYTE.sigma,
    )
    in_solver = [formulas.diffusivity(s, model), formulas.conductivity(s, model)]
    equal(finding, "D and σ are those that the solver uses", [D, sigma], in_solver, {s: UNIT})

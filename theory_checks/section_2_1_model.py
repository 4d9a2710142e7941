"""Section 2.1: the model, its boundary conditions and its coefficients."""

from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding

from .prover.certificates import equal
from .prover.obligations import UNIT
from .shared import by_parts
from .shared.by_parts import at_a_point, c, chi, coefficient_at_u, phi, t, total_flux, u, x
from .shared.declarations import erratum
from .shared.formulas import parameters
from .shared.symbols import s

# Table 1, by what it calls each value: D, then σ.
_ELECTRODE, _ELECTROLYTE = (sp.Rational(5, 2), 10**7), (3, 100)


@erratum(
    "boundary-flux",
    "Section 2.1, (2.4)",
    grade="misprint",
    printed=r"$D(u)\nabla c \cdot n = D_1(u,c)\nabla\phi \cdot n$ on $\partial\Omega$, for the "
    "equation (2.2) whose weak form is (2.11b).",
    correction=r"$D(u)\nabla c \cdot n = -D_1(u,c)\nabla\phi \cdot n$: no total flux.",
    consequence="None. The proof works with the weak form, which imposes the corrected condition.",
    printed_formula=+1,
    corrected_formula=-1,
)
def boundary_flux(finding: Finding, f: Any, sign: int) -> None:
    flux, diffusive = total_flux(f), coefficient_at_u(f.diffusivity) * c.diff(x)
    drift = sign * (flux - diffusive)
    k = by_parts.MODEL
    steady = {u: 0, c: sp.exp(-x), phi: x, k.D_electrolyte: 1}
    total, left, right = (side.subs(steady).doit() for side in (flux, diffusive, drift))
    finding.require(
        "a steady solution of the weak equation meets it",
        total != 0 or left == right,
        witness="u = 0, c = exp(−x), φ = x solve the weak equation for c, and at x = 0 it reads "
        f"{left.subs(x, 0)} = {right.subs(x, 0)}",
    )
    weak = (c.diff(t) + u.diff(t)) * chi + flux * chi.diff(x)
    strong, name = by_parts.concentration_residual(f), "it is the weak form's boundary term"
    by_parts.require_weak_form(finding, name, weak, strong, diffusive - drift)


@erratum(
    "lifting",
    "Section 2.1, (2.2), (2.3), (2.5)",
    grade="statement",
    printed=r"The term $\sigma'(u)\partial_{x_1}u$ in (2.3) comes from moving the boundary value "
    r"$\phi = \phi_-$ of (2.5) into the equation. The flux in (2.2) stays "
    r"$D\nabla c + D_1\nabla\phi$.",
    correction=r"Subtracting the lift $\phi_-(1 - x_1/L_1)$ from $\phi$ also changes the flux of "
    r"$c$, to $D\nabla c + D_1(\nabla\phi + \kappa e_1)$. Here $\kappa = -\phi_-/L_1$, which the "
    r"paper sets to 1, and (2.5) then has $\phi = 0$ on both electrodes.",
    consequence="The theorem holds for the system as printed, but that system lacks the drift of "
    r"the applied field. The proof carries over with the drift, for any $\phi_-$.",
    printed_formula=0,
    corrected_formula=1,
)
def lifting(finding: Finding, f: Any, drift: int) -> None:
    sigma, slope = coefficient_at_u(f.conductivity), coefficient_at_u(f.conductivity_prime)
    # The lift is not assumed: its slope is the one for which (2.3) is the lifted equation.
    kappa = sp.Symbol("κ")
    lifted = (sigma * (phi + kappa * x).diff(x)).diff(x)
    printed = (sigma * phi.diff(x)).diff(x) + slope * u.diff(x)
    found = sp.cancel(at_a_point(printed - lifted.subs(kappa, 0)) / at_a_point(lifted.diff(kappa)))
    equal(
        finding,
        "(2.3) is the lifted equation",
        at_a_point(lifted.subs(kappa, found)),
        at_a_point(printed),
    )
    claimed, true = total_flux(f, phi + drift * x), total_flux(f, phi + found * x)
    state = {u: 0, c: 1, phi: 0, by_parts.MODEL.D_electrolyte: 1}
    values = [flux.subs(state).doit() for flux in (claimed, true)]
    finding.require(
        "a uniform electrolyte drifts in the applied field",
        values[0] == values[1],
        witness=f"with the lift of slope {found} that (2.3) implies, u = 0, c = 1, D = 1 and "
        f"lifted φ = 0, it gives the flux {values[0]}, not {values[1]}",
    )
    equal(finding, "it is the flux before the lifting", at_a_point(claimed), at_a_point(true))


@erratum(
    "phase-labels",
    "Section 2.1, (2.9)",
    grade="misprint",
    printed=r"$\sigma = \sigma^eh(u) + \sigma^s(1-h(u))$, and $D$ likewise. Table 1 has "
    r"$\sigma^e = 100$ for the electrolyte and $\sigma^s = 10^7$ for the electrode, and the solid "
    "seed (5.3) has $u = 1$.",
    correction=r"We read $\sigma^e$ and $D^e$ as (2.9) has them: the values at $u = 1$, in the "
    "metal. The superscripts in Table 1, and in the inequalities after (2.10), change places.",
    consequence="None for the analysis, which needs only that all four values are positive.",
    printed_formula=(_ELECTROLYTE, _ELECTRODE),
    corrected_formula=(_ELECTRODE, _ELECTROLYTE),
)
def phase_labels(finding: Finding, f: Any, superscripts: Any) -> None:
    D, sigma = (e * f.h(s) + other * (1 - f.h(s)) for e, other in zip(*superscripts, strict=True))
    in_seed = sigma.subs(s, 1)
    finding.require(
        "the seed conducts as the electrode does",
        in_seed == _ELECTRODE[1],
        witness=f"in the seed it gives σ = {in_seed}, not 10⁷",
    )
    names = "D_metal", "sigma_metal", "D_electrolyte", "sigma_electrolyte"
    k = parameters("physical", **dict(zip(names, (*_ELECTRODE, *_ELECTROLYTE), strict=True)))
    used = [f.diffusivity(s, k), f.conductivity(s, k)]
    equal(finding, "D and σ are those that the solver uses", [D, sigma], used, {s: UNIT})

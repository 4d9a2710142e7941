"""Section 2.3: the weak form, and the derivatives that enter it."""

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.laws import PAPER_LAWS

from .prover.certificates import certified, equal
from .prover.obligations import REAL, UNIT, Expression
from .runner.claims import Control
from .shared import by_parts
from .shared.declarations import claim, erratum
from .shared.formulas import Formulas, parameters
from .shared.symbols import C_BRANCHES, c, s

# The negative control.
_DOUBLED = Control("g′ is doubled", lambda _: Formulas(g_prime=lambda s: 2 * PAPER_LAWS.g_prime(s)))


@claim(
    "constitutive.derivatives",
    paper="Section 2.3, (2.12), (2.13)",
    statement=r"The paper's derivatives are right: $g'(s) = s(s-1)(s-\frac12)$, "
    r"$h'(s) = 30s^2(s-1)^2$ and $\sigma'(s) = 30(\sigma^e-\sigma^s)s^2(s-1)^2$, where $\sigma^e$ "
    "is the value at $u = 1$.",
    remarks=(
        r"In the weak equation (2.11b) for $c$, the term $(\partial_t c, \chi)$ is a duality "
        r"pairing, since $\partial_t c$ is only in $(H^1)'$.",
    ),
    method="The solver's own functions are differentiated symbolically, and compared with the "
    r"printed ones for $c < 0$, for $0 \le c \le 1$ and for $c > 1$.",
    control=_DOUBLED,
)
def derivatives(formulas: Formulas) -> Finding:
    # Every formula in this check is typed again on purpose, as the paper prints it. It is what ties
    # the solver's functions, on which the other claims are checked, to the paper.
    finding, model = Finding(), parameters()
    # The solver cuts u off to [0, 1] in D, σ and σ′, so they agree with the paper's only there.
    box = {s: UNIT}

    # The functions (2.8) and (2.9).
    g = s**2 * (1 - s) ** 2 / 4
    h = s**3 * (6 * s**2 - 15 * s + 10)
    D = model.D_metal * h + model.D_electrolyte * (1 - h)
    sigma = model.sigma_metal * h + model.sigma_electrolyte * (1 - h)
    equal(finding, "g and h are as printed", [formulas.g(s), formulas.h(s)], [g, h])
    in_solver = [formulas.diffusivity(s, model), formulas.conductivity(s, model)]
    equal(finding, "D and σ are as printed", in_solver, [D, sigma], box)

    # Their derivatives (2.12) and (2.13). The solver's must equal the true one and the printed one.
    def require_derivative(
        name: str, derivative: Expression, of: Expression, printed: Expression
    ) -> None:
        name = f"{name} is the derivative, as printed"
        equal(finding, name, [derivative, derivative], [of.diff(s), printed], box)

    g_prime = s * (s - 1) * (s - sp.S.Half)
    h_prime = 30 * s**2 * (s - 1) ** 2
    sigma_prime = 30 * (model.sigma_metal - model.sigma_electrolyte) * s**2 * (s - 1) ** 2
    require_derivative("g′", formulas.g_prime(s), of=formulas.g(s), printed=g_prime)
    require_derivative("h′", formulas.h_prime(s), of=formulas.h(s), printed=h_prime)
    require_derivative("σ′", formulas.conductivity_prime(s, model), of=sigma, printed=sigma_prime)

    # The three cases of (2.10).
    in_solver = [formulas.reaction_rate(c, model), formulas.mobility(s, c, model)]
    for branch in C_BRANCHES:
        printed = [model.C1 - branch.cut_off * model.C2, D * branch.cut_off]
        name = f"m and D₁ are as printed for {branch.name}"
        equal(finding, name, in_solver, printed, box | {c: branch.interval})

    # The model of the simulations has no cut-off in c. Its rate is the paper's m̃ with the other
    # sign: see `growth_sign` in solver/model/parameters.py.
    physical = parameters("physical")
    in_solver = [formulas.reaction_rate(c, physical), formulas.mobility(s, c, physical)]
    uncut = [model.C1 * (c * sp.exp(model.C2) - sp.exp(-model.C2)), D * c]
    equal(finding, "the physical model has −m̃ and D·c", in_solver, uncut, box | {c: REAL})
    return certified(finding)


@erratum(
    "concentration-sign",
    "Section 2.3, (2.11b)",
    grade="statement",
    printed=r"$(\partial_t c, \chi) + (D\nabla c, \nabla\chi) + (D_1\nabla\phi, \nabla\chi) = "
    r"(\partial_t u, \chi)$ is the weak form (2.11b) of the equation (2.2) for $c$.",
    correction=r"The weak equation for $c$ has $-(\partial_t u, \chi)$ on its right, as the strong "
    "form and the scheme do. The paper prints it with a plus sign.",
    consequence="It is a slip of one sign, but Theorem 2.8 is about this equation. The paper's "
    "proof is for the corrected one.",
    # The signs of the term with D₁ and of the right side.
    printed_formula=(+1, +1),
    corrected_formula=(+1, -1),
    near_miss="the correction also changes the sign of the term with D₁",
    near_miss_formula=(-1, -1),
)
def concentration_sign(finding: Finding, formulas: Formulas, signs: tuple[int, int]) -> None:
    of_drift, of_right_side = signs
    # Here c is a field, a function of x and t, and not the symbol of the check above.
    u, c, phi, chi = by_parts.u, by_parts.c, by_parts.phi, by_parts.chi
    x, t = by_parts.x, by_parts.t
    flux = by_parts.total_flux(formulas)
    diffusion = by_parts.coefficient_at_u(formulas.diffusivity) * c.diff(x)
    drift = flux - diffusion
    strong = by_parts.concentration_residual(formulas)
    # The integrands on the two sides of (2.11b), typed as the paper prints them.
    left = c.diff(t) * chi + (diffusion + of_drift * drift) * chi.diff(x)
    right = of_right_side * u.diff(t) * chi

    # These fields do not depend on x, so there is no flux: the ions just turn into metal.
    uniform = {u: t, c: 1 - t, phi: 0, chi: 1}
    is_solution = strong.subs(uniform).doit() == 0
    left_value = left.subs(uniform).doit()
    right_value = right.subs(uniform).doit()
    finding.require(
        "a solution of (2.2) solves it",
        not is_solution or left_value == right_value,
        witness="u = t, c = 1 − t solve the equation for c, but with χ = 1 the printed weak form "
        f"reads {left_value} = {right_value}",
    )

    # For u and c in [0, 1], the weak form must be (2.2) times χ, up to a boundary term.
    by_parts.require_weak_form(finding, "it is (2.2), by parts", left - right, strong, flux)

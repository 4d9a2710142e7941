"""Section 2.3: the weak form, and the derivatives that enter it."""

from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.laws import PAPER_LAWS

from .prover.certificates import certified, equal
from .prover.obligations import REAL, UNIT
from .runner.claims import Control
from .shared import by_parts
from .shared.declarations import claim, erratum
from .shared.formulas import Formulas, parameters
from .shared.symbols import C_BRANCHES, c, s


@claim(
    "constitutive.derivatives",
    paper="Section 2.3, (2.12), (2.13)",
    statement=r"$g'(s) = s(s-1)(s-\frac12)$, $h'(s) = 30s^2(s-1)^2$ and "
    r"$\sigma'(s) = 30(\sigma^e-\sigma^s)s^2(s-1)^2$, where $\sigma^e$ is the value at "
    "$u = 1$, as in (2.9).",
    remarks=(
        r"In (2.11b) the term $(\partial_t c, \chi)$ is a duality pairing, since $\partial_t c$ is "
        "only in $(H^1)'$.",
    ),
    method="The solver's own functions are differentiated symbolically, and compared with the "
    "printed ones on each branch of the cut-offs.",
    control=Control(
        "g′ is doubled", lambda _: Formulas(g_prime=lambda x: 2 * PAPER_LAWS.g_prime(x))
    ),
)
def derivatives(f: Any) -> Finding:
    finding, k, box = Finding(), parameters(), {s: UNIT}
    h = s**3 * (6 * s**2 - 15 * s + 10)
    D = k.D_metal * h + k.D_electrolyte * (1 - h)
    sigma = k.sigma_metal * h + k.sigma_electrolyte * (1 - h)
    equal(finding, "g and h are as printed", [f.g(s), f.h(s)], [s**2 * (1 - s) ** 2 / 4, h])
    equal(
        finding,
        "D and σ are as printed",
        [f.diffusivity(s, k), f.conductivity(s, k)],
        [D, sigma],
        box,
    )
    printed = {
        "g′": (f.g_prime(s), f.g(s), s * (s - 1) * (s - sp.S.Half)),
        "h′": (f.h_prime(s), f.h(s), 30 * s**2 * (s - 1) ** 2),
        "σ′": (
            f.conductivity_prime(s, k),
            sigma,
            30 * (k.sigma_metal - k.sigma_electrolyte) * s**2 * (s - 1) ** 2,
        ),
    }
    for name, (used, function, stated) in printed.items():
        equal(
            finding,
            f"{name} is the derivative, as printed",
            [used] * 2,
            [function.diff(s), stated],
            box,
        )
    for (branch, interval), cut in zip(C_BRANCHES.items(), (0, c, 1), strict=True):
        used, stated = [f.reaction_rate(c, k), f.mobility(s, c, k)], [k.C1 - cut * k.C2, D * cut]
        equal(finding, f"m and D₁ are as printed for {branch}", used, stated, box | {c: interval})
    physical = parameters("physical")
    uncut = [k.C1 * (c * sp.exp(k.C2) - sp.exp(-k.C2)), D * c]
    used = [f.reaction_rate(c, physical), f.mobility(s, c, physical)]
    equal(finding, "the physical model has −m̃ and D·c", used, uncut, box | {c: REAL})
    return certified(finding)


@erratum(
    "concentration-sign",
    "Section 2.3, (2.11b)",
    grade="statement",
    printed=r"$(\partial_t c, \chi) + (D\nabla c, \nabla\chi) + (D_1\nabla\phi, \nabla\chi) = "
    r"(\partial_t u, \chi)$ is the weak form of (2.2).",
    correction=r"(2.11b) has $-(\partial_t u, \chi)$ on the right, as (2.2) and the scheme do.",
    consequence="A slip of one sign, but Theorem 2.8 is about this equation. Its proof is for the "
    "corrected one.",
    printed_formula=+1,
    corrected_formula=-1,
)
def concentration_sign(finding: Finding, f: Any, sign: int) -> None:
    u, c, chi, x, t = by_parts.u, by_parts.c, by_parts.chi, by_parts.x, by_parts.t
    flux, strong = by_parts.total_flux(f), by_parts.concentration_residual(f)
    left, right = c.diff(t) * chi + flux * chi.diff(x), sign * u.diff(t) * chi
    fields = {u: t, c: 1 - t, by_parts.phi: 0, chi: 1}
    residual, *sides = (part.subs(fields).doit() for part in (strong, left, right))
    finding.require(
        "a solution of (2.2) solves it",
        residual != 0 or sides[0] == sides[1],
        witness=f"u = t, c = 1 − t solve (2.2), and with χ = 1 it reads {sides[0]} = {sides[1]}",
    )
    by_parts.require_weak_form(finding, "it is (2.2), by parts", left - right, strong, flux)

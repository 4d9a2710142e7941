"""Section 2.3: the weak form, and the derivatives that enter it."""

from typing import Any

import sympy as sp

from .engine import Control, Finding, by_parts, claim, erratum, law, refuted
from .engine.exact import C_BRANCHES, REAL, UNIT, c, certified, equal, formulas, parameters, s


@claim(
    "constitutive.derivatives",
    paper="primes, sigmaprime",
    statement=r"$g'(s) = s(s-1)(s-\frac12)$, $h'(s) = 30s^2(s-1)^2$ and "
    r"$\sigma'(s) = 30(\sigma^e-\sigma^s)s^2(s-1)^2$.",
    method="The solver's own functions are differentiated symbolically, and compared with the "
    "printed ones on each branch of the cut-offs.",
    control=Control("g′ is doubled", lambda _: formulas(g_prime=lambda x: 2 * law.g_prime(x))),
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
    "concentrationfinalform",
    printed=r"The weak concentration equation has $+(\partial_t u, \chi)$ on the right.",
    correction=r"$-(\partial_t u, \chi)$, as in the strong form and in the scheme.",
    consequence="The argument survives, and proves the theorem for the corrected equation.",
)
def concentration_sign(f: Any) -> Finding:
    u, c, phi, x, t = by_parts.u, by_parts.c, by_parts.phi, by_parts.x, by_parts.t
    fields = {u: t, c: 1 - t, phi: 0}
    strong = (c.diff(t) - by_parts.total_flux(f).diff(x) + u.diff(t)).subs(fields).doit()
    left, right = (field.diff(t).subs(fields).doit() for field in (c, u))
    witness = (
        f"u = t, c = 1 − t solve the strong equation, and with χ = 1 it reads {left} = {right}"
    )
    finding = refuted(strong == 0 and left != right, witness)
    by_parts.require_concentration_form(
        finding, "the corrected form is the strong one, by parts", f
    )
    return finding

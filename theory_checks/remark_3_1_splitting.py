"""Remark 3.1: the splitting of the reaction into H₁ and H₂."""

from typing import Any

import sympy as sp

from .engine import Control, Finding, claim, erratum, law, refuted
from .engine.exact import RATE_SIGNS, certified, equal, formulas, m, r, s


def swapped(s: Any, r: Any, m: Any) -> Any:
    return sp.Max(m, 0) * law.H1(s, r) + sp.Min(m, 0) * law.H2(s, r)


SWAP = Control("H₁ and H₂ change places", lambda _: formulas(split_reaction=swapped))


@claim(
    "splitting.consistent",
    paper="hhhh, mcf",
    statement=r"$H_1(s,s) = H_2(s,s) = h'(s)$, and "
    r"$m^-H_1 + m^+H_2 = 30\,m\,rs(s-1)^2 + 30\,m^+(s-1)s(r-s)$.",
    method="Polynomial identities, for each sign of $m$.",
    rests_on=("constitutive.derivatives",),
    control=SWAP,
)
def consistent(f: Any) -> Finding:
    finding = Finding()
    printed = [30 * r * s * (s - 1) ** 2, 30 * s**2 * (s - 1) * (r - 1)]
    equal(finding, "H₁ and H₂ are as printed", [f.H1(s, r), f.H2(s, r)], printed)
    equal(finding, "H₁(s,s) = H₂(s,s) = h′(s)", [f.H1(s, s), f.H2(s, s)], [f.h_prime(s)] * 2)
    for (where, interval), positive in zip(RATE_SIGNS.items(), (m, 0), strict=True):
        rewritten = 30 * m * r * s * (s - 1) ** 2 + 30 * positive * (s - 1) * s * (r - s)
        used = f.split_reaction(s, r, m)
        equal(finding, f"the rewritten reaction, for {where}", used, rewritten, {m: interval})
    return certified(finding)


def true_antiderivatives(f: Any) -> list[Any]:
    return [sp.integrate(H(s, r), s) for H in (f.H1, f.H2)]


@erratum(
    "antiderivatives",
    "eqdfg",
    printed=r"$h_1 = 15r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{4}$ and "
    r"$h_2 = 15(r-1)(\frac{s^4}{4} + \frac{s^3}{3}) - \frac{5r}{4}$ are antiderivatives of $H_1$ "
    "and $H_2$, and $h_1(s,s) + h_2(s,s) = h(s)$.",
    correction=r"$h_1 = 30r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{2}$ and "
    r"$h_2 = 30(r-1)(\frac{s^4}{4} - \frac{s^3}{3})$. The remark on their sum can go.",
    consequence="The argument survives: it needs some antiderivatives, and never their sum.",
)
def antiderivatives(f: Any) -> Finding:
    first = (s - 1) ** 4 / 4 + (s - 1) ** 3 / 3
    h1, h2 = 15 * r * first + 5 * r / 4, 15 * (r - 1) * (s**4 / 4 + s**3 / 3) - 5 * r / 4
    ratios = [sp.factor(h.diff(s) / H(s, r)) for h, H in ((h1, f.H1), (h2, f.H2))]
    total = (h1 + h2).subs({s: 1, r: 1})
    witness = (
        f"∂ₛh₁/H₁ = {ratios[0]}, ∂ₛh₂/H₂ = {ratios[1]}, and at s = 1 the sum is {total}, not 1"
    )
    finding = refuted(1 not in ratios and total != f.h(1), witness)
    corrected = [30 * r * first + 5 * r / 2, 30 * (r - 1) * (s**4 / 4 - s**3 / 3)]
    equal(finding, "the corrected ones are antiderivatives", corrected, true_antiderivatives(f))
    return finding

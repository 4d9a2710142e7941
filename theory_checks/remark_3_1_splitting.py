"""Remark 3.1: the splitting of the reaction into H₁ and H₂."""

from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.laws import PAPER_LAWS

from .prover.certificates import certified, equal
from .prover.facts import Fact
from .runner.claims import Control
from .shared.declarations import erratum, lemma
from .shared.formulas import Formulas
from .shared.symbols import RATE_SIGNS, m, r, s


def swapped(s: Any, r: Any, m: Any) -> Any:
    return sp.Max(m, 0) * PAPER_LAWS.H1(s, r) + sp.Min(m, 0) * PAPER_LAWS.H2(s, r)


SWAP = Control("H₁ and H₂ change places", lambda _: Formulas(split_reaction=swapped))

REWRITTEN = Fact(r"(4.3): $m^-H_1 + m^+H_2 = 30\,m\,rs(s-1)^2 + 30\,m^+(s-1)s(r-s)$")


@lemma(
    "splitting.consistent",
    paper="Remark 3.1, (3.2), (3.3), (4.3)",
    statement=r"With $s = u^k$ and $r = u^{k-1}$: $H_1(s,s) = H_2(s,s) = h'(s)$, and "
    r"$m^-H_1 + m^+H_2 = 30\,m\,rs(s-1)^2 + 30\,m^+(s-1)s(r-s)$.",
    method="Polynomial identities, for each sign of $m$.",
    rests_on=("constitutive.derivatives",),
    gives=(REWRITTEN,),
    remarks=(
        r"In (3.1a), $g'(u^k)$ is tested with $\eta$ where $\chi$ is meant. The last line of "
        "the proof of Lemma 3.3 has the same slip.",
    ),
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


_FIRST = (s - 1) ** 4 / 4 + (s - 1) ** 3 / 3


@erratum(
    "antiderivatives",
    "Remark 3.1, (3.4), (3.5)",
    grade="step",
    printed=r"$h_1 = 15r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{4}$ and "
    r"$h_2 = 15(r-1)(\frac{s^4}{4} + \frac{s^3}{3}) - \frac{5r}{4}$ are antiderivatives in $s$ of "
    "$H_1$ and $H_2$, and $h(s) = h_1(s,s) + h_2(s,s)$.",
    correction=r"$h_1 = 30r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{2}$ and "
    r"$h_2 = 30(r-1)(\frac{s^4}{4} - \frac{s^3}{3})$. Formula (3.5) can go.",
    consequence="The functional (3.19) in Lemma 3.5 needs the corrected ones, or (3.1a) is not its "
    "Euler–Lagrange equation. Their sum is never used.",
    printed_formula=[15 * r * _FIRST + 5 * r / 4, 15 * (r - 1) * (s**4 / 4 + s**3 / 3) - 5 * r / 4],
    corrected_formula=[30 * r * _FIRST + 5 * r / 2, 30 * (r - 1) * (s**4 / 4 - s**3 / 3)],
)
def antiderivatives(finding: Finding, f: Any, stated: list[Any]) -> None:
    slopes, used = [h.diff(s) for h in stated], [f.H1(s, r), f.H2(s, r)]
    ratios = [sp.factor(slope / H) for slope, H in zip(slopes, used, strict=True)]
    witness = f"∂ₛh₁/H₁ = {ratios[0]} and ∂ₛh₂/H₂ = {ratios[1]}"
    finding.require("∂ₛh₁/H₁ = ∂ₛh₂/H₂ = 1", ratios == [1, 1], witness=witness)
    equal(finding, "they are the antiderivatives that vanish at 0", stated, true_antiderivatives(f))

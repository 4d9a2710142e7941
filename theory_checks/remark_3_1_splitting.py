"""Remark 3.1: the splitting of the reaction into H₁ and H₂.

Throughout, s is uᵏ and r is uᵏ⁻¹.
"""

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.algebra import negative_part, positive_part
from dendrite_verify.solver.model.laws import PAPER_LAWS

from .prover.certificates import certified, equal
from .prover.exact import resolve_cut_offs
from .prover.facts import Sentence
from .prover.obligations import Expression
from .runner.claims import Control
from .shared.declarations import erratum, lemma
from .shared.formulas import Formulas
from .shared.symbols import RATE_SIGNS, m, r, s


def _swapped_splitting(s: Expression, r: Expression, m: Expression) -> Expression:
    return positive_part(m) * PAPER_LAWS.H1(s, r) + negative_part(m) * PAPER_LAWS.H2(s, r)


# The negative control, here and in Lemma 3.3.
SWAP = Control("H₁ and H₂ change places", lambda _: Formulas(split_reaction=_swapped_splitting))

REWRITTEN = Sentence(
    r"$m^-H_1 + m^+H_2 = 30\,m\,rs(s-1)^2 + 30\,m^+(s-1)s(r-s)$ for $s = u^k$ and $r = u^{k-1}$, "
    "which is (4.3)"
)


@lemma(
    "splitting.consistent",
    paper="Remark 3.1, (3.2), (3.3), (4.3)",
    statement=r"The scheme splits $m\,h'(u)$ into $m^-H_1(s,r) + m^+H_2(s,r)$, with $s = u^k$ and "
    "$r = u^{k-1}$. The splitting is consistent, since $H_1(s,s) = H_2(s,s) = h'(s)$. It can be "
    r"rewritten as $m^-H_1 + m^+H_2 = 30\,m\,rs(s-1)^2 + 30\,m^+(s-1)s(r-s)$.",
    method="For each sign of $m$ these are identities between polynomials, and are checked "
    "exactly.",
    rests_on=("constitutive.derivatives",),
    gives=(REWRITTEN,),
    remarks=(
        r"In the printed equation (3.1a) for $u^k$, the term $g'(u^k)$ is tested with $\eta$ where "
        r"$\chi$ is meant. The last line of the proof of Lemma 3.3 has the same slip.",
    ),
    control=SWAP,
)
def consistent(formulas: Formulas) -> Finding:
    finding = Finding()
    H1, H2 = formulas.H1, formulas.H2

    # H₁ and H₂ are typed as the paper prints them, to be compared with those the solver derives.
    printed = [30 * r * s * (s - 1) ** 2, 30 * s**2 * (s - 1) * (r - 1)]
    equal(finding, "H₁ and H₂ are as printed", [H1(s, r), H2(s, r)], printed)

    # Where u does not change in a step, the split reaction is therefore m·h′(u).
    h_prime = formulas.h_prime(s)
    equal(finding, "H₁(s,s) = H₂(s,s) = h′(s)", [H1(s, s), H2(s, s)], [h_prime, h_prime])

    # (4.3) is typed as printed too. For m of one sign, both of its sides are polynomials.
    for sign, interval in RATE_SIGNS.items():
        box = {m: interval}
        m_plus = resolve_cut_offs(positive_part(m), box)
        rewritten = 30 * m * r * s * (s - 1) ** 2 + 30 * m_plus * (s - 1) * s * (r - s)
        name = f"the rewritten reaction, for {sign}"
        equal(finding, name, formulas.split_reaction(s, r, m), rewritten, box)
    return certified(finding)


def true_antiderivatives(formulas: Formulas) -> list[Expression]:
    """Compute h₁ = ∫H₁ ds and h₂ = ∫H₂ ds, from 0 to s, which (3.4) misprints.

    Args:
        formulas: They supply H₁ and H₂.

    Returns:
        h₁ and h₂, as polynomials in s and r.

    Example:
        >>> h1, h2 = true_antiderivatives(Formulas())
        >>> h1.subs(s, 1)
        5*r/2
    """
    return [sp.integrate(H(s, r), s) for H in (formulas.H1, formulas.H2)]


# An antiderivative of s(s − 1)². The printed h₁ and the corrected one both have it.
_BRACKET = (s - 1) ** 4 / 4 + (s - 1) ** 3 / 3


@erratum(
    "antiderivatives",
    "Remark 3.1, (3.4), (3.5)",
    grade="step",
    printed=r"$h_1 = 15r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{4}$ and "
    r"$h_2 = 15(r-1)(\frac{s^4}{4} + \frac{s^3}{3}) - \frac{5r}{4}$ are antiderivatives in $s$ of "
    "$H_1$ and $H_2$, and $h(s) = h_1(s,s) + h_2(s,s)$.",
    correction=r"$h_1 = 30r(\frac{(s-1)^4}{4} + \frac{(s-1)^3}{3}) + \frac{5r}{2}$ and $h_2 = "
    r"30(r-1)(\frac{s^4}{4} - \frac{s^3}{3})$. The formula (3.5) for their sum can be dropped.",
    consequence="Lemma 3.5 finds $u^k$ by minimising a functional, (3.19), that contains $h_1$ and "
    "$h_2$. Only with the corrected ones is its Euler–Lagrange equation the scheme's equation "
    "(3.1a). Their sum is never used.",
    printed_formula=[
        15 * r * _BRACKET + 5 * r / 4,
        15 * (r - 1) * (s**4 / 4 + s**3 / 3) - 5 * r / 4,
    ],
    corrected_formula=[30 * r * _BRACKET + 5 * r / 2, 30 * (r - 1) * (s**4 / 4 - s**3 / 3)],
    near_miss="both get their factor 2, but the sign inside h₂ stays as printed",
    near_miss_formula=[30 * r * _BRACKET + 5 * r / 2, 30 * (r - 1) * (s**4 / 4 + s**3 / 3)],
)
def antiderivatives(finding: Finding, formulas: Formulas, stated: list[Expression]) -> None:
    h1, h2 = stated
    # Ratios make a better witness than differences would, since they show a wrong factor as such.
    first = sp.factor(h1.diff(s) / formulas.H1(s, r))
    second = sp.factor(h2.diff(s) / formulas.H2(s, r))
    witness = f"∂ₛh₁/H₁ = {first} and ∂ₛh₂/H₂ = {second}, where both should be 1"
    finding.require("∂ₛh₁/H₁ = ∂ₛh₂/H₂ = 1", first == 1 and second == 1, witness=witness)

    # This also fixes the constants of integration, as those that Lemma 3.5 is checked with.
    name = "they are the antiderivatives that vanish at 0"
    equal(finding, name, stated, true_antiderivatives(formulas))

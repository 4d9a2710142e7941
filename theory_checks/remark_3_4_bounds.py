"""Remark 3.4: bounds on the coefficients and on the reaction."""

from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds

from .prover import entailment
from .prover.certificates import between, certified, non_negative
from .prover.entailment import Entailment
from .prover.exact import resolve_cut_offs
from .prover.facts import at_most, bounded, equals
from .prover.obligations import NON_NEGATIVE, REAL, UNIT
from .prover.quantities import non_negative_constant
from .remark_2_2_cut_offs import RATE, UNCUT
from .shared import notation as n
from .shared.declarations import lemma
from .shared.formulas import parameters
from .shared.symbols import C_BRANCHES, RATE_SIGNS, SQUARE, c, m, r, s

DIFFUSIVE, DIFFUSIVITY = at_most(n.D_min, n.D), bounded(n.D, n.D_max)
CONDUCTIVE, CONDUCTIVITY = at_most(n.sigma_min, n.sigma), bounded(n.sigma, n.sigma_max)
MOBILITY, SIGMA_SLOPE = bounded(n.D1, n.D_max), bounded(n.sigma_prime, n.sigma_slope)
SUBLINEAR, REACTION = at_most(n.R, n.C_star * n.u), bounded(n.R, n.R_max)
_COEFFICIENTS = DIFFUSIVE, DIFFUSIVITY, CONDUCTIVE, CONDUCTIVITY, MOBILITY, SIGMA_SLOPE


@lemma(
    "constitutive.bounds",
    paper="Remark 3.4, (3.12), (3.13), (3.14), (3.15), (3.16)",
    statement=r"On $[0,1]$, $D$ and $\sigma$ lie between their values in the two phases, "
    r"$|D_1| \le D_{\max}$, $|\sigma'| \le \sigma'_{\max} = \frac{15}{8}|\sigma^e - \sigma^s|$, "
    r"and the reaction $R = -g' + m^-H_1 + m^+H_2$ has $|R| \le C^* u$, $|\partial_s R| \le C^*$ "
    r"and $|R| \le R_{\max}$. Here $M = \max(|C_1|, |C_1-C_2|)$, $C^* = \frac12 + 30M$ and "
    r"$R_{\max} = \frac{\sqrt3}{36} + \frac{40M}{9}$.",
    method="Each inequality is reduced to the ends of the ranges of the variables in which it is "
    "affine. What is left is settled by its coefficients, or by exact isolation of real roots.",
    rests_on=("constitutive.cut-offs",),
    assumes=(n.OLD_IN_RANGE, n.IN_RANGE),
    gives=(*_COEFFICIENTS, SUBLINEAR, REACTION),
    control=UNCUT,
)
def useful_inequalities(f: Any) -> Finding:
    finding, k = Finding(), parameters()
    between(finding, "0 ≤ h ≤ 1", (0, f.h(s), 1, SQUARE))
    between(finding, "0 ≤ h′ ≤ 15/8", (0, f.h_prime(s), sp.S(bounds.MAX_H_PRIME), SQUARE))
    between(finding, "|h″| ≤ 10/√3", (0, f.h_prime(s).diff(s) ** 2, sp.Rational(100, 3), SQUARE))
    low, spread = sp.symbols("low spread", positive=True)
    high, branches = low + spread, C_BRANCHES.values()
    orders = [
        parameters(D_metal=one, D_electrolyte=two, sigma_metal=one, sigma_electrolyte=two)
        for one, two in ((high, low), (low, high))
    ]
    boxes = [{low: NON_NEGATIVE, spread: NON_NEGATIVE, s: interval} for interval in branches]
    for name, blend in (("D", f.diffusivity), ("σ", f.conductivity)):
        pieces = [(low, blend(s, ends), high, box) for ends in orders for box in boxes]
        between(finding, f"{name} lies between its values in the two phases", *pieces)
    boxes = [
        {s: UNIT, c: interval, k.C1: NON_NEGATIVE, k.C2: NON_NEGATIVE} for interval in branches
    ]
    rates = [(k.C1 - k.C2, f.reaction_rate(c, k), k.C1, box) for box in boxes]
    between(finding, "C₁ − C₂ ≤ m ≤ C₁ for every c, so |m| ≤ M", *rates)
    share = f.mobility(s, c, k) / f.diffusivity(s, k)
    between(finding, "0 ≤ D₁ ≤ D for every c", *((0, share, 1, box) for box in boxes))
    _reaction_bounds(finding, f)
    _as_recalled(finding, f)
    return certified(finding)


def _reaction_bounds(finding: Finding, f: Any) -> None:
    well = bounds.reaction_bound(sp.S.Zero, sp.sqrt(3))
    between(finding, "|g′| ≤ √3/36", (0, f.g_prime(s) ** 2, well**2, SQUARE))
    for (where, interval), M in zip(RATE_SIGNS.items(), (m, -m), strict=True):
        box = SQUARE | {m: interval}
        split = resolve_cut_offs(f.split_reaction(s, r, m), box)
        R, slope = split - f.g_prime(s), bounds.reaction_slope(M)
        limits = {
            "|m⁻H₁ + m⁺H₂| ≤ 40M/9": (split, bounds.reaction_bound(M, sp.S.Zero)),
            "|R| ≤ C*s": (R, slope * s),
            "|∂ₛR| ≤ C*": (R.diff(s), slope),
        }
        for name, (value, limit) in limits.items():
            between(finding, f"{name}, for {where}", (-limit, value, limit, box))
        convexity = 1 / bounds.convex_step(M) - R.diff(s), box | {s: REAL}
        non_negative(finding, f"∂ₛR ≤ 1/4 + 10M on the whole line, for {where}", convexity)


def _as_recalled(finding: Finding, f: Any) -> None:
    """The bounds in the very form in which the proofs take them."""
    low, spread, root = (
        non_negative_constant("low"),
        non_negative_constant("spread"),
        non_negative_constant("√3"),
    )
    high, in_range = low + spread, dict.fromkeys((n.IN_RANGE, n.OLD_IN_RANGE), 1)
    constants = {n.D_min: low, n.sigma_min: low, n.D_max: high, n.sigma_max: high}
    constants[n.sigma_slope] = f.conductivity_slope(spread)
    meanings = []
    for one, two in ((high, low), (low, high)):
        k = parameters(D_metal=one, D_electrolyte=two, sigma_metal=one, sigma_electrolyte=two)
        meanings.append(
            {
                n.D: f.diffusivity(n.u, k),
                n.D1: f.mobility(n.u, n.c_old, k),
                n.sigma: f.conductivity(n.u, k),
                n.sigma_prime: f.conductivity_prime(n.u, k),
            }
        )
    cases = [Entailment(b, in_range, {}, (m, constants)) for b in _COEFFICIENTS for m in meanings]
    entailment.require(finding, "D, D₁, σ and σ′, as the proofs take them", *cases)
    meaning = {n.R: n.reaction(f), n.C_star: f.reaction_slope(n.M)}
    meaning[n.R_max] = f.reaction_bound(n.M, root)
    cases = [Entailment(SUBLINEAR, in_range | {RATE: 1}, {}, (meaning,))]
    # √3/36 ± g′ has a double root, where g′ is extreme. √3 is a symbol whose square is 3.
    for sign in (1, -1):
        x = sign * (sp.S.Half - n.u)
        premises = in_range | {RATE: 1, equals(root**2, 3): x / 12 + root / 108}
        square, box = {x + root / 6: root / 3 - x}, {root: (sp.Rational(3, 2), 2)}
        cases.append(Entailment(at_most(sign * n.R, n.R_max), premises, square, (meaning,), box))
    entailment.require(finding, "R ≤ C*u and |R| ≤ R_max, as the proofs take them", *cases)

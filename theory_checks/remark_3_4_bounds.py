"""Remark 3.4: bounds on the coefficients and on the reaction."""

from typing import Any

import sympy as sp

from .engine import Control, Finding, bounds, claim
from .engine.exact import (
    C_BRANCHES,
    NON_NEGATIVE,
    RATE_SIGNS,
    REAL,
    SQUARE,
    UNIT,
    between,
    c,
    certified,
    formulas,
    m,
    non_negative,
    on,
    parameters,
    r,
    s,
)


@claim(
    "constitutive.bounds",
    paper="dbounded to hh",
    statement=r"On $[0,1]$, $D$ and $\sigma$ lie between their values in the two phases, and "
    r"the reaction $R = -g' + m^-H_1 + m^+H_2$ has $|R| \le C^* u$, $|\partial_s R| \le C^*$ "
    r"and $|R| \le R_{\max}$. Here $M = \max(|C_1|, |C_1-C_2|)$, $C^* = \frac12 + 30M$ and "
    r"$R_{\max} = \frac{\sqrt3}{36} + \frac{40M}{9}$.",
    method="Each inequality is affine in all its variables but one. It is reduced to the "
    "ends of their ranges, and what is left is settled by exact isolation of real roots.",
    rests_on=("constitutive.derivatives",),
    control=Control(
        "m loses its cut-off", lambda _: formulas(reaction_rate=lambda x, k: k.C1 - k.C2 * x)
    ),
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
    return certified(finding)


def _reaction_bounds(finding: Finding, f: Any) -> None:
    well = bounds.reaction_bound(sp.S.Zero, sp.sqrt(3))
    between(finding, "|g′| ≤ √3/36", (0, f.g_prime(s) ** 2, well**2, SQUARE))
    for (where, interval), M in zip(RATE_SIGNS.items(), (m, -m), strict=True):
        box = SQUARE | {m: interval}
        split = on(f.split_reaction(s, r, m), box)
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

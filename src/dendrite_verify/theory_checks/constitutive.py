"""The scalar laws, and the splitting of the reaction: exact."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..model import bounds
from ..model import constitutive as law
from .claim import Claim, Control
from .exact import (
    C_BRANCHES,
    NON_NEGATIVE,
    NON_POSITIVE,
    REAL,
    UNIT,
    between,
    c,
    certified,
    equal,
    formulas,
    m,
    non_negative,
    on,
    parameters,
    r,
    s,
)
from .finding import Finding

_SQUARE = {s: UNIT, r: UNIT}
_RATE_SIGNS = {"m ≥ 0": NON_NEGATIVE, "m ≤ 0": NON_POSITIVE}


def _derivatives(f: Any) -> Finding:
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


def _bounds(f: Any) -> Finding:
    finding, k = Finding(), parameters()
    between(finding, "0 ≤ h ≤ 1", (0, f.h(s), 1, _SQUARE))
    between(finding, "0 ≤ h′ ≤ 15/8", (0, f.h_prime(s), sp.S(bounds.MAX_H_PRIME), _SQUARE))
    between(finding, "|h″| ≤ 10/√3", (0, f.h_prime(s).diff(s) ** 2, sp.Rational(100, 3), _SQUARE))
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
    between(finding, "|g′| ≤ √3/36", (0, f.g_prime(s) ** 2, well**2, _SQUARE))
    for (where, interval), M in zip(_RATE_SIGNS.items(), (m, -m), strict=True):
        box = _SQUARE | {m: interval}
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


def _consistent(f: Any) -> Finding:
    finding = Finding()
    printed = [30 * r * s * (s - 1) ** 2, 30 * s**2 * (s - 1) * (r - 1)]
    equal(finding, "H₁ and H₂ are as printed", [f.H1(s, r), f.H2(s, r)], printed)
    equal(finding, "H₁(s,s) = H₂(s,s) = h′(s)", [f.H1(s, s), f.H2(s, s)], [f.h_prime(s)] * 2)
    for (where, interval), positive in zip(_RATE_SIGNS.items(), (m, 0), strict=True):
        rewritten = 30 * m * r * s * (s - 1) ** 2 + 30 * positive * (s - 1) * s * (r - s)
        used = f.split_reaction(s, r, m)
        equal(finding, f"the rewritten reaction, for {where}", used, rewritten, {m: interval})
    return certified(finding)


def _signs(f: Any) -> Finding:
    finding = Finding()
    for side, interval, excess in (("s ≤ 0", NON_POSITIVE, s), ("s ≥ 1", (1, sp.oo), s - 1)):
        box, factor = {s: interval, r: UNIT}, "s" if excess == s else "(s − 1)"
        non_negative(finding, f"g′(s)·{factor} ≥ 0 for {side}", (f.g_prime(s) * excess, box))
        for (where, sign), term in zip(_RATE_SIGNS.items(), ("m⁺H₂", "m⁻H₁"), strict=True):
            name = f"{term}·{factor} ≤ 0 for {side}, {where}"
            non_negative(finding, name, (-f.split_reaction(s, r, m) * excess, box | {m: sign}))
    return certified(finding)


def swapped(s: Any, r: Any, m: Any) -> Any:
    return sp.Max(m, 0) * law.H1(s, r) + sp.Min(m, 0) * law.H2(s, r)


_SWAP = Control("H₁ and H₂ change places", lambda _: formulas(split_reaction=swapped))

CLAIMS = [
    Claim(
        id="constitutive.derivatives",
        paper="primes, sigmaprime",
        statement=r"$g'(s) = s(s-1)(s-\frac12)$, $h'(s) = 30s^2(s-1)^2$ and "
        r"$\sigma'(s) = 30(\sigma^e-\sigma^s)s^2(s-1)^2$.",
        method="The solver's own functions are differentiated symbolically, and compared with the "
        "printed ones on each branch of the cut-offs.",
        evidence=lambda _: formulas(),
        check=_derivatives,
        control=Control("g′ is doubled", lambda _: formulas(g_prime=lambda x: 2 * law.g_prime(x))),
        exact=True,
    ),
    Claim(
        id="constitutive.bounds",
        paper="dbounded to hh",
        statement=r"On $[0,1]$, $D$ and $\sigma$ lie between their values in the two phases, and "
        r"the reaction $R = -g' + m^-H_1 + m^+H_2$ has $|R| \le C^* u$, $|\partial_s R| \le C^*$ "
        r"and $|R| \le R_{\max}$. Here $M = \max(|C_1|, |C_1-C_2|)$, $C^* = \frac12 + 30M$ and "
        r"$R_{\max} = \frac{\sqrt3}{36} + \frac{40M}{9}$.",
        method="Each inequality is affine in all its variables but one. It is reduced to the "
        "ends of their ranges, and what is left is settled by exact isolation of real roots.",
        rests_on=("constitutive.derivatives",),
        evidence=lambda _: formulas(),
        check=_bounds,
        control=Control(
            "m loses its cut-off", lambda _: formulas(reaction_rate=lambda x, k: k.C1 - k.C2 * x)
        ),
        exact=True,
    ),
    Claim(
        id="splitting.consistent",
        paper="hhhh, mcf",
        statement=r"$H_1(s,s) = H_2(s,s) = h'(s)$, and "
        r"$m^-H_1 + m^+H_2 = 30\,m\,rs(s-1)^2 + 30\,m^+(s-1)s(r-s)$.",
        method="Polynomial identities, for each sign of $m$.",
        rests_on=("constitutive.derivatives",),
        evidence=lambda _: formulas(),
        check=_consistent,
        control=_SWAP,
        exact=True,
    ),
    Claim(
        id="splitting.signs",
        paper="lemmaxprin, proof",
        statement=r"For $0 \le r \le 1$, each of $-g'(s)$, $m^-H_1(s,r)$ and $m^+H_2(s,r)$ is "
        r"$\ge 0$ where $s \le 0$, and $\le 0$ where $s \ge 1$.",
        method="Exact root isolation on each half-line, at both ends of the ranges of $r$ and $m$.",
        rests_on=("splitting.consistent",),
        evidence=lambda _: formulas(),
        check=_signs,
        control=_SWAP,
        exact=True,
    ),
]

"""Lemma 3.5: the step for u has a unique solution."""

from typing import Any

import sympy as sp

from .engine import Control, Finding, Tables, bounds, claim, erratum, plans, refuted, smooth
from .engine.exact import NON_NEGATIVE, REAL, SQUARE, UNIT, between, m, non_negative, r, s
from .engine.hypotheses import ASSUMPTIONS
from .remark_3_1_splitting import swapped, true_antiderivatives

# Each solve is within 1e-11·τ of the solution, over the functional's modulus of convexity.
SAME_SOLUTION = 1e-9
_TWO_WELLS = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}


@claim(
    "phase.unique",
    paper="lemsemidiscreteAC",
    statement=r"The step for $u^k$ has exactly one solution, which minimises $I_k$.",
    method="The first step is solved from six far-apart starts. $I_k$, with the true "
    "antiderivatives of $H_1$ and $H_2$, is compared with its value at the starts and at "
    "perturbed solutions.",
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.max-principle", "anisotropy.monotone", "constitutive.bounds"),
    evidence=lambda scope: plans.far_starts(scope.runs()),
    control=Control(
        "τ = 16, at which the functional has two wells",
        lambda _: plans.far_starts({"control": smooth(2, 4, _TWO_WELLS)}),
    ),
)
def unique(tables: Tables) -> Finding:
    finding = Finding(tables=dict(tables))
    for run, rows in tables["starts"].groupby("run", sort=False):
        solved = rows[rows["converged"]]
        stalled = ", ".join(rows.loc[~rows["converged"], "start"])
        finding.require(
            f"starts that converge: {run}",
            not stalled or None,
            len(solved),
            f"= {len(rows)}",
            f"Newton stalled from {stalled}",
        )
        if solved.empty:
            continue
        farthest = solved.loc[solved["distance from the first"].idxmax()]
        distance = farthest["distance from the first"]
        finding.at_most(
            f"distance between solutions: {run}",
            distance,
            SAME_SOLUTION,
            f"from the start {farthest['start']}",
        )
        rounding = 1e-12 * max(1, solved["I_k"].abs().max())
        finding.at_least(f"least rise of I_k: {run}", solved["least rise of I_k"].min(), -rounding)
    spread = tables["starts"]["distance from the first"].max()
    finding.summary = f"far-apart starts agree to {spread:.0e}, at a minimum of I_k"
    return finding


@erratum(
    "bounded-potential",
    "polynomialbounds",
    printed=r"$-\gamma_1 \le g(\xi) - m^-h_1 - m^+h_2 \le \gamma_2$, for every $\xi$.",
    correction=r"The lower bound holds on the whole line, with $\gamma_1 = 5M/2$. The upper bound "
    r"holds on $[0,1]$, with $\gamma_2 = 1/64 + 5M/2$.",
    consequence="The argument survives: the direct method needs only the lower bound, and quartic "
    "growth is admissible since $H^1$ embeds in $L^4$.",
)
def bounded_potential(f: Any) -> Finding:
    limit = sp.limit(f.g(s), s, sp.oo)
    finding = refuted(
        limit == sp.oo, f"with m = 0 it is g, and g(1000) = {f.g(sp.S(1000))}, with no bound"
    )
    h1, h2 = true_antiderivatives(f)
    box = SQUARE | {m: NON_NEGATIVE}
    # m stands for |m|: one of m⁻ and m⁺ is zero.
    potentials = [f.g(s) + m * h1, f.g(s) - m * h2]
    non_negative(
        finding, "the lower bound", *((V + 5 * m / 2, box | {s: REAL}) for V in potentials)
    )
    top = sp.Rational(1, 64) + 5 * m / 2
    non_negative(finding, "the upper bound on [0, 1]", *((top - V, box) for V in potentials))
    return finding


@erratum(
    "swapped-splitting",
    "inteq1",
    printed=r"The uniqueness proof pairs $m^+$ with $H_1$ and $m^-$ with $H_2$.",
    correction=r"$m^-H_1 + m^+H_2$, as in the scheme.",
    consequence=r"The argument survives: both are Lipschitz on $[0,1]$. The constants $C^*$ and "
    r"$C^\star$ also change places there and in the next proof, harmlessly, for both conditions "
    "are assumed.",
)
def swapped_splitting(f: Any) -> Finding:
    printed, true = (split(sp.S.Half, 0, sp.S.One) for split in (swapped, f.split_reaction))
    finding = refuted(printed != true, f"at s = 1/2, r = 0, m = 1 it gives {printed}, not {true}")
    slopes = [(-30, H(s, r).diff(s), 30, SQUARE) for H in (f.H1, f.H2)]
    between(finding, "H₁ and H₂ are 30-Lipschitz in s on [0, 1]", *slopes)
    return finding


@erratum(
    "previous-step",
    "lemsemidiscreteAC",
    printed=r"The step has a unique solution for any $u^{k-1} \in L^2(\Omega)$.",
    correction=r"It has for $0 \le u^{k-1} \le 1$.",
    consequence="The argument survives: the maximum principle supplies that, step by step.",
)
def previous_step(f: Any) -> Finding:
    tau, old, rate = sp.Rational(1, 64), sp.Rational(-1, 2), -sp.S.Half
    residual = (s - old) / tau + f.g_prime(s) - f.split_reaction(s, old, rate)
    count = len(set(sp.real_roots(residual)))
    witness = (
        f"for u = {old} at the last step, m = {rate} and τ = {tau}, {count} constants solve it"
    )
    finding = refuted(count > 1 and tau < bounds.paper_step(abs(rate)), witness)
    box = {s: REAL, r: UNIT, m: NON_NEGATIVE}
    slopes = [f.g_prime(s).diff(s) + part.diff(s) for part in (m * f.H1(s, r), -m * f.H2(s, r))]
    convex = [(1 / bounds.convex_step(m) + slope, box) for slope in slopes]
    non_negative(
        finding, "in [0, 1], the functional is strictly convex for τ < 1/(1/4 + 10M)", *convex
    )
    return finding

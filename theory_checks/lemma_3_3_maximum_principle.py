"""Lemma 3.3: u stays in [0, 1]."""

from typing import Any

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Plan, Tables
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import noisy_case

from .prover import textbook
from .prover.certificates import certified, non_negative
from .prover.facts import Fact, at_most, equals
from .prover.obligations import NON_POSITIVE, UNIT
from .prover.proofs import Proof
from .prover.quantities import Region, integral
from .remark_2_7_ellipticity import ELLIPTIC, elliptic
from .remark_3_1_splitting import SWAP, consistent
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, proof, weakened
from .shared.hypotheses import ASSUMPTIONS, LUMPED
from .shared.symbols import RATE_SIGNS, m, r, s

# Ten times what Newton's tolerance lets through in a unit of time.
RANGE_TOLERANCE = 1e-10


@claim(
    "splitting.signs",
    paper="Lemma 3.3, (3.10)",
    statement=r"For $0 \le r \le 1$, each of $-g'(s)$, $m^-H_1(s,r)$ and $m^+H_2(s,r)$ is "
    r"$\ge 0$ where $s \le 0$, and $\le 0$ where $s \ge 1$.",
    method="Exact root isolation on each half-line, at both ends of the ranges of $r$ and $m$.",
    rests_on=("splitting.consistent",),
    control=SWAP,
)
def signs(f: Any) -> Finding:
    finding = Finding()
    for side, interval, excess in (("s ≤ 0", NON_POSITIVE, s), ("s ≥ 1", (1, sp.oo), s - 1)):
        box, factor = {s: interval, r: UNIT}, "s" if excess == s else "(s − 1)"
        non_negative(finding, f"g′(s)·{factor} ≥ 0 for {side}", (f.g_prime(s) * excess, box))
        for (where, sign), term in zip(RATE_SIGNS.items(), ("m⁺H₂", "m⁻H₁"), strict=True):
            name = f"{term}·{factor} ≤ 0 for {side}, {where}"
            non_negative(finding, name, (-f.split_reaction(s, r, m) * excess, box | {m: sign}))
    return certified(finding)


def require_range(finding: Finding, run: str, rows: pd.DataFrame) -> None:
    excess = pd.concat([-rows["u_min"], rows["u_max"] - 1], axis=1).max(axis=1, skipna=False)
    worst = rows.iloc[excess.to_numpy().argmax()]
    value = worst.u_min if -worst.u_min > worst.u_max - 1 else worst.u_max
    witness = f"u = {value:.10g} at step {worst.step}, node {worst.place}"
    finding.at_most(
        f"excess over [0, 1]: {run}", excess.max(skipna=False), RANGE_TOLERANCE, witness
    )


def _outside_the_principle(scope: Scope) -> dict[str, Case]:
    """The noise case with one hypothesis of the discrete maximum principle dropped."""
    breaks: dict[str, dict[str, Any]] = {
        "consistent P1, δ = 0.05": {"domain.mass": "consistent", "model.delta": 0.05},
        "P2, δ = 0.05": {"domain.degree": 2, "model.delta": 0.05},
        "lumped P1, δ = 0.1": {"model.delta": 0.1},
    }
    return {
        f"noise {dimension}D, {name}": noisy_case(dimension, changes)
        for dimension in scope.dimensions
        for name, changes in breaks.items()
    }


def _ranges(scope: Scope) -> Plan:
    beside = plans.ranges(_outside_the_principle(scope), claimed=False)
    return Plan(plans.ranges(scope.runs(), claimed=True) + beside)


@claim(
    "phase.max-principle",
    paper="Lemma 3.3, (3.8)",
    statement=r"If $0 \le u^{k-1} \le 1$ then $0 \le u^k \le 1$.",
    method="Every node at every step, with no clipping. The paper's proof has no mesh; it "
    "carries over to lumped P1 on simplices that have a path of axis-parallel edges.",
    hypotheses=(*ASSUMPTIONS, LUMPED),
    rests_on=("splitting.signs", "anisotropy.elliptic", "instrument.norms"),
    evidence=_ranges,
    control=Control(
        "the mass matrix is consistent",
        lambda _: plans.ranges(
            {"control": noisy_case(2, {"domain.mass": "consistent"})}, claimed=True
        ),
    ),
)
def max_principle(tables: Tables) -> Finding:
    finding, steps = Finding(), tables["range"]
    for run, rows in steps[steps["claimed"]].groupby("run", sort=False):
        require_range(finding, str(run), rows)
    table = steps[steps["step"] > 0].groupby(["run", "claimed"], sort=False, as_index=False)
    table = table.agg(low=("u_min", "min"), high=("u_max", "max"))
    claimed = table[table["claimed"]]
    excess = max(0, -claimed["low"].min(), claimed["high"].max() - 1)
    finding.summary = (
        f"u leaves [0, 1] by {excess:.0e} at most, unclipped"
        if excess
        else "u stays in [0, 1], unclipped"
    )
    table["high"] = 1 - table["high"]
    finding.tables["range"] = table.rename(columns={"low": "min u", "high": "1 − max u"})
    finding.notes.append(
        "The rows that are not claimed each drop one hypothesis, on the same data, and show how "
        "far u then leaves [0, 1]."
    )
    return finding


_BELOW = Region("where u ≤ 0", {n.u: NON_POSITIVE})
_ABOVE = Region("where u ≥ 1", {n.u: (1, sp.oo)})


@proof(
    "lemma-3-3",
    paper="Lemma 3.3",
    statement=r"Let $0 \le u^{k-1} \le 1$. Every solution $u^k \in H^1$ of (3.1a) has "
    r"$0 \le u^k \le 1$, whatever $\tau$ is.",
    remarks=(
        "The lemma comes before Lemma 3.5 gives a solution. That is no circle: it is a bound on "
        "any solution there may be, and uses no bound on $u^k$.",
    ),
    rests_on=(elliptic, consistent),
    assumes=(n.BOX, n.WEAK_ANISOTROPY, n.OLD_IN_RANGE, n.PHASE),
    gives=(n.IN_RANGE,),
    control=weakened(
        "uᵏ⁻¹ may be as low as −1/10",
        n.OLD_IN_RANGE,
        Fact(box={n.u_old: (sp.Rational(-1, 10), 1)}),
    ),
)
def maximum_principle(steps: Proof, f: Any) -> None:
    steps.recall(elliptic, ELLIPTIC)
    finite = steps.cite(
        textbook.SOBOLEV,
        "$u^k$ is in $L^6$, and $R$ is a cubic in it whose coefficients are bounded, as $m$ is.",
        Fact("$R \\in L^2$"),
        by=[n.BOX],
    )
    truncated = steps.cite(
        textbook.STAMPACCHIA,
        "Let $v_- = (u^k)^-$ and $v_+ = (u^k - 1)^+$.",
        Fact(r"$v_\pm \in H^1$, with the gradient $\nabla u^k$ where $v_\pm \ne 0$, and else 0"),
        by=[n.PHASE],
    )
    vanishing = []
    for v, excess, support in (("v_-", n.u, _BELOW), ("v_+", n.u - 1, _ABOVE)):
        norm = integral(rf"\|{v}\|^2", excess**2, support)
        rate = integral(rf"(d_\tau u^k, {v})", n.du * excess, support)
        flux = integral(rf"(F, \nabla {v})", dot(n.F, n.p), support)
        reaction = integral(f"(R, {v})", n.R * excess, support)
        tested = steps.test(
            f"Test with ${v}$. Each integral is over the set where it is not 0.",
            n.PHASE,
            (excess, n.p),
            equals(rate + flux, reaction),
            [finite, truncated],
        )
        left = steps.integrate(
            f"The left side controls ${v}$.",
            at_most(norm, n.tau * (rate + flux)),
            {n.OLD_IN_RANGE: 1, ELLIPTIC: n.tau},
        )
        right = steps.integrate(
            "The reaction has the other sign, whatever $m$ is. This is what the splitting is for.",
            at_most(reaction, 0),
            [n.OLD_IN_RANGE],
            where={n.R: n.reaction(f)},
        )
        weights = {left: 1, tested: n.tau, right: n.tau}
        vanishing.append(steps.certify("Add these.", at_most(norm, 0), weights))
    steps.argue("Both truncations vanish almost everywhere.", n.IN_RANGE, using=vanishing)

"""Lemma 3.3: u stays in [0, 1]."""

from typing import Any

import pandas as pd
import sympy as sp

from dendrite_verify.solver.cases.case import Case

from .engine import Control, Finding, Plan, Scope, Tables, claim, noisy, plans
from .engine.exact import NON_POSITIVE, RATE_SIGNS, UNIT, certified, m, non_negative, r, s
from .engine.hypotheses import ASSUMPTIONS, LUMPED
from .remark_3_1_splitting import SWAP

# Ten times what Newton's tolerance lets through in a unit of time.
RANGE_TOLERANCE = 1e-10


@claim(
    "splitting.signs",
    paper="lemmaxprin, proof",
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
        f"noise {dimension}D, {name}": noisy(dimension, changes)
        for dimension in scope.dimensions
        for name, changes in breaks.items()
    }


def _ranges(scope: Scope) -> Plan:
    beside = plans.ranges(_outside_the_principle(scope), claimed=False)
    return Plan(plans.ranges(scope.runs(), claimed=True) + beside)


@claim(
    "phase.max-principle",
    paper="lemmaxprin",
    statement=r"If $0 \le u^{k-1} \le 1$ then $0 \le u^k \le 1$.",
    method="Every node at every step, with no clipping. The paper's proof has no mesh; it "
    "carries over to lumped P1 on simplices that have a path of axis-parallel edges.",
    hypotheses=(*ASSUMPTIONS, LUMPED),
    rests_on=("splitting.signs", "anisotropy.elliptic"),
    evidence=_ranges,
    control=Control(
        "the mass matrix is consistent",
        lambda _: plans.ranges({"control": noisy(2, {"domain.mass": "consistent"})}, claimed=True),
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

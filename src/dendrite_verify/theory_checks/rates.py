"""Orders of convergence, and agreement with exact and independent solutions."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..studies import convergence, plans, references
from ..studies.jobs import Tables
from ..studies.scope import Scope, default_case
from .claim import Claim, Control
from .finding import Finding
from .hypotheses import ASSUMPTIONS, CONVEX, SMOOTH
from .ladders import require_orders, show
from .limits import TWO_PROBLEMS
from .steps import require_residuals

# An error that is a tenth of another moves an observed order by at most log₂(1.1) = 0.14.
_NEGLIGIBLE = 0.1
_SMALLEST = Scope(default_case(), builtin=True, depth="quick")


def check_time(tables: Tables) -> Finding:
    finding, errors = Finding(), tables["errors"]
    seen = require_orders(finding, errors, "τ", lambda _: 1, may_lag=True)
    finding.summary = f"orders {seen} in L∞(L²) and L²(H¹)"
    show(finding, "errors", errors, "τ", (1,))
    finding.tables["richardson"] = convergence.richardson(tables["final"], "τ")
    return finding


def _optimal_order(labels: dict[str, Any]) -> int:
    return int(labels["run"][1]) + labels["quantity"].endswith("L²")


def check_space(tables: Tables) -> Finding:
    finding, table = Finding(), tables["errors"]
    halved = table["steps"] > table["steps"].min()
    errors = table[~halved].drop(columns="steps")
    require_orders(finding, errors, "h", _optimal_order)
    both = errors.merge(table[halved], on=["run", "quantity", "h"], suffixes=("", " at τ/2"))
    for run, rows in both.groupby("run", sort=False):
        change = (rows["error at τ/2"] / rows["error"] - 1).abs().max()
        finding.require(
            f"change when τ is halved: {run}",
            change <= _NEGLIGIBLE or None,
            change,
            f"≤ {_NEGLIGIBLE}",
        )
    gap = max(
        abs(r.pairwise[-1] - _optimal_order(labels)) for labels, r in convergence.rates(errors, "h")
    )
    finding.summary = f"P1 and P2 within {gap:.2f} of orders k + 1 in L² and k in H¹"
    show(finding, "errors", errors, "h", (1, 2, 3))
    return finding


def check_manufactured_time(tables: Tables) -> Finding:
    finding, table = Finding(), tables["errors"]
    errors = table[~table["space_only"]].drop(columns="space_only")
    finding.summary = (
        f"orders {require_orders(finding, errors, 'τ', lambda _: 1)} against the exact solution"
    )
    smallest = errors.groupby(["run", "quantity"])["error"].min()
    for run, rows in table[table["space_only"]].groupby("run", sort=False):
        share = (rows.set_index("quantity")["error"] / smallest[run]).max()
        name = f"error in space over the smallest error: {run}"
        finding.require(name, share <= _NEGLIGIBLE or None, share, f"≤ {_NEGLIGIBLE}")
    show(finding, "errors", errors, "τ", (1,))
    return finding


def check_planar(tables: Tables) -> Finding:
    finding = Finding()
    finding.summary = (
        f"orders {require_orders(finding, tables['errors'], 'h', lambda _: 2)} at every angle"
    )
    by_angle = tables["errors"].assign(quantity=lambda table: table["run"], run="u in L²")
    show(finding, "errors", by_angle, "h", (2,))
    return finding


def _schemes(tables: Tables) -> Finding:
    finding = Finding()
    seen = require_orders(finding, tables["errors"], "τ", lambda _: 1)
    require_residuals(finding, tables)
    finding.summary = f"their distance falls at orders {seen}, for both models"
    show(finding, "distances", tables["errors"], "τ", (1,))
    return finding


def _reference(tables: Tables) -> Finding:
    finding = Finding()
    last = tables["history"].groupby(["run", "h"], sort=False, as_index=False).last()
    values = pd.DataFrame(
        {"run": row["run"], "quantity": name, "h": row["h"], "value": row[name], "reference": known}
        for _, row in last.iterrows()
        for name, known in references.SMOOTH[row["run"]].items()
    )
    errors = values.assign(error=(values["value"] / values["reference"] - 1).abs())
    largest = errors.groupby(["run", "h"], sort=False, as_index=False)["error"].max()
    for run, rows in largest.groupby("run", sort=False):
        limit = references.LUMPED_DISTANCE[str(run)]
        finding.at_most(
            f"relative distance on the case's own mesh: {run}", rows["error"].iloc[-1], limit
        )
    largest.insert(1, "quantity", "largest relative distance")
    seen = require_orders(finding, largest, "h", lambda _: 2)
    finding.summary = f"tends to the independent values at orders {seen}"
    finding.tables["richardson"] = convergence.richardson(values, "h")
    show(finding, "distances", largest, "h", (2,))
    return finding


_MANUFACTURED = (
    "The sources and boundary terms of a smooth solution of the coupled system are derived by "
    r"SymPy, with the case's $\delta$."
)

CLAIMS = [
    Claim(
        id="rate.time",
        paper="observed",
        statement=r"On smooth data $u$, $c$ and $\phi$ converge at order 1 in $\tau$, in "
        r"$L^\infty(L^2)$ and $L^2(H^1)$.",
        method=r"The distance between the runs with $\tau$ and $\tau/2$ on one mesh, at the "
        "coarser run's times. The paper proves no rate.",
        hypotheses=(*ASSUMPTIONS, SMOOTH),
        rests_on=("limit.weak-solution",),
        evidence=plans.smooth_ladders,
        check=check_time,
        control=TWO_PROBLEMS,
    ),
    Claim(
        id="rate.space",
        paper="observed",
        statement="Elements of degree $k = 1, 2$ converge at order $k+1$ in $L^2$ and $k$ in "
        "$H^1$.",
        method=_MANUFACTURED
        + " They are those of the time-discrete equations, which leaves no error in time.",
        hypotheses=(CONVEX,),
        rests_on=("step.unique",),
        evidence=plans.manufactured_space,
        check=check_space,
        control=Control(
            "the solver has δ = 0", lambda _: plans.manufactured_space(_SMALLEST, {"delta": 0})
        ),
    ),
    Claim(
        id="rate.manufactured",
        paper="observed",
        statement=r"The scheme converges to an exact solution at order 1 in $\tau$, for P1 and P2.",
        method=_MANUFACTURED
        + " A run with the time-discrete sources measures the error in space alone.",
        hypotheses=(CONVEX,),
        rests_on=("step.unique",),
        evidence=plans.manufactured_time,
        check=check_manufactured_time,
        control=Control(
            "∂ₜu enters the concentration equation with the other sign",
            lambda _: plans.manufactured_time(_SMALLEST, {"mu": -1}),
        ),
    ),
    Claim(
        id="rate.planar",
        paper="observed",
        statement=r"With $m = 0$, $u = 1/(1 + \exp(n \cdot x/(\sqrt2\,a(n))))$ is stationary for "
        "every direction $n$.",
        method="The profile is held on the boundary and left for a unit of time. Its error must "
        "fall as $h^2$.",
        rests_on=("phase.unique",),
        evidence=plans.planar,
        check=check_planar,
        control=Control(
            "the solver has a₀ a fifth too large", lambda _: plans.planar(_SMALLEST, {"a0": 0.12})
        ),
    ),
    Claim(
        id="scheme.agreement",
        paper="fullydiscretisedorderparameter",
        statement="The lagged scheme of the simulations and the Rothe scheme of the proof have "
        r"one limit as $\tau \to 0$, for either model.",
        method=r"The distance between the two at equal $\tau$. The residuals of both on the "
        "physical model, noise included, are recomputed apart from the solver's forms.",
        rests_on=("limit.weak-solution",),
        evidence=plans.schemes,
        check=_schemes,
        control=Control(
            "the lagged scheme has a₀ doubled", lambda _: plans.schemes(_SMALLEST, {"a0": 0.6})
        ),
    ),
    Claim(
        id="solver.reference",
        statement="The solver tends to values computed independently, without Firedrake.",
        method="Six integrals at the final time of the two smooth cases, against NGSolve with "
        "P3. GCI is the grid convergence index.",
        rests_on=("step.unique",),
        evidence=plans.reference,
        check=_reference,
        control=Control(
            "δ is 0.04 instead of 0.05", lambda _: plans.reference(_SMALLEST, {"model.delta": 0.04})
        ),
    ),
]

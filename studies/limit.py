"""τ and h halved together: whether the suite's runs, or your own, are a Cauchy sequence."""

import pandas as pd

from dendrite_verify.finding import Finding

from .analysis import plans
from .analysis.study import Request, Study
from .instruments import convergence
from .instruments.jobs import Plan, Tables
from .instruments.ladders import BAND, listed, require_vanishing, show, vanishes
from .instruments.weak import DEFECT
from .problems.scope import first_joint_rung

# These weigh c at its first instants. With c₀ in L² and no better, the first two fall more slowly
# than any power, and the others reach their order 1/2 only on meshes far finer than ours.
_ONLY_IF_SMOOTH = ["c in L²(H¹)", "c in L∞(L²)", "c⁻ in L²(L²)", "ĉ in L²(L²)"]


def _spared(tables: Tables, group: str) -> tuple[pd.Series, list[str]]:
    """The rows that are shown with no verdict, and why."""
    rungs, gaps, notes = tables["rungs"], tables[group], []
    rough = gaps["run"].isin(rungs.loc[~rungs["smooth"], "run"])
    spared = rough & gaps["quantity"].isin(_ONLY_IF_SMOOTH)
    if spared.any():
        names = " and ".join(gaps.loc[spared, "quantity"].unique())
        notes.append(f"On rough data {names} are shown, and nothing is asked of them.")
    slopes = tables["continuum"].query("quantity == '∇u in L²(L²)'")
    for labels, rate in convergence.rates(slopes, "τ"):
        defect = (gaps["run"] == labels["run"]) & (gaps["quantity"] == DEFECT)
        if defect.any() and not rungs["ours"].any() and vanishes(rate):
            spared |= defect
            notes.append(
                f"∇u converges strongly and the flux is Lipschitz, so {DEFECT} must vanish. It is "
                "a signed sum that need not fall steadily, and is only shown."
            )
    return spared, notes


def judged(tables: Tables, group: str) -> Finding:
    """Require one group of a joint ladder's gaps to vanish."""
    rungs, gaps, (spared, notes) = tables["rungs"], tables[group], _spared(tables, group)
    finding = Finding(notes=notes)
    # A layer that a user's rungs do not yet see makes the gaps rise before they fall.
    require_vanishing(finding, gaps[~spared], may_lag=list(rungs.loc[~rungs["ours"], "run"]))
    show(finding, "distances", gaps, "τ", (0.5, 1))
    return finding


def at_first_order(tables: Tables, group: str) -> Finding:
    """On our own ladders the weak gaps must also keep order 1, which aτ + b loses for b > 0."""
    finding, gaps = judged(tables, group), tables[group]
    if tables["rungs"]["ours"].all():
        # The gaps at t = 0 are strong ones, at order 1/2 on rough data.
        for labels, rate in convergence.rates(
            gaps[~gaps["quantity"].str.contains("(τ)", regex=False)], "τ"
        ):
            name, witness = ", ".join(labels.values()), f"as τ is halved: {listed(rate.errors)}"
            finding.at_least(f"last order: {name}", rate.pairwise[-1], 1 - BAND, witness)
    return finding


def cauchy(tables: Tables) -> Finding:
    finding = judged(tables, "continuum")
    finding.tables["rungs"] = tables["rungs"][["run", "cells", "steps", "τ"]]
    finding.notes.append(
        "Each gap is between a rung and the run with twice its cells a side and twice its steps."
    )
    return finding


def _plan(request: Request) -> Plan:
    case, scope = request.own_case(), request.scope
    cases = scope.joint_ladders() if case is None else {"case": first_joint_rung(case)}
    return plans.joint_ladder(cases, scope.joint_rungs, whole=False, ours=case is None)


def _assess(tables: Tables) -> Finding:
    finding = cauchy(tables)
    if reason := tables["rungs"]["no limit"].iloc[0]:
        finding.conditions.clear()
        finding.summary = f"The data have no limit in h, so nothing is asked of the gaps: {reason}."
    return finding


STUDY = Study(_plan, _assess, takes_changes=True, takes_case=True)

"""τ and h halved together: whether the suite's runs, or your own, are a Cauchy sequence."""

from dendrite_verify.solver.cases.case import Case

from .instruments import plans
from .instruments.ladders import require_vanishing, show
from .instruments.scope import first_joint_rung
from .instruments.study import Finding, Plan, Request, Study, Tables

# These weigh c at its first instants. With c₀ in L² and no better, the first two fall more slowly
# than any power, and the others reach their order 1/2 only on meshes far finer than ours.
_ONLY_IF_SMOOTH = ["c in L²(H¹)", "c in L∞(L²)", "c⁻ in L²(L²)", "ĉ in L²(L²)"]


def judged(tables: Tables, group: str) -> Finding:
    """Require one group of a joint ladder's gaps to vanish."""
    finding, rungs, gaps = Finding(), tables["rungs"], tables[group]
    rough = gaps["run"].isin(rungs.loc[~rungs["smooth"], "run"])
    spared = rough & gaps["quantity"].isin(_ONLY_IF_SMOOTH)
    # A mesh that cannot see the data says nothing against them.
    resolved = rungs.groupby("run")["resolved"].agg(lambda flags: flags.iloc[-2])
    require_vanishing(finding, gaps[~spared], unresolved=list(resolved.index[~resolved]))
    show(finding, "distances", gaps, "τ", (0.5, 1))
    if spared.any():
        names = " and ".join(gaps.loc[spared, "quantity"].unique())
        finding.notes.append(f"On rough data {names} are shown, and nothing is asked of them.")
    return finding


def cauchy(tables: Tables) -> Finding:
    finding = judged(tables, "continuum")
    finding.tables["rungs"] = tables["rungs"][["run", "cells", "steps", "τ"]]
    finding.notes.append(
        "Each gap is between a rung and the run with twice its cells a side and twice its steps."
    )
    return finding


def _cases(request: Request) -> dict[str, Case]:
    case = request.own_case()
    return request.scope.joint_ladders() if case is None else {"case": first_joint_rung(case)}


def _plan(request: Request) -> Plan:
    return plans.joint_ladder(_cases(request), request.scope.joint_rungs, whole=False)


def _assess(tables: Tables) -> Finding:
    finding = cauchy(tables)
    if reason := tables["rungs"]["no limit"].iloc[0]:
        finding.conditions.clear()
        finding.summary = f"The data have no limit in h, so nothing is asked of the gaps: {reason}."
    return finding


STUDY = Study(_plan, _assess, takes_changes=True, takes_case=True)

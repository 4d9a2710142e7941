"""The energy lemmas, each checked three ways, and conservation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from ..studies import plans
from ..studies.jobs import Plan, Tables
from ..studies.scope import Scope, has_smooth_data, smooth
from .claim import Claim, Control
from .estimates import Estimates, Run, Sides, runs
from .finding import Finding, Plot
from .hypotheses import ASSUMPTIONS, FIXED_MESH
from .ladders import require_settling

# Newton leaves a relative residual below 5e-12, and the linear solves one below 1e-12.
IDENTITY_TOLERANCE = 1e-11
# Some inequalities are equalities for δ = 0 or a constant field, which round-off then decides.
_SLACK = 1e-10


def require_small(finding: Finding, audited: list[Run], columns: Mapping[str, str]) -> float:
    """Require ledger columns to be round-off at every step, and return the largest value."""
    worst = []
    for name, column in columns.items():
        run = max(audited, key=lambda run: np.nan_to_num(getattr(run, column), nan=np.inf).max())
        values = getattr(run, column)
        worst.append(values.max())
        finding.at_most(name, worst[-1], IDENTITY_TOLERANCE, _place(run, values))
    return max(worst)


def _place(run: Run, values: np.ndarray) -> str:
    return f"run {run.name}, τ = {run.tau:.4g}, step {np.argmax(values) + 1}"


def _usage(run: Run, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Left over right, after allowing the right side its round-off."""
    return left / (np.maximum(right, 0) * (1 + _SLACK) + _SLACK * run.volume)


def require_inequalities(
    finding: Finding, audited: list[Run], sides: Callable[[Estimates], Sides]
) -> None:
    usages: dict[str, list[tuple[Run, np.ndarray]]] = {}
    for run in audited:
        for name, (left, right) in sides(Estimates(run)).items():
            usages.setdefault(name, []).append((run, _usage(run, left, right)))
    rows = []
    for name, found in usages.items():
        run, usage = max(found, key=lambda pair: np.nan_to_num(pair[1], nan=np.inf).max())
        place = _place(run, usage) if usage.ndim else f"run {run.name}, τ = {run.tau:.4g}"
        finding.at_most(f"left/right: {name}", usage.max(), 1, place)
        rows += [{"inequality": name, "run": r.name, "slack": 1 - u.max()} for r, u in found]
    slack = pd.DataFrame(rows).pivot_table("slack", "inequality", "run", aggfunc="min", sort=False)
    earlier = finding.tables.get("slack")
    finding.tables["slack"] = pd.concat([earlier, slack.rename_axis(columns=None).reset_index()])


def require_uniform(
    finding: Finding, audited: list[Run], terms: Callable[[Estimates], Sides]
) -> None:
    """Require the terms to stay below their bounds, and to settle along each smooth ladder."""
    require_inequalities(finding, audited, lambda e: {f"{n} ≤ C": v for n, v in terms(e).items()})
    # A ladder is a name under which one mesh was run with several steps.
    rungs = Counter((run.name, run.case.domain) for run in audited)
    laddered = [run for run in audited if rungs[run.name, run.case.domain] >= 3]
    if not laddered:
        return
    table = pd.DataFrame(
        {"run": run.name, "quantity": name, "τ": run.tau, "value": value, "bound C": bound}
        for run in laddered
        for name, (value, bound) in terms(Estimates(run)).items()
    )
    regular = table["run"].isin([run.name for run in laddered if has_smooth_data(run.case)])
    require_settling(finding, table[regular].drop(columns="bound C"))
    if not regular.all():
        finding.notes.append(
            "On rough data the sums approach their limits as slowly as the data allow, so they are "
            "held to their bounds, and are shown but not asked to settle."
        )
    finding.tables["terms"] = table
    finding.plots.append(Plot("terms", "τ", "value", line="quantity", panel="run"))


def _lemma(
    identities: Mapping[str, str],
    steps: Callable[[Estimates], Sides],
    terms: Callable[[Estimates], Sides],
    tables: Tables,
) -> Finding:
    finding, audited = Finding(), runs(tables["ledger"])
    require_small(finding, audited, identities)
    require_inequalities(finding, audited, steps)
    require_uniform(finding, audited, terms)
    count = sum(len(run.step) for run in audited)
    finding.summary = (
        f"identity to round-off and {len(finding.tables['slack'])} bounds, on {count} steps"
    )
    return finding


check_phase = partial(
    _lemma,
    {"identity: tested with uᵏ": "identity_u", "identity: tested with d_τuᵏ": "identity_du"},
    Estimates.phase_steps,
    Estimates.phase_terms,
)
check_potential = partial(
    _lemma,
    {"identity: tested with φᵏ": "identity_phi"},
    Estimates.potential_steps,
    Estimates.potential_terms,
)
check_concentration = partial(
    _lemma,
    {"identity: tested with cᵏ": "identity_c"},
    Estimates.concentration_steps,
    Estimates.concentration_terms,
)


def check_conserved(tables: Tables) -> Finding:
    finding, rows = Finding(), []
    for run in runs(tables["ledger"]):
        # Round-off builds up over the steps, in proportion to the fields' size.
        size = run.volume + np.sqrt(run.volume * run.ledger["c2"].max())
        drift = np.abs(run.lithium - run.before("lithium")[0]) / size
        finding.at_most(f"relative drift: {run.name}", drift.max(), 1e-10, _place(run, drift))
        rows.append({"run": run.name, "∫(c + μu)": run.before("lithium")[0], "drift": drift.max()})
    finding.tables["drift"] = pd.DataFrame(rows)
    finding.summary = f"relative drift {finding.tables['drift']['drift'].max():.0e}"
    return finding


def broken(fault: Mapping[str, float], description: str) -> Control:
    """A small audited run whose solver has these values in place of the case's."""

    def evidence(_: Scope) -> Plan:
        return plans.audits({"control": smooth(2, 8)}, fault)

    return Control(description, evidence)


UPTAKE_SIGN = broken({"mu": -1}, "∂ₜu enters the concentration equation with the other sign")
_THREE_WAYS = (
    "Three ways, in the scheme's own inner product: the tested equation as an identity at each "
    "step; each inequality of the proof with an explicit constant (slack is 1 − left/right at "
    r"the tightest step); and each term settling as $\tau$ is halved. The integrals are "
    "recomputed apart from the solver's forms."
)

CLAIMS = [
    Claim(
        id="phase.energy",
        paper="lemenergyestimatesorder",
        statement=r"$\max_l \|u^l\|^2 + \tau\sum_k \|u^k\|_1^2 + \tau\sum_k \|d_\tau u^k\|^2 \le "
        "C$.",
        method=_THREE_WAYS,
        hypotheses=ASSUMPTIONS,
        rests_on=("phase.max-principle", "anisotropy.monotone", "constitutive.bounds"),
        evidence=plans.ledgers,
        check=check_phase,
        control=broken({"gamma": -1}, "g′ has the wrong sign"),
    ),
    Claim(
        id="potential.energy",
        paper="lemenergyestimatespoisson",
        statement=r"$\tau\sum_k \|\phi^k\|_1^2 \le C$.",
        method=_THREE_WAYS + r" $C_f$ is $L_1/\pi$, or $h/(2\sin(\pi h/2L_1))$ with lumping.",
        hypotheses=ASSUMPTIONS,
        rests_on=("phase.energy", "potential.well-posed"),
        evidence=plans.ledgers,
        check=check_potential,
        control=broken({"nu": -1}, "∂ₜu enters the potential equation with the other sign"),
    ),
    Claim(
        id="concentration.energy",
        paper="lemenergyestimatesconcentration",
        statement=r"$\max_l \|c^l\|^2 + \tau\sum_k \|c^k\|_1^2 + \tau\sum_k \|d_\tau "
        r"c^k\|_{(H^1)'}^2 \le C$.",
        method=_THREE_WAYS + r" The dual norm comes from a Riesz solve, and "
        r"$f = \|d_\tau u\|^2 + D_{\max}^2|\phi|_1^2/D_{\min}$.",
        hypotheses=ASSUMPTIONS,
        rests_on=("potential.energy", "concentration.well-posed"),
        evidence=plans.ledgers,
        check=check_concentration,
        control=UPTAKE_SIGN,
    ),
    Claim(
        id="concentration.conserved",
        statement=r"$\int_\Omega (c^k + \mu u^k)$ does not depend on $k$. The analysed model has "
        r"$\mu = 1$.",
        method="The integral at every step, against its first value.",
        hypotheses=(FIXED_MESH,),
        rests_on=("concentration.well-posed",),
        evidence=lambda scope: plans.audits(scope.runs()),
        check=check_conserved,
        control=UPTAKE_SIGN,
    ),
]

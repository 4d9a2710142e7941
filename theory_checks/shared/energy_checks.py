"""Holding a run's ledger to identities, inequalities and uniform bounds."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.studies.instruments import ledger, plans
from dendrite_verify.studies.instruments.convergence import ROUND_OFF
from dendrite_verify.studies.instruments.jobs import Plan, Tables
from dendrite_verify.studies.instruments.ladders import require_settling
from dendrite_verify.studies.problems.initial_data import has_smooth_data
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from .energy_constants import Estimates, Run, Sides, runs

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
        finding.at_most(name, worst[-1], IDENTITY_TOLERANCE, place_of(run, values))
    return max(worst)


def require_residuals(finding: Finding, tables: Tables) -> float:
    columns = {
        f"relative residual: {name}": f"residual_{key}"
        for name, key in (("u", "u"), ("φ", "phi"), ("c", "c"))
    }
    return require_small(finding, runs(tables["ledger"]), columns)


def place_of(run: Run, values: np.ndarray) -> str:
    return f"run {run.name}, τ = {run.tau:.4g}, step {np.argmax(values) + 1}"


def _typical(run: Run, sides: Callable[[Estimates], Sides]) -> dict[str, Any]:
    """Each left side for fields of the problem's own size."""
    alike = Run(run.name, run.ledger.assign(**ledger.typical(run.units)))
    return {name: left for name, (left, _) in sides(Estimates(alike)).items()}


def usages_of(run: Run, sides: Callable[[Estimates], Sides]) -> dict[str, np.ndarray]:
    """Left over right, after allowing the right side its round-off."""
    typical = _typical(run, sides)
    return {
        name: left / (np.maximum(right, 0) * (1 + _SLACK) + _SLACK * typical[name])
        for name, (left, right) in sides(Estimates(run)).items()
    }


def require_inequalities(
    finding: Finding, audited: list[Run], sides: Callable[[Estimates], Sides]
) -> None:
    usages: dict[str, list[tuple[Run, np.ndarray]]] = {}
    for run in audited:
        for name, usage in usages_of(run, sides).items():
            usages.setdefault(name, []).append((run, usage))
    rows = []
    for name, found in usages.items():
        run, usage = max(found, key=lambda pair: np.nan_to_num(pair[1], nan=np.inf).max())
        place = place_of(run, usage) if usage.ndim else f"run {run.name}, τ = {run.tau:.4g}"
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
    rungs = Counter(run.name for run in audited)
    laddered = [run for run in audited if rungs[run.name] >= 3]
    if not laddered:
        return
    rows = []
    for run in laddered:
        typical = _typical(run, terms)
        rows += [
            (run.name, name, run.tau, value, bound, ROUND_OFF * typical[name])
            for name, (value, bound) in terms(Estimates(run)).items()
        ]
    table = pd.DataFrame(rows, columns=["run", "quantity", "τ", "value", "bound C", "floor"])
    regular = table["run"].isin([run.name for run in laddered if has_smooth_data(run.case)])
    require_settling(finding, table[regular].drop(columns="bound C"))
    if not regular.all():
        finding.notes.append(
            "On rough data the sums approach their limits as slowly as the data allow, so they are "
            "held to their bounds, and are shown but not asked to settle."
        )
    finding.tables["terms"] = table.drop(columns="floor")
    finding.plots.append(Plot("terms", "τ", "value", line="quantity", panel="run"))


def energy_lemma(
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


def broken(fault: Mapping[str, float], description: str) -> Control:
    """A small audited run whose solver has these values in place of the case's."""

    def evidence(_: Scope) -> Plan:
        return plans.audits({"control": smooth_case(2, 8)}, fault)

    return Control(description, evidence)


UPTAKE_SIGN = broken({"mu": -1}, "∂ₜu enters the concentration equation with the other sign")
THREE_WAYS = (
    "Three ways, in the scheme's own inner product: the tested equation as an identity at each "
    "step; each inequality of the proof with an explicit constant (slack is 1 − left/right at "
    r"the tightest step); and each term settling as $\tau$ and $h$ are halved. The integrals are "
    "recomputed apart from the solver's forms."
)

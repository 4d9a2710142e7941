"""How accurate the paper's dendrite is: ladders in τ and in h, for both schemes (minutes)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case

from .analysis.study import Request
from .dendrite import sweeps
from .dendrite.error_bars import scaled_mesh
from .instruments.convergence import Rate, richardson
from .instruments.jobs import Tables
from .instruments.ladders import BAND

QUANTITIES = ("tip", "tip speed", "solid area")
SCHEMES = ("lagged", "rothe")
# The rungs, as multiples of the case's own step and cell side.
LADDERS = {"τ": (1, 1 / 2, 1 / 4, 1 / 8), "h": (3 / 2, 1, 2 / 3)}
# A quarter of the error of the better scheme at the case's own step, as `field-free` finds it.
_ONE_ANSWER = 0.01


def run_name(scheme: str, ladder: str, factor: float) -> str:
    return scheme if factor == 1 else f"{scheme}-{'step' if ladder == 'τ' else 'cell'}-{factor:.3g}"


def _cases(request: Request) -> dict[str, Case]:
    base = builtin_case("dendrite", sweeps.until(0.061)).updated(request.changes)
    cases = {}
    for scheme in SCHEMES:
        own = base.updated({"scheme": scheme})
        for factor in LADDERS["τ"]:
            cases[run_name(scheme, "τ", factor)] = own.updated(
                {"time.step": own.time.step * factor}
            )
        for factor in LADDERS["h"]:
            cases.setdefault(run_name(scheme, "h", factor), scaled_mesh(own, factor))
    return sweeps.with_companions(cases, ["lagged"])


def _values(final: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"quantity": quantity, "scheme": scheme, "ladder": ladder, "factor": factor}
        | {"value": final.loc[run_name(scheme, ladder, factor), quantity]}
        for quantity in QUANTITIES
        for scheme in SCHEMES
        for ladder, factors in LADDERS.items()
        for factor in factors
    )


def _limits(values: pd.DataFrame, ladders: pd.DataFrame) -> Iterator[dict[str, float | str]]:
    """The two errors are taken to add. A ladder that is not monotone has its spread for a GCI."""
    for (quantity, scheme), both in ladders.groupby(["quantity", "scheme"], sort=False):
        rungs = values[(values["quantity"] == quantity) & (values["scheme"] == scheme)]
        own = rungs.loc[rungs["factor"] == 1, "value"].iloc[0]
        spreads = [np.ptp(rungs.loc[rungs["ladder"] == x, "value"].tail(3)) for x in both["ladder"]]
        limit = own + (both["extrapolated"].fillna(both["finest"]) - own).sum()
        doubt = np.where(both["GCI"].isna(), spreads, both["GCI"] * both["finest"].abs()).sum()
        row = {"quantity": str(quantity), "scheme": str(scheme), "as run": own}
        yield row | {"limit": limit, "±": doubt, "relative error as run": own / limit - 1}


def assess(tables: Tables) -> Finding:
    shapes = sweeps.paired(tables["shapes"])
    values = _values(shapes.own.groupby("run").tail(1).set_index("run"))
    ladders = richardson(values, "factor")
    limits = pd.DataFrame(_limits(values, ladders))
    finding = Finding(
        f"At t = {shapes.own['t'].max():g}. A factor multiplies the case's own step or cell side.",
        tables={"limits": limits, "ladders": ladders},
    )
    in_time = values[values["ladder"] == "τ"]
    for quantity in QUANTITIES:
        rungs = in_time[in_time["quantity"] == quantity]
        by_scheme = rungs.pivot_table("value", "factor", "scheme")
        gap = Rate.of(by_scheme.index, abs(by_scheme["rothe"] - by_scheme["lagged"]))
        # A gap between the limits would bend this order, up or down.
        order = gap.pairwise[-1]
        name = f"{quantity}: order in τ of the schemes' gap"
        finding.require(name, abs(order - 1) <= BAND, order, f"1 ± {BAND}")
        ours = limits[limits["quantity"] == quantity].set_index("scheme")
        apart = abs(ours["limit"]["rothe"] / ours["limit"]["lagged"] - 1)
        orders = ladders.loc[
            (ladders["quantity"] == quantity) & (ladders["ladder"] == "τ"), "order"
        ]
        met = apart <= _ONE_ANSWER if orders.notna().all() else None
        name = f"{quantity}: distance between the schemes' limits"
        finding.require(name, met, apart, f"≤ {_ONE_ANSWER}", "from ladders in τ that converge")
        error = abs(ours["limit"]["lagged"] - ours["as run"]["lagged"])
        bar = shapes.at(["lagged"])[quantity].bars[0]
        finding.at_most(f"{quantity}: the error, within the figures' error bar", error, bar)
    finding.tables["steps"] = in_time.drop(columns="ladder")
    finding.tables["cells"] = values[values["ladder"] == "h"].drop(columns="ladder")
    finding.plots += [
        Plot(table, "factor", "value", "scheme", "quantity", "linear")
        for table in ("steps", "cells")
    ]
    return finding


STUDY = sweeps.study(_cases, assess)

"""δ and τ swept across their bounds."""

from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.model.laws import PAPER_LAWS

from .analysis import single_step
from .analysis.study import Request, Study
from .instruments import convergence, joint, plans
from .instruments.jobs import Job, Plan, Tables
from .instruments.ladders import STANDSTILL
from .instruments.serial_run import started
from .problems.suite_cases import noisy_case, smooth_case, smooth_space_time_case

_DELTAS = (0.05, 0.06, 0.066, 0.068, 0.075, 0.085, 0.1, 0.15)
# For M = 1/2 the paper's bound is 1/62 = 0.016, and convexity is proved up to 4/21 = 0.19.
_STEPS = (0.008, 0.016, 0.032, 0.1, 0.18, 0.2, 0.25, 0.3, 0.5, 1, 4)
_LADDER_DELTAS = (0.05, 0.066, 0.07, 0.075, 0.08, 0.085, 0.09, 0.1)
_PICTURED = (0.066, 0.1)


def _jobs(sweep: str, value: float, rough: Case, fragile: Case) -> Plan:
    return plans.far_starts({"rough": rough, "fragile": fragile}, sweep=sweep, value=value)


def _ramp(delta: float) -> Case:
    """A gradient along an axis, where convexity is lost first."""
    still = {"model.C1": 0, "model.C2": 0, "initial.u": "0.1 + 0.8*x", "time.end": 1 / 64}
    return smooth_case(2, 24, still | {"model.delta": delta})


def _bare(step: float) -> Case:
    """No metal and the largest rate, where the step's functional is least convex."""
    return smooth_case(
        2, 4, {"initial.u": "0", "initial.c": "0", "time.step": step, "time.end": step}
    )


def _final_slopes(case: Case) -> Tables:
    """∂u/∂y at the end, along each edge across y."""
    stepper = started(case)
    for _ in range(case.time.steps):
        stepper.advance()
    x, y = np.rint(stepper.space.points / case.domain.cell_side).astype(int).T
    u = pd.DataFrame({"x": x, "y": y, "u": stepper.state()["u"]}).sort_values(["x", "y"])
    slopes = u.assign(slope=u.groupby("x")["u"].diff() / case.domain.cell_side).dropna()
    return {"slopes": slopes.drop(columns="u")}


def _plan(request: Request) -> Plan:
    jobs = [
        job for d in _DELTAS for job in _jobs("δ", d, noisy_case(2, {"model.delta": d}), _ramp(d))
    ]
    for step in _STEPS:
        rough = noisy_case(2, {"model.C1": 0.5, "model.C2": 1, "time.step": step, "time.end": step})
        jobs += _jobs("τ", step, rough, _bare(step))
    for delta in _LADDER_DELTAS:
        case = smooth_space_time_case(2, {"model.delta": delta})
        jobs += plans.joint_ladder({f"{delta}": case}, request.scope.joint_rungs, whole=False)
        if delta in _PICTURED:
            jobs.append(Job.of(_final_slopes, joint.halved(case, 3)).tagged(δ=delta))
    return Plan(jobs)


def _least_curvature(sweep: str, value: float) -> float:
    """Of the energy density over all directions, or of the step's functional over all states."""
    if sweep == "δ":
        k, angle, nudge = _ramp(value).model.parameters, np.linspace(0, np.pi / 4, 91), 1e-6
        p = np.array([np.cos(angle), np.sin(angle)])
        columns = [
            np.subtract(anisotropy.flux(list(p + e), k), anisotropy.flux(list(p - e), k))
            for e in nudge * np.eye(2)[:, :, None]
        ]
        return float(np.linalg.eigvalsh(np.transpose(columns) / (2 * nudge)).min() / k.a0**2)
    s, M = np.linspace(0, 1, 3001), bounds.largest_rate(_bare(value).model.parameters)
    reactions = [
        PAPER_LAWS.split_reaction(s, r, m) - PAPER_LAWS.g_prime(s) for r in (0, 1) for m in (-M, M)
    ]
    return float(1 - value * np.gradient(reactions, s, axis=1).max())


def _by_sweep(tables: Tables) -> Tables:
    """A table for each sweep."""
    table = (
        single_step.joined(tables)
        .groupby(["sweep", "value"], as_index=False)
        .agg(
            **{
                "excess over [0, 1]": ("excess over [0, 1]", "max"),
                "distance between solutions": ("distance from the first", "max"),
                "solves of 12 that converge": ("converged", "sum"),
            }
        )
    )
    table.insert(2, "least curvature", list(map(_least_curvature, table["sweep"], table["value"])))
    return {
        name: table[table["sweep"] == sweep].drop(columns="sweep").rename(columns={"value": sweep})
        for name, sweep in (("delta", "δ"), ("step", "τ"))
    }


def _orders(tables: Tables) -> pd.DataFrame:
    """Of ∇u's gap in the joint ladder: a row for each δ and each halving."""
    gaps = tables["continuum"].query("quantity == '∇u in L²(L²)'")
    table = convergence.with_orders(gaps, "τ").dropna()
    cells = (smooth_space_time_case(2).time.end / table["τ"]).round().astype(int)
    meshes = [f"{n // 2}², {n}², {2 * n}²" for n in cells]
    return pd.DataFrame(
        {
            "δ": table["run"].astype(float),
            "meshes": meshes,
            "gap": table["error"],
            "order": table["order"],
        }
    )


def _where_lost(orders: pd.DataFrame) -> str:
    stalled = orders[orders["order"] < STANDSTILL].groupby("meshes", sort=False)["δ"].min()
    found = [
        f"from δ = {stalled[meshes]:g} on {meshes} cells"
        if meshes in stalled
        else f"nowhere on {meshes} cells"
        for meshes in orders["meshes"].unique()
    ]
    return (
        f"The gap of ∇u stops falling {', and '.join(found)}. Beyond 1/15, the shortest wave "
        "across a gradient that lies along an axis grows at the rate 4a₀²(1 + δ)(15δ − 1)/h². It "
        "needs time to grow, and a band many cells wide in which the gradient is near enough to "
        "the axis. So a mesh loses convergence somewhat beyond 1/15, and a finer one nearer to it."
    )


def _pictures(tables: Tables) -> dict[str, Any]:
    from matplotlib.figure import Figure

    figure, orders = Figure((13, 4), layout="constrained"), _orders(tables)
    curve, *panels = figure.subplots(1, 3)
    for meshes, rows in orders.groupby("meshes", sort=False):
        curve.plot(rows["δ"], rows["order"], "o-", label=f"{meshes} cells")
    curve.axvline(1 / 15, color="0.4", linestyle="--", label="δ = 1/15")
    curve.axhline(0, color="0.8", zorder=0)
    curve.set(xlabel="δ", ylabel="observed order", title="∇u in L²(L²), as τ and h are halved")
    curve.legend(frameon=False)
    reach = tables["slopes"]["slope"].abs().max()
    for axes, (delta, rows) in zip(panels, tables["slopes"].groupby("δ"), strict=True):
        grid = rows.pivot(index="y", columns="x", values="slope")
        image = axes.imshow(
            grid, "RdBu", origin="lower", extent=(0, 1, 0, 1), vmin=-reach, vmax=reach
        )
        axes.set(xlabel="x", ylabel="y", title=f"∂u/∂y at the end, δ = {delta}, {len(grid)}² cells")
    figure.colorbar(image, ax=panels)
    return {"limit": figure}


def _assess(tables: Tables) -> Finding:
    orders = _orders(tables)
    note = (
        "The first two tables are of one step from six starts, on rough data and on the data least "
        "favourable to convexity. The least curvature is that of the energy density for δ, and of "
        "the step's functional for τ."
    )
    return Finding(_where_lost(orders), tables=_by_sweep(tables) | {"limit": orders}, notes=[note])


STUDY = Study(_plan, _assess, pictures=_pictures)

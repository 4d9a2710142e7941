"""δ and τ swept across their bounds."""

import numpy as np

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.model import constitutive as law

from .instruments import plans
from .instruments.scope import noisy, smooth
from .instruments.study import Finding, Plan, Study, Tables

_DELTAS = (0.05, 0.06, 0.066, 0.068, 0.075, 0.085, 0.1, 0.15)
# For M = 1/2 the paper's bound is 1/62 = 0.016, and convexity is proved up to 4/21 = 0.19.
_STEPS = (0.008, 0.016, 0.032, 0.1, 0.18, 0.2, 0.25, 0.3, 0.5, 1, 4)


def _jobs(sweep: str, value: float, rough: Case, fragile: Case) -> Plan:
    return plans.far_starts({"rough": rough, "fragile": fragile}, sweep=sweep, value=value)


def _ramp(delta: float) -> Case:
    """A gradient along an axis, where convexity is lost first."""
    still = {"model.C1": 0, "model.C2": 0, "initial.u": "0.1 + 0.8*x", "time.end": 1 / 64}
    return smooth(2, 24, still | {"model.delta": delta})


def _bare(step: float) -> Case:
    """No metal and the largest rate, where the step's functional is least convex."""
    return smooth(2, 4, {"initial.u": "0", "initial.c": "0", "time.step": step, "time.end": step})


def plan() -> Plan:
    jobs = [job for d in _DELTAS for job in _jobs("δ", d, noisy(2, {"model.delta": d}), _ramp(d))]
    for step in _STEPS:
        rough = noisy(2, {"model.C1": 0.5, "model.C2": 1, "time.step": step, "time.end": step})
        jobs += _jobs("τ", step, rough, _bare(step))
    return Plan(jobs)


def _least_curvature(sweep: str, value: float) -> float:
    """Of the energy density over all directions, or of the step's functional over all states."""
    if sweep == "δ":
        k, angle, nudge = _ramp(value).model, np.linspace(0, np.pi / 4, 91), 1e-6
        p = np.array([np.cos(angle), np.sin(angle)])
        columns = [
            np.subtract(anisotropy.flux(list(p + e), k), anisotropy.flux(list(p - e), k))
            for e in nudge * np.eye(2)[:, :, None]
        ]
        return float(np.linalg.eigvalsh(np.transpose(columns) / (2 * nudge)).min() / k.a0**2)
    s, M = np.linspace(0, 1, 3001), bounds.largest_rate(_bare(value).model)
    reactions = [law.split_reaction(s, r, m) - law.g_prime(s) for r in (0, 1) for m in (-M, M)]
    return float(1 - value * np.gradient(reactions, s, axis=1).max())


def _by_sweep(tables: Tables) -> Tables:
    """A table for each sweep."""
    table = (
        tables["starts"]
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


def _assess(tables: Tables) -> Finding:
    summary = (
        "One step from six starts, on rough data and on the data least favourable to convexity. "
        "The least curvature is that of the energy density for δ, and of the step's functional "
        "for τ."
    )
    return Finding(summary, tables=_by_sweep(tables))


STUDY = Study(lambda _: plan(), _assess)

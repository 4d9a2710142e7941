"""The explicit constants from below: for each, a case that comes near it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy, bounds, constitutive
from dendrite_verify.solver.model.laws import PAPER_LAWS
from dendrite_verify.solver.model.parameters import Parameters
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..lemma_3_6_phase_energy import phase_steps, phase_terms
from ..lemma_3_9_potential_energy import potential_steps, potential_terms
from ..lemma_3_10_concentration_energy import concentration_steps, concentration_terms
from ..runner.claims import Control
from ..shared.declarations import claim
from ..shared.energy_checks import usages_of
from ..shared.energy_constants import Estimates, Sides, friedrichs, runs

# A sharp constant is met to the spacing of the samples.
_SHARP = 0.99
# A chain of inequalities loses up to a factor of 4 in each of Young's, Friedrichs's and Gronwall's.
_NEAR = 1 / 64

_STILL = {
    "model.C1": 0,
    "model.C2": 0,
    "model.a0": 0.03,
    "model.D_electrolyte": 1,
    "model.sigma_electrolyte": 1,
}
_BRIEF = {"time.end": 1 / 1024, "time.step": 1 / 4096}
_LONG = {"time.end": 1 / 4, "time.step": 1 / 64}
_WAVE = "0.5 - 0.1*cos(pi*x)"
# Each case lets one term of a bound outweigh the others, and names the sums that must come near.
_EXTREMES: dict[str, tuple[dict[str, Any], list[str]]] = {
    "the steepest well": (
        _BRIEF | {"initial.u": "0.2113", "initial.c": "1"},
        ["τΣ‖d_τu‖²", "τΣ‖φ‖₁²", "max‖c‖²"],
    ),
    "the fastest reaction": (
        _LONG
        | {
            "model.C1": 0.5,
            "model.C2": 0.001,
            "model.sigma_metal": 100,
            "model.sigma_electrolyte": 100,
            "model.D_metal": 1,
            "initial.u": "0.4",
            "initial.c": "0",
        },
        ["τΣ‖d_τu‖²", "max‖c‖²"],
    ),
    "nearly no metal": (_BRIEF | {"initial.u": "0.001", "initial.c": "0"}, []),
    "all metal": (
        _LONG | {"model.a0": 3, "initial.u": "1", "initial.c": "cos(pi*x)"},
        ["max‖u‖²", "τΣ‖u‖₁²", "τΣ‖c‖₁²", "τΣ‖d_τc‖² in (H¹)′"],
    ),
    "a steep wave": (_BRIEF | {"model.a0": 0.3, "initial.u": "0.5 + 0.4*cos(3*pi*x)"}, ["τΣ‖u‖₁²"]),
    "a wave that decays": (_LONG | {"model.a0": 1, "initial.u": _WAVE}, ["τΣ‖d_τu‖²"]),
    "a graded conductor": (_BRIEF | {"model.sigma_metal": 1.2, "initial.u": _WAVE}, ["τΣ‖φ‖₁²"]),
    "a strong field": (
        _LONG
        | {
            "model.sigma_metal": 1e-3,
            "model.sigma_electrolyte": 1e-3,
            "initial.u": "0.2113",
            "initial.c": "0.5",
        },
        [],
    ),
}


def _cases() -> dict[str, Case]:
    return {name: smooth_case(2, 12, _STILL | changes) for name, (changes, _) in _EXTREMES.items()}


def _sharp_constants(spectra: pd.DataFrame) -> Iterator[tuple[str, float, float]]:
    """The greatest value that samples find, and the constant that bounds it."""
    s, r = np.linspace(1e-6, 1, 2001), np.array([[0], [1]])
    yield "max h′", PAPER_LAWS.h_prime(s).max(), float(bounds.MAX_H_PRIME)
    # One term of each constant stands alone at M = 0, and the other outweighs it at M = 1000.
    for C1, C2 in ((0, 0), (1000, 1000), (1, 1001)):
        k = Parameters(kind="analysed", C1=C1, C2=C2)
        M, rates = bounds.largest_rate(k), constitutive.reaction_rate(np.array([-1.0, 2.0]), k)
        R = np.array([PAPER_LAWS.split_reaction(s, r, m) - PAPER_LAWS.g_prime(s) for m in rates])
        slopes, where = np.diff(R) / np.diff(s), f"for C₁ = {C1}, C₂ = {C2}"
        yield f"R_max {where}", abs(R).max(), bounds.reaction_bound(M)
        yield f"C* {where}", abs(slopes).max(), bounds.reaction_slope(M)
        yield f"1/τ of the paper {where}", 4 * abs(slopes).max(), 1 / bounds.paper_step(M)
        yield f"1/τ for convexity {where}", slopes.max(), 1 / bounds.convex_step(M)
    k = Parameters(a0=0.5, delta=0.06)
    for dimension in (2, 3):
        directions = np.indices([5] * dimension).reshape(dimension, -1)[:, 1:].astype(float)
        squares, (c_A, C_A) = (
            anisotropy.a(list(directions), k) ** 2,
            bounds.ellipticity(k, dimension),
        )
        yield f"C_A in {dimension}D", squares.max(), C_A
        yield f"1/c_A in {dimension}D", 1 / squares.min(), 1 / c_A
    for _, row in spectra[spectra["form"] == "Friedrichs"].iterrows():
        yield f"C_f with {row['run']}", row["highest"] ** 0.5, friedrichs(row["units"].domain)


def _steps(k: Estimates) -> Sides:
    return phase_steps(k) | potential_steps(k) | concentration_steps(k)


def _terms(k: Estimates) -> Sides:
    return phase_terms(k) | potential_terms(k) | concentration_terms(k)


def _looseness(factor: float) -> Tables:
    return {"looseness": pd.DataFrame({"factor": [factor]})}


def _plan(factor: float, _: Scope) -> Plan:
    box = {"domain.size": [0.5, 2]}
    elements = {
        "lumped P1": smooth_case(2, 3, box),
        "P2": smooth_case(2, 6, box | {"domain.degree": 2}),
    }
    return Plan([*plans.audits(_cases()), *plans.spectra(elements), Job.of(_looseness, factor)])


@claim(
    "instrument.constants",
    statement="The sharp constants are attained, and each inequality of the energy lemmas has a "
    "run that comes within a factor of 64 of it.",
    method="The constants of the formulas are sampled. For the lemmas, each run lets one term of a "
    "bound outweigh the others.",
    rests_on=("instrument.norms",),
    evidence=partial(_plan, 1),
    control=Control("every bound is a hundred times looser", partial(_plan, 100)),
)
def constants(tables: Tables) -> Finding:
    found = [
        (name, value / bound, _SHARP) for name, value, bound in _sharp_constants(tables["spectra"])
    ]
    nearest: dict[str, float] = {}
    for run in runs(tables["ledger"]):
        sums = usages_of(run, _terms)
        found += [
            (f"{name} with {run.name}", float(sums[name]), _NEAR) for name in _EXTREMES[run.name][1]
        ]
        for name, usage in usages_of(run, _steps).items():
            nearest[name] = max(usage.max(), nearest.get(name, 0))
    found += [(name, usage, _NEAR) for name, usage in nearest.items()]
    finding, looseness = Finding(), tables["looseness"]["factor"].iloc[0]
    for name, reached, least in found:
        share = reached / looseness
        finding.require(
            f"share reached: {name}", least <= share <= 1 + 1e-9, share, f"{least:.3g} to 1"
        )
    finding.summary = (
        f"{len(found)} bounds are reached to {min(usage for _, usage, _ in found):.2f} or nearer"
    )
    return finding

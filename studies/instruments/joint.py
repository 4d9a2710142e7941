"""One rung of a ladder in τ and h together: a run, against the run with half of each.

The meshes are nested, so the coarser run's fields are functions of the finer space, and every gap
is an integral over the finer mesh. The finer run stands for the limit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.mesh.snapshot import lagrange_basis

from ..analysis.quadrature import Rules
from ..analysis.units import Units
from ..instruments.serial_run import started
from ..problems import initial_data
from .distances import Distances, Gaps, tabulated
from .jobs import Tables
from .ledger import Ledger, State
from .strong import StrongGaps
from .weak import WeakGaps

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space
    from dendrite_verify.solver.fem.stepper import Stepper

_CAUCHY = [
    "u in L²(H¹)",
    "∇u in L²(L²)",
    "u in L∞(L²)",
    "c in L²(L²)",
    "φ in L²(H¹)",
    "c in L²(H¹)",
    "c in L∞(L²)",
]
_JITTER = 0.1


def halved(case: Case, times: int = 1) -> Case:
    cells = [count * 2**times for count in case.domain.cells]
    return case.updated({"domain.cells": cells, "time.step": case.time.step / 2**times})


def prolongation(coarse: Space, fine: Space) -> Callable[[State], State]:
    """From nodal values on one mesh to those of the same functions on a mesh nested in it."""
    cells, reference = coarse.simplices.locate(fine.points)
    basis, nodes = (
        lagrange_basis(coarse.dimension, coarse.degree, reference)[0],
        coarse.cells[cells],
    )
    return lambda state: {name: np.einsum("pn,np->p", v[nodes], basis) for name, v in state.items()}


def _states(stepper: Stepper, jitter: str, ledgers: list[pd.DataFrame] | None) -> Iterator[State]:
    """The state at each step from 0. Before the last, the run's ledger is added to `ledgers`."""
    case, space = stepper.case, stepper.space
    stepper.assign({name: initial_data.on_nodes(case, name, space.points) for name in "uc"}, 0)
    old = stepper.state()
    ledger = None if ledgers is None else Ledger(case, space, Rules(space), old)
    yield old
    shape = np.cos(np.pi * space.points[:, 0] / case.domain.size[0]) * space.node_integrals
    for step in range(1, case.time.steps + 1):
        if jitter:
            stepper.equations[jitter].load = (-1) ** step * _JITTER / case.time.step * shape
        stepper.advance()
        new = stepper.state()
        if ledger and ledgers is not None:
            ledger.record(old, new)
            ledgers += [ledger.table()] * (step == case.time.steps)
        yield (old := new)


def measure(
    units: Units, rules: Rules, sequence: Iterator[State], limit: Iterator[State], whole: bool
) -> Tables:
    """The gaps between two runs, given by their states on the finer mesh. `limit` has τ/2."""
    case, rule, tau = units.case, rules.gauss, units.case.time.step
    distances = Distances(rule, units)
    meters = (StrongGaps(rule, units), WeakGaps(rule, units)) if whole else None
    old, initial = next(sequence), next(limit)
    before, at_start = initial, Gaps()
    for step in range(case.time.steps):
        new, halves = next(sequence), [next(limit), next(limit)]
        for after in halves:
            distances.add(new, after, tau / 2)
        if meters:
            (strong, weak), times = meters, tau * (step + np.array([0, 0.5, 1]))
            strong.add_step(old, new, halves, step)
            weak.add(old, new, times[0], times[2], as_limit=False)
            weak.add(before, halves[0], times[0], times[1], as_limit=True)
            weak.add(halves[0], halves[1], times[1], times[2], as_limit=True)
        if meters and step == 0:
            du, dc = (new[name] - initial[name] for name in "uc")
            root = units.volume**0.5
            at_start["û(τ) − u₀ in L²"] = rule.square(rule(du)) ** 0.5, root
            at_start["ĉ(τ) − c₀ in (H¹)′"] = rules.dual_norm2(dc) ** 0.5, units.sizes["c"] * root
        old, before = new, halves[1]
    tables = {"continuum": tabulated(distances.gaps(), tau, _CAUCHY)}
    if meters:
        for group in ("compact", "nonlinear", "fluxes", "weak_form"):
            gaps = meters[0].gaps(group) | meters[1].gaps(group)
            tables[group] = tabulated(gaps | (at_start if group == "weak_form" else {}), tau)
    return tables


def rung(case: Case, jitter: str = "", whole: bool = True, ours: bool = True) -> Tables:
    """The gaps of `limit.continuum`; with `whole`, also those of each lemma, and both ledgers.

    `jitter` is a control's break: "u" or "c" gets a source of size 1/τ that changes sign each step.
    `ours` marks one of the suite's own ladders, whose meshes are known to be fine enough.
    """
    coarse, fine = started(case), started(halved(case))
    ledgers: list[pd.DataFrame] = []
    sequence, limit = (_states(run, jitter, ledgers if whole else None) for run in (coarse, fine))
    prolonged = map(prolongation(coarse.space, fine.space), sequence)
    tables = measure(Units(case), Rules(fine.space), prolonged, limit, whole)
    about = {
        "cells": " × ".join(map(str, case.domain.cells)),
        "steps": case.time.steps,
        "τ": case.time.step,
        "smooth": initial_data.has_smooth_data(case),
        "ours": ours,
        "no limit": initial_data.missing_limit(case),
    }
    tables["rungs"] = pd.DataFrame([about])
    return tables | ({"ledger": pd.concat(ledgers, ignore_index=True)} if whole else {})

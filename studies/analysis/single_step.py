"""One step under the microscope: how many solutions it has, and the spectra of its matrices."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import SolveFailedError
from dendrite_verify.solver.model import anisotropy, noise

from ..instruments.jobs import Tables
from ..instruments.ledger import State, reaction
from ..instruments.serial_run import Fault, started
from .quadrature import Rules
from .units import Units

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.equations import Equation
    from dendrite_verify.solver.fem.stepper import Stepper


def _functional(case: Case, rules: Rules, old: State, w: np.ndarray) -> float:
    """I_k(w), with the reaction's antiderivative by a Gauss rule that is exact for it."""
    at, gauss = rules.mass, rules.gauss
    s, r, c = at(w), at(old["u"]), at(old["c"])
    nodes, weights = np.polynomial.legendre.leggauss(2)
    rates = [reaction(case, s * (node + 1) / 2, r, c) for node in nodes]
    potential = -s * (weights @ np.array(rates)) / 2
    inertia = case.model.epsilon2 * (s - r) ** 2 / (2 * case.time.step)
    energy = gauss.integral(anisotropy.energy_density(gauss.grad(w), Units(case).model))
    return at.integral(inertia + potential) + energy


def _solve_from(stepper: Stepper, start: np.ndarray) -> np.ndarray | None:
    stepper.set()
    stepper.fields.u.dat.data[:] = start
    with suppress(SolveFailedError):
        stepper.equations["u"].solve()
        return stepper.state()["u"]
    return None


def from_far_starts(case: Case) -> Tables:
    """The first step's phase equation, solved from starts that lie far apart."""
    stepper = started(case)
    rules, old, x = Rules(stepper.space), stepper.state(), stepper.space.points.T
    x = x / rules.gauss.length
    rough, ones = noise.uniform(x, 1), np.ones_like(old["u"])
    starts = {
        "u₀": old["u"],
        "0": 0 * ones,
        "1": ones,
        "1 − u₀": 1 - old["u"],
        "u₀, rippled": old["u"] + 0.02 * (rough - 0.5),
        "noise in [−1, 2]": 3 * rough - 1,
    }
    directions = [ones, rough - 0.5, *(np.cos(np.pi * axis / axis.max()) for axis in x)]
    rows, first = [], None
    for name, start in starts.items():
        if (u := _solve_from(stepper, start)) is None:
            continue
        first = u if first is None else first
        lowest = _functional(case, rules, old, u)
        rivals = [u + size * v for v in directions for size in (1e-4, -1e-4, 0.1, -0.1)]
        rise = min(_functional(case, rules, old, w) for w in [*rivals, *starts.values()]) - lowest
        rows.append(
            {
                "start": name,
                "distance from the first": np.abs(u - first).max(),
                "excess over [0, 1]": max(0, -u.min(), u.max() - 1),
                "I_k": lowest,
                "least rise of I_k": rise,
            }
        )
    measured = ["distance from the first", "excess over [0, 1]", "I_k", "least rise of I_k"]
    solved = pd.DataFrame(rows, columns=["start", *measured]).astype(dict.fromkeys(measured, float))
    tried = pd.DataFrame({"start": list(starts)})
    return {
        "starts": tried.assign(converged=tried["start"].isin(solved["start"])),
        "solved": solved,
    }


def joined(tables: Tables) -> pd.DataFrame:
    """A row a start, with nothing measured where Newton stalled."""
    return tables["starts"].merge(tables["solved"], how="left")


def _dense(equation: Equation, box: float) -> np.ndarray:
    """The solver's matrix in box units, where `box` is the unit of volume."""
    starts, columns, entries = equation.jacobian.assemble().getValuesCSR()
    return scipy.sparse.csr_array((entries, columns, starts)).toarray() / box


def _spectrum(form: str, matrix: np.ndarray, gram: np.ndarray) -> dict[str, Any]:
    values = scipy.linalg.eigvalsh((matrix + matrix.T) / 2, gram)
    skew = np.abs(matrix - matrix.T).max() / np.abs(matrix).max()
    return {
        "form": form,
        "unknowns": len(values),
        "lowest": values[0],
        "highest": values[-1],
        "skew": skew,
    }


def spectra(case: Case, fault: Fault = ()) -> Tables:
    """Extreme generalised eigenvalues of the solver's own matrices at the first step."""
    stepper = started(case, fault)
    stepper.advance()
    space, rules = stepper.space, Rules(stepper.space)
    mass, stiffness = rules.mass.mass.toarray(), rules.gauss.stiffness.toarray()
    free = np.flatnonzero(~(space.on_plane(0, 0) | space.on_plane(0, case.domain.size[0])))
    inner, box = np.ix_(free, free), rules.gauss.length**space.dimension
    rows = [
        _spectrum("b₁", _dense(stepper.equations["phi"], box)[inner], stiffness[inner]),
        _spectrum("Friedrichs", mass[inner], stiffness[inner]),
        _spectrum("b₂", _dense(stepper.equations["c"], box), mass + stiffness),
    ]
    return {"spectra": pd.DataFrame(rows).assign(units=Units(case))}

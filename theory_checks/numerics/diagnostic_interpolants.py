"""How a function gets onto a mesh, and from one mesh to the next."""

from collections.abc import Iterator

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import noise
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.instruments import joint, serial_run
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.problems import initial_data
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from ..shared.declarations import claim
from .closed_forms import EXACT, Reading, calibrated, readings

# A projection is a midpoint rule, with at least 16 points between nodes.
_MIDPOINT = 3e-3


def _case(dimension: int, degree: int) -> Case:
    box = {
        "size": [2, 1, 1.5][:dimension],
        "cells": [4 // degree, 2, 2][:dimension],
        "degree": degree,
    }
    initial = {"u": "x^0.5 * (1 + y)", "c": "sign(x - 1) + y^2 + 2"}
    return smooth_case(dimension, 2, {"domain": box, "initial": initial})


def _prolonged(case: Case, finer: Case) -> Iterator[Reading]:
    """Noise keeps its norms only if the finer mesh holds every cell's faces."""
    coarse, fine = serial_run.serial_space(case), serial_run.serial_space(finer)
    rough = noise.uniform(coarse.points.T, 1)
    prolonged = joint.prolongation(coarse, fine)({"u": rough})["u"]
    one, two = Rules(coarse), Rules(fine)
    yield (
        "L² norm on the finer mesh",
        two.gauss.square(two.gauss(prolonged)),
        one.gauss.square(one.gauss(rough)),
        EXACT,
    )
    yield "H¹ seminorm on the finer mesh", two.seminorm2(prolonged), one.seminorm2(rough), EXACT


def _projected(case: Case) -> Iterator[Reading]:
    nodes = np.array([[0, 0.5, 0.75], [1, 0.5, 0], [1.5, 0.5, 1.5]])[:, : case.domain.dimension]
    h, across = 0.5, 0.5 / case.domain.degree
    u, c = (initial_data.on_nodes(case, name, nodes) for name in "uc")
    yield "projection of √x at 0", u[0], 8 / 15 * h**0.5 * 1.5, _MIDPOINT
    for value, step in zip(c, (-1, 0, 1), strict=True):
        yield (
            "projection of a jump and a parabola",
            value,
            step + 2.25 + across**2 / 6,
            _MIDPOINT / 10,
        )
    wave = case.updated({"initial.u": "cos(pi*x) + 3*y"})
    yield "smooth data at a node", initial_data.on_nodes(wave, "u", nodes)[0], 2.5, EXACT
    # The box is 2 long, and 1000 points leave out a thousandth of each line.
    yield (
        "mean of |∇u₀|²",
        initial_data.slope_energy(wave, "u", 1000),
        4 * (np.pi**2 / 2 + 9),
        _MIDPOINT,
    )


def _read(case: Case, finer: Case) -> Tables:
    return readings([*_prolonged(case, finer), *_projected(case)])


def _plan(scope: Scope) -> Plan:
    cases = {f"P{k} {d}D": _case(d, k) for d in scope.dimensions for k in (1, 2)}
    return Plan(
        Job.of(_read, case, joint.halved(case)).tagged(run=run) for run, case in cases.items()
    )


def _not_nested(_: Scope) -> Plan:
    finer = _case(2, 1).updated({"domain.cells": [6, 3]})
    return Plan([Job.of(_read, _case(2, 1), finer).tagged(run="control")])


@claim(
    "instrument.interpolants",
    statement="The meshes of a joint ladder are nested, a field passes to the finer one unchanged, "
    "and rough data are projected to their means under the hat functions.",
    method="Nodal noise must keep its norms on the finer mesh. A root, a jump and a parabola are "
    "projected, against their exact means.",
    rests_on=("instrument.norms",),
    evidence=_plan,
    control=Control("the finer mesh has 3 cells for 2", _not_nested),
)
def interpolants(tables: Tables) -> Finding:
    return calibrated(tables)

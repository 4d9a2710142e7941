"""The per-step norms and residuals of a run, and the scales that they are measured in."""

import math
from dataclasses import asdict

import numpy as np
import pytest
from support import small

from dendrite_verify.studies.analysis.serial_run import Perturbation, started, states
from dendrite_verify.studies.analysis.step_recorder import run_norms
from dendrite_verify.studies.analysis.time_comparison import compare_on_one_mesh
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.theory_checks import lemma_3_3_maximum_principle

BOX = {"domain.size": [2, 4], "domain.cells": [4, 6], "initial.u": "0.5", "initial.c": "-3*x"}
PHYSICAL = {
    "model": {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2, "mu": 7, "phi_left": -0.4}
}


def test_box_units_and_the_sizes_of_the_fields():
    units, reach = (
        Units(small(BOX | {"model.sigma_electrolyte": 5, "model.sigma_metal": 2})),
        0.5 / math.pi,
    )
    assert (units.length, units.volume, units.domain.size) == (4, 0.5, (0.5, 1))
    assert units.sizes == pytest.approx({"u": 1, "c": 6, "phi": reach**2 * 4 * 8 + reach * 4 * 1.5})
    physical = Units(small(BOX | PHYSICAL))
    assert physical.sizes == pytest.approx({"u": 1, "c": 7, "phi": 0.4 + reach**2 * 2 * 4 * 16})
    idle = Units(small({"model.kind": "physical", "model.nu": 0, "model.mu": 0, "initial.c": 0}))
    assert idle.sizes == {"u": 1, "c": 1, "phi": 1}


@pytest.mark.parametrize("scheme", ["rothe", "lagged"])
@pytest.mark.parametrize("degree", [1, 2])
def test_the_equations_hold_for_the_physical_model_with_noise(scheme, degree):
    changes = {"scheme": scheme, "model.beta": 0.5, "domain.degree": degree, "time.end": 2 / 64}
    run = run_norms(
        small(PHYSICAL).updated(changes | {"domain.size": [2, 1], "domain.cells": [4, 3]})
    )
    assert list(run.step_numbers) == [1, 2]
    terms = asdict(run.steps)
    defects = [terms[name] for name in terms if name.startswith("residual")]
    assert np.shape(defects) == (3, 2)
    assert np.max(defects) < 1e-11


@pytest.mark.parametrize(("u", "place"), [("0.5 + x*y/9", [1, 1]), ("0.3 + (x - y)/9", [0, 1])])
def test_the_node_that_is_farthest_out_is_recorded(u, place):
    run = run_norms(small({"initial.u": u, "time.end": 1 / 64}))
    assert list(run.extreme_points[0]) == pytest.approx(place, abs=1e-12)
    assert lemma_3_3_maximum_principle._witness(run).endswith(f"node {tuple(place)}")


def test_runs_on_one_mesh_are_compared_at_the_same_times():
    uniform = small(
        {"initial.u": 0.5, "initial.c": -3, "time.end": 2 / 64, "domain.size": [1, 0.25]}
    )
    finer = uniform.updated({"time.step": 1 / 128})
    one, two = (run_norms(case).states.u_max for case in (uniform, finer))
    differences = one - two[::2]
    comparison = compare_on_one_mesh(uniform, finer)
    errors = {error.quantity.name: error.value for error in comparison.errors}
    assert errors["u in L∞(L²)"] == pytest.approx(abs(differences).max() / 2)
    assert errors["u in L²(H¹)"] == pytest.approx(np.linalg.norm(differences) / 16)
    names = [each.quantity.name for each in comparison.final_values]
    assert names == ["‖u(T)‖", "‖c(T)‖", "‖φ(T)‖", "J(u(T))"]
    u, c, _, energy = comparison.final_values
    assert u.value == pytest.approx(one[-1] / 2)
    assert [u.scale, c.scale, energy.scale] == pytest.approx([0.5, 1.5, 0.09 / 4])


def test_an_oscillating_source_moves_its_field_by_a_tenth_at_each_step():
    still = {"model.D_metal": 1e-9, "model.D_electrolyte": 1e-9, "initial.u": 0, "initial.c": 2}
    stepper = started(small(still | {"time.end": 2 / 64, "domain.size": [2, 1]}))
    found = [state["c"] for state in states(stepper, Perturbation(oscillating_source_in="c"))]
    wave = np.cos(np.pi * stepper.space.points[:, 0] / 2)
    assert np.array(found) == pytest.approx(2 - np.outer([0, 0.1, 0], wave), abs=1e-7)

"""The surface u = 1/2 in three dimensions, the count of its arms, and the study that draws it."""

from pathlib import Path

import numpy as np
import pytest

from dendrite_verify import Simulation, load_case, study
from dendrite_verify.studies import dendrite_3d

FIXED_MESH = {"domain.finest": None, "domain.size": [1] * 3, "domain.cells": [16] * 3}


def snapshot_of(u):
    case = load_case("dendrite_3d", FIXED_MESH | {"initial.u": u})
    return Simulation(case)._discretisation.snapshot()


def test_the_surface_of_a_plane_cut_is_whole():
    triangles = snapshot_of("0.5 + 0.1*(0.9 - x - y - z)").surface()
    assert triangles.sum(axis=2) == pytest.approx(0.9)
    first, second, third = triangles.swapaxes(0, 1)
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2
    assert areas.sum() == pytest.approx(3**0.5 / 2 * 0.9**2)


@pytest.mark.parametrize(
    ("inside", "arms"),
    [
        ("x^2 + y^2 + z^2 < 0.7", 0),
        ("x + y + z < 0.9", 0),
        ("x < 0.9 and y^2 + z^2 < 0.04", 1),
        ("x + y + z < 0.9 and min(x + y, min(y + z, x + z)) < 0.1", 3),
        ("0", 0),
    ],
)
def test_arms_are_counted(inside, arms):
    assert dendrite_3d.measure_arms(snapshot_of(f"if({inside}, 1, 0)")).count == arms


def test_the_study_draws_the_surface_and_a_seed_has_no_arms():
    study("dendrite-3d", out="out", changes={"time.end": 1.22e-4}, workers=1)
    assert Path("out/figures/surface.png").exists()
    assert "| axes with an arm | 0 |" in Path("out/report.md").read_text()

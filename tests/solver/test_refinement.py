"""Where the mesh is asked to be fine, on states for which that can be worked out."""

from dataclasses import replace

import numpy as np
import pytest
from support import small, small_dendrite

from dendrite_verify import Simulation, simulate
from dendrite_verify.solver.fem import adaptivity, first_mesh, stepper
from dendrite_verify.solver.fem.refined_mesh import refined_mesh
from dendrite_verify.solver.fem.storable import StorableSimulation
from dendrite_verify.solver.mesh.geometry import Simplices
from dendrite_verify.solver.model import noise
from dendrite_verify.solver.system.runtime import communicator


def domain(dimension=2, degree=1):
    """Cells of side 1/4, with three levels below them."""
    box = {"size": [2, 1, 0.5][:dimension], "cells": [8, 4, 2][:dimension], "degree": degree}
    return small({"domain": box | {"finest": 1 / 32}}).domain


def on_base_mesh(u, c, dimension=2, degree=1):
    box = domain(dimension, degree)
    changes = {"domain": {"size": box.size, "cells": box.cells, "degree": degree}}
    return StorableSimulation(small(changes | {"initial.u": u, "initial.c": c}))


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize(
    ("u", "slope", "too_coarse"),
    [
        ("0", 0.39, False),
        ("0", 0.41, True),
        ("0.09", 0, False),
        ("0.11", 0, True),
        ("0.89", 0, True),
        ("0.91", 0, False),
        ("0.1*x - 0.09", 0, True),
        ("1.09 - 0.1*x", 0, True),
    ],
)
def test_a_steep_field_or_the_interface_needs_refinement(u, slope, degree, too_coarse):
    state = on_base_mesh(u, f"{slope * degree}*(0.6*x + 0.8*y)", degree=degree)
    check = adaptivity.RefinementCheck(domain(2, degree), state._stepper.space)
    assert check.needs_refinement(state.u, state.c) is too_coarse


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize(
    ("u", "slope", "level"),
    [
        (0, 0.19, 0),
        (0, 0.21, 1),
        (0, 0.39, 1),
        (0, 0.41, 2),
        (0, 9, 3),
        (0.039, 0, 0),
        (0.041, 0, 3),
        (0.959, 0, 3),
        (0.961, 0, 0),
    ],
)
def test_the_level_that_a_state_asks_for(u, slope, degree, level):
    c = f"{slope * degree}*(0.6*x + 0.8*y)"
    steep, flat = on_base_mesh(u, c, degree=degree), on_base_mesh(round(u), 0, degree=degree)
    box = domain(2, degree)
    first = first_mesh.initial_targets(steep.case.updated({"domain.finest": box.finest}))
    assert list(first.levels) == [level] * (65 * 33 * (level > 0))
    for states in ((steep, flat), (flat, steep)):
        later = adaptivity.targets_for_step(box, *(state.snapshot() for state in states))
        # Each of the 64 cells has its centroid, and a point towards each corner.
        assert list(later.levels) == [level] * (4 * 64 * (level > 0))
        if level:
            cells = steep.snapshot().simplices
            assert later.points[-64:] == pytest.approx(
                (2 * cells.corners[:, 2] + cells.centroids) / 3
            )


@pytest.mark.parametrize(("dimension", "cells_ahead"), [(2, 20), (3, 4)])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_fine_band_reaches_ahead_of_the_front(dimension, cells_ahead, direction):
    before, after = (
        on_base_mesh(f"0.5 - 2*(x - {x})", 0, dimension).snapshot()
        for x in (1, 1 + direction / 100)
    )
    box = replace(domain(dimension), refine_above=9)
    still, moving = (adaptivity.targets_for_step(box, before, state) for state in (before, after))
    centroids = after.simplices.centroids[:, 0]
    band = centroids[abs(centroids - 1) < 0.25]
    assert (abs(still.points[:, 0] - 1) < 0.25).all()
    reach = (direction * moving.points[len(still.points) :, 0]).max()
    assert reach == pytest.approx((direction * band).max() + cells_ahead / 32)
    assert len(moving.points) == len(still.points) + cells_ahead * len(band)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("level", [1, 3])
def test_a_refined_mesh_meets_its_targets_and_stays_coarse_elsewhere(dimension, level):
    box, point = domain(dimension), np.array([[0.3, 0.4, 0.2][:dimension]])
    mesh = refined_mesh(box, adaptivity.TargetLevels(point, np.array([level])), communicator())
    cells = Simplices(mesh.coordinates.dat.data_ro[mesh.coordinates.cell_node_map().values])
    levels = adaptivity.cell_levels(box, cells)
    assert levels[cells.locate(point)[0]] == level == levels.max()
    assert (levels[cells.centroids[:, 0] > 1.3] == 0).all()
    assert cells.volumes.sum() == pytest.approx(np.prod(box.size))


BALL = {
    "domain.size": [0.5, 0.25, 0.25],
    "domain.cells": [4, 2, 2],
    "domain.finest": 1 / 32,
    "model.a0": 0.02,
    "initial.u": "(1 - tanh((sqrt(x^2 + y^2 + z^2) - 0.1)/0.056))/2",
}


@pytest.mark.parametrize(
    ("case", "dofs", "last_values"),
    [
        (
            small_dendrite(30, {"domain.degree": 2, "model.mu": 0.3}),
            [1072, 3536],
            [0.05616964, 0.98929, 0.06500152, 6.441269e-08],
        ),
        (
            small_dendrite(20, BALL),
            [655, 1181],
            [0.004341896, 0.1475888, 0.01439339, 1.387779e-17],
        ),
    ],
    ids=["P2", "3D"],
)
def test_adaptive_runs_go_as_in_the_first_release(monkeypatch, case, dofs, last_values):
    """A stored run must resume to the answer that it would have had, at the same tolerances."""
    monkeypatch.setattr(stepper, "_FOR_ADAPTIVE_P2", stepper._ON_AN_ADAPTIVE_MESH)
    rows = simulate(case)
    assert list(rows["dofs"].drop_duplicates()) == dofs
    assert list(rows.iloc[-1][["u_mass", "c_l2", "phi_l2", "transfer_drift"]]) == pytest.approx(
        last_values, rel=1e-5, abs=1e-9
    )


def test_the_noise_is_splitmix64s():
    """The generator's first output from the seed 0, as its authors publish it."""
    assert noise.uniform([], 0) == (0xE220A8397B1DCDAF >> 11) / 2**53


def test_a_remesh_comes_when_it_is_due(monkeypatch):
    monkeypatch.setattr("dendrite_verify.solver.fem.simulation._COARSEN_EVERY", 3)
    at_rest = Simulation(small({"domain.finest": 1 / 16, "initial.u": 0, "initial.c": 1}))
    counts = []
    for _ in range(6):
        at_rest.step()
        counts.append(at_rest.measure()["remeshes"])
    assert counts == [0, 0, 1, 1, 1, 2]


def test_each_part_of_the_front_is_followed_in_proportion_to_its_speed():
    """Two fronts change u equally, and the one that is twice as steep moves half as fast."""
    profile = "max(0.5 - (x - 0.5), 0.5 + 2*(x - 1.75))"
    before, after = (on_base_mesh(f"{profile} + {rise}", 0).snapshot() for rise in (0, 0.01))
    box = replace(domain(), refine_above=9)
    still, moving = (adaptivity.targets_for_step(box, before, state) for state in (before, after))
    ahead = moving.points[len(still.points) :, 0]
    # The fast front's cells are carried 20 finest cells ahead, and the slow one's 10.
    fast, slow = (
        np.sum(side & (abs(after.fields["u"][after.vertices] - 0.5) < 0.46).any(axis=1))
        for side in (after.simplices.centroids[:, 0] < 1.2, after.simplices.centroids[:, 0] > 1.2)
    )
    assert len(ahead) == 20 * fast + 10 * slow


def test_a_deep_refinement_reaches_a_point_far_from_its_cells_centroid():
    box, point = replace(domain(), finest=1 / 256), np.array([[0.2501, 0.5001]])
    mesh = refined_mesh(box, adaptivity.TargetLevels(point, np.array([6])), communicator())
    cells = Simplices(mesh.coordinates.dat.data_ro[mesh.coordinates.cell_node_map().values])
    assert adaptivity.cell_levels(box, cells)[cells.locate(point)[0]] == 6

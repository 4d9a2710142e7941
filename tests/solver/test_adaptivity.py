"""Whole adaptive runs, and the transfer of fields between meshes."""

import gc

import numpy as np
import pytest
from support import small, small_dendrite

from dendrite_verify import Simulation, load_case, simulate
from dendrite_verify.solver.fem import adaptivity, refined_mesh
from dendrite_verify.solver.fem import simulation as simulation_module
from dendrite_verify.solver.fem.simulation import run_through
from dendrite_verify.solver.mesh.geometry import Simplices

# isort: split
import firedrake as fd


def widest_interface_cell(simulation):
    snapshot = simulation._discretisation.snapshot()
    u = snapshot.fields["u"][snapshot.vertices]
    volume = snapshot.simplices.volumes[(u.max(axis=1) > 0.1) & (u.min(axis=1) < 0.9)].max()
    return (volume * {2: 2, 3: 6}[snapshot.dimension]) ** (1 / snapshot.dimension)


BALL = {
    "domain.size": [0.5, 0.25, 0.25],
    "domain.cells": [4, 2, 2],
    "domain.finest": 1 / 32,
    "model.a0": 0.02,
    "initial.u": "(1 - tanh((sqrt(x^2 + y^2 + z^2) - 0.1)/0.056))/2",
}


@pytest.mark.parametrize(
    "case", [small_dendrite(60, {"model.mu": 0.3}), small_dendrite(40, BALL)], ids=["fast 2D", "3D"]
)
def test_the_interface_stays_in_the_finest_cells_and_no_lithium_is_lost(case):
    simulation = Simulation(case)
    first = simulation.measure()
    while not simulation.finished:
        simulation.step()
        assert widest_interface_cell(simulation) <= case.domain.finest * (1 + 1e-9)
    last = simulation.measure()
    assert last["remeshes"] >= 1
    assert last["tip"] > 2 * first["tip"]
    totals = [row["c_mass"] + case.model.mu * row["u_mass"] for row in (first, last)]
    assert totals[1] == pytest.approx(totals[0], rel=1e-7)


def test_an_adaptive_run_is_close_to_a_uniform_one():
    adaptive = simulate(small_dendrite(100, {"domain.degree": 2})).iloc[-1]
    uniform = simulate(small_dendrite(100, {"domain.degree": 2, "domain.cells": [64, 64]})).iloc[-1]
    assert adaptive["dofs"] < 0.6 * uniform["dofs"]
    # The meshes differ in their diagonals too; P1 at this spacing differs from P2 by 5%.
    for column in ("tip", "u_mass"):
        assert adaptive[column] == pytest.approx(uniform[column], rel=5e-3)


def test_the_mesh_coarsens_and_old_meshes_are_freed(monkeypatch):
    monkeypatch.setattr(simulation_module, "_COARSEN_EVERY", 10)
    dissolving = small_dendrite(100, {"model.growth_sign": -1, "model.mu": 0, "scheme": "rothe"})

    def live_meshes():
        gc.collect()
        return sum(isinstance(thing, fd.MeshTopology) for thing in gc.get_objects())

    simulation = Simulation(dissolving)
    before, rows = live_meshes(), run_through(simulation)
    assert rows[-1]["remeshes"] >= 10
    assert rows[-1]["dofs"] < rows[1]["dofs"]
    assert live_meshes() <= before + 2


def test_a_seed_between_the_base_nodes_is_found():
    seed = "1/(1 + exp((sqrt((x - 0.56)^2 + (y - 0.56)^2) - 0.04)/0.005))"
    assert Simulation(small_dendrite(1, {"initial.u": seed})).measure()["u_max"] > 0.99


@pytest.mark.parametrize(("degree", "formula"), [(1, "1 + x - 2*y"), (2, "x*y - y^2")])
def test_transfer_is_exact_on_the_elements_own_polynomials(degree, formula):
    case = small({"domain.degree": degree, "domain.size": [3, 0.5], "initial.c": formula})
    points = np.random.default_rng(0).uniform(size=(500, 2)) * case.domain.size
    found = Simulation(case)._discretisation.snapshot().at(points)["c"]
    assert found == pytest.approx(case.initial_values("c", points.T), abs=1e-13)


@pytest.mark.parametrize("cells", [24, 27])
def test_a_point_is_found_among_equally_near_cells(cells):
    """Nodes of a finer lattice lie at equal distances from the centroids of a graded mesh."""
    case = load_case("dendrite", {"domain.cells": [cells] * 2, "domain.finest": 9 / cells / 16})
    ring = np.exp(1j * np.linspace(0, np.pi / 2, 300))
    targets = adaptivity.TargetLevels(np.column_stack([ring.real, ring.imag]), np.full(300, 4))
    points, vertices = refined_mesh._refine(case.domain, targets)
    simplices = Simplices(points[vertices])
    line = np.arange(160) * case.domain.spacing
    lattice = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    found, reference = simplices.locate(lattice)
    assert reference.min() > -1e-9 and reference.sum(axis=1).max() < 1 + 1e-9
    placed = Simplices(simplices.corners[found]).place(reference[:, None])[:, 0]
    assert abs(placed - lattice).max() < 1e-12

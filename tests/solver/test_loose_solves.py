"""Adaptive P2, whose equations are solved only well below the error of the time step."""

import re
import sys
import weakref

import numpy as np
import pytest
from support import run, saved, small, small_dendrite

from dendrite_verify import Simulation, simulate
from dendrite_verify.solver.fem import krylov
from dendrite_verify.solver.fem.predictor import Predictor
from dendrite_verify.solver.fem.simulation import run_through
from dendrite_verify.solver.fem.space import Space, box_mesh
from dendrite_verify.solver.fem.stepper import Stepper
from dendrite_verify.solver.fem.two_level import prolongation
from dendrite_verify.solver.system.runtime import communicator

P2 = {"domain.degree": 2}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"scheme": "rothe"},
        {"model.beta": 0.3},
        {"time.step": 6.1e-5 / 8},
        {"model.phi_left": -3},
    ],
    ids=str,
)
def test_the_solves_err_far_less_than_the_time_step(changes):
    case = small_dendrite(30, P2 | changes)
    space = Simulation(case)._stepper.space

    def final(case, tolerance):
        stepper = Stepper(case, space, tolerance)
        stepper.start()
        for _ in range(steps := round(30 * tau / case.time.step)):
            stepper.advance()
        assert steps in (30, 60) and not any(e.krylov.robust for e in stepper.equations.values())
        return stepper.state()

    tau = case.time.step
    loose, tight = final(case, None), final(case, 1e-10)
    # The error of the time step, to within a factor of 2. Another step would draw other noise.
    noiseless = case.updated({"model.beta": 0})
    whole, halved = (final(noiseless.updated({"time.step": tau / n}), 1e-10) for n in (1, 2))
    for name, share in (("u", 0.02), ("c", 0.02), ("phi", 0.2)):
        assert (
            0 < abs(loose[name] - tight[name]).max() < share * abs(whole[name] - halved[name]).max()
        )


def test_lithium_is_conserved_to_round_off_despite_loose_solves():
    rows = simulate(small_dendrite(40, P2))
    assert np.ptp(rows["c_mass"] + 2 * rows["u_mass"]) < 1e-12


def test_a_state_at_rest_stays_so():
    rest = {"initial.u": 0, "model.phi_left": 0}
    simulation = Simulation(small_dendrite(4, P2 | rest))
    for _ in range(4):
        simulation.step()
    assert not simulation.u.dat.data_ro.any()
    assert simulation.c.dat.data_ro == pytest.approx(1, abs=1e-13)
    assert not any(e.krylov.robust for e in simulation._stepper.equations.values())


def test_few_matrices_are_assembled(monkeypatch):
    simulation, calls = Simulation(small_dendrite(30, P2)), []
    for equation in simulation._stepper.equations.values():
        assemble = equation.jacobian.assemble
        monkeypatch.setattr(equation.jacobian, "assemble", lambda f=assemble: calls.append(f()))
    for _ in range(30):
        simulation._stepper.advance()
    assert 3 <= len(calls) < 30


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_coarse_level_is_the_linear_functions(dimension):
    box = small(P2 | {"domain.size": [1] * dimension, "domain.cells": [3] * dimension}).domain
    space = Space(box, box_mesh(box, communicator()))
    matrix = prolongation(space, None)
    coarse, fine = matrix.createVecs()
    values = space.points @ np.arange(1, dimension + 1)
    coarse.array[:] = values[np.unique(space.cells[:, : dimension + 1])]
    matrix.mult(coarse, fine)
    assert fine.array == pytest.approx(values)


def test_two_levels_stay_symmetric_and_positive_as_the_matrix_moves():
    stepper = Simulation(small_dendrite(1, P2))._stepper
    stepper.advance()
    equation = stepper.equations["phi"]
    stepper.fields.u.dat.data[:] = 1 - stepper.fields.u.dat.data_ro
    matrix, pc = equation.jacobian.assemble(), equation.krylov.ksp.getPC()
    assert pc.getType() == "python"
    x, y, Bx, By = *matrix.createVecs(), *matrix.createVecs()
    x.array[:], y.array[:] = np.random.default_rng(0).normal(size=(2, x.size))
    pc.apply(x, Bx)
    pc.apply(y, By)
    assert y.dot(Bx) == pytest.approx(x.dot(By), rel=1e-9) and x.dot(Bx) > 0


@pytest.mark.parametrize(("limit", "below"), [(100, "cholesky"), (0, "gamg")])
def test_a_large_fixed_mesh_takes_two_levels_to_the_same_answer(monkeypatch, limit, below):
    expected = Simulation(small(P2))
    expected.step()
    monkeypatch.setitem(krylov._DIRECT_LIMIT, 2, limit)
    simulation = Simulation(small(P2))
    simulation.step()
    assert simulation._stepper.equations["phi"].krylov._two_level.coarse.getType() == below
    assert simulation.measure() == pytest.approx(expected.measure(), abs=1e-9)


def test_a_sudden_change_is_solved_for_as_closely_as_the_steps_before():
    predictor = Predictor(communicator(), 1, 1e-3)
    for change in (1, 1.01, 1.021, 1.033):
        share = predictor.relative_tolerance(abs(change - predictor.change[0]))
        predictor.record(np.array([change], dtype=float))
    assert share > 0.05
    miss = 2 - predictor.change[0]
    assert predictor.relative_tolerance(miss) * miss < 3e-3


def test_an_old_mesh_is_freed(monkeypatch):
    monkeypatch.setattr("dendrite_verify.solver.fem.simulation._COARSEN_EVERY", 2)
    simulation = Simulation(small_dendrite(6, P2))
    simulation.step()
    simulation.measure()
    old = weakref.ref(simulation._stepper.space.mesh)
    run_through(simulation)
    assert old() is None


def test_two_ranks_free_every_matrix_of_an_old_mesh():
    source = f"""
from dendrite_verify import simulate
from dendrite_verify.solver.fem import simulation
simulation._COARSEN_EVERY = 1
simulate({saved(small_dendrite(4, P2))!r})
"""
    done = run([sys.executable, "-c", source], 2, {"PETSC_OPTIONS": "-log_view"})
    made, freed = map(int, re.search(r"Matrix +(\d+) +(\d+)", done.stdout).groups())
    # Only the last of the five meshes may have any left.
    assert made - freed < made / 5

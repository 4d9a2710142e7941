"""Preconditioners, and what is done when one fails or is not there."""

import numpy as np
import pytest
from support import history, python, saved, small

from dendrite_verify import Simulation, load_case, simulate
from dendrite_verify.solver.fem import krylov, preconditioners
from dendrite_verify.solver.fem.simulation import run_through
from dendrite_verify.studies.analysis.serial_run import started

# isort: split
from firedrake.petsc import PETSc

# A package that this PETSc really lacks, in the place of each that it has.
ABSENT = "cusparse"
WITHOUT = {
    "SuiteSparse": ({"cholmod", "umfpack"}, "mumps"),
    "any": ({"cholmod", "umfpack", "mumps", "superlu", "superlu_dist"}, "petsc"),
}
# A long step and a wide interface make every matrix, symmetric or not, worth factorising.
FACTORISED = {"scheme": "lagged", "model.a0": 3, "time.step": 0.125}


def lacking(table, packages):
    return {kind: [ABSENT if p in packages else p for p in names] for kind, names in table.items()}


@pytest.mark.parametrize(("packages", "next_best"), WITHOUT.values(), ids=WITHOUT)
def test_a_missing_package_gives_way_to_the_next_best(monkeypatch, packages, next_best):
    expected = simulate(small(FACTORISED)).iloc[-1]
    serial = lacking(preconditioners._SERIAL_PACKAGES, packages)
    monkeypatch.setattr(preconditioners, "_SERIAL_PACKAGES", serial)
    simulation = Simulation(small(FACTORISED))
    assert run_through(simulation)[-1] == pytest.approx(dict(expected), abs=1e-9)
    solvers = [equation.krylov for equation in simulation._stepper.equations.values()]
    assert {each.ksp.getPC().getFactorSolverType() for each in solvers} == {next_best}
    assert not any(each.robust for each in solvers)


def test_two_ranks_need_no_package_at_all():
    packages, _ = WITHOUT["any"]
    serial = lacking(preconditioners._SERIAL_PACKAGES, packages)
    parallel = lacking(preconditioners._PARALLEL_PACKAGES, packages)
    source = f"""
from dendrite_verify import simulate
from dendrite_verify.solver.fem import krylov, preconditioners
preconditioners._SERIAL_PACKAGES = {serial}
preconditioners._PARALLEL_PACKAGES = {parallel}
krylov.Krylov.become_robust = None  # so that a fallback to LU fails the test
simulate({saved(small(FACTORISED))!r}, "out")
"""
    done = python(source, ranks=2)
    assert done.returncode == 0, done.stderr
    expected = simulate(small(FACTORISED)).to_numpy()
    assert history("out").to_numpy() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("scheme", ["rothe", "lagged"])
@pytest.mark.parametrize("option", ["dendrite_pc_factor_mat_solver_type", "dendrite_pc_type"])
def test_an_option_that_petsc_cannot_follow_falls_back_to_lu(scheme, option):
    case = small(FACTORISED | {"scheme": scheme})
    expected, options = simulate(case).iloc[-1], PETSc.Options()
    options[option] = ABSENT
    try:
        with pytest.warns(RuntimeWarning, match=f"{ABSENT}.*LU is used"):
            simulation = Simulation(case)
            assert run_through(simulation)[-1] == pytest.approx(dict(expected), abs=1e-9)
    finally:
        del options[option]
    assert all(equation.krylov.robust for equation in simulation._stepper.equations.values())


def test_an_indefinite_matrix_falls_back_to_lu(monkeypatch):
    """CHOLMOD refuses it only with supernodes, which it takes by itself on large 3D meshes."""
    stepper = started(small({"model.delta": 0.2, "time.step": 0.25, "model.a0": 1}))
    equation, options, failures = stepper.equations["u"], PETSc.Options(), []
    attempt = equation._attempt_catching_errors

    def recording(start):
        failures.append(attempt(start))
        return failures[-1]

    monkeypatch.setattr(equation, "_attempt_catching_errors", recording)
    options["dendrite_mat_cholmod_factor"] = "supernodal"
    try:
        stepper.advance(("u",))
    finally:
        del options["dendrite_mat_cholmod_factor"]
    assert "not positive definite" in failures[0]
    # The terms are of the size of a node's mass over τ, 0.06.
    assert np.abs(equation.residual()).max() < 1e-11


def test_stale_multigrid_stays_symmetric_as_the_matrix_moves(monkeypatch):
    monkeypatch.setitem(krylov._DIRECT_LIMIT, 2, 0)
    stepper = started(small({"domain.cells": [40, 40]}))
    stepper.advance()
    equation = stepper.equations["phi"]
    stepper.fields.u.dat.data[:] = 1 - stepper.fields.u.dat.data_ro
    matrix, pc = equation.jacobian.assemble(), equation.krylov.ksp.getPC()
    assert pc.getType() == "gamg" and pc.getMGLevels() > 1
    x, y, Bx, By = *matrix.createVecs(), *matrix.createVecs()
    x.array[:], y.array[:] = np.random.default_rng(0).uniform(size=(2, x.size))
    pc.apply(x, Bx)
    pc.apply(y, By)
    assert y.dot(Bx) == pytest.approx(x.dot(By), rel=1e-11)


@pytest.mark.parametrize("multigrid", [False, True])
def test_the_unit_of_length_changes_no_solve(monkeypatch, multigrid):
    if multigrid:
        monkeypatch.setitem(krylov._DIRECT_LIMIT, 3, 0)

    def solved(L):
        model = {"a0": 0.3 * L, "D_metal": L**2, "D_electrolyte": L**2 / 2}
        model |= {"sigma_metal": L**2, "sigma_electrolyte": L**2}
        initial = {"u": f"0.5 + 0.3*cos(pi*x/{L})", "c": f"0.5 + 0.4*cos(pi*z/{L})"}
        domain = {"size": [L] * 3, "cells": [8] * 3}
        simulation = Simulation(
            load_case("smooth_3d", {"model": model, "initial": initial, "domain": domain})
        )
        simulation.step()
        solvers = [equation.krylov for equation in simulation._stepper.equations.values()]
        assert not any(each.robust for each in solvers)
        row = simulation.measure()
        return [row["u_max"], row["c_min"], row["phi_l2"] / L**1.5]

    assert solved(1e-6) == pytest.approx(solved(1), abs=1e-9)

import numpy as np
import pytest
from support import small

from dendrite_verify import (
    BreakdownError,
    ResolutionWarning,
    Simulation,
    load_case,
    simulate,
    verify,
)
from dendrite_verify.solver.fem import krylov
from dendrite_verify.solver.fem.assembly import MatrixAssembler
from dendrite_verify.solver.fem.simulation import run_through
from dendrite_verify.solver.model import constitutive
from dendrite_verify.solver.model.schemes import LAGGED
from dendrite_verify.studies.analysis.serial_run import started
from dendrite_verify.theory_checks.numerics.reference import REFERENCES

# isort: split
import firedrake as fd
import pyop2.global_kernel
from firedrake import tsfc_interface

ELEMENTS = {"lumped": {}, "consistent": {"domain.mass": "consistent"}, "P2": {"domain.degree": 2}}


def distances(name, changes):
    last = simulate(load_case(name, changes)).iloc[-1]
    integrals = REFERENCES[name].integrals
    return np.array([last[column] / known - 1 for column, known in integrals.items()])


def test_the_distance_from_the_reference_falls_as_h_squared():
    errors = np.array([distances("smooth_2d", {"domain.cells": [n, n]}) for n in (16, 32, 64)])
    assert np.abs(errors[-1]).max() < 4e-4
    worst = np.abs(errors).max(axis=1)
    assert np.log2(worst[:-1] / worst[1:]) == pytest.approx([2, 2], abs=0.05)


def test_three_dimensions_match_the_reference():
    assert np.abs(distances("smooth_3d", {})).max() < 6e-3


def test_p2_reaches_the_references_last_digits():
    assert (
        np.abs(distances("smooth_2d", {"domain.degree": 2, "domain.cells": [40, 40]})).max() < 1e-5
    )


def test_the_same_discretisation_in_ngsolve_gives_the_same_numbers():
    """The values are those of benchmarks/tuned_ngsolve.py 64."""
    last = simulate(load_case("smooth_2d")).iloc[-1]
    theirs = [0.54741280534, 0.48955026221, 0.05729729037]
    assert list(last[["u_l2", "c_l2", "phi_l2"]]) == pytest.approx(theirs, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "element"), [*(("smooth_2d", e) for e in ELEMENTS), ("smooth_3d", "lumped")]
)
def test_taylor_remainders_confirm_the_jacobian(name, element):
    cells = [4] * load_case(name).domain.dimension
    rough = {"domain.cells": cells, "initial.u": "random(1)", "initial.c": "random(2)"}
    stepper = started(load_case(name, rough | ELEMENTS[element]))
    equation, u = stepper.equations["u"], stepper.fields.u.dat
    matrix, base, residual = equation.jacobian.assemble(), u.data_ro.copy(), equation.residual()
    direction, slope = matrix.createVecs()
    direction.array[:] = np.random.default_rng(0).normal(size=len(base))
    matrix.mult(direction, slope)
    remainders = []
    for size in (4e-4, 2e-4, 1e-4):
        u.data[:] = base + size * direction.array
        remainders.append(np.linalg.norm(equation.residual() - residual - size * slope.array))
    assert -np.diff(np.log2(remainders)) == pytest.approx([2, 2], abs=0.05)


def test_our_matrix_is_firedrakes():
    stepper = started(small({"domain.degree": 2, "scheme": "lagged"}))
    space = stepper.space
    form = fd.derivative(
        space.form(*LAGGED.phase(stepper.fields, space.test, stepper.parameters)), stepper.fields.u
    )
    ours, theirs = MatrixAssembler(form, space.sparsity).assemble(), fd.assemble(form).petscmat
    assert np.abs(theirs[:, :] - theirs[:, :].T).max() > 1e-4
    assert ours[:, :] == pytest.approx(theirs[:, :], abs=1e-14)


@pytest.mark.parametrize("scheme", ["rothe", "lagged"])
@pytest.mark.parametrize("value", [0, 0.5, 1])
def test_constant_states_run(scheme, value):
    """At c = 1/2 the rate m is zero, so each is at rest."""
    rows = simulate(small({"scheme": scheme, "initial.u": value, "initial.c": 0.5}))
    assert np.isfinite(rows.to_numpy()).all()
    assert rows[["u_min", "u_max"]].to_numpy() == pytest.approx(value, abs=1e-12)


def test_a_uniform_state_follows_its_ordinary_differential_equation():
    rows = simulate(small({"initial.u": 0.5, "initial.c": -3, "time.end": 1 / 64}))
    # c < 0 gives m = C₁ = 1/2: 64(s − 1/2) + g′(s) = 15s²(s − 1)(1/2 − 1).
    s = np.polynomial.Polynomial([0, 1])
    roots = (64 * (s - 0.5) + s * (s - 1) * (s - 0.5) + 7.5 * s**2 * (s - 1)).roots()
    (root,) = roots[np.isreal(roots)].real
    assert [rows["u_min"][1], rows["u_max"][1]] == pytest.approx([root] * 2, abs=1e-12)
    assert rows["c_mass"][1] == pytest.approx(-3 - (root - 0.5), abs=1e-10)


def test_new_parameters_compile_nothing(monkeypatch):
    simulate(small())
    compiled = []

    def counting(function):
        return lambda *args, **kwargs: compiled.append(function) or function(*args, **kwargs)

    for module, name in ((tsfc_interface, "tsfc_compile_form"), (pyop2.global_kernel, "load")):
        monkeypatch.setattr(module, name, counting(getattr(module, name)))
    for n in range(1, 13):
        simulate(small({"time.step": 0.25 / (15 + n), "model.delta": n / 200, "model.C2": n / 10}))
    assert not compiled


def test_a_solver_given_new_parameters_equals_a_new_solver():
    reused, fresh = started(small()), started(small({"time.step": 1 / 512, "model.a0": 0.1}))
    reused.advance()
    snes = reused.equations["u"].snes
    reused.set(tau=1 / 512, a0=0.1)
    reused.start()
    for stepper in (reused, fresh):
        stepper.advance()
    assert reused.equations["u"].snes is snes
    for name, values in fresh.state().items():
        assert reused.state()[name] == pytest.approx(values, abs=1e-11)


@pytest.mark.parametrize("scheme", ["rothe", "lagged"])
def test_multigrid_gives_the_direct_solvers_answer(monkeypatch, scheme):
    case = small({"scheme": scheme, "domain.cells": [80, 80], "time.end": 4 / 64})
    direct = simulate(case)
    monkeypatch.setitem(krylov._DIRECT_LIMIT, 2, 0)
    simulation = Simulation(case)
    assert run_through(simulation)[-1] == pytest.approx(dict(direct.iloc[-1]), abs=1e-9)
    equations = simulation._stepper.equations.values()
    assert {equation.krylov.ksp.getPC().getType() for equation in equations} == {"gamg"}


def test_a_breakdown_names_the_step_the_equation_and_the_cause():
    simulation = Simulation(small({"scheme": "lagged", "time.step": 50, "time.end": 5000}))
    with pytest.raises(
        BreakdownError, match=r"equation \(\w+\) broke down at step \d+.*time.step = 50"
    ):
        run_through(simulation)
    assert np.isfinite(simulation.u.dat.data_ro).all()


def test_an_overshoot_leaves_the_coefficients_physical():
    k, u = load_case("dendrite").model.parameters, np.array([-0.1, 1.1])
    assert list(constitutive.conductivity(u, k)) == [100, 1e7]
    assert list(constitutive.diffusivity(u, k)) == [3, 2.5]


def test_u_is_never_clipped():
    rough = {"domain.degree": 2, "initial.u": "floor(2*random(1))", "model.a0": 0.02}
    assert simulate(small(rough))["u_min"].min() < -0.01


def test_an_unresolved_interface_is_warned_of():
    with pytest.warns(ResolutionWarning, match="false branches"):
        Simulation(small({"model.a0": 0.01}))


@pytest.mark.parametrize(
    ("u", "tip"), [("0.8 - x", 0.3), ("0.5 + cos(2*pi*x)/2", 0.75), ("1", 1), ("0", 0)]
)
def test_the_tip_is_the_last_crossing(u, tip):
    assert Simulation(small({"initial.u": u})).measure()["tip"] == pytest.approx(tip)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize(
    ("u", "tip", "reach"),
    [
        ("0.83 - x", 0.33, 0.33),
        ("0.83 - x - abs(y - 0.5)", 0, 0.33),
        ("0.07 + y - x", 0, 0.57),
        ("x", 0.5, 1),
        ("0", 0, 0),
    ],
)
def test_the_reach_is_that_of_the_metal_anywhere(u, tip, reach, degree):
    row = Simulation(small({"initial.u": u, "domain.degree": degree})).measure()
    assert (row["tip"], row["reach_x"]) == pytest.approx((tip, reach))


def test_the_reach_in_three_dimensions():
    case = load_case("smooth_3d", {"domain.cells": [2, 2, 2], "initial.u": "0.2 - x + y*z"})
    row = Simulation(case).measure()
    assert (row["tip"], row["reach_x"]) == pytest.approx((0, 0.7))


def test_noise_differs_between_nodes_closer_than_a_billionth():
    thin = {"domain.size": [1e-6, 1], "domain.cells": [2048, 1], "initial.c": "random(1)"}
    stepper = started(small(thin | {"model.kind": "physical", "model.beta": 1}))
    assert len(set(stepper.state()["c"])) == 2 * 2049
    stepper.advance(())
    assert len(set(stepper.fields.noise.dat.data_ro)) == 2 * 2049


@pytest.mark.parametrize("delta", [0.1, 0.2])
def test_a_step_that_is_not_convex_is_still_solved(delta):
    case = load_case("smooth_2d", {"domain.cells": [24, 24], "model.delta": delta})
    results = verify(case, only=["step.unique", "concentration.conserved"], workers=1)
    assert results["concentration.conserved"].verdict == "holds"
    # Out of the theorem's reach, yet the restated equations all have residuals of round-off.
    assert results["step.unique"].verdict == "not-applicable"
    assert results["step.unique"].finding.met

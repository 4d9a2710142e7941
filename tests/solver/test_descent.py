"""Newton's method, and the descent that takes over from it."""

import numpy as np
import pytest
from support import small

from dendrite_verify.studies.analysis.serial_run import started

WELLS = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}


def levenberg(s):
    """The method's iterates on a uniform state, for which it is one equation in one unknown."""
    time_derivative = np.polynomial.Polynomial([-0.5, 1]) / 16
    slope = time_derivative + np.polynomial.Polynomial.fromroots([0, 0.5, 1])
    functional, shift, points = slope.integ(), 0.1, []
    for _ in range(12):
        points.append(s)
        curvature = slope.deriv()(s)
        step = -slope(s) / (curvature + shift * (abs(curvature) + 1 / 16))
        if functional(s + step) - functional(s) < 0.1 * slope(s) * step < 0:
            s, shift = s + step, shift / 4
        else:
            shift *= 4
    return points


@pytest.mark.parametrize("start", [0.45, 0.56, 0.72, 0.765, 0.8, 3])
def test_descent_leaves_a_maximum_for_a_well_by_levenbergs_steps(start):
    stepper = started(small(WELLS | {"domain.cells": [2, 2], "model.a0": 1e-9}))
    equation, visited = stepper.equations["u"], []
    equation.krylov.become_robust()
    residual_ratio = equation._residual_ratio

    def recording(point, residual):
        visited.append(point[0])
        return residual_ratio(point, residual)

    equation._residual_ratio = recording
    assert equation._descend(np.full(9, float(start)))
    assert abs(equation._solution.array_r - 0.5) == pytest.approx([3**0.5 / 4] * 9, abs=1e-10)
    assert visited[:12] == pytest.approx(levenberg(start)[: len(visited)], abs=1e-7)


@pytest.mark.parametrize("size", [0.5, -1e4])
def test_newton_stops_at_a_rate_of_1e_11_or_at_round_off(size):
    stepper = started(small({"model.kind": "physical", "model.epsilon2": 3}))
    equation, masses = stepper.equations["u"], stepper.space.node_integrals
    equation._jacobian_diagonal = 1000 * masses
    allowed = (3e-11 + 16 * 2.0**-52 * max(1, abs(size)) * (3 * 64 + 1000)) * masses
    residual = -allowed * np.linspace(0, 5, 81)
    assert equation._residual_ratio(np.full(81, size), residual) == pytest.approx(5)


def test_newton_needs_few_iterations_and_no_fallback():
    stepper = started(small())
    for _ in range(3):
        stepper.advance()
        assert 0 < stepper.equations["u"].snes.getIterationNumber() <= 4
    assert not any(equation.krylov.robust for equation in stepper.equations.values())


def test_the_lagged_phase_equation_is_not_taken_for_symmetric():
    stepper = started(small({"scheme": "lagged"}))
    stepper.advance()
    assert [e.krylov.ksp.getType() for e in stepper.equations.values()] == ["gmres", "cg", "cg"]
    assert not any(equation.krylov.robust for equation in stepper.equations.values())


def test_a_plane_of_a_tiny_box_holds_its_own_nodes_alone():
    stepper = started(small({"domain.size": [1e-6, 1e-6], "model.a0": 3e-7}))
    assert stepper.space.on_plane(0, 0).sum() == stepper.space.on_plane(1, 1e-6).sum() == 9


def test_the_fallback_starts_from_the_last_step_and_not_from_a_prediction():
    stepper = started(small())
    stepper.advance()
    equation, guesses = stepper.equations["u"], []
    attempt = equation._attempt

    def failing_once(start):
        guesses.append(np.abs(equation._last_change).max())
        return attempt(start) if len(guesses) > 1 else "it stalled"

    equation._attempt = failing_once
    stepper.advance()
    assert guesses[0] > guesses[1] == 0

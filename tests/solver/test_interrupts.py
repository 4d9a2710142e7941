"""A `Simulation` after an exception in the middle of a step, as after Ctrl-C in a notebook."""

import itertools
import sys
import warnings

import numpy as np
import pytest
from support import python, small, small_dendrite

from dendrite_verify import BreakdownError, Simulation, StabilityWarning
from dendrite_verify.solver.fem import simulation as simulation_module
from dendrite_verify.solver.fem.simulation import run_through


def step_with_error(simulation, error, at_line):
    """Raise the error before that line of our own code, counted over the step.

    Returns:
        The number of lines that ran, which is less than `at_line` if the step ended first.
    """
    lines = 0

    def on_line(frame, event, argument):
        nonlocal lines
        if event == "line":
            lines += 1
            if lines == at_line:
                raise error
        return on_line

    def on_call(frame, event, argument):
        module = frame.f_globals.get("__name__") or ""
        return on_line if module.startswith("dendrite_verify") else None

    earlier = sys.gettrace()
    sys.settrace(on_call)
    try:
        simulation.step()
    except error:
        pass
    else:
        assert lines < at_line, "the error was swallowed"
    finally:
        sys.settrace(earlier)
    return lines


def fields_of(simulation):
    return [field.dat.data_ro.copy() for field in (simulation.u, simulation.c, simulation.phi)]


def uses_lu_as_a_fallback(simulation):
    return any(equation.krylov.robust for equation in simulation._stepper.equations.values())


TINY = {"domain.size": [0.5, 0.5], "domain.cells": [4, 4], "domain.finest": 1 / 32}
# Each tolerance is that of the linear solves, times the size of the fields' change over the run.
RUNS = {
    "Newton": (small({"time.end": 3 / 64}), 1e-10),
    "noise": (small_dendrite(3, {"domain.finest": None, "model.beta": 0.1}), 1e-10),
    "adaptive P1": (small_dendrite(3, TINY), 1e-7),
    "adaptive P2": (small_dendrite(3, TINY | {"domain.degree": 2}), 3e-4),
}


@pytest.mark.parametrize(("case", "tolerance"), RUNS.values(), ids=RUNS)
def test_an_interrupt_anywhere_leaves_a_whole_step_and_the_run_goes_on(
    case, tolerance, monkeypatch
):
    # On an adaptive mesh, the step that is interrupted then includes a remesh.
    monkeypatch.setattr(simulation_module, "_COARSEN_EVERY", 2)
    expected = run_through(Simulation(case))
    simulation = Simulation(case)
    simulation.step()
    u, before, row = simulation.u, fields_of(simulation), simulation.measure()

    # The second step is interrupted later and later, until it gets to its end.
    errors = itertools.cycle([KeyboardInterrupt, MemoryError, ZeroDivisionError])
    at_line, interrupts = 1, 0
    while simulation.steps_taken == 1:
        assert simulation.u is u
        assert all(map(np.array_equal, fields_of(simulation), before))
        assert simulation.measure() == row
        step_with_error(simulation, next(errors), at_line)
        at_line += 1 + at_line // 8
        interrupts += 1
    assert interrupts > 30

    for found, wanted in zip(run_through(simulation), expected[2:], strict=True):
        assert found == pytest.approx(wanted, rel=tolerance, abs=tolerance)
    assert not uses_lu_as_a_fallback(simulation)


def test_an_interrupt_at_each_line_of_a_step_loses_no_lithium():
    """This reaches the lines inside PETSc's callbacks, and those just after the step is whole."""
    simulation = Simulation(small({"domain.cells": [2, 2], "time.step": 1e-4, "time.end": 1}))
    first = simulation.measure()
    for at_line in itertools.count(1):
        simulation.step()
        if step_with_error(simulation, KeyboardInterrupt, at_line) < at_line:
            break
    assert at_line > 200
    assert not uses_lu_as_a_fallback(simulation)

    uninterrupted = Simulation(simulation.case)
    while uninterrupted.steps_taken < simulation.steps_taken:
        uninterrupted.step()
    last = simulation.measure()
    assert last == pytest.approx(uninterrupted.measure(), rel=1e-10)
    assert last["c_mass"] + last["u_mass"] == pytest.approx(
        first["c_mass"] + first["u_mass"], abs=1e-12
    )


def test_an_edit_before_an_interrupted_step_is_kept():
    interrupted, whole = Simulation(small()), Simulation(small())
    for simulation in (interrupted, whole):
        simulation.step()
        simulation.c.assign(0.25)
    step_with_error(interrupted, KeyboardInterrupt, at_line=300)
    assert interrupted.steps_taken == 1
    assert set(interrupted.c.dat.data_ro) == {0.25}
    assert run_through(interrupted)[-1] == pytest.approx(run_through(whole)[-1], rel=1e-10)


def test_an_interrupt_does_not_hide_a_divergence():
    """The limits of the divergence check and the last good state outlive an interrupt."""
    unstable = small({"scheme": "lagged", "time.step": 8, "time.end": 80, "domain.cells": [2, 2]})
    with warnings.catch_warnings(action="ignore"):
        whole, interrupted = Simulation(unstable), Simulation(unstable)
        with pytest.raises(BreakdownError) as expected:
            run_through(whole)
        with pytest.raises(BreakdownError) as found:
            while not interrupted.finished:
                step_with_error(interrupted, KeyboardInterrupt, at_line=200)
                interrupted.step()
    assert str(found.value) == str(expected.value)
    assert interrupted.measure() == pytest.approx(whole.measure(), rel=1e-9)


def test_a_warning_that_is_turned_into_an_error_stops_the_run_only_once():
    simulation = Simulation(small_dendrite(3, {"domain.finest": None}))
    simulation.c.assign(-0.5)
    with warnings.catch_warnings(action="error", category=StabilityWarning):
        with pytest.raises(StabilityWarning, match="negative concentration"):
            simulation.step()
        assert len(run_through(simulation)) == 4


def test_two_ranks_go_on_after_an_error_that_follows_a_remesh():
    source = """
import numpy as np
from dendrite_verify import Simulation, load_case
from dendrite_verify.solver.fem import discretisation, simulation
simulation._COARSEN_EVERY = 2
case = load_case("dendrite", {"domain.size": [0.5, 0.5], "domain.cells": [4, 4],
    "domain.degree": 1, "time.end": 3 * 6.1e-5})
expected = simulation.run_through(Simulation(case))
run = Simulation(case)
run.step()
before = run.measure()
conserve = discretisation.Discretisation.conserve_lithium
discretisation.Discretisation.conserve_lithium = lambda *_: 1 / 0
try:
    run.step()
except ZeroDivisionError:
    discretisation.Discretisation.conserve_lithium = conserve
found = simulation.run_through(run)
assert found[0] == before
assert np.allclose([*found[-1].values()], [*expected[-1].values()], rtol=1e-7, atol=1e-7)
"""
    finished = python(source, ranks=2)
    assert finished.returncode == 0, finished.stderr

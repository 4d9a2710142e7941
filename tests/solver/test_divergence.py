"""A run that diverges is warned of, stopped and rolled back, and a sound run is left alone."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import history, saved, small, small_dendrite

from dendrite_verify import BreakdownError, Simulation, StabilityWarning, load_case, simulate
from dendrite_verify.cli import main
from dendrite_verify.solver.cases.reading import builtin_names
from dendrite_verify.solver.fem.rollback import RemeshTotals, RollbackBuffer, SavedState
from dendrite_verify.solver.fem.simulation import run_through
from dendrite_verify.solver.runs.checkpoint import Checkpoint
from dendrite_verify.solver.stability import step_limits
from dendrite_verify.solver.stability.summary import StateSummary

pytestmark = pytest.mark.filterwarnings("ignore::dendrite_verify.StabilityWarning")

DISC = "(1 - tanh((sqrt(x^2 + y^2) - 0.2) / (0.02*sqrt(2)))) / 2"


def fixed(changes):
    """The paper's parameters on a fixed mesh."""
    base = {"domain.finest": None, "domain.cells": [16, 16], "initial.u": DISC}
    return small_dendrite(1, base | {"time.step": 5e-5, "time.end": 1e-3} | changes)


def advised(message):
    return float(re.findall(r"Try time\.step = ([\d.e-]+\d)", str(message))[-1])


def warnings_of(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = simulate(case)
    return rows, [str(each.message) for each in caught if each.category is StabilityWarning]


@pytest.mark.parametrize("end", [0.005, 0.05])
def test_too_long_a_step_exits_with_1_and_keeps_a_good_state(end, capsys):
    case = fixed({"domain.cells": [64, 64], "time.step": 1e-3, "time.end": end})
    with pytest.warns(StabilityWarning, match=r"time\.step = 0\.001 is too long"):
        assert main(["simulate", saved(case), "--out", "out"]) == 1
    assert advised(capsys.readouterr().err) == 5e-5
    u = Checkpoint.load(Path("out/checkpoint.npz")).snapshot.fields["u"]
    assert 0 <= u.min() < u.max() <= 1


def test_the_advised_step_gives_the_known_tip():
    rows, alarms = warnings_of(fixed({"domain.cells": [64, 64], "time.end": 0.005}))
    assert (round(rows["tip"].iloc[-1], 5), alarms) == (0.35194, [])


DIVERGING = {
    "P2": fixed({"domain.degree": 2, "time.step": 1e-3, "time.end": 3e-3}),
    "uptake": fixed({"model.mu": 76.4, "time.end": 2e-4}),
    "uptake, adaptive": small_dendrite(3, {"model.mu": 76.4}),
    "noise": fixed({"model.beta": 100, "model.mu": 0, "time.end": 2e-4}),
    "analysed": small({"scheme": "lagged", "time.step": 8, "time.end": 8}),
    "drift": small(
        {"model.kind": "physical", "model.phi_left": -16, "domain.cells": [32, 2]}
        | {"domain.size": [1, 1 / 16], "time.step": 0.125, "time.end": 0.5}
    ),
}


@pytest.mark.parametrize("case", DIVERGING.values(), ids=DIVERGING)
def test_a_divergence_is_warned_of_and_stopped_and_its_advice_works(case):
    with pytest.warns(StabilityWarning, match="likely to be unstable"):
        simulation = Simulation(case)
    with pytest.raises(BreakdownError, match=r"time\.step = \S+ is too long") as caught:
        run_through(simulation)
    kept = simulation.measure()
    assert kept["u_min"] > -0.02 and kept["u_max"] < 1.02 and kept["c_min"] > -0.1
    assert kept["remeshes"] == 0
    rows, alarms = warnings_of(case.updated({"time.step": advised(caught.value)}))
    assert alarms == []
    assert rows["u_min"].min() > -0.1 and rows["u_max"].max() < 1.1


def test_a_field_too_strong_for_the_mesh_is_named():
    strong = {"model.kind": "physical", "model.phi_left": -60, "time.step": 1 / 1024}
    with pytest.raises(BreakdownError, match=r"\(c\) broke down.*node to node.*times as fine"):
        simulate(small(strong))


def test_what_was_stored_of_a_divergence_is_dropped():
    every_step = {"output.times": [0, 6.1e-5], "output.checkpoint_seconds": 0}
    with pytest.raises(BreakdownError, match=r"at step 2.*last good state, step 0"):
        simulate(DIVERGING["uptake, adaptive"].updated(every_step), "out")
    assert Checkpoint.load(Path("out/checkpoint.npz")).snapshot.fields["c"] == pytest.approx(1)
    assert list(history("out")["step"]) == [0]
    assert {path.stem for path in Path("out/snapshots").iterdir()} == {"step_00000000", "series"}
    assert "step_00000001" not in Path("out/snapshots/series.pvd").read_text()


@pytest.mark.parametrize(
    ("indicators", "good"),
    [
        ([0.5] * 5 + [2, 4, 8], 4),
        ([0.5] * 5 + [1.1 * 1.03**k for k in range(90)], 4),
        ([0.5] * 5 + [2] * 100 + [4, 8], 69),
    ],
    ids=["sudden", "slow", "after a steady overshoot"],
)
def test_the_good_state_is_from_before_the_indicator_began_to_grow(indicators, good):
    def saved_state(step):
        summary = StateSummary(step, 0.0, 0.0, 1.0, 0.0, 1.0, 0.5, 0.5)
        return SavedState(summary, RemeshTotals(), indicators[step], fields=None)

    buffer = RollbackBuffer(saved_state(0))
    for step in range(1, len(indicators)):
        buffer.add(saved_state(step))
    assert buffer.good.summary.step == good


@pytest.mark.parametrize("D", [1e14, 1e16, 1e30])
def test_a_run_that_loses_lithium_stops(D):
    simulation = Simulation(small({"model.D_metal": D, "model.D_electrolyte": D}))
    with pytest.raises(BreakdownError, match=r"model\.D_metal = .*at most 1e\+06"):
        run_through(simulation)
    row = simulation.measure()
    assert row["c_mass"] + row["u_mass"] == pytest.approx(0.9979166666666667, rel=1e-7)


@pytest.mark.parametrize("D", [1e6, 1e9, 1e10, 1e11])
def test_a_slight_loss_of_lithium_is_reported(D):
    with warnings.catch_warnings(action="error", category=StabilityWarning):
        try:
            rows = simulate(small({"model.D_metal": D, "model.D_electrolyte": D}))
        except (StabilityWarning, BreakdownError) as report:
            assert D > 1e6 and "lithium is not conserved" in str(report)
        else:
            # The limit is 1e-8 of max|c| + μ, which is 1.9.
            assert np.ptp(rows["c_mass"] + rows["u_mass"]) < 4e-8


def test_a_negative_concentration_gets_one_warning():
    rows, (alarm,) = warnings_of(fixed({"model.mu": 12, "time.end": 4e-4, "model.a0": 0.005}))
    step = rows["c_min"].lt(-0.1).idxmax()
    assert alarm.startswith(f"c is {rows['c_min'][step]:.3g} at step {step},")
    assert advised(alarm) < 5e-5


def test_a_run_that_ends_with_a_large_overshoot_gets_a_warning():
    rows, alarms = warnings_of(
        fixed({"time.step": 2.8e-4, "time.end": 2.8e-4, "domain.cells": [64, 64]})
    )
    assert alarms[-1].startswith(f"the run ends with u = {rows['u_max'][1]:.3g},")


SOUND = {
    "P2 on a jump": fixed({"domain.degree": 2, "initial.u": "x^2 + y^2 < 0.04", "time.end": 2e-3}),
    "data outside [0, 1]": small({"initial.u": "1.6*x - 0.3", "initial.c": "-5*y"}),
    "no lithium": small({"initial.u": 0, "initial.c": 0}),
    "a long implicit step": small({"time.step": 0.125}),
    "dendrite": small_dendrite(10, {"domain.degree": 2}),
}


@pytest.mark.parametrize("case", SOUND.values(), ids=SOUND)
def test_no_false_alarm(case):
    assert warnings_of(case)[1] == []


@pytest.mark.parametrize("name", builtin_names())
def test_no_built_in_case_has_an_unstable_step(name):
    assert step_limits.unstable_terms(load_case(name), step_limits.Regime((0, 1), (0, 1))) == []


def test_a_caller_may_write_to_the_fields_between_steps():
    simulation = Simulation(small())
    simulation.step()
    simulation.c.dat.data[:] += 1
    last = run_through(simulation)[-1]
    assert last["c_mass"] + last["u_mass"] == pytest.approx(1.9979166666666667, rel=1e-9)


@pytest.mark.parametrize("C1", [10, 20, 40])
def test_the_advised_step_removes_the_cause_that_was_named(C1):
    case = small({"model.C1": C1, "model.C2": 0.1, "time.step": 0.125})
    regime = step_limits.Regime(u=(0, 1), c=(0, 1))
    message = step_limits.diagnosis(case, "u", regime)
    assert "functional to be convex" in message
    step = float(re.search(r"Try time.step = (\S+)\.$", message)[1])
    assert "convex" not in step_limits.diagnosis(case.updated({"time.step": step}), "u", regime)

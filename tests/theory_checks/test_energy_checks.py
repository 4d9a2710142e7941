"""The checks of the energy lemmas, on made-up runs in which one number is wrong."""

import math
from dataclasses import fields

import numpy as np
import pytest
from support import small

from dendrite_verify import Finding
from dendrite_verify.studies.analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    halvings,
)
from dendrite_verify.studies.analysis.step_norms import RunNorms, StateNorms, StepTerms
from dendrite_verify.theory_checks.shared.energy_checks import (
    Inequality,
    Residual,
    Term,
    check_energy_lemma,
    require_inequalities,
    require_round_off,
)
from dendrite_verify.theory_checks.shared.energy_constants import constants_of, gronwall
from dendrite_verify.theory_checks.shared.energy_runs import Runs

MODEL = {
    "a0": 0.8,
    "C1": 0.3,
    "C2": 1,
    "D_metal": 2,
    "D_electrolyte": 6,
    "sigma_metal": 12,
    "sigma_electrolyte": 8,
}


def filled(record, length, values):
    """A record of arrays that have the given values, and are 1 otherwise."""
    names = [field.name for field in fields(record)]
    return record(**{name: np.full(length, values.get(name, 1), dtype=float) for name in names})


def made_up(name, steps=4, u="0", **values):
    """A run with these norms and residuals. In box units the box is 1/2 by 1, and T = 1/4."""
    case = small({"model": MODEL, "domain.size": [1, 2], "time.step": 0.25 / steps, "initial.u": u})
    return RunNorms(
        name=name,
        case=case,
        states=filled(StateNorms, steps + 1, values),
        steps=filled(StepTerms, steps, values),
        extreme_points=np.zeros((steps + 1, 2)),
    )


def test_the_constants_of_a_run():
    found = constants_of(made_up("a", J=[3, 0, 0, 0, 0]))
    R_max = 3**0.5 / 36 + 28 / 9
    C_f = 1 / 32 / math.sin(math.pi / 16)
    rate = 6 + R_max**2 / 8
    slope = rate / 4 / (0.4 * 0.95) ** 2
    assert (found.c_A, found.C_A) == pytest.approx((0.38**2, 0.42**2))
    assert (found.C_star, found.R_max) == pytest.approx((21.5, R_max))
    assert (found.D_min, found.D_max) == pytest.approx((0.5, 1.5))
    assert (found.sigma_min, found.sigma_slope, found.C_f) == pytest.approx((2, 3.75, C_f))
    assert (found.rate_bound, found.slope_bound) == pytest.approx((rate, slope))
    assert found.field_bound == pytest.approx(C_f**2 / 2 * (rate + 3.75**2 * slope))


def test_a_run_lines_its_states_up_with_its_steps():
    run = made_up("a", u2=[0, 1, 2, 3, 4])
    assert list(run.summed(run.step_numbers)) == [1 / 16, 3 / 16, 6 / 16, 10 / 16]
    assert list(run.old.u2) == [0, 1, 2, 3]
    assert list(run.new.u2) == [1, 2, 3, 4]


def test_gronwalls_factor_is_a_power_and_never_overflows():
    assert list(gronwall(0.5, np.array([0, 3]))) == pytest.approx([1, 8])
    assert gronwall(1, 1) == gronwall(0.5, 10**6) == math.exp(600)


def residuals(run):
    return [Residual("u", run.steps.residual_u), Residual("c", run.steps.residual_c)]


@pytest.mark.parametrize(("value", "met"), [(0.9e-11, True), (1.1e-11, False), (np.nan, False)])
@pytest.mark.parametrize("order", [1, -1])
def test_one_residual_of_one_run_decides(value, met, order):
    runs = [
        made_up("a", residual_u=1e-13, residual_c=1e-14),
        made_up("b", residual_u=[0, value, 0, 0], residual_c=1e-14),
    ]
    finding = Finding()
    worst = require_round_off(finding, runs[::order], residuals)
    assert finding.met is met
    assert worst == pytest.approx(value, abs=0, nan_ok=True)
    assert met or "run b, τ = 0.0625, step 2" in finding.witness


def inequalities(run):
    """Their names are not in alphabetical order, which the table must keep."""
    return [
        Inequality("z", left=run.new.u2, right=run.new.c2),
        Inequality("a", left=run.steps.R2, right=4 * run.steps.R2),
    ]


@pytest.mark.parametrize(
    ("left", "right", "met"),
    [
        (100 + 0.9e-8, 100, True),
        (100 + 1.1e-8, 100, False),
        (0.4e-10, -1, True),
        (0.6e-10, 0, False),
        (np.nan, 1, False),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_one_step_of_one_run_breaks_an_inequality(left, right, met, order):
    runs = [made_up("b", u2=1, c2=2), made_up("a", u2=[9, 0, 0, left, 0], c2=right)]
    finding = Finding()
    require_inequalities(finding, runs[::order], inequalities)
    assert finding.met is met
    assert met or "run a, τ = 0.0625, step 3" in finding.witness


def test_the_slack_is_that_of_each_runs_tightest_step():
    runs = [
        made_up("b", u2=[9, 1, 3, 1, 1], c2=4),
        made_up("b", 8, u2=1, c2=4),
        made_up("a", u2=1, c2=2),
    ]
    finding = Finding()
    require_inequalities(finding, runs, inequalities)
    table = finding.tables["slack"]
    assert list(table) == ["inequality", "b", "a"] and list(table["inequality"]) == ["z", "a"]
    assert table[["b", "a"]].to_numpy() == pytest.approx(np.array([[0.25, 0.5], [0.75, 0.75]]))


def check_one_term(runs):
    """Hold max‖u‖² to the bound 5."""
    return check_energy_lemma(
        runs,
        identities=lambda run: [Residual("identity", 0 * run.steps.identity_u)],
        inequalities=lambda run: [],
        terms=lambda run: [Term("u", run.new.u2.max(), 5)],
    )


def refined_runs(values, u):
    return [made_up("a", 4 * 2**level, u, u2=value) for level, value in enumerate(values)]


@pytest.mark.parametrize(
    ("values", "u", "converges"),
    [
        ([1, 1.5, 1.75], "0", [True]),
        ([1, 2, 3], "0", [None]),
        ([1, 2, 3], "abs(x)/2", []),
        ([0, 4e-10, 8e-10], "0", [True]),
        ([0, 6e-10, 12e-10], "0", [None]),
    ],
)
def test_a_term_must_converge_if_the_data_are_smooth(values, u, converges):
    runs = refined_runs(values, u)
    sequence = RefinementSequence("a", runs[0].case, Direction.TIME, halvings(len(runs)))
    finding = check_one_term(Runs(sequences=[SequenceResults(sequence, runs)]))
    assert [condition.met for condition in finding.conditions] == [True, True, *converges]
    assert bool(finding.notes) is (u != "0")


@pytest.mark.parametrize("values", [[1, 2], [1, 2, 3]])
def test_single_runs_need_not_converge_even_if_they_share_a_name(values):
    finding = check_one_term(Runs(single=refined_runs(values, "0")))
    assert [condition.met for condition in finding.conditions] == [True, True]
    assert not finding.notes

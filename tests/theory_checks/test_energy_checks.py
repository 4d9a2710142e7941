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
from dendrite_verify.theory_checks.lemma_3_6_phase_energy import K_u
from dendrite_verify.theory_checks.lemma_3_9_potential_energy import K_phi
from dendrite_verify.theory_checks.prover.facts import at_most, equals
from dendrite_verify.theory_checks.prover.integrals import inner, squared_norm
from dendrite_verify.theory_checks.prover.sequences import previous, recursive_sequence
from dendrite_verify.theory_checks.runner.claims import Control
from dendrite_verify.theory_checks.shared import notation as n
from dendrite_verify.theory_checks.shared.declarations import proof
from dendrite_verify.theory_checks.shared.energy_checks import BoundedTerm, check_energy_lemma
from dendrite_verify.theory_checks.shared.energy_runs import Runs
from dendrite_verify.theory_checks.shared.residuals import require_small_residuals
from dendrite_verify.theory_checks.shared.run_values import RunValues
from dendrite_verify.theory_checks.shared.slack import slack
from dendrite_verify.theory_checks.shared.step_checks import hold_to_steps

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


def made_up(name, steps=4, u="0", integrals=None, **values):
    """A run with these integrals and residuals. In box units the box is 1/2 by 1, and T = 1/4."""
    case = small({"model": MODEL, "domain.size": [1, 2], "time.step": 0.25 / steps, "initial.u": u})
    integrals = {n.volume: 0.5, n.u2_start: 0} | (integrals or {})
    return RunNorms(
        name=name,
        case=case,
        states=filled(StateNorms, steps + 1, values),
        steps=filled(StepTerms, steps, values),
        extreme_points=np.zeros((steps + 1, 2)),
        measured={
            each.name: np.full(steps, value, dtype=float) for each, value in integrals.items()
        },
    )


def proof_of(*conclusions):
    """A proof with an argued step for each of these. It is only listed, and never checked."""

    @proof("mine", statement="", rests_on=(), control=Control("nothing", id))
    def mine(steps, _):
        for conclusion in conclusions:
            steps.argue("", conclusion, using=[])

    return mine


def test_the_constants_of_a_run():
    value = RunValues(made_up("a", integrals={n.J_start: 3}))
    R_max = 3**0.5 / 36 + 28 / 9
    C_f = 1 / 32 / math.sin(math.pi / 16)
    rate = 6 + R_max**2 / 8
    slope = rate / 4 / (0.4 * 0.95) ** 2
    expected = {
        n.c_A: 0.38**2,
        n.C_star: 21.5,
        n.R_max: R_max,
        n.D_min: 0.5,
        n.D_max: 1.5,
        n.sigma_min: 2,
        n.sigma_max: 3,
        n.kappa * n.sigma_slope: 3.75,
        n.C_f: C_f,
        K_u: rate,
        K_phi: C_f**2 / 2 * (rate + 3.75**2 * slope),
    }
    for constant, number in expected.items():
        assert value(constant) == pytest.approx(number), constant


def test_sums_sequences_and_integrals_over_time_follow_their_recursions():
    in_time = squared_norm(n.u, in_time=True)
    value = RunValues(made_up("a", integrals={n.u2: [1, 2, 3, 4], in_time: [1, 2, 3, 4]}))
    assert list(16 * value(n.summed(n.u2))) == list(16 * value(in_time)) == [1, 3, 6, 10]
    assert list(16 * value(previous(n.summed(n.u2)))) == [0, 1, 3, 6]
    sequence = recursive_sequence("x_k", lambda before: 2 * before + n.u2, start=1)
    assert list(value(sequence)) == [3, 8, 19, 42]


def test_a_typical_run_has_each_terms_units():
    run = made_up("a")
    a2, D, sigma, c, phi = 0.4**2, 1.5, 3, run.units.sizes["c"], run.units.sizes["phi"]
    densities = {
        n.u2: 1,
        n.u2_old: 1,
        n.grad_u2: 1,
        n.du2: 16,
        n.J: a2 / 2,
        inner(n.F(n.grad_u), n.grad_u): a2,
        n.c2: c**2,
        n.dual_rate: 16 * c**2,
        inner(n.D1 * n.E, n.grad_c): D * c * phi,
        inner(n.sigma * n.grad_phi, n.grad_phi): sigma * phi**2,
    }
    for integral, density in densities.items():
        assert RunValues(run).typical(integral) == pytest.approx(density / 2), integral


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [(1, 1000, 0.999), (3, 2, -0.5), (-3, -2, 0.5), (-1, -2, -0.5), (-1, 2, 1), (-1, 0, 1)],
)
def test_the_slack_for_sides_of_either_sign(left, right, expected):
    assert slack(left, right, size=10) == pytest.approx(expected)


@pytest.mark.parametrize(("value", "met"), [(0.9e-11, True), (1.1e-11, False), (np.nan, False)])
@pytest.mark.parametrize("order", [1, -1])
def test_one_residual_of_one_run_decides(value, met, order):
    runs = [
        made_up("a", residual_u=1e-13, residual_phi=0, residual_c=1e-14),
        made_up("b", residual_u=[0, value, 0, 0], residual_phi=0, residual_c=1e-14),
    ]
    finding = Finding()
    worst = require_small_residuals(finding, runs[::order])
    assert finding.met is met
    assert worst == pytest.approx(value, abs=0, nan_ok=True)
    assert met or "run b, τ = 0.0625, time step 2" in finding.witness


def with_sides(name, left, right, steps=4):
    """A run for the step ‖u‖² ≤ ‖∇u‖². Each of the two has the typical size 1/2."""
    return made_up(name, steps, integrals={n.u2: left, n.grad_u2: right})


@pytest.mark.parametrize(
    ("left", "right", "met"),
    [
        (100 + 1.9e-8, 100, True),
        (100 + 2.1e-8, 100, False),
        (0.9e-10, 0, True),
        (1.1e-10, 0, False),
        (0, -1, False),
        (np.nan, 1, False),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("relation", [at_most, equals])
def test_one_time_step_of_one_run_breaks_a_step_of_the_proof(left, right, met, order, relation):
    runs = [with_sides("b", 2, 2), with_sides("a", [3, 3, left, 3], [3, 3, right, 3])]
    finding = Finding()
    hold_to_steps(finding, proof_of(relation(n.u2, n.grad_u2)), runs[::order])
    (condition,) = finding.conditions
    assert finding.met is met
    assert met or "‖∇uᵏ‖² on run a, τ = 0.0625, time step 3" in finding.witness
    assert (condition.slack == 0) is met


@pytest.mark.parametrize(("miss", "met"), [(2.9e-11, True), (3.1e-11, False)])
def test_a_tested_equation_may_be_missed_by_what_the_solver_leaves(miss, met):
    rate = inner(n.du, n.u)

    @proof("mine", statement="", rests_on=(), control=Control("nothing", id))
    def mine(steps, _):
        steps.test("", n.PHASE, n.u, equals(rate, 0))

    finding = Finding()
    run = made_up("a", integrals={rate: miss, n.u2: 0.1}, size_of_terms_u=3)
    hold_to_steps(finding, mine, [run])
    assert finding.met is met


def test_the_slack_is_that_of_each_runs_tightest_time_step():
    runs = [
        with_sides("b", [1, 3, 1, 1], 4),
        with_sides("b", 1, 4, steps=8),
        with_sides("a", [1, 1, 1, 0], [2, 2, 2, 0]),
        with_sides("at rest", 0, 0),
    ]
    steps = proof_of(at_most(n.u2, n.grad_u2), at_most(n.u2, 4 * n.u2))
    finding = check_energy_lemma(Runs(runs), steps, [])
    table = finding.tables["slack"]
    assert list(table) == ["inequality", "b", "a", "at rest"]
    assert list(table["inequality"]) == ["step 1", "step 2"]
    assert table[["b", "a"]].to_numpy() == pytest.approx(np.array([[0.25, 0.5], [0.75, 0.75]]))
    # 0 ≤ 0 does not make a bound look tight.
    assert table["at rest"].isna().all()
    assert [condition.slack for condition in finding.conditions] == pytest.approx([0.25, 0.75])


def check_one_term(runs):
    """Hold max‖u‖² to the bound 5."""
    bound = at_most(n.u2, 5)
    return check_energy_lemma(runs, proof_of(bound), [BoundedTerm("u", bound)])


def refined_runs(values, u):
    return [made_up("a", 4 * 2**level, u, {n.u2: value}) for level, value in enumerate(values)]


def test_a_maximum_includes_the_initial_data():
    finding = check_one_term(Runs([made_up("a", integrals={n.u2: 1, n.u2_start: 6})]))
    assert [condition.met for condition in finding.conditions] == [True, False]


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

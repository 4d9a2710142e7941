"""Refinement in τ and h together."""

from pathlib import Path

import pytest
from support import saved, small

from dendrite_verify import InputError, Scope, load_case, study, verify
from dendrite_verify.cli import main
from dendrite_verify.solver.system.pool import carry_out
from dendrite_verify.studies import limit
from dendrite_verify.studies.analysis.plans import space_time_refinement
from dendrite_verify.studies.analysis.refinement import Direction, refined
from dendrite_verify.studies.analysis.serial_run import Perturbation
from dendrite_verify.studies.analysis.space_time_comparison import compare_with_finer
from dendrite_verify.studies.problems import scope
from dendrite_verify.studies.problems.initial_data import has_smooth_data, missing_limit
from dendrite_verify.studies.problems.scope import coarsest_in_space_time
from dendrite_verify.studies.problems.suite_cases import smooth_space_time_case
from dendrite_verify.theory_checks.runner import catalogue
from dendrite_verify.theory_checks.runner.verification import check_claims

BRIEF = {"time.end": 1 / 32}
PHYSICAL = {
    "scheme": "lagged",
    "model.kind": "physical",
    "model.phi_left": -0.4,
    "model.nu": 2,
    "model.C1": 0.3,
    "time.end": 1 / 16,
}


def cauchy_differences(delta, level):
    case = refined(smooth_space_time_case(2, {"model.delta": delta}), Direction.BOTH, 0.5**level)
    return {
        each.quantity.name: each.value for each in compare_with_finer(case, cauchy_only=True).cauchy
    }


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    ("delta", "known"),
    [
        (0.05, [0.023095, 0.011889, 0.006139, 0.003153]),
        (0.066, [0.022320, 0.011387, 0.005835, 0.003002]),
    ],
)
def test_the_differences_are_those_computed_apart_from_this_package(delta, known, level):
    assert cauchy_differences(delta, level)["u in L²(H¹)"] == pytest.approx(known[level], abs=5e-7)


def test_so_are_those_of_c_and_the_potential():
    found = cauchy_differences(0.05, 0)
    assert found["c in L²(H¹)"] == pytest.approx(0.028508, abs=5e-7)
    assert found["φ in L²(H¹)"] == pytest.approx(0.0074059, abs=5e-8)


def test_the_study_tells_the_two_sides_of_the_threshold_apart(capsys):
    command = ["study", "limit", "smooth_2d", "--set", "time.end=0.125", "--workers", "1", "--set"]
    assert main([*command, "model.delta=0.066"]) == 0
    assert "32 × 32" in capsys.readouterr().out
    assert Path("reports/limit/figures/distances.png").exists()
    assert main([*command, "model.delta=0.1"]) == 1
    assert "Not met: order: case, u in L²(H¹)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ({"initial.c": "random(1)"}, "initial.c has random"),
        ({"initial.u": "floor(x + y/3 + 0.4)"}, "too sharp for H¹"),
    ],
)
def test_data_with_no_limit_are_said_to_be_so_and_do_not_fail(initial, cause, capsys):
    case = small(BRIEF | initial)
    assert main(["study", "limit", saved(case), "--workers", "1"]) == 0
    assert cause in capsys.readouterr().out
    results = verify(case, only="limit.stable", workers=1)
    assert results.ok and cause in results["limit.stable"].witness


def limit_claims(case):
    return check_claims(
        catalogue.select(["limit.*"]), Scope(case), workers=1, controls=False
    ).claims


def test_data_that_break_the_boundary_condition_converge():
    ramp = small({"initial.u": "0.1 + 0.8*x", "time.end": 1 / 16})
    assert {result.verdict for result in limit_claims(ramp)} == {"holds"}


def test_a_layer_that_the_levels_cannot_see_refutes_nothing(monkeypatch):
    monkeypatch.setitem(scope._WORK_LIMIT, 2, 0)
    slow = {"model.D_metal": 0.002, "model.D_electrolyte": 0.001, "time.end": 1 / 16}
    verdicts = {r.id: r.verdict for r in limit_claims(small(slow | {"initial.c": "sign(x - 1/3)"}))}
    assert verdicts["limit.stable"] == "inconclusive" and "fails" not in verdicts.values()


def test_runs_of_a_slightly_other_equation_do_not_solve_the_weak_form():
    plan = space_time_refinement(
        {"wrong": smooth_space_time_case(2)}, 3, Perturbation.of(delta=0.04)
    )
    results = carry_out(plan, workers=1)
    finding = limit.differences_vanish_at_their_order(results, lambda level: level.weak_form)
    assert finding.met is False and "phase equation" in finding.witness


@pytest.mark.parametrize(
    ("changes", "cells", "steps"),
    [
        ({}, (8, 8), 16),
        ({"domain.degree": 2, "time.end": 1 / 64}, (4, 4), 4),
        ({"domain.size": [2, 0.25], "model.a0": 1}, (8, 2), 16),
        ({"model.a0": 0.04}, (16, 16), 16),
        ({"initial.c": "cos(16*pi*x)"}, (32, 32), 16),
        ({"initial.u": "x", "time.end": 1 / 32}, (16, 16), 4),
        ({"model.a0": 1e-4}, (32, 32), 16),
        ({"scheme": "lagged", "time.step": 1 / 8}, (8, 8), 2),
    ],
)
def test_the_first_level_follows_from_the_case(changes, cells, steps):
    first = coarsest_in_space_time(small(changes))
    assert (first.domain.cells, first.time.steps) == (cells, steps)


@pytest.mark.parametrize("name", ["time", "limit"])
def test_the_physical_model_converges_on_a_fixed_mesh(name):
    table = study(name, small(PHYSICAL), workers=1)
    last = table.groupby("quantity")["order"].last()
    assert len(last) >= 6 and (last > 0.8).all()


def test_a_case_is_refused_where_it_cannot_serve():
    with pytest.raises(InputError, match=r"domain\.finest=none"):
        study("limit", "dendrite")
    with pytest.raises(InputError, match="takes no case"):
        study("planar", load_case("smooth_2d"))


def test_a_singularity_on_a_node_of_a_finer_mesh_is_projected():
    rough = {"domain.cells": [5, 5], "initial.c": "abs(x - 0.5)^(-0.45)", "time.end": 1 / 16}
    assert (
        main(
            [
                "study",
                "limit",
                saved(small({"domain.cells": [5, 5]}).updated(rough)),
                "--workers",
                "1",
            ]
        )
        == 0
    )


def test_the_levels_and_their_runs_are_reported():
    case = small({"domain.cells": [2, 3], "time.end": 2 / 64})
    results = carry_out(space_time_refinement({"a": case}, 3), workers=1)
    finding = limit.is_cauchy_sequence(results)
    assert finding.summary.startswith("7 sequences tend to 0")
    assert has_smooth_data(case) and missing_limit(case) == ""
    first_row = finding.tables["rungs"].iloc[0].to_dict()
    assert first_row == {"run": "a", "cells": "2 × 3", "steps": 2, "τ": 1 / 64}
    assert not results.may_be_preasymptotic
    [runs] = results.runs_by_sequence()
    assert [len(run.step_numbers) for run in runs.levels] == [2, 4, 8, 16]
    assert [run.case for run in runs.levels] == runs.sequence.cases
    short = compare_with_finer(case, cauchy_only=True)
    assert short.cauchy
    assert not (
        short.runs or short.compactness or short.nonlinear_terms or short.fluxes or short.weak_form
    )


def test_a_scope_keeps_its_released_names():
    own = Scope(small(), depth="full")
    assert (own.rungs, own.joint_rungs) == (7, 4)
    assert (own.ladders(), own.joint_ladders()) == (own.time_cases(), own.space_time_cases())

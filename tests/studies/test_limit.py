"""The ladder in τ and h together."""

from pathlib import Path

import numpy as np
import pytest
from support import saved, small

from dendrite_verify import InputError, Scope, load_case, study, verify
from dendrite_verify.cli import main
from dendrite_verify.solver.system.pool import carry_out
from dendrite_verify.studies import limit
from dendrite_verify.studies.instruments import joint, plans
from dendrite_verify.studies.instruments.serial_run import started
from dendrite_verify.studies.problems import initial_data, scope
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


def gap(delta, level):
    case = joint.halved(smooth_space_time_case(2, {"model.delta": delta}), level)
    return joint.rung(case, whole=False)["continuum"].set_index("quantity")["error"]


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    ("delta", "known"),
    [
        (0.05, [0.023095, 0.011889, 0.006139, 0.003153]),
        (0.066, [0.022320, 0.011387, 0.005835, 0.003002]),
    ],
)
def test_the_gaps_are_those_computed_apart_from_this_package(delta, known, level):
    assert gap(delta, level)["u in L²(H¹)"] == pytest.approx(known[level], abs=5e-7)


def test_so_are_those_of_c_and_the_potential():
    found = gap(0.05, 0)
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


@pytest.mark.parametrize(
    "u", ["0", "abs(x - 1/3)^0.55", "min(1, 40*y)", "(1 + tanh(200*(x - 0.5)))/2"]
)
def test_data_in_the_theorems_spaces_have_a_limit(u):
    assert not initial_data.missing_limit(small({"initial.u": u, "initial.c": "sign(x - y)"}))


@pytest.mark.parametrize("centre", [1 / 3, 0.5, 0.123456, 0.8])
@pytest.mark.parametrize(
    ("name", "text", "space"),
    [
        ("u", "abs(x - {})^0.55", ""),
        ("u", "abs(y - {})^0.45", "H¹"),
        ("u", "0.5 + 0.3*cos(pi*x) + 0.005*sign(x - {})", "H¹"),
        ("c", "abs(x - {})^(-0.45) - 1.5", ""),
        ("c", "abs(y - {})^(-0.55) - 1.5", "L²"),
        ("c", "if(abs(x - {}) < 0.002, 100, y)", ""),
        ("c", "100*exp(-1e5*(x - {})^2)", ""),
    ],
)
def test_the_edge_of_each_space_is_found(name, text, centre, space):
    case = small({"domain.cells": [7, 7]}).updated({f"initial.{name}": text.format(centre)})
    assert initial_data.missing_limit(case)[-2:] == space


def limit_claims(case):
    return check_claims(
        catalogue.select(["limit.*"]), Scope(case), workers=1, controls=False
    ).claims


def test_data_that_break_the_boundary_condition_converge():
    ramp = small({"initial.u": "0.1 + 0.8*x", "time.end": 1 / 16})
    assert {result.verdict for result in limit_claims(ramp)} == {"holds"}


def test_a_layer_that_the_rungs_cannot_see_refutes_nothing(monkeypatch):
    monkeypatch.setitem(scope._BUDGET, 2, 0)
    slow = {"model.D_metal": 0.002, "model.D_electrolyte": 0.001, "time.end": 1 / 16}
    verdicts = {r.id: r.verdict for r in limit_claims(small(slow | {"initial.c": "sign(x - 1/3)"}))}
    assert verdicts["limit.stable"] == "inconclusive" and "fails" not in verdicts.values()


def test_runs_of_a_slightly_other_equation_do_not_solve_the_weak_form(monkeypatch):
    monkeypatch.setattr(joint, "started", lambda case: started(case, (("delta", 0.04),)))
    plan = plans.joint_ladder({"wrong": smooth_space_time_case(2)}, 3)
    finding = limit.at_first_order(carry_out(plan, workers=1), "weak_form")
    assert finding.met is False and "phase equation" in finding.witness


def test_a_projection_keeps_the_range_and_the_mean():
    case = small(
        {"initial.u": "max(0, min(1, 9*(x*y - 0.3)))", "initial.c": "abs(x - 1/3)^(-0.45)"}
    )
    masses = []
    for rung in (case, joint.halved(case)):
        x, y = rung.domain.grid(1)
        nodes = np.column_stack([axis.ravel() for axis in np.broadcast_arrays(x, y)])
        u, c = (initial_data.on_nodes(rung, name, nodes).reshape(x.size, -1) for name in "uc")
        assert (u.min(), u.max()) == pytest.approx((0, 1), abs=1e-14)
        masses.append(np.trapezoid(np.trapezoid(c, y.ravel()), x.ravel()))
    assert masses[0] == pytest.approx(masses[1], rel=1e-12)
    assert masses[0] == pytest.approx(((1 / 3) ** 0.55 + (2 / 3) ** 0.55) / 0.55, rel=5e-3)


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
def test_the_first_rung_follows_from_the_case(changes, cells, steps):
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


def test_data_that_are_undefined_between_the_nodes_have_no_limit():
    assert "not finite" in initial_data.missing_limit(small({"initial.c": "sqrt(cos(16*pi*x))"}))

"""What the instruments report beside their readings: sizes, tables and thresholds."""

import math

import numpy as np
import pandas as pd
import pytest
from support import small

from dendrite_verify import Finding
from dendrite_verify.solver.system.runtime import start_firedrake
from dendrite_verify.studies.analysis import manufactured, single_step
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.studies.instruments import convergence, joint, ladders, ledger, rungs
from dendrite_verify.studies.instruments.serial_run import serial_space, started
from dendrite_verify.studies.problems import initial_data
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE

# isort: split
start_firedrake()
import firedrake as fd  # noqa: E402

BOX = {"domain.size": [2, 4], "domain.cells": [4, 6], "initial.u": "0.5", "initial.c": "-3*x"}
PHYSICAL = {
    "model": {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2, "mu": 7, "phi_left": -0.4}
}
TAUS = 0.5 ** np.arange(4)


def test_box_units_and_the_sizes_of_the_fields():
    units, reach = (
        Units(small(BOX | {"model.sigma_electrolyte": 5, "model.sigma_metal": 2})),
        0.5 / math.pi,
    )
    assert (units.length, units.volume, units.domain.size) == (4, 0.5, (0.5, 1))
    assert units.sizes == pytest.approx({"u": 1, "c": 6, "phi": reach**2 * 4 * 8 + reach * 4 * 1.5})
    physical = Units(small(BOX | PHYSICAL))
    assert physical.sizes == pytest.approx({"u": 1, "c": 7, "phi": 0.4 + reach**2 * 2 * 4 * 16})
    idle = Units(small({"model.kind": "physical", "model.nu": 0, "model.mu": 0, "initial.c": 0}))
    assert idle.sizes == {"u": 1, "c": 1, "phi": 1}


def test_a_typical_ledger_has_each_columns_units():
    units = Units(small(BOX | {"model.D_metal": 48}))
    a2, D, sigma, phi = 0.3**2 / 16, 3, 2 / 16, units.sizes["phi"]
    densities = dict.fromkeys(["u2", "grad_u2", "ux2", "R2", "R_u"], 1)
    densities |= {"J": a2, "flux_u": a2, "flux_du": 4 * a2, "du2": 16, "c2": 36, "grad_c2": 36}
    densities |= {"dc2": 576, "dc_dual2": 576, "diffusion": 36 * D, "drift": 6 * D * phi}
    densities |= {"phi2": phi**2, "grad_phi2": phi**2, "conduction": sigma * phi**2}
    assert ledger.typical(units) == pytest.approx(
        {n: v / 2 for n, v in densities.items()} | {"u_max": 1}
    )


@pytest.mark.parametrize("scheme", ["rothe", "lagged"])
@pytest.mark.parametrize("degree", [1, 2])
def test_the_identities_hold_for_the_physical_model_with_noise(scheme, degree):
    changes = {"scheme": scheme, "model.beta": 0.5, "domain.degree": degree, "time.end": 2 / 64}
    # Only with no boundary value can φ test its own equation.
    changes["model.phi_left"] = 0
    rows = ledger.audit(
        small(PHYSICAL).updated(changes | {"domain.size": [2, 1], "domain.cells": [4, 3]})
    )["ledger"]
    assert list(rows["step"]) == [0, 1, 2]
    assert (rows.filter(regex="identity|residual").iloc[0] == 0).all()
    assert rows.filter(regex="identity|residual").to_numpy().max() < 1e-11


@pytest.mark.parametrize(("u", "place"), [("0.5 + x*y/9", "(1, 1)"), ("0.3 + (x - y)/9", "(0, 1)")])
def test_the_ledger_names_the_node_that_is_farthest_out(u, place):
    assert (
        ledger.phase_range(small({"initial.u": u, "time.end": 1 / 64}))["range"]["place"][0]
        == place
    )


def test_the_steps_functional_has_its_closed_form():
    case, s, r = small(PHYSICAL | {"model.C1": 0.2, "time.step": 1 / 8}), 0.9, 0.25
    space = serial_space(case)
    rules, ones = Rules(space), np.ones(len(space.points))
    m = 0.2 * (math.e - 1 / math.e)
    bulk = 1.5 * s**2 * (1 - s) ** 2 / 4 - 30 * m * (r - 1) * (s**4 / 4 - s**3 / 3)
    found = single_step._functional(case, rules, {"u": r * ones, "c": ones}, s * ones)
    assert found == pytest.approx(0.8 * (s - r) ** 2 * 4 + bulk)


def test_far_starts_report_both_wells_and_an_excess():
    wells = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}
    rows = single_step.joined(single_step.from_far_starts(small(wells))).set_index("start")
    # (s − 1/2)/16 + g′(s) = 0 at 1/2 and at 1/2 ± √3/4, where I_k is 7/1024 against 16/1024.
    assert list(rows["distance from the first"][["u₀", "0", "1"]]) == pytest.approx(
        [0, 3**0.5 / 4, 3**0.5 / 4]
    )
    assert list(rows["I_k"][["u₀", "0"]]) == pytest.approx([16 / 1024, 7 / 1024])
    assert rows["least rise of I_k"]["u₀"] == pytest.approx(-8 / 1024)
    assert (rows["excess over [0, 1]"].dropna() == 0).all()
    for u in (-0.2, 1.2):
        outside = small(wells | {"initial.u": u, "time.step": 1e-6, "time.end": 1e-6})
        assert single_step.from_far_starts(outside)["solved"][
            "excess over [0, 1]"
        ].to_numpy() == pytest.approx(0.2, abs=1e-6)


def test_spectra_of_constant_coefficients():
    even = {"D_metal": 32, "D_electrolyte": 32, "sigma_metal": 48, "sigma_electrolyte": 48}
    rows = single_step.spectra(small(BOX | {"model": even}))["spectra"].set_index("form")
    assert list(rows["unknowns"]) == [21, 21, 35]
    assert list(rows.loc["b₁", ["lowest", "highest"]]) == pytest.approx([3, 3])
    assert rows["highest"]["b₂"] == pytest.approx(64)
    skewed = single_step._spectrum("", np.array([[-8.0, 1], [-1, 2]]), np.eye(2))
    assert (skewed["lowest"], skewed["highest"], skewed["skew"]) == (-8, 2, 0.25)


@pytest.mark.parametrize(("dimension", "degree"), [(2, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize("ladder", ["h", "τ"])
def test_manufactured_errors_are_those_that_firedrake_integrates(
    monkeypatch, dimension, degree, ladder
):
    case, states = manufactured.case_for(CONTROL_SCOPE, dimension, degree, 4, 2), []

    def watched(*arguments):
        stepper = started(*arguments)
        advance = stepper.advance
        stepper.advance = lambda: (advance(), states.append(stepper.fields.c.copy(deepcopy=True)))
        return stepper

    monkeypatch.setattr(manufactured, "started", watched)
    table = manufactured.errors(case, ladder, False)["errors"].set_index("quantity")
    fine = fd.FunctionSpace(states[0].function_space().mesh(), "CG", 5)
    nodes = fd.Function(fd.VectorFunctionSpace(fine.mesh(), "CG", 5)).interpolate(
        fd.SpatialCoordinate(fine.mesh())
    )
    solution, errors = manufactured._derive(case.model, dimension, ladder, False)["solution"], []
    for step, state in enumerate(states, start=1):
        values = manufactured._evaluate(solution, step / 16, 1 / 16, nodes.dat.data_ro.T)[1, 0]
        errors.append(
            [fd.norm(fd.Function(fine, val=values) - state, norm) for norm in ("L2", "H1")]
        )
    found = list(table["error"].filter(like="c in"))
    assert found == pytest.approx(errors[-1] if ladder == "h" else [np.max(errors, 0)[0]], rel=2e-3)
    assert set(table[ladder]) == {1 / 4 if ladder == "h" else 1 / 16}


def test_a_rung_in_time_compares_the_runs_at_the_same_times():
    uniform = small(
        {"initial.u": 0.5, "initial.c": -3, "time.end": 2 / 64, "domain.size": [1, 0.25]}
    )
    finer = uniform.updated({"time.step": 1 / 128})
    one, two = (ledger.phase_range(case)["range"]["u_max"].to_numpy() for case in (uniform, finer))
    tables, gaps = rungs.between(uniform, finer), one - two[::2]
    errors, final = (tables[name].set_index("quantity") for name in ("errors", "final"))
    assert errors["error"]["u in L∞(L²)"] == pytest.approx(abs(gaps).max() / 2)
    assert errors["error"]["u in L²(H¹)"] == pytest.approx(np.linalg.norm(gaps) / 16)
    assert final["value"]["‖u(T)‖"] == pytest.approx(one[-1] / 2)
    assert list(final["floor"].drop("‖φ(T)‖") * 1e9) == pytest.approx([0.5, 1.5, 0.09 / 4])


def test_a_jitter_moves_its_field_by_a_tenth_at_each_step():
    still = {"model.D_metal": 1e-9, "model.D_electrolyte": 1e-9, "initial.u": 0, "initial.c": 2}
    stepper = started(small(still | {"time.end": 2 / 64, "domain.size": [2, 1]}))
    states = [state["c"] for state in joint._states(stepper, "c", None)]
    wave = np.cos(np.pi * stepper.space.points[:, 0] / 2)
    assert np.array(states) == pytest.approx(2 - np.outer([0, 0.1, 0], wave), abs=1e-7)


@pytest.mark.parametrize(
    ("changes", "resolved"),
    [
        ({"model.a0": 0.071}, True),
        ({"model.a0": 0.070}, False),
        ({"model.a0": 0.036, "domain.degree": 2}, True),
        ({"initial.c": "cos(7*pi*x)"}, True),
        ({"initial.c": "cos(11*pi*x)"}, False),
        ({"initial.c": "cos(11*pi*x)", "domain.degree": 2}, True),
        ({"initial.c": "cos(3*pi*x)", "domain.size": [2, 1], "domain.cells": [8, 4]}, True),
        ({"initial.c": "cos(4.5*pi*x)", "domain.size": [2, 1], "domain.cells": [8, 4]}, False),
        ({"initial.c": "sign(x - 0.3)", "model.D_metal": 0.016}, True),
        ({"initial.c": "sign(x - 0.3)", "model.D_metal": 0.015}, False),
        ({"model.D_metal": 0.015}, True),
        ({"initial.c": "cos(pi*x) + 0.2*y", "model.D_metal": 0.015}, True),
        ({"initial.c": "cos(pi*x) + 0.25*y", "model.D_metal": 0.015}, False),
        ({"initial.u": "x", "model.kind": "physical", "model.epsilon2": 5.7}, True),
        ({"initial.u": "x", "model.kind": "physical", "model.epsilon2": 5.8}, False),
    ],
)
def test_a_mesh_resolves_the_interface_and_half_of_the_gradient(changes, resolved):
    assert initial_data.is_resolved(small(changes)) is resolved


def ladder(errors, **more):
    return pd.DataFrame({"run": "a", "quantity": "q", "τ": TAUS, "error": errors} | more)


def test_the_tables_of_a_ladder():
    errors = pd.concat(
        [
            ladder([8, 4, 1, 0.125])[::-1],
            ladder(TAUS**2, run="b"),
            ladder(TAUS, run="c").assign(floor=0.2),
        ]
    ).fillna({"floor": 1e-9})
    raw, summed = convergence.with_orders(errors, "τ"), convergence.orders(errors, "τ")
    assert list(raw.index) == list(range(12)) and list(raw["τ"][:4]) == list(TAUS)
    assert list(raw["order"][:4]) == pytest.approx([np.nan, 1, 2, 3], nan_ok=True)
    assert list(summed.iloc[0][2:6]) == pytest.approx([0.125, 3, 2, 0.1**0.5])
    assert list(summed["ladder"]) == [
        "inconclusive: not asymptotic",
        "asymptotic",
        "inconclusive: round-off",
    ]
    with pytest.raises(ValueError, match="three rungs"):
        convergence.Rate.of([1, 2], [1, 2])


@pytest.mark.parametrize(("floor", "limit"), [(0.12, -3), (0.13, np.nan)])
def test_no_value_is_extrapolated_from_round_off(floor, limit):
    values = ladder(0).drop(columns="error").assign(value=TAUS - 3, floor=floor)
    row = convergence.richardson(values, "τ").iloc[0]
    assert (row["extrapolated"], row["GCI"]) == pytest.approx(
        (limit, limit * 0 + 1.25 / 23), nan_ok=True
    )


def test_what_a_ladders_judges_report():
    errors = pd.concat([ladder([8, 4, 1, 0.125]), ladder(TAUS, run="b"), ladder(0.0, run="c")])
    finding = Finding()
    ladders.require_vanishing(finding, errors)
    assert [c.observed for c in finding.conditions] == [
        pytest.approx(2.5),
        pytest.approx(1),
        "round-off",
    ]
    assert finding.summary == "3 sequences tend to 0, the slowest at order 1.00"
    assert finding.conditions[0].required == "≥ 0.2"
    assert ladders.require_orders(finding, errors[:8], "τ", lambda _: 1) == "1.00 to 3.00"
    assert [c.observed for c in finding.conditions[3:]] == pytest.approx([3, 1])
    for may_lag, met in (([], False), (["a"], None)):
        ladders.require_vanishing(finding := Finding(), ladder(1 / TAUS), may_lag)
        assert finding.met is met
    ladders.require_settling(
        finding := Finding(), ladder(0).drop(columns="error").assign(value=TAUS - 3)
    )
    assert finding.conditions[0].observed == pytest.approx(1 / 23)


@pytest.mark.parametrize(("power", "leaves"), [(0.49, True), (0.53, False)])
def test_the_edge_of_h1_is_found_near_the_power_one_half(power, leaves):
    case = small({"initial.u": f"abs(x - 1/3)^{power}"})
    assert bool(initial_data.missing_limit(case)) is leaves


@pytest.mark.parametrize(
    ("peak", "high", "middle", "leaves"),
    [(8.1, 4.02, 2, True), (8, 4.02, 2, False), (8.1, 3.98, 2, False), (8.1, 4.02, 1, False)],
)
def test_the_edge_of_l2_is_where_the_rises_double(peak, high, middle, leaves):
    line = np.linspace(0, 0.5, 1000)
    for count, value in (
        (256, 1),
        (255, 1.5),
        (64, middle),
        (63, 3),
        (16, high),
        (15, 5),
        (1, peak),
    ):
        line[:count] = value if middle > 1 or count <= 16 else 1
    assert initial_data._leaves_l2(-np.column_stack([line, line])) is leaves


def test_data_are_read_along_64_lines_an_axis_off_the_nodes():
    for size, shape in (([2, 1], (5, 64)), ([2, 1, 4], (5, 64))):
        case = small({"domain.size": size, "domain.cells": [2] * len(size), "initial.c": "x"})
        values, spacing = next(initial_data._along_lines(case, "c", 5))
        assert (values.shape, spacing) == (shape, pytest.approx(0.4 / max(size)))
        assert values[:, 0] == pytest.approx(0.4 * (np.arange(5) + 0.5**0.5))


def test_rough_data_are_moved_off_the_nodes_by_next_to_nothing():
    case = small({"domain.size": [2, 4], "initial.c": "abs(y) + 0*x"})
    moved = initial_data.off_the_nodes(case)
    ends = moved.initial_values("c", [np.zeros(2), np.array([0.0, 4])]) - [0, 4]
    assert ends * 1e12 == pytest.approx([4 / math.e, 4 / math.e - 4], rel=1e-3)
    assert moved.initial.u == case.initial.u


def test_a_rung_says_what_it_ran():
    tables = joint.rung(small({"domain.cells": [2, 3], "time.end": 2 / 64}))
    assert tables["rungs"].iloc[0].to_dict() == {
        "cells": "2 × 3",
        "steps": 2,
        "τ": 1 / 64,
        "smooth": True,
        "ours": True,
        "no limit": "",
    }
    assert list(tables["ledger"]["step"]) in ([0, 1, 2, 0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 0, 1, 2])
    assert list(joint.rung(small({"time.end": 1 / 64}), whole=False)) == ["continuum", "rungs"]

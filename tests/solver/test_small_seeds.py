"""A small feature of the initial data is found by the first mesh, or a warning says it is not."""

import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, small, small_dendrite

from dendrite_verify import ResolutionWarning, Simulation, load_case, study, verify
from dendrite_verify.solver.cases import formula
from dendrite_verify.solver.cases.formula_bounds import bounds
from dendrite_verify.solver.cases.intervals import Interval
from dendrite_verify.solver.fem import first_mesh
from dendrite_verify.solver.mesh import small_features

LARGE_BOX = {"domain.size": [9, 9, 9], "domain.cells": [6, 6, 6]}
# The finest cells of this square have a lattice of 4 × 10⁹ points.
HUGE_SQUARE = {"domain.size": [1024, 1024], "domain.cells": [16, 16], "domain.degree": 1}


def started(case):
    """The simulation, and what its warnings say of the initial data."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        simulation = Simulation(case)
    messages = [str(each.message) for each in caught if each.category is ResolutionWarning]
    return simulation, [message for message in messages if "initial" in message]


def test_a_half_ball_on_the_wall_of_a_large_box_has_its_volume():
    seed = "if(x^2 + (y - 4.55)^2 + (z - 4.55)^2 <= 0.06^2, 1, 0)"
    simulation, messages = started(load_case("dendrite_3d", LARGE_BOX | {"initial.u": seed}))
    # Its radius is five cells, so its volume on the mesh errs by a few per cent.
    assert simulation.measure()["u_mass"] == pytest.approx(2 / 3 * math.pi * 0.06**3, rel=0.05)
    assert not messages


R = "hypot(x - 333.33, y - 777.77)"
SEEDS = {
    "disc": (f"if({R} <= 0.1, 1, 0)", math.pi * 0.1**2),
    "square": ("abs(x - 333.33) < 0.094 and abs(y - 777.77) < 0.094", 0.188**2),
    "tanh": (f"(1 - tanh(({R} - 0.1)/0.01))/2", math.pi * 0.1**2),
    "Gaussian": (f"exp(-({R}/0.1)^2)", math.pi * 0.1**2),
    "dome": (f"sqrt(max(0, 1 - ({R}/0.1)^2))", 2 / 3 * math.pi * 0.1**2),
    "step": (f"heaviside(0.1 - {R})", math.pi * 0.1**2),
    "beside another": (f"max({R} < 0.1, hypot(x, y) < 0.2)", 2 * math.pi * 0.1**2),
}


@pytest.mark.parametrize(("seed", "area"), SEEDS.values(), ids=SEEDS)
def test_a_seed_in_a_huge_square_has_its_area(seed, area):
    simulation, messages = started(load_case("dendrite", HUGE_SQUARE | {"initial.u": seed}))
    # Its radius is six cells, so that counting nodes errs by a few per cent.
    assert simulation.measure()["u_mass"] == pytest.approx(area, rel=0.05)
    assert not messages


def test_a_hole_in_the_metal_and_a_spot_of_ions_are_found_too():
    data = {"initial.u": f"{R} > 0.1", "initial.c": "1 + 3*(hypot(x - 5.55, y - 99.9) < 0.1)"}
    row = Simulation(load_case("dendrite", HUGE_SQUARE | data)).measure()
    assert 1024**2 - row["u_mass"] == pytest.approx(math.pi * 0.1**2, rel=0.05)
    assert row["c_mass"] - 1024**2 == pytest.approx(3 * math.pi * 0.1**2, rel=0.05)


def test_a_sharp_seed_is_refined_whatever_the_threshold():
    seed = {"initial.u": "hypot(x - 0.56, y - 0.56) < 0.05", "domain.refine_above": 100}
    row = Simulation(small_dendrite(1, seed)).measure()
    assert row["u_mass"] == pytest.approx(math.pi * 0.05**2, rel=0.2)


def test_a_search_that_gives_up_says_what_size_can_be_missed(monkeypatch):
    monkeypatch.setattr(first_mesh, "_MAX_SAMPLES", 2**8)
    monkeypatch.setattr(small_features, "MAX_BOXES", 2**10)
    # Interval arithmetic cannot see that the two random fields cancel.
    _, [message] = started(small_dendrite(1, {"initial.u": "random(1) - random(1)"}))
    assert f"less than {math.sqrt(2) / 32:.3g} across" in message


@pytest.mark.parametrize(
    ("case", "remedy"),
    [(small_dendrite(1), "Lower domain.finest"), (small(), "Raise domain.cells")],
    ids=["adaptive", "fixed"],
)
@pytest.mark.parametrize("field", ["u", "c"])
def test_a_seed_between_the_finest_nodes_is_named(case, remedy, field):
    seed = {f"initial.{field}": "hypot(x - 0.3, y - 0.7) < 0.0003"}
    simulation, [message] = started(case.updated(seed))
    assert simulation.measure()[f"{field}_max"] == 0
    assert message.startswith(f"initial.{field} is 1 at (0.") and remedy in message


def test_the_command_prints_the_warning():
    settings = ["--set", "initial.u=hypot(x - 0.3, y - 0.7) < 0.001", "--set", "time.end=1/64"]
    finished = cli("simulate", "smooth_2d", "--out", "out", *settings)
    assert finished.returncode == 0
    assert "warning: initial.u is 1 at (0." in finished.stderr


@pytest.mark.parametrize(
    "text",
    [
        "x < 0.1 or hypot(x - 0.16, y - 0.53) < 0.02",
        "x < 0.13 or (x < 0.24 and abs(y - 0.53) < 0.02)",
    ],
    ids=["a seed", "a whisker"],
)
def test_a_feature_in_the_cell_beside_an_electrode_is_named(text):
    case = small({"domain.cells": [16, 16], "initial.u": text})
    x, y = small_features.first_unresolved_feature(case).point
    assert x > 0.14 and abs(y - 0.53) < 0.02


@given(st.integers(2, 3), st.lists(st.floats(0.1, 0.9), min_size=3, max_size=3))
def test_a_ball_of_a_five_hundredth_of_a_cell_is_named_wherever_it_lies(dimension, centre):
    axes = "xyz"[:dimension]
    squares = " + ".join(f"({axis} - {at})^2" for axis, at in zip(axes, centre, strict=False))
    box = {"domain.size": [1] * dimension, "domain.cells": [3] * dimension, "initial.c": "1"}
    case = small(box | {"initial.u": f"{squares} < (1/3000)^2"})
    is_on_a_vertex = case.initial_values("u", case.domain.grid(1)).any()
    assert is_on_a_vertex or small_features.first_unresolved_feature(case)


def test_a_check_says_in_its_report_that_its_unrefined_mesh_misses_a_seed():
    seed = {"initial.u": "hypot(x - 0.25, y - 0.25) < 0.1", "domain.cells": [2, 2]}
    case = small(seed | {"time.end": 1 / 16, "domain.finest": 1 / 64})
    with pytest.warns(ResolutionWarning, match=r"initial.u is 1 at \(0.25, 0.25\)"):
        verify(case, only="concentration.conserved", workers=1, out="out")
    assert "too small for cells of side 0.5" in Path("out/report.md").read_text()


def test_a_study_that_ignores_the_cases_mesh_looks_at_its_own():
    bump = "0.3 + 0.2*cos(pi*x) + 0.5*exp(-((x - 0.539)^2 + (y - 0.539)^2)/0.002^2)"
    case = small({"domain.cells": [1024, 1024], "time.end": 1 / 32, "initial.u": bump})
    with pytest.warns(ResolutionWarning, match=r"initial.u is 0.\d+ at \(0.5"):
        study("limit", case, workers=1, out="out")
    assert "their results say nothing of it" in Path("out/report.md").read_text()


@pytest.mark.parametrize("name", ["smooth_2d", "smooth_3d", "dendrite", "dendrite_3d"])
def test_the_built_in_data_have_no_feature_that_is_too_small(name):
    case = load_case(name)
    assert first_mesh.sampled_level(case) == case.domain.levels
    assert small_features.first_unresolved_feature(case) is None


@pytest.mark.parametrize(
    "text",
    [
        *(
            "x < 0.51",
            "random(3)",
            "sqrt(x)",
            "hypot(x, y) < 0.4",
            "hypot(x - 0.43, y - 0.56) < 0.2",
        ),
        "0.126 < x < 0.499 and 0.126 < y < 0.499",
    ],
)
def test_a_jump_or_a_singularity_that_the_nodes_see_is_no_small_feature(text):
    assert small_features.first_unresolved_feature(small({"initial.u": text})) is None


TEMPLATES = [
    *(f"({{}} {sign} {{}})" for sign in ["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!="]),
    *(f"({{}} {word} {{}})" for word in ["and", "or"]),
    *(f"{name}({{}})" for name in ["abs", "sign", "floor", "ceil", "heaviside", "sqrt", "sin"]),
    *["(not {})", "({})^2", "min({}, {})", "max({}, {})", "if({}, {}, {})", "({} < {} <= {})"],
]
FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "0", "1", "0.5", "(x - y)", "(2*x - 1)"]),
    lambda parts: st.builds(str.format, st.sampled_from(TEMPLATES), parts, parts, parts),
    max_leaves=12,
)


@given(FORMULAS)
def test_the_bounds_of_any_formula_enclose_its_values(text):
    # Quarters make the ends of the boxes meet the jumps and the ties exactly.
    low, inside, high = np.sort(np.random.default_rng(0).integers(-4, 9, (3, 2, 500)) / 4, axis=0)
    least, greatest = bounds(text, list(map(Interval, low, high)))
    values = formula.evaluate(text, list(inside))
    is_finite = np.isfinite(values)
    assert not (is_finite & ((values < least - 1e-12) | (values > greatest + 1e-12))).any()

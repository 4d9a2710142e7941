"""What is known of initial data: their spaces, their projection, and which mesh resolves them."""

import math

import numpy as np
import pytest
from support import small

from dendrite_verify.studies.analysis.refinement import Direction, refined
from dendrite_verify.studies.problems import initial_data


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


def test_a_projection_keeps_the_range_and_the_mean():
    case = small(
        {"initial.u": "max(0, min(1, 9*(x*y - 0.3)))", "initial.c": "abs(x - 1/3)^(-0.45)"}
    )
    masses = []
    for level in (case, refined(case, Direction.BOTH)):
        x, y = level.domain.grid(1)
        nodes = np.column_stack([axis.ravel() for axis in np.broadcast_arrays(x, y)])
        u, c = (initial_data.on_nodes(level, name, nodes).reshape(x.size, -1) for name in "uc")
        assert (u.min(), u.max()) == pytest.approx((0, 1), abs=1e-14)
        masses.append(np.trapezoid(np.trapezoid(c, y.ravel()), x.ravel()))
    assert masses[0] == pytest.approx(masses[1], rel=1e-12)
    assert masses[0] == pytest.approx(((1 / 3) ** 0.55 + (2 / 3) ** 0.55) / 0.55, rel=5e-3)


def test_data_that_are_undefined_between_the_nodes_have_no_limit():
    assert "not finite" in initial_data.missing_limit(small({"initial.c": "sqrt(cos(16*pi*x))"}))

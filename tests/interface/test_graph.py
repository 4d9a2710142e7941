"""The picture of which statement rests on which stays legible."""

import random
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, python

from dendrite_verify import Result, load_results
from dendrite_verify.rendering import graph
from dendrite_verify.rendering.graph_layout import layout, leads_to

BASELINE = load_results(ROOT / "reports" / "baseline")
# Which claims are drawn, and the most crossings, columns and rows that their picture may have.
SELECTIONS = {
    "all": (lambda claim: True, 4, 4.48, 11),
    "the proofs": (lambda claim: claim.id.startswith("proof."), 0, 2.56, 10),
    "no proofs": (lambda claim: not claim.id.startswith("proof."), 7, 4.0, 10),
    "section 3": (lambda claim: " 3." in claim.paper, 0, 2.56, 5),
    "no section 4": (lambda claim: " 4." not in claim.paper, 4, 5.24, 7),
    "no Lemma 3.6": (lambda claim: "Lemma 3.6" not in claim.paper, 0, 5.12, 10),
}
ROUND_OFF = 1e-6


def crossings(routes):
    edges = [sorted(edge, key=lambda end: end[1]) for route in routes for edge in pairwise(route)]
    count = 0
    for (top, bottom), (other_top, other_bottom) in combinations(edges, 2):
        swapped = (top[0] - other_top[0]) * (bottom[0] - other_bottom[0]) < 0
        count += top[1] == other_top[1] and swapped
    return count


def columns_and_rows(routes):
    return np.ptp(np.concatenate(routes), axis=0) + 1


def assert_nothing_overlaps(arrows, boxes, routes):
    for (tail, head), route in zip(arrows, routes, strict=True):
        assert (route[0] == boxes[tail]).all() and (route[-1] == boxes[head]).all()
        assert set(np.diff(route[:, 1])) in ({1}, {-1})
        for waypoint in route[1:-1]:
            assert all(abs(waypoint - box).max() > 0.55 for box in boxes.values())
    for one, other in combinations(boxes.values(), 2):
        assert abs(one - other).max() > 1 - ROUND_OFF


@pytest.mark.parametrize("selection", SELECTIONS)
def test_the_baselines_graph_is_legible(selection):
    is_drawn, most_crossings, most_columns, most_rows = SELECTIONS[selection]
    arrows = graph.arrows(replace(BASELINE, claims=tuple(filter(is_drawn, BASELINE.claims))))
    boxes, routes = layout(arrows)
    assert_nothing_overlaps(arrows, boxes, routes)
    assert all(boxes[tail][1] < boxes[head][1] for tail, head in arrows)
    columns, rows = columns_and_rows(routes)
    assert crossings(routes) <= most_crossings
    assert columns <= most_columns + ROUND_OFF and rows <= most_rows


def test_a_crossing_is_left_only_where_it_cannot_be_avoided():
    assert crossings(layout([("a", "x"), ("a", "y"), ("b", "x"), ("b", "y")]).routes) == 1
    binary_tree = [(str(number // 2), str(number)) for number in range(2, 32)]
    random.Random(0).shuffle(binary_tree)
    assert crossings(layout(binary_tree).routes) == 0


@pytest.mark.parametrize("seed", range(5))
def test_nothing_overlaps_with_ten_more_boxes_joined_anywhere(seed):
    arrows = graph.arrows(BASELINE)
    names = sorted({name for arrow in arrows for name in arrow})
    generator = random.Random(seed)
    for number in range(10):
        used, user = generator.sample(names, 2)
        arrows += [(used, f"new {number}"), (f"new {number}", user)]
    assert_nothing_overlaps(arrows, *layout(arrows))


def test_a_users_claim_that_closes_a_cycle_points_up_and_loses_no_dependence():
    mine = Result(
        id="mine",
        verdict="proved",
        control="caught",
        paper="Lemma 3.6",
        rests_on=("proof.theorem-2-8",),
        certificates=BASELINE["splitting.signs"].certificates,
    )
    results = replace(BASELINE, claims=(*BASELINE.claims, mine))
    arrows = graph.arrows(results)
    assert ("Theorem 2.8", "Lemma 3.6") in arrows
    assert all(leads_to(used, user, arrows) for used, user in graph.arrows(BASELINE))
    boxes, routes = layout(arrows)
    assert_nothing_overlaps(arrows, boxes, routes)
    assert sum(boxes[tail][1] > boxes[head][1] for tail, head in arrows) == 1
    graph.draw(results, Path("graph.png"))
    assert Path("graph.png").exists()


def test_another_process_finds_the_same_layout():
    arrows = [tuple(arrow) for arrow in graph.arrows(BASELINE)]
    source = f"""
from dendrite_verify.rendering.graph_layout import layout
print([route.tolist() for route in layout({arrows}).routes])
"""
    assert python(source).stdout == f"{[route.tolist() for route in layout(arrows).routes]}\n"

"""Local refinement by bisection: against Firedrake's, and for conformity and shape."""

from itertools import combinations

import numpy as np
import pytest
from support import small

from dendrite_verify.solver.fem.space import box_mesh, simplices_of
from dendrite_verify.solver.mesh import bisection
from dendrite_verify.solver.mesh.geometry import Simplices

# isort: split
import firedrake as fd


def base(size):
    box = small({"domain.size": size, "domain.cells": [3] * len(size)}).domain
    mesh = box_mesh(box, fd.COMM_SELF)
    return mesh, mesh.coordinates.dat.data_ro, mesh.coordinates.cell_node_map().values


def near_a_sphere(simplices):
    return np.flatnonzero(abs(np.linalg.norm(simplices.centroids, axis=1) - 0.6) < simplices.radii)


def sorted_centroids(simplices):
    return sorted(map(tuple, simplices.centroids.round(9)))


def test_the_triangles_are_the_same_as_firedrakes():
    mesh, points, cells = base([1, 1])
    for _ in range(4):
        marker = fd.Function(fd.FunctionSpace(mesh, "DG", 0))
        marker.dat.data[marker.cell_node_map().values[near_a_sphere(simplices_of(mesh)), 0]] = 1
        mesh = mesh.refine_marked_elements(marker)
        points, cells = bisection.refined(points, cells, near_a_sphere(Simplices(points[cells])))
    assert len(cells) > 400
    assert sorted_centroids(Simplices(points[cells])) == sorted_centroids(simplices_of(mesh))


@pytest.mark.parametrize("size", [[1, 0.7], [1, 1, 1], [1, 0.7, 2]], ids=str)
def test_the_mesh_stays_conforming_and_shape_regular(size):
    _, points, cells = base(size)
    dimension, shapes = len(size), []
    for _ in range(5):
        simplices = Simplices(points[cells])
        assert simplices.volumes.sum() == pytest.approx(np.prod(size))
        shapes.append((simplices.volumes / simplices.radii**dimension).min())
        faces = np.sort(cells[:, list(combinations(range(dimension + 1), dimension))], axis=2)
        faces, uses = np.unique(faces.reshape(-1, dimension), axis=0, return_counts=True)
        middles = points[faces].mean(axis=1)
        on_wall = (np.isclose(middles, 0) | np.isclose(middles, size)).any(axis=1)
        assert (uses == 2 - on_wall).all()
        points, cells = bisection.refined(points, cells, near_a_sphere(simplices)[::3])
    assert min(shapes) > shapes[0] / 8


def test_with_nothing_marked_nothing_changes():
    _, points, cells = base([1, 1])
    again = bisection.refined(points, cells, np.empty(0, dtype=int))
    assert (again[0] == points).all() and (again[1] == cells).all()

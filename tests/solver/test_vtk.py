"""Snapshots, as the library inside ParaView reads them."""

from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkProbeFilter
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from dendrite_verify import load_case, simulate


def read(step):
    reader = vtkXMLUnstructuredGridReader(file_name=f"out/snapshots/step_{step:08d}.vtu")
    reader.Update()
    return reader.GetOutput()


def integrals(grid, dimension):
    """The box's measure, and ∫u."""
    integrator = vtkIntegrateAttributes()
    integrator.SetInputData(grid)
    integrator.Update()
    sums = integrator.GetOutput()
    measure = sums.GetCellData().GetArray("Area" if dimension == 2 else "Volume")
    return measure.GetValue(0), sums.GetPointData().GetArray("u").GetValue(0)


def orientations(grid, dimension):
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(
        grid.GetNumberOfCells(), -1
    )
    corners = vtk_to_numpy(grid.GetPoints().GetData())[cells[:, : dimension + 1], :dimension]
    return set(np.sign(np.linalg.det(corners[:, 1:] - corners[:, :1])))


@pytest.mark.parametrize(
    ("name", "mesh", "known"),
    [
        ("smooth_3d", {"domain.cells": [4, 4, 4]}, 0.502386),
        ("smooth_2d", {"domain.cells": [2, 2], "domain.finest": 1 / 8}, None),
    ],
)
def test_the_volume_and_the_integral_of_u(name, mesh, known):
    case = load_case(name, mesh | {"output.times": [1]})
    dimension, last = case.domain.dimension, simulate(case, "out").iloc[-1]
    grid = read(case.time.steps)
    volume, metal = integrals(grid, dimension)
    assert (volume, metal) == pytest.approx((1, last["u_mass"]), abs=1e-12)
    assert known is None or round(metal, 6) == known
    assert orientations(grid, dimension) == {1}
    assert Path(f"out/snapshots/step_{case.time.steps:08d}.png").read_bytes()[1:4] == b"PNG"


@pytest.mark.parametrize("dimension", [2, 3])
def test_values_inside_quadratic_cells(dimension):
    mesh = {"domain.cells": [2] * dimension, "domain.size": [1, 0.5, 0.75][:dimension]}
    quadratic = "x*y + y^2 - x^2"
    if dimension == 3:
        quadratic += " + z*(x - z)"
    data = {"initial.u": "0.2 + x/2", "initial.c": quadratic}
    once = {"domain.degree": 2, "time.end": 1 / 64, "output.times": [0]}
    case = load_case(f"smooth_{dimension}d", mesh | data | once)
    simulate(case, "out")
    grid, volume = read(0), case.domain.volume
    assert orientations(grid, dimension) == {1}
    # VTK integrates over straight pieces of a cell, which is exact for a linear u.
    assert integrals(grid, dimension) == pytest.approx((volume, 0.45 * volume), abs=1e-12)

    inside = np.random.default_rng(0).uniform(0.01, 0.99, (200, dimension)) * case.domain.size
    points = vtkPoints()
    points.SetData(numpy_to_vtk(np.pad(inside, ((0, 0), (0, 3 - dimension))), deep=True))
    places = vtkPolyData()
    places.SetPoints(points)
    probe = vtkProbeFilter(compute_tolerance=False, tolerance=1e-9)
    probe.SetInputData(places)
    probe.SetSourceData(grid)
    probe.Update()
    found = vtk_to_numpy(probe.GetOutput().GetPointData().GetArray("c"))
    # VTK finds a point in a quadratic tetrahedron to 1e-5. Linear interpolation errs by 1e-2.
    assert found == pytest.approx(
        case.initial_values("c", inside.T), abs={2: 1e-9, 3: 1e-4}[dimension]
    )
